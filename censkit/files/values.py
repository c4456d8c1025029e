"""The numbers of a table's columns, with the row and column of any that is wrong."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np

from censkit.files import words
from censkit.files.columns import Column
from censkit.files.dates import is_date
from censkit.files.numerals import Numeral
from censkit.files.problems import TWO_BOUNDS, AmbiguousError, Option, ReadError, quote
from censkit.limits import MAX_UNITS

_TIME_RULE = "A time must be a finite number, 0 or more, with + or * after it if censored"
_COUNT_RULE = "A count must be a whole number, 0 or more"
_MARK_NAMES = {".": "point", ",": "comma"}
_BOUNDED = re.compile(r"[<≤].*\d.*|[(\[]?[\d.]+ ?(-|–|to|,|-<|< ?\w ?<=?) ?[\d.]+[)\]]?( ?[a-z]+)?")
_LOG_BASES = {"e": np.e, "10": 10.0, "2": 2.0}
_LARGEST_LOG = 50
_NO_BOUND = frozenset(("", "inf", "infinity", "∞", "*", "."))
_DASHES = frozenset(("-", "--", "–", "—"))  # for "none", in tables that print no zero


class Times(NamedTuple):
    values: np.ndarray
    marked: np.ndarray
    unit: str


class Values:
    """Reads columns under one decimal mark: the one given, or the one that the cells prove."""

    def __init__(self, decimal: str | None) -> None:
        self.decimal = decimal

    def times(self, column: Column, log_base: Any = False) -> Times:
        table = column.table
        values, numerals = self._column(column, _TIME_RULE, whole=False)
        unit = words.unit_in(column.name)
        if column.position < len(table.units):
            unit = table.units[column.position].strip("()[]-") or unit
        if log_base is not False:
            values = _without_logarithm(column, values, log_base)
            unit = unit if not words.is_logarithm(column.name) or unit in words.UNITS else ""
        if (values < 0).sum() > 1:
            table.can_spare = lambda _: False
            column.require(
                values >= 0, "If a minus marks a censored time, write + after it instead"
            )
        column.require((values >= 0) & np.isfinite(values), _TIME_RULE)
        if any(":" in cell for cell in column.cells):
            unit = _clock_unit(column, unit)
        elif any(cell.unit for cell in numerals):
            stated = unit or numerals[0].unit
            same = [_same_unit(cell.unit or unit) == _same_unit(stated) for cell in numerals]
            column.require(np.array(same), "Every time must be in the same unit")
            unit = stated
        return Times(values, np.array([cell.marked for cell in numerals]), unit)

    def bounds(self, column: Column, is_lower: bool) -> Times:
        """NaN for no bound. A spreadsheet's error, or the other infinity, is a bad cell."""
        slip = re.compile(rf"(?i)#(?!N/A).*|{'[+]?' if is_lower else '-'}(inf|infinity|∞)")
        absent = [
            code.lstrip("+ ") in _NO_BOUND and not slip.fullmatch(cell)
            for code, cell in zip(column.codes, column.cells, strict=True)
        ]
        column.numerals = [
            Numeral(0, 0) if gap else value
            for gap, value in zip(absent, column.numerals, strict=True)
        ]
        found = self.times(column)
        return found._replace(values=np.where(absent, np.nan, found.values))

    def counts(self, column: Column) -> np.ndarray:
        if _DASHES.intersection(column.cells) and "0" not in column.levels:
            column.table.grid.notes.append(f"In {column.label}, a dash was read as 0.")
            column.numerals = [
                Numeral(0, 0) if cell in _DASHES else value
                for cell, value in zip(column.cells, column.numerals, strict=True)
            ]
        values, numerals = self._column(column, _COUNT_RULE, whole=True)
        plain = [not (cell.marked or cell.unit) for cell in numerals]
        column.require((values >= 0) & (values == np.floor(values)) & plain, _COUNT_RULE)
        rule = f"That is too many: censkit takes at most {MAX_UNITS:,} units"
        column.require(values <= MAX_UNITS, rule)
        return values.astype(np.int64)

    def _column(self, column: Column, rule: str, whole: bool) -> tuple[np.ndarray, list[Numeral]]:
        numerals = [cell for cell in column.numerals if cell is not None]
        if len(numerals) < len(column.cells):
            row = column.numerals.index(None)
            if not whole:
                raise _bad_time(column, row)
            raise column.bad_cell(row, rule if column.cells[row] else f"{rule}; write 0 for none")
        decimal = self.decimal or self._decimal_mark(column, numerals, whole)
        values = np.array(
            [cell.comma if decimal == "," else cell.point for cell in numerals], float
        )
        rule = f"It does not fit the decimal {_MARK_NAMES[decimal]} used for this table"
        column.require(~np.isnan(values), rule)
        return values, numerals

    def _decimal_mark(self, column: Column, numerals: list[Numeral], whole: bool) -> str:
        table, cells = column.table, column.cells
        points = sum(cell.comma is None for cell in numerals)
        commas = sum(cell.point is None for cell in numerals)
        if points or commas:
            self.decimal = "," if commas > points else "."
            if self.decimal == ",":
                table.grid.notes.append("Numbers have a decimal comma.")
            return self.decimal
        # 1.234 is in doubt where semicolons hint at decimal commas, or beside a bare 450.
        doubt = table.grid.separator == ";" or (
            table.grid.separator != "," and any(len(c) == 3 and c.isdigit() for c in cells)
        )
        for row, (point, comma, *_) in enumerate(numerals):
            if point is None or comma is None or point == comma:
                continue
            if whole and point.is_integer() != comma.is_integer():
                return "." if point.is_integer() else ","
            if "," in cells[row] or doubt:
                raise AmbiguousError(
                    f"{table.where(row, column.position)} is {quote(cells[row])}, and no other "
                    "cell shows whether that mark is decimal or groups thousands.",
                    [
                        Option("decimal", ".", f"to read {point:.15g}"),
                        Option("decimal", ",", f"to read {comma:.15g}"),
                    ],
                )
            table.grid.notes.append(f"The point in {quote(cells[row])} was read as decimal.")
            break
        return "."


def _bad_time(column: Column, row: int) -> ReadError:
    cell, table = column.cells[row], column.table
    if _BOUNDED.fullmatch(cell[:80]):
        return ReadError(f"{table.where(row, column.position)} is {quote(cell)}. {TWO_BOUNDS}")
    if column.codes[row] in _NO_BOUND:
        # Missing failure times, or several missing times, are how units that lasted are recorded.
        lasted = column.codes[row] or column.codes.count("") > 1 or words.fate(column.name)
        if lasted or not table.can_spare(row):
            table.can_spare = lambda _: False
            rule = "A unit that did not fail needs the time at which it was last seen working"
            return column.bad_cell(row, f"{rule}; without such units, lives would look too short")
    if cell[:1].isdigit() and ("*" in cell or "^" in cell):
        rule = "That looks like a censoring scheme, which needs the failure times beside it"
    elif is_date(cell) or (cell[:1].isdigit() and ":" in cell):
        rule = "Give plain durations, such as hours, or a column each of start and end dates"
    else:
        return column.bad_cell(row, _TIME_RULE)
    table.can_spare = lambda _: False
    return column.bad_cell(row, rule)


def _without_logarithm(column: Column, values: np.ndarray, base: Any) -> np.ndarray:
    if base is None and not (words.is_logarithm(column.name) and values.max() < _LARGEST_LOG):
        return values
    if str(base) not in _LOG_BASES:
        name = column.name.lower()
        bases: list[Any] = ["e"] if "ln" in name else [10] if "10" in name else ["e", 10]
        raise AmbiguousError(
            f"{column.subject} may hold the logarithms of the times.",
            [Option("log_base", b, f"if it holds logarithms to base {b}") for b in bases]
            + [Option("log_base", False, "if it holds the times themselves")],
        )
    column.table.grid.notes.append(f"The times are {base} to the power of {column.label}.")
    with np.errstate(over="ignore"):
        return _LOG_BASES[str(base)] ** values


def _clock_unit(column: Column, stated: str) -> str:
    """26:30 is 26.5, whether of hours or of minutes."""
    colons = np.array([cell.count(":") for cell in column.cells])
    column.require(colons == colons[0], "Every time must be written in the same way")
    if colons[0] == 2 or stated.lower().startswith("h") or "[h]" in column.name:
        unit = "hours"
    else:
        unit = "minutes" if stated.lower().startswith("m") else ""
    reading = f"as {column.numbers[0]:.6g} {unit}".rstrip()
    column.table.grid.notes.append(f"{quote(column.cells[0])} was read {reading}, and so on.")
    return unit


def _same_unit(unit: str) -> str:
    return words.UNITS.get(unit.lower(), unit)
