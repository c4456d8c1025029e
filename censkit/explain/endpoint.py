"""The power function's likelihood and spacings as its endpoint closes on the last time.

The endpoint is last × (1 + gap). The likelihood may turn upward only at a gap far too small to
add to 1 in floating point, so everything here is worked out from the gap's logarithm.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from censkit import arguments
from censkit.display import read_only
from censkit.errors import CenskitError, NoEstimateError
from censkit.numerics.functions import quietly
from censkit.samples.sample import Sample, require_sample

_TIED = 1e-10  # the closeness at which `log_spacings` calls two times tied


@dataclass(frozen=True, eq=False)
class EndpointProfile:
    """For each gap: the shape of greatest likelihood, and each criterion at its own best shape.

    `log_densities` has a row for each gap and a column for each failure, under `shape`.
    """

    endpoint: np.ndarray
    shape: np.ndarray
    loglik: np.ndarray
    log_spacings: np.ndarray
    log_densities: np.ndarray


@quietly
def endpoint_profile(sample: Sample, log10_gaps: ArrayLike) -> EndpointProfile:
    """The profile of `PowerFunction()` over endpoints of last time × (1 + 10 ** log10_gaps)."""
    sample = require_sample(sample)
    log_gap = np.log(10) * arguments.numeric_array("log10_gaps", log10_gaps).reshape(-1, 1)
    if not (np.isfinite(log_gap) & (log_gap <= 40 * np.log(10))).all():
        raise CenskitError("log10_gaps must be finite, and at most 40: -3 is a gap of 0.1%.")
    times = np.r_[sample.times, sample.censored_times]
    withdrawn, m, last = np.r_[sample.removals, sample.censored_counts], sample.m, times.max()
    if last == 0:
        raise NoEstimateError("Every time is 0, so the data say nothing about an endpoint.")

    # The cumulative hazard is shape × age, with age = -log(1 - time / endpoint).
    log_stretch = np.logaddexp(0, log_gap)
    share = times / last * np.exp(-log_stretch)
    log_room = np.logaddexp(np.log((last - times) / last), log_gap)
    age = np.where(share < 0.5, -np.log1p(-share), log_stretch - log_room)
    failed_age, lost = age[:, :m], age @ withdrawn
    log_endpoint = np.log(last) + log_stretch

    shape = m / (failed_age.sum(axis=1) + lost)
    log_densities = np.log(shape)[:, None] - log_endpoint - (shape[:, None] - 1) * failed_age
    loglik = log_densities.sum(axis=1) - shape * lost
    spacings = _best_spacings(sample.times, failed_age, lost, log_endpoint)
    columns = np.exp(log_endpoint[:, 0]), shape, loglik, spacings, log_densities
    return EndpointProfile(*map(read_only, columns))


def _best_spacings(
    times: np.ndarray, age: np.ndarray, lost: np.ndarray, log_endpoint: np.ndarray
) -> np.ndarray:
    """Maximise Σ log(1 - exp(-shape × step)) + ties × log(shape) - shape × exposure."""
    tied = np.diff(times, prepend=0) <= _TIED * times
    steps = np.diff(age, prepend=0, axis=1)[:, ~tied]
    exposure = age.sum(axis=1) - steps.sum(axis=1) + age[:, -1] + lost
    # Newton's method climbs from below without overshooting: shape × slope is convex and falling.
    shape = len(times) / (exposure + steps.sum(axis=1) / 2)
    for _ in range(50):
        u = shape[:, None] * steps
        share = u / np.expm1(u)
        excess = share.sum(axis=1) + tied.sum() - shape * exposure
        fall = exposure - (share * (1 - u - share)).sum(axis=1) / shape
        shape = shape + excess / fall
        if not (abs(excess) > 1e-9).any():
            break
    apart = np.log(-np.expm1(-shape[:, None] * steps)).sum(axis=1)
    together = (np.log(shape)[:, None] - log_endpoint + age[:, tied]).sum(axis=1)
    return np.asarray(apart + together - shape * exposure)
