"""The parts of a sample that are not exact exits: failures within intervals, and late entries."""

from __future__ import annotations

from typing import Any

import numpy as np

from censkit.errors import CenskitError
from censkit.samples.columns import count_column, require_rows, time_column


def interval_rows(rows: Any) -> np.ndarray:
    table = _checked("intervals", rows, "(low, high, count)")
    rule = "An interval must end after it starts"
    require_rows("intervals", table[:, 1], table[:, 1] > table[:, 0], rule)
    return _merged(table)


def entry_rows(rows: Any) -> np.ndarray:
    table = _checked("entries", rows, "(time, count)")
    return _merged(table[table[:, 0] > 0])


def up_to(times: np.ndarray, counts: np.ndarray, t: np.ndarray) -> np.ndarray:
    """The counts at times before each t."""
    order = np.argsort(times, kind="stable")
    sums = np.concatenate([[0], np.cumsum(counts[order])])
    return sums[np.searchsorted(times[order], t)].astype(np.intp)


def _checked(name: str, rows: Any, form: str) -> np.ndarray:
    width = form.count(",") + 1
    if isinstance(rows, tuple) and not rows:
        return np.empty((0, width))
    try:
        *times, counts = np.array(rows, dtype=float).reshape(len(rows), width).T
    except (TypeError, ValueError):
        raise CenskitError(f"{name} must be a list of rows, each {form}.") from None
    columns = [time_column(name, column) for column in times]
    return np.column_stack([*columns, count_column(name, counts, None)])


def _merged(table: np.ndarray) -> np.ndarray:
    """In order, with like rows added together and empty ones left out."""
    if not len(table):
        return table
    table = table[table[:, -1] > 0]
    distinct, group = np.unique(table[:, :-1], axis=0, return_inverse=True)
    return np.column_stack([distinct, np.bincount(group.ravel(), table[:, -1], len(distinct))])
