"""Rows that give an interval in which units failed, and not a time."""

from __future__ import annotations

import numpy as np

from censkit.files import words
from censkit.files.layouts import Layout
from censkit.files.problems import Option, ReadError
from censkit.files.request import Request, holding
from censkit.files.values import Times, Values


def read_bounds(
    layout: Layout, values: Values, request: Request, is_failure: np.ndarray, is_left: np.ndarray
) -> tuple[np.ndarray, Times]:
    """Each row's lower bound, and its time. One with no upper bound is marked as censored."""
    if layout.keys() >= {"lower", "upper"} or "time" not in layout or request.log_base:
        raise ReadError(
            "An interval takes two columns of plain times. Give one as time, and the other as "
            "lower or upper."
        )
    lower, upper = layout.get("lower", layout["time"]), layout.get("upper", layout["time"])
    lows, _, unit = values.bounds(lower, is_lower=True)
    highs, marked, stated = values.bounds(upper, is_lower=False)
    is_open, grid = np.isnan(highs), upper.table.grid
    upper.require(~(is_open & np.isnan(lows)), f"It or {lower.label} must hold a time")
    upper.require(~(highs < lows), f"It is below {lower.label}")
    highs = np.where(is_open, lows, highs)
    is_blank = np.isnan(lows) & is_failure & ~is_left
    if is_blank.any() and "status" in layout and "lower" not in request.roles:
        grid.doubt(
            f"Failures with no time in {lower.label} were taken to have come at any time before "
            "their upper bound. If their times are exact, write them in both columns.",
            holding("lower", lower) if "lower" in layout else holding("upper", upper),
        )
    grid.notes.append(
        "A failure lies after its lower bound and no later than its upper one. Units that did not "
        "fail were still working at the last time in their row."
    )
    # A row of a table of counts that has no end lists the units that outlived the test.
    lasted = is_open & ~is_left if "status" not in layout else is_open & ~is_failure
    return np.nan_to_num(lows), Times(highs, marked | lasted, stated or unit)


def inspection_times(
    layout: Layout, request: Request, lows: np.ndarray, times: np.ndarray
) -> np.ndarray | None:
    """The times at which every unit was looked at, if the rows are such inspections."""
    column, at = layout.get("time") or layout["end"], np.unique(times[times > 0])
    if request.inspections is not None:
        return at if request.inspections else None
    if "failures" not in layout or layout.keys() & {"entry", "entered"}:
        return None
    if layout.keys() & {"lower", "upper"}:
        before = np.append(0, at)[np.searchsorted(at, times)]
        return at if (lows == before)[lows < times].all() and (lows < times).any() else None
    if column.parts & words.INSPECTIONS:
        column.table.grid.doubt(
            f"{column.subject} was taken to hold inspections, so that each row's failures came at "
            "some time since the row before.",
            Option("inspections", True, "if so"),
            Option("inspections", False, "if they came at exactly that time"),
        )
        return at
    if (layout["failures"].numbers > 1).mean() > 0.5:
        column.table.grid.notes.append(
            "Each row's failures are taken to have come at exactly its time. If they were only "
            "found then, use inspections=True."
        )
    return None
