"""One step of EM. The missing data are the lifetimes Z of the withdrawn units."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from censkit.estimators.surface import Surface, columns
from censkit.models.model import Model
from censkit.numerics.derivatives import differentiate
from censkit.numerics.jet import Array
from censkit.numerics.newton import largest, maximise, newton_step
from censkit.samples.batch import Batch

_SHORT = 0.02


def em_step(surface: Surface, u: np.ndarray) -> np.ndarray:
    """E, then M, then a conditional step (ECME) for any parameter that moves the support."""
    batch, model, u = surface.batch, surface.model_at(u), u.copy()
    inner, outer = split_axes(surface)
    names = tuple(surface.names[i] for i in inner)
    if is_lone_multiplier(surface):
        # A withdrawn unit is expected to go through one more unit of cumulative hazard.
        exposure = model._exposure(batch) + batch.units - batch.failures
        u[:, inner[0]] += np.log(batch.units / exposure)
    elif inner:
        u[:, inner] = m_step(model, batch, names, u[:, inner])
    if outer:
        # Imputed lifetimes fill the old support, so EM itself could never shrink it.
        known = surface.model_at(u).known
        climb = maximise(surface.holding({name: known[name] for name in names}), u[:, outer])
        u[:, outer] = np.where(climb.peak[:, None], climb.point, u[:, outer])
    return u


def imputed_lifetimes(
    model: Model, batch: Batch, free: tuple[str, ...] = ()
) -> tuple[np.ndarray, np.ndarray]:
    """The E-step: weighted stand-ins for each Z, of shape (nodes, samples, withdrawals).

    Given Z > x, H(Z) = H(x) + E with E standard exponential, whatever the model.
    """
    times, _ = batch.withdrawals
    spent = model.cumulative_hazard(times)
    extra, weights = model._residual_rule(spent, free)
    lifetimes = np.fmin(model.inverse_cumulative_hazard(spent + extra), 1e150 * times)
    return lifetimes, np.broadcast_to(weights, lifetimes.shape)


def expected_loglik(model: Model, batch: Batch, names: tuple[str, ...]) -> Surface:
    """Q, which the M-step maximises: the likelihood of the data with every Z filled in."""
    lifetimes, weights = imputed_lifetimes(model, batch, names)
    times = np.concatenate([batch.times, *lifetimes], axis=1)
    counts = np.concatenate([batch.failure_counts, *(weights * batch.withdrawals[1])], axis=1)
    completed = Batch(times, np.broadcast_to(0, times.shape), weights=counts)
    return Surface(model._with(dict.fromkeys(names)), completed, names)


def m_step(model: Model, batch: Batch, names: tuple[str, ...], u: np.ndarray) -> np.ndarray:
    """The maximum of Q. A short Newton step misses it by less than that step's square."""
    slopes, expected = model._closed_form_e_step(batch) if names == ("rate",) else None, None
    if slopes is None:
        expected = expected_loglik(model, batch, names)
        slopes = expected.derivatives(u)[1:]
    step, curved = newton_step(*slopes)
    length, moved = largest(abs(step)), u + step
    far = np.flatnonzero(~(curved & (length < _SHORT)))
    if len(far):
        if expected is None or len(far) < len(u):
            expected = expected_loglik(model._take(far), batch.take(far), names)
        start = np.where((curved & (length < 0.3))[:, None], moved, u)[far]
        moved[far] = maximise(expected, start, _SHORT).point
    return moved


def louis_information(surface: Surface, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The complete and the missing information. The observed is their difference (Louis, 1982)."""
    batch, model, inner = surface.batch, surface.model_at(u), split_axes(surface)[0]
    if is_lone_multiplier(surface):
        observed = -surface.derivatives(u).hessian[:, inner[0], inner[0]]
        return batch.units[:, None, None], (batch.units - observed)[:, None, None]
    names = tuple(surface.names[i] for i in inner)
    expected = expected_loglik(model, batch, names)
    lifetimes, weights = imputed_lifetimes(model, batch, names)

    def log_density(v: list[Array]) -> Array:
        moved = replace(expected, batch=batch).place(v)[0]
        return moved.log_hazard(lifetimes) - moved.cumulative_hazard(lifetimes)

    scores = differentiate(log_density, columns(u[:, inner]), second=False).gradient
    scores = scores - np.einsum("qrw,qrwi->rwi", weights, scores)
    weighted = (weights * batch.withdrawals[1])[..., None] * scores
    missing = np.einsum("qrwi,qrwj->rij", weighted, scores)
    return -expected.derivatives(u[:, inner]).hessian, missing


def split_axes(surface: Surface) -> tuple[list[int], list[int]]:
    """The coordinates that EM updates, and those left to the conditional step."""
    moving = surface.model._support_parameters()
    outer = [i for i, name in enumerate(surface.names) if name in moving]
    return [i for i in range(len(surface.names)) if i not in outer], outer


def is_lone_multiplier(surface: Surface) -> bool:
    inner = split_axes(surface)[0]
    return len(inner) == 1 and surface.model.parameters[surface.names[inner[0]]].multiplier
