"""Estimating p under binomial removals, where the likelihood is p^s (1 - p)^k."""

from __future__ import annotations

import numpy as np
from scipy.special import expit, logit, xlog1py, xlogy

from censkit.errors import CenskitError, NoEstimateError
from censkit.estimators.estimates import Estimates
from censkit.estimators.intervals import Limits, distance_to, normal_quantile
from censkit.numerics.jet import Array
from censkit.samples.batch import Batch
from censkit.samples.removals import BinomialRemovals, removal_counts
from censkit.search.refusals import Refusals


def require_unknown_p(rule: BinomialRemovals) -> None:
    if rule.p is not None:
        raise CenskitError(
            f"{rule!r} gives p, so there is nothing to estimate. Use BinomialRemovals()."
        )


def counts(batch: Batch) -> tuple[np.ndarray, np.ndarray]:
    if batch.censored_times is not None:
        raise CenskitError(
            "Binomial removals happen only at failures, and this sample has units censored "
            "between failures, so p has no meaning for it."
        )
    return removal_counts(batch.removals)


def removal_loglik(p: Array, removed: np.ndarray, kept: np.ndarray) -> Array:
    return xlogy(removed, p) + xlog1py(kept, -p)


def estimate_p(batch: Batch) -> Estimates:
    """s / (s + k): the share of its chances on which a unit of the pool left."""
    removed, kept = counts(batch)
    p, refusals = removed / (removed + kept), Refusals(len(batch))
    refusals.refuse(
        removed + kept == 0,
        NoEstimateError(
            "No removal was ever drawn at random (n = m, or m = 1), so the sample holds no "
            "information on p. Run a test with spare units and at least two failures."
        ),
    )
    inside = (removed > 0) & (kept > 0)
    log_variance = np.where(inside, (1 - p) / removed, np.nan)
    text = (
        "The estimate is at the end of its range and has no standard "
        "error. Use the profile interval."
    )
    return Estimates(
        ("p",),
        np.array([True]),
        p[:, None],
        log_variance[:, None, None],
        removal_loglik(p, removed, kept),
        refusals,
        [(~inside, text)],
    )


def limits_for_p(batch: Batch, estimates: Estimates, level: float, method: str) -> Limits:
    """As for any parameter, but "log" takes the log of the odds, to stay within 0 and 1."""
    (removed, kept), z, p = counts(batch), normal_quantile(level), estimates.values[:, 0]
    way = np.array([[-1.0], [1.0]])
    if method == "wald":
        limits = p + way * z * estimates.standard_errors[:, 0]
        return limits[0, :, None], limits[1, :, None]
    reach = z * np.sqrt(1 / removed + 1 / kept) + 0 * way
    if method == "profile":

        def root_deviance(distance: np.ndarray) -> np.ndarray:
            height = removal_loglik(expit(logit(p) + way * distance), removed, kept)
            value = np.sqrt(2 * np.maximum(estimates.loglik - height, 0))
            return np.where(removed * kept > 0, value, z)

        reach = distance_to(root_deviance, z, reach)
    limits = expit(logit(p) + way * reach)
    # At an end of the range the log odds are infinite, and the profile has a closed form.
    far = np.exp(-z * z / (2 * (removed + kept)))
    limits = np.where(p == 0, [0 * far, 1 - far], np.where(p == 1, [far, 0 * far + 1], limits))
    return limits[0, :, None], limits[1, :, None]
