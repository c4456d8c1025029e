"""Simulating a test in which exactly k of the units are outliers."""

from __future__ import annotations

import numpy as np

from censkit.errors import CenskitError
from censkit.models.outliers import ParetoOutliers
from censkit.samples.batch import Batch
from censkit.samples.removals import Design
from censkit.simulation.direct import failure_times, held_back
from censkit.simulation.unit_by_unit import draw_lifetimes


@draw_lifetimes.register
def _lifetimes(
    truth: ParetoOutliers, n: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    hazards, is_outlier = rng.standard_exponential(n), rng.permutation(n) < _outlier_count(truth, n)
    scales = truth.scale * np.where(is_outlier, truth.shift, 1)
    return scales * np.exp(hazards / truth.shape), is_outlier


@failure_times.register
def _failure_times(
    truth: ParetoOutliers, removals: np.ndarray, rng: np.random.Generator, design: Design
) -> Batch:
    """Count the two kinds of unit apart: outliers join the risk set at `shift`."""
    steps, n = rng.standard_exponential(removals.shape), int((removals[0] + 1).sum())
    outliers = np.full(len(steps), _outlier_count(truth, n))
    ordinary, z = n - outliers, np.zeros(len(steps))
    joining = truth.shape * np.log(truth.shift)
    hazards, labels = np.empty(steps.shape), np.empty_like(removals)
    for i in range(steps.shape[1]):
        spare = steps[:, i] - ordinary * np.maximum(joining - z, 0)
        early, after_joining = spare < 0, np.maximum(z, joining) + spare / (ordinary + outliers)
        z = np.where(early, z + steps[:, i] / ordinary, after_joining)
        outlier_failed = ~early & (rng.random(len(z)) * (ordinary + outliers) < outliers)
        outliers, ordinary = outliers - outlier_failed, ordinary - ~outlier_failed
        if (late := truth.scale * np.exp(z / truth.shape) > design.limits.last_removal).any():
            removals[:, i:] = held_back(removals[:, i:], late[:, None], design)
        hazards[:, i], labels[:, i] = z, rng.hypergeometric(outliers, ordinary, removals[:, i])
        outliers, ordinary = outliers - labels[:, i], ordinary - (removals[:, i] - labels[:, i])
    times = truth.scale * np.exp(hazards / truth.shape)
    return Batch(times, removals, removed_outliers=labels if truth.labelled else None)


def _outlier_count(truth: ParetoOutliers, n: int) -> int:
    if truth.outliers >= n:
        raise CenskitError(
            f"outliers={truth.outliers} leaves no ordinary unit among n = {n}. "
            "Give fewer outliers or more units."
        )
    return truth.outliers
