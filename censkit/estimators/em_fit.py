"""EM for any model: where it starts, what moves an endpoint, and Louis' standard errors."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from censkit.errors import ConvergenceError
from censkit.estimators.em import e_step, em_step, exponential_step, hidden
from censkit.estimators.estimates import Estimates
from censkit.irregularities.support import support_of
from censkit.models.family import with_values
from censkit.numerics.derivatives import gradient
from censkit.numerics.fixed_point import repeat_until_settled
from censkit.numerics.jet import Array
from censkit.numerics.newton import NewtonResult, inverse, invert, largest, maximise, newton_step
from censkit.search.maximum import Maximum
from censkit.search.multistart import multistart
from censkit.search.objective import Objective, columns
from censkit.shortcuts import shortcuts_of

EM_BUDGET = 120  # plain steps; if they will not do, EM is accelerated

_ACCELERATED = (
    "So much information is missing that plain EM was crawling. The last entry of the history "
    "jumps to its limit by Newton steps on the observed likelihood (Louis' acceleration)."
)


def expectation_maximisation(mle: Estimates, budget: int = EM_BUDGET) -> Estimates:
    """The MLE says only which samples EM can settle on, and on which side of an edge to start."""
    model, count = mle.maximum.model, len(mle.reached)
    refusals, ends, history, moved = mle.refusals.copy(), [], [], set()
    accelerated, missing = np.zeros(count, dtype=bool), np.full(count, np.nan)
    for found in mle.maximum.candidates:
        rows = np.flatnonzero(found.chosen & refusals.ok)
        climb = found.result.take(np.arange(count))
        moved |= set(_imputable(found.objective))
        if len(rows) and found.objective.names:
            objective = found.objective.take(rows)
            start = _start(objective, found.start[rows])
            path = repeat_until_settled(step, objective, start, budget)
            end, accelerated[rows], missing[rows] = _finish(objective, path[-1])
            climb.put(rows, end)
            if count == 1:
                path += [end.point] * int(accelerated[0])
                history = describe_path(objective, path, model.free)
        refusals.refuse(
            found.chosen & ~(climb.peak & (climb.value > found.result.value - 1e-6)),
            ConvergenceError('EM stopped short of the highest maximum. Use method="mle".'),
        )
        ends.append(replace(found, result=climb))

    peak = Maximum(model, ends, refusals, [*mle.notes, (accelerated, _ACCELERATED)])
    estimates = Estimates.at(peak, covariance=inverse(-peak.hessian), method="em")
    estimates.loglik[np.isnan(mle.loglik)] = np.nan
    estimates.history = history or [(estimates.reached, estimates.loglik)]
    estimates.missing_information = missing
    if held := [name for name in model.free if name not in moved]:
        text = (
            f"EM cannot move the edge of the support, so {' and '.join(held)} came from a "
            "conditional step on the observed likelihood (ECME)."
        )
        estimates.notes.append((np.ones(count, dtype=bool), text))
    return estimates


def step(objective: Objective, u: np.ndarray) -> np.ndarray:
    """A round of `em.py`, then a conditional step (ECME) for a parameter that moves the support."""
    batch, names, u = objective.batch, _imputable(objective), u.copy()
    inner = np.array([name in names for name in objective.names], dtype=bool)
    many_rates = len(batch) > 1 and objective.names == ("rate",)  # worth a shortcut
    if _is_lone_multiplier(objective):
        u[:, inner] += np.log(exponential_step(objective.model_at(u), batch))[:, None]
    elif many_rates and (q := shortcuts_of(objective.model_at(u), batch).q_slopes(batch)):
        newton = -q[0] / q[1]  # where this step is short, it is all that the M-step would do
        if len(far := np.flatnonzero(~(abs(newton) < 0.02))):
            newton[far] = em_step(objective.take(far), u[far]) - u[far]
        return u + newton
    elif names:
        u[:, inner] = em_step(_only(objective, u, names), u[:, inner])
    if not inner.all():
        # Imputed lifetimes fill the old support, so EM itself could never shrink it.
        known = objective.model_at(u).known
        climb = maximise(objective.holding({name: known[name] for name in names}), u[:, ~inner])
        u[:, ~inner] = np.where(climb.peak[:, None], climb.point, u[:, ~inner])
    return u


def describe_path(
    objective: Objective, path: list[np.ndarray], names: tuple[str, ...]
) -> list[tuple[np.ndarray, np.ndarray]]:
    """Parameter values and the log-likelihood at each point of one sample's path."""
    points = np.array(path)
    known = objective.model_at(points).known
    values = np.concatenate([np.broadcast_to(known[n], (len(path), 1, 1)) for n in names], axis=-1)
    return list(zip(values, objective.values(points), strict=True))


def _start(objective: Objective, start: np.ndarray) -> np.ndarray:
    if np.isnan(start).any():  # a shortcut went straight to the MLE, and EM has a path to show
        return multistart(objective)[1]
    if len(objective.names) == 1 and _is_lone_multiplier(objective):
        # The rough start is already the answer. Start as if every withdrawal were a failure.
        return start + np.log(objective.batch.units / objective.batch.failures)[:, None]
    return start


def _finish(objective: Objective, u: np.ndarray) -> tuple[NewtonResult, np.ndarray, np.ndarray]:
    """The end, whether Newton's method had to reach it, and the fraction of missing information."""
    height, score, hessian = objective.derivatives(u)
    to_go, curved = newton_step(score, hessian)
    settled = curved & (largest(abs(to_go)) < 1e-6)
    climb = NewtonResult(u.copy(), height.copy(), hessian, settled.copy(), np.zeros_like(settled))
    if len(rows := np.flatnonzero(~settled)):
        climb.put(rows, maximise(objective.take(rows), u[rows]))
    fraction = np.full(len(u), np.nan)
    if names := _imputable(objective):
        complete, missing = _louis_information(objective, climb.point, names)
        shares = np.nan_to_num(invert(complete)[0] @ missing, posinf=0, neginf=0)
        fraction = shares[:, 0, 0] if len(names) == 1 else largest(np.linalg.eigvals(shares).real)
        if names == objective.names:  # unless nearly all is missing, and rounding takes the rest
            climb.hessian[settled] = (missing - complete)[settled]
    return climb, ~settled, np.clip(fraction, 0, 1)


def _louis_information(
    objective: Objective, u: np.ndarray, names: tuple[str, ...]
) -> tuple[np.ndarray, np.ndarray]:
    """The complete and the missing information. The observed is their difference (Louis, 1982)."""
    batch, model = objective.batch, objective.model_at(u)
    inner = [objective.names.index(name) for name in names]
    if _is_lone_multiplier(objective):
        observed = -objective.derivatives(u).hessian[:, inner[0], inner[0]]
        return batch.units[:, None, None], (batch.units - observed)[:, None, None]
    likelihood, missing = _only(objective, u, names), np.zeros((len(u), len(names), len(names)))

    def log_density(lifetimes: np.ndarray, v: list[Array]) -> Array:
        moved = likelihood.place(v)[0]
        return moved.log_hazard(lifetimes) - moved.cumulative_hazard(lifetimes)

    for counts, lifetimes, weights in hidden(model, batch, names):
        scores = gradient(partial(log_density, lifetimes), columns(u[:, inner]))
        scores = scores - np.einsum("qrw,qrwi->rwi", weights, scores)
        missing += np.einsum("qrwi,qrwj->rij", (weights * counts)[..., None] * scores, scores)
    q = replace(likelihood, batch=e_step(model, batch, names))
    return -q.derivatives(u[:, inner]).hessian, missing


def _imputable(objective: Objective) -> tuple[str, ...]:
    """The parameters that EM itself updates: those that leave the support alone."""
    moving = support_of(objective.model).parameters()
    return tuple(name for name in objective.names if name not in moving)


def _only(objective: Objective, u: np.ndarray, names: tuple[str, ...]) -> Objective:
    """The likelihood of these parameters, with the others held where they are."""
    if names == objective.model.free:
        return objective
    model = with_values(objective.model_at(u), dict.fromkeys(names))
    return Objective(objective.criterion, model, objective.batch, names)


def _is_lone_multiplier(objective: Objective) -> bool:
    names = _imputable(objective)
    is_lone = len(names) == 1 and objective.model.parameters[names[0]].multiplier
    return is_lone and objective.batch.is_plain
