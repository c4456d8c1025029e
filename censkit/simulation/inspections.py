"""Simulate tests whose units are looked at only at fixed times (Aggarwala, 2001)."""

from __future__ import annotations

import numpy as np

from censkit.models.model import Model, minus_log_sf
from censkit.models.vetting import require_independent
from censkit.samples.batch import Batch
from censkit.samples.removals import BinomialRemovals, Design, FixedRemovals, known_p


def inspect(truth: Model, design: Design, size: int, rng: np.random.Generator) -> Batch:
    """A unit that was working at one inspection fails by the next with chance 1 - exp(-ΔH)."""
    highs, rule = np.array(design.inspections), design.removals
    hazards = minus_log_sf(require_independent(truth, "intervals"), highs)
    chances = np.nan_to_num(-np.expm1(-np.diff(hazards, prepend=0)), nan=1)
    left = np.full(size, design.n)
    failed, withdrawn = np.zeros((2, size, len(highs)), dtype=np.intp)
    for j, chance in enumerate(chances):
        failed[:, j] = rng.binomial(left, chance)
        left -= failed[:, j]
        if j == len(highs) - 1:
            withdrawn[:, j] = left
        elif isinstance(rule, FixedRemovals):
            withdrawn[:, j] = np.minimum(rule.scheme[j], left)
        elif isinstance(rule, BinomialRemovals):
            withdrawn[:, j] = rng.binomial(left, known_p(rule))
        else:
            withdrawn[:, j] = rng.integers(left + 1)
        left -= withdrawn[:, j]
    # A count of 0 must not bound the parameters, so it borrows a time that does.
    own = np.arange(len(highs))
    steps = np.where(failed > 0, own, failed.argmax(axis=1)[:, None])
    intervals = np.stack([np.append(0, highs)[steps], highs[steps], failed], axis=-1)
    last = np.maximum((highs * (withdrawn > 0)).max(axis=1), intervals[..., 0].max(axis=1))
    times, none = np.minimum(highs, last[:, None]), np.empty((size, 0), dtype=np.intp)
    return Batch(none * 1.0, none, times, withdrawn, intervals=intervals, design=design)
