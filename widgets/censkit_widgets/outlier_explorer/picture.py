"""Survival and each unit's chance on one time axis, beside the two posteriors."""

from __future__ import annotations

from typing import Any

import numpy as np

from censkit.drawing import Limits, Panel, Picture, Style, number, panels, round_up
from censkit_widgets.base import State
from censkit_widgets.outlier_explorer.findings import Findings, models

_PLAIN = Style("muted", "Plain Pareto posterior")
_AWARE = "Outlier model"
_WORKING = "Working…"


def picture(state: State, view: Findings) -> Picture:
    first, last = float(view.sample.times[0]), panels.last_time(view.sample)
    if first <= 0:
        first = float(view.sample.times[view.sample.times > 0].min(initial=last or 1))
    start = min(first, state.truth.scale) if state.truth else first
    end = start * round_up(1.05 * max(last, start) / start)
    axis = {"xlim": (start / (end / start) ** 0.04, end), "xlog": True, "name": "units"}
    left = [_survival(state, view, axis), _units(state, view, axis)]
    return Picture([left, _posteriors(state, view)], widths=[4, 3], height=330)


def _survival(state: State, view: Findings, axis: dict[str, Any]) -> Panel:
    sample, curve = view.sample, view.curve
    floor = 1 / round_up(1.5 / curve.survival[curve.survival > 0].min(initial=0.5))
    title = "A plain Pareto is straight on these axes"
    panel = Panel(title, "", "Surviving", xticks={}, ylim=(floor, 1.15), ylog=True, **axis)
    x, panel.reads = panels.grid(panel, 160), ("time", "surviving")
    panels.kaplan_meier(panel, curve, panels.last_time(sample), band=False)
    if view.mle:
        panel.line(x, view.mle.model.sf(x), "mle", width=3, label="Plain Pareto MLE")
    if state.truth:
        panel.line(x, state.truth.marginal(sample.n).sf(x), "truth", label=True)
    if view.aware and view.aware.posterior:
        panel.line(x, view.aware.posterior.model.marginal(sample.n).sf(x), "posterior")
    return panel


def _units(state: State, view: Findings, axis: dict[str, Any]) -> Panel:
    label, ticks = panels.time_label(view.sample, log=True), {0: "0", 0.5: "0.5", 1: "1"}
    title = "Each unit's probability of being an outlier"
    panel = Panel(title, label, "", ylim=(-0.1, 1.1), yticks=ticks, **axis)
    panel.reads = "time", "probability"
    table = view.aware.probabilities if view.aware else None
    # The legend keeps its entries while the posterior is on its way, so nothing jumps.
    panel.points([], [], "failure", label=True)
    panel.points([], [], "withdrawn", label=True)
    if state.reveal and view.run:
        panel.points([], [], "outlier", label="True outlier")
    if table is None:
        none = "With k = 0, no unit is an outlier."
        reason = "There is no posterior; see below." if models(state)[1].outliers else none
        panel.explanation = reason if view.aware else _WORKING
        return panel
    time, failed = table["time"].to_numpy(), table["failed"].to_numpy()
    chance, units = table["probability"].to_numpy(), table["units"].to_numpy()
    panel.segments(time, 0, time, chance, "posterior", width=1, opacity=0.35)
    if state.reveal and view.run:
        run = view.run
        marked = np.where(
            failed,
            np.isin(time, run.exit_times[run.is_outlier & run.failed]),
            np.isin(time, run.exit_times[run.is_outlier & ~run.failed]),
        )
        panel.points(time[marked], chance[marked], "outlier", size=7.5, opacity=0.75)
    panel.points(time[~failed], chance[~failed], "withdrawn")
    panel.points(time[failed], chance[failed], "failure", size=3.2)
    for i in np.argsort(-units, kind="stable")[:3]:
        if units[i] > 1:
            offset = (0, -13 if chance[i] > 0.8 else 13)
            panel.text(time[i], chance[i], f"×{units[i]}", "violet", anchor="middle", offset=offset)
    return panel


def _posteriors(state: State, view: Findings) -> Panel:
    name = state.parameter
    panel = Panel(f"Posterior of the {name}", name, yticks={}, name="posteriors")
    beliefs: list[tuple[Any, str | Style, str]] = [
        (view.plain, _PLAIN, "ignoring outliers"),
        (view.aware, "posterior", "allowing for them"),
    ]
    shown = [entry for entry in beliefs if entry[0] and name in (entry[0].summary or ())]
    with panel.layer("found"):
        panel.line([], [], "posterior", label=_AWARE)
    if not shown:
        missing = "There is no posterior to draw."
        panel.explanation, panel.xticks = missing if view.aware else _WORKING, {}
        return panel
    truth = state.truth.known[name] if state.truth else None
    panel.xlim = _limits(name, truth, [belief.summary[name] for belief, _, _ in shown])
    x, tallest = np.linspace(*panel.xlim, 200), 0.0
    for row, (belief, style, text) in enumerate(shown):
        mean, low, high = belief.summary[name]
        at = np.unique(np.r_[x, np.linspace(low, high, 40)])
        density = np.nan_to_num(belief.posterior.pdf(name, at), posinf=0)
        inside = (low <= at) & (at <= high)
        tallest = max(tallest, density[inside].max())
        side = "left" if name == "scale" else "right"
        with panel.layer("found"):
            panel.band(at[inside], 0, density[inside], style, opacity=0.22)
            panel.line(at, density, style)
            panel.corner(f"{text}: {number(mean)}", style, f"top {side}", row)
    panel.ylim = (0, 1.22 * tallest)
    if truth is not None:
        panel.line(truth, [0, 1.02 * tallest], "truth", label=True)
    if view.mle and name in view.mle.estimates:
        with panel.layer("found"):
            panel.points(view.mle.estimates[name], 0, "mle", size=5.5)
    if view.aware is None:
        panel.corner(f"allowing for them: {_WORKING.lower()}", "posterior", f"top {side}", 1)
    return panel


def _limits(name: str, truth: float | None, summaries: list[tuple[float, ...]]) -> Limits:
    ends = [end for summary in summaries for end in summary] + [truth] * (truth is not None)
    low, high = min(ends), max(ends)  # type: ignore[type-var]
    assert low is not None and high is not None
    if name == "scale":
        return max(low - 0.6 * (high - low), 0), high + 0.15 * (high - low)
    # Twice the truth holds most posteriors, so the axis stays put when the second one arrives.
    return float(name == "shift"), round_up(max(1.2 * high, 2 * (truth or 0)))
