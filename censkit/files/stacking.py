"""Times that are not in one column: a list across the page, or failures beside censored times."""

from __future__ import annotations

from censkit.files import words
from censkit.files.grid import Grid, check_shape
from censkit.files.numerals import Stored, is_number
from censkit.files.problems import some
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
    places = [
        (row, column)
        for row, cells in enumerate(grid.rows)
        for column, cell in enumerate(cells)
        if cell or (len(grid.rows) == 1 and column > 0)
    ]
    grid.notes.append(f"All {len(places):,} numbers were read as times.")
    return _stacked(table, places, [(grid.rows[row][column],) for row, column in places])


def two_lists(table: Table) -> Table | None:
    """Times and statuses from a column of failure times and one of censored times, or None."""
    named = [
        column
        for column, name in enumerate(table.names[:_GLANCE])
        if name
        and words.key(name) not in words.UNRELATED - {"age"}
        and (words.time_score(name) or any(map(is_number, table.cells(column, _GLANCE))))
    ]
    pair = words.failed_and_censored([table.names[column] for column in named])
    if pair is None:
        return None
    failed, censored = (named[position] for position in pair)
    cells = table.cells(censored)
    says_times = words.time_score(table.name(censored))
    # Beside "failure time", a column called "censored" is a flag or a count.
    if not says_times and (words.time_score(table.name(failed)) or "0" in cells):
        return None
    places = [
        (row, c) for c in (failed, censored) for row, cell in enumerate(table.cells(c)) if cell
    ]
    rows = [(table.grid.rows[row][c], Stored(int(c == failed))) for row, c in places]
    table.grid.notes.append(
        f"Failure times are in {table.label(failed)}, censored times in {table.label(censored)}."
    )
    others = [table.label(c) for c, name in enumerate(table.names) if name and c not in named]
    if others:
        table.grid.notes.append(f"Not used: {some(others)}.")
    stacked = _stacked(table, places, list(rows))
    stacked.names = (table.name(failed), "failed")
    return stacked


def _stacked(table: Table, places: list[tuple[int, int]], rows: list[tuple[str, ...]]) -> Table:
    grid = table.grid
    return Table(Grid(rows, [], grid.notes, grid.separator), origin=table, places=places)
