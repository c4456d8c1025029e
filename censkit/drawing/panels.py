"""Drawings that the static plots and the widgets share. Each adds marks to a `Panel`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from censkit.drawing.scene import Panel, staircase
from censkit.drawing.style import estimator_style, number, style_of
from censkit.drawing.ticks import Limits, bulk, round_up, widened
from censkit.samples.sample import Sample
from censkit.simulation.unit_by_unit import TestRun

_STRAGGLER = 2.5  # times the upper quartile of the failure times
_LONG_TAIL = 15  # a test that lasts this many median failure times is drawn on a log axis


def time_label(sample: Sample, log: bool = False) -> str:
    asides = [aside for aside in (sample.unit, "log scale" * log) if aside]
    return f"Time ({', '.join(asides)})" if asides else "Time"


def last_time(sample: Sample) -> float:
    return float(max(sample.times[-1], sample.censored_times.max(initial=0)))


def time_axis(sample: Sample, log: bool | None = None, crop: bool = False) -> dict[str, Any]:
    """Keywords for a `Panel` whose x axis holds the test.

    So that a long tail does not squash the rest, `crop` lets the last few stragglers run off the
    edge, and `log=None` chooses a log axis where the tail is long even so.
    """
    last, positive = last_time(sample), sample.times[sample.times > 0]
    median, upper = np.quantile(sample.times, [0.5, 0.75], method="higher").tolist()
    end = min(last, _STRAGGLER * upper) if crop and upper > 0 else last
    if log is None:
        log = sample.times[0] > 0 and end / _LONG_TAIL > median
    log = bool(log and len(positive))
    start = 1 / round_up(1.5 / float(positive[0])) if log else 0.0
    limits = start, round_up(2 * last if log else 1.05 * end)
    return {"xlabel": time_label(sample, log), "xlim": limits, "xlog": log}


def grid(panel: Panel, count: int = 120) -> np.ndarray:
    """Points across the panel, closest together at the left, where survival falls fastest."""
    low, high = panel.limits("x")
    if panel.xlog:
        return np.geomspace(low, high, count)
    return low + (high - low) * np.linspace(0, 1, count) ** 1.5


def kaplan_meier(panel: Panel, curve: Any, end: float, band: bool = True) -> None:
    times = np.r_[panel.limits("x")[0], curve.times, end]
    if band:
        x, low = staircase(times, np.r_[1, curve.low])
        panel.band(x, low, staircase(times, np.r_[1, curve.high])[1], "data", opacity=0.13)
    panel.steps(times, np.r_[1, curve.survival], "data", label=True)


def lifelines(
    panel: Panel,
    run: TestRun,
    step: int | None = None,
    reveal: bool = False,
    outliers: bool = False,
    pixels: float = 200,
) -> None:
    """Each unit's line as it stood at failure number `step`, on a panel about `pixels` high."""
    sample = run.sample
    step = sample.m if step is None else step
    start, edge = panel.limits("x")
    clock = np.r_[start, sample.times[:-1], last_time(sample)]
    before, now = clock[max(step - 1, 0)], clock[step]
    rows = np.arange(sample.n, 0, -1)
    between = run.exit_step < 0
    gone = np.where(between, (run.exit_times <= now) & (step > 0), run.exit_step < step)
    latest = gone & np.where(between, run.exit_times > before, run.exit_step == step - 1)
    ends = np.where(gone, run.exit_times, now)
    pitch = pixels / sample.n
    width, size = float(np.clip(pitch / 4, 0.7, 2.4)), float(np.clip(pitch / 2.4, 1.8, 4.5))

    if outliers:
        marked = rows[run.is_outlier]
        panel.bars(start, edge, marked - 0.5, marked + 0.5, "outlier", opacity=0.3, label=True)
    kinds = {"failure": gone & run.failed, "withdrawn": gone & ~run.failed, "running": ~gone}
    for kind, units in kinds.items():
        y, x = rows[units], ends[units]
        look: dict[str, Any] = {"width": width, "opacity": 1 if kind == "running" else 0.55}
        panel.segments(start, y, np.minimum(x, before), y, kind, **look)
        grew = x > before
        panel.segments(before, y[grew], x[grew], y[grew], kind, enter="grow", **look)
    if reveal:
        _unseen_lives(panel, run, rows, kinds["withdrawn"], size)
    for kind, enter in (("failure", "pop"), ("withdrawn", "follow")):
        old, new = kinds[kind] & ~latest, kinds[kind] & latest
        panel.points(ends[old], rows[old], kind, size=size, label=True)
        if step < sample.m:  # a glow picks out what has just happened
            glow = {"marker": "o", "size": 2.1 * size + 1, "opacity": 0.2}
            panel.points(ends[new], rows[new], kind, enter=enter, **glow)
        panel.points(ends[new], rows[new], kind, size=size, enter=enter)
    late = gone & (ends > edge)
    for kind in ("failure", "withdrawn"):
        panel.points(edge, rows[late & kinds[kind]], kind, size=size, marker=">")
    labelled: list[int] = []
    for unit in sorted(np.flatnonzero(late).tolist(), key=lambda unit: not run.failed[unit]):
        if all(abs(unit - other) * pitch > 13 for other in labelled):
            labelled.append(unit)
            kind, verb = ("failure", "fails") if run.failed[unit] else ("withdrawn", "leaves")
            when = f"{verb} at {number(ends[unit])}"
            panel.text(edge, rows[unit], when, kind, anchor="end", offset=(-9, 0))
    if not gone.all():
        panel.points(
            min(now, edge), rows[~gone], "running", size=0.7 * size, enter="pop", label=True
        )


def stress_change(panel: Panel, change_time: float) -> None:
    panel.vspan(change_time, np.inf, "stress", label=True)
    panel.vline(change_time, "stress")


def interval_rows(
    panel: Panel, rows: Mapping[str, Sequence[float]], truth: float | None = None
) -> None:
    """A row for each method, from its (estimate, low, high). Row i is at height -i."""
    panel.ylim = (0.4 - len(rows), 0.6)
    panel.yticks = {-i: estimator_style(method).label for i, method in enumerate(rows)}
    if truth is not None:
        panel.vline(truth, "truth", label=True)
    left, right = panel.limits("x")
    for i, (method, (estimate, low, high)) in enumerate(rows.items()):
        style = estimator_style(method)
        if np.isnan(estimate):
            middle = np.sqrt(left) * np.sqrt(right) if panel.xlog else (left + right) / 2
            panel.text(middle, -i, "no estimate", "muted", anchor="middle")
            continue
        panel.line([low, high], -i, style)
        panel.points([low, high], -i, style, marker="|", size=5)
        if low < left or estimate < left:
            panel.points(left, -i, style, marker="<")
        if high > right or estimate > right:
            panel.points(right, -i, style, marker=">")
        panel.points(estimate, -i, style, size=5.5)


def interval_limits(rows: Mapping[str, Sequence[float]], truth: float | None = None) -> Limits:
    """Room for every estimate, and for the intervals unless one would dwarf the others."""
    table = np.array(list(rows.values()), dtype=float).reshape(-1, 3)
    centres = np.r_[table[:, 0], [] if truth is None else truth]
    centres, ends = centres[np.isfinite(centres)], table[:, 1:][np.isfinite(table[:, 1:])]
    if not centres.size:
        return 0.0, 1.0
    reach = 4 * max(abs(np.median(centres)), 1 if ends.min(initial=0) < 0 else 0)
    shown = np.r_[centres, np.clip(ends, centres.min() - reach, centres.max() + reach)]
    low, high = float(shown.min()), float(shown.max())
    margin = 0.06 * (high - low) or 0.1 * abs(high)
    if 0 <= low < high / 3:
        return 0.0, round_up(high + margin)
    return low - margin, high + margin


def sampling_rows(
    panel: Panel, estimates: Mapping[str, np.ndarray], truth: float, bins: int = 50
) -> None:
    """A histogram for each method, on one scale, over its mean. Row i stands on height -i."""
    left, right = panel.limits("x")
    edges = np.linspace(left, right, bins + 1)
    counts = {method: np.histogram(x[np.isfinite(x)], edges)[0] for method, x in estimates.items()}
    tallest = max(1, *(count.max() for count in counts.values()))
    panel.ylim = (0.8 - len(estimates), 0.9)
    panel.yticks = {-i: estimator_style(method).label for i, method in enumerate(estimates)}
    for i, (method, values) in enumerate(estimates.items()):
        style = estimator_style(method)
        x, y = staircase(edges, 0.78 * counts[method] / tallest - i)
        panel.band(x, -i, y, style, opacity=0.55)
        found = values[np.isfinite(values)]
        if found.size:
            panel.points((found / found.size).sum(), -i, style, size=4, colour="ink", marker="o")
    panel.points([], [], "ink", label="Mean estimate")
    if not np.isnan(truth):
        panel.vline(truth, "truth", label=True)


def sampling_limits(estimates: Mapping[str, np.ndarray], truth: float) -> Limits:
    """Room for the truth and the bulk of every method's estimates."""
    found = [values for values in estimates.values() if np.isfinite(values).any()]
    ends = np.ravel([(truth, truth), *(bulk(values, tail=0.002) for values in found)])
    ends = ends[~np.isnan(ends)]  # a model from another family has no true value
    low, high = (float(ends.min()), float(ends.max())) if ends.size else (0, 0)
    if 0 <= low < high / 3:
        return 0.0, round_up(1.05 * high)
    return widened((low, high), margin=0.06)


def _unseen_lives(
    panel: Panel, run: TestRun, rows: np.ndarray, withdrawn: np.ndarray, size: float
) -> None:
    edge = panel.limits("x")[1]
    known = withdrawn & ~np.isnan(run.lifetimes)
    y, lives = rows[known], run.lifetimes[known]
    look: dict[str, Any] = {"enter": "follow", "opacity": 0.8}
    panel.segments(run.exit_times[known], y, np.minimum(lives, edge), y, "unseen", **look)
    panel.points(lives, y, "unseen", size=0.75 * size, label=style_of("unseen").label, **look)
    panel.points(edge, y[lives > edge], "unseen", marker=">", size=0.6 * size, **look)
