"""A maximum may lie where an end of the support meets the data, and not where the score is zero."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from censkit.irregularities.support import Edge, support_of
from censkit.models.forms import unstressed
from censkit.samples.batch import Batch, Notes
from censkit.search.maximum import Candidate, Maximum
from censkit.search.multistart import search
from censkit.search.objective import Objective
from censkit.search.starts import with_best_multiplier
from censkit.shortcuts import shortcuts_of

_CORNERS = 6  # the nearest to the data; the likelihood falls away beyond them


def inside_or_on_edge(
    objective: Objective, edge: Edge, skip: np.ndarray, local: np.ndarray
) -> tuple[list[Candidate], np.ndarray]:
    """The candidates, and the samples whose likelihood is infinite on the edge."""
    pinned, never = replace(objective, names=objective.names[:-1], pinned=edge), skip & False
    if edge.side == "lower":
        on_edge = search(pinned, skip)
        if shortcuts_of(objective.model, objective.batch).peaks_at_edge():
            return [on_edge], never
        inside, at_infinity = search(objective, skip, local), never
        on_edge.chosen = on_edge.result.value >= inside.result.value - 1e-7
    else:
        # A failure on an upper endpoint has infinite density if the shape is small enough.
        order = support_of(objective.model).order_at_end(objective.batch)
        inside, at_infinity = search(objective, skip, local | (order < 0)), order < 0
        if inside.result.peak.all() or not objective.batch.m:
            return [inside], at_infinity
        wanted = (order <= 0) & ~inside.result.peak
        batch = _up_to_the_end(objective.batch, at_infinity)
        on_edge = search(replace(pinned, batch=batch), skip | ~wanted)
        on_edge.chosen = wanted
    inside.chosen = ~on_edge.chosen
    return [inside, on_edge], at_infinity


def with_corners(candidates: list[Candidate], edge: Edge, skip: np.ndarray) -> list[Candidate]:
    """The likelihood of intervals has a corner wherever an end of the support passes one."""
    whole = candidates[0].objective
    batch, (low, high) = whole.batch, whole.bounds(edge.name)
    if batch.intervals is None or not whole.model.parameters[edge.name].is_endpoint:
        return candidates
    if edge.side == "lower":
        times = -np.hstack([batch.intervals[..., 0], batch.exit_times])
    else:
        times = batch.intervals[..., 1]
    times = np.where((abs(times) > low) & (abs(times) < high), times, np.inf)
    best = np.select([c.chosen for c in candidates], [c.result.value for c in candidates])
    corners: list[Candidate] = []
    while np.isfinite(times).any() and len(corners) < _CORNERS:
        nearest = times.min(axis=1, keepdims=True)
        times, there = np.where(times > nearest, times, np.inf), np.isfinite(nearest[:, 0])
        corner = search(whole.holding({edge.name: abs(nearest)}), skip | ~there)
        corner.chosen = there & (corner.result.value > best - 1e-9)
        best = np.where(corner.chosen, corner.result.value, best)
        for other in (*candidates, *corners):
            other.chosen = other.chosen & ~corner.chosen
        corners.append(corner)
    return [candidates[0], *corners, *candidates[1:]]


def _up_to_the_end(batch: Batch, drop_last: np.ndarray) -> Batch:
    """Leave out all that happened at the last failure time, or else move it just inside."""
    early = batch.times < batch.times[:, -1:]
    kept, inside = early | ~drop_last[:, None], np.where(drop_last, 0.5, 1 - 1e-12)[:, None]
    times, weights = np.where(early, batch.times, batch.times * inside), kept * batch.failure_counts
    removals, end = batch.removals * kept, batch.last_time
    return replace(batch, times=times, removals=removals, weights=weights, end=end, runs=None)


def describe(
    maximum: Maximum, objective: Objective, edge: Edge, at_infinity: np.ndarray
) -> np.ndarray:
    """Note where each maximum lies. Return the samples whose endpoint was put at an infinity."""
    last = maximum.candidates[-1]
    on_edge = last.chosen & (last.objective.pinned is not None)
    held = [one.chosen for one in maximum.candidates if _is_corner(one, edge)]
    text = f"The maximum lies at a corner, where the {edge.name} equals one of the recorded times."
    maximum.notes += [(np.any(held, axis=0), text)] * bool(held)
    heights = objective.criterion.evaluate(maximum.fitted, objective.batch)
    maximum.value = np.where(on_edge & at_infinity, np.nan, heights)
    which = "first" if edge.side == "lower" else "last"
    end = "endpoint" if edge.name == "endpoint" else "end of the support"
    unbounded = f"The likelihood is unbounded as the {end} falls to the last failure"
    maximum.notes[:0] = [
        (at_infinity & ~on_edge, f"{unbounded}. This is its best interior local maximum."),
        (
            at_infinity & on_edge,
            f"{unbounded}, and has no interior maximum. So the {end} is put at the last "
            "failure, the rest is fitted to the earlier ones, and there is no log-likelihood to "
            'report. Maximum product of spacings (method="mps") avoids this.',
        ),
        (
            on_edge & ~at_infinity,
            f"The likelihood keeps rising until the edge of the support meets the {which} failure.",
        ),
    ]
    return on_edge & at_infinity


def _is_corner(candidate: Candidate, edge: Edge) -> bool:
    return edge.name not in candidate.objective.names and candidate.objective.pinned is None


def limit_preferred(inside: Objective, limit: Maximum, how: str, on_edge: np.ndarray) -> Notes:
    """Where the endpoint was put on the last failure although the data point far beyond it."""
    far = inside.coordinates(limit.fitted.known)
    far[:, -1] += 7
    rising = inside.values(with_best_multiplier(inside, far)[None])[0] < limit.height
    text = (
        f"Away from the last failure the likelihood rises toward {how}, so these data give "
        f"little sign of any endpoint. Compare {limit.model!r}."
    )
    return [(on_edge & rising, text)]


def irregularity_notes(maximum: Maximum) -> Notes:
    edge = support_of(maximum.model).edge()
    if getattr(unstressed(maximum.model), "hidden_end", False):
        text = (
            "The fitted lifetimes have an upper end that moves with a shape. Unless the density "
            "flattens out to 0 there, standard errors and intervals can be far too small."
        )
        ends = np.ravel(unstressed(maximum.fitted).support()[1])
        return [(np.isfinite(ends) & maximum.refusals.ok, text)]
    if edge is None:
        return []
    cause = "the shape is 2 or less, or the estimate is at its bound"
    if edge.side == "lower":
        cause = "it marks where the support starts"
    text = f"Wald intervals do not hold for the {edge.name}, because {cause}."
    if maximum.candidates[0].objective.batch.is_plain:
        text += " The default interval does not rely on them."
    return [(maximum.irregular, text)]
