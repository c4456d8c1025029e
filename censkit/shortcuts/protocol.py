"""What a model may know that saves work. None, or False, sends the caller the general way."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from censkit.numerics.derivatives import Derivatives
from censkit.numerics.functions import total
from censkit.numerics.jet import Array
from censkit.samples.batch import Batch


@dataclass
class Shortcuts:
    model: Any

    def single_peak(self) -> bool:
        """Whether the likelihood has at most one maximum."""
        return False

    def peaks_at_edge(self) -> bool:
        """Whether it always rises until the lower endpoint meets the first failure."""
        return False

    def near_maximum(self, batch: Batch, change_time: float = np.inf) -> dict[str, Array] | None:
        """Values from which Newton's method reaches the highest point; NaN if in doubt."""
        return None

    def derivatives(
        self, batch: Batch, names: Sequence[str], ages: np.ndarray, stressed: Array = None
    ) -> Derivatives | None:
        """ℓ and its derivatives in the logs of `names`. `stressed` is the part of an age past τ."""
        return None

    def q_slopes(self, batch: Batch) -> tuple[np.ndarray, np.ndarray] | None:
        """With only "rate" to fit: the slope and bend of EM's Q in its log, at the current rate."""
        return None

    def e_step_rule(self, names: Sequence[str]) -> tuple[np.ndarray, np.ndarray] | None:
        """Fewer nodes and weights than `exponential_rule`, and as exact for these parameters."""
        return None


class SinglePeak(Shortcuts):
    def single_peak(self) -> bool:
        return True


class ParetoShortcuts(SinglePeak):
    def peaks_at_edge(self) -> bool:
        return "scale" in self.model.free


@dataclass
class StressedShortcuts(Shortcuts):
    """The base's shortcuts, at the ages that stress gives. A late failure adds log acceleration."""

    base: Shortcuts

    def single_peak(self) -> bool:
        return self.base.single_peak() and "acceleration" not in self.model.free

    def peaks_at_edge(self) -> bool:
        return self.base.peaks_at_edge()

    def near_maximum(self, batch: Batch, change_time: float = np.inf) -> dict[str, Array] | None:
        free = "acceleration" in self.model.free
        return self.base.near_maximum(batch, self.model.change_time) if free else None

    def derivatives(
        self, batch: Batch, names: Sequence[str], ages: np.ndarray, stressed: Array = None
    ) -> Derivatives | None:
        tau, acceleration = self.model.change_time, self.model.acceleration
        early = np.minimum(ages, tau)
        stressed = acceleration * (ages - early)
        found = self.base.derivatives(batch, names, early + stressed, stressed)
        if found is None:
            return None
        late = total(batch.times > tau, batch.failure_counts)
        gradient = found.gradient + late[:, None] * [name == "acceleration" for name in names]
        value = found.value + late * np.ravel(np.log(acceleration))
        return Derivatives(value, gradient, found.hessian)
