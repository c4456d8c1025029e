"""Simulate the failure times directly, for many tests at once."""

from __future__ import annotations

from functools import singledispatch
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from censkit import arguments
from censkit.errors import CenskitError
from censkit.models.model import Model
from censkit.models.scipy_model import as_truth
from censkit.numerics.functions import quietly
from censkit.samples.batch import Batch
from censkit.samples.removals import Design, Removals
from censkit.samples.sample import Sample
from censkit.simulation.deadlines import as_observed, no_failure
from censkit.simulation.inspections import inspect
from censkit.stopping import Stopping


def simulate(
    truth: Any,
    n: int | None = None,
    m: int | None = None,
    removals: Removals = None,
    rng: arguments.Seed = None,
    *,
    stopping: Stopping = None,
    group_size: int = 1,
) -> Sample:
    """Put n units from `truth` on test until m have failed, withdrawing by `removals`.

    `truth` is a model with every parameter given, or a frozen scipy.stats distribution. Without
    `removals` the test is Type-II. One seed uses the same random numbers whatever the parameters.
    `stopping` sets a time limit. With a `group_size`, n and the removals count groups, and each
    leaves the test at its first failure.
    """
    return _one_test(truth, Design.of(n, m, removals, stopping, group_size), rng)


def simulate_inspections(
    truth: Any, n: int, times: ArrayLike, removals: Removals = None, rng: arguments.Seed = None
) -> Sample:
    """Look at n units only at `times`: count the new failures, and withdraw some survivors.

    Under `BinomialRemovals(p)` each survivor leaves with chance p. All leave at the last look.
    """
    return _one_test(truth, Design.inspected(n, times, removals), rng)


def _one_test(truth: Any, design: Design, rng: arguments.Seed) -> Sample:
    truth = as_truth(truth)
    for _, batch in as_observed(simulate_batch(truth, design, 1, arguments.generator(rng))):
        representable(batch.times)
        return batch.sample(0)
    raise no_failure(design, truth)


@quietly
def simulate_batch(truth: Model, design: Design, size: int, rng: np.random.Generator) -> Batch:
    """Tests that run past any deadline. `as_observed` cuts them short."""
    for_times, for_removals = streams(rng, 2)
    if design.inspections:
        return inspect(truth, design, size, for_times)
    removals = design.in_units(design.draw(size, for_removals))
    batch = failure_times(truth, removals, for_times, design)
    vars(batch)["design"] = design
    return batch


@singledispatch
def failure_times(
    truth: Model, removals: np.ndarray, rng: np.random.Generator, design: Design
) -> Batch:
    """With g_j units at risk, H grows by an exponential over g_j from one failure to the next."""
    steps, limit = rng.standard_exponential(removals.shape), design.limits.last_removal
    if limit < np.inf:
        # Failures up to the first one past the limit are the same whatever is withdrawn after it.
        removals = held_back(removals, _run(truth, steps.copy(), removals).times > limit, design)
    return _run(truth, steps, removals)


def _run(truth: Model, steps: np.ndarray, removals: np.ndarray) -> Batch:
    at_risk = np.cumsum(removals[:, ::-1] + 1.0, axis=1)[:, ::-1]
    steps /= at_risk  # in place, because fresh memory is much of a study's cost
    batch = Batch(truth.inverse_cumulative_hazard(steps.cumsum(axis=1, out=steps)), removals)
    vars(batch)["at_risk"] = at_risk  # estimators need it again
    return batch


def held_back(removals: np.ndarray, late: np.ndarray, design: Design) -> np.ndarray:
    """The removals with those at `late` failures kept until the last."""
    kept = np.where(late, design.group_size - 1, removals)
    kept[:, -1] += (removals - kept).sum(axis=1)
    return kept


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
