"""Confidence limits for a batch. Both results of each function have shape (samples, k)."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from censkit.estimators.estimates import Estimates
from censkit.estimators.methods import Estimation
from censkit.irregularities.support import support_of
from censkit.numerics.functions import to_interval
from censkit.numerics.newton import invert, maximise
from censkit.search.maximum import Candidate
from censkit.search.objective import Objective
from censkit.search.starts import rough_start, with_best_multiplier

Limits = tuple[np.ndarray, np.ndarray]

_FAR = 200.0  # a profile that has not dropped this far out, in logs, never will


def normal_quantile(level: float) -> float:
    return float(ndtri((1 + level) / 2))


def confidence_limits(
    estimation: Estimation, estimates: Estimates, level: float, method: str
) -> Limits:
    """NaN where the method's theory does not hold."""
    if method == "profile":
        pairs = [profile_limits(estimation, name, level) for name in estimates.names]
        low, high = np.transpose(pairs, (1, 2, 0)) + 0 * estimates.values
        return low, high
    reach, values = normal_quantile(level) * estimates.log_errors, estimates.values
    if edge := support_of(estimation.model).edge():
        reach[estimates.maximum.irregular, estimates.names.index(edge.name)] = np.nan
    if method == "wald":
        return values - estimates.slopes * reach, values + estimates.slopes * reach
    low, high = (
        np.where(estimates.positive, values * np.exp(way), values + way) for way in (-reach, reach)
    )
    if edge:  # values that the data rule out do not belong in it
        column, batch = estimates.names.index(edge.name), estimation.batch
        allowed = support_of(estimation.model).bounds(edge.name, batch.times[:, 0], batch.last_time)
        low[:, column], high[:, column] = np.clip([low[:, column], high[:, column]], *allowed)
    return low, high


def profile_limits(estimation: Estimation, name: str, level: float) -> Limits:
    """Where the likelihood, maximised over the other parameters, has dropped by χ²/2."""
    maximum, edge = estimation.mle.maximum, support_of(estimation.model).edge()
    usable = maximum.refusals.ok
    if edge and (edge.side == "upper" or edge.name == name):
        usable = usable & ~maximum.irregular
    limits = np.full((2, len(usable)), np.nan)
    for candidate in maximum.candidates:
        rows = np.flatnonzero(usable & candidate.chosen)
        names = candidate.objective.names
        smooth = len(names) + bool(candidate.objective.pinned) == len(estimation.model.free)
        if len(rows) and smooth and name in names:
            limits[:, rows] = _profile_both_ways(candidate, rows, name, normal_quantile(level))
    return limits[0], limits[1]


def _profile_both_ways(candidate: Candidate, rows: np.ndarray, name: str, z: float) -> np.ndarray:
    rows, way = np.tile(rows, 2), np.repeat([-1.0, 1.0], len(rows))
    top = candidate.objective.take(rows)
    objective = top.led_by(name)
    peak = objective.coordinates(top.model_at(candidate.result.point[rows]).known)
    covariance = invert(-objective.derivatives(peak).hessian)[0]
    low, high = objective.bounds(name)
    # The other coordinates' last best values, per unit of distance: the next climb starts there.
    drift = covariance[:, 0, 1:] / covariance[:, 0, :1] * way[:, None]

    def root_deviance(distance: np.ndarray) -> np.ndarray:
        value = to_interval(peak[:, :1] + (way * distance)[:, None], low, high)
        guess = peak[:, 1:] + drift * distance[:, None]
        height, point = profile_height(objective.holding({name: value}), guess)
        drift[:] = (point - peak[:, 1:]) / distance[:, None]
        return np.sqrt(2 * np.maximum(candidate.result.value[rows] - height, 0))

    distance = distance_to(root_deviance, z, z * np.sqrt(covariance[:, 0, 0]))
    ends = to_interval(peak[:, :1] + (way * distance)[:, None], low, high)
    ends = np.where(np.isinf(distance)[:, None], np.where(way[:, None] > 0, high, low), ends)
    return ends.reshape(2, -1)


def profile_height(held: Objective, guess: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The highest value over the parameters that are not held, and where it is."""
    if not held.names:
        return held.values(guess[None])[0], guess
    climb = maximise(held, better_start(held, guess))
    return climb.value, climb.point


def better_start(objective: Objective, guess: np.ndarray) -> np.ndarray:
    """A guess from elsewhere can be far off, so take a fresh start where that is higher."""
    starts = np.array([guess, with_best_multiplier(objective, guess), rough_start(objective)])
    return starts[objective.values(starts).argmax(axis=0), np.arange(len(guess))]


def distance_to(
    function: Callable[[np.ndarray], np.ndarray], z: float, guess: np.ndarray
) -> np.ndarray:
    """Where a function that rises from 0 at 0 reaches z: secant steps, kept inside a bracket."""
    inside, outside = np.zeros_like(guess), np.full_like(guess, np.inf)
    last, last_value, distance = inside, inside, np.fmin(guess, 2.0)
    for _ in range(80):
        value = function(distance)
        short = value < z
        inside, outside = np.where(short, distance, inside), np.where(short, outside, distance)
        done = (abs(value - z) < 1e-7) | (inside >= _FAR) | (outside - inside < 1e-10 * distance)
        if done.all():
            break
        secant = distance + (z - value) * (distance - last) / (value - last_value)
        ceiling = np.minimum(outside, np.minimum(4 * distance, _FAR))
        fallback = np.where(np.isinf(outside), ceiling, (inside + outside) / 2)
        last, last_value = distance, value
        step = np.where((secant > inside) & (secant < ceiling), secant, fallback)
        distance = np.where(done, distance, step)
    return np.where(inside >= _FAR, np.inf, np.where(done, distance, np.nan))
