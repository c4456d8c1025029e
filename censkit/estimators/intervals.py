"""Confidence limits for a batch. Both results of each function have shape (samples, k)."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from censkit.estimators.estimates import Estimates
from censkit.estimators.maximum import Solution
from censkit.estimators.problem import Problem
from censkit.estimators.regularity import irregular
from censkit.estimators.starts import rough_start, with_best_multiplier
from censkit.estimators.surface import Surface
from censkit.numerics.functions import to_interval
from censkit.numerics.newton import invert, maximise

Limits = tuple[np.ndarray, np.ndarray]

_FAR = 200.0  # a profile that has not dropped this far out, in logs, never will


def normal_quantile(level: float) -> float:
    return float(ndtri((1 + level) / 2))


def confidence_limits(problem: Problem, estimates: Estimates, level: float, method: str) -> Limits:
    """NaN where the method's theory does not hold."""
    if method == "profile":
        pairs = [profile_limits(problem, name, level) for name in estimates.names]
        low, high = np.transpose(pairs, (1, 2, 0)) + 0 * estimates.values
        return low, high
    reach, values = normal_quantile(level) * estimates.log_errors, estimates.values
    if edge := problem.model._edge():
        reach[irregular(problem.model, estimates), estimates.names.index(edge.name)] = np.nan
    if method == "wald":
        return values - estimates.slopes * reach, values + estimates.slopes * reach
    low, high = (
        np.where(estimates.positive, values * np.exp(way), values + way) for way in (-reach, reach)
    )
    if edge:  # values that the data rule out do not belong in it
        column, batch = estimates.names.index(edge.name), problem.batch
        allowed = problem.model._bounds(edge.name, batch.times[:, 0], batch.last_time)
        low[:, column], high[:, column] = np.clip([low[:, column], high[:, column]], *allowed)
    return low, high


def profile_limits(problem: Problem, name: str, level: float) -> Limits:
    """Where the likelihood, maximised over the other parameters, has dropped by χ²/2."""
    maximum, edge = problem.maximum, problem.model._edge()
    usable = maximum.estimates.verdicts.ok
    if problem.model.has_outliers and problem.model.free != ("shape",):
        usable = usable & False
    elif edge and (edge.side == "upper" or edge.name == name):
        usable = usable & ~irregular(problem.model, maximum.estimates)
    limits = np.full((2, len(usable)), np.nan)
    for solution in maximum.solutions:
        rows = np.flatnonzero(usable & solution.chosen)
        if len(rows) and name in solution.surface.names:
            limits[:, rows] = _profile_both_ways(solution, rows, name, normal_quantile(level))
    return limits[0], limits[1]


def _profile_both_ways(solution: Solution, rows: np.ndarray, name: str, z: float) -> np.ndarray:
    rows, way = np.tile(rows, 2), np.repeat([-1.0, 1.0], len(rows))
    top = solution.surface.take(rows)
    surface = top.led_by(name)
    peak = surface.coordinates(top.model_at(solution.climb.point[rows]).known)
    covariance = invert(-surface.derivatives(peak).hessian)[0]
    low, high = surface.bounds(name)
    # The other coordinates' last best values, per unit of distance: the next climb starts there.
    drift = covariance[:, 0, 1:] / covariance[:, 0, :1] * way[:, None]

    def root_deviance(distance: np.ndarray) -> np.ndarray:
        value = to_interval(peak[:, :1] + (way * distance)[:, None], low, high)
        guess = peak[:, 1:] + drift * distance[:, None]
        height, point = profile_height(surface.holding({name: value}), guess)
        drift[:] = (point - peak[:, 1:]) / distance[:, None]
        return np.sqrt(2 * np.maximum(solution.climb.value[rows] - height, 0))

    distance = distance_to(root_deviance, z, z * np.sqrt(covariance[:, 0, 0]))
    ends = to_interval(peak[:, :1] + (way * distance)[:, None], low, high)
    ends = np.where(np.isinf(distance)[:, None], np.where(way[:, None] > 0, high, low), ends)
    return ends.reshape(2, -1)


def profile_height(held: Surface, guess: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The highest value over the parameters that are not held, and where it is."""
    if not held.names:
        return held.values(guess[None])[0], guess
    climb = maximise(held, better_start(held, guess))
    return climb.value, climb.point


def better_start(surface: Surface, guess: np.ndarray) -> np.ndarray:
    """A guess from elsewhere can be far off, so take a fresh start where that is higher."""
    starts = np.array([guess, with_best_multiplier(surface, guess), rough_start(surface)])
    return starts[surface.values(starts).argmax(axis=0), np.arange(len(guess))]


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
