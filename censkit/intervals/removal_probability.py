"""Intervals for the removal probability p. Its counts are whole numbers, so it has no pivot."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from censkit.errors import NoEstimateError
from censkit.estimators.estimates import Estimates
from censkit.estimators.mle import maximum_likelihood
from censkit.estimators.removal_probability import (
    RemovalEstimation,
    counts,
    estimate_p,
    removal_loglik,
)
from censkit.intervals import bootstrap
from censkit.intervals.choice import KINDS, Interval, Repeats
from censkit.intervals.profile import distance_to
from censkit.models.exponential import Exponential
from censkit.numerics.functions import normal_quantile
from censkit.numerics.jet import Array
from censkit.samples.batch import Batch
from censkit.samples.removals import BinomialRemovals
from censkit.samples.sample import Sample


@dataclass
class IntervalsForP:
    """What `Intervals` is for a lifetime model."""

    sample: Sample
    estimation: RemovalEstimation

    def of_parameter(
        self, name: str, level: float, kind: str | None, found: Estimates, how: Repeats
    ) -> Interval:
        kind, z, p = kind or "profile", normal_quantile(level), found.reached[0, 0]
        if kind == "exact":
            raise NoEstimateError(
                "There is no pivot for p, whose data are counts. Leave the method out."
            )
        if kind in ("calibrated", "bootstrap"):
            removed, kept = np.hstack([counts(batch) for batch in self._resamples(found, how)])
            again = removed / (removed + kept)
            drop = removal_loglik(again, removed, kept) - removal_loglik(p, removed, kept)
            signed = np.sign(again - p) * np.sqrt(2 * abs(drop))
            roots = bootstrap.percentiles(signed[removed + kept > 0], level)
            z = np.maximum(abs(roots[::-1, None]), z)  # whole numbers can leave too few values of r
        ends = limits_for_p(self.estimation.batch, found, z, kind)[:, 0, 0]
        if kind == "percentile":
            ends = bootstrap.percentiles(self.repeat(found, how).reached[name], level)
        if np.isnan(ends).any():
            raise NoEstimateError(
                f"A {KINDS[kind]} interval does not hold for p here, because the estimate is at "
                'the end of its range. Use method="profile", or a posterior.'
            )
        few = kind in ("wald", "percentile") and min(counts(self.estimation.batch)) < 30
        caution = f"With so few removals, a {KINDS[kind]} interval can cover the truth too rarely."
        return Interval(float(ends[0]), float(ends[1]), KINDS[kind], (caution,) * bool(few))

    def repeat(self, found: Estimates, how: Repeats) -> bootstrap.Bootstrap:
        note = bootstrap.design_to_repeat(self.sample, BinomialRemovals(found.reached[0, 0]))[1]
        fits = [estimate_p(batch) for batch in self._resamples(found, how)]
        return bootstrap.summarise(fits, note, *self.sample.warnings)

    def _resamples(self, found: Estimates, how: Repeats) -> list[Batch]:
        design = bootstrap.design_to_repeat(self.sample, BinomialRemovals(found.reached[0, 0]))[0]
        lifetimes = Exponential(1)  # without a clock they have no bearing on p
        if design.stopping or design.inspections:  # with one, the pace of the failures matters
            pace = maximum_likelihood(Exponential(), Batch.grouped(self.sample))
            lifetimes = Exponential(pace.reached[0, 0])
        return list(bootstrap.resamples(lifetimes, design, how.replications, how.rng))


def limits_for_p(batch: Batch, estimates: Estimates, z: Array, method: str) -> np.ndarray:
    """As for any parameter, but "log" takes the log of the odds, to stay within 0 and 1."""
    (removed, kept), p = counts(batch), estimates.values[:, 0]
    way = np.array([[-1.0], [1.0]])
    if method == "wald":
        return (p + way * z * estimates.standard_errors[:, 0])[..., None]
    reach = z * np.sqrt(1 / removed + 1 / kept) + 0 * way
    if method != "log":

        def root_deviance(distance: np.ndarray) -> np.ndarray:
            height = removal_loglik(expit(logit(p) + way * distance), removed, kept)
            value = np.sqrt(2 * np.maximum(estimates.loglik - height, 0))
            return np.where(removed * kept > 0, value, z)

        reach = distance_to(root_deviance, z, reach)
    limits = expit(logit(p) + way * reach)
    # At an end of the range the log odds are infinite, and the profile has a closed form.
    far = np.exp(-z * z / (2 * (removed + kept)))
    limits = np.where(p == 0, (way > 0) * (1 - far), np.where(p == 1, far ** (way < 0), limits))
    return limits[..., None]
