"""Wald intervals, which put a parabola in place of the log-likelihood, and the delta method."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from censkit.estimators.estimates import Estimates
from censkit.irregularities.support import support_of
from censkit.models.family import moved
from censkit.models.model import Model
from censkit.samples.batch import Batch


def wald_limits(estimates: Estimates, batch: Batch, z: float, in_logs: bool) -> np.ndarray:
    """(2, samples, k). NaN where normal theory does not hold."""
    reach, values = z * np.array([-estimates.log_errors, estimates.log_errors]), estimates.values
    support = support_of(estimates.maximum.model)
    if edge := support.edge():
        column = estimates.names.index(edge.name)
        reach[:, estimates.maximum.irregular, column] = np.nan
    if not in_logs:
        return values + estimates.slopes * reach
    limits = np.where(estimates.positive, values * np.exp(reach), values + reach)
    if edge:  # values that the data rule out do not belong in it
        allowed = support.bounds(edge.name, batch.first_time, batch.last_time)
        limits[..., column] = np.clip(limits[..., column], *allowed)
    return limits


def delta_limits(
    quantity: Callable[[Model], np.ndarray], estimates: Estimates, z: float
) -> tuple[np.ndarray, np.ndarray]:
    """For a positive quantity, on the log scale."""
    model, k = estimates.maximum.fitted, len(estimates.names)
    root = np.linalg.cholesky(estimates.log_covariance[0])

    def at(errors: np.ndarray) -> np.ndarray:
        """The quantity with the parameters moved by (points, k) independent standard errors."""
        return quantity(moved(model, estimates.names, (root @ errors.T)[..., None]))

    value, step = at(np.zeros((1, k)))[0], 1e-4
    slopes = np.log(at(step * np.eye(k)) / at(-step * np.eye(k))) / (2 * step)
    reach = z * np.sqrt((slopes**2).sum(axis=0))
    # Where the quantity is 0 or infinite somewhere in the confidence region, as mean life is under
    # a heavy tail, no slope at the estimate can show it. So look around the region's rim too.
    directions = np.random.default_rng(0).standard_normal((400 * (k - 1) + 8, k))
    directions = np.concatenate([directions, -directions])
    rim = at(z * directions / np.linalg.norm(directions, axis=1, keepdims=True))
    degenerate = ~np.isfinite(reach) | np.isinf(rim).any(axis=0)
    return (
        np.where(degenerate, np.fmin(rim.min(axis=0), value), value * np.exp(-reach)),
        np.where(degenerate, np.fmax(rim.max(axis=0), value), value * np.exp(reach)),
    )
