"""Times that are not in one column: a list, blocks side by side, or failures beside survivors."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from censkit.files import words
from censkit.files.grid import Row, check_shape
from censkit.files.numerals import is_number
from censkit.files.table import Table

_GLANCE = 200


def is_list_of_times(table: Table) -> bool:
    """One line of numbers, or a long list wrapped over lines of unequal length."""
    rows = table.grid.rows
    if table.names or table.width == 1 or table.grid.transposed:
        return False
    if len(rows) == 1:
        return not any(words.code(cell) in words.STATUS_CODES for cell in rows[0][:3])
    ragged = table.width > 3 and len(set(map(len, rows))) > 1
    plain = all(is_number(cell) for row in rows[:_GLANCE] for cell in row[:_GLANCE])
    flags = sum(cell in ("0", "1") for row in rows[:_GLANCE] for cell in row[1:_GLANCE])
    return ragged and plain and flags < min(len(rows), _GLANCE) / 2


def all_as_times(table: Table) -> Table:
    grid = table.grid
    check_shape(sum(map(len, grid.rows)), 0)
    places: list[tuple[int, tuple[int, ...]]] = [
        (row, (column,))
        for row, cells in enumerate(grid.rows)
        for column, cell in enumerate(cells)
        if cell or (len(grid.rows) == 1 and column > 0)
    ]
    grid.notes.append(f"All {len(places):,} numbers were read as times.")
    rows: list[Row] = [(grid.rows[row][column],) for row, (column,) in places]
    return Table(replace(grid, rows=rows), origin=table, places=places)


def blocks(table: Table) -> Table | None:
    """A table that is printed in several blocks side by side, under the same names, or None."""
    named = [column for column, name in enumerate(table.names) if name]
    # pandas tells repeated names apart as "time" and "time.1".
    names = [re.sub(r"\.\d$", "", table.names[column]) for column in named]
    period = len(set(names))
    if not 1 < period < len(names) or names != names[:period] * (len(names) // period):
        return None
    if any(any(table.cells(c)) for c in range(table.width) if not table.name(c)):
        return None
    parts = [tuple(named[start : start + period]) for start in range(0, len(named), period)]
    table.grid.notes.append(f"The {len(parts)} blocks side by side were read as one table.")
    stacked = _stacked(table, parts, tuple(names[:period]), period)
    stacked.units = tuple(table.units[c] if c < len(table.units) else "" for c in parts[0])
    return stacked


def two_lists(table: Table, failures: Any) -> Table | None:
    """A column of failure times and one of censored times, each perhaps with counts, or None.

    `failures` may name the first, where the names do not say.
    """
    named = [
        column
        for column, name in enumerate(table.names[:_GLANCE])
        if name
        and (not words.kind(name) or (table.width == 2 and failures in table.names))
        and (words.time_score(name) or any(map(is_number, table.cells(column, _GLANCE))))
    ]
    counts = [column for column in named if _is_a_count(table.name(column))]
    counted = len(named) == 4 and len(counts) == 2
    lists = [[column] for column in named if not (counted and column in counts)]
    if counted:
        # Each count goes with the list that it names, or else they are in the same order.
        fates = [[words.fate(table.name(c)) for c in each] for each in (counts, sum(lists, []))]
        counts = counts[::-1] if fates[0] == fates[1][::-1] else counts
        lists = [[*times, count] for times, count in zip(lists, counts, strict=True)]
    heads = [table.names[columns[0]] for columns in lists]
    is_told = len(heads) == 2 and isinstance(failures, str) and failures in heads
    pair = words.failed_and_censored(heads)
    if is_told:
        pair = heads.index(failures), 1 - heads.index(failures)
    if pair is None:
        return None
    failed, censored = (lists[position] for position in pair)
    says_times = is_told or counted or words.time_score(table.name(censored[0]))
    # Beside "failure time", a column called "censored" is a flag or a count.
    is_beside_times = words.time_score(table.name(failed[0])) or "0" in table.cells(censored[0])
    if not says_times and is_beside_times:
        return None
    table.grid.notes.append(
        f"Failure times are in {table.label(failed[0])}, "
        f"censored times in {table.label(censored[0])}."
    )
    others = [column for column in range(table.width) if column not in named]
    parts = [(*columns, *others) for columns in (failed, censored)]
    names = (table.name(failed[0]), *["count"] * counted, *map(table.name, others))
    stacked = _stacked(table, parts, names, len(failed))
    codes = ("failed" if columns == parts[0] else "censored" for _, columns in stacked.places)
    rows: list[Row] = [(*row, code) for row, code in zip(stacked.grid.rows, codes, strict=True)]
    return replace(stacked, grid=replace(stacked.grid, rows=rows))


def _is_a_count(name: str) -> bool:
    return bool(set(words.key(name).split()) & (words.COUNTS | words.NUMBER_OF))


def _stacked(table: Table, parts: list[tuple[int, ...]], names: Row, own: int) -> Table:
    """Each part's columns under the last's. A part has a row where one of its `own` is filled."""
    places, rows = [], []
    for columns in parts:
        for row, cells in enumerate(zip(*map(table.cells, columns), strict=True)):
            if any(cell.strip("-") for cell in cells[:own]):
                places.append((row, columns))
                rows.append(cells)
    return Table(replace(table.grid, rows=rows), names, origin=table, places=places)
