"""Approximate maximum likelihood: replace the score by a straight line, and solve that.

The line is the tangent at the place where each failure is expected, ν_i = F₀⁻¹(η_i).
"""

from __future__ import annotations

import numpy as np

from censkit.errors import NoEstimateError
from censkit.estimators.criteria import closeness_to_plotting_positions
from censkit.estimators.estimates import Estimates, Verdicts
from censkit.estimators.maximum import Solution, collect
from censkit.estimators.problem import Problem
from censkit.estimators.regularity import edge_notes
from censkit.estimators.search import search
from censkit.estimators.surface import Surface
from censkit.models.model import Model
from censkit.numerics.derivatives import differentiate
from censkit.numerics.functions import total
from censkit.numerics.jet import Array
from censkit.numerics.newton import Climb, largest, newton_step
from censkit.samples.batch import Batch


def approximate_mle(problem: Problem) -> Estimates:
    model, batch = problem.model, problem.batch
    _require_a_score(model)
    verdicts = problem.maximum.estimates.verdicts.copy()  # no MLE, nothing to approximate
    surface, everyone = Surface.over(model, batch), np.ones(len(batch), dtype=bool)
    values, note = _closed_form(model, batch), []
    if values is None:
        u = _one_step(surface, verdicts)
        text = (
            "A one-step estimate: one Newton step from the fit that matches "
            "F(x_i) to its expectation."
        )
        note.append((everyone, text))
    else:
        u = surface.coordinates(values)
        placed = surface.model_at(u).known
        inside = [
            np.isclose(placed[name], values[name], rtol=1e-6, atol=1e-300)[:, 0] for name in values
        ]
        verdicts.refuse(
            ~np.all(inside, axis=0),
            NoEstimateError(
                "The straight line that stands in for the score crosses zero outside the range "
                'that the parameter can take on this sample. Use method="mle".'
            ),
        )
    height, _, hessian = surface.derivatives(u)
    climb = Climb(u, height, hessian, everyone, ~everyone)
    estimates = collect(model, [Solution(surface, climb, u, everyone)], verdicts)
    flat = "The likelihood does not curve down here, so there are no standard errors."
    note.append((np.isnan(estimates.log_errors).all(axis=1), flat))
    estimates.notes += note + edge_notes(model, estimates)
    return estimates


def _require_a_score(model: Model) -> None:
    edge = model._edge()
    if model.has_outliers:
        raise NoEstimateError(
            "AML needs the expected order statistics of one common distribution, and outliers "
            'have another than the rest. Use method="mle" or a posterior.'
        )
    if edge and edge.side == "lower":
        raise NoEstimateError(
            f"AML solves a linearised score, but the likelihood peaks where the {edge.name} meets "
            'the first failure, not where its score is zero. Use method="mle", '
            f"or give the {edge.name}."
        )


def _closed_form(model: Model, batch: Batch) -> dict[str, Array] | None:
    name = model.free[0]
    if (own := model._closed_form_aml(batch)) is not None:
        return {name: own[:, None]}
    if len(model.free) == 1 and model._scale_family(name):
        return {name: _one_scale(model, name, batch)[:, None]}
    if len(model.free) == 2 and model._from_log_location_scale(0.0, 1.0):
        return _log_location_scale(model, batch)
    return None


def _tangents(standard: Model, batch: Batch) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """ν, and the first two derivatives there of each exit's log-likelihood in z = log y."""
    nu = standard.inverse_cumulative_hazard(batch.plotting_hazards)
    failed = np.arange(nu.shape[1]) < batch.m

    def contribution(z: list[Array]) -> Array:
        y = np.exp(z[0])
        return failed * standard.log_hazard(y) - batch.exit_counts * standard.cumulative_hazard(y)

    found = differentiate(contribution, [np.log(nu)])
    return nu, found.gradient[..., 0], found.hessian[..., 0, 0]


def _one_scale(model: Model, name: str, batch: Batch) -> np.ndarray:
    """With y = rate × x the score is m + Σ ψ_i(y_i). Put ψ(ν) + ψ'(ν) (y - ν) in place of ψ(y)."""
    nu, psi, bend = _tangents(model._standard_member(name), batch)  # bend = ν ψ'(ν)
    rate = (batch.m + (psi - bend).sum(axis=1)) / -total(batch.exit_times / nu, bend)
    parameter = model.parameters[name]
    return rate**-parameter.time_power if parameter.positive else -np.log(rate)


def _log_location_scale(model: Model, batch: Batch) -> dict[str, Array] | None:
    """With z = (log x - mu) / sigma and each score a - b z, sigma solves a quadratic."""
    standard = model._with(model._from_log_location_scale(0.0, 1.0) or {})
    nu, slope, bend = _tangents(standard, batch)
    b = -bend
    a = slope + (np.arange(nu.shape[1]) < batch.m) + b * np.log(nu)  # a failure adds dx/dz
    centre = total(batch.log_exit_times, b) / b.sum(axis=1)
    y = batch.log_exit_times - centre[:, None]
    linear, constant = total(y, a), total(y * y, b)
    sigma = (np.sqrt(linear**2 + 4 * batch.m * constant) - linear) / (2 * batch.m)
    mu = centre - sigma * a.sum(axis=1) / b.sum(axis=1)
    return model._from_log_location_scale(mu[:, None], sigma[:, None])


def _one_step(surface: Surface, verdicts: Verdicts) -> np.ndarray:
    matching = Surface.over(surface.model, surface.batch, closeness_to_plotting_positions)
    match, _ = search(matching, ~verdicts.ok)
    verdicts.refuse(
        ~match.peak,
        NoEstimateError(
            "The one-step estimate starts from the fit that matches F(x_i) to its expectation, "
            'and no finite parameters give the best match on this sample. Use method="mle".'
        ),
    )
    height, gradient, hessian = surface.derivatives(match.point)
    step = newton_step(gradient, hessian)[0]
    step /= np.maximum(largest(abs(step)) / 5, 1)[:, None]
    # Halve a step that overshoots, so that it never ends below its start.
    lengths = np.append(0.5 ** np.arange(8), 0)[:, None, None]
    uphill = surface.values(match.point + lengths * step) >= height - 1e-9
    verdicts.refuse(
        ~np.isfinite(height),
        NoEstimateError('The one-step start gives these data no likelihood. Use method="mle".'),
    )
    return match.point + lengths[uphill.argmax(axis=0), 0] * step
