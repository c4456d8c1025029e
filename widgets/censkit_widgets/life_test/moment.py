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
from censkit_widgets.life_test.rules import limits_of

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
        return self.step == last_step(self.run.sample)

    @property
    def at_deadline(self) -> bool:
        return self.step > self.run.sample.m

    @property
    def is_held_back(self) -> bool:
        """Whether an adaptive rule has stopped the withdrawals by this failure."""
        whole = self.run.sample
        limit = limits_of(whole.stopping).get("last_removal", np.inf)
        return 0 < self.step < last_step(whole) and bool(whole.times[self.step - 1] > limit)

    @property
    def spare(self) -> int:
        """The pool at the start. Here and below, a first-failure test counts groups."""
        whole = self.run.sample
        return whole.n // whole.group_size - (whole.planned_failures or whole.m)

    @property
    def averages(self) -> tuple[float, float]:
        """Of the failure times so far, and of every unit's lifetime."""
        seen = self.run.sample.times[: self.step]
        return float(seen.mean()) if self.step else np.nan, float(self.run.lifetimes.mean())

    @property
    def pool(self) -> int:
        """The units that the test could spare just before this failure's draw."""
        if self.at_deadline:
            return int(self.run.pools[-1]) - self._removals(self.step - 1)
        return int(self.run.pools[self.step - 1]) if self.step else self.spare

    @property
    def drawn(self) -> int:
        whole = self.run.sample
        if self.at_deadline:
            return int(whole.censored_counts[-1]) // whole.group_size
        return self._removals(self.step) if self.step else 0

    @property
    def running(self) -> int:
        whole = self.run.sample
        before = int(whole.at_risk[self.step - 1]) if self.step else whole.n
        return before // whole.group_size - bool(self.step) - self.drawn

    def _removals(self, step: int) -> int:
        return int(self.run.sample.removals[step - 1] + 1) // self.run.sample.group_size - 1


def last_step(whole: ck.Sample) -> int:
    """A deadline that ends the test is one more step."""
    return whole.m + bool(whole.stopping and panels.last_time(whole) > whole.times[-1])


def run_of(state: State) -> TestRun:
    if state.sample is not None:
        return ck.replay(state.sample)
    if state.withdraw != "random" and (state.stopping or state.group_size > 1):
        raise ck.CenskitError(
            "Units can be chosen only in a test with no time limit and no groups. "
            "Withdraw at random, or take those away."
        )
    rules = {"stopping": state.stopping, "group_size": state.group_size}
    return ck.run_test(state.truth, state.n, state.m, state.removals, state.seed, **rules)


def moment_of(state: State, methods: Sequence[str]) -> Moment:
    run = run_of(state)
    ranks = None if state.withdraw == "random" else ranks_of(state, run.sample)
    if ranks is not None:
        run = explain.chosen_test(run, ranks)
    start = Moment(run, state.step, _axis(state, run), ranks=ranks)
    if state.step == 0:
        return start
    sample = run.sample if start.is_last else run.sample.until(state.step)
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
    if limits := [*limits_of(whole.stopping).values()]:  # with room to drag them later
        axis = panels.time_axis(whole, log, crop=log is None)
        end = max(axis["xlim"][1], round_up(1.4 * max(limits)))
        return {**axis, "xlim": (min(axis["xlim"][0], min(limits) / 2), end)}
    axis = panels.time_axis(whole, log, crop=log is None)
    looking_ahead = state.reveal and state.sample is None
    if log is None and not (axis["xlog"] or looking_ahead or state.step == whole.m):
        # Early failures come thick and fast, so the axis starts short and opens out at most twice.
        end, reached = axis["xlim"][1], 1.2 * whole.times[max(state.step, 1) - 1]
        shorter = (round_up(end / zoom) for zoom in (25, 5))
        axis["xlim"] = 0.0, next((view for view in shorter if view >= reached), end)
    return axis
