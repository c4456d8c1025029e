"""Exact intervals. A pivot is a function of the data and the parameters whose law is known.

H turns a progressive sample into independent exponential spacings, whatever the removals were.
With S_i = Σ_{j≤i} g_j (H(x_j) - H(x_{j-1})), at the true parameters and independently,

    S_m ~ Gamma(m),    Σ_{i<m} log(S_m / S_i) ~ Gamma(m - 1)    (Wang, Yu and Jones, 2010).

A parameter that multiplies H cancels from the second, which therefore pins down one other.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import gammainc, gammainccinv, gammaincinv, ndtr, ndtri

from censkit.bayes.draws import Draws
from censkit.estimators.mle import LIKELIHOOD
from censkit.irregularities.support import support_of
from censkit.models.family import with_values
from censkit.models.model import Model
from censkit.numerics.functions import bisect, to_interval, total
from censkit.samples.batch import Batch
from censkit.search.objective import Objective
from censkit.search.starts import rough_start

_REACH = 200.0  # in logs: a parameter that goes this far has run off to a limit of the model
_SCORES = np.linspace(-6, 6, 97)[:, None]  # normal scores, for the values that a pivot can take
_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()
_DRAWS = 2**14


@dataclass
class Pivots:
    """For one unknown `name`, and perhaps an unknown `multiplier` of H beside it."""

    model: Model
    batch: Batch
    name: str
    multiplier: str | None

    def __post_init__(self) -> None:
        whole = Objective.over(LIKELIHOOD, self.model, self.batch)
        self.start = rough_start(whole)[:, whole.names.index(self.name)]
        unit = with_values(self.model, {self.multiplier: 1.0} if self.multiplier else {})
        self.line = replace(whole, model=unit, names=(self.name,))
        edge = support_of(self.model).edge()
        self.by_first = bool(self.multiplier and edge and edge.side == "lower")
        heights = self._pivot(self.start + np.linspace(-5, 5, 21)[:, None])
        self.way = np.sign(np.nansum(np.diff(heights, axis=0), axis=0))
        turns = self.way * np.diff(heights, axis=0) < -1e-7 * abs(heights[1:])
        self.ok = (self.way != 0) & ~turns.any(axis=0)  # only a monotone pivot gives an interval
        self.path = self._solve(_SCORES) if self.multiplier else None

    def limits(self, level: float) -> dict[str, np.ndarray]:
        """Each parameter's ends, of shape (2, samples)."""
        tail = self.tail(level)
        u, ran_off = self._solve(ndtri([tail, 1 - tail]))
        u = np.where(ran_off, np.sign(u - self.start) * 1e3, u)
        low, high = self.line.bounds(self.name)
        far = u[..., None]
        ends = np.asarray(np.where(far == 1e3, high, to_interval(far, low, high)))
        found = {self.name: np.sort(ends[..., 0], axis=0)}
        if self.multiplier and self.path:
            # Given the other parameter, the multiplier is Gamma(m) / S_m. Average over that one.
            logs, m = np.log(self._sums(self.path[0])[..., -1]), self.batch.failures

            def chance_below(v: np.ndarray) -> np.ndarray:
                return (_WEIGHTS * gammainc(m, np.exp(v[:, None] + logs))).sum(axis=1)

            centre = np.log(m / self._sums(self.start)[..., -1])
            v = bisect(chance_below, np.array([tail, 1 - tail]), centre, 700.0)
            beyond = abs(v - centre) > 0.8 * _REACH
            found[self.multiplier] = np.where(beyond, np.where(v > centre, np.inf, 0), np.exp(v))
        return {name: np.where(self.ok, ends, np.nan) for name, ends in found.items()}

    def tail(self, level: float) -> np.ndarray:
        """The chance left out on each side: less than usual if that would leave only a limit."""
        return np.clip((1 - self.share_at_limit()) / 2, 1e-12, (1 - level) / 2)

    def share_at_limit(self) -> np.ndarray:
        """The chance of a value of the pivot that no parameter gives on this sample."""
        return 0 * self.start if self.path is None else (_WEIGHTS * self.path[1]).sum(axis=0)

    def draws(self) -> Draws:
        """One sample's parameters, solved for evenly spread values of the pivots."""
        steps, path = np.arange(_DRAWS) + 0.5, (self.path or self._solve(_SCORES))[0]
        scores = ndtri(steps / _DRAWS)
        u = np.interp(scores, _SCORES[:, 0], path[:, 0])
        values = {self.name: self.line.model_at(u[:, None, None]).known[self.name].ravel()}
        if self.multiplier:
            logs = np.interp(scores, _SCORES[:, 0], np.log(self._sums(path)[:, 0, -1]))
            gammas = gammaincinv(self.batch.failures, steps * (5**0.5 - 1) / 2 % 1)
            values[self.multiplier] = gammas / np.exp(logs)
        return Draws.of(self.model, values.keys(), [*values.values()])

    def _solve(self, scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The coordinate at which the pivot has these normal scores, and whether it never does."""
        m = self.batch.failures - bool(self.multiplier)
        target = gammainccinv(np.where(self.by_first, 1, m), ndtr(-scores))
        u = bisect(lambda u: self.way * self._pivot(u), self.way * target, self.start, _REACH)
        # Step back from where the formula breaks down, as it does when an endpoint meets the data.
        u = np.where(np.isnan(self._pivot(u)), u - 1e-6 * np.sign(u - self.start), u)
        return u, ~(abs(self._pivot(u) / target - 1) < 1e-4)

    def _pivot(self, u: np.ndarray) -> np.ndarray:
        sums, counts = self._sums(u), self.batch.failure_counts
        if self.by_first:  # S_1 / S_m is Beta(1, m - 1), and only S_1 sees a lower endpoint
            return (1 - self.batch.failures) * np.log1p(-sums[..., 0] / sums[..., -1])
        return total(np.log(sums[..., -1:] / sums), counts) if self.multiplier else sums[..., -1]

    def _sums(self, u: np.ndarray) -> np.ndarray:
        hazards = self.line.model_at(u[..., None]).cumulative_hazard(self.batch.times)
        return np.cumsum(self.batch.at_risk * np.diff(hazards, prepend=0), axis=-1)
