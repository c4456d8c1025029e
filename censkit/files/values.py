"""The numbers of a table's columns, with the row and column of any that is wrong."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from censkit.files import words
from censkit.files.numerals import Numeral, numeral
from censkit.files.problems import AmbiguousError, Option, quote
from censkit.files.table import Table
from censkit.limits import MAX_UNITS

_TIME_RULE = "A time must be a finite number, 0 or more, with + or * after it if censored"
_COUNT_RULE = "A count must be a whole number, 0 or more"
_MARK_NAMES = {".": "point", ",": "comma"}


class Times(NamedTuple):
    values: np.ndarray
    marked: np.ndarray
    unit: str


class Values:
    """Reads columns under one decimal mark: the one given, or the one that the cells prove."""

    def __init__(self, table: Table, decimal: str | None) -> None:
        self.table = table
        self.decimal = decimal

    def times(self, column: int) -> Times:
        table = self.table
        values, numerals = self._column(column, _TIME_RULE, whole=False)
        unit = words.unit_in(table.name(column))
        if column < len(table.units):
            unit = table.units[column].strip("()[]-") or unit
        if any(cell.unit for cell in numerals):
            stated = unit or numerals[0].unit
            for row, cell in enumerate(numerals):
                if _same_unit(cell.unit or unit) != _same_unit(stated):
                    raise table.bad_cell(row, column, "Every time must be in the same unit")
            unit = stated
        return Times(values, np.array([cell.marked for cell in numerals]), unit)

    def counts(self, column: int) -> np.ndarray:
        values, numerals = self._column(column, _COUNT_RULE, whole=True)
        wrong = (values != np.floor(values)) | [c.marked or bool(c.unit) for c in numerals]
        if wrong.any():
            raise self.table.bad_cell(int(wrong.argmax()), column, _COUNT_RULE)
        if values.max() > MAX_UNITS:
            rule = f"censkit takes at most {MAX_UNITS:,} units"
            raise self.table.bad_cell(int(values.argmax()), column, f"That is too many: {rule}")
        return values.astype(np.int64)

    def _column(self, column: int, rule: str, whole: bool) -> tuple[np.ndarray, list[Numeral]]:
        numerals = []
        for row, cell in enumerate(self.table.cells(column)):
            if (value := numeral(cell)) is None:
                raise self.table.bad_cell(row, column, self._advice(cell, rule, whole))
            numerals.append(value)
        decimal = self.decimal or self._decimal_mark(column, numerals, whole)
        values = [cell.comma if decimal == "," else cell.point for cell in numerals]
        for row, number in enumerate(values):
            if number is None:
                rule = f"It does not fit the decimal {_MARK_NAMES[decimal]} used for this table"
            if number is None or not 0 <= number < math.inf:
                raise self.table.bad_cell(row, column, rule)
        return np.array(values), numerals

    @staticmethod
    def _advice(cell: str, rule: str, whole: bool) -> str:
        if whole:
            return rule if cell else f"{rule}; write 0 for none"
        if cell[:1].isdigit() and ("*" in cell or "^" in cell):
            return "That looks like a censoring scheme, which needs the failure times beside it"
        if cell[:1].isdigit() and (":" in cell or cell.count("-") + cell.count("/") == 2):
            return "Turn dates and clock times into plain durations, such as hours"
        return rule

    def _decimal_mark(self, column: int, numerals: list[Numeral], whole: bool) -> str:
        table = self.table
        points = sum(cell.comma is None for cell in numerals)
        commas = sum(cell.point is None for cell in numerals)
        if points or commas:
            self.decimal = "," if commas > points else "."
            if self.decimal == ",":
                table.grid.notes.append("Numbers have a decimal comma.")
            return self.decimal
        cells = table.cells(column)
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
                    f"{table.where(row, column)} is {quote(cells[row])}, and no other cell shows "
                    "whether that mark is decimal or groups thousands.",
                    [
                        Option("decimal", ".", f"to read {point:.15g}"),
                        Option("decimal", ",", f"to read {comma:.15g}"),
                    ],
                )
            table.grid.notes.append(f"The point in {quote(cells[row])} was read as decimal.")
            break
        return "."


def _same_unit(unit: str) -> str:
    return words.UNITS.get(unit.lower(), unit)
