"""A printed formula, which works on one sample and as a method of a study."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from censkit import arguments
from censkit.errors import CenskitError, NoEstimateError
from censkit.numerics.functions import quietly
from censkit.samples.batch import Batch
from censkit.samples.sample import Sample, require_sample


class Formula(ABC):
    """Call it on a `Sample` for {name: number}, or list it among the `methods` of a study."""

    __name__: str  # its label in a study

    def __post_init__(self) -> None:
        """A formula's settings are positive numbers, unless it checks them itself."""
        for name, value in vars(self).items():
            arguments.positive(name, value)

    @abstractmethod
    def _apply(self, batch: Batch) -> dict[str, np.ndarray]: ...

    @quietly
    def __call__(self, sample: Sample | Batch) -> dict[str, Any]:
        found = self._apply(progressive(sample))
        if isinstance(sample, Batch):
            return found
        if not np.isfinite(list(found.values())).all():
            raise NoEstimateError(
                f"{self!r} has no value on this sample. Use censkit's own estimators."
            )
        return {name: float(values[0]) for name, values in found.items()}


def progressive(sample: Sample | Batch) -> Batch:
    batch = sample if isinstance(sample, Batch) else Batch.of(require_sample(sample))
    if batch.censored_times is not None:
        raise CenskitError(
            "The papers' formulas allow withdrawals only at failures, and this sample has units "
            "censored between failures. Use censkit's own estimators."
        )
    return batch
