"""Tierney and Kadane's (1986) approximation: a posterior mean as a ratio of two Laplace integrals.

With L = log-likelihood + log prior, and L* = L + log g for a positive function g,

    E[g(θ)] = ∫ exp(L*) / ∫ exp(L) ≈ √(det Σ* / det Σ) × exp(L*(θ*) - L(θ̂)),

where θ̂ and θ* are the peaks of L and L*, and Σ and Σ* are the inverses of -L'' and -L*'' there.
It needs a second search where Lindley's needs third derivatives, and it needs no MLE.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from censkit.bayes.exact import survey
from censkit.bayes.lindley import Expansions, needs_more_than_moments
from censkit.bayes.tails import Tails
from censkit.models.model import Model
from censkit.numerics.jet import Array
from censkit.numerics.newton import maximise
from censkit.search.objective import Objective, Penalty, columns

TITLE = "Tierney and Kadane's"


def log_integral(height: Objective, start: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Laplace's log ∫ exp(L) dθ ≈ L(θ̂) + ½ log det Σ, less a constant, and where θ̂ is."""
    climb = maximise(height, start)
    top = height.derivatives(climb.point)
    # The search runs in coordinates, such as log θ. Their stretch carries Σ back to θ itself.
    at = columns(climb.point)
    stretch = np.ravel(Objective.place(height, at)[1] - height.place(at)[1])
    half_log_det = stretch - np.linalg.slogdet(-top.hessian)[1] / 2
    return np.where(climb.peak, top.value + half_log_det, np.nan), climb.point


@dataclass(frozen=True)
class Ratio:
    """One parameter's moments: inf where they are infinite, and NaN where L* has no peak."""

    name: str
    height: Objective  # L
    peak: np.ndarray
    denominator: np.ndarray
    tails: Tails
    low: Array
    high: Array

    def log_mean(self, log_g: Callable[[Array, np.ndarray], Array]) -> np.ndarray:
        """log E[g]. `log_g` takes the parameter, and which samples its rows belong to."""
        rows = np.arange(len(self.peak))
        starred = replace(self.height, prior=_Times(self.height.prior, self.name, log_g, rows))
        return log_integral(starred, self.peak)[0] - self.denominator

    def mean(self) -> np.ndarray:
        if np.any(self.low < 0):
            return self._checked(self._cumulants[0], np.log(abs(self.tails.x)))
        return self.power_mean(1)

    def sd(self) -> np.ndarray:
        if np.any(self.low < 0):
            infinite = self.tails.diverges(2 * np.log(abs(self.tails.x)))
            return np.where(infinite, np.inf, np.sqrt(self._cumulants[1]))
        mean, root_mean_square = self.mean(), self.power_mean(2)
        return np.where(np.isinf(mean), np.inf, np.sqrt(root_mean_square**2 - mean**2))

    def mean_log(self) -> np.ndarray:
        return (np.log(self.power_mean(0.01)) + np.log(self.power_mean(-0.01))) / 2

    def power_mean(self, power: float) -> np.ndarray:
        best = np.exp(self.log_mean(lambda x, rows: power * np.log(x)) / power)
        return self._checked(best, power * np.log(self.tails.x))

    def exponential_mean(self, c: float) -> np.ndarray:
        best = -self.log_mean(lambda x, rows: -c * x) / c
        # In a large time unit c θ is lost in the rounding of L, so take the limit as c → 0.
        if (slight := abs(c) * self._error < 1e-5).any():
            best = np.where(slight, self._cumulants[0], best)
        return self._checked(best, -c * self.tails.x)

    def median(self) -> np.ndarray:
        raise needs_more_than_moments("a median", TITLE)

    @cached_property
    def _cumulants(self) -> tuple[np.ndarray, np.ndarray]:
        """The mean and variance as derivatives of log E[exp(s θ)] at 0, for a θ of either sign.

        This is the device of Tierney, Kass and Kadane (1989).
        """
        s = 0.02 / self._error
        up = self.log_mean(lambda x, rows: s[rows, None] * x)
        down = self.log_mean(lambda x, rows: -s[rows, None] * x)
        return (up - down) / (2 * s), (up + down) / s**2

    @cached_property
    def _error(self) -> np.ndarray:
        """Roughly the posterior standard deviation, with the other parameters held."""
        axis = self.height.names.index(self.name)
        moved = self.peak.copy()
        moved[:, axis] += (-self.height.derivatives(self.peak).hessian[:, axis, axis]) ** -0.5
        here, there = (self.height.model_at(u).known[self.name] for u in (self.peak, moved))
        return (there - here)[:, 0]

    def _checked(self, x: np.ndarray, log_g_in_tails: np.ndarray) -> np.ndarray:
        inside = (x > np.ravel(self.low)) & (x < np.ravel(self.high))
        return np.where(self.tails.diverges(log_g_in_tails), np.inf, np.where(inside, x, np.nan))


def tierney_kadane(objective: Objective, proper: bool, rough: np.ndarray | bool) -> Expansions:
    """`rough` marks the samples whose likelihood is known to peak at an endpoint or a jump."""
    mode, tails, refusals = survey(objective, proper)
    height = _Height(
        objective.criterion, objective.model, objective.batch, objective.names, objective.prior
    )
    denominator, peak = log_integral(height, mode.point)
    refusals.refuse(
        np.isnan(denominator) | rough,
        f"{TITLE} approximation expands around a smooth peak of the posterior, and this one "
        'is highest at an endpoint or a jump. Use method="exact".',
    )
    ratios = {
        name: Ratio(name, height, peak, denominator, tails[name], *objective.bounds(name))
        for name in objective.model.free
    }
    # A good approximation would give the same means if it were made in log θ.
    in_logs, peak = log_integral(objective, mode.point)
    skewed = np.zeros(len(peak), dtype=bool)
    for one in ratios.values():
        other = replace(one, height=objective, peak=peak, denominator=in_logs)
        skewed |= abs(other.mean() - one.mean()) > one.sd() / 10
    text = (
        "The posterior is far from a normal curve, so these means may be off by over a tenth of a "
        'standard deviation. Compare the exact posterior, or method="mcmc".'
    )
    return Expansions(ratios, refusals, [(skewed, text)], TITLE)


class _Height(Objective):
    """The log posterior density of the parameters themselves, and not of their coordinates."""

    def place(self, u: Sequence[Array]) -> tuple[Model, Array]:
        return super().place(u)[0], 0.0


@dataclass(frozen=True)
class _Times:
    """prior × g, which turns L into L*."""

    prior: Penalty | None
    name: str
    log_g: Callable[[Array, np.ndarray], Array]
    rows: np.ndarray

    def log_density(self, values: Mapping[str, Array]) -> Array:
        assert self.prior
        return self.prior.log_density(values) + self.log_g(values[self.name], self.rows)

    def support(self, name: str) -> tuple[Array, Array]:
        assert self.prior
        return self.prior.support(name)

    def take(self, rows: np.ndarray) -> _Times:
        return replace(self, prior=self.prior and self.prior.take(rows), rows=self.rows[rows])
