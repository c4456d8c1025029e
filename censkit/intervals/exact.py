"""Which models have exact intervals, and by which route.

Where the unknown parameters only stretch time, or shift and stretch its log, the errors of the
estimates are pivots. Their law, given the pattern of the failures, is the posterior under the prior
that is flat in the parameters' logs. So that posterior's intervals are exact (Lawless, 1973;
Viveros and Balakrishnan, 1994). Other models may have the pivots of `pivots.py`.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from censkit.bayes.draws import Draws, posterior_draws
from censkit.bayes.exact import exact_marginals
from censkit.bayes.joint_prior import JointPrior
from censkit.bayes.methods import FINE, STUDY
from censkit.errors import NoEstimateError
from censkit.intervals.pivots import Pivots
from censkit.models import forms
from censkit.models.family import moved, with_values
from censkit.models.model import Model
from censkit.models.step_stress import StepStress
from censkit.models.vetting import is_independent
from censkit.numerics.functions import equal_tails
from censkit.numerics.jet import Array
from censkit.priors import Prior
from censkit.samples.batch import Batch

_INSTEAD = 'Use method="calibrated".'


def exact_route(model: Model, batch: Batch) -> type[Invariant] | type[Pivots]:
    """Raises the reason if there is no pivot."""
    rule = batch.design.stopping if batch.design else None
    if not batch.is_plain:
        raise NoEstimateError(
            "There is no pivot for this sample, because pivots need exact failure times of units "
            f"that all started at time 0. {_INSTEAD}"
        )
    if batch.design and batch.design.limits.deadline < np.inf:
        raise NoEstimateError(
            f"There is no pivot under {rule!r}. Pivots need a fixed number of failures, and a "
            f"deadline makes that number random, even where it was not reached. {_INSTEAD}"
        )
    if batch.censored_times is not None:
        raise NoEstimateError(
            "There is no pivot for this sample, because units were censored between failures, "
            f"and pivots need a test that withdraws and stops only at failures. {_INSTEAD}"
        )
    free, multiplier = model.free, _multiplier(model) if is_independent(model) else None
    if free == (multiplier,):
        return Pivots
    if is_independent(model) and not isinstance(model, StepStress):
        is_scale = len(free) == 1 and _stretches(model, free[0])
        # An adaptive test's time does not stretch with the lifetimes, but its spacings stay
        # exponential, since each removal depends only on the past.
        if (is_scale or forms.is_log_location_scale(model)) and not rule:
            return Invariant
        if len(free) == 1 + bool(multiplier):
            return Pivots
    what = f"no pivot for {model!r}"
    what = f"censkit has {what} under {rule!r}" if rule else f"There is {what}"
    raise NoEstimateError(f"{what}, so no interval is exact. {_INSTEAD}")


def exact(model: Model, batch: Batch) -> Invariant | Pivots:
    if exact_route(model, batch) is Invariant:
        return Invariant(model, batch)
    multiplier = _multiplier(model) if len(model.free) == 2 else None
    return Pivots(model, batch, next(n for n in model.free if n != multiplier), multiplier)


@dataclass(frozen=True)
class _Flat(Prior):
    """Flat in a parameter, or in its log. Two distinct failures make its posterior proper."""

    in_logs: bool

    def log_density(self, *x: Array) -> Array:
        return -np.log(x[0]) if self.in_logs else 0 * x[0]

    def support(self) -> list[tuple[Array, Array]]:
        return [(0.0 if self.in_logs else -np.inf, np.inf)]


@dataclass
class Invariant:
    model: Model
    batch: Batch

    def __post_init__(self) -> None:
        parts: dict[tuple[str, ...], Prior] = {
            (name,): _Flat(self.model.parameters[name].positive) for name in self.model.free
        }
        self.prior = JointPrior(parts, frozenset())
        tolerance = FINE if len(self.batch) == 1 else STUDY
        self.found = exact_marginals(self.model, self.batch, self.prior, tolerance)
        spread = self.batch.times[:, 0] < self.batch.times[:, -1]
        self.ok = self.found.refusals.ok & (spread | (len(parts) == 1))

    def limits(self, level: float) -> dict[str, np.ndarray]:
        shares, marginals = equal_tails(level), self.found.by_name.items()
        return {name: np.where(self.ok, one.ppf(shares).T, np.nan) for name, one in marginals}

    def draws(self) -> Draws:
        return posterior_draws(self.model, self.batch, self.prior, self.found, 2**14)


def _multiplier(model: Model) -> str | None:
    flagged = (name for name in model.free if model.parameters[name].multiplier)
    return next((name for name in flagged if _keeps_form(model, name, np.log(2), 1.0, 2.0)), None)


def _stretches(model: Model, name: str) -> bool:
    change = np.log(2) * model.parameters[name].time_power
    return forms.is_scale_family(model, name) and _keeps_form(model, name, change, 2.0, 1.0)


def _keeps_form(model: Model, name: str, change: float, time: float, hazard: float) -> bool:
    """Whether this change in a parameter's log scales time and H as its declaration says."""
    before = with_values(model, {n: model.parameters[n].example for n in model.free})
    after, x = moved(before, [name], [change]), before.ppf([0.2, 0.7])
    return np.allclose(after.cumulative_hazard(time * x), hazard * before.cumulative_hazard(x))
