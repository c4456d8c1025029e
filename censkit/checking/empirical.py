"""What the data say with no model at all."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from censkit import arguments
from censkit.display import Card, Displayed, abridged, read_only
from censkit.numerics.functions import normal_quantile, quietly
from censkit.samples.batch import Batch
from censkit.samples.sample import Sample, require_sample


@dataclass(frozen=True, repr=False, eq=False)
class KaplanMeier(Displayed):
    """`survival` just after each distinct failure time, in a pointwise band, `low` to `high`."""

    times: np.ndarray
    survival: np.ndarray
    low: np.ndarray
    high: np.ndarray
    level: float
    notes: tuple[str, ...]

    def sf(self, t: ArrayLike) -> Any:
        """The step function at any time."""
        steps = np.searchsorted(self.times, arguments.numeric_array("t", t), side="right")
        return np.append(1.0, self.survival)[steps][()]

    def _card(self) -> Card:
        rows: list[Any] = list(zip(self.times, self.survival, self.low, self.high, strict=True))
        remark = (
            f"Pointwise {100 * self.level:g}% band: Greenwood's variance, on the log(-log) scale."
        )
        return Card(
            "Kaplan-Meier estimate",
            ["time", "survival", "low", "high"],
            abridged(rows, 20),
            [remark, *self.notes],
        )


@quietly
def kaplan_meier(sample: Sample, level: float = 0.95) -> KaplanMeier:
    """S = Π (1 - d / g), over the times at which d of the g units at risk failed."""
    sample, level = require_sample(sample), arguments.level(level)
    times, first, failed = np.unique(sample.times, return_index=True, return_counts=True)
    at_risk = sample.at_risk[first].astype(float)
    survival = np.cumprod(1 - failed / at_risk)
    error = np.sqrt(np.cumsum(failed / (at_risk * (at_risk - failed)))) / -np.log(survival)
    low, high = (survival ** np.exp(way * normal_quantile(level) * error) for way in (1, -1))
    # Greenwood's variance is undefined once the estimate reaches 0; the last upper limit stands.
    high = np.where(survival == 0, np.append(1, high[:-1]), high)
    times, survival, low, high = map(read_only, (times, survival, np.nan_to_num(low), high))
    return KaplanMeier(times, survival, low, high, level, sample.warnings)


@quietly
def plotting_positions(sample: Sample) -> np.ndarray:
    """E[F(X_i)] = 1 - Π g_j / (g_j + 1): where each failure is expected under this scheme."""
    return -np.expm1(-Batch.of(require_sample(sample)).plotting_hazards[0, : sample.m])
