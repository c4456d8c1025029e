"""The picture for each of DataLab's four steps."""

from __future__ import annotations

import textwrap
from dataclasses import replace
from typing import Any

import numpy as np

import censkit as ck
from censkit.drawing import Panel, Picture, Style, number, panels, round_up, style_of
from censkit_widgets.base import State
from censkit_widgets.data_lab.analysis import Analysis
from censkit_widgets.data_lab.choices import title

CLOSE = 2.0  # a difference in AIC that the data can hardly tell from none
_HEIGHT = 270
_DRAWN = 400  # points on a curve; more could not be told apart
_LIFELINES = 120
_WORST = 12.0  # the end of the AIC axis
_RIVALS = Style("violet", dashes=(7, 5)), Style("ink", dashes=(1, 4))


def picture(state: State, view: Analysis) -> Picture:
    steps = {"data": _data, "rank": _ranking, "compare": _comparison, "check": _checks}
    if state.stage in ("compare", "check") and view.model is None:
        nothing = "No model has an estimate for these data. Step 2 gives the reasons."
        pair = [_survival(view), Panel(explanation=nothing if view.is_final else "Working…")]
    else:
        pair = steps[state.stage](state, view)
    return Picture(pair, height=_HEIGHT)


def intervals(state: State, view: Analysis) -> dict[str, tuple[float, float, float]]:
    """Each method's (estimate, low, high) for the parameter on show."""
    rows = view.table[view.table["parameter"] == parameter(state, view)].to_dict("records")
    return {row["method"]: (row["estimate"], row["low"], row["high"]) for row in rows}


def parameter(state: State, view: Analysis) -> str:
    assert view.model is not None
    return str(state.parameter if state.parameter in view.model.free else view.model.free[0])


def _data(state: State, view: Analysis) -> list[Panel]:
    sample, axis = view.sample, _time_axis(view.sample)
    if len(sample.intervals):
        return [_intervals(sample, axis), _survival(view)]
    if sample.n <= _LIFELINES and not len(sample.entries):
        left = Panel("A line for each unit", ylim=(0.3, sample.n + 0.7), yticks={}, **axis)
        panels.lifelines(left, ck.replay(sample))
        return [left, _survival(view)]
    left = Panel("Units on test at each failure", ylim=(0, 1.05 * sample.n), **axis)
    kept = _thinned(sample.m)
    left.line(sample.times[kept], sample.at_risk[kept], "muted", width=1)
    left.points(sample.times[kept], sample.at_risk[kept], "failure", size=2.5, label=True)
    return [left, _survival(view)]


def _intervals(sample: ck.Sample, axis: dict[str, Any]) -> Panel:
    """A row for each interval or exact time, with its failures."""
    times, tied = np.unique(sample.times, return_counts=True)
    rows = np.vstack([sample.intervals, np.column_stack([times, times, tied])])
    low, high, count = rows[np.argsort(rows[:, 1])][_thinned(len(rows))].T
    y = np.arange(len(low), 0, -1)
    panel = Panel("Where the failures lie", ylim=(0.3, len(y) + 0.7), yticks={}, **axis)
    start = np.maximum(low, panel.limits("x")[0])
    panel.segments(start, y, high, y, "failure", width=4, opacity=0.5, label="Failed in here")
    panel.points(high[low == high], y[low == high], "failure", size=3)
    for at, height, units in zip(high, y.tolist(), count, strict=True) if len(y) <= 14 else ():
        panel.text(at, height, f"{units:,.0f}", "failure", offset=(7, 0))
    said = zip(count, low, high, strict=True)
    panel.read(high, y, (f"{c:,.0f} failed from {number(a)} to {number(b)}" for c, a, b in said))
    return panel


def _ranking(state: State, view: Analysis) -> list[Panel]:
    assert view.ranked is not None
    left, rivals = _survival(view, "The leading models against the data"), iter(_RIVALS)
    x, styles = panels.grid(left), {}
    for model, fit in view.fits.items():
        styles[model] = style_of("mle") if model == view.model else next(rivals)
        left.line(
            x, panels.survival_as_seen(fit.model, view.sample, x), styles[model], label=title(model)
        )
    names: dict[float, str] = {-i: _short(row["model"]) for i, row in enumerate(view.ranked.rows)}
    waiting = [m for m in state.models if all(row["model"] != m for row in view.ranked.rows)]
    names |= {-i: _short(model) for i, model in enumerate(waiting, len(names))}
    right = Panel("AIC: shorter is better", "AIC above the best", yticks=names)
    right.xlim, right.ylim = (-0.3, _WORST), (0.4 - len(names), 0.6)
    right.vspan(0, CLOSE, "green", label="AIC within 2 of the best")
    for i, row in enumerate(view.ranked.rows):
        excess, colour = row["delta_aic"], styles.get(row["model"], Style("muted")).colour
        if not np.isfinite(excess):
            right.text(
                CLOSE, -i, "no estimate" if np.isnan(excess) else "–", "muted", offset=(8, 0)
            )
            continue
        end = min(excess, _WORST)
        right.line([0, end], -i, colour, width=3, opacity=0.55)
        right.points(end, -i, colour, size=4.5, marker=">" if excess > _WORST else "o")
        anchor, offset = ("end", (-9, 9)) if end > 0.85 * _WORST else ("start", (9, 0))
        text = number(round(excess, 2)) if i else "best" if view.is_final else "best so far"
        right.text(end, -i, text, anchor=anchor, offset=offset)
    for i in range(len(view.ranked.rows), len(names)):
        right.text(CLOSE, -i, "working…", "muted", offset=(8, 0))
    return [left, right]


def _comparison(state: State, view: Analysis) -> list[Panel]:
    assert view.model is not None
    rows, name = intervals(state, view), parameter(state, view)
    heading = f"Estimates with {number(100 * state.level)}% intervals"
    left = Panel(heading, name, xlim=panels.interval_limits(rows))
    panels.interval_rows(left, rows)
    for i, (estimate, _, _) in enumerate(rows.values()):
        if np.isfinite(estimate):
            left.text(estimate, -i, number(estimate), offset=(7, 11))
    right = _survival(view, f"{_short(view.model)} under each estimator")
    x = panels.grid(right)
    for method, found in view.table.groupby("method", sort=False):
        if found["estimate"].notna().all():
            values = dict(zip(found["parameter"], found["estimate"], strict=True))
            curve = panels.survival_as_seen(view.model.replace(**values), view.sample, x)
            right.line(x, curve, method, label=True)
    return [left, right]


def _checks(state: State, view: Analysis) -> list[Panel]:
    assert view.model is not None
    if view.fit is None:
        return [_survival(view), Panel(explanation="This model has no MLE; the reason is below.")]
    sample, fitted = view.sample, _curve(view.fit.model, view)
    if len(sample.intervals):  # the share that has failed is known only where an interval ends
        times, expected = view.curve.times, 1 - view.curve.survival
    else:
        times, expected = sample.times, ck.plotting_positions(sample)
    kept, unseen = _thinned(len(times)), fitted.cdf(panels.first_watched(sample))
    times, expected = times[kept], expected[kept]
    chances = 1 - panels.survival_as_seen(view.fit.model, sample, times)
    quantiles = fitted.ppf(unseen + (1 - unseen) * expected)
    limits = 0, min(round_up(1.05 * max(expected.max(), chances.max())), 1)
    labels = "Share expected to have failed", "Share under the model"
    pp = Panel("P–P plot: tests the middle", *labels, xlim=limits, ylim=limits)
    both = np.r_[times, quantiles[np.isfinite(quantiles)]]
    log = bool(both.min() > 0 and both.max() > 15 * np.median(times))
    span = (both.min() / 1.3, both.max() * 1.3) if log else (0, round_up(1.05 * both.max()))
    labels = "Time expected under the model", panels.time_label(sample, log)
    qq = Panel("Q–Q plot: tests the tails", *labels, xlim=span, ylim=span, xlog=log, ylog=log)
    size = 3.5 if sample.m <= 60 else 2.2
    for panel, x, y in ((pp, expected, chances), (qq, quantiles, times)):
        ends = panel.limits("x")
        panel.line(ends, ends, "mle", width=2, label=f"Perfect fit to {title(view.model)}")
        panel.points(x, y, "failure", size=size, label=True)
    return [pp, qq]


def _survival(view: Analysis, heading: str = "Share surviving, with no model") -> Panel:
    panel = Panel(heading, ylabel="Surviving", ylim=(0, 1.02), **_time_axis(view.sample))
    curve, kept = view.curve, _thinned(len(view.curve.times))
    lowest = float(np.fmin(curve.low, curve.survival).min())
    if lowest > 0.5:  # few units failed, and the curve would hug the top
        drop = min(round_up(1.1 * (1 - lowest)), 1)
        panel.ylim = (1 - drop, 1 + drop / 50)
    columns = {name: getattr(curve, name)[kept] for name in ("times", "survival", "low", "high")}
    panels.kaplan_meier(panel, replace(curve, **columns), panels.last_time(view.sample))
    return panel


def _time_axis(sample: ck.Sample) -> dict[str, Any]:
    unit = sample.unit if len(sample.unit) <= 36 else sample.unit[:35] + "…"
    return panels.time_axis(sample.replace(unit=unit))


def _curve(model: ck.Model, view: Analysis) -> ck.Model:
    return model.marginal(view.sample.n)


def _thinned(count: int) -> np.ndarray:
    return np.unique(np.linspace(0, count - 1, min(count, _DRAWN)).round().astype(int))


def _short(model: ck.Model) -> str:
    name = title(model)
    return name if len(name) <= 24 else textwrap.wrap(name, 23)[0] + "…"
