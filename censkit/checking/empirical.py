"""What the data say with no model at all."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from censkit import arguments
from censkit.checking.turnbull import turnbull
from censkit.display import Card, Displayed, abridged, read_only
from censkit.numerics.functions import normal_quantile, quietly
from censkit.samples.sample import Sample, require_exact, require_sample

_WITHIN = (
    "This is Turnbull's estimate. Each drop is shown at the end of the interval in which it "
    "happened, and the data do not say where within it."
)
_BAND = "Pointwise {:g}% band: Greenwood's variance, on the log(-log) scale."
_NO_BAND = "The intervals overlap, so Greenwood's variance does not apply and there is no band."
_UNSETTLED = "Its iteration had not quite settled, so the curve is approximate."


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
        band = _BAND.format(100 * self.level)
        remarks = self.notes if _NO_BAND in self.notes else (band, *self.notes)
        header = ["time", "survival", "low", "high"]
        return Card("Kaplan-Meier estimate", header, abridged(rows, 20), remarks)


@quietly
def kaplan_meier(sample: Sample, level: float = 0.95) -> KaplanMeier:
    """S = Π (1 - d / g), over the times at which d of the g units at risk failed.

    A late entrant is at risk only after it enters. For intervals this is Turnbull's estimate.
    """
    sample, level = require_sample(sample), arguments.level(level)
    if len(sample.intervals):
        times, failed, at_risk, is_counted, is_settled = turnbull(sample)
        notes = [_WITHIN, *[_NO_BAND] * (not is_counted), *[_UNSETTLED] * (not is_settled)]
    else:
        times, first, failed = np.unique(sample.times, return_index=True, return_counts=True)
        at_risk, is_counted, notes = sample.at_risk[first].astype(float), True, []
    if len(sample.entries) and sample.entries[:, 1].sum() == sample.n:
        notes.append(
            f"No unit was watched before {sample.entries[0, 0]:g}, so this is the survival of "
            "units that reach that age."
        )
    if (at_risk - failed < 1e-6)[:-1].any():
        notes.append(
            "Every unit at risk failed before others entered, so the curve drops to 0 too early."
        )
    survival = np.cumprod(1 - failed / at_risk)
    error = np.sqrt(np.cumsum(failed / (at_risk * (at_risk - failed)))) / -np.log(survival)
    low, high = (survival ** np.exp(way * normal_quantile(level) * error) for way in (1, -1))
    low = np.nan_to_num(low)
    # Greenwood's variance is undefined once the estimate reaches 0; the last upper limit stands.
    high = np.where(survival == 0, np.append(1, high[:-1]), high)
    if not is_counted:
        low = high = survival + np.nan
    times, survival, low, high = map(read_only, (times, survival, low, high))
    return KaplanMeier(times, survival, low, high, level, (*notes, *sample.warnings))


@quietly
def plotting_positions(sample: Sample) -> np.ndarray:
    """E[F(X_i)] = 1 - Π g_j / (g_j + 1): where each failure is expected under this scheme."""
    at_risk = require_exact(sample, "A plotting position", entries_too=False).at_risk
    return -np.expm1(-np.cumsum(np.log1p(1 / at_risk)))
