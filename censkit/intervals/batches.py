"""Intervals for every sample of a study."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from censkit.errors import CenskitError
from censkit.estimators.estimates import Estimates
from censkit.estimators.methods import Estimation
from censkit.intervals.choice import Intervals, Repeats, default_kind
from censkit.intervals.exact import exact
from censkit.intervals.profile import profile_limits
from censkit.intervals.wald import wald_limits
from censkit.numerics.functions import normal_quantile
from censkit.numerics.newton import inverse
from censkit.samples.batch import Batch


def confidence_limits(
    estimation: Estimation, found: Estimates, level: float, kind: str | None
) -> np.ndarray:
    """(2, samples, k), as `Fit.interval` would give them. NaN where it would refuse."""
    model, batch, z = estimation.model, estimation.batch, normal_quantile(level)
    chosen, rows = kind or default_kind(model, batch), np.flatnonzero(found.refusals.ok)
    if chosen in ("wald", "log"):
        return wald_limits(found, batch, z, chosen == "log")
    limits = np.full((2, len(batch), len(found.names)), np.nan)
    if chosen == "profile":
        limits = np.stack([profile_limits(estimation.mle.maximum, n, z) for n in found.names], -1)
    elif chosen == "exact" and len(rows):
        ends = exact(model, batch.take(rows)).limits(level)
        limits[:, rows] = np.stack([ends[name] for name in found.names], axis=-1)
    # The rest simulate each sample's own repeats, so they go one at a time.
    for row in rows[np.isnan(limits[0, rows, 0])] if kind not in ("exact", "profile") else ():
        sample = batch.sample(row)
        one = Intervals(sample, Estimation(model, Batch.grouped(sample)))
        if found.method != "mps":  # the batch has found the MLE already, far more cheaply
            peak = estimation.mle.maximum.take(np.array([row]))
            vars(one.estimation)["mle"] = Estimates.at(peak, inverse(-peak.hessian))
        own = one.estimation.by("mle" if found.method == "em" else found.method)
        for column, name in enumerate(found.names):
            with suppress(CenskitError):
                limits[:, row, column] = one.of_parameter(name, level, kind, own, Repeats())[:2]
    return limits
