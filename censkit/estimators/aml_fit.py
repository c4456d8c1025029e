"""AML for any model: a formula of `aml.py` where one applies, and otherwise one Newton step."""

from __future__ import annotations

import numpy as np

from censkit.errors import NoEstimateError
from censkit.estimators import aml
from censkit.estimators.estimates import Estimates
from censkit.estimators.mle import LIKELIHOOD
from censkit.irregularities.support import support_of
from censkit.models import forms
from censkit.models.model import Model
from censkit.models.vetting import require_independent
from censkit.numerics.functions import total
from censkit.numerics.jet import Array
from censkit.numerics.newton import NewtonResult, inverse, largest, maximise, newton_step
from censkit.samples.batch import Batch
from censkit.samples.ranks import by_rank
from censkit.search.criterion import Criterion
from censkit.search.edges import irregularity_notes
from censkit.search.maximum import Candidate, Maximum
from censkit.search.multistart import search
from censkit.search.objective import Objective
from censkit.search.refusals import Refusals

_ONE_STEP = (
    "A one-step estimate: one Newton step from the fit that matches F(x_i) to its expectation."
)
_OUTSIDE = (
    "The straight line that stands in for the score crosses zero outside the range "
    'that the parameter can take on this sample. Use method="mle".'
)
_MORE_STEPS = "That step ended over 10% from the MLE, so more were taken, until one was short."
_FAR = (
    "This is over a standard error from the MLE, because a failure lies too far from its expected "
    'place for a tangent there to stand in for the score. Prefer method="mle".'
)
_FLAT = "The likelihood does not curve down here, so there are no standard errors."


def approximate_mle(model: Model, batch: Batch, mle: Estimates) -> Estimates:
    refusals = mle.refusals.copy()  # no MLE, nothing to approximate
    objective, everyone = Objective.over(LIKELIHOOD, model, batch), mle.refusals.ok | True
    if (values := _closed_form(model, batch)) is None:
        u = _one_step(objective, refusals)
        short = _finish_roughly(objective, u, mle, refusals.ok)
        notes = [(everyone, _ONE_STEP), (short, _MORE_STEPS)]
    else:
        u = objective.coordinates(values)
        for name, value in values.items():
            inside = np.isclose(objective.model_at(u).known[name], value, rtol=1e-6, atol=1e-300)
            refusals.refuse(~inside[:, 0], _OUTSIDE)
        notes = [(largest(_from_mle(objective, u, mle) / mle.log_errors) > 1, _FAR)]
    height, _, hessian = objective.derivatives(u)
    end = Candidate(objective, NewtonResult(u, height, hessian, everyone, ~everyone), u, everyone)
    point = Maximum(model, [end], refusals)
    estimates = Estimates.at(point, covariance=inverse(-hessian), method="aml")
    flat = np.isnan(estimates.log_errors).all(axis=1)
    estimates.notes = [*notes, (flat, _FLAT), *irregularity_notes(point)]
    return estimates


def require_a_score(model: Model) -> Model:
    edge = support_of(require_independent(model, "aml")).edge()
    if edge and edge.side == "lower":
        raise NoEstimateError(
            f"AML solves a linearised score, but the likelihood peaks where the {edge.name} meets "
            'the first failure, not where its score is zero. Use method="mle", '
            f"or give the {edge.name}."
        )
    return model


def _closed_form(model: Model, batch: Batch) -> dict[str, Array] | None:
    name = model.free[0]
    if len(model.free) == 1 and forms.is_scale_family(model, name):
        rate = aml.approximate_rate(forms.standard_member(model), by_rank(batch))[:, None]
        parameter = model.parameters[name]
        return {name: rate**-parameter.time_power if parameter.positive else -np.log(rate)}
    if forms.is_log_location_scale(model):
        mu, sigma = aml.approximate_location_and_scale(forms.standard_member(model), by_rank(batch))
        return forms.from_log_location_scale(model, mu[:, None], sigma[:, None])
    return None


def matching_fit(model: Model, batch: Batch, skip: np.ndarray | bool = False) -> NewtonResult:
    """The parameters that bring each F(x_i) closest to its expectation η_i."""

    def closeness(model: Model, batch: Batch) -> Array:
        expected = np.exp(-batch.plotting_hazards[:, : batch.m])
        gaps = (np.exp(-model.cumulative_hazard(batch.times)) - expected) / (1 - expected[:, -1:])
        return -total(gaps * gaps, batch.failure_counts)

    objective = Objective.over(Criterion("match", closeness), model, by_rank(batch))
    return search(objective, skip).result


def _one_step(objective: Objective, refusals: Refusals) -> np.ndarray:
    match = matching_fit(objective.model, objective.batch, ~refusals.ok)
    refusals.refuse(
        ~match.peak,
        "The one-step estimate starts from the fit that matches F(x_i) to its expectation, "
        'and no finite parameters give the best match on this sample. Use method="mle".',
    )
    height, gradient, hessian = objective.derivatives(match.point)
    step = newton_step(gradient, hessian)[0]
    step /= np.maximum(largest(abs(step)) / 5, 1)[:, None]
    # Halve a step that overshoots, so that it never ends below its start.
    lengths = np.append(0.5 ** np.arange(8), 0)[:, None, None]
    uphill = objective.values(match.point + lengths * step) >= height - 1e-9
    refusals.refuse(
        ~np.isfinite(height),
        'The one-step start gives these data no likelihood. Use method="mle".',
    )
    return match.point + lengths[uphill.argmax(axis=0), 0] * step


def _from_mle(objective: Objective, u: np.ndarray, mle: Estimates) -> np.ndarray:
    known = objective.model_at(u).known
    found = np.concatenate([known[name] for name in mle.names], axis=1)
    return abs(np.where(mle.positive, np.log(found / mle.reached), found - mle.reached))


def _finish_roughly(
    objective: Objective, u: np.ndarray, mle: Estimates, ok: np.ndarray
) -> np.ndarray:
    """On a curved ridge one step can end far from the peak. Move those rows of u on."""
    rows = np.flatnonzero(ok & mle.is_regular & (largest(_from_mle(objective, u, mle)) > 0.1))
    if len(rows):
        end = maximise(objective.take(rows), u[rows], tolerance=0.01)
        u[rows[end.peak]], rows = end.point[end.peak], rows[end.peak]
    return np.isin(np.arange(len(u)), rows)
