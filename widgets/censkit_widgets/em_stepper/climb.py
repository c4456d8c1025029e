"""The numbers behind one half-step of EM."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

import censkit as ck
from censkit import explain
from censkit_widgets.base import State, sample_of
from censkit_widgets.base.memo import Memo
from censkit_widgets.single_fit.explorer import attempt
from censkit_widgets.single_fit.landscape import Landscape, Relief, landscape, windows_in_view

if TYPE_CHECKING:
    from censkit.explain.em import ImputedLifetimes
    from censkit.results.history import History, Step

Start = tuple[tuple[str, float], ...]

_EARLIER = (0.6, 0.3)  # the same test, stopped after these shares of its failures


@dataclass(frozen=True)
class Pace:
    """How much of the climb is `left` after each iteration, with this share `withdrawn`."""

    withdrawn: float
    left: np.ndarray


@dataclass(frozen=True)
class Comparison:
    heavier: list[Pace]
    missing_information: float | None


@dataclass(frozen=True)
class HalfStep:
    """`base` is where the last E-step was taken, and `now` is where EM stands."""

    sample: ck.Sample
    land: Landscape
    history: History
    done: int
    base: Step
    now: Step
    imputed: ImputedLifetimes
    farthest: float
    relief: Relief
    surrogate: np.ndarray | None
    promised: float | None
    pace: Pace | None
    comparison: Comparison | None
    reasons: list[str]


class Runs:
    """What stays the same while the player moves."""

    def __init__(self) -> None:
        self.history, self.comparison = Memo(_history), Memo(_compare)


def half_step(state: State, runs: Runs, wait: bool) -> HalfStep:
    sample, model, reasons = sample_of(state), state.model, list[str]()
    land = landscape(sample, model, state.truth)
    key = sample, model, tuple(state.start.items()), state.iterations
    history = runs.history(*key)
    if not all(math.isfinite(step.loglik) for step in history):
        raise ck.CenskitError(f"EM runs off from this start. {land.reason or 'Try another.'}")
    index = max(state.step - 1, 0) // 2
    base, following, now = history[index], history[index + 1], history[state.step // 2]
    at_base, at_end = (model.replace(**step.estimates) for step in (base, history[-1]))
    windows = windows_in_view(state, land, *(step.estimates for step in history))
    relief = Relief.of(sample, at_base, windows, land)
    surrogate = promised = None
    if state.step:
        surrogate = attempt(lambda: explain.em_surrogate(sample, at_base, **relief.axes), reasons)
        promised = attempt(
            lambda: explain.em_surrogate(sample, at_base, **following.estimates), reasons
        )
    return HalfStep(
        sample,
        land,
        history,
        state.step // 2,
        base,
        now,
        explain.imputed_lifetimes(sample, at_base),
        float(explain.imputed_lifetimes(sample, at_end).ppf(0.75).max(initial=0)),
        relief,
        surrogate,
        promised,
        _pace(sample, history, land.fit),
        runs.comparison(*key) if wait else runs.comparison.held(*key),
        reasons,
    )


def _pace(sample: ck.Sample, history: History, fit: ck.Fit | None) -> Pace | None:
    if fit is None or not fit.loglik - history[0].loglik > 1e-9:
        return None
    gaps = np.maximum(fit.loglik - np.array([step.loglik for step in history]), 0)
    return Pace(sample.withdrawn / sample.n, gaps / gaps[0])


def _history(sample: ck.Sample, model: ck.Model, start: Start, iterations: int) -> History:
    return ck.em_steps(sample, model, dict(start), iterations)


def _compare(sample: ck.Sample, model: ck.Model, start: Start, iterations: int) -> Comparison:
    def pace(failures: int) -> Pace | None:
        early = sample.until(failures)
        fit = ck.fit(early, model)
        return _pace(early, _history(early, model, start, iterations), fit)

    counts = sorted({max(1, round(share * sample.m)) for share in _EARLIER} - {sample.m})
    paces = [attempt(partial(pace, count), []) for count in reversed(counts)]
    missing = attempt(lambda: ck.fit(sample, model, "em").missing_information, [])
    known = missing is not None and math.isfinite(missing)
    return Comparison([each for each in paces if each], missing if known else None)
