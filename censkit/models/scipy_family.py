"""A family of scipy.stats as a model to fit: H(x) = -log sf(x, shapes, scale), with loc at 0."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from itertools import product
from typing import Any, Self

import numpy as np

from censkit import arguments
from censkit.errors import CenskitError
from censkit.models.family import short, with_values
from censkit.models.model import Model
from censkit.models.parameter import Bounded, Parameter
from censkit.numerics.functions import quietly
from censkit.numerics.jet import Array

_TRIALS = (-30.5, -1.5, -0.5, -0.01, 0.01, 0.5, 0.99, 1.01, 1.5, 2.0, 2.5, 3.0, 30.5)
_SCALES = {(0, np.inf): "scale", (0, 1): "upper endpoint", (1, np.inf): "lower endpoint"}


@quietly
def from_scipy(family: Any, **known: float | None) -> Model:
    """A model from a continuous family of scipy.stats, as in from_scipy(scipy.stats.gamma).

    Its parameters are SciPy's shapes and "scale", and loc is 0. One that is given is known, as in
    from_scipy(scipy.stats.gamma, a=2). A shape that takes whole numbers only must be given.
    """
    from scipy import stats

    if not isinstance(family, stats.rv_continuous):
        raise CenskitError(
            "from_scipy takes a continuous family of scipy.stats without brackets, as in "
            f"from_scipy(scipy.stats.gamma, a=2), not {family!r:.60}."
        )
    if known.pop("loc", 0) != 0:
        raise CenskitError("loc is always 0. Subtract it from the times instead.")
    return ScipyFamily(family, known)


class ScipyFamily(Model):
    """SciPy publishes no ranges for its shapes, so they are found by trying values."""

    family: Any
    whole: dict[str, float]  # the shapes that take whole numbers, which no search can estimate
    hidden_end: bool  # whether the support can stop at an end that is no parameter

    def __init__(self, family: Any, known: Mapping[str, Any]) -> None:
        names = _shape_names(family)
        for name in known:
            arguments.one_of(f"{family.name} parameter", name, [*names, "scale"])
        given = {name: arguments.number(name, v) for name, v in known.items() if v is not None}
        example = _example(family, given)
        parameters, whole, members = {}, {}, [example]
        for name in names:
            found = [v for v in _TRIALS if _ends(family, example | {name: v})]
            if not all(value.is_integer() for value in found) or not found:
                parameters[name] = _parameter(found, example[name])
                members += [example | {name: v} for v in found if name not in given]
            elif name in given:
                whole[name] = given.pop(name)
            else:
                raise CenskitError(
                    f"The {name} of {family.name} takes whole numbers only, so it cannot be "
                    f"estimated. Give it, as in from_scipy(scipy.stats.{family.name}, {name}=2), "
                    "and compare the fits of a few values."
                )
        parameters["scale"] = Parameter(_kind_of_scale(family, members))
        for name, parameter in parameters.items():
            parameter.name = name
        ends = any(_ends(family, one)[1] < np.inf for one in members)
        hidden = ends and not parameters["scale"].is_endpoint
        self.__dict__.update(family=family, whole=whole, parameters=parameters, hidden_end=hidden)
        super().__init__(**given)

    def cumulative_hazard(self, x: Array) -> Array:
        # SciPy's logsf often seeks the median first, so it is kept for where sf underflows.
        surviving = self._call("sf", x)
        spent = -np.log(surviving)
        if (early := surviving > 0.9999).any():
            spent = np.where(early, -np.log1p(-self._call("cdf", x)), spent)
        if (late := surviving < 1e-290).any() and self._defines("logsf"):
            spent = np.where(late, -self._call("logsf", x), spent)
        return spent

    def log_hazard(self, x: Array) -> Array:
        return self._call("logpdf", x) + self.cumulative_hazard(x)

    def inverse_cumulative_hazard(self, z: Array) -> Array:
        if not self._defines("ppf"):  # SciPy would solve for one number at a time
            x = super().inverse_cumulative_hazard(z)
            if not (np.isinf(x) & (z < 20)).any():  # a cdf by quadrature can fail far out
                return x
        return np.where(z < 0.7, self._call("ppf", -np.expm1(-z)), self._call("isf", np.exp(-z)))

    def support(self) -> tuple[Any, Any]:
        if self.free or self.parameters["scale"].is_endpoint:
            return super().support()
        return 0.0, self._call("support")[1][()]

    @quietly
    def mean(self) -> Any:
        if not (self._defines("stats") or self._defines("munp")):
            return super().mean()
        mean = self._call("mean")
        return np.where(np.isnan(mean), np.inf, mean)[()]  # a lifetime's mean is never undefined

    @quietly
    def replace(self, **values: float | None) -> Self:
        """A copy with these parameters changed. None leaves one to be estimated."""
        return type(self)(self.family, {**self.whole, **self.known, **values})

    @quietly
    def power_at_end(self) -> float:
        """The least b in S ~ (scale - x)^b that the free shapes allow, if the scale is the end."""
        names = [name for name in self.parameters if name != "scale"]
        given = {n: v for n, v in self.known.items() if n in names and isinstance(v, float)}
        example = _example(self.family, given | self.whole)
        members = [example | {name: v} for name in names if name not in given for v in _TRIALS]
        valid = [one for one in (example, *members) if _ends(self.family, one)]
        return min(_power_at_end(self.family, one) for one in valid)

    def _call(self, method: str, *x: Array) -> np.ndarray:
        values = {name: np.asarray(getattr(self, name)) for name in self.parameters}
        with warnings.catch_warnings(action="ignore"):  # searches probe extremes on purpose
            return np.asarray(getattr(self.family, method)(*x, **values, **self.whole))

    def _defines(self, method: str) -> bool:
        """Whether the family has its own formula, and not SciPy's slow stand-in."""
        own = [kind for kind in type(self.family).__mro__ if kind.__name__ != "rv_continuous"]
        return any(f"_{method}" in vars(kind) for kind in own if kind.__name__ != "rv_generic")

    def _settings(self) -> dict[str, Any]:
        from scipy import stats

        # Pickling copies the family, so one of SciPy's own is known by its name.
        own = type(getattr(stats, self.family.name, None)) is type(self.family)
        return {"family": self.family.name if own else self.family, **self.whole}

    def __getattr__(self, name: str) -> Any:
        if name in self.parameters:
            return self.parameters[name].__get__(with_values(self, dict.fromkeys(self.parameters)))
        raise AttributeError(f"A model from SciPy has no attribute {name!r}.")

    def __repr__(self) -> str:
        given = (f", {name}={short(v)}" for name, v in (self.whole | self.known).items())
        return f"from_scipy(scipy.stats.{self.family.name}{''.join(given)})"


def _shape_names(family: Any) -> list[str]:
    return (family.shapes or "").replace(",", " ").split()


def _ends(family: Any, shapes: Mapping[str, float]) -> Any:
    """The support at a scale of 1, or None if SciPy rejects these shapes."""
    with warnings.catch_warnings(record=True, action="always") as complaints:
        low, high = map(float, family.support(**shapes))
    return None if complaints or not low < high else (low, high)


def _power_at_end(family: Any, shapes: Mapping[str, float]) -> float:
    """The b in S ~ (end - x)^b, from the density's slope there. It is inf if that underflows."""
    x = _ends(family, shapes)[1] * (1 - np.array([1e-8, 1e-6]))
    nearer, near = family.logpdf(x, **shapes)
    return round(1 + (near - nearer) / np.log(100), 2) if np.isfinite(nearer + near) else np.inf


def _example(family: Any, given: Mapping[str, float]) -> dict[str, float]:
    """Shapes that the family accepts."""
    names = _shape_names(family)
    choices = [[given[name]] if name in given else [1.5, 0.5, 2.0, 3.0] for name in names]
    for values in product(*choices):
        if _ends(family, shapes := dict(zip(names, values, strict=True))):
            return shapes
    raise CenskitError(
        f"No valid shapes were found for {family.name} with {dict(given) or 'none'} given. "
        "Give values from the ranges in its SciPy documentation."
    )


def _parameter(allowed: list[float], example: float) -> Parameter:
    """A range with other ends than these is met where SciPy's formulas return NaN."""
    if min(allowed, default=0) < 0:
        return Parameter("real", example=example)
    if allowed and max(allowed) < 1:
        return Bounded(0.0, 1.0, example)
    return Parameter(example=example) if example > 0 else Bounded(0.0, np.inf, 1.5)


def _kind_of_scale(family: Any, members: list[dict[str, float]]) -> str:
    ends = [_ends(family, shapes) for shapes in members]
    if min(ends)[0] < 0:
        raise CenskitError(
            f"{family.name} can be negative, and a lifetime cannot. Choose a family whose support "
            "starts at 0 or later, such as gamma, lognorm or fisk."
        )
    if len(set(ends)) == 1 and ends[0] in _SCALES:
        return _SCALES[ends[0]]
    # An upper end that moves with a shape does no harm if the density can die away before it.
    if max(ends)[0] == 0 and any(
        high == np.inf or _power_at_end(family, shapes) > 1.01
        for shapes, (_, high) in zip(members, ends, strict=True)
    ):
        return "scale"
    raise CenskitError(
        f"{family.name} is cut off at an end that is not its scale, and censkit cannot estimate "
        "such an end. Fit a family without the cut, or write a Model whose end is a parameter, "
        'as in Parameter("upper endpoint").'
    )
