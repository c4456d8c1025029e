"""Find the highest point of a surface: climb from a rough start, and look further if in doubt."""

from __future__ import annotations

import numpy as np

from censkit.estimators.starts import FEW_FAILURES, rough_start, scanned_axes, scanned_starts
from censkit.estimators.surface import Surface
from censkit.numerics.newton import Climb, invert, largest, maximise

_VAGUE = 1.5  # a standard error in a coordinate past which a second peak becomes plausible
_FAR = 3.0  # a climb this long may have passed one


def search(
    surface: Surface, skip: np.ndarray | bool = False, local: np.ndarray | bool = False
) -> tuple[Climb, np.ndarray]:
    """The best climb of each sample, and where it started.

    No extra effort goes to the samples in `skip`. For those in `local`, any true peak beats a
    climb that runs off, however high that one gets.
    """
    start = rough_start(surface)
    best = maximise(surface, start)
    doubtful = np.flatnonzero(_in_doubt(surface, best, start) & ~np.asarray(skip))
    local = np.broadcast_to(local, len(start))
    for rows in np.array_split(doubtful, -(-len(doubtful) // 200)) if len(doubtful) else []:
        starts, owners = scanned_starts(surface.take(rows), start[rows])
        owners, axes = rows[owners], scanned_axes(surface)
        climbed = best.peak[owners] & (largest(abs(starts - best.point[owners])[:, axes]) < 0.2)
        starts, owners = starts[~climbed], owners[~climbed]
        if not len(owners):
            continue
        rivals = maximise(surface.take(owners), starts)
        merit = _merit(rivals, local[owners])
        wins = np.flatnonzero(merit > _merit(best.take(owners), local[owners]) + 1e-9)
        wins = wins[np.argsort(-merit[wins], kind="stable")]
        wins = wins[np.unique(owners[wins], return_index=True)[1]]
        best.put(owners[wins], rivals.take(wins))
        start[owners[wins]] = starts[wins]
    _unmask_ridges(surface, best)
    return best, start


def _unmask_ridges(surface: Surface, climb: Climb) -> None:
    """Just beside a level, curved ridge the surface bends as if to a very blunt peak."""
    rows = np.flatnonzero(climb.peak & (_largest_variance(climb.hessian) > 1e3))
    if len(rows):
        again = _largest_variance(surface.take(rows).derivatives(climb.point[rows]).hessian)
        ridge = rows[~(abs(again / _largest_variance(climb.hessian[rows]) - 1) < 0.5)]
        climb.peak[ridge], climb.level[ridge] = False, True


def _largest_variance(hessian: np.ndarray) -> np.ndarray:
    return largest(np.einsum("rii->ri", invert(-hessian)[0]))


def _in_doubt(surface: Surface, climb: Climb, start: np.ndarray) -> np.ndarray:
    axes = len(scanned_axes(surface))
    if not axes:
        return np.zeros_like(climb.peak)
    if surface.model._single_peak:
        return ~climb.peak
    if axes == 1 or surface.batch.m < FEW_FAILURES:
        return np.ones_like(climb.peak)
    return (
        ~climb.peak
        | (_largest_variance(climb.hessian) > _VAGUE**2)
        | (largest(abs(climb.point - start)) > _FAR)
    )


def _merit(climb: Climb, local: np.ndarray) -> np.ndarray:
    # A peak wins a near tie with an unfinished climb, which is probably on its way there.
    unfinished = np.where(local, np.minimum(climb.value, 0) - 1e15, climb.value - 1e-7)
    return np.where(climb.peak, climb.value, unfinished)
