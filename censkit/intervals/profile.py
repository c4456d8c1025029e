"""Profile intervals: where the likelihood, maximised over the other parameters, has dropped."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from censkit.irregularities.degeneracy import degeneracy_of
from censkit.irregularities.support import support_of
from censkit.numerics.functions import to_interval
from censkit.numerics.newton import invert, maximise, maximise_roughly
from censkit.search.diagnosis import screen
from censkit.search.find import find_maximum
from censkit.search.maximum import Candidate, Maximum
from censkit.search.objective import Objective
from censkit.search.starts import better_start

_FAR = 200.0  # a profile that has not dropped this far out, in logs, never will


def profile_limits(maximum: Maximum, name: str, z: float) -> np.ndarray:
    """(2, samples): where the drop is z² / 2. NaN where the peak is not smooth in `name`."""
    edge, usable = support_of(maximum.model).edge(), maximum.refusals.ok
    if edge and (edge.side == "upper" or edge.name == name):
        usable = usable & ~maximum.irregular
    limits = np.full((2, len(usable)), np.nan)
    for one in maximum.candidates:
        rows, names = np.flatnonzero(usable & one.chosen), one.objective.names
        smooth = len(names) + bool(one.objective.pinned) == len(maximum.model.free)
        if len(rows) and smooth and name in names:
            way = np.repeat([-z, z], len(rows))
            limits[:, rows] = walk(one, np.tile(rows, 2), name, way)[0].reshape(2, -1)
    return limits


def walk(
    candidate: Candidate, rows: np.ndarray, name: str, roots: np.ndarray, rough: bool = False
) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Follow each row's profile until its signed root, ±√(2 × drop), equals that of `roots`.

    The results are the values of `name` there, and those of every parameter at the last point met.
    A `rough` walk is good to three digits, which is all that a simulated root has.
    """
    way, z, top = np.sign(roots), abs(roots), candidate.objective.take(rows)
    objective = top.led_by(name)
    peak = objective.coordinates(top.model_at(candidate.result.point[rows]).known)
    covariance = invert(-objective.derivatives(peak).hessian)[0]
    (low, high), summit, last = objective.bounds(name), candidate.result.value[rows], {}
    # The other coordinates' last best values, per unit of distance: the next climb starts there.
    drift = covariance[:, 0, 1:] / covariance[:, 0, :1] * way[:, None]

    def at(distance: np.ndarray) -> np.ndarray:
        return to_interval(peak[:, :1] + (way * distance)[:, None], low, high)

    def root_deviance(distance: np.ndarray) -> np.ndarray:
        held, guess = objective.holding({name: at(distance)}), drift * distance[:, None]
        height, point = profile_height(held, better_start(held, peak[:, 1:] + guess), rough)
        drift[:] = (point - peak[:, 1:]) / distance[:, None]
        last.update(held.model_at(point).known)
        return np.sqrt(2 * np.maximum(summit - height, 0))

    wald = z * np.sqrt(covariance[:, 0, 0])
    distance = distance_to(root_deviance, z, wald, 3e-3 if rough else 1e-7)
    for limit, _, ways in degeneracy_of(top.model).limits():
        # Far out toward a limit of the model, only its own height can say if the profile drops.
        toward = (way == ways.get(name, 0)) & ((distance > 5) | ~candidate.result.peak[rows])
        if toward.any():
            drop = summit - find_maximum(limit, top.batch, top.criterion).height
            distance[toward & screen(limit, top.batch).ok & (drop < z**2 / 2)] = np.inf
    far = np.where(way[:, None] > 0, high, low)
    return np.where(np.isinf(distance)[:, None], far, at(distance))[:, 0], last


def profile_height(
    held: Objective, start: np.ndarray, rough: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The highest value over the parameters that are not held, and where it is."""
    if not held.names:
        return held.values(start[None])[0], start
    climb = (maximise_roughly if rough else maximise)(held, start)
    return climb.value, climb.point


def distance_to(
    function: Callable[[np.ndarray], np.ndarray],
    z: np.ndarray | float,
    guess: np.ndarray,
    tolerance: float = 1e-7,
) -> np.ndarray:
    """Where a function that rises from 0 at 0 reaches z: secant steps, kept inside a bracket."""
    inside, outside = np.zeros_like(guess), np.full_like(guess, np.inf)
    last, last_value, distance = inside, inside, np.fmin(guess, 2.0)
    for _ in range(80):
        value = function(distance)
        short = value < z
        inside, outside = np.where(short, distance, inside), np.where(short, outside, distance)
        closed = outside - inside < tolerance * distance
        done = (abs(value - z) < tolerance) | (inside >= _FAR) | closed
        if done.all():
            break
        secant = distance + (z - value) * (distance - last) / (value - last_value)
        ceiling = np.minimum(outside, np.minimum(4 * distance, _FAR))
        fallback = np.where(np.isinf(outside), ceiling, (inside + outside) / 2)
        last, last_value = distance, value
        step = np.where((secant > inside) & (secant < ceiling), secant, fallback)
        distance = np.where(done, distance, step)
    return np.where(inside >= _FAR, np.inf, np.where(done, distance, np.nan))
