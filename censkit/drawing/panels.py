"""Drawings that the static plots and the widgets share. Each adds marks to a `Panel`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from censkit.drawing.live import SWITCH, Cue
from censkit.drawing.scene import Panel, staircase
from censkit.drawing.style import estimator_style, number, style_of
from censkit.drawing.ticks import Limits, round_up, widened
from censkit.samples.sample import Sample
from censkit.simulation.unit_by_unit import TestRun

_STRAGGLER = 2.5  # times the upper quartile of the failure times
_LONG_TAIL = 15  # a test that lasts this many median failure times is drawn on a log axis
_GUTTER = 72  # pixels, for the times of units that leave beyond the end of the axis
_MOST_READ = 200  # units; with more, the pointer could not pick one out

FAILS = 0.42  # on the way to a frame of a life test, the lines grow until this time


def time_label(sample: Sample, log: bool = False) -> str:
    asides = [aside for aside in (sample.unit, "log scale" * log) if aside]
    return f"Time ({', '.join(asides)})" if asides else "Time"


def last_time(sample: Sample) -> float:
    return float(np.r_[sample.times[-1:], sample.censored_times, sample.intervals[:, 1]].max())


def time_axis(sample: Sample, log: bool | None = None, crop: bool = False) -> dict[str, Any]:
    """Keywords for a `Panel` whose x axis holds the test.

    So that a long tail does not squash the rest, `crop` lets the last few stragglers run off the
    edge, and `log=None` chooses a log axis where the tail is long even so.
    """
    _, found_at, counts = sample.intervals.T
    times = np.sort(np.r_[sample.times, found_at.repeat(counts.astype(np.intp))])
    last, positive = last_time(sample), times[times > 0]
    median, upper = np.quantile(times, [0.5, 0.75], method="higher").tolist()
    end = min(last, _STRAGGLER * upper) if crop and upper > 0 else last
    if log is None:
        log = times[0] > 0 and end / _LONG_TAIL > median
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


def first_watched(sample: Sample) -> float:
    return float(sample.entries[0, 0]) if sample.entries[:, 1].sum() == sample.n else 0.0


def survival_as_seen(model: Any, sample: Sample, times: np.ndarray) -> np.ndarray:
    """Among units that reach the first age watched, as the Kaplan-Meier curve has it."""
    unit, start = model.marginal(sample.n), first_watched(sample)
    return np.minimum(unit.sf(times) / unit.sf(start), 1) if start else unit.sf(times)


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
    since: int | None = None,
    closing: bool = False,
) -> None:
    """Each unit's line as it stood at failure number `step`, on a panel about `pixels` high.

    On a live page the lines grow from where they stood at failure number `since`. With
    `closing`, the deadline that ends the test is one more step, after the last failure.
    """
    sample = run.sample
    step = sample.m if step is None else step
    start, edge = panel.limits("x")
    clock = np.r_[start, sample.times[: sample.m - 1 + closing], last_time(sample)]
    rows = np.arange(len(run.failed), 0, -1)

    def left_by(count: int) -> np.ndarray:
        between = (run.exit_times <= clock[count]) & (count > 0)
        return np.where(run.exit_step < 0, between, run.exit_step < count)

    now, gone = clock[step], left_by(step)
    latest = gone & ~left_by(max(step - 1, 0))
    ends = np.where(gone, run.exit_times, now)
    pitch = pixels / len(rows)
    width, size = float(np.clip(pitch / 4, 0.7, 2.4)), float(np.clip(pitch / 2.4, 1.8, 4.5))

    if outliers:
        marked = rows[run.is_outlier]
        panel.bars(start, edge, marked - 0.5, marked + 0.5, "outlier", opacity=0.3, label=True)
    kinds = {"failure": gone & run.failed, "withdrawn": gone & ~run.failed, "running": ~gone}
    for kind, units in kinds.items():
        look: dict[str, Any] = {"width": width, "opacity": 1 if kind == "running" else 0.55}
        panel.segments(start, rows[units], ends[units], rows[units], kind, **look)
    if reveal:
        unseen_lives(panel, run, kinds["withdrawn"], ends, size)
    late = gone & (ends > edge)
    for kind in ("failure", "withdrawn"):
        units, new = kinds[kind], kinds[kind] & latest
        if step < sample.m + closing:  # a glow picks out what has just happened
            panel.points(ends[new], rows[new], kind, marker="o", size=2.1 * size + 1, opacity=0.2)
        panel.points(ends[units], rows[units], kind, size=size, label=True)
        panel.points(edge, rows[late & units], kind, size=size, marker=">")
    _label_stragglers(panel, run, late, pitch)
    if not gone.all():
        look = {"size": 0.7 * size, "label": True, "key": "tips"}
        panel.points(min(now, edge), rows[~gone], "running", **look)
    if sample.n <= _MOST_READ:
        texts = (_fate(run, unit) for unit in np.flatnonzero(gone).tolist())
        panel.read(np.minimum(ends[gone], edge), rows[gone], texts)
    if since is not None and step:
        on = ~left_by(since)
        x, y = np.minimum(ends[on], edge), rows[on]
        growing, gliding = Cue("grow", 0, FAILS, SWITCH), Cue("glide", 0, FAILS, FAILS, "tips")
        panel.segments(min(clock[since], edge), y, x, y, "running", width=width, cue=growing)
        panel.points(x, y, "running", size=0.7 * size, cue=gliding)
        waiting, fails = ~kinds["failure"][on], kinds["failure"][on]
        still = Cue("appear", FAILS, FAILS, SWITCH)
        panel.points(x[waiting], y[waiting], "running", size=0.7 * size, cue=still)
        panel.points(x[fails], y[fails], "failure", size=1.4 * size, cue=still)
        leaves = kinds["withdrawn"][on]
        panel.points(x[leaves], y[leaves], "violet", size=size, cue=Cue("leave", until=1))


def _fate(run: TestRun, unit: int) -> str:
    verb = "failed" if run.failed[unit] else "was withdrawn"
    return f"Unit {unit + 1} {verb} at {number(run.exit_times[unit])}"


def _label_stragglers(panel: Panel, run: TestRun, late: np.ndarray, pitch: float) -> None:
    """Beyond the end of the axis, where no line runs."""
    labelled: list[int] = []
    for unit in sorted(np.flatnonzero(late).tolist(), key=lambda unit: not run.failed[unit]):
        if all(abs(unit - other) * pitch > 13 for other in labelled):
            labelled.append(unit)
            kind, verb = ("failure", "fails") if run.failed[unit] else ("withdrawn", "left")
            when, panel.gutter = f"{verb} at {number(run.exit_times[unit])}", _GUTTER
            panel.text(panel.limits("x")[1], len(late) - unit, when, kind, offset=(9, 0))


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
        whose = f"{style.label}'s interval"
        said = f"{style.label}:", f"{whose} begins at", f"{whose} ends at"
        places = estimate, low, high
        panel.read(places, -i, (f"{a} {number(b)}" for a, b in zip(said, places, strict=True)))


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
    panel: Panel, estimates: Mapping[str, np.ndarray], truth: float, bins: int = 50, room: int = 1
) -> None:
    """A histogram for each method, on one scale, over its mean. Row i stands on height -i.

    The scale has `room` for at least that many estimates in a bin.
    """
    left, right = panel.limits("x")
    edges = np.linspace(left, right, bins + 1)
    counts = {method: np.histogram(x[np.isfinite(x)], edges)[0] for method, x in estimates.items()}
    tallest = max(room, *(count.max() for count in counts.values()))
    panel.ylim = (0.8 - len(estimates), 0.9)
    panel.yticks = {-i: estimator_style(method).label for i, method in enumerate(estimates)}
    for i, (method, values) in enumerate(estimates.items()):
        style = estimator_style(method)
        x, y = staircase(edges, 0.78 * counts[method] / tallest - i)
        panel.band(x, -i, y, style, opacity=0.55, key=method, cue=Cue("glide", 0.5))
        found = values[np.isfinite(values)]
        if found.size:
            mean, look = (found / found.size).sum(), {"colour": "ink", "marker": "o"}
            panel.points(mean, -i, style, key=f"{method} mean", cue=Cue("glide", 0.5), **look)
            panel.read(mean, -i, [f"The mean {style.label} estimate is {number(mean)}"])
    panel.points([], [], "ink", label="Mean estimate")
    if not np.isnan(truth):
        panel.vline(truth, "truth", label=True)


def sampling_limits(estimates: Mapping[str, np.ndarray], truth: float) -> Limits:
    """Room for the truth and the bulk of every method's estimates."""
    ends = [] if np.isnan(truth) else [truth]  # a model from another family has no true value
    for values in estimates.values():
        if (found := values[np.isfinite(values)]).size:
            # Far stragglers are left out, so that a heavy tail cannot squash the rest.
            least, lower, upper, most = np.quantile(found, [0.002, 0.25, 0.75, 0.998])
            fence = 3 * (upper - lower)
            ends += [max(least, lower - fence), min(most, upper + fence)]
    low, high = float(min(ends, default=0)), float(max(ends, default=0))
    if 0 <= low < high / 3:
        return 0.0, round_up(1.05 * high)
    return widened((low, high), margin=0.06)


def unseen_lives(
    panel: Panel, run: TestRun, units: np.ndarray, seen_until: np.ndarray, size: float
) -> None:
    """The rest of these units' lives, which only a simulation knows."""
    edge = panel.limits("x")[1]
    known = units & ~np.isnan(run.lifetimes)
    y, lives = np.arange(len(known), 0, -1)[known], run.lifetimes[known]
    panel.segments(seen_until[known], y, np.minimum(lives, edge), y, "unseen", opacity=0.8)
    panel.points(lives, y, "unseen", size=0.75 * size, label=style_of("unseen").label, opacity=0.8)
    panel.points(edge, y[lives > edge], "unseen", marker=">", size=0.6 * size, opacity=0.8)
    if run.sample.n <= _MOST_READ:
        texts = (f"Left on test, this unit would fail at {number(life)}" for life in lives)
        panel.read(np.minimum(lives, edge), y, texts)
