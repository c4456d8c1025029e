"""Prior, likelihood and posterior, beside the risk curve or beside Lindley's error."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np

import censkit as ck
from censkit.drawing import Grip, Handle, Panel, Picture, number, round_up, style_of, widened
from censkit_widgets.base import State
from censkit_widgets.bayes_explorer.belief import Belief
from censkit_widgets.single_fit.explorer import percent, true_value, whole_ticks

_DENSITIES = ["prior", "likelihood", "posterior"]
_NAMES = {"bayes": "Bayes", "lindley": "Lindley", "mle": "MLE"}


def picture(state: State, view: Belief) -> Picture:
    right = _stages(state, view) if state.show == "lindley" else _risk(state, view)
    for panel in right if isinstance(right, list) else [right]:
        panel.name = "stages" if state.show == "lindley" else "risk"
    return Picture([_densities(state, view), right], widths=[1.2, 1], height=310)


def _densities(state: State, view: Belief) -> Panel:
    x, name = view.values, state.parameter
    panel = Panel("Prior × likelihood gives the posterior", name, "Density", view.window.limits)
    panel.name = "densities"
    curves = {kind: view.curves[kind] for kind in _DENSITIES if kind in view.curves}
    # A prior's spike at zero may run off the top.
    tops = [curve[8 * (kind == "prior") :].max() for kind, curve in curves.items()]
    top = round_up(1.15 * max(tops, default=1))
    panel.ylim = (0, top)
    if "posterior" in curves:
        low, high = np.clip(view.interval, x[0], x[-1])
        inside = np.linspace(low, high, 60)
        label = f"{percent(state.level)} interval"
        with panel.layer("interval"):
            panel.band(
                inside, 0, np.interp(inside, x, curves["posterior"]), "posterior", label=label
            )
    else:
        panel.corner("Working…")
    if (truth := true_value(state, name)) is not None:
        panel.vline(truth, "truth", label=True)
    for kind, curve in curves.items():
        with panel.layer(kind):
            panel.line(x, curve, kind)
    if state.prior_family == "sliders":
        panel.handles.append(_prior_handle(state))
    _name_curves(panel, x, curves, top)
    _mark_estimates(panel, view, dict.fromkeys(view.estimates, 0.0), label=True)
    return panel


def _prior_handle(state: State) -> Handle:
    """On the prior at its mean: sideways moves the mean, and upward makes it stronger."""
    mean, positive = state.prior_mean, state.model.parameters[state.parameter].positive

    def heights(strengths: Any) -> np.ndarray:
        return np.array([_height(s, positive) for s in strengths]) / (mean if positive else 1)

    grips = Grip("prior_mean"), Grip("prior_strength", heights)
    return Handle(mean, float(heights([state.prior_strength])[0]), *grips, colour="muted")


@lru_cache(maxsize=512)
def _height(strength: float, positive: bool) -> float:
    """A prior's density at its mean, when that is 1."""
    prior = ck.priors.Gamma(strength, strength) if positive else ck.priors.Normal(1, strength**-0.5)
    return float(prior.pdf(1.0))


def _name_curves(panel: Panel, x: np.ndarray, curves: dict[str, np.ndarray], top: float) -> None:
    """The posterior is named over its peak, the others where they stand clear of the rest."""
    place, named = np.linspace(0, 1, len(x)), list[tuple[float, float]]()
    for kind, curve in reversed(curves.items()):
        falling = np.gradient(curve) < 0
        if kind == "posterior":
            at = int(np.argmax(curve))
            anchor, offset = "middle" if place[at] > 0.08 else "start", (0, 11)
        else:
            others = np.max([0 * x, *(c for k, c in curves.items() if k != kind)], axis=0)
            room = (curve < 0.9 * top) & np.where(falling, place < 0.8, place > 0.2)
            for across, up in named:
                room &= (abs(place - across) > 0.3) | (abs(curve - up) > 0.1 * top)
            at = int(np.argmax(np.where(room, curve - others, -np.inf)))
            if not room[at] or curve[at] <= others[at]:  # nowhere clear, so the legend names it
                with panel.layer(kind):
                    panel.line([], [], kind, label=True)
                continue
            anchor, offset = ("start", (5, 9)) if falling[at] else ("end", (-6, 7))
        named.append((place[at], curve[at]))
        name = style_of(kind).label
        with panel.layer(kind):
            panel.text(x[at], curve[at], name, kind, anchor=anchor, offset=offset, bold=True)


def _mark_estimates(
    panel: Panel, view: Belief, heights: dict[str, float], label: bool = False
) -> None:
    for method in (method for method in ("mle", "lindley", "bayes") if method in heights):
        at = view.estimates[method]
        text = f"{_NAMES[method]} {number(at)}" * label
        with panel.layer(method):
            panel.points(at, heights[method], method, size=5, label=text)


def _risk(state: State, view: Belief) -> Panel | list[Panel]:
    name, x = state.parameter, view.answers
    if "risk" not in view.curves or view.loss is None:
        why = "No estimate has a finite risk under this loss; see below."
        return Panel(
            "Its posterior average: the risk", explanation=why if view.posterior else "Working…"
        )
    best, least = view.estimates["bayes"], view.risks["bayes"]
    top, limits = round_up(6 * least), (x[0] if x[0] > x[-1] / 100 or x[0] < 0 else 0, x[-1])
    loss = Panel(
        f"The loss, if {name} were really {number(best)}", xlim=limits, xticks={}, weight=0.48
    )
    loss.ylim, loss.yticks = (0, top), {0: "0"}
    costs = view.loss(x, best)
    loss.band(x, 0, costs, "ink", opacity=0.06)
    loss.line(x, costs, "ink", width=1.6)
    loss.corner("too low", where="bottom left")
    loss.corner("too high", where="bottom right")
    risk = Panel("Its posterior average: the risk", f"Your answer for {name}", "", limits, (0, top))
    loss.reads, risk.reads = ("answer", "loss"), ("answer", "risk")
    risk.line(x, view.curves["risk"], "ink", width=2)
    risk.segments(best, 0, best, least, "bayes", dashes=(), width=1.2)
    _mark_estimates(risk, view, view.risks)
    leftward = best > 0.6 * limits[1] + 0.4 * limits[0]
    look: dict[str, Any] = {
        "anchor": "end" if leftward else "start",
        "offset": (-7 if leftward else 7, 9),
    }
    risk.text(best, 0, f"least at {number(best)}", "bayes", bold=True, **look)
    return [loss, risk]


def _stages(state: State, view: Belief) -> Panel:
    panel = Panel("As the failures come in")
    stages = view.stages or {}
    counts = np.array(list(stages))
    exact, lindley = (
        np.array([stage.get(method, np.nan) for stage in stages.values()])
        for method in ("bayes", "lindley")
    )
    if not np.isfinite(exact).any():
        waiting = view.posterior is None or (view.stages is None and view.loss is not None)
        panel.explanation = (
            "Working…" if waiting else "There is no estimate under this loss; see below."
        )
        return panel
    panel.xlabel, panel.ylabel = "Failures seen so far", f"Estimate of {state.parameter}"
    panel.xlim = (0, 1.04 * counts[-1])
    panel.xticks, panel.reads = whole_ticks(panel.xlim), ("failures", "estimate")
    truth = true_value(state, state.parameter)
    ends = np.r_[exact, np.clip(lindley, *view.window.limits), [truth] * (truth is not None)]
    low, high = panel.ylim = widened((np.nanmin(ends), np.nanmax(ends)), margin=0.15)
    if truth is not None:
        panel.hline(truth, "truth")
    with panel.layer("lindley"):
        panel.band(counts, exact, lindley, "lindley", opacity=0.12)
        if (lost := np.isnan(lindley)).any():
            panel.points(counts[lost], low, "lindley", marker="x", label="No answer")
    for method, values in (("bayes", exact), ("lindley", lindley)):
        with panel.layer(method):
            panel.line(counts, values, method)
            panel.points(counts, np.clip(values, low, high), method, size=3.6)
    return panel
