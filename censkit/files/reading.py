"""`read`: from whatever holds the data to a Sample that says how it was read."""

from __future__ import annotations

import numbers
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from censkit import arguments
from censkit.files import saved, stacking
from censkit.files.grid import Grid, frame_grid
from censkit.files.problems import AmbiguousError, Option, ReadError, quote, some
from censkit.files.roles import CONTENTS, Roles
from censkit.files.schemes import parse_scheme
from censkit.files.sources import decode, load
from censkit.files.status import read_status
from censkit.files.table import Table, find_table
from censkit.files.text import SEPARATORS, text_grid
from censkit.files.values import Values
from censkit.files.workbook import workbook_grid
from censkit.limits import MAX_ROWS
from censkit.samples.columns import check_units, count_column
from censkit.samples.sample import Sample

Column = str | int | None


def read(
    source: Any,
    *,
    time: Column = None,
    removals: Column | Sequence[int] = None,
    status: Column = None,
    failed: Any = None,
    counts: Column = None,
    failures: Column = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    skip_rows: int | Iterable[int] = (),
    unit: str | None = None,
    name: str | None = None,
) -> Sample:
    """A sample from a path, pasted text, bytes, an open file, an upload or a DataFrame.

    The result's `notes` say how it was read. Data that can be read in several ways raise an
    `AmbiguousError`, which names the keyword that settles it.

    time, removals, status, counts, failures: a column's name, its number from 1, or False for
        none. `time="all"` takes every number as a time. `removals` may also be a scheme, such
        as "(0*7, 3)", in the order of the sorted times.
    failed: the code in the status column that means a failure, or a list of them.
    decimal, separator, encoding, sheet: how the file is written.
    skip_rows: the numbers of rows to leave out, as messages give them.
    unit, name: labels for the sample, in place of those in the file.
    """
    grid, file_name = _grid(source, decimal, separator, encoding, sheet)
    given = dict(time=time, status=status, removals=removals, failures=failures, counts=counts)
    named = {value.casefold() for value in given.values() if isinstance(value, str)}
    table = find_table(grid, named - {"all", ""}, _row_numbers(skip_rows))
    scheme = None
    if _is_scheme(removals, table):
        scheme, given["removals"] = removals, False
    if time is False:
        raise ReadError("Every sample needs times. Give the name or the number of their column.")
    if (time == "all" and "all" not in table.names) or (
        time is None and stacking.is_list_of_times(table)
    ):
        if table.names:
            grid.notes.append(f"Above the table, not read as data: {quote(' '.join(table.names))}.")
        table, given["time"] = stacking.all_as_times(table), 1
    elif not any(given.values()) and (stacked := stacking.two_lists(table)):
        table, given = stacked, {"time": 1, "status": 2}
    own = saved.saved_columns(table)
    for role, column in (("time", "time"), ("failures", "failed"), ("removals", "withdrawn")):
        if column in own and given[role] is None:
            given[role] = own[column] + 1
    roles = Roles(table, given)
    _note_columns(table, roles, own)
    sample = _sample(table, roles.columns, Values(table, decimal), failed)
    if scheme is not None:
        sample = _with_scheme(sample, scheme)
        grid.notes.append("The removals are the scheme given, in the order of the sorted times.")
    elif sample.n == sample.m:
        grid.notes.append("Nothing marks a unit as censored, so every time is a failure.")
    labels: dict[str, Any] = {"name": file_name, "notes": grid.notes}
    labels |= saved.saved_labels(table, own, sample)
    labels |= {key: text for key, text in (("unit", unit), ("name", name)) if text is not None}
    return sample.replace(**labels)


def _grid(
    source: Any,
    decimal: str | None,
    separator: str | None,
    encoding: str | None,
    sheet: str | int | None,
) -> tuple[Grid, str]:
    if decimal is not None:
        arguments.one_of("decimal mark", decimal, ".,")
    if separator is not None and not (
        isinstance(separator, str) and (separator in SEPARATORS or separator in tuple(":~!/"))
    ):
        raise AmbiguousError(
            f"Cells cannot be separated by {separator!r}.",
            [Option("separator", mark) for mark in SEPARATORS],
        )
    if hasattr(source, "iloc"):
        return frame_grid(source), ""
    content, name = load(source)
    if isinstance(content, bytes) and content.startswith(b"PK\x03\x04"):
        return workbook_grid(content, sheet), name
    text, notes = decode(content, encoding) if isinstance(content, bytes) else (content, [])
    grid = text_grid(text, separator, decimal)
    grid.notes[:0] = notes
    return grid, name


def _row_numbers(rows: Any) -> set[int]:
    if rows is None:
        return set()
    listed = rows if isinstance(rows, Iterable) and not isinstance(rows, str) else [rows]
    return {arguments.whole("A row to skip", row, 0, MAX_ROWS) for row in listed}


def _is_scheme(removals: Any, table: Table) -> bool:
    if isinstance(removals, str):
        is_name = removals.casefold() in map(str.casefold, table.names)
        has_counts = re.match(r"(\w+ ?(=|<-))?[\s$]*(c?[(\[{]|rep\(|\d+[^\d])", removals)
        return bool(has_counts) and not is_name
    return not (removals is None or isinstance(removals, numbers.Number))


def _with_scheme(sample: Sample, scheme: Any) -> Sample:
    if sample.n != sample.m:
        raise ReadError(
            "The data already mark censored units, so a scheme would withdraw units twice. "
            "Give the scheme with the failure times alone."
        )
    if isinstance(scheme, str):
        scheme = parse_scheme(scheme, m=sample.m)
    return sample.replace(
        removals=count_column("removals", getattr(scheme, "scheme", scheme), sample.m)
    )


def _note_columns(table: Table, roles: Roles, own: dict[str, int]) -> None:
    notes = table.grid.notes
    if table.origin:
        return
    if own:
        notes[:] = [note for note in notes if not note.startswith("Cells are")]
        notes.append(f"Read as a sample saved by censkit, format {saved.FORMAT}.")
    else:
        ordered = sorted(roles.columns.items(), key=lambda item: item[1])
        uses = "; ".join(
            f"{table.label(column)} holds {CONTENTS[role]}" for role, column in ordered
        )
        notes.append(f"{uses[0].upper()}{uses[1:]}.")
    known = {own[name] for name in saved.COLUMNS if name in own}
    unused = [
        column
        for column in roles.unused()[:100]
        if column not in known and (table.name(column) or any(table.cells(column)))
    ]
    if unused:
        notes.append(f"Not used: {some(map(table.label, unused))}.")


def _sample(table: Table, columns: dict[str, int], values: Values, failed: Any) -> Sample:
    """Every layout comes down to a number failed and a number withdrawn in each row."""
    if "failures" in columns and columns.keys() & {"status", "counts"}:
        raise ReadError(
            "A column with the number of failures leaves no use for a status or a count column. "
            "Choose one or the other."
        )
    if failed is not None and "status" not in columns:
        raise AmbiguousError(
            "A code for failures was given, but no column is known to hold the status.",
            [Option("status", table.choice(column)) for column in range(min(table.width, 50))],
        )
    times, marked, unit = values.times(columns["time"])
    is_failure = ~marked
    if "status" in columns:
        is_failure = read_status(table, columns["status"], failed)
    units = np.ones(len(times), np.int64)
    for role in columns.keys() & {"counts", "failures"}:
        units = values.counts(columns[role])
    if marked.any():
        clash = marked & (is_failure | ("failures" in columns))
        if clash.any():
            rule = "Its mark says censored, but the row says failed"
            raise table.bad_cell(int(clash.argmax()), columns["time"], rule)
        table.grid.notes.append(f"Times marked +, * or > are censored: {marked.sum():,} of them.")
    failures, withdrawn = units * is_failure, units * ~is_failure
    if "removals" in columns:
        removals = values.counts(columns["removals"])
        unclear = ~is_failure & (removals > 0)
        if unclear.any():
            rule = "The row is censored, so it is unclear whether that count includes its own unit"
            raise table.bad_cell(int(unclear.argmax()), columns["removals"], rule)
        withdrawn = withdrawn + removals
    check_units(failures.sum() + withdrawn.sum())
    fails = failures > 0

    def at_last_failure(counts: np.ndarray) -> np.ndarray:
        spread = np.zeros(failures.sum(), np.int64)
        spread[np.cumsum(failures)[fails] - 1] = counts[fails]
        return spread

    outliers = None
    if "removed_outliers" in columns:
        outliers = values.counts(columns["removed_outliers"])
        excess = outliers > withdrawn * fails
        if excess.any():
            rule = "It counts outliers among the units withdrawn at a failure, and exceeds them"
            raise table.bad_cell(int(excess.argmax()), columns["removed_outliers"], rule)
    return Sample(
        np.repeat(times, failures),
        at_last_failure(withdrawn),
        censored_times=times[~fails],
        censored_counts=withdrawn[~fails],
        removed_outliers=None if outliers is None else at_last_failure(outliers),
        unit=unit,
    )
