"""H(y) = H_base(t), with t = y up to τ and t = τ + acceleration (y - τ) after it"""

from __future__ import annotations

from typing import Any, Self

import numpy as np

from censkit import arguments
from censkit.errors import CenskitError
from censkit.models.family import require_complete, short, with_values
from censkit.models.lomax import Lomax
from censkit.models.model import Model, minus_log_sf
from censkit.models.parameter import Parameter
from censkit.models.vetting import require_independent
from censkit.numerics.functions import quietly
from censkit.numerics.jet import Array
from censkit.numerics.rules import unit_rule


class StepStress(Model):
    """Any model whose units age `acceleration` times as fast after `change_time`."""

    acceleration = Parameter(
        example=2.5, span=(0.5, 10), description="how much faster units age under stress"
    )

    change_time: float
    _family: Model

    def __init__(self, base: Model, change_time: float, acceleration: float | None = None) -> None:
        base = require_independent(base, "step stress")
        if "acceleration" in base.parameters:
            raise CenskitError(
                "The base already has a parameter named acceleration. "
                "StepStress takes one change of stress, on a base without that name."
            )
        self.__dict__.update(
            base.known,  # the base's parameters are this model's too
            _family=base,
            change_time=arguments.positive("change_time", change_time),
            parameters={**base.parameters, **StepStress.parameters},
        )
        super().__init__(acceleration=acceleration)

    def cumulative_hazard(self, x: Array) -> Array:
        return self.base.cumulative_hazard(age(self, x))

    def log_hazard(self, x: Array) -> Array:
        stressed = (x > self.change_time) * 1.0
        return self.base.log_hazard(age(self, x)) + stressed * np.log(self.acceleration)

    def inverse_cumulative_hazard(self, z: Array) -> Array:
        return self._clock_time(self.base.inverse_cumulative_hazard(z))

    def support(self) -> tuple[Any, Any]:
        low, high = self.base.support()
        if "acceleration" in self.free:  # as wide as any acceleration could make it
            tau = self.change_time
            return np.minimum(low, tau), np.where(high > tau, np.inf, high)[()]
        return self._clock_time(low), self._clock_time(high)

    def _clock_time(self, age: Array) -> Array:
        tau = self.change_time
        return np.minimum(age, tau) + np.maximum(age - tau, 0.0) / self.acceleration

    @quietly
    def mean(self) -> Array:
        # The mean of min(X, τ) is not stressed; the rest of the mean shrinks by the acceleration.
        base, before = require_complete(self).base, 0.0
        failed = -np.expm1(-minus_log_sf(base, self.change_time))
        for node, weight in zip(*unit_rule(), strict=True):
            before += weight * base.inverse_cumulative_hazard(-np.log1p(-failed * node))
        before = failed * before + (1 - failed) * self.change_time
        return before + np.maximum(base.mean() - before, 0) / self.acceleration

    @property
    def base(self) -> Model:
        """The model of life at normal stress."""
        return with_values(self._family, {n: vars(self).get(n) for n in self._family.parameters})

    @classmethod
    def example(cls) -> Self:
        return cls(Lomax.example(), change_time=4.5, acceleration=2.5)

    def replace(self, **values: float | None) -> Self:
        """A copy with these parameters, or `change_time`, changed."""
        tau = arguments.positive("change_time", values.pop("change_time", self.change_time))
        return with_values(super().replace(**values), {"change_time": tau})

    def _settings(self) -> dict[str, Any]:
        return {"base": self.base, "change_time": self.change_time}

    def __getattr__(self, name: str) -> Any:
        if name == "acceleration":
            return StepStress.parameters[name].__get__(self)
        if name in self.parameters:
            return getattr(self.base, name)
        raise AttributeError(f"StepStress has no attribute {name!r}.")

    def __repr__(self) -> str:
        given = "" if "acceleration" in self.free else f", acceleration={short(self.acceleration)}"
        return f"StepStress({self.base!r}, change_time={short(self.change_time)}{given})"


def age(model: StepStress, x: Array) -> Array:
    """How long a unit would need at normal stress to be as worn as it is at x."""
    early = np.minimum(x, model.change_time)
    return early + model.acceleration * (x - early)
