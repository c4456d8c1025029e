"""The delta method for a positive quantity, on the log scale."""

from __future__ import annotations

import numpy as np

from censkit.estimators.estimates import Estimates
from censkit.estimators.intervals import normal_quantile
from censkit.models.family import with_values
from censkit.models.model import Model
from censkit.results.quantities import Quantity


def delta_limits(
    quantity: Quantity, model: Model, estimates: Estimates, n: int, level: float
) -> tuple[np.ndarray, np.ndarray]:
    z, k = normal_quantile(level), len(estimates.names)
    root = np.linalg.cholesky(estimates.log_covariance[0])

    def moved(errors: np.ndarray) -> np.ndarray:
        """The quantity with the parameters moved by (points, k) independent standard errors."""
        step, centre = errors @ root.T, estimates.reached[0]
        values = np.where(estimates.positive, centre * np.exp(step), centre + step)
        return quantity.of(
            with_values(model, dict(zip(estimates.names, values.T[..., None], strict=True))), n
        )

    value, step = moved(np.zeros((1, k)))[0], 1e-4
    slopes = np.log(moved(step * np.eye(k)) / moved(-step * np.eye(k))) / (2 * step)
    reach = z * np.sqrt((slopes**2).sum(axis=0))
    # Where the quantity is 0 or infinite somewhere in the confidence region, as mean life is under
    # a heavy tail, no slope at the estimate can show it. So look around the region's rim too.
    directions = np.random.default_rng(0).standard_normal((400 * (k - 1) + 8, k))
    directions = np.concatenate([directions, -directions])
    rim = moved(z * directions / np.linalg.norm(directions, axis=1, keepdims=True))
    degenerate = ~np.isfinite(reach) | np.isinf(rim).any(axis=0)
    return (
        np.where(degenerate, np.fmin(rim.min(axis=0), value), value * np.exp(-reach)),
        np.where(degenerate, np.fmax(rim.max(axis=0), value), value * np.exp(reach)),
    )
