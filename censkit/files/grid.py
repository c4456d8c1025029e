"""Cells as the source held them, before anything is known about their meaning."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from censkit.files.numerals import Stored
from censkit.files.problems import Option, ReadWarning, check_size, quote
from censkit.limits import MAX_CELLS, MAX_ROWS

Row = tuple[str, ...]


class Remark(NamedTuple):
    """A line that is not part of the table, with tabs between its cells."""

    row: int
    text: str
    place: str = "Above the table"

    def __str__(self) -> str:
        return f"{self.row} {quote(' '.join(self.text.split()), 80)}"


@dataclass
class Grid:
    """The rows that are not blank, each with the number that the user sees beside it."""

    rows: list[Row] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    separator: str = ""
    transposed: bool = False
    remarks: list[Remark] = field(default_factory=list)
    doubts: list[ReadWarning] = field(default_factory=list)

    @classmethod
    def of(cls, rows: Iterable[Iterable[str]], separator: str = "", first: int = 1) -> Grid:
        grid, cells = cls(separator=separator), 0
        for number, values in enumerate(rows, first):
            row = tuple(values)
            cells += len(row)
            if cells > MAX_CELLS or number > MAX_ROWS:
                check_shape(number, cells)
            end = len(row)
            while end and not row[end - 1]:
                end -= 1
            if end:
                grid.rows.append(row[:end])
                grid.numbers.append(number)
        return grid

    def doubt(self, cause: str, *options: Option) -> None:
        self.doubts.append(ReadWarning(cause, options))

    def set_aside(self, place: str, positions: Iterable[int]) -> None:
        """Keep these rows as remarks, to be accounted for once the table is understood."""
        for i in positions:
            text = (" " if self.separator == " " else "\t").join(filter(None, self.rows[i]))
            self.remarks.append(Remark(self.numbers[i], text, place))

    def keep(self, positions: Iterable[int]) -> None:
        kept = list(positions)
        self.rows = [self.rows[i] for i in kept]
        self.numbers = [self.numbers[i] for i in kept]


def check_shape(rows: int, cells: int) -> None:
    check_size("The table", rows, MAX_ROWS, "rows")
    check_size("The table", cells, MAX_CELLS, "cells")


def cell_text(value: Any) -> str:
    """A workbook's or a DataFrame's value as a cell."""
    if value is None:
        return ""
    if isinstance(value, str | bool | np.bool_ | np.timedelta64):
        return str(value).strip()
    if isinstance(value, float | int | numbers.Real):
        try:
            number = float(value)
        except OverflowError:
            number = math.inf
        return Stored(repr(number).removesuffix(".0")) if math.isfinite(number) else str(number)
    return str(value)


def frame_grid(frame: Any) -> Grid:
    """A DataFrame with its names as row 0, so that data rows count from 1."""
    if frame.ndim == 1:
        frame = frame.to_frame()
    check_shape(len(frame), frame.size)
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    labels = [label[-1] if isinstance(label, tuple) else label for label in frame.columns]
    names = [
        "" if isinstance(label, int) or str(label).startswith("Unnamed: ") else str(label).strip()
        for label in labels
    ]
    # With one column, a missing value would pass for a blank row.
    missing = "NaN" if len(names) == 1 else ""
    columns = [
        [
            missing if absent else cell_text(value)
            for value, absent in zip(column.tolist(), column.isna().tolist(), strict=True)
        ]
        for _, column in frame.items()
    ]
    return Grid.of([names, *zip(*columns, strict=True)], first=0)
