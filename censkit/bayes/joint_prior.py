"""The prior of all the free parameters: the user's choices, and a default for the rest."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from censkit import arguments
from censkit.errors import CenskitError
from censkit.models.model import Model
from censkit.models.parameter import Parameter
from censkit.numerics.jet import Array
from censkit.priors import LogNormal, LogUniform, Normal, Prior
from censkit.samples.batch import Batch

PriorChoice = Mapping[Any, Prior] | None

_SPREAD = 2.0  # in logs: 95% of a default prior lies within a factor of 50 of its centre


@dataclass(frozen=True)
class JointPrior:
    parts: dict[tuple[str, ...], Prior]
    defaults: frozenset[str]

    @classmethod
    def of(cls, model: Model, batch: Batch, chosen: PriorChoice) -> JointPrior:
        parts = checked_parts(chosen, model)
        covered = [name for names in parts for name in names]
        defaults = [name for name in model.free if name not in covered]
        parts |= {(name,): _default(model.parameters[name], batch) for name in defaults}
        order = list(model.parameters)
        ordered = sorted(parts.items(), key=lambda part: order.index(part[0][0]))
        return cls(dict(ordered), frozenset(defaults))

    @property
    def proper(self) -> bool:
        return all(prior.proper for prior in self.parts.values())

    def of_parameter(self, name: str) -> Prior:
        return next(prior for names, prior in self.parts.items() if name in names)

    def log_density(self, values: Mapping[str, Array]) -> Array:
        terms = (prior._log_density(*map(values.get, names)) for names, prior in self.parts.items())
        return sum(terms)

    def support(self, name: str) -> tuple[Array, Array]:
        names = next(names for names in self.parts if name in names)
        return self.parts[names]._support()[names.index(name)]

    def take(self, rows: np.ndarray) -> JointPrior:
        parts = {names: _mapped(prior, lambda v: v[rows]) for names, prior in self.parts.items()}
        return JointPrior(parts, self.defaults)

    def of_first_sample(self) -> dict[Any, Prior]:
        """In the form that users write."""
        return {
            names[0] if len(names) == 1 else names: _mapped(prior, lambda v: float(v[0, 0]))
            for names, prior in self.parts.items()
        }

    def describe(self) -> str:
        lines = []
        for key, prior in self.of_first_sample().items():
            name = key if isinstance(key, str) else f"({', '.join(key)})"
            lines.append(f"{name} ~ {prior!r}{' (default)' * (key in self.defaults)}")
        return f"Prior: {'; '.join(lines)}."


def require_mapping(chosen: Any) -> Mapping[Any, Prior]:
    if chosen is not None and not isinstance(chosen, Mapping):
        raise CenskitError(
            'prior must be a dict by parameter name, as in {"rate": priors.Gamma(shape=1, rate=2)}.'
        )
    for key, prior in (chosen or {}).items():
        if not isinstance(prior, Prior):
            raise CenskitError(
                f"The prior for {key!r} must come from censkit.priors, not be {prior!r}."
            )
    return chosen or {}


def checked_parts(chosen: PriorChoice, model: Model) -> dict[tuple[str, ...], Prior]:
    parts: dict[tuple[str, ...], Prior] = {}
    for key, prior in require_mapping(chosen).items():
        names = key if isinstance(key, tuple) else (key,)
        for name in names:
            arguments.one_of("parameter in the prior", name, model.parameters)
        if len(names) != prior._dimensions or (len(names) == 2 and names != ("shape", "scale")):
            example = '("shape", "scale")' if prior._dimensions == 2 else "one parameter's name"
            raise CenskitError(f"{prior!r} goes under {example}, not under {key!r}.")
        if not set(names) & set(model.free):
            raise CenskitError(
                f"{key!r} is given in {model!r}, so it cannot also have a prior. "
                "Leave out one of the two."
            )
        if any(name in others for others in parts for name in names):
            raise CenskitError(f"{key!r} has two priors. Give it one.")
        parts[names] = prior
    return parts


def _default(parameter: Parameter, batch: Batch) -> Prior:
    """Wide and proper, and centred on the sample's own time scale so that no unit is special."""
    if parameter.domain[0] == 1:
        return LogUniform(1, 10)
    if parameter.kind == "lower endpoint":
        first = batch.times[:, :1]
        return LogUniform._unchecked(low=first / 1000, high=first * 1000)
    time, hazard = batch.landmark
    centre = parameter.time_power * np.log(time / hazard) if parameter.time_power else 0.0
    if parameter.positive:
        return LogNormal._unchecked(mu=centre, sigma=_SPREAD)
    return Normal._unchecked(mean=centre, sd=_SPREAD * (1 if parameter.time_power else 5))


def _mapped(prior: Prior, change: Any) -> Prior:
    settings = {k: change(v) if isinstance(v, np.ndarray) else v for k, v in vars(prior).items()}
    return prior._unchecked(**settings)
