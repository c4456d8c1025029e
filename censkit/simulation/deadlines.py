"""What is seen of simulated tests when time runs out."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from censkit.errors import NoEstimateError
from censkit.models.model import Model
from censkit.models.vetting import is_independent
from censkit.samples.batch import Batch
from censkit.samples.removals import Design


def as_observed(batch: Batch) -> Iterator[tuple[np.ndarray, Batch]]:
    """Rows of the batch, with what they recorded. A test that saw no failure is in none.

    A batch has one number of failures, so there is one for each way in which the tests ended.
    """
    assert batch.design
    _, deadline, at_least = batch.design.limits
    if deadline == np.inf:
        rows = np.flatnonzero(batch.failures)
        if len(rows):
            yield rows, batch if len(rows) == len(batch) else batch.take(rows)
        return
    in_time = np.count_nonzero(batch.times <= deadline, axis=1)
    endings = np.where(in_time < at_least, -1, in_time)
    for ending in np.unique(endings[endings != 0]):
        rows = np.flatnonzero(endings == ending)
        seen = max(in_time[rows[0]], at_least)
        if seen == batch.m:
            yield rows, batch.take(rows)
            continue
        removals, at_risk = batch.removals[rows, :seen], batch.at_risk[rows].astype(np.intp)
        cut = Batch(batch.times[rows, :seen], removals, design=batch.design)
        if seen > in_time[rows[0]]:  # it ran on until this failure, and then withdrew the rest
            removals[:, -1] = at_risk[:, seen - 1] - 1
        else:
            left = at_risk[:, seen, None]
            cut = replace(cut, censored_times=np.full(left.shape, deadline), censored_counts=left)
        yield rows, cut


def no_failure(design: Design, truth: Model | None = None) -> NoEstimateError:
    end = design.inspections[-1] if design.inspections else design.limits.deadline
    chance = ""
    if truth is not None and is_independent(truth) and not design.inspections:
        chance = f", as happens with chance {truth.sf(end) ** design.units:.2g}"
    remedy = "inspect for longer" if design.inspections else "allow more time"
    return NoEstimateError(
        f"No unit failed before the test ended at {end:g}{chance}. Such a test shows only that "
        f"life is long, and gives no estimate. Test more units, or {remedy}."
    )
