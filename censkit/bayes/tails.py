"""Whether an expectation is infinite. Neither draws nor a peak can tell: the far tails decide."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from censkit.numerics.jet import Array
from censkit.numerics.panels import LogDensity

_DISTANCES = np.array([26, 31, 120, 125, 520, 525])  # three pairs, each of which gives a slope


@dataclass(frozen=True)
class Tails:
    """Values `x` of a parameter far out on each side, and the log density of its coordinate."""

    x: np.ndarray
    log_density: np.ndarray

    @classmethod
    def probe(
        cls,
        density: LogDensity,
        centre: np.ndarray,
        value: Callable[[np.ndarray], np.ndarray],
        bounds: tuple[Array, Array],
    ) -> Tails:
        """`value` turns a coordinate into the parameter."""
        u = centre[:, None] + np.concatenate([-_DISTANCES, _DISTANCES])
        # Next to a nonzero bound, a far coordinate rounds to the bound and says nothing.
        x = value(u)
        blurred = (abs(x - bounds[0]) <= 1e-9 * abs(x)) | (abs(x - bounds[1]) <= 1e-9 * abs(x))
        heights = density(np.where(blurred, centre[:, None], u), np.arange(len(u)))
        return cls(x, np.where(blurred, np.nan, heights))

    def diverges(self, log_factor: Array = 0.0) -> np.ndarray:
        """Whether density × factor fails to fall, as far out as it can be computed."""
        logs = self.log_density + log_factor
        cancelled = abs(logs) + 1e-3 < 1e-12 * abs(self.log_density)  # only rounding error is left
        logs = np.where(cancelled, np.nan, logs).reshape(-1, 2, 3, 2)
        slopes = (logs[..., 1] - logs[..., 0]) / 5
        verdict = np.zeros(slopes.shape[:2], dtype=bool)
        for slope in slopes.transpose(2, 0, 1):
            verdict = np.where(np.isfinite(slope), slope > -1e-3, verdict)
        return verdict[:, 0] | verdict[:, 1]
