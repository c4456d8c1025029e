"""The expected Fisher information of a design.

I = ∫ ∇log h ∇log hᵀ w(z) dz, at x = H⁻¹(z), where w is the expected number at risk.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from censkit import arguments
from censkit.errors import CenskitError, NoEstimateError
from censkit.irregularities.support import support_of
from censkit.models.family import with_values
from censkit.models.forms import hazard_jumps, slopes_in_logs
from censkit.models.model import Model, minus_log_sf
from censkit.models.scipy_model import as_truth
from censkit.models.vetting import require_independent, require_model
from censkit.numerics.functions import quietly
from censkit.numerics.rules import panel_rule
from censkit.planning.risk_set import RiskSet
from censkit.planning.timed import planned_risk
from censkit.samples.removals import Design, Removals
from censkit.stopping import Stopping

_SINGULAR = 1e-12  # of the determinant, once the information is scaled to a unit diagonal


@quietly
def expected_information(
    model: Model,
    n: int | None = None,
    m: int | None = None,
    removals: Removals = None,
    free: Sequence[str] | None = None,
    *,
    stopping: Stopping = None,
    group_size: int = 1,
) -> np.ndarray:
    """The information about the parameters in `free` (by default all), in that order.

    `model` holds the planning values of every parameter.
    """
    names = planned_parameters(model, free)
    units = parameter_units(model, names)
    risk = planned_risk(model, Design.of(n, m, removals, stopping, group_size))
    return log_information(model, names, risk)[0] / np.outer(units, units)


@quietly
def expected_failures(
    model: Any,
    t: ArrayLike,
    n: int | None = None,
    m: int | None = None,
    removals: Removals = None,
    *,
    stopping: Stopping = None,
    group_size: int = 1,
) -> Any:
    """The expected number of failures that the test observes by time t."""
    model = independent_truth(model)
    risk = planned_risk(model, Design.of(n, m, removals, stopping, group_size))
    z = np.minimum(minus_log_sf(model, arguments.numeric_array("t", t)), risk.edges[-1])
    before = np.append(0, np.cumsum(risk.rule[1].sum(axis=1)))
    panel = np.searchsorted(risk.edges, z, side="right") - 1
    nodes, weights = panel_rule(np.stack([risk.edges[panel], z], axis=-1))
    return (before[panel] + (weights * risk.expected(nodes)).sum(axis=(-2, -1)))[()]


@quietly
def precision_of(information: np.ndarray) -> tuple[np.ndarray, float]:
    """The covariance I⁻¹ and the GAV = 1 / det I. Both are infinite if I is singular."""
    sizes = np.sqrt(np.diag(information))
    scales = np.outer(sizes, sizes)
    determinant = np.linalg.det(information / scales)
    if not determinant > _SINGULAR:
        return np.full(information.shape, np.inf), np.inf
    gav = np.exp(-np.log(determinant) - 2 * np.log(sizes).sum())
    return np.linalg.inv(information / scales) / scales, float(gav)


def independent_truth(model: Any) -> Model:
    return require_independent(as_truth(model), "planning")


def planned_parameters(model: Model, free: Sequence[str] | None) -> list[str]:
    independent_truth(require_model(model))
    names = arguments.listed(model.parameters if free is None else free)
    for name in names:
        arguments.one_of("parameter", name, model.parameters)
    if not names or len(set(names)) < len(names):
        raise CenskitError("free must name the parameters to be estimated, each once.")
    edge = support_of(with_values(model, dict.fromkeys(names))).edge()
    if edge and not support_of(model).is_regular():
        raise NoEstimateError(
            f"The {edge.name} moves the edge of the support here, so its information is infinite "
            "or undefined. Leave it out of `free`, or run a study."
        )
    return names


def parameter_units(model: Model, names: Sequence[str]) -> np.ndarray:
    return np.array([model.known[name] if model.parameters[name].positive else 1 for name in names])


def log_information(model: Model, names: Sequence[str], risk: RiskSet) -> np.ndarray:
    """Information about the parameters' logs: (rows, k, k) for settings of shape (rows, 1)."""
    nodes, weights = risk.rule
    if not nodes.size:  # the deadline comes before any unit can fail
        return np.zeros((1, len(names), len(names)))
    z, weights = nodes.reshape(1, -1), weights.reshape(1, -1)
    for jump in hazard_jumps(model):
        # Replace the panel that holds the jump by its two halves.
        jump = np.clip(np.ravel(jump), 0, risk.edges[-1] * (1 - 1e-9))
        panel = np.ravel(np.searchsorted(risk.edges, jump, side="right") - 1)
        halves = panel_rule(np.stack([risk.edges[panel], jump, risk.edges[panel + 1]], axis=1))
        extra, extra_weights = (part.reshape(len(jump), -1) for part in halves)
        kept = np.repeat(np.arange(len(nodes)), nodes.shape[1]) != panel[:, None]
        z = np.hstack([np.broadcast_to(z, kept.shape), extra])
        weights = np.hstack([weights * kept, extra_weights * risk.expected(extra)])
    x = model.inverse_cumulative_hazard(z)
    scores = slopes_in_logs(lambda near: near.log_hazard(x) + np.zeros(z.shape), model, names)
    usable = np.isfinite(scores).all(axis=-1)
    scores = np.where(usable[..., None], scores, 0)
    information = (weights[..., None] * scores).transpose(0, 2, 1) @ scores
    # The far tail may overflow, or round to the endpoint. That must have been negligible.
    last = np.where(usable & (weights > 0), z, 0).max(axis=1, keepdims=True)
    tail = np.einsum("rn,rni->ri", weights * (z > last - 1) * (last > 3), scores**2)
    if np.isinf(risk.fewest) and usable.all():  # a deadline cut it off, and nothing was lost
        return information
    lost = np.einsum("rn,rn->r", weights, ~usable) / weights.sum(axis=1)
    if (lost > 1e-6).any() or (tail > 1e-4 * np.einsum("rii->ri", information) + 1e-12).any():
        raise NoEstimateError(
            "The information here comes from so far out in the tail that it cannot be computed. "
            "Use less extreme planning values, or run a study."
        )
    return information
