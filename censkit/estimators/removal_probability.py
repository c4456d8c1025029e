"""Estimating p under binomial removals, where the likelihood is p^s (1 - p)^k."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import xlog1py, xlogy

from censkit.errors import CenskitError, NoEstimateError
from censkit.estimators.estimates import Estimates
from censkit.numerics.functions import total
from censkit.numerics.jet import Array
from censkit.samples.batch import Batch
from censkit.samples.removals import BinomialRemovals, removal_counts
from censkit.search.refusals import Refusals


@dataclass(frozen=True, eq=False)
class RemovalEstimation:
    """What `Estimation` is for a lifetime model."""

    model: BinomialRemovals
    batch: Batch

    def __post_init__(self) -> None:
        if self.model.p is not None:
            raise CenskitError(
                f"{self.model!r} gives p, so there is nothing to estimate. Use BinomialRemovals()."
            )

    def by(self, method: str, em_budget: int = 0) -> Estimates:
        if method == "mps":
            raise NoEstimateError(
                'Removal counts are whole numbers and have no spacings. Use method="mle".'
            )
        estimates = estimate_p(self.batch)
        estimates.method = method
        estimates.history = [(estimates.reached, estimates.loglik)] if method == "em" else []
        text = "The MLE of p has a closed form and no missing data, so this method gives just that."
        estimates.notes.append((np.array([method != "mle"]), text))
        return estimates


def counts(batch: Batch) -> tuple[np.ndarray, np.ndarray]:
    """(s, k), over the draws that were made: a removal that a rule forced says nothing of p."""
    design, late = batch.design, batch.censored_times
    if design and design.inspections:
        return _at_inspections(batch, np.array(design.inspections))
    if not batch.is_plain:
        raise CenskitError(
            "Binomial removals happen at failures whose times are known, or at common inspections, "
            "so p has no meaning for this sample. For inspections, use Sample.from_inspections."
        )
    if late is not None and not (design and (late == design.limits.deadline).all()):
        raise CenskitError(
            "Binomial removals happen only at failures, and this sample has units censored "
            "between failures, so p has no meaning for it. If a deadline ended the test, give the "
            "sample its stopping rule."
        )
    if not design or not (design.stopping or design.group_size > 1):
        return removal_counts(batch.removals)
    drawn = batch.times <= design.limits.last_removal
    drawn[:, -1] &= late is not None  # a failure that ends the test takes all the rest
    removed = ((batch.removals + 1) // design.group_size - 1) * drawn
    return removed.sum(axis=1), ((design.n - design.m - removed.cumsum(axis=1)) * drawn).sum(axis=1)


def _at_inspections(batch: Batch, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A unit that failed or left at inspection j + 1 stayed through j draws."""
    assert batch.intervals is not None
    _, found_at, failed = np.moveaxis(batch.intervals, -1, 0)
    left_at, left = batch.exit_times, batch.exit_counts
    kept = total(times.searchsorted(left_at), left) + total(times.searchsorted(found_at), failed)
    return ((left_at < times[-1]) * left).sum(axis=1).astype(int), kept.astype(int)


def why_no_draws(batch: Batch) -> str:
    timed = batch.design and (batch.design.stopping or batch.design.inspections)
    return " before time ran out" if timed else " (n = m, or m = 1)"


def removal_loglik(p: Array, removed: np.ndarray, kept: np.ndarray) -> Array:
    return xlogy(removed, p) + xlog1py(kept, -p)


def estimate_p(batch: Batch) -> Estimates:
    """s / (s + k): the share of its chances on which a unit of the pool left."""
    removed, kept = counts(batch)
    p, refusals = removed / (removed + kept), Refusals(len(batch))
    refusals.refuse(
        removed + kept == 0,
        f"No removal was ever drawn at random{why_no_draws(batch)}, so the sample holds no "
        "information on p. Run a test with spare units and at least two failures.",
    )
    inside = (removed > 0) & (kept > 0)
    log_variance = np.where(inside, (1 - p) / removed, np.nan)[:, None, None]
    text = (
        "The estimate is at the end of its range and has no standard "
        "error. Use the profile interval."
    )
    return Estimates(
        names=("p",),
        positive=np.array([True]),
        reached=p[:, None],
        log_covariance=log_variance,
        loglik=removal_loglik(p, removed, kept),
        refusals=refusals,
        notes=[(~inside, text)],
    )
