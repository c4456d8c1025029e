"""What is known of a life test at one of its failures."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

import censkit as ck
from censkit import TestRun, explain
from censkit.drawing import Panel, panels, round_up
from censkit_widgets.base import State, fit_each
from censkit_widgets.life_test.choosing import Bias, Ranks, bias, ranks_of

Curve = tuple[np.ndarray, np.ndarray]

EM_BUDGET = 24  # early in a test EM crawls, and a frame shows only where it ends


@dataclass(frozen=True)
class Moment:
    """`sample` counts the units still running as censored. It is None before the first failure."""

    run: TestRun
    step: int
    axis: dict[str, Any]
    sample: ck.Sample | None = None
    kaplan_meier: Any = None
    fits: dict[str, Any] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)
    predictive: Curve | None = None
    ranks: Ranks | None = None  # of the units withdrawn, where they are chosen
    bias: Bias | None = None

    @property
    def is_last(self) -> bool:
        return self.step == self.run.sample.m

    @property
    def averages(self) -> tuple[float, float]:
        """Of the failure times so far, and of every unit's lifetime."""
        seen = self.run.sample.times[: self.step]
        return float(seen.mean()) if self.step else np.nan, float(self.run.lifetimes.mean())

    @property
    def pool(self) -> int:
        """The units that the test could spare just before this failure's draw."""
        whole = self.run.sample
        return int(self.run.pools[self.step - 1]) if self.step else whole.withdrawn

    @property
    def drawn(self) -> int:
        return int(self.run.sample.removals[self.step - 1]) if self.step else 0

    @property
    def running(self) -> int:
        whole = self.run.sample
        return int(whole.at_risk[self.step - 1]) - 1 - self.drawn if self.step else whole.n


def moment_of(state: State, methods: Sequence[str]) -> Moment:
    if state.sample is None:
        run = ck.run_test(state.truth, state.n, state.m, state.removals, rng=state.seed)
    else:
        run = ck.replay(state.sample)
    ranks = None if state.withdraw == "random" else ranks_of(state, run.sample)
    if ranks is not None:
        run = explain.chosen_test(run, ranks)
    start = Moment(run, state.step, _axis(state, run), ranks=ranks)
    if state.step == 0:
        return start
    sample = run.sample if state.step == run.sample.m else run.sample.until(state.step)
    return with_fits(
        replace(start, sample=sample, kaplan_meier=ck.kaplan_meier(sample)), state, methods
    )


def with_fits(moment: Moment, state: State, methods: Sequence[str]) -> Moment:
    assert moment.sample is not None
    fits, reasons = fit_each(moment.sample, state.model, methods, em_budget=EM_BUDGET)
    if "bayes" in fits and len(state.model.free) > 1:
        # The means of several parameters can lie together where the posterior has no weight.
        times = panels.grid(Panel(**moment.axis), 50)
        moment = replace(moment, predictive=(times, fits["bayes"].survival(times).value))
    fits |= moment.fits
    in_order = {method: fits[method] for method in state.methods if method in fits}
    return replace(moment, fits=in_order, reasons=moment.reasons | reasons)


def wants_bias(state: State, moment: Moment) -> bool:
    return moment.is_last and "bias" in state.panels and bool(state.methods) and not moment.bias


def with_bias(moment: Moment, state: State) -> Moment:
    found = bias(state.truth, state.model, state.n, moment.ranks, state.methods, state.seed)
    return replace(moment, bias=found)


def waiting(state: State, moment: Moment) -> list[str]:
    """The methods that have been asked for and have not answered yet."""
    answered = moment.fits.keys() | moment.reasons.keys()
    return [method for method in state.methods if moment.step and method not in answered]


def _axis(state: State, run: TestRun) -> dict[str, Any]:
    whole = run.sample
    log = {"auto": None, "linear": False, "log": True}[state.time_axis]
    if state.withdraw != "random":  # an axis that holds still, whichever units are chosen
        lives = np.sort(run.lifetimes)[: max(whole.m, 3 * whole.n // 4)]
        return panels.time_axis(ck.Sample(lives), log, crop=log is None)
    axis = panels.time_axis(whole, log, crop=log is None)
    looking_ahead = state.reveal and state.sample is None
    if log is None and not (axis["xlog"] or looking_ahead or state.step == whole.m):
        # Early failures come thick and fast, so the axis starts short and opens out at most twice.
        end, reached = axis["xlim"][1], 1.2 * whole.times[max(state.step, 1) - 1]
        shorter = (round_up(end / zoom) for zoom in (25, 5))
        axis["xlim"] = 0.0, next((view for view in shorter if view >= reached), end)
    return axis
