"""Screen the samples, search inside and on any edge, and check that a peak is really the top."""

from __future__ import annotations

from functools import singledispatch

import numpy as np

from censkit.irregularities.degeneracy import degeneracy_of
from censkit.irregularities.support import support_of
from censkit.models.model import Model
from censkit.samples.batch import Batch
from censkit.search import edges
from censkit.search.criterion import Criterion
from censkit.search.diagnosis import explain_climb, explain_lack_of_spread, screen
from censkit.search.maximum import Maximum
from censkit.search.multistart import search
from censkit.search.objective import Objective
from censkit.search.refusals import Refusals


@singledispatch
def find_maximum(model: Model, batch: Batch, criterion: Criterion) -> Maximum:
    refusals, known = screen(model, batch), degeneracy_of(model)
    for rows, text in known.obstacles(batch):
        refusals.refuse(rows, text)
    if not criterion.is_likelihood:
        _refuse_too_few_times(model, batch, refusals)
    objective, local = Objective.over(criterion, model, batch), known.unbounded(batch)
    edge = support_of(model).edge()
    if edge and criterion.is_likelihood:
        candidates, at_infinity = edges.inside_or_on_edge(objective, edge, ~refusals.ok, local)
        candidates = edges.with_corners(candidates, edge, ~refusals.ok | at_infinity)
        local = local | at_infinity
    else:
        candidates = [search(objective, ~refusals.ok, local)]

    maximum = Maximum(model, candidates, refusals)
    _refuse_unless_best(maximum, batch, criterion, local)
    maximum.notes += [(rows, note) for rows, _, note in known.weaknesses(batch)]
    text = (
        f"This is the best local maximum that was found. The search also saw the {criterion.name} "
        "climb higher without settling, as it does where it is unbounded."
    )
    maximum.notes += [(one.chosen & one.result.local, text) for one in candidates]
    maximum.notes += edges.irregularity_notes(maximum)
    if edge and criterion.is_likelihood:
        on_edge = edges.describe(maximum, objective, edge, at_infinity)
        for limit, how, _ in known.limits() if on_edge.any() else []:
            rival = find_maximum(limit, batch, criterion)
            maximum.notes += edges.limit_preferred(objective, rival, how, on_edge)
    return maximum


def _refuse_too_few_times(model: Model, batch: Batch, refusals: Refusals) -> None:
    """Spacings see F only at the recorded times, and each such value can fix one parameter."""
    text = (
        f"There are fewer recorded times than the {len(model.free)} parameters, so many values "
        "give the same spacings. Collect more failures, or give a parameter a value."
    )
    times = batch.failures + batch.exit_counts.shape[1] - batch.m
    refusals.refuse(times < len(model.free), text)


def _refuse_unless_best(
    maximum: Maximum, batch: Batch, criterion: Criterion, local: np.ndarray
) -> None:
    """A peak is the estimate only if none of the model's limits stands higher."""
    known, height, reasons = degeneracy_of(maximum.model), maximum.height, []
    peak = np.logical_or.reduce([one.chosen & one.result.peak for one in maximum.candidates])
    for limit, how, _ in known.limits():
        rival = find_maximum(limit, batch, criterion)
        reachable = screen(limit, batch).ok & ~local
        beaten = reachable & (rival.height > height - np.where(peak, 1e-9, 1e-4))
        peak = peak & ~beaten
        maximum.lead = np.fmin(maximum.lead, maximum.value - rival.height)
        height[beaten] = rival.height[beaten]
        text = (
            f"The {criterion.name} has no finite maximum: it keeps rising toward {how}. These data "
            f"prefer that limit, so fit {limit!r} instead, or give the shape a value."
        )
        reasons.append((beaten & rival.refusals.ok, text))
    if peak.all():
        return
    for rows, text in [weak[:2] for weak in known.weaknesses(batch)] + reasons[::-1]:
        maximum.refusals.refuse(~peak & rows, text)
    explain_lack_of_spread(batch, ~peak, maximum.refusals)
    for one in maximum.candidates:
        explain_climb(one, one.chosen & ~peak, maximum.refusals)
