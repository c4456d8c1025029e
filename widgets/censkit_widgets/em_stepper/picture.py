"""The E-step, the M-step and the speed of the climb, side by side."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

import censkit as ck
from censkit.drawing import Cue, Panel, Picture, number, panels, round_up
from censkit_widgets.base import State
from censkit_widgets.em_stepper.climb import HalfStep, Pace
from censkit_widgets.single_fit.explorer import whole_ticks

_LAYERS = (0.15, 0.3, 0.45, 0.6, 0.75, 0.9)  # laid over one another, so that the band fades
_MOVES = Cue("glide", 0.05, 0.75)
_SHARES = {1: "1", 0.1: "0.1", 1e-2: "0.01", 1e-4: "10⁻⁴", 1e-6: "10⁻⁶"}


def picture(state: State, view: HalfStep) -> Picture:
    columns = [_e_step(state, view), _m_step(state, view), _speed(state, view)]
    return Picture(columns, widths=[1, 1.35, 0.95], height=310)


def _e_step(state: State, view: HalfStep) -> Panel:
    sample, active = view.sample, state.step % 2 == 1
    end = max(1.05 * panels.last_time(sample), view.farthest)
    squashed = end > min(40 * np.median(sample.times), 15 * panels.last_time(sample))
    axis = panels.time_axis(sample, log=bool(squashed))
    axis["xlim"] = axis["xlim"][0], round_up(end)
    panel = Panel(
        "▸ " * active + "E: fill in the unseen lifetimes", yticks={}, name="imputed", **axis
    )
    panel.ylim = (0.3, sample.n + 0.7)
    run = ck.replay(sample)
    unseen = ~run.failed & (run.exit_times > 0)
    rows, exits = np.arange(sample.n, 0, -1)[unseen], run.exit_times[unseen]
    which = np.searchsorted(view.imputed.times, exits)
    if state.step and unseen.any():
        half = min(0.4, sample.n / 30)
        for layer, ends in enumerate(view.imputed.ppf(_LAYERS)[:, which]):
            look: dict[str, Any] = {
                "opacity": 0.13,
                "key": f"band {layer}",
                "cue": Cue("grow", 0.05, 0.75) if state.step == 1 else _MOVES,
                "label": "Imputed lifetime" * (not layer),
            }
            panel.bars(exits, ends, rows - half, rows + half, "violet", **look)
        size = float(np.clip(100 / sample.n, 1.5, 5))
        medians = view.imputed.ppf(0.5)[which]
        panel.points(
            medians,
            rows,
            "violet",
            marker="|",
            size=size,
            key="medians",
            cue=_MOVES if state.step > 1 else None,
            label="Imputed lifetime",
        )
        panel.read(medians, rows, (f"Median imputed lifetime {number(at)}" for at in medians))
    panels.lifelines(panel, run, pixels=240)
    if not state.step and sample.n <= 30:
        for row, time in zip(rows, exits, strict=True):
            panel.text(time, row, "?", "withdrawn", offset=(8, 0))
    if not sample.withdrawn:
        panel.corner("Nothing is unseen")
    return panel


def _m_step(state: State, view: HalfStep) -> Panel:
    relief, active = view.relief, state.step > 0 and state.step % 2 == 0
    title = "M: climb the surrogate" if "surrogate" in state.panels else "M: fit again"
    first = view.history[0]
    panel = relief.panel("▸ " * active + title, None, first.loglik)
    panel.name = "climb"
    panel.handles.append(
        replace(relief.handle("start", first.estimates, first.loglik), colour="amber")
    )
    with panel.layer("surrogate"):
        _surrogate(panel, state, view)
    x, y = np.transpose(
        [relief.place(s.estimates, s.loglik) for s in view.history[: view.done + 1]]
    )
    panel.points(x[0], y[0], "em", size=3.2, label=True)
    with panel.layer("path"):
        if not relief.is_curve:
            panel.line(x, y, "ink", width=1)
        panel.points(x[:-1], y[:-1], "em", size=3.2)
        panel.points(x[-1], y[-1], "amber", size=12, opacity=0.25, key="glow", cue=_MOVES)
        panel.points(x[-1], y[-1], "em", size=5, key="now", cue=_MOVES)
    return panel


def _surrogate(panel: Panel, state: State, view: HalfStep) -> None:
    if view.surrogate is None or view.promised is None:
        return
    relief = view.relief
    base, now = (relief.place(step.estimates, step.loglik) for step in (view.base, view.now))
    look: dict[str, Any] = {"width": 2.2, "label": "Surrogate"}
    if not relief.is_curve:
        gain = max(view.promised - view.base.loglik, 0.25)
        levels = view.promised - gain * np.array([1, 0.25])
        relief.contours(panel, view.surrogate, levels.tolist(), "amber", **look)
        return
    panel.line(
        relief.axes[state.parameter], view.surrogate, "amber", key="surrogate", cue=_MOVES, **look
    )
    if state.step % 2 == 0:
        panel.line([now[0], now[0]], [view.promised, now[1]], "ink", width=1.2)
        panel.points(now[0], view.promised, "amber", marker="O", size=4)
        panel.read(now[0], view.promised, [f"The surrogate peaks at {number(view.promised, 4)}"])
    if state.step <= 2:
        right = base[0] < view.land.centre.known[state.parameter]
        offset, anchor = ((18, -6), "start") if right else ((-18, -6), "end")
        panel.text(*base, "they touch here", "muted", anchor=anchor, offset=offset)


def _speed(state: State, view: HalfStep) -> Panel:
    panel, last = Panel("Share of the climb to go", name="speed"), state.iterations
    if view.pace is None:
        panel.explanation = (
            "EM starts at the peak." if view.land.fit else "There is no peak to reach."
        )
        return panel
    panel.xlabel, panel.xlim = "Iteration", (0, last)
    decades = 6 if view.pace.left[-1] < 1e-2 else 2
    floor = 10.0**-decades
    panel.ylim, panel.ylog, panel.yticks = (floor, 1.07**decades), True, _SHARES
    panel.xticks = whole_ticks(panel.xlim)
    panel.reads = "iteration", "share to go"
    steps = np.arange(last + 1)
    heavier = view.comparison.heavier if view.comparison and "earlier" in state.panels else []
    for pace in heavier:
        panel.line(steps, _drawn(pace), "muted", width=1.3)
    left = _drawn(view.pace)
    panel.line(steps, left, "amber", opacity=0.8)
    panel.points(steps[: view.done + 1], left[: view.done + 1], "em", size=3.2)
    look: dict[str, Any] = {"size": 9, "opacity": 0.3, "key": "now", "cue": _MOVES}
    panel.points(view.done, max(left[view.done], floor), "amber", **look)
    _label(panel, [view.pace, *heavier], decades)
    return panel


def _drawn(pace: Pace) -> np.ndarray:
    return np.maximum(pace.left, 1e-8)


def _label(panel: Panel, paces: list[Pace], decades: int) -> None:
    """Each curve is named at a height of its own, so that the names never collide."""
    last = len(paces[0].left) - 1
    slow = max(pace.left[-1] for pace in paces) > 10 ** (-decades / 6)
    panel.corner("by % withdrawn", where="bottom left" if slow else "top right")
    for rank, pace in enumerate(paces):
        logs = np.minimum.accumulate(np.log10(_drawn(pace)))
        height = max(decades * (0.23 * rank - 0.87), logs[-1])
        x = float(np.interp(-height, -logs, np.arange(last + 1)))
        text, anchor, offset = f"{pace.withdrawn:.0%}", "start", (6, 0)
        if x > (0.8 if rank else 0.5) * last:
            text, anchor, offset = text if rank else f"yours, {text}", "end", (-5, -6)
        style = "muted" if rank else "ink"
        panel.text(x, 10**height, text, style, anchor=anchor, offset=offset, bold=not rank)
