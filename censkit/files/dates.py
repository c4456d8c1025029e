"""Dates as people write them, counted in days."""

from __future__ import annotations

import re
from datetime import date

from censkit.files.numerals import clock, is_number

ORDERS = {"dmy": "the day", "mdy": "the month", "ymd": "the year"}
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_DATE = re.compile(
    r"(?P<a>\d{4}|\d\d?|[a-z]{3,9})(?:st|nd|rd|th)?(?:[-/. 年]|\. |(?=[a-z]))"
    r"(?P<b>\d\d?|[a-z]{3,9})(?:st|nd|rd|th)?(?:[-/. 月]|[.,] |(?<=[a-z]))(?P<c>\d{4}|\d\d?)日?"
    r"(?:(?:t|,? )(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?"
    r" ?(?P<half>[ap]m)? ?(?:z|utc|(?P<zone>[+-]\d\d):?(?P<zone_minutes>\d\d))?)?"
)


def day_number(cell: str, order: str) -> float | None:
    """`order` is used only where neither a month's name nor a leading year shows it."""
    match = _DATE.fullmatch(cell.lower()) if 5 < len(cell) < 45 else None
    if not match:
        return None
    a, b, c = match.group("a", "b", "c")
    if a.isalpha():
        order = "mdy"
    elif len(a) == 4:
        order = "ymd"
    elif b.isalpha():
        order = "dmy"
    year, month, day = ((a, b, c)[order.index(part)] for part in "ymd")
    try:
        century = {2: 2000 if int(year) < 69 else 1900, 4: 0}[len(year)]
        number = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
        days = date(century + int(year), number, int(day)).toordinal()
    except (KeyError, ValueError):
        return None
    return days + _seconds(match) / 86_400 if match["hour"] else days


def _seconds(match: re.Match[str]) -> float:
    hour, minute = int(match["hour"]), int(match["minute"])
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] == "pm")
    if zone := match["zone"]:
        hour, minute = hour - int(zone), minute - int(zone[0] + match["zone_minutes"])
    return 3600 * hour + 60 * minute + float(match["second"] or 0)


def is_date(cell: str) -> bool:
    return any(day_number(cell, order) for order in ORDERS)


def is_value(cell: str) -> bool:
    """Whether the cell is a number, a duration or a date, and so no column's name."""
    return is_number(cell) or clock(cell) is not None or is_date(cell)
