"""A recomputed figure, with the range in which the paper's own run should have put it.

Our run of a replications and the paper's of b differ by as much as one run of ab / (a + b)
differs from the truth. So each range is that of a run of this size.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from censkit.numerics.functions import quietly
from censkit.replication.printed import Printed
from censkit.studies.summary import generalized_variance

REACH = 3.0  # standard errors either way

_SKEWED = 0.25  # an average with more skewness than this is too far from normal
_RESAMPLES = 2000
_SOLVER_ERROR = 1e-6


@dataclass(frozen=True)
class Figure:
    """`error` is our own Monte Carlo error. `missing` counts replications with no estimate, and
    `erratic` says that a single replication gives most of the variance.
    """

    value: float = math.nan
    error: float = math.nan
    low: float = math.nan
    high: float = math.nan
    missing: int = 0
    erratic: bool = False

    def scaled(self, factor: float, offset: float = 0.0) -> Figure:
        value, low, high = (factor * v + offset for v in (self.value, self.low, self.high))
        return replace(self, value=value, error=factor * self.error, low=low, high=high)

    @quietly
    def root(self) -> Figure:
        value, low, high = np.sqrt(np.maximum([self.value, self.low, self.high], 0)).tolist()
        error = self.error / (2 * value) if value else 0.0
        return replace(self, value=value, error=error, low=low, high=high)


def exact(value: float) -> Figure:
    """A figure that involves no simulation."""
    slack = _SOLVER_ERROR * abs(value)
    return Figure(float(value), 0.0, float(value - slack), float(value + slack))


def one_draw(values: Sequence[float]) -> Figure:
    """For a figure that the paper drew once: the mean of our draws, and how far one can stray."""
    found = np.asarray(values)[np.isfinite(values)]
    if len(found) < 2:
        return exact(found[0]) if len(found) else Figure(missing=len(values))
    mean, spread = found.mean(), found.std(ddof=1)
    low, high = min(mean - REACH * spread, found.min()), max(mean + REACH * spread, found.max())
    return Figure(mean, spread / math.sqrt(len(found)), low, high, len(values) - len(found))


def two_sample_p_value(statistic: Printed, size: int) -> Figure:
    """The exact Kolmogorov–Smirnov p-value of two samples of `size`, if they can have this gap."""
    steps = round(statistic.value * size)
    if not (steps and statistic.low <= steps / size <= statistic.high):
        return Figure()
    # Gnedenko and Korolyuk (1951): count the orderings whose two step curves part that far.
    ways = sum(
        (-1) ** (j + 1) * math.comb(2 * size, size - j * steps) for j in range(1, size // steps + 1)
    )
    return exact(2 * ways / math.comb(2 * size, size))


@dataclass(frozen=True)
class Averages:
    """Summaries of a run, to be set beside those of a run of `theirs` replications."""

    theirs: int

    @quietly
    def mean(self, values: np.ndarray) -> Figure:
        found = values[np.isfinite(values)]
        if len(found) < 2:
            return Figure(missing=len(values) - len(found))
        size = self._size(len(found), len(values))
        mean, spread = found.mean(), found.std(ddof=1)
        reach = REACH * spread / math.sqrt(size)
        low, high = mean - reach, mean + reach
        skewness = np.mean(((found - mean) / spread) ** 3) / math.sqrt(size)
        # A few huge values make the standard error as large as the average itself, and then any
        # number at all would pass. Resampling finds the limit on the side that has no long tail.
        if skewness > _SKEWED:
            low, far = _resampled(found, size)
            high = max(high, far)
        elif skewness < -_SKEWED:
            far, high = _resampled(found, size)
            low = min(low, far)
        erratic = bool(np.max((found - mean) ** 2) > (len(found) - 1) * spread**2 / 2)
        error = spread / math.sqrt(len(found))
        return Figure(mean, error, low, high, len(values) - len(found), erratic)

    def relative_bias(self, values: np.ndarray, truth: float) -> Figure:
        return self.mean(values).scaled(1 / truth, -1)

    def mse(self, values: np.ndarray, truth: float) -> Figure:
        return self.mean((values - truth) ** 2)

    def rmse(self, values: np.ndarray, truth: float) -> Figure:
        return self.mse(values, truth).root()

    def sd(self, values: np.ndarray) -> Figure:
        return self.rmse(values, self.mean(values).value)

    def coverage(self, lows: np.ndarray, highs: np.ndarray, truth: float) -> Figure:
        """Wilson's limits, which keep their width when every interval covers."""
        count = int(np.isfinite(highs - lows).sum())
        if count < 2:
            return Figure(missing=len(lows) - count)
        share = np.count_nonzero((lows <= truth) & (truth <= highs)) / count
        pull = REACH**2 / self._size(count, len(lows))
        centre = (share + pull / 2) / (1 + pull)
        reach = math.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
        error = math.sqrt(share * (1 - share) / count)
        return Figure(share, error, centre - reach, centre + reach, len(lows) - count)

    @quietly
    def generalized_variance(self, columns: list[np.ndarray]) -> Figure:
        """A determinant's error is a factor, so the range is taken in logs."""
        whole = np.isfinite(np.sum(columns, axis=0))
        count, (value, error) = int(whole.sum()), generalized_variance(columns)
        nothing = Figure(missing=len(whole) - count)
        if not value > 0:
            return nothing
        factor = np.exp(REACH * error / value * math.sqrt(count / self._size(count, len(whole))))
        return replace(nothing, value=value, error=error, low=value / factor, high=value * factor)

    def _size(self, found: int, run: int) -> float:
        """The paper's run is taken to lose the same share of its replications as ours."""
        return found * self.theirs / (run + self.theirs)


def _resampled(values: np.ndarray, size: float) -> tuple[float, float]:
    rng, count = np.random.default_rng(0), max(round(size), 1)
    means = [
        values[rng.integers(len(values), size=(50, count))].mean(axis=1)
        for _ in range(_RESAMPLES // 50)
    ]
    low, high = np.quantile(means, ndtr([-REACH, REACH]))
    return low, high
