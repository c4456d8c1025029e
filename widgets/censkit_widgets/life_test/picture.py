"""A life test's lifelines, beside what can be worked out from them."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

import censkit as ck
from censkit.drawing import (
    SWITCH,
    Cue,
    Grip,
    Handle,
    Panel,
    Picture,
    number,
    panels,
    round_up,
    style_of,
)
from censkit_widgets.base import State, step_before
from censkit_widgets.life_test.choosing import MOST_ROWS, add_targets, bias_panel
from censkit_widgets.life_test.moment import Moment, last_step, waiting
from censkit_widgets.life_test.pool import pool_panel
from censkit_widgets.life_test.rules import draw_rules

_MOST_LINES = 1000  # more could not be told apart, and would make the film tens of megabytes
_SETTLES = Cue("glide")


def picture(state: State, moment: Moment) -> Picture:
    columns: list[Any] = [[_lifelines(state, moment), pool_panel(state, moment)]]
    widths = [1.0]
    others = {
        "survival": (1, lambda: _survival(state, moment)),
        "averages": (0.52, lambda: _averages(moment)),
        "bias": (0.75, lambda: bias_panel(state, moment.bias, moment.is_last)),
    }
    for name, (width, draw) in others.items():
        if name in state.panels:
            columns.append(draw())
            widths.append(width)
    return Picture(columns, widths, height=320)


def _now(moment: Moment) -> float:
    return panels.last_time(moment.sample) if moment.sample else moment.axis["xlim"][0]


def _clock(panel: Panel, moment: Moment) -> None:
    panel.vline(_now(moment), "guide", key="now", cue=Cue("glide", 0, panels.FAILS))


def _lifelines(state: State, moment: Moment) -> Panel:
    run, step, n = moment.run, moment.step, moment.run.sample.n
    title = f"One line for each of the {n} units" if n > 1 else "The one unit on test"
    if (one_in := math.ceil(n / _MOST_LINES)) > 1:
        title, run = f"A line for 1 in {one_in} of the {n:,} units", _thinned(run, one_in)
        n = len(run.failed)
    top = 1.07 * n + 0.8  # with room for the clock
    panel = Panel(title, ylim=(0.2, top), yticks={}, weight=4.3, name="lifelines", **moment.axis)
    if isinstance(state.model, ck.StepStress):
        panels.stress_change(panel, state.model.change_time)
        if (change := state.model.change_time) <= panel.limits("x")[1]:
            panel.handles.append(Handle(change, n / 2, Grip("change_time"), colour="amber"))
    draw_rules(panel, run.sample, n, movable=state.sample is None)
    _clock(panel, moment)
    outliers = state.reveal_outliers and any(run.is_outlier)
    choosing, since = state.withdraw != "random", step_before(step, last_step(run.sample))
    closing = last_step(run.sample) > run.sample.m
    panels.lifelines(
        panel, run, step, state.reveal or choosing, outliers, since=since, closing=closing
    )
    if choosing:  # an experimenter who can tell the weak from the strong
        panels.unseen_lives(panel, run, run.exit_step >= step, np.full(n, _now(moment)), 4)
    if state.withdraw == "click" and step and not moment.is_last and n <= MOST_ROWS:
        add_targets(panel, run, step, moment.pool - moment.drawn)
    look: dict[str, Any] = {"key": "time", "cue": Cue("clock", 0, panels.FAILS), "offset": (4, -6)}
    panel.text(_now(moment), top, f"time {number(_now(moment) if step else 0)}", "muted", **look)
    # The legend keeps its entries from the start, so that nothing under it jumps.
    kinds = ("failure", "withdrawn", "running")
    panel.marks[:0] = _entries(kinds)
    return panel


def _thinned(run: ck.TestRun, one_in: int) -> ck.TestRun:
    columns = "lifetimes", "exit_times", "failed", "exit_step", "is_outlier"
    return replace(run, **{name: getattr(run, name)[::one_in] for name in columns})


def _entries(kinds: tuple[str, ...]) -> list[Any]:
    blank = Panel()
    for kind in kinds:
        blank.points([], [], kind, label=True)
    return blank.marks


def _averages(moment: Moment) -> Panel:
    """The failures' average as it forms, and at the end the average that the test cannot see."""
    whole, (seen, every) = moment.run.sample, moment.averages
    top = round_up(1.2 * max(whole.times.mean(), every if moment.is_last else 0))
    names = {0.0: "Failures", 1.0: f"All {whole.n}"}
    panel = Panel(
        "Average lifetime", xlim=(-0.6, 1.6), ylim=(0, top), xticks=names, name="averages"
    )
    bars = [
        (seen, "failure", f"The {min(moment.step, whole.m)} failure times"),
        (every, "ink", "All the lifetimes"),
    ]
    for at, (height, style, what) in enumerate(bars):
        known = moment.is_last if at else moment.step > 0
        tall = height if known else 0
        panel.bars(at - 0.33, at + 0.33, 0, tall, style, key=what[:3], cue=_SETTLES)
        panel.text(
            at, tall, number(height) if known else "?", anchor="middle", offset=(0, 11), bold=True
        )
        if known:
            panel.read(at, height, [f"{what} average {number(height)}"])
    return panel


def _survival(state: State, moment: Moment) -> Panel:
    title = "Estimated chance of surviving"
    panel = Panel(title, ylim=(0, 1.02), name="survival", reads=("time", "chance"), **moment.axis)
    times, n = panels.grid(panel), moment.run.sample.n
    if isinstance(state.model, ck.StepStress):
        panels.stress_change(panel, state.model.change_time)
    _clock(panel, moment)
    panel.line([], [], "data", label=True)
    if moment.sample:
        panels.kaplan_meier(panel, moment.kaplan_meier, _now(moment), band=state.band)
    models = {method: fit.model for method, fit in moment.fits.items()}
    if state.truth is not None:
        models = {"truth": state.truth, **models}
    _legend(panel, state, moment, models)
    curves = {name: (times, model.marginal(n).sf(times)) for name, model in models.items()}
    if moment.predictive:
        curves["bayes"] = moment.predictive
    for name in sorted(curves, key=lambda name: name != "mle"):  # the broad line goes underneath
        cue = Cue("glide", 0, 0.3) if name == "truth" else Cue("glide", SWITCH - 0.05)
        panel.line(*curves[name], name, key=name, cue=cue)
    return panel


def _legend(panel: Panel, state: State, moment: Moment, models: dict[str, Any]) -> None:
    """An entry for each curve with its parameters, which the first entry names."""
    pending = waiting(state, moment)
    for rank, name in enumerate(["truth"] * (state.truth is not None) + list(state.methods)):
        absent = "…" if name in pending else "none" if moment.step else "–"
        values = (
            f"{free} " * (rank == 0)
            + (number(models[name].known[free]) if name in models else absent)
            for free in state.model.free
        )
        panel.line([], [], name, label=f"{style_of(name).label}: {', '.join(values)}")
