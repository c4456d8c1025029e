"""Progressive Type-II censoring with random removals."""

from censkit.errors import CenskitError, ConvergenceError, NoEstimateError
from censkit.samples.removals import BinomialRemovals, FixedRemovals, UniformRemovals
from censkit.samples.sample import Sample

__all__ = [
    "BinomialRemovals",
    "CenskitError",
    "ConvergenceError",
    "FixedRemovals",
    "NoEstimateError",
    "Sample",
    "UniformRemovals",
]
