"""Maximum likelihood, and maximum product of spacings: one search with two criteria."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from censkit.errors import NoEstimateError
from censkit.estimators.criteria import Criterion, anywhere, log_likelihood
from censkit.estimators.estimates import Estimates, Verdicts
from censkit.estimators.regularity import edge_notes
from censkit.estimators.screening import (
    explain_climb,
    explain_lack_of_spread,
    refuse_too_few_spacings,
    screen,
)
from censkit.estimators.search import search
from censkit.estimators.starts import with_best_multiplier
from censkit.estimators.surface import Surface
from censkit.models.model import Edge, Explanations, Model
from censkit.numerics.newton import Climb, invert
from censkit.samples.batch import Batch


@dataclass
class Solution:
    """One way of looking for the maximum, and the samples for which it gave the answer."""

    surface: Surface
    climb: Climb
    start: np.ndarray
    chosen: np.ndarray


@dataclass
class Maximum:
    estimates: Estimates
    solutions: list[Solution]
    height: np.ndarray  # the best value met, whether or not at a peak


def find_maximum(model: Model, batch: Batch, criterion: Criterion = log_likelihood) -> Maximum:
    verdicts = screen(model, batch)
    for rows, text in model._obstacles(batch):
        verdicts.refuse(rows, NoEstimateError(text))
    likelihood = criterion is log_likelihood
    if not likelihood:
        refuse_too_few_spacings(model, batch, verdicts)
    edge = model._edge() if likelihood else None
    # A failure on an upper endpoint has infinite density if the shape is small enough.
    order = model._order_at_end(batch) if edge and edge.side == "upper" else np.ones(len(batch))
    at_infinity = order < 0
    local = at_infinity | model._unbounded(batch)

    surface, solutions = Surface.over(model, batch, criterion), []
    if not (edge and model._peaks_at_edge):
        solutions.append(_solve(surface, ~verdicts.ok, local))
    if edge and (edge.side == "lower" or not solutions[0].climb.peak.all()):
        solutions.append(_solve_on_edge(surface, edge, solutions, order, ~verdicts.ok))

    estimates = collect(model, solutions, verdicts)
    height, peak = estimates.loglik.copy(), np.zeros(len(batch), dtype=bool)
    for solution in solutions:
        peak |= solution.chosen & solution.climb.peak
    _refuse_unless_best(model, batch, criterion, solutions, height, peak, local, verdicts)

    if edge or not likelihood:
        estimates.loglik = anywhere(log_likelihood, model._with(estimates.by_name()), batch)
    estimates.notes += model._cautions(batch) + edge_notes(model, estimates)
    if edge:
        _note_edge_solution(estimates, edge, solutions[-1], at_infinity)
        estimates.notes += _limits_preferred(model, solutions, at_infinity)
    return Maximum(estimates, solutions, height)


def _solve(surface: Surface, skip: np.ndarray, local: np.ndarray | bool = False) -> Solution:
    everyone, count = np.ones_like(skip), len(skip)
    if surface.names:
        return Solution(surface, *search(surface, skip, local), everyone)
    nowhere = np.empty((count, 0))
    height = surface.values(nowhere[None])[0]
    climb = Climb(nowhere, height, np.empty((count, 0, 0)), np.isfinite(height), ~everyone)
    return Solution(surface, climb, nowhere, everyone)


def _solve_on_edge(
    surface: Surface, edge: Edge, inside: list[Solution], order: np.ndarray, skip: np.ndarray
) -> Solution:
    """Put the end of the support on the first failure, or on the last time."""
    pinned = replace(surface, names=surface.names[:-1], pinned=edge)
    if edge.side == "lower":
        solution = _solve(pinned, skip)
        if inside:
            solution.chosen = solution.climb.value >= inside[0].climb.value - 1e-7
    else:
        wanted = (order <= 0) & ~inside[0].climb.peak
        batch = _up_to_the_end(surface.batch, drop_last=order < 0)
        solution = _solve(replace(pinned, batch=batch), skip | ~wanted)
        solution.chosen = wanted
    if inside:
        inside[0].chosen = ~solution.chosen
    return solution


def _up_to_the_end(batch: Batch, drop_last: np.ndarray) -> Batch:
    """Leave out all that happened at the last failure time, or else move it just inside."""
    early = batch.times < batch.times[:, -1:]
    kept, inside = early | ~drop_last[:, None], np.where(drop_last, 0.5, 1 - 1e-12)[:, None]
    times = np.where(early, batch.times, batch.times * inside)
    return replace(
        batch, times=times, removals=batch.removals * kept, weights=kept * 1.0, end=batch.last_time
    )


def collect(model: Model, solutions: list[Solution], verdicts: Verdicts) -> Estimates:
    """Each sample's chosen solution, as parameter values and a covariance."""
    names, count = model.free, len(verdicts.ok)
    values = np.full((count, len(names)), np.nan)
    covariance, height = np.full((count, len(names), len(names)), np.nan), np.full(count, np.nan)
    for solution in solutions:
        surface, climb, chosen = solution.surface, solution.climb, solution.chosen
        found = surface.model_at(climb.point).known
        for i, name in enumerate(names):
            values[:, i] = np.where(chosen, np.ravel(found[name]), values[:, i])
        height = np.where(chosen, climb.value, height)
        if surface.names:
            inverse, curved = invert(-climb.hessian)
            logs = surface.log_covariance(climb.point, inverse)
            axes = np.array([names.index(name) for name in surface.names])
            covariance[np.ix_(np.flatnonzero(chosen & curved), axes, axes)] = logs[chosen & curved]
    positive = np.array([model.parameters[name].positive for name in names])
    return Estimates(names, positive, values, covariance, height, verdicts)


def _refuse_unless_best(
    model: Model,
    batch: Batch,
    criterion: Criterion,
    solutions: list[Solution],
    height: np.ndarray,
    peak: np.ndarray,
    local: np.ndarray,
    verdicts: Verdicts,
) -> None:
    """A peak is the estimate only if none of the model's limits stands higher."""
    what = "likelihood" if criterion is log_likelihood else "product of spacings"
    reasons = []
    for limit, how in model._limits():
        rival = find_maximum(limit, batch, criterion)
        reachable = screen(limit, batch).ok & ~local
        beaten = reachable & (rival.height > height - np.where(peak, 1e-9, 1e-4))
        peak = peak & ~beaten
        height[beaten] = rival.height[beaten]
        text = (
            f"The {what} has no finite maximum: it keeps rising toward {how}. These data "
            f"prefer that limit, so fit {limit!r} instead, or give the shape a value."
        )
        reasons.append((beaten & rival.estimates.verdicts.ok, text))
    if peak.all():
        return
    for rows, text in model._diagnoses(batch) + reasons[::-1]:
        verdicts.refuse(~peak & rows, NoEstimateError(text))
    explain_lack_of_spread(batch, ~peak, verdicts)
    for found in solutions:
        explain_climb(found.surface, found.climb, found.start, what, found.chosen & ~peak, verdicts)


def _note_edge_solution(
    estimates: Estimates, edge: Edge, last: Solution, at_infinity: np.ndarray
) -> None:
    on_edge = last.chosen & (last.surface.pinned is not None)
    which = "first" if edge.side == "lower" else "last"
    text = f"The likelihood keeps rising until the edge of the support meets the {which} failure."
    estimates.notes.insert(0, (on_edge & ~at_infinity, text))
    on_edge = on_edge & at_infinity
    estimates.loglik[on_edge] = np.nan
    end = "endpoint" if edge.name == "endpoint" else "end of the support"
    unbounded = f"The likelihood is unbounded as the {end} falls to the last failure"
    estimates.notes[:0] = [
        (at_infinity & ~on_edge, f"{unbounded}. This is its best interior local maximum."),
        (
            on_edge,
            f"{unbounded}, and has no interior maximum. So the {end} is put at the last "
            "failure, the rest is fitted to the earlier ones, and there is no log-likelihood to "
            'report. Maximum product of spacings (method="mps") avoids this.',
        ),
    ]


def _limits_preferred(
    model: Model, solutions: list[Solution], at_infinity: np.ndarray
) -> Explanations:
    """Where the endpoint was put on the last failure although the data point far beyond it."""
    inside, notes = solutions[0].surface, []
    on_edge = at_infinity & ~solutions[0].chosen
    for limit, how in model._limits() if on_edge.any() else []:
        rival = find_maximum(limit, inside.batch)
        shared = {name: v for name, v in rival.estimates.by_name().items() if name in inside.names}
        far = inside.coordinates(shared)
        far[:, -1] += 7
        rising = inside.values(with_best_multiplier(inside, far)[None])[0] < rival.height
        text = (
            f"Away from the last failure the likelihood rises toward {how}, so these data give "
            f"little sign of any endpoint. Compare {limit!r}."
        )
        notes.append((on_edge & rising, text))
    return notes
