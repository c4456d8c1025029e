"""Why a sample has no estimate: what can be seen before a search, and what is found after."""

from __future__ import annotations

import numpy as np

from censkit.errors import CenskitError, ConvergenceError
from censkit.irregularities.support import support_of
from censkit.models.family import with_values
from censkit.models.forms import unstressed
from censkit.models.model import ROUNDING, Model
from censkit.samples.batch import Batch
from censkit.search.maximum import Candidate
from censkit.search.refusals import Refusals


def screen(model: Model, batch: Batch) -> Refusals:
    """Refuse the samples that this model cannot have produced, whatever its parameters."""
    refusals, first, last = Refusals(len(batch)), batch.first_time, batch.last_time
    name = type(unstressed(model)).__name__
    too_large = CenskitError("A simulated time is too large for a computer to hold.")
    refusals.refuse(~np.isfinite(last), too_large)
    refusals.refuse(
        (last == 0) & (batch.last_failure == 0),
        "Every time is 0, so no time on test was seen. Record finer times.",
    )
    if not first.all() and not _allows_zero(model):
        refusals.refuse(
            first == 0,
            f"A failure at time 0 cannot be fitted: the {name} density there is zero or "
            "infinite. Give that failure its true small time, or fit a model that allows "
            "zero, such as Exponential or Lomax.",
        )
    if support_of(model).parameters():
        low, high = (np.ravel(end) for end in model.support())
        remedy = "Leave the endpoint out to have it estimated."
        early = f"Under this {name} no unit fails before {low[0]:g}, but one did. {remedy}"
        late = f"Under this {name} no unit lives to {high[0]:g}, but one did. {remedy}"
        refusals.refuse(first < low * (1 - ROUNDING), CenskitError(early))
        refusals.refuse(last >= high, CenskitError(late))
    return refusals


def _allows_zero(model: Model) -> bool:
    base = unstressed(model)
    if any(parameter.kind == "lower endpoint" for parameter in base.parameters.values()):
        return False
    trials = (with_values(base, dict.fromkeys(base.free, value)) for value in (0.7, 1.3))
    return all(np.isfinite(trial.log_hazard(np.zeros((1, 1)))).all() for trial in trials)


def explain_lack_of_spread(batch: Batch, failed: np.ndarray, refusals: Refusals) -> None:
    no_spread = batch.first_time == batch.last_time
    if batch.intervals is not None:
        no_spread = batch.first_time > batch.last_time
        cause = "The intervals allow every unit to have failed at one and the same time"
    elif batch.failures[0] == 1:
        cause = "The only failure is the largest time"
    else:
        cause = "The failure times have no spread: all are equal, and no unit outlived them"
    refusals.refuse(
        failed & no_spread,
        f"{cause}, so the fit keeps improving as the model closes in on that one time. "
        "Collect more failures, give the shape a value, or fit Exponential.",
    )


def explain_climb(found: Candidate, rows: np.ndarray, refusals: Refusals) -> None:
    """Say where each of these unfinished climbs was heading."""
    objective, climb, what = found.objective, found.result, found.objective.criterion.name
    travel = np.nan_to_num(climb.point - np.clip(found.start, climb.point - 1e3, climb.point + 1e3))
    headings = (np.sign(travel) * (abs(travel) > 3)).astype(int)
    remedy = "Give one of the parameters a value, or fit a simpler model."
    overflowing = (abs(climb.point) > 300).any(axis=1) & ~climb.level
    refusals.refuse(
        rows & overflowing,
        f"The {what} is still rising where the parameters leave the range of numbers that "
        f"can be computed with, so no estimate can be given. {remedy}",
    )
    for heading in np.unique(headings[rows & refusals.ok], axis=0):
        ways = zip(objective.names, heading, strict=True)
        if moves := [f"{name} {'grows' if way > 0 else 'shrinks'}" for name, way in ways if way]:
            text = f"The search found no maximum: the {what} kept rising as {' and '.join(moves)}."
            refusals.refuse(rows & (headings == heading).all(axis=1), f"{text} {remedy}")
    flat = f"The {what} is flat along a ridge, so these data cannot tell the parameters apart."
    refusals.refuse(rows & climb.level, f"{flat} {remedy}")
    lost = ConvergenceError(f"The search for a maximum of the {what} did not converge. {remedy}")
    refusals.refuse(rows, lost)
