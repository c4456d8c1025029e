"""What an estimator returns for a batch: a row of numbers, or a reason, for each sample."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from censkit.samples.batch import Notes
from censkit.search.maximum import Maximum
from censkit.search.refusals import Refusals


@dataclass
class Estimates:
    names: tuple[str, ...]
    positive: np.ndarray  # (k,): which parameters are measured in logs below
    reached: np.ndarray  # (samples, k): where the search ended, even if it is no estimate
    log_covariance: np.ndarray  # (samples, k, k); NaN where normal theory does not apply
    loglik: np.ndarray
    refusals: Refusals
    notes: Notes = field(default_factory=list)
    history: list[tuple[np.ndarray, np.ndarray]] = field(default_factory=list)
    missing_information: np.ndarray | None = None
    method: str = "mle"
    maximum: Any = None  # the `Maximum` that a lifetime model's estimates were read from

    @classmethod
    def at(cls, peak: Maximum, covariance: np.ndarray, method: str = "mle") -> Estimates:
        """`covariance` is that of the coordinates in which the peak was found."""
        names, logs = peak.model.free, peak.log_covariance(covariance)
        positive = np.array([peak.model.parameters[name].positive for name in names])
        found = peak.point, logs, peak.value, peak.refusals, list(peak.notes)
        return cls(names, positive, *found, method=method, maximum=peak)

    @property
    def first(self) -> dict[str, float]:
        """Where the first sample's search ended, by name."""
        return dict(zip(self.names, self.reached[0].tolist(), strict=True))

    @property
    def values(self) -> np.ndarray:
        return np.where(self.refusals.ok[:, None], self.reached, np.nan)

    @property
    def log_errors(self) -> np.ndarray:
        return np.sqrt(np.einsum("rii->ri", self.log_covariance))

    @property
    def slopes(self) -> np.ndarray:
        """d(parameter) / d(its log), which carries standard errors over."""
        return np.where(self.positive, self.values, 1 + 0 * self.values)

    @property
    def standard_errors(self) -> np.ndarray:
        return self.slopes * self.log_errors

    @property
    def is_regular(self) -> np.ndarray:
        """Whether normal theory applies to every parameter."""
        return ~self.maximum.irregular & np.isfinite(self.log_errors).all(axis=1)
