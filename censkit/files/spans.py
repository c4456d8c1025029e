"""Lifetimes as the distance from a start to an end."""

from __future__ import annotations

import math
import re
from datetime import date

import numpy as np

from censkit.files import words
from censkit.files.columns import Column, locate
from censkit.files.dates import ORDERS, day_number, is_date
from censkit.files.problems import AmbiguousError, Option, ReadError, quote
from censkit.files.request import Request
from censkit.files.values import Times, Values

_RULE = "It must be a date, such as 2021-01-31"


def read_span(layout: dict[str, Column], values: Values, request: Request) -> Times:
    """Rows with no end are marked as censored, at the closing date."""
    start, end = layout["start"], layout["end"]
    if start.is_numeric:
        begun, ended = values.times(start), values.times(end)
        end.require(ended.values >= begun.values, f"It is before {start.label}")
        return ended._replace(values=ended.values - begun.values)
    closing = request.closing_date
    if closing is not None and not is_date(str(closing)):
        if str(closing).casefold() not in map(str.casefold, end.table.names) and not (
            str(closing).isdecimal() and len(str(closing)) < 4
        ):
            raise ReadError(f"The closing date is {quote(str(closing))}. {_RULE}, or a column.")
        layout["closing"] = Column(end.table, locate(end.table, "closing_date", closing))
    dated = [layout[role] for role in ("start", "end", "closing") if role in layout]
    order = _order(dated, request.date_order)
    first, last, *seen = (_days(column, order) for column in dated)
    start.require(~np.isnan(first), _RULE)
    is_open = np.isnan(last)
    if is_open.any():
        if closing is None:
            raise _closing_question(start, end, order, np.nanmax([first, last]), int(is_open.sum()))
        if seen:
            layout["closing"].require(~is_open | (seen[0] >= first), f"{_RULE}, after the start")
        last = np.where(is_open, seen[0] if seen else _closing_day(closing, first, last), last)
        end.table.grid.notes.append(
            f"Rows with no date in {end.label} are censored at the closing date: {is_open.sum():,}."
        )
    end.require(last >= first, f"It is before the date in {start.label}")
    # A day's number is near a million, so its fractions carry rounding errors.
    return Times(np.round(last - first, 8), is_open, "days")


def _days(column: Column, order: str) -> np.ndarray:
    days = column.days.get(order)
    if days is None:
        days = np.array([day_number(cell, order) or math.nan for cell in column.cells])
    for row in np.flatnonzero(np.isnan(days)):
        if column.codes[row] and words.fate(column.cells[row]) is not False:
            raise column.bad_cell(row, f"{_RULE}, or empty if the unit has not ended")
    return days


def _order(columns: list[Column], given: str | None) -> str:
    if given:
        return given
    start, end = columns[:2]
    orders = [order for order in ORDERS if all(order in column.days for column in columns)]
    # 04/01/21 can nearly always be read with the year first, but seldom in order.
    if len(orders) > 1 and orders[-1] == "ymd" and (end.days["ymd"] < start.days["ymd"]).any():
        orders.pop()
    for column in columns:
        for order in orders[1:]:
            first, other = column.days[orders[0]], column.days[order]
            differs = (first != other) & ~np.isnan(first)
            if differs.any():
                row = int(differs.argmax())
                raise AmbiguousError(
                    f"{column.table.where(row, column.position)} is {quote(column.cells[row])}, "
                    "and no date shows which number is the day and which the month.",
                    [Option("date_order", o, f"if {ORDERS[o]} comes first") for o in orders],
                )
    return (orders or list(start.days))[0]


def _closing_day(closing: object, first: np.ndarray, last: np.ndarray) -> float:
    days = {day for order in ("dmy", "mdy") if (day := day_number(str(closing), order))}
    if len(days) != 1:
        raise ReadError(f"The closing date {quote(str(closing))} has two readings. {_RULE}.")
    day, latest = days.pop(), np.nanmax([first, last])
    if day < int(latest):
        raise ReadError(
            f"The closing date, {closing}, is before {date.fromordinal(int(latest))}, which is "
            "in the data. Give the date on which the study closed."
        )
    return max(day, latest)


def _closing_question(
    start: Column, end: Column, order: str, latest: float, count: int
) -> AmbiguousError:
    table = end.table
    others = (
        Column(table, i) for i in range(table.width) if i not in (start.position, end.position)
    )
    options = [
        Option("closing_date", column.choice, "if that column says when each was last seen")
        for column in others
        if column.is_dates
    ]
    lines = " ".join(remark.text[:200] for remark in table.grid.remarks[:20])
    stated = (day_number(w, order) for w in re.findall(r"\d[\w/.-]{5,}\w", lines))
    meanings = {day: "if it closed on the date beside the table" for day in stated if day}
    meanings[int(latest)] = "if it closed on the last date in these columns, or else the true date"
    options += [
        Option("closing_date", str(date.fromordinal(int(day))), meaning)
        for day, meaning in meanings.items()
        if day >= int(latest)
    ]
    return AmbiguousError(
        f"{end.subject} has no date in {count:,} row{'s' * (count > 1)}. If those units were "
        "still running, their times depend on the date on which the study closed.",
        options,
    )
