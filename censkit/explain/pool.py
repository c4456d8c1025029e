"""The pool: the n - m units that a test can spare, and how binomial removals drain it."""

from __future__ import annotations

import numpy as np

from censkit.estimators.removal_probability import counts
from censkit.samples.batch import Batch
from censkit.samples.removals import BinomialRemovals, Design, known_p
from censkit.samples.sample import Sample, require_sample


def expected_pool(n: int, m: int, p: float) -> np.ndarray:
    """The mean of `pool_sizes` under binomial removals: (n - m) (1 - p)^(i - 1) at failure i."""
    rule = BinomialRemovals(p)
    design = Design.of(n, m, rule)
    return (design.n - design.m) * (1 - known_p(rule)) ** np.arange(design.m)


def removal_counts(sample: Sample) -> tuple[int, int]:
    """(s, k): how often a unit of the pool left and how often one stayed, before the last failure.

    The likelihood of p is p^s (1 - p)^k.
    """
    left, stayed = counts(Batch.of(require_sample(sample), None))
    return int(left[0]), int(stayed[0])
