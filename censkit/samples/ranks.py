"""Where each failure is expected to fall. That depends on its rank, even among ties.

`batch.runs` lists the stretches of failures that share a time and a removal. Along one, the number
at risk falls in equal steps, so sums over it have closed forms and cost nothing per unit.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.special import digamma, poch

from censkit.numerics.rules import sum_rule
from censkit.samples.batch import Batch


def at_shares(batch: Batch, shares: list[float], extra: float = 0) -> tuple[np.ndarray, np.ndarray]:
    """The time of the failure at each share of the way, and Σ 1 / (g_j + extra) up to it."""
    runs = batch.runs
    if batch.intervals is not None:
        return _among_midpoints(batch.rough, shares, extra)
    if runs is None:
        ranks = [int(share * batch.m) for share in shares]
        hazards = np.cumsum(1 / (batch.at_risk[:, : ranks[-1] + 1] + extra), axis=1)
        return batch.times[:, ranks], hazards[:, ranks]
    counts = runs.failure_counts[0]
    steps, before = 1 + runs.removals[0] / counts, np.cumsum(counts) - counts
    seen = np.clip(np.floor(np.c_[shares] * runs.failures) + 1 - before, 0, counts)
    top = (runs.at_risk + extra) / steps + 1
    hazards = ((digamma(top) - digamma(top - seen)) / steps).sum(axis=1)
    times, rows = runs.times[0, (seen > 0).sum(axis=1) - 1], np.ones((len(batch), 1))
    return rows * times, rows * hazards


def _among_midpoints(
    batch: Batch, shares: list[float], extra: float
) -> tuple[np.ndarray, np.ndarray]:
    counts, top = batch.failure_counts, batch.at_risk + extra + 1
    hazards = np.cumsum(digamma(top) - digamma(top - counts), axis=1)
    hazards -= digamma(top - counts / 2) - digamma(top - counts)  # halfway through each tie
    passed = np.cumsum(counts, axis=1) / batch.failures[:, None]
    columns = (passed[..., None] <= shares).sum(axis=1)
    return np.take_along_axis(batch.times, columns, 1), np.take_along_axis(hazards, columns, 1)


def landmark(batch: Batch) -> tuple[np.ndarray, np.ndarray]:
    """The middle failure's time and expected cumulative hazard: a robust sense of scale."""
    time, hazard = at_shares(batch, [0.5])
    return np.where(time > 0, time, batch.last_time[:, None]), hazard


def by_rank(batch: Batch) -> Batch:
    """Ties apart again, each at its own plotting position. A few stand for a long run of them."""
    runs = batch.runs
    if runs is None:
        return batch
    counts = runs.failure_counts[0]
    rules = [sum_rule(int(count)) for count in counts]
    ranks, weights = np.concatenate(rules, axis=1)
    run = np.repeat(np.arange(runs.m), [rule.shape[1] for rule in rules])
    steps = 1 + runs.removals[0] / counts
    left = runs.at_risk[0] / steps

    def climbed(run: np.ndarray, rank: np.ndarray) -> np.ndarray:
        """Σ log((g + 1) / g) from the start of a run to this rank in it."""
        return np.log(poch(left[run] + 1, 1 / steps[run]) / poch(left[run] - rank, 1 / steps[run]))

    whole = climbed(np.arange(runs.m), counts - 1)
    hazards = (np.cumsum(whole) - whole)[run] + climbed(run, ranks)
    removals, weights, hazards = ((steps[run] - 1) * weights)[None], weights[None], hazards[None]
    times = runs.times[:, run]
    return replace(batch, times=times, removals=removals, weights=weights, hazards=hazards)
