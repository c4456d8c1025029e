"""The prior of all the free parameters: the user's choices, and a default for the rest."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from censkit.estimators.methods import Estimation
from censkit.estimators.mle import LIKELIHOOD
from censkit.models.family import with_values
from censkit.numerics.jet import Array
from censkit.priors import (
    LogNormal,
    LogUniform,
    Normal,
    Prior,
    PriorChoice,
    SplitLogNormal,
    Uniform,
    check_prior,
)
from censkit.samples.ranks import landmark

_SPREAD = 2.0  # in logs: 95% of a default prior lies within a factor of 50 of its centre


@dataclass(frozen=True)
class JointPrior:
    parts: dict[tuple[str, ...], Prior]
    defaults: frozenset[str]

    @classmethod
    def of(cls, estimation: Estimation, chosen: PriorChoice) -> JointPrior:
        model, parts = estimation.model, check_prior(chosen, estimation.model)
        covered = [name for names in parts for name in names]
        defaults = [name for name in model.free if name not in covered]
        parts |= {(name,): _default(name, estimation) for name in defaults}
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


def _default(name: str, estimation: Estimation) -> Prior:
    """Wide and proper, and centred on the sample's own time scale so that no unit is special.

    Where the data firmly point far from its centre, it is widened on that side until it yields.
    """
    batch, mle, parameter = estimation.batch, estimation.mle, estimation.model.parameters[name]
    best, error = (table[:, [mle.names.index(name)]] for table in (mle.reached, mle.log_errors))
    if parameter.domain[1] < np.inf:
        return Uniform(*parameter.domain)
    if parameter.domain[0] == 1:
        middling = LIKELIHOOD(with_values(mle.maximum.fitted, {name: np.fmin(best, 3)}), batch)
        firm = (mle.maximum.value - middling)[:, None] > 2
        return _unchecked(LogUniform, low=1.0, high=np.fmax(10, 3 * best * firm))
    if parameter.kind == "lower endpoint":
        first = batch.first_time[:, None]
        return _unchecked(LogUniform, low=first / 1000, high=first * 1000)
    time, hazard = landmark(batch)
    centre = parameter.time_power * np.log(time / hazard) if parameter.time_power else 0.0
    offset, error = (np.log(best) if parameter.positive else best) - centre, np.nan_to_num(error)
    # A prior of this spread moves the estimate by about a tenth of its standard error.
    needed = np.maximum(np.sqrt(10 * error * abs(offset)), abs(offset) / 1.5)
    # Data that fit a limit of the model about as well set no bound, and there the prior must.
    firm = np.clip(abs(offset) / error - 1, 0, 1) * np.clip(mle.maximum.lead[:, None] - 1, 0, 1)
    usual = _SPREAD * (1 if parameter.positive or parameter.time_power else 5)
    spread = np.where(
        mle.refusals.ok[:, None] & (firm * needed > 1.5 * usual), firm * needed, usual
    )
    if not parameter.positive:
        return _unchecked(Normal, mean=centre, sd=spread)
    if (spread == usual).all():
        return _unchecked(LogNormal, mu=centre, sigma=usual)
    below, above = (np.where(side, spread, usual) for side in (offset < 0, offset > 0))
    return _unchecked(SplitLogNormal, mu=centre, below=below, above=above)


def _mapped(prior: Prior, change: Any) -> Prior:
    settings = {k: change(v) if isinstance(v, np.ndarray) else v for k, v in vars(prior).items()}
    return _unchecked(type(prior), **settings)


def _unchecked(kind: type[Prior], **settings: Array) -> Prior:
    """A prior whose settings may be (samples, 1) arrays, as the default prior's are."""
    prior = object.__new__(kind)
    prior.__dict__.update(settings)
    return prior
