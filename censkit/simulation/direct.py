"""Simulate the failure times directly, for many tests at once."""

from __future__ import annotations

from functools import singledispatch
from typing import Any

import numpy as np

from censkit import arguments
from censkit.errors import CenskitError
from censkit.models.model import Model
from censkit.models.scipy_model import as_truth
from censkit.numerics.functions import quietly
from censkit.samples.batch import Batch
from censkit.samples.removals import Design, Removals
from censkit.samples.sample import Sample


def simulate(
    truth: Any,
    n: int | None = None,
    m: int | None = None,
    removals: Removals = None,
    rng: arguments.Seed = None,
) -> Sample:
    """Put n units from `truth` on test until m have failed, withdrawing by `removals`.

    `truth` is a model with every parameter given, or a frozen scipy.stats distribution. Without
    `removals` the test is Type-II. One seed uses the same random numbers whatever the parameters.
    """
    design = Design.of(n, m, removals)
    batch = simulate_batch(as_truth(truth), design, 1, arguments.generator(rng))
    labels = None if batch.removed_outliers is None else batch.removed_outliers[0]
    times = representable(batch.times[0])
    return Sample(times, batch.removals[0], removed_outliers=labels, rule=design.removals)


@quietly
def simulate_batch(truth: Model, design: Design, size: int, rng: np.random.Generator) -> Batch:
    for_times, for_removals = streams(rng, 2)
    return failure_times(truth, design.draw(size, for_removals), for_times)


@singledispatch
def failure_times(truth: Model, removals: np.ndarray, rng: np.random.Generator) -> Batch:
    """With g_j units at risk, H grows by an exponential over g_j from one failure to the next."""
    at_risk = np.cumsum(removals[:, ::-1] + 1.0, axis=1)[:, ::-1]
    hazards = np.cumsum(rng.standard_exponential(removals.shape) / at_risk, axis=1)
    batch = Batch(truth.inverse_cumulative_hazard(hazards), removals)
    batch.__dict__["at_risk"] = at_risk  # estimators need it again
    return batch


def streams(rng: np.random.Generator, count: int) -> list[np.random.Generator]:
    """Separate generators, so that using more of one kind of number does not move the others."""
    return [np.random.default_rng(seed) for seed in rng.integers(2**63, size=count)]


def representable(times: np.ndarray) -> np.ndarray:
    if not np.isfinite(times).all():
        raise CenskitError(
            "A simulated failure time is infinite, or too large for a computer to hold. "
            "Use a model with a lighter tail, or stop the test at fewer failures."
        )
    return times
