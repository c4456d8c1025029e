"""Zaman, Nasiri and Shadrokh (2020). The shape is k, the rate β and the acceleration α."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from censkit.errors import CenskitError
from censkit.estimators.mle import maximum_likelihood
from censkit.models.lomax import Lomax
from censkit.models.step_stress import StepStress
from censkit.replication.as_printed.formula import Formula
from censkit.samples.batch import Batch


@dataclass(frozen=True)
class ObservedInformationPlan(Formula):
    """The change time that minimises (3.1), 1 / |F|, on failure times that were already observed.

    Parameters that `model` leaves out are replaced by their MLEs. The paper gives no search
    interval, and |F| jumps at every failure. We try the time midway between each two failures,
    wherever F is positive definite.
    """

    model: StepStress
    __name__ = "plan as printed"

    def __post_init__(self) -> None:
        if not (isinstance(self.model, StepStress) and isinstance(self.model.base, Lomax)):
            raise CenskitError(
                "This plan is for a Lomax under step stress, as in StepStress(Lomax(2.1), 4.5)."
            )

    def _apply(self, batch: Batch) -> dict[str, np.ndarray]:
        values = {name: np.full(len(batch), value) for name, value in self.model.known.items()}
        if self.model.free:
            found = maximum_likelihood(self.model, batch)
            values |= dict(zip(found.names, found.values.T, strict=True))
        k, rate, alpha = (values[name] for name in ("shape", "rate", "acceleration"))
        # A failure to a row and a sample to a column, so that "after the change" is one block.
        y, r = np.ascontiguousarray(batch.times.T), batch.removals.T
        weights = [(k + 1) + k * r, (k + 1) * (1 + r) + 1, k * (1 - r) + 1]
        before = np.cumsum(weights[1] * (y / (1 + rate * y)) ** 2, axis=0)
        largest, best = np.zeros(len(batch)), np.full(len(batch), np.nan)
        for early in range(1, batch.m):
            tau = (y[early - 1] + y[early]) / 2
            since = y[early:] - tau
            age = tau + alpha * since
            square = 1 / (1 + rate * age) ** 2
            in_alpha, in_rate, across = (
                np.einsum("ir,ir,ir->r", weight[early:], square, factor)
                for weight, factor in zip(weights, (since**2, age**2, since), strict=True)
            )
            first = (batch.m - early) / alpha**2 - rate**2 * in_alpha
            size = first * (batch.m / rate**2 - before[early - 1] - in_rate) - across**2
            better = (first > 0) & (size > largest)
            largest, best = np.where(better, size, largest), np.where(better, tau, best)
        return {"change_time": best, "gav": np.where(largest > 0, 1 / largest, np.nan)}
