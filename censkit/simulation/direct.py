"""Simulate the failure times directly, for many tests at once."""

from __future__ import annotations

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
    """With g_j units at risk, H grows by an exponential over g_j from one failure to the next."""
    for_times, for_removals = streams(rng, 2)
    removals = design.removals._draw(design.n, design.m, size, for_removals)
    steps = for_times.standard_exponential((size, design.m))
    if truth.has_outliers:
        return _with_outliers(truth, design.n, removals, steps, for_times)
    at_risk = np.cumsum(removals[:, ::-1] + 1.0, axis=1)[:, ::-1]
    batch = Batch(truth.inverse_cumulative_hazard(np.cumsum(steps / at_risk, axis=1)), removals)
    batch.__dict__["at_risk"] = at_risk  # estimators need it again
    return batch


def _with_outliers(
    truth: Any, n: int, removals: np.ndarray, steps: np.ndarray, rng: np.random.Generator
) -> Batch:
    """The same, counting the two kinds of unit apart: outliers join the risk set at `shift`."""
    outliers = np.full(len(steps), outlier_count(truth, n))
    ordinary, z = n - outliers, np.zeros(len(steps))
    joining = truth.shape * np.log(truth.shift)
    hazards, labels = np.empty(steps.shape), np.empty_like(removals)
    for i in range(steps.shape[1]):
        spare = steps[:, i] - ordinary * np.maximum(joining - z, 0)
        early = spare < 0
        z = np.where(
            early,
            z + steps[:, i] / ordinary,
            np.maximum(z, joining) + spare / (ordinary + outliers),
        )
        outlier_failed = ~early & (rng.random(len(z)) * (ordinary + outliers) < outliers)
        outliers, ordinary = outliers - outlier_failed, ordinary - ~outlier_failed
        hazards[:, i], labels[:, i] = z, rng.hypergeometric(outliers, ordinary, removals[:, i])
        outliers, ordinary = outliers - labels[:, i], ordinary - (removals[:, i] - labels[:, i])
    times = truth.scale * np.exp(hazards / truth.shape)
    return Batch(times, removals, removed_outliers=labels if truth.labelled else None)


def outlier_count(truth: Any, n: int) -> int:
    if truth.outliers >= n:
        raise CenskitError(
            f"outliers={truth.outliers} leaves no ordinary unit among n = {n}. "
            "Give fewer outliers or more units."
        )
    return int(truth.outliers)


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
