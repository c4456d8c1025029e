"""The survival curve with no model, when some failures are known only to lie in intervals.

Turnbull (1976) showed that the best curve drops only within a few stretches of time. EM shares
each failure out among those that its interval covers, and then takes the Kaplan-Meier estimate.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from censkit.samples.sample import Sample
from censkit.samples.tallies import up_to

_MOST_STEPS, _MOST_WORK = 50_000, 3e8


class Steps(NamedTuple):
    times: np.ndarray  # the end of each stretch
    failed: np.ndarray
    at_risk: np.ndarray
    is_counted: bool  # whether the counts were observed, and not shared out
    is_settled: bool


def turnbull(sample: Sample) -> Steps:
    exact, tied = np.unique(sample.times, return_counts=True)
    lows = np.append(sample.intervals[:, 0], np.nextafter(exact, -np.inf))
    highs = np.append(sample.intervals[:, 1], exact)
    counts = np.append(sample.intervals[:, 2], tied)
    left_at = np.append(sample.times, sample.censored_times)
    left, (entries, entered) = np.append(sample.removals, sample.censored_counts), sample.entries.T
    # A stretch ends at the first upper bound, or entry (Frydman, 1994), after some lower bound.
    bounds = np.unique(np.append(highs, entries))
    places = np.unique(np.searchsorted(bounds, np.append(lows, left_at[left > 0]), "right"))
    ends = bounds[places[places < len(bounds)]]
    first, stop = np.searchsorted(ends, lows, "right"), np.searchsorted(ends, highs, "right")
    absent = up_to(left_at, left, ends) + entered.sum() - up_to(entries, entered, ends)

    def over_stretches(values: np.ndarray) -> np.ndarray:
        """For each stretch, the sum of `values` over the failures that may lie in it."""
        size = len(ends) + 1
        return np.cumsum(np.bincount(first, values, size) - np.bincount(stop, values, size))[:-1]

    hazards, settled = np.full(len(ends), 1 / (len(ends) + 1)), False
    for _ in range(int(min(_MOST_STEPS, _MOST_WORK / len(counts)))):
        # Past a hazard of 1, only late entrants are left. Their chances start afresh.
        survival = np.append(1, np.cumprod(1 - np.minimum(hazards, 1 - 1e-9)))
        share = over_stretches(counts / (survival[first] - survival[stop]))
        failed = np.maximum(-np.diff(survival) * share, 0)
        at_risk = np.maximum(sample.n - absent - (np.cumsum(failed) - failed), failed)
        last, hazards = hazards, np.nan_to_num(failed / at_risk)
        if settled := bool(abs(hazards - last).max() < 1e-9):
            break
    if is_counted := bool((stop - first == 1).all()):
        failed, at_risk = failed.round(), at_risk.round()
    some = failed > 1e-6
    return Steps(ends[some], failed[some], at_risk[some], is_counted, settled)
