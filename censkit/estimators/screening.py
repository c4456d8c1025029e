"""Why a sample has no estimate: what can be seen before a search, and what is found after."""

from __future__ import annotations

import numpy as np

from censkit.errors import CenskitError, ConvergenceError, NoEstimateError
from censkit.estimators.estimates import Verdicts
from censkit.estimators.surface import Surface
from censkit.models.model import Model
from censkit.numerics.newton import Climb
from censkit.samples.batch import Batch


def screen(model: Model, batch: Batch) -> Verdicts:
    """Refuse the samples that this model cannot have produced, whatever its parameters."""
    verdicts, first, last = Verdicts(len(batch)), batch.times[:, 0], batch.last_time
    name = type(model._unstressed()).__name__
    verdicts.refuse(
        ~np.isfinite(last), CenskitError("A simulated time is too large for a computer to hold.")
    )
    verdicts.refuse(
        last == 0,
        NoEstimateError("Every time is 0, so no time on test was seen. Record finer times."),
    )
    if not first.all() and not _allows_zero(model):
        verdicts.refuse(
            first == 0,
            NoEstimateError(
                f"A failure at time 0 cannot be fitted: the {name} density there is zero or "
                "infinite. Give that failure its true small time, or fit a model that allows "
                "zero, such as Exponential or Lomax."
            ),
        )
    if model._support_parameters():
        low, high = (np.ravel(end) for end in model.support())
        remedy = "Leave the endpoint out to have it estimated."
        verdicts.refuse(
            first < low * (1 - 1e-13),
            CenskitError(
                f"Under this {name} no unit fails before {low[0]:g}, but one did. {remedy}"
            ),
        )
        verdicts.refuse(
            last >= high,
            CenskitError(f"Under this {name} no unit lives to {high[0]:g}, but one did. {remedy}"),
        )
    return verdicts


def _allows_zero(model: Model) -> bool:
    base = model._unstressed()
    if any(parameter.kind == "lower endpoint" for parameter in base.parameters.values()):
        return False
    trials = (base._with(dict.fromkeys(base.free, value)) for value in (0.7, 1.3))
    return all(np.isfinite(trial.log_hazard(np.zeros((1, 1)))).all() for trial in trials)


def refuse_too_few_spacings(model: Model, batch: Batch, verdicts: Verdicts) -> None:
    """Spacings see F only at the recorded times, and each such value can fix one parameter."""
    if batch.exit_counts.shape[1] < len(model.free):
        text = (
            f"There are fewer recorded times than the {len(model.free)} parameters, so many values "
            "give the same spacings. Collect more failures, or give a parameter a value."
        )
        verdicts.refuse(True, NoEstimateError(text))


def explain_lack_of_spread(batch: Batch, failed: np.ndarray, verdicts: Verdicts) -> None:
    if batch.m == 1:
        cause = "The only failure is the largest time"
    else:
        cause = "The failure times have no spread: all are equal, and no unit outlived them"
    verdicts.refuse(
        failed & (batch.times[:, 0] == batch.last_time),
        NoEstimateError(
            f"{cause}, so the fit keeps improving as the model closes in on that one time. "
            "Collect more failures, give the shape a value, or fit Exponential."
        ),
    )


def explain_climb(
    surface: Surface,
    climb: Climb,
    start: np.ndarray,
    what: str,
    rows: np.ndarray,
    verdicts: Verdicts,
) -> None:
    """Say where each of these unfinished climbs was heading."""
    travel = np.nan_to_num(climb.point - np.clip(start, climb.point - 1e3, climb.point + 1e3))
    headings = (np.sign(travel) * (abs(travel) > 3)).astype(int)
    remedy = "Give one of the parameters a value, or fit a simpler model."
    overflowing = (abs(climb.point) > 300).any(axis=1) & ~climb.level
    verdicts.refuse(
        rows & overflowing,
        NoEstimateError(
            f"The {what} is still rising where the parameters leave the range of numbers that "
            f"can be computed with, so no estimate can be given. {remedy}"
        ),
    )
    for heading in np.unique(headings[rows & verdicts.ok], axis=0):
        moves = [
            f"{name} {'grows' if way > 0 else 'shrinks'}"
            for name, way in zip(surface.names, heading, strict=True)
            if way
        ]
        text = f"The {what} has no finite maximum: it keeps rising as {' and '.join(moves)}."
        if moves:
            same = (headings == heading).all(axis=1)
            verdicts.refuse(rows & same, NoEstimateError(f"{text} {remedy}"))
    flat = f"The {what} is flat along a ridge, so these data cannot tell the parameters apart."
    verdicts.refuse(rows & climb.level, NoEstimateError(f"{flat} {remedy}"))
    verdicts.refuse(
        rows, ConvergenceError(f"The search for a maximum of the {what} did not converge. {remedy}")
    )
