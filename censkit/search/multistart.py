"""Find an objective's highest point: climb from a rough start, and look further if in doubt."""

from __future__ import annotations

import numpy as np

from censkit.models.forms import is_built_in
from censkit.numerics.newton import NewtonResult, invert, largest, maximise
from censkit.search.maximum import Candidate
from censkit.search.objective import Objective
from censkit.search.starts import FEW_FAILURES, rough_start, scanned_axes, scanned_starts
from censkit.shortcuts import shortcuts_of

_VAGUE = 1.5  # a standard error in a coordinate past which a second peak becomes plausible
_FAR = 3.0  # a climb this long may have passed one


def search(
    objective: Objective, skip: np.ndarray | bool = False, local: np.ndarray | bool = False
) -> Candidate:
    """The best climb of each sample, and where it started: NaN if a shortcut showed the way.

    No extra effort goes to the samples in `skip`. For those in `local`, any true peak beats a
    climb that runs off, however high that one gets.
    """
    batch, near = objective.batch, None
    everyone = np.ones(len(batch), dtype=bool)
    if not objective.names:
        nowhere = np.empty((len(batch), 0))
        height = objective.values(nowhere[None])[0]
        return Candidate(objective, NewtonResult.at(height), nowhere, everyone)
    if objective.criterion.is_likelihood and objective.prior is None:
        near = shortcuts_of(objective.model, batch).near_maximum(batch)
    if near is None:
        return Candidate(objective, *multistart(objective, skip, local), everyone)
    start = np.log(np.concatenate([near[name] for name in objective.names], axis=1))
    best = maximise(objective, start)
    start[:] = np.nan
    if not best.peak.all() and len(rows := np.flatnonzero(~best.peak & ~best.level)):
        flags = (np.broadcast_to(flag, len(start))[rows] for flag in (skip, local))
        others, start[rows] = multistart(objective.take(rows), *flags)
        best.put(rows, others)
    return Candidate(objective, best, start, everyone)


def multistart(
    objective: Objective, skip: np.ndarray | bool = False, local: np.ndarray | bool = False
) -> tuple[NewtonResult, np.ndarray]:
    start = rough_start(objective)
    best = maximise(objective, start)
    doubtful = np.flatnonzero(_in_doubt(objective, best, start) & ~np.asarray(skip))
    local, highest = np.broadcast_to(local, len(start)), best.value.copy()
    known = is_built_in(objective.model)
    for rows in np.array_split(doubtful, -(-len(doubtful) // 200)) if len(doubtful) else []:
        starts, owners = scanned_starts(objective.take(rows), start[rows])
        owners, axes = rows[owners], scanned_axes(objective)
        climbed = best.peak[owners] & (largest(abs(starts - best.point[owners])[:, axes]) < 0.2)
        starts, owners = starts[~climbed], owners[~climbed]
        if not len(owners):
            continue
        rivals = maximise(objective.take(owners), starts)
        merit = _merit(rivals, local[owners], known)
        np.fmax.at(highest, owners, rivals.value)
        wins = np.flatnonzero(merit > _merit(best.take(owners), local[owners], known) + 1e-9)
        wins = wins[np.argsort(-merit[wins], kind="stable")]
        wins = wins[np.unique(owners[wins], return_index=True)[1]]
        best.put(owners[wins], rivals.take(wins))
        start[owners[wins]] = starts[wins]
    _unmask_ridges(objective, best)
    best.local = best.peak & ~local & (highest > best.value + 1e-6)
    return best, start


def _unmask_ridges(objective: Objective, climb: NewtonResult) -> None:
    """Just beside a level, curved ridge the objective bends as if to a very blunt peak."""
    rows = np.flatnonzero(climb.peak & (_largest_variance(climb.hessian) > 1e3))
    if len(rows):
        again = _largest_variance(objective.take(rows).derivatives(climb.point[rows]).hessian)
        ridge = rows[~(abs(again / _largest_variance(climb.hessian[rows]) - 1) < 0.5)]
        climb.peak[ridge], climb.level[ridge] = False, True


def _largest_variance(hessian: np.ndarray) -> np.ndarray:
    return largest(np.einsum("rii->ri", invert(-hessian)[0]))


def _in_doubt(objective: Objective, climb: NewtonResult, start: np.ndarray) -> np.ndarray:
    axes = len(scanned_axes(objective))
    if not axes:
        return np.zeros_like(climb.peak)
    if shortcuts_of(objective.model, objective.batch).single_peak():
        return ~climb.peak
    if axes == 1 or objective.batch.failures[0] < FEW_FAILURES:
        return np.ones_like(climb.peak)
    vague = _largest_variance(climb.hessian) > _VAGUE**2
    return ~climb.peak | vague | (largest(abs(climb.point - start)) > _FAR)


def _merit(climb: NewtonResult, local: np.ndarray, known: bool) -> np.ndarray:
    # Of a user's model, nobody has said where it is unbounded. A climb that stays steep shows it.
    local = local | (~climb.level & (not known))
    # A peak wins a near tie with an unfinished climb, which is probably on its way there.
    unfinished = np.where(local, np.minimum(climb.value, 0) - 1e15, climb.value - 1e-7)
    return np.where(climb.peak, climb.value, unfinished)
