"""What a model may know that saves work. None, or False, sends the caller the general way."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from censkit.numerics.functions import total
from censkit.numerics.jet import Array
from censkit.samples.batch import Batch

Slopes = tuple[np.ndarray, np.ndarray]  # a gradient and a Hessian for each sample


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
    ) -> Slopes | None:
        """The derivatives of ℓ in the logs of `names`. `stressed` is the part of an age after τ."""
        return None

    def q_slopes(self, batch: Batch) -> Slopes | None:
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
    ) -> Slopes | None:
        tau, acceleration = self.model.change_time, self.model.acceleration
        early = np.minimum(ages, tau)
        stressed = acceleration * (ages - early)
        found = self.base.derivatives(batch, names, early + stressed, stressed)
        if found is None:
            return None
        late = total(batch.times > tau, batch.failure_counts)[:, None]
        return found[0] + late * [name == "acceleration" for name in names], found[1]


def gather(
    names: Sequence[str], first: dict[str, np.ndarray], second: dict[tuple[str, str], np.ndarray]
) -> Slopes:
    """Arrange hand-derived derivatives in the order of `names`."""
    gradient = np.empty((len(first[names[0]]), len(names)))
    hessian = np.empty((*gradient.shape, len(names)))
    for i, a in enumerate(names):
        gradient[:, i] = first[a]
        for j, b in enumerate(names):
            hessian[:, i, j] = second[(a, b) if (a, b) in second else (b, a)]
    return gradient, hessian
