"""What a change time promises, beside the best one and beside simulated tests."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

import censkit as ck
from censkit.drawing import Limits, round_up
from censkit.explain import planned_precision
from censkit_widgets.base import ResumableStudy, State, fit_each, sample_of

if TYPE_CHECKING:
    from censkit.explain.precision import Ellipse, Precision

TESTS = 200


@dataclass(frozen=True)
class Optimum:
    """All that stays put while the change time moves. Without a `plan`, `reason` says why."""

    plan: Any
    reason: str
    precision: Precision | None
    expected_before: float
    times: Limits


@dataclass(frozen=True)
class Outlook:
    """`cloud` holds the estimates from simulated tests, and is None until they are ready."""

    best: Optimum
    precision: Precision | None
    reason: str
    ellipse: Ellipse | None
    best_ellipse: Ellipse | None
    expected_before: float
    expected: tuple[np.ndarray, np.ndarray]
    sample: ck.Sample
    before: int
    fits: dict[str, Any]
    reasons: dict[str, str]
    cloud: dict[str, np.ndarray] | None = None

    @property
    def gav(self) -> float:
        return self.precision.gav if self.precision else np.inf

    @property
    def penalty(self) -> float:
        """The GAV as a multiple of the least possible."""
        return float(self.gav / self.best.plan.gav) if self.best.plan else np.nan


def optimum(truth: ck.StepStress, n: int, m: int, removals: Any, free: tuple[str, ...]) -> Optimum:
    try:
        plan = ck.optimal_change_time(truth, n, m, removals, free)
        best = truth.replace(change_time=plan.change_time)
        precision = planned_precision(best, n, m, removals, free)
    except ck.NoEstimateError as error:
        share = m / (n + 1)
        return Optimum(None, str(error), None, np.nan, _round(*truth.base.ppf([share / 20, share])))
    before = float(ck.expected_failures(best, plan.change_time, n, m, removals))
    low, high = plan.change_times[[2, -2]]
    return Optimum(plan, "", precision, before, _round(*sorted([low, high, plan.change_time])[::2]))


def outlook(state: State, best: Optimum) -> Outlook:
    truth, design, free = state.truth, (state.n, state.m, state.removals), state.model.free
    precision, reason = None, ""
    try:
        precision = planned_precision(truth, *design, free)
    except ck.NoEstimateError as error:
        reason = str(error)
    mine, optimal = (
        each.ellipse(free[-2:], state.level) if each and len(free) > 1 else None
        for each in (precision, best.precision)
    )
    times = np.unique(np.r_[np.geomspace(*time_limits(state, best), 60), state.change_time])
    expected = ck.expected_failures(truth, times, *design)
    sample = sample_of(state)
    return Outlook(
        best,
        precision,
        reason,
        mine,
        optimal,
        float(expected[times == state.change_time][0]),
        (times, expected),
        sample,
        int((sample.times <= state.change_time).sum()),
        *fit_each(sample, state.model, ["mle"]),
    )


def cloud(state: State, run: ResumableStudy, progress: Any = False) -> dict[str, np.ndarray]:
    with contextlib.suppress(ck.NoEstimateError):  # no test of this design has an estimate
        study = run(
            progress,
            truth=state.truth,
            model=state.model,
            n=state.n,
            m=state.m,
            removals=state.removals,
            methods=["mle"],
            replications=TESTS,
            rng=state.seed,
        )
        return {name: study.estimates["mle"][name] for name in state.model.free}
    return {name: np.full(TESTS, np.nan) for name in state.model.free}


def time_limits(state: State, best: Optimum) -> Limits:
    low, high = best.times
    margin = (high / low) ** 0.04
    return min(low, state.change_time) / margin, max(high, state.change_time) * margin


def _round(low: float, high: float) -> Limits:
    if not 1e-200 < low < high < 1e200:
        return 0.1, 10.0
    decade = 10.0 ** np.floor(np.log10(low))
    return float(f"{np.floor(low / decade) * decade:.1g}"), round_up(high)
