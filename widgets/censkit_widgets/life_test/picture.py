"""The three panels of a life test: lifelines, the draw from the pool, and survival."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

import censkit as ck
from censkit.drawing import Panel, Picture, number, panels, style_of
from censkit_widgets.base import State
from censkit_widgets.life_test.moment import Curve, Moment, waiting

_MOST_DOTS = 120  # a larger pool is drawn as a bar
_DOTS_IN_A_ROW = 40


def picture(state: State, moment: Moment) -> Picture:
    axis = moment.axis
    left = [_lifelines(state, moment, axis), _pool(state, moment)]
    return Picture([left, _survival(state, moment, axis)], widths=[1, 1], height=330)


def _now(moment: Moment) -> float:
    return panels.last_time(moment.sample) if moment.sample else 0.0


def _lifelines(state: State, moment: Moment, axis: dict[str, Any]) -> Panel:
    n = moment.run.sample.n
    title = f"One line for each of the {n} units" if n > 1 else "The one unit on test"
    panel = Panel(title, ylim=(0.2, n + 0.8), yticks={}, weight=4.3, **axis)
    if isinstance(state.model, ck.StepStress):
        panels.stress_change(panel, state.model.change_time)
    if moment.step:
        panel.vline(_now(moment), "guide", enter="pop")
    outliers = state.reveal_outliers and any(moment.run.is_outlier)
    panels.lifelines(panel, moment.run, moment.step, state.reveal, outliers)
    return panel


def _pool(state: State, moment: Moment) -> Panel:
    """A dot for each unit that the test can spare: gone earlier, drawn now, or still there."""
    spare, pool, drawn = moment.run.sample.withdrawn, moment.pool, moment.drawn
    panel = Panel(_draw_title(state, moment), xlim=(0, 1), ylim=(0, 1), xticks={}, yticks={})
    used = spare - pool
    if spare > _MOST_DOTS:
        edges = np.array([0, used, used + drawn, spare]) / spare
        for i, colour in enumerate(("grid", "violet", "muted")):
            panel.bars(edges[i], edges[i + 1], 0.55, 0.95, colour, opacity=1)
    elif spare:
        rows = math.ceil(spare / _DOTS_IN_A_ROW)
        place = np.arange(spare)
        pitch = min(1 / math.ceil(spare / rows), 0.045)
        x, y = (place // rows + 0.5) * pitch, 0.78 + 0.22 * ((rows - 1) / 2 - place % rows)
        size = min(165 * pitch, 6.5 if rows == 1 else 3.2)
        panel.points(x[:used], y[:used], "muted", size=size / 2.5, opacity=0.45)
        panel.points(x[used:], y[used:], "muted", size=size)
        now = slice(used, used + drawn)
        panel.points(x[now], y[now], "paper", size=size + 1, enter="follow")
        panel.points(x[now], y[now], "violet", size=size + 3.5, opacity=0.2, enter="follow")
        panel.points(x[now], y[now], "withdrawn", size=size, enter="follow")
    tally = f"{used} gone earlier, {drawn} withdrawn now, {pool - drawn} left in the pool"
    if not moment.step:
        tally = f"n − m = {spare} to be withdrawn before the test ends"
    panel.text(0, 0.15, tally if spare else "m = n, so every unit runs until it fails", "muted")
    return panel


def _draw_title(state: State, moment: Moment) -> str:
    step, pool, drawn = moment.step, moment.pool, moment.drawn
    if not step:
        return "The pool: units that the test can spare"
    if not pool:
        return f"Failure {step}: the pool is empty"
    if moment.is_last and drawn == pool:
        return f"Last failure: the remaining {pool} withdrawn"
    if isinstance(state.removals, ck.BinomialRemovals) and state.removals.p is not None:
        return f"Failure {step}: Binomial({pool}, {number(state.removals.p)}) draws {drawn}"
    if isinstance(state.removals, ck.UniformRemovals):
        return f"Failure {step}: a uniform draw from 0 to {pool} gives {drawn}"
    return f"Failure {step}: {drawn} withdrawn from a pool of {pool}"


def _survival(state: State, moment: Moment, axis: dict[str, Any]) -> Panel:
    panel = Panel("Chance of surviving, as estimated so far", ylim=(0, 1.02), **axis)
    times, n = panels.grid(panel), moment.run.sample.n
    if isinstance(state.model, ck.StepStress):
        panels.stress_change(panel, state.model.change_time)
    if moment.sample:
        panel.vline(_now(moment), "guide")
        panels.kaplan_meier(panel, moment.kaplan_meier, _now(moment), band=state.band)
    models = {method: fit.model for method, fit in moment.fits.items()}
    if state.truth is not None:
        models = {"truth": state.truth, **models}
    curves = {name: (times, model.marginal(n).sf(times)) for name, model in models.items()}
    if moment.predictive:
        curves["bayes"] = moment.predictive
    for name in sorted(curves, key=lambda name: name != "mle"):  # the broad line goes underneath
        panel.line(*curves[name], name)
    _key(panel, state, moment, models, list(curves.values()))
    return panel


def _key(
    panel: Panel, state: State, moment: Moment, models: dict[str, Any], curves: list[Curve]
) -> None:
    """The legend of the curves, with each one's parameters beside it."""
    names = ["truth"] * (state.truth is not None) + list(state.methods)
    if not names:
        return
    pending, (start, end) = waiting(state, moment), panel.limits("x")

    def at(share: float) -> float:
        return start * (end / start) ** share if panel.xlog else start + (end - start) * share

    def entry(name: str, parameter: str) -> str:
        if name in models:
            return number(models[name].known[parameter])
        return "…" if name in pending else "none" if moment.step else "–"

    columns = [
        [p if len(p) <= 8 else f"{p[:5]}.", *(entry(name, p) for name in names)]
        for p in state.model.free
    ]
    rights = 0.25 + np.cumsum([0.025 + 0.02 * max(6, *map(len, column)) for column in columns])
    rights *= min(1, 0.97 / rights[-1])
    width, pitch = rights[-1] + 0.01, 0.062
    # It goes bottom left or top right: whichever the curves clear by more.
    inner = [np.interp([at(width), at(1 - width)], *curve) for curve in curves]
    heights = np.median(inner, axis=0) if curves else (0, 0)
    low = heights[0] > 1 - heights[1]
    left, top = (0.01, 0.03 + pitch * (len(names) + 0.3)) if low else (0.99 - width, 0.97)
    bottom = top - pitch * (len(names) + 0.6)
    panel.bars(at(left), at(left + width), bottom, top + pitch / 2, "paper", opacity=0.82)
    for i, name in enumerate(names, 1):
        panel.line([at(left + 0.015), at(left + 0.09)], top - pitch * i, name)
        panel.text(at(left + 0.11), top - pitch * i, style_of(name).label)
    for column, right in zip(columns, rights, strict=True):
        for i, (name, text) in enumerate(zip(["", *names], column, strict=True)):
            colour = "ink" if name in models else "muted"
            panel.text(at(left + right), top - pitch * i, text, colour, anchor="end")
