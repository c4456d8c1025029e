"""Failures and the GAV on one time axis, beside the ellipse that they lead to."""

from __future__ import annotations

from typing import Any

import numpy as np

from censkit.drawing import Grip, Handle, Limits, Panel, Picture, number, panels
from censkit_widgets.base import State
from censkit_widgets.step_stress_planner.outlook import TESTS, Outlook, time_limits

_TALLEST = 5.0  # the top of the GAV axis, as a multiple of the least GAV
_ROOM = 2.1  # the ellipse's axes, as a multiple of the best ellipse


def picture(state: State, view: Outlook) -> Picture:
    axis = {"xlim": time_limits(state, view.best), "xlog": True, "name": "change"}
    left = [_failures(state, view, axis), _gav(state, view, axis)]
    right = _ellipses(state, view)
    right.name = "ellipse"
    return Picture([left, right], widths=[5, 4], height=330)


def _failures(state: State, view: Outlook, axis: dict[str, Any]) -> Panel:
    m, times = state.m, view.sample.times
    panel = Panel("One test's failures", "", "Failed so far", xticks={}, weight=0.72, **axis)
    panel.ylim, panel.yticks = (0, 1.08 * m), {0: "0", m: str(m)}
    panels.stress_change(panel, state.change_time)
    panel.reads = "time", "failures"
    panel.handles.append(Handle(state.change_time, m / 2, Grip("change_time"), colour="amber"))
    panel.line(*view.expected, "guide", label="Expected")
    counts, (start, end) = np.arange(1, m + 1), axis["xlim"]
    corners = np.r_[min(start, times[0]), times, max(end, times[-1])]
    panel.steps(corners, np.r_[0, counts], "failure", width=1, opacity=0.45)
    panel.points(times, counts, "failure", size=3 if m <= 60 else 2, label=True)
    panel.points(end, counts[times > end], "failure", size=2.5, marker=">")
    panel.corner(f"{view.before} before the change", "ink", "top left")
    panel.corner(f"{m - view.before} after", "ink", "bottom right")
    return panel


def _gav(state: State, view: Outlook, axis: dict[str, Any]) -> Panel:
    title = "Each change time: lower is better"
    panel, plan = Panel(title, "Time (log scale)", "GAV ÷ least", **axis), view.best.plan
    if plan is None:
        panel.yticks, panel.explanation = {}, "No change time is best here; the reason is below."
        return panel
    panel.ylim, panel.yticks = (0, _TALLEST), {k: f"{k}×" for k in range(1, 6)}
    panels.stress_change(panel, state.change_time)
    panel.reads = "change time", "GAV ÷ least"
    with panel.layer("best"):
        _valley(panel, state, view)
    return panel


def _valley(panel: Panel, state: State, view: Outlook) -> None:
    plan = view.best.plan
    panel.line(plan.change_times, plan.gavs / plan.gav, "ink")
    panel.points(plan.change_time, 1, "ink", size=4.5)
    best = f"optimum {number(plan.change_time)}"
    panel.text(plan.change_time, 1, best, anchor="middle", offset=(0, -13), bold=True)
    height, beyond = min(view.penalty, _TALLEST), view.penalty > _TALLEST
    panel.points(state.change_time, height, "stress", size=6.5, marker="^" if beyond else "o")
    if view.penalty > 1.05:
        late = state.change_time > plan.change_time
        offset = (-11 if late else 11, -8 if height > _TALLEST - 0.5 else 8)
        text, anchor = f"{number(view.penalty)}×", "end" if late else "start"
        panel.text(state.change_time, height, text, anchor=anchor, offset=offset, bold=True)


def _ellipses(state: State, view: Outlook) -> Panel:
    title = f"{number(100 * state.level)}% joint confidence ellipse"
    frame = view.best_ellipse or view.ellipse
    if frame is None:
        alone = "An ellipse needs two parameters. Choose them under More settings."
        return Panel(title, explanation=view.reason or alone)
    across, up = frame.names
    xlog, ylog = map(bool, frame.logged)
    xlim, ylim = map(_limits, frame.centre, frame.outline().max(axis=1), frame.logged)
    xlabel, ylabel = (name + " (log scale)" * log for name, log in ((across, xlog), (up, ylog)))
    panel = Panel(title, xlabel, ylabel, xlim, ylim, xlog, ylog)
    if view.ellipse:
        x, y = view.ellipse.outline()
        panel.polygon(x, y, "stress", opacity=0.2)
    if view.cloud:
        dots = view.cloud[across], view.cloud[up]
        panel.points(*dots, "mle", size=1.8, opacity=0.5)
        lacking = int(np.isnan(dots[0]).sum())
        if view.ellipse:
            inside = int(view.ellipse.contains(view.cloud).sum())
            panel.corner(f"{inside} of {TESTS} tests (dots) inside")
        if lacking:
            panel.corner(f"{lacking} of {TESTS} have no estimate", where="bottom left")
    if view.ellipse:
        panel.line(x, y, "stress", width=2.5, label="Your plan")
    if view.best_ellipse:
        x, y = view.best_ellipse.outline()
        with panel.layer("best"):
            panel.line(x, y, "ink", width=1.5, label="Best plan")
    if "mle" in view.fits:
        x, y = (view.fits["mle"].estimates[name] for name in frame.names)
        panel.points(x, y, "paper", size=7)
        panel.points(x, y, "mle", size=5.5, label="This test's MLE")
    panel.points(frame.centre[0], frame.centre[1], "truth", marker="x", size=4, label=True)
    return panel


def _limits(centre: float, edge: float, logged: bool) -> Limits:
    if logged:
        factor = min(edge / centre, 1e6) ** _ROOM
        return centre / factor, centre * factor
    return centre - _ROOM * (edge - centre), centre + _ROOM * (edge - centre)
