"""Progressive Type-II censoring with random removals."""

from censkit.errors import CenskitError, ConvergenceError, NoEstimateError
from censkit.files.problems import AmbiguousError, ReadError
from censkit.files.reading import read
from censkit.files.saved import save, to_csv
from censkit.files.schemes import parse_scheme
from censkit.samples.removals import BinomialRemovals, FixedRemovals, UniformRemovals
from censkit.samples.sample import Sample

__all__ = [
    "AmbiguousError",
    "BinomialRemovals",
    "CenskitError",
    "ConvergenceError",
    "FixedRemovals",
    "NoEstimateError",
    "ReadError",
    "Sample",
    "UniformRemovals",
    "parse_scheme",
    "read",
    "save",
    "to_csv",
]
