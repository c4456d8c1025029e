"""Why a sample has no answer. It becomes an exception only when that sample is asked for."""

from __future__ import annotations

import numpy as np

from censkit.errors import CenskitError, NoEstimateError


class Refusals:
    """For each sample of a batch, the first reason found for giving no answer."""

    def __init__(self, count: int) -> None:
        self.ok = np.ones(count, dtype=bool)
        self.errors = np.full(count, None, dtype=object)

    def refuse(self, rows: np.ndarray | bool, reason: str | CenskitError) -> None:
        """A reason in words says why no estimate exists. Any other kind comes as its error."""
        rows = self.ok & rows
        self.errors[rows] = NoEstimateError(reason) if isinstance(reason, str) else reason
        self.ok = self.ok & ~rows

    def copy(self) -> Refusals:
        copy = Refusals(0)
        copy.ok, copy.errors = self.ok.copy(), self.errors.copy()
        return copy

    def raise_first(self) -> None:
        if not self.ok[0]:
            raise self.errors[0]
