"""Turn a user's list into a checked column, naming the row of anything wrong."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sized
from itertools import islice
from typing import Any

import numpy as np

from censkit.errors import CenskitError
from censkit.limits import MAX_UNITS


def check_units(count: float) -> None:
    if count > MAX_UNITS:
        raise CenskitError(
            f"That is {count:,.0f} units, and censkit takes at most {MAX_UNITS:,}. "
            "Check the counts, or analyse a part of the data."
        )


def time_column(name: str, values: Any, length: int | None = None) -> np.ndarray:
    column = _column(name, values, length)
    good = np.isfinite(column) & (column >= 0)
    require_rows(name, column, good, "A time must be a finite number, 0 or more")
    return column + 0.0  # turns -0.0 into 0.0


def bound_column(name: str, values: Any, length: int) -> np.ndarray:
    column = _column(name, values, length)
    require_rows(name, column, column >= 0, "Use a time, or inf for a unit that did not fail")
    return column + 0.0


def inspection_column(values: Any) -> np.ndarray:
    column = time_column("the inspection times", values)
    if not len(column):
        raise CenskitError("There are no inspection times. Give at least one.")
    rising = np.diff(column, prepend=0) > 0
    rule = "Each must be later than the last, and than 0"
    require_rows("the inspection times", column, rising, rule)
    return column


def count_column(name: str, values: Any, length: int | None) -> np.ndarray:
    column = _column(name, values, length)
    good = np.isfinite(column) & (column >= 0) & (column == np.floor(column))
    require_rows(name, column, good, "A count must be a whole number, 0 or more")
    check_units(column.max(initial=0))
    return column.astype(np.intp)


def flag_column(name: str, values: Any, length: int) -> np.ndarray:
    column = _column(name, values, length)
    good = (column == 0) | (column == 1)
    require_rows(name, column, good, "Use True or 1 for a failure, False or 0 for a censored unit")
    return column == 1


def _column(name: str, values: Any, length: int | None = None) -> np.ndarray:
    if isinstance(values, Iterator):
        values = list(islice(values, MAX_UNITS + 1))
    unordered = isinstance(values, str | bytes | Mapping | set)
    if unordered or not isinstance(values, Sized) or getattr(values, "ndim", 1) != 1:
        raise CenskitError(
            f"{name} must be one list of numbers, such as [1, 2, 3]. "
            "For text, a table or a file, use censkit.read."
        )
    if isinstance(values, range):  # it can be too long for len() on a 32-bit machine
        check_units((values.stop - values.start) / values.step)
    check_units(len(values))
    if getattr(getattr(values, "dtype", None), "kind", "f") in "mMc":
        raise CenskitError(f"{name} must be plain numbers. Convert them, say to hours, first.")
    if np.ma.isMaskedArray(values):
        values = np.ma.filled(np.ma.array(values, dtype=float), np.nan)
    try:
        column = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        column = np.array([_cell(name, row, value) for row, value in enumerate(values, 1)])
    if column.ndim != 1:
        raise CenskitError(f"{name} must be one flat list of numbers, not a list of lists.")
    if length is not None and len(column) != length:
        raise CenskitError(
            f"There are {length} times but {len(column)} values in {name}. Give one for each time."
        )
    return column


def _cell(name: str, row: int, value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        raise CenskitError(
            f"In {name}, row {row} is {value!r:.40}, which is not a number. Correct that row."
        ) from None


def require_rows(name: str, column: np.ndarray, good: np.ndarray, rule: str) -> None:
    if not good.all():
        row = int(np.argmin(good))
        raise CenskitError(
            f"In {name}, row {row + 1} is {column[row]:g}. {rule}: correct that row."
        )
