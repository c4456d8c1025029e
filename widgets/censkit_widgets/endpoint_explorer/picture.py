"""The density under the trial endpoint, beside the two criteria along the gap."""

from __future__ import annotations

import math

import numpy as np

import censkit as ck
from censkit.drawing import Grip, Handle, Panel, Picture, Style, number, panels, round_up
from censkit_widgets.base import State
from censkit_widgets.endpoint_explorer.landscape import RISE, Trial, place

_TRIAL = Style("ink", "Your trial endpoint")
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_TICKS = (1, 0, -1, -2, -4, -10, -30, -100, -1000, -10_000, -100_000, -1_000_000)
_DEEPEST = 12.0  # a valley deeper than this runs off the panel, so that the peak stays in sight


def picture(state: State, view: Trial) -> Picture:
    right = [_likelihood(view), *([_spacings(view)] if state.spacings else [])]
    for panel in right[:-1]:
        panel.xticks = dict.fromkeys(panel.xticks or {}, "")
    right[-1].xlabel = "Gap from the last time to the endpoint, as a share of that time"
    return Picture([_density(state, view), right], widths=[2, 3], height=330)


def _density(state: State, view: Trial) -> Panel:
    sample, last = view.sample, view.landscape.last
    endpoint, shape = float(view.at.endpoint[0]), float(view.at.shape[0])
    end = min(1.2 * state.truth.endpoint, round_up(1.5 * last)) if state.truth else 1.3 * last
    top = round_up(1.6 * max(np.exp(view.landscape.profile.log_densities[-1, 0]), 2 / last))
    title, label = "Best density with your endpoint", panels.time_label(sample)
    panel = Panel(title, label, "Density", xlim=(0, end), ylim=(0, top), name="density")
    panel.handles.append(Handle(endpoint, top / 2, Grip("gap", lambda gaps: last * (1 + gaps))))
    if state.truth:
        x = state.truth.endpoint * _towards_one()
        panel.line(x, state.truth.pdf(x), "truth", label=True)
    x = min(endpoint, end) * _towards_one()
    density = ck.PowerFunction(shape, endpoint).pdf(x)
    panel.band(x, 0, density, "muted", opacity=0.12)
    panel.line(x, density, _TRIAL)
    panel.vline(endpoint, "guide")
    if endpoint > end:  # its handle waits at the edge
        panel.text(end, top / 2, f"endpoint {number(endpoint)} →", anchor="end", offset=(0, 22))
    heights = np.exp(np.minimum(view.at.log_densities[0], 700))
    shown = np.minimum(heights, top)
    panel.segments(sample.times, 0, sample.times, shown, "failure", width=1, opacity=0.35)
    panel.points(sample.times, heights, "failure", size=3, label=True)
    final, beyond = sample.times[-1], heights[-1] > top
    panel.line(final, [0, shown[-1]], "failure")
    panel.points(final, shown[-1], "failure", size=5, marker="^" if beyond else "o")
    for row, line in enumerate(["density at the", f"last failure: {number(heights[-1])}"]):
        panel.corner(line, "failure", "top left", row)
    return panel


def _likelihood(view: Trial) -> Panel:
    land = view.landscape
    loglik, plateau = land.profile.loglik, land.plateau
    peak = land.peaks.get("mle")
    valley = loglik[land.gaps < (peak[0] if peak else -2)].min()
    depth = min(max(plateau - valley, plateau - loglik[-1], 1.0), _DEEPEST)
    top = plateau + max(RISE if peak else 2 * RISE, 0.6 * depth)
    panel = _along_gap("Log-likelihood, at the best shape", view, (plateau - 1.15 * depth, top))
    panel.name, panel.reads = "likelihood", ("", "log-likelihood")
    x = place(land.gaps)
    if peak:
        panel.hline(peak[1], "guide")
    panel.line(x, loglik, "likelihood", width=2.5, key="curve")
    if land.is_unbounded and loglik[0] > top:
        leaves = int(np.argmax(loglik < top))
        at = np.interp(top, loglik[[leaves, leaves - 1]], x[[leaves, leaves - 1]])
        panel.points(at, top, "likelihood", marker="^", size=5)
        anchor, shift = ("end", -10) if at > x[0] + 0.8 else ("start", 14)
        panel.text(at, top, "to +∞", "likelihood", anchor=anchor, offset=(shift, -7), bold=True)
    if peak:
        _mark_peak(panel, peak, "mle", "local maximum" if land.is_unbounded else "maximum")
    else:
        panel.corner("no local maximum", "blue")
    _mark_trial(panel, view, view.at.loglik[0])
    return panel


def _spacings(view: Trial) -> Panel:
    land = view.landscape
    curve, peak = land.profile.log_spacings, land.peaks.get("mps")
    height = peak[1] if peak else curve[land.gaps > -2].max()
    panel = _along_gap("Log product of spacings: the cure", view, (height - 5, height + 2.2))
    panel.name, panel.reads = "spacings", ("", "log product")
    with panel.layer("cure"):
        _cure(panel, place(land.gaps), curve, peak, height)
    _mark_trial(panel, view, view.at.log_spacings[0])
    return panel


def _cure(
    panel: Panel, x: np.ndarray, curve: np.ndarray, peak: tuple[float, float] | None, height: float
) -> None:
    panel.line(x, curve, "mps", dashes=(), width=2.5, key="curve")
    if curve[0] < height - 5:
        enters = int(np.argmax(curve > height - 5))
        at = np.interp(height - 5, curve[enters - 1 : enters + 1], x[enters - 1 : enters + 1])
        panel.points(at, height - 5, "mps", marker="v", size=5)
        panel.text(at, height - 5, "to −∞", anchor="end", offset=(-10, 10), bold=True)
    if peak:
        text = "maximum" if curve.max() <= height + 1e-6 else "local maximum"
        _mark_peak(panel, peak, "mps", text)
    else:
        panel.corner("no maximum for this sample")


def _along_gap(title: str, view: Trial, heights: tuple[float, float]) -> Panel:
    gaps = view.landscape.gaps
    ticks = {float(place(power)): _power_of_ten(power) for power in _TICKS}
    if gaps[0] < -200:  # a longer axis has no room for these
        ticks = {at: text for at, text in ticks.items() if text not in ("10", "0.1", "10⁻⁴")}
    limits = float(place(gaps[0])) - 1e-9, float(place(gaps[-1]))
    return Panel(title, xlim=limits, ylim=heights, xticks=ticks)


def _mark_peak(panel: Panel, peak: tuple[float, float], method: str, text: str) -> None:
    x = float(place(peak[0]))
    panel.points(x, peak[1], method, size=6, label=True)
    anchor = "end" if x > panel.limits("x")[1] - 1.2 else "middle"
    panel.text(x, peak[1], text, anchor=anchor, offset=(0, 15), bold=True)


def _mark_trial(panel: Panel, view: Trial, height: float) -> None:
    low, high = panel.limits("y")
    x = max(float(place(math.log10(view.gap))), panel.limits("x")[0])
    panel.vline(x, "guide")
    marker = "^" if height > high else "v" if height < low else "O"
    panel.points(x, min(max(height, low), high), _TRIAL, size=4.5, marker=marker)
    panel.points([], [], _TRIAL, marker="O", label=True)
    grip = Grip("gap", lambda gaps: place(np.log10(gaps)))
    panel.handles.append(Handle(x, height, grip, rail="curve"))


def _towards_one() -> np.ndarray:
    return np.r_[np.linspace(0, 0.95, 60), 1 - np.geomspace(0.04, 1e-9, 40)]


def _power_of_ten(power: int) -> str:
    return f"{10.0**power:g}" if power >= -2 else "10" + str(power).translate(_RAISED)
