"""Every estimator on one sample: its interval, and where it stands on the log-likelihood."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

import censkit as ck
from censkit.drawing import Card, Limits, Panel, Picture, number, panels, style_of
from censkit_widgets.base import Script, State, grouped, sample_of, setup_code
from censkit_widgets.estimator_comparison import pulling

_EM_STEPS = 8
_DEPTH = 4.5  # how far below its peak the log-likelihood is drawn
_SAME = 1e-4  # estimates this close, relative to their size, are one point on any screen


@dataclass(frozen=True)
class OneSample:
    """`rows` are those of `table`, as dicts. `climb` is EM's path as (value, log-likelihood).

    `before` has the estimates from the `original` sample, once a failure has been moved.
    """

    sample: ck.Sample
    methods: tuple[str, ...]
    table: Any
    rows: list[dict[str, Any]]
    intervals: dict[str, tuple[float, float, float]]
    limits: Limits
    curve: tuple[np.ndarray, np.ndarray] | None
    climb: list[tuple[float, float]]
    is_final: bool
    original: ck.Sample
    before: dict[str, float]

    @property
    def em_meets_mle(self) -> bool:
        em, mle = (self.intervals.get(method, [math.nan])[0] for method in ("em", "mle"))
        return math.isclose(em, mle, rel_tol=_SAME)

    def picture(self, state: State) -> Picture:
        failures = pulling.failures_panel(self.original, state.moves)
        columns = [self._intervals(state), self._likelihood(state), failures]
        return Picture(columns, [1.25, 1, 0.85], height=290)

    def caption(self, state: State) -> str:
        if state.moves:
            pairs = {m: (self.before[m], row[0]) for m, row in self.intervals.items()}
            positive = state.model.parameters[state.parameter].positive
            return pulling.read_pull(self.original, state.moves, state.parameter, pairs, positive)
        found = {m: row[0] for m, row in self.intervals.items() if not math.isnan(row[0])}
        if not found:
            return f"No estimator has an answer for {state.parameter} here; the reasons are below."
        low, high = number(min(found.values())), number(max(found.values()))
        spread = (
            f"is estimated at {low}" if low == high else f"is estimated at between {low} and {high}"
        )
        truth = "" if state.truth is None else f" (the truth is {number(_truth(state) or 0)})"
        why = "; EM lies on top of the MLE because it climbs the same likelihood to the same peak"
        if "likelihood" not in state.panels:
            why = "; EM and the MLE agree exactly"
        absent = ", ".join(
            style_of(method).label for method in self.intervals if method not in found
        )
        ending = why if self.em_meets_mle else f", with no estimate from {absent}" * bool(absent)
        return f"On this sample {state.parameter} {spread}{truth}{ending}."

    def card(self, state: State) -> Card:
        columns = "estimate", "standard_error", "low", "high", "interval"
        return Card(
            "",
            ["Method", "Parameter", "Estimate", "Standard error", "From", "To", "Interval"],
            [
                [style_of(row["method"]).label, row["parameter"], *(row[c] for c in columns)]
                for row in self._shown(state)
            ],
        )

    def remarks(self, state: State) -> list[str]:
        technical = "notes" in state.panels
        rows = (row for row in self._shown(state) if technical or math.isnan(row["low"]))
        lines = grouped((row["method"], row["note"]) for row in rows)
        return lines if technical else [*self.sample.warnings, *lines]

    def script(self, state: State) -> Script:
        options = f"methods={list(self.methods)}, level={state.level}, interval={_kind(state)!r}"
        compare = f"ck.compare(sample, model, {options})"
        shown = f'table[table.parameter == "{state.parameter}"]'
        columns = np.array(list(self.intervals.values())).T
        names = "estimate", "low", "high"
        source = State(**{**vars(state), "sample": self.sample}) if state.moves else state
        return Script(
            [*setup_code(source), f"table = {compare}", f"rows = {shown}"],
            {f"rows.{name}.values": column for name, column in zip(names, columns, strict=True)},
        )

    def _shown(self, state: State) -> list[dict[str, Any]]:
        return [row for row in self.rows if row["parameter"] in state.model.free]

    def _intervals(self, state: State) -> Panel:
        title = f"Estimates with {number(100 * state.level)}% intervals"
        panel = Panel(title, state.parameter, xlim=self.limits, name="intervals")
        order = list(self.intervals)
        if self.em_meets_mle:
            top, bottom = sorted((-order.index("mle"), -order.index("em")), reverse=True)
            panel.line(self.intervals["mle"][0], [top, bottom], "amber", width=9, opacity=0.22)
        panels.interval_rows(panel, self.intervals, _truth(state))
        for i, before in enumerate(self.before.values()):
            panel.points(before, -i, "muted", size=3, label="Before your change")
        for i, (method, (estimate, _, _)) in enumerate(self.intervals.items()):
            if not math.isnan(estimate):
                same = ", as the MLE" * (method == "em" and self.em_meets_mle)
                leftward = estimate > sum(self.limits) / 2 and bool(same)
                anchor, shift = ("end", -7) if leftward else ("start", 7)
                panel.text(estimate, -i, number(estimate) + same, anchor=anchor, offset=(shift, 12))
        return panel

    def _likelihood(self, state: State) -> Panel:
        profiled = len(state.model.free) > 1
        title = "Profile log-likelihood" if profiled else "Log-likelihood"
        panel = Panel(title, state.parameter, xlim=self.limits, name="likelihood")
        panel.reads = state.parameter, "log-likelihood"
        if self.curve is None or not np.isfinite(self.curve[1]).any():
            absent = "There is no likelihood curve to draw for this sample."
            panel.explanation = absent if self.is_final else "Working…"
            return panel
        values, logliks = self.curve
        peak = logliks[np.isfinite(logliks)].max()
        panel.ylim = (peak - _DEPTH, peak + 0.9)
        panel.line(values, logliks, "muted", width=1.6)
        if state.truth is not None:
            panel.vline(_truth(state) or 0, "truth")
        if self.climb:
            x, y = np.transpose(self.climb)
            label = "EM's steps from a poor start"
            panel.line(x, y, "amber", width=1.2, label=label)
            panel.points(x, y, "em", size=2.8, label=label)
        for method in sorted(self.methods, key=lambda name: (name == "em", name == "mle")):
            height = self._height(method)
            size = {"mle": 8, "em": 4}.get(method, 5)
            panel.points(self.intervals[method][0], height, method, size=size)
            if method == "mle" and self.em_meets_mle:
                at = self.intervals[method][0]
                panel.text(at, height, "EM = MLE", anchor="middle", offset=(0, 19), bold=True)
        return panel

    def _height(self, method: str) -> float:
        """Where the method's estimate meets the curve."""
        assert self.curve is not None
        values, logliks = self.curve
        met = values == self.intervals[method][0]
        return float(logliks[met][0]) if met.any() else math.nan


def _kind(state: State) -> str | None:
    return None if state.interval in ("default", "usual") else state.interval  # type: ignore[no-any-return]


def one_sample(state: State, methods: Sequence[str], is_final: bool) -> OneSample:
    original, name = sample_of(state), state.parameter
    sample = pulling.moved_sample(original, state.moves)
    table = ck.compare(
        sample, state.model, methods=list(methods), level=state.level, interval=_kind(state)
    )
    rows = table.to_dict("records")
    intervals = {
        row["method"]: (row["estimate"], row["low"], row["high"])
        for row in rows
        if row["parameter"] == name
    }
    unmoved = _unmoved(original, state.model, tuple(methods), name) if state.moves else {}
    held = {f"{method} before": (at, at, at) for method, at in unmoved.items()}
    limits = panels.interval_limits(intervals | held, _truth(state))
    curve, climb = None, []
    if is_final and "likelihood" in state.panels:
        with contextlib.suppress(ck.CenskitError):  # the table gives the reasons
            curve = _curve(state, sample, limits, [row[0] for row in intervals.values()])
            climb = _climb(state, sample, rows, curve)
    found = table, rows, intervals, limits, curve, climb
    return OneSample(sample, tuple(methods), *found, is_final, original, unmoved)


@lru_cache(maxsize=4)
def _unmoved(
    sample: ck.Sample, model: ck.Model, methods: tuple[str, ...], name: str
) -> dict[str, float]:
    rows = ck.compare(sample, model, methods=list(methods), interval="wald").to_dict("records")
    return {row["method"]: row["estimate"] for row in rows if row["parameter"] == name}


def _truth(state: State) -> float | None:
    return None if state.truth is None else float(state.truth.known[state.parameter])


def _curve(
    state: State, sample: ck.Sample, limits: Limits, estimates: list[float]
) -> tuple[np.ndarray, np.ndarray]:
    count = 100 if len(state.model.free) == 1 else 40
    values = np.unique(np.r_[np.linspace(*limits, count), estimates])
    values = values[values > state.model.parameters[state.parameter].domain[0]]
    return values, np.asarray(ck.profile_loglik(sample, state.model, state.parameter, values))


def _climb(
    state: State, sample: ck.Sample, rows: list[dict[str, Any]], curve: tuple[np.ndarray, ...]
) -> list[tuple[float, float]]:
    """EM from the far end of the curve, so that its climb can be seen."""
    free, name = state.model.free, state.parameter
    end = {r["parameter"]: r["estimate"] for r in rows if r["method"] == "em"}
    values, logliks = curve
    usable = np.isfinite(logliks)
    if len(free) > 1 or math.isnan(end.get(name, math.nan)) or not usable.any():
        return []
    visible = values[usable & (logliks > logliks[usable].max() - 0.9 * _DEPTH)]
    start = float(visible[np.argmax(abs(visible - end[name]))])
    steps = ck.em_steps(sample, state.model, start={name: start}, steps=_EM_STEPS)
    return [(step.estimates[name], step.loglik) for step in steps]
