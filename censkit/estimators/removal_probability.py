"""Estimating p under binomial removals, where the likelihood is p^s (1 - p)^k."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import xlog1py, xlogy

from censkit.errors import CenskitError, NoEstimateError
from censkit.estimators.estimates import Estimates
from censkit.numerics.jet import Array
from censkit.samples.batch import Batch
from censkit.samples.removals import BinomialRemovals, removal_counts
from censkit.search.refusals import Refusals


def require_unknown_p(rule: BinomialRemovals) -> None:
    if rule.p is not None:
        raise CenskitError(
            f"{rule!r} gives p, so there is nothing to estimate. Use BinomialRemovals()."
        )


@dataclass(frozen=True, eq=False)
class RemovalEstimation:
    """What `Estimation` is for a lifetime model."""

    model: BinomialRemovals
    batch: Batch

    def __post_init__(self) -> None:
        require_unknown_p(self.model)

    def by(self, method: str, em_budget: int = 0) -> Estimates:
        if method == "mps":
            raise NoEstimateError(
                'Removal counts are whole numbers and have no spacings. Use method="mle".'
            )
        estimates = estimate_p(self.batch)
        estimates.history = [(estimates.reached, estimates.loglik)] if method == "em" else []
        text = "The MLE of p has a closed form and no missing data, so this method gives just that."
        estimates.notes.append((np.array([method != "mle"]), text))
        return estimates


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
