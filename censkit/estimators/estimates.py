"""What an estimator returns for a batch: a row of numbers, or a reason, for each sample."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from censkit.errors import CenskitError
from censkit.models.model import Explanations


class Verdicts:
    """For each sample of a batch, the first reason found for giving no answer."""

    def __init__(self, count: int) -> None:
        self.ok = np.ones(count, dtype=bool)
        self.errors = np.full(count, None, dtype=object)

    def refuse(self, rows: np.ndarray | bool, error: CenskitError) -> None:
        rows = self.ok & rows
        self.errors[rows] = error
        self.ok = self.ok & ~rows

    def copy(self) -> Verdicts:
        copy = Verdicts(0)
        copy.ok, copy.errors = self.ok.copy(), self.errors.copy()
        return copy

    def raise_first(self) -> None:
        if not self.ok[0]:
            raise self.errors[0]


@dataclass
class Estimates:
    names: tuple[str, ...]
    positive: np.ndarray  # (k,): which parameters are measured in logs below
    reached: np.ndarray  # (samples, k): where the search ended, even if it is no estimate
    log_covariance: np.ndarray  # (samples, k, k); NaN where normal theory does not apply
    loglik: np.ndarray
    verdicts: Verdicts
    notes: Explanations = field(default_factory=list)
    history: list[tuple[np.ndarray, np.ndarray]] = field(default_factory=list)
    missing_information: np.ndarray | None = None

    @property
    def values(self) -> np.ndarray:
        return np.where(self.verdicts.ok[:, None], self.reached, np.nan)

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

    def by_name(self) -> dict[str, np.ndarray]:
        """The estimates as (samples, 1) columns, ready to put into a model."""
        return {name: self.reached[:, i : i + 1] for i, name in enumerate(self.names)}
