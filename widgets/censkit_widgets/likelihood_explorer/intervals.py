"""One cut below the peak gives two intervals: through the curve, and through Wald's parabola."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

import censkit as ck
from censkit import explain
from censkit.drawing import Card, Grip, Handle, Limits, Panel, Picture, Style, number
from censkit_widgets.base import Script, State
from censkit_widgets.likelihood_explorer.page import Page, mark_guess
from censkit_widgets.single_fit.explorer import attempt, percent, true_value
from censkit_widgets.single_fit.landscape import (
    Relief,
    landscape,
    mle_label,
    windows_in_view,
)

_STYLES = {
    "profile": Style("blue", "Profile", width=3),
    "wald": Style("violet", "Wald", (6, 4)),
    "log": Style("muted", "Log-Wald", (2, 4)),
}


@dataclass(frozen=True)
class Cut:
    intervals: dict[str, Limits]
    reasons: list[str]
    limits: Limits
    values: np.ndarray
    profile: np.ndarray


@lru_cache(maxsize=8)
def cut(sample: ck.Sample, model: ck.Model, truth: ck.Model | None, name: str, level: float) -> Cut:
    land, reasons, intervals = landscape(sample, model, truth), list[str](), {}
    window, centre = land.windows[name], land.centre.known[name]
    for method in list(_STYLES)[: 2 + window.positive] if land.fit else ():
        if found := attempt(partial(land.fit.interval, name, level, method), reasons):  # type: ignore[union-attr]
            intervals[method] = found
    if intervals and sample.m < (12 if len(model.free) == 1 else 60):
        reasons.append(
            "With so few failures, these intervals can cover the truth less often than they "
            "claim. The one that a fit prints is built to hold its level."
        )
    ends = np.r_[centre, np.ravel(list(intervals.values()))]
    if window.positive:  # one far end must not squash the rest
        ends = np.clip(ends, -5 * centre, 8 * centre)
    ends = ends[np.isfinite(ends)]
    margin = np.ptp(ends) / 8
    shown = [] if window.log and intervals else window.limits
    low, high = min([ends.min() - margin, *shown]), max([ends.max() + margin, *shown])
    low = max(low, 0) if window.positive and ends.min() >= 0 else low
    count = 120 if len(model.free) == 1 else 50
    values = np.linspace(max(low, 0) if window.positive else low, high, count)
    values = np.union1d(values, ends)
    values = values[values > model.parameters[name].domain[0]]
    profile = ck.profile_loglik(sample, model, name, values)
    return Cut(intervals, reasons, (low, high), values, profile)


class Intervals(Page):
    panels = "cut", "region", "wald", "table"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.cut = cut(self.sample, state.model, state.truth, self.name, state.level)
        self.reasons += self.cut.reasons
        self.wald = "wald" in state.panels
        if not self.wald:
            profile = {k: ends for k, ends in self.cut.intervals.items() if k == "profile"}
            self.cut = replace(self.cut, intervals=profile)
        self.drop, self.value = explain.likelihood_drop(state.level), state.guess[self.name]
        self.relief = None
        if len(state.model.free) == 2:
            windows = windows_in_view(state, self.land, state.guess)
            self.relief = Relief.of(self.sample, self.guess, windows, self.land)

    def picture(self) -> Picture:
        stack = [self._curve(), self._rows()]
        if self.relief is None:
            return Picture([stack], height=310)
        return Picture([stack, self._region(self.relief)], widths=[3, 2], height=310)

    def caption(self) -> str:
        found, level = self.cut.intervals, percent(self.state.level)
        if "profile" not in found or (self.wald and "wald" not in found):
            return (
                f"The likelihood has no smooth peak in {self.name} here, so the usual intervals "
                "do not all hold; the reasons are below."
            )
        low, high = found["profile"]
        text = (
            f"Cutting the curve gives the {level} profile interval {number(low)} to "
            f"{number(high)}, which {'holds' if low <= self.value <= high else 'rules out'} your "
            f"{number(self.value)}"
        )
        if not self.wald:
            return f"{text}."
        low, high = found["wald"]
        impossible = low < self.state.model.parameters[self.name].domain[0]
        return (
            f"{text}; cutting the parabola gives Wald's symmetric {number(low)} "
            f"to {number(high)}{', which runs below zero' * impossible}."
        )

    def script(self) -> Script:
        shows = {
            f'fit.interval("{self.name}", {self.state.level!r}, "{method}")': ends
            for method, ends in self.cut.intervals.items()
        }
        return self._script(["fit = ck.fit(sample, model)"] * bool(shows), shows)

    def card(self) -> Card | None:
        rows = [[_STYLES[method].label, *ends] for method, ends in self.cut.intervals.items()]
        return Card("", ["Interval", "From", "To"], rows) if rows else None

    def _curve(self) -> Panel:
        cut, fit, name = self.cut, self.land.fit, self.name
        curve = "Log-likelihood" if len(self.state.model.free) == 1 else "Profile log-likelihood"
        title = curve + ", and the parabola that Wald sees" * self.wald
        panel = Panel(title, xlim=cut.limits, xticks={}, name="cut", reads=(name, "height"))
        peak = max(cut.profile[np.isfinite(cut.profile)], default=0.0)
        peak = fit.loglik if fit and math.isfinite(fit.loglik) else peak
        floor = peak - max(4.5, 1.6 * self.drop)
        panel.ylim, panel.weight = (floor, peak + 0.5), 1.8
        self._backdrop(panel)
        if cut.intervals:
            panel.hline(peak - self.drop, "muted", width=1.2)
            text = f"{number(self.drop)} below the peak"
            panel.text(
                cut.limits[1], peak - self.drop, text, "muted", anchor="end", offset=(-4, -10)
            )
        if fit and "wald" in cut.intervals:
            x = np.linspace(*cut.limits, 120)
            panel.line(x, explain.wald_loglik(fit, **{name: x}), _STYLES["wald"], label="Wald")
        panel.line(cut.values, cut.profile, "likelihood", width=2.5, label=curve, key="curve")
        for method in (method for method in ("profile", "wald") if method in cut.intervals):
            ends, colour = cut.intervals[method], _STYLES[method].colour
            panel.segments(ends, floor, ends, peak - self.drop, colour, width=1, opacity=0.6)
            panel.points(ends, peak - self.drop, colour, size=3.5)
        if fit:
            at = fit.estimates[name]
            panel.points(at, fit.loglik, "mle", size=5.5, label=mle_label(fit))
        height = float(np.interp(self.value, cut.values, cut.profile))
        mark_guess(panel, self.value, height)
        panel.handles.append(Handle(self.value, height, Grip(f"guess_{name}"), rail="curve"))
        return panel

    def _rows(self) -> Panel:
        found, (left, right) = self.cut.intervals, self.cut.limits
        panel = Panel("", self.name, xlim=(left, right), ylim=(0.4 - max(len(found), 1), 0.6))
        panel.name = "cut"
        panel.yticks = {-i: _STYLES[method].label for i, method in enumerate(found)}
        self._backdrop(panel)
        for i, (method, ends) in enumerate(found.items()):
            style = _STYLES[method]
            panel.line(ends, -i, style.colour, width=3)
            panel.points(ends, -i, style, marker="|", size=5)
            panel.read(ends, -i, [f"{style.label}: {' to '.join(map(number, ends))}"] * 2)
            if ends[1] > right:
                panel.points(right, -i, style, marker=">")
            panel.points(self.land.centre.known[self.name], -i, "mle")
        if not found:
            panel.explanation = "No interval holds here."
        return panel

    def _backdrop(self, panel: Panel) -> None:
        if self.cut.limits[0] < 0 and self.land.windows[self.name].positive:
            panel.vspan(-np.inf, 0, "muted", label="Impossible")
        if (truth := true_value(self.state, self.name)) is not None:
            panel.vline(truth, "truth", label=True)

    def _region(self, relief: Relief) -> Panel:
        fit, level = self.land.fit, self.state.level
        panel = relief.panel(f"Joint {percent(level)} regions", self.state.truth)
        panel.marks = [mark for mark in panel.marks if mark.kind == "points"]
        edge = [relief.peak - explain.likelihood_drop(level, 2)]
        relief.contours(panel, relief.heights, edge, "likelihood", width=2.5)
        if (
            fit
            and self.wald
            and (bowl := attempt(lambda: explain.wald_loglik(fit, **relief.axes), [])) is not None
        ):
            relief.contours(panel, bowl, edge, "violet", width=2, dashes=(6, 4))
        mark_guess(panel, *relief.place(self.state.guess, 0))
        panel.name, panel.handles = "region", [relief.handle("guess", self.state.guess, 0)]
        return panel
