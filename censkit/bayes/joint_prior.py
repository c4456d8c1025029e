"""The prior of all the free parameters: the user's choices, and a default for the rest."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from censkit.models.model import Model
from censkit.models.parameter import Parameter
from censkit.numerics.jet import Array
from censkit.priors import LogNormal, LogUniform, Normal, Prior, PriorChoice, check_prior
from censkit.samples.batch import Batch
from censkit.samples.ranks import landmark

_SPREAD = 2.0  # in logs: 95% of a default prior lies within a factor of 50 of its centre


@dataclass(frozen=True)
class JointPrior:
    parts: dict[tuple[str, ...], Prior]
    defaults: frozenset[str]

    @classmethod
    def of(cls, model: Model, batch: Batch, chosen: PriorChoice) -> JointPrior:
        parts = check_prior(chosen, model)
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
        terms = (prior.log_density(*map(values.get, names)) for names, prior in self.parts.items())
        return sum(terms)

    def support(self, name: str) -> tuple[Array, Array]:
        names = next(names for names in self.parts if name in names)
        return self.parts[names].support()[names.index(name)]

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


def _default(parameter: Parameter, batch: Batch) -> Prior:
    """Wide and proper, and centred on the sample's own time scale so that no unit is special."""
    if parameter.domain[0] == 1:
        return LogUniform(1, 10)
    if parameter.kind == "lower endpoint":
        first = batch.times[:, :1]
        return _unchecked(LogUniform, low=first / 1000, high=first * 1000)
    time, hazard = landmark(batch)
    centre = parameter.time_power * np.log(time / hazard) if parameter.time_power else 0.0
    if parameter.positive:
        return _unchecked(LogNormal, mu=centre, sigma=_SPREAD)
    return _unchecked(Normal, mean=centre, sd=_SPREAD * (1 if parameter.time_power else 5))


def _mapped(prior: Prior, change: Any) -> Prior:
    settings = {k: change(v) if isinstance(v, np.ndarray) else v for k, v in vars(prior).items()}
    return _unchecked(type(prior), **settings)


def _unchecked(kind: type[Prior], **settings: Array) -> Prior:
    """A prior whose settings may be (samples, 1) arrays, as the default prior's are."""
    prior = object.__new__(kind)
    prior.__dict__.update(settings)
    return prior
