"""Zaman and Nasiri (2021). The shape α is known, and β is the rate."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from censkit.replication.as_printed.formula import Formula
from censkit.samples.batch import Batch
from censkit.samples.ranks import landmark
from censkit.samples.removals import removal_counts

_MOST_STEPS, _SETTLED = 5000, 1e-9


@dataclass(frozen=True)
class LomaxAML(Formula):
    """Equation (29), which adds nα where the score equation subtracts it."""

    shape: float
    __name__ = "aml as printed"

    def _apply(self, batch: Batch) -> dict[str, np.ndarray]:
        nu = np.expm1(batch.plotting_hazards / self.shape)
        weights = ((batch.removals + 1) * self.shape + 1) / (1 + nu) ** 2
        above = batch.units * self.shape + (weights * (1 + 2 * nu)).sum(axis=1)
        return {"rate": above / (weights * batch.times).sum(axis=1)}


@dataclass(frozen=True)
class LomaxEM(Formula):
    """The iteration (20) with the E-step (18), run until it settles. Its limit is not the MLE."""

    shape: float
    __name__ = "em as printed"

    def e_step(self, rate: float | np.ndarray, time: float | np.ndarray) -> float | np.ndarray:
        """Equation (18), for E[Z / (1 + βZ) | Z > time]."""
        y, alpha = rate * time, self.shape
        return (alpha * y + (1 + y) * (1 + alpha)) / (rate * (1 + alpha) * (1 + y))

    def _apply(self, batch: Batch) -> dict[str, np.ndarray]:
        rate, moving = 1 / landmark(batch)[0][:, 0], np.arange(len(batch))
        for _ in range(_MOST_STEPS):
            x, old = batch.times[moving], rate[moving]
            terms = (self.shape + 1) * x / (1 + old[:, None] * x)
            terms += batch.removals[moving] * self.e_step(old[:, None], x)
            rate[moving] = batch.units[moving] / terms.sum(axis=1)
            moving = moving[abs(rate[moving] - old) > _SETTLED * old]
            if not len(moving):
                break
        rate[moving] = np.nan
        return {"rate": rate}


@dataclass(frozen=True)
class RemovalPosteriorMean(Formula):
    """Equation (37) for p under a Beta(a, b) prior, whose denominator is one too large."""

    a: float
    b: float
    __name__ = "bayes as printed"

    def _apply(self, batch: Batch) -> dict[str, np.ndarray]:
        removed, kept = removal_counts(batch.removals)
        return {"p": (self.a + removed) / (self.a + removed + self.b + kept + 1)}
