"""Numbers as people write them: 1,234.5, 1.234,5, 12+, 3 h."""

from __future__ import annotations

import re
from typing import NamedTuple

from censkit.files.words import UNITS

_LONGEST = 80
_PLAIN = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | str.maketrans(
    {"\u2212": "-", "\u2217": "*", "\u207a": "+", "\u2019": "'", "\u00b7": "."}
    | dict.fromkeys("\u00a0\u2009\u202f", " ")
    | {"\u066b": ".", "\u066c": "'"}
    # Arabic, Persian, Devanagari, Bengali and Thai digits.
    | {chr(zero + i): str(i) for zero in (0x660, 0x6F0, 0x966, 0x9E6, 0xE50) for i in range(10)}
)
_CELL = re.compile(
    r"(?P<before>>?) ?(?P<digits>[+-]?[.,]?\d(?:[\d.,' ]*\d)?\.?(?:[eE][+-]?\d+)?)"
    r" ?(?P<after>[+*]?) ?(?P<unit>[A-Za-z]*) ?(?P<last>[+*]?)",
    re.ASCII,
)
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d(?:\.\d+)?)(?::([0-5]\d(?:\.\d+)?))? ?([+*]?)", re.ASCII)


def _grammar(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{thousands}' ])\d{{3}}(?:(?P=gap)\d{{3}})*"
    return re.compile(rf"[+-]?(?:{grouped}|\d*)(?:[{decimal}]\d*)?(?:[eE][+-]?\d+)?")


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}


class Stored(str):
    """The text of a number that a workbook or a DataFrame held as a number: never ambiguous."""

    __slots__ = ()


class Numeral(NamedTuple):
    """A cell's value under a decimal point and under a decimal comma; None where it has none."""

    point: float | None
    comma: float | None
    marked: bool = False
    unit: str = ""


def numeral(cell: str) -> Numeral | None:
    if len(cell) > _LONGEST:
        return None
    if isinstance(cell, Stored) or (cell.isascii() and cell.isdigit()):
        return Numeral(float(cell), float(cell))
    whole, _, fraction = cell.partition(".")
    if len(fraction) != 3 and whole.isdigit() and fraction.isdigit() and cell.isascii():
        return Numeral(float(cell), None)  # the usual case, without the cost of the patterns
    match = _CELL.fullmatch(cell if cell.isascii() else cell.translate(_PLAIN))
    if not match:
        return None
    unit = match["unit"]
    # A capital S or D after a time is "suspended" or "dead" as often as seconds or days.
    if unit and (unit.lower() not in UNITS or unit in ("S", "D")):
        return None
    point, comma = _value(match["digits"], "."), _value(match["digits"], ",")
    if point is None and comma is None:
        return None
    return Numeral(point, comma, bool(match["before"] or match["after"] or match["last"]), unit)


def clock(cell: str) -> Numeral | None:
    """A duration such as 26:30 or 26:30:00, in the unit of its first part."""
    match = _CLOCK.fullmatch(cell)
    if not match:
        return None
    value = int(match[1]) + float(match[2]) / 60 + float(match[3] or 0) / 3600
    return Numeral(value, value, bool(match[4]))


def is_number(cell: str) -> bool:
    return numeral(cell) is not None


def _value(digits: str, decimal: str) -> float | None:
    match = _GRAMMARS[decimal].fullmatch(digits)
    if not match:
        return None
    if match["gap"]:
        digits = digits.replace(match["gap"], "")
    return float(digits.replace(",", "."))
