"""The EM algorithm: repeat its step until it settles. Where it settles is the MLE."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from censkit.errors import ConvergenceError
from censkit.estimators.em_step import em_step, is_lone_multiplier, louis_information, split_axes
from censkit.estimators.estimates import Estimates
from censkit.estimators.maximum import Solution, collect
from censkit.estimators.problem import Problem
from censkit.estimators.surface import Surface
from censkit.numerics.newton import Climb, invert, largest, maximise, newton_step

_TOLERANCE = 5e-8  # on the distance still to go, in the logs of the parameters


@dataclass
class _Run:
    climb: Climb
    accelerated: np.ndarray
    missing: np.ndarray
    path: list[np.ndarray] = field(default_factory=list)


def expectation_maximisation(problem: Problem) -> Estimates:
    model, maximum = problem.model, problem.maximum
    mle, count = maximum.estimates, len(problem.batch)
    verdicts, solutions, history = mle.verdicts.copy(), [], []  # without an MLE, EM cannot settle
    accelerated, missing = np.zeros(count, dtype=bool), np.full(count, np.nan)
    for found in maximum.solutions:
        rows = np.flatnonzero(found.chosen & verdicts.ok)
        climb = found.climb.take(np.arange(count))
        if len(rows) and found.surface.names:
            surface = found.surface.take(rows)
            run = _run(surface, _start(surface, found.start[rows]), problem.em_budget)
            climb.put(rows, run.climb)
            accelerated[rows], missing[rows] = run.accelerated, run.missing
            if count == 1:
                history = describe_path(surface, run.path, model.free)
        verdicts.refuse(
            found.chosen & ~(climb.peak & (climb.value > found.climb.value - 1e-6)),
            ConvergenceError('EM stopped short of the highest maximum. Use method="mle".'),
        )
        solutions.append(Solution(found.surface, climb, found.start, found.chosen))

    estimates = collect(model, solutions, verdicts)
    estimates.loglik[np.isnan(mle.loglik)] = np.nan
    estimates.history = history or [(estimates.reached, estimates.loglik)]
    estimates.missing_information = missing
    estimates.notes = [*mle.notes, (accelerated, _ACCELERATED)]
    moving = model._support_parameters() | ({"shift"} if model.has_outliers else set())
    if held := [name for name in model.free if name in moving]:
        text = (
            f"EM cannot move the edge of the support, so {' and '.join(held)} came from a "
            "conditional step on the observed likelihood (ECME)."
        )
        estimates.notes.append((np.ones(count, dtype=bool), text))
    return estimates


_ACCELERATED = (
    "So much information is missing that plain EM was crawling. The last entry of the history "
    "jumps to its limit by Newton steps on the observed likelihood (Louis' acceleration)."
)


def describe_path(
    surface: Surface, path: list[np.ndarray], names: tuple[str, ...]
) -> list[tuple[np.ndarray, np.ndarray]]:
    """Parameter values and the log-likelihood at each point of one sample's path."""
    points = np.array(path)
    known = surface.model_at(points).known
    values = np.concatenate([np.broadcast_to(known[n], (len(path), 1, 1)) for n in names], axis=-1)
    return list(zip(values, surface.values(points), strict=True))


def _start(surface: Surface, rough: np.ndarray) -> np.ndarray:
    if len(surface.names) == 1 and is_lone_multiplier(surface):
        # The rough start is already the answer. Start as if every withdrawal were a failure.
        return rough + np.log(surface.batch.units / surface.batch.failures)[:, None]
    return rough


def _run(surface: Surface, start: np.ndarray, budget: int) -> _Run:
    u, path = start.copy(), [start]
    rows, working = np.arange(len(u)), surface
    running, last_change = np.ones(len(u), dtype=bool), np.full(len(u), np.nan)
    for step in range(1, budget + 1):
        new = em_step(working, u[rows])
        change = largest(abs(new - u[rows]))
        u[rows[running]] = new[running]
        if len(u) == 1:
            path.append(u.copy())
        # EM converges linearly: each change is about `rate` times the one before.
        rate, last_change = np.minimum(change / last_change, 1), change
        to_go = change / (1 - rate)
        hopeless = (step >= budget // 8) & (to_go * rate ** (budget - step) > _TOLERANCE)
        running &= ~(to_go < _TOLERANCE) & (change > 0) & ~hopeless
        if not running.any():
            break
        if running.mean() < 0.7:
            keep = np.flatnonzero(running)
            rows, working = rows[keep], working.take(keep)
            running, last_change = running[keep], last_change[keep]
    run = _finish(surface, u)
    run.path = [*path, run.climb.point] if run.accelerated[0] else path
    return run


def _finish(surface: Surface, u: np.ndarray) -> _Run:
    """Check that the score really is zero, and take the standard errors from Louis' identity."""
    height, gradient, hessian = surface.derivatives(u)
    step, curved = newton_step(gradient, hessian)
    settled = curved & (largest(abs(step)) < 1e-6)
    climb = Climb(u.copy(), height.copy(), hessian, settled.copy(), np.zeros_like(settled))
    if not settled.all():
        rows = np.flatnonzero(~settled)
        climb.put(rows, maximise(surface.take(rows), u[rows]))
    inner, outer = split_axes(surface)
    fraction = np.full(len(u), np.nan)
    if inner:
        complete, missing = louis_information(surface, climb.point)
        shares = np.nan_to_num(invert(complete)[0] @ missing, posinf=0, neginf=0)
        fraction = shares[:, 0, 0] if len(inner) == 1 else largest(np.linalg.eigvals(shares).real)
        if not outer:  # when nearly all is missing, the difference would be lost to rounding
            climb.hessian[settled] = (missing - complete)[settled]
    return _Run(climb, ~settled, np.clip(fraction, 0, 1))
