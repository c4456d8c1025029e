"""Every layout comes down to a time, a number failed and a number withdrawn in each row."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from censkit.files.bounds import inspection_times, read_bounds
from censkit.files.columns import Column
from censkit.files.layouts import Layout, unexplained_exits
from censkit.files.problems import TWO_BOUNDS, Option, ReadError
from censkit.files.request import Request, holding
from censkit.files.spans import read_span
from censkit.files.status import inexact_codes, read_status
from censkit.files.values import Values
from censkit.samples.columns import check_units
from censkit.samples.sample import Sample


@dataclass
class Events:
    times: np.ndarray
    failures: np.ndarray
    withdrawn: np.ndarray
    outliers: np.ndarray | None
    unit: str
    lows: np.ndarray  # a row's failures came after this, if it is below the time
    entries: Any
    inspections: Any

    def sample(self) -> Sample:
        check_units(self.failures.sum() + self.withdrawn.sum())
        within = self.lows < self.times
        exact = self.failures * ~within
        fails = exact > 0

        def at_last_failure(counts: np.ndarray) -> np.ndarray:
            spread = np.zeros(exact.sum(), np.intp)
            spread[np.cumsum(exact)[fails] - 1] = counts[fails]
            return spread

        return Sample(
            np.repeat(self.times, exact.astype(np.intp)),
            at_last_failure(self.withdrawn),
            censored_times=self.times[~fails],
            censored_counts=self.withdrawn[~fails],
            removed_outliers=None if self.outliers is None else at_last_failure(self.outliers),
            unit=self.unit,
            intervals=np.column_stack([self.lows, self.times, self.failures])[within],
            entries=self.entries,
            inspections=self.inspections,
        )


def read_events(layout: Layout, leftovers: list[Column], request: Request) -> Events:
    time = layout.get("time") or layout["end"]
    table, values = time.table, Values(request.decimal)
    is_failure = np.ones(len(time.cells), bool)
    is_left, lows = ~is_failure, None
    if status := layout.get("status"):
        is_failure = read_status(status, request.failed)
        is_left, is_within = (
            is_failure & np.isin(status.codes, list(c)) if c else is_left
            for c in inexact_codes(status)
        )
        if not layout.keys() & {"lower", "upper"}:
            table.can_spare = lambda _: False
            status.require(~is_within, TWO_BOUNDS.rstrip("."))
    _protect_censored_rows(layout, leftovers, is_failure)
    if layout.keys() & {"lower", "upper"}:
        lows, (times, marked, unit) = read_bounds(layout, values, request, is_failure, is_left)
    elif "time" in layout:
        if request.closing_date is not None:
            raise ReadError("A closing date was given, but no start and end dates are in use.")
        times, marked, unit = values.times(time, request.log_base)
        if ":" in time.cells[0] and times.max() < 24 and "time" not in request.roles:
            cause = f"{time.subject} was read as durations, but it may hold times of day."
            table.grid.doubt(cause, Option("time", time.choice, "if they are durations"))
        if marked.any():
            table.grid.notes.append(
                f"Times marked +, * or > are censored: {marked.sum():,} of them."
            )
    else:
        times, marked, unit = read_span(layout, values, request)
    if "status" in layout or ("failures" in layout and lows is None):
        rule = "Its mark says censored" if "time" in layout else "It has not ended"
        time.require(~marked | ~is_failure, f"{rule}, but the row says failed")
    is_failure &= ~marked
    units = np.ones(len(times), np.intp)
    for role in layout.keys() & {"counts", "failures"}:
        units = values.counts(layout[role])
        is_steady = len(units) > 2 and units.min() == units.max() > 1
        if is_steady and layout[role].bare.startswith("freq") and role not in request.roles:
            cause = f"{layout[role].subject} was taken to count units, but it never varies."
            table.grid.doubt(cause, holding(role, layout[role]), holding(role, None))
    failures, withdrawn = units * is_failure, units * ~is_failure
    for role in sorted(layout.keys() & {"removals", "lost"}):
        removals = values.counts(layout[role])
        rule = "The row is censored, so it is unclear whether that count includes its own unit"
        layout[role].require(
            is_failure | (removals == 0) | ("failures" in layout and lows is not None), rule
        )
        withdrawn = withdrawn + removals
    for role in layout.keys() & {"at_risk", "survivors"}:
        leaving = failures + withdrawn
        at_risk = values.counts(layout[role]) + leaving * (role == "survivors")
        extra = unexplained_exits(times, at_risk, leaving)
        _account_for(extra, extra[times < times.max()].any(), role, layout, request)
        withdrawn = withdrawn + extra
    outliers = None
    if "removed_outliers" in layout:
        outliers = values.counts(layout["removed_outliers"])
        rule = "It counts outliers among the units withdrawn at a failure, and exceeds them"
        layout["removed_outliers"].require(outliers <= withdrawn * (failures > 0), rule)
    lows = np.where(is_left, 0, times if lows is None else lows)
    if is_left.any():
        table.grid.notes.append("A left-censored unit failed at some time before its own.")
    if (at := inspection_times(layout, request, lows, times)) is not None:
        time.require((times > 0) | (failures + withdrawn == 0), "No inspection can be at time 0")
        lows = np.append(0, at)[np.searchsorted(at, times)]
    entries: Any = ()
    if "entry" in layout:
        ages = values.times(layout["entry"]).values
        in_time = (ages <= np.where(failures > 0, lows, times)) & (
            (ages < times) | (ages * failures == 0)
        )
        layout["entry"].require(in_time, "A unit must enter before it fails or leaves")
        entries = np.column_stack([ages, failures + withdrawn])
    elif "entered" in layout:
        entries = np.column_stack([times, values.counts(layout["entered"])])
    return Events(
        times, failures, withdrawn, outliers, unit, lows, entries, () if at is None else at
    )


def _account_for(
    extra: np.ndarray, is_early: bool, role: str, layout: Layout, request: Request
) -> None:
    """`extra` units leave the number at risk unlisted, and if `is_early` before the last time."""
    column, grid = layout[role], layout[role].table.grid
    rule = "Less the units that leave in its row, it must not be below the next number at risk"
    column.require(extra >= 0, rule)
    if extra.any():
        grid.notes.append(
            f"The table does not say when {extra.sum():,} units left still working. Each was "
            "put at the last time at which it was counted, which is the earlier failure."
        )
    is_unlike = "removals" in layout or not layout.keys() & {"failures", "status"}
    if is_early and is_unlike and role not in request.roles:
        grid.doubt(
            f"{column.subject} falls by more than the units that each row lists, and the "
            "difference was taken to have left still working.",
            *[Option("at_risk", column.choice, "if it did")] * (role == "at_risk"),
            request.ignoring(column.choice, meaning="if the column does not matter"),
        )


def _protect_censored_rows(layout: Layout, leftovers: list[Column], is_failure: np.ndarray) -> None:
    """Leaving out a bad row is offered only where the row is known to hold no censored unit."""
    table = next(iter(layout.values())).table
    withdrawals = [layout[role] for role in ("removals", "lost") if role in layout]
    is_unknown = bool(layout.keys() & {"at_risk", "survivors", "lower", "upper"}) or (
        "status" not in layout and any(c.kind not in ("id", "covariate") for c in leftovers)
    )
    table.can_spare = lambda row: (
        not is_unknown
        and bool(is_failure[row])
        and all(column.codes[row] == "0" for column in withdrawals)
        and ("status" in layout or "end" not in layout or bool(layout["end"].codes[row]))
    )
