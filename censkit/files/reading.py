"""`read`: from whatever holds the data to a Sample that says how it was read."""

from __future__ import annotations

import numbers
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from censkit import arguments
from censkit.files import saved, stacking, words
from censkit.files.columns import OFFERED, Column, locate
from censkit.files.dates import ORDERS
from censkit.files.events import read_events
from censkit.files.grid import Grid, Remark, frame_grid
from censkit.files.layouts import CONTENTS, Layout, choose_layout, unused
from censkit.files.leftovers import Audit
from censkit.files.margins import audit_margins, stated_scheme
from censkit.files.problems import AmbiguousError, Option, ReadError, quote, some
from censkit.files.request import Request
from censkit.files.schemes import parse_scheme
from censkit.files.sources import decode, load
from censkit.files.table import Table, check_widths, find_table
from censkit.files.text import SEPARATORS, text_grid
from censkit.files.workbook import workbook_grid
from censkit.limits import MAX_ROWS
from censkit.samples.columns import count_column
from censkit.samples.sample import Sample

Name = str | int | None


def read(
    source: Any,
    *,
    time: Name | tuple[Name, Name] = None,
    removals: Name | Sequence[int] = None,
    status: Name = None,
    failed: Any = None,
    counts: Name = None,
    failures: Name = None,
    at_risk: Name = None,
    entry: Name = None,
    lower: Name = None,
    upper: Name = None,
    inspections: bool | None = None,
    where: Mapping[Any, Any] | None = None,
    ignore: Name | Sequence[Name] = None,
    closing_date: Any = None,
    date_order: str | None = None,
    log_base: str | int | None = None,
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
    `AmbiguousError`, and a reading that is likely but not certain issues a `ReadWarning`, which
    stays in the result's `warnings`. Both name the keyword that settles the matter.

    time, removals, status, counts, failures, at_risk: a column's name, its number from 1, or
        False for none. `time` may be a pair of columns, start and end, or "all" for every
        number. `removals` may be a scheme, such as "(0*7, 3)", in the order of the sorted times.
    entry: the column of ages at which units came under observation.
    lower, upper: a column that bounds, with `time`, an interval in which the failures came.
    inspections: whether the times are inspections, at which earlier failures were found.
    failed: the code in the status column that means a failure, a list, "filled" or "blank".
        Where failure times and censored times are two columns, the name of the first.
    where: the rows to keep, as in {"batch": "A"}; a list gives several values.
    ignore: columns, and lines such as "row 1", that are known not to matter.
    closing_date: when units with no end date were last seen: a date, or a column of dates.
    date_order: "dmy", "mdy" or "ymd".
    log_base: "e", 10 or 2 if the time column holds logarithms, or False.
    decimal, separator, encoding, sheet: how the file is written.
    skip_rows: the numbers of rows to leave out, as messages give them.
    unit, name: labels for the sample, in place of those in the file.
    """
    if time is False:
        raise ReadError("Every sample needs times. Give the name or the number of their column.")
    if not isinstance(where, Mapping | None):
        raise ReadError("where takes a column and the value to keep, as in {'batch': 'A'}.")
    if not isinstance(inspections, bool | None):
        raise ReadError("inspections is True or False. The inspection times are the time column.")
    if date_order is not None:
        arguments.one_of("date order", date_order, ORDERS)
    grid, file_name = _grid(source, decimal, separator, encoding, sheet)
    given = dict(
        time=time,
        status=status,
        removals=removals,
        failures=failures,
        counts=counts,
        at_risk=at_risk,
        entry=entry,
        lower=lower,
        upper=upper,
    )
    roles = {role: value for role, value in given.items() if value is not None}
    named = {v.casefold() for value in roles.values() for v in _listed(value) if isinstance(v, str)}
    table = find_table(grid, named - {"all", ""}, _row_numbers(skip_rows))
    request = Request(
        roles,
        where or {},
        _listed(ignore),
        failed,
        decimal,
        date_order,
        closing_date,
        log_base,
        inspections,
    )
    scheme = None
    if _is_scheme(removals, table):
        scheme, roles["removals"] = removals, False
    own = saved.saved_columns(table)
    sample = _interpret(_reshaped(table, request), own, request, scheme)
    labels: dict[str, Any] = {"name": file_name, "notes": grid.notes}
    labels |= saved.saved_labels(table, own, sample)
    labels |= {key: text for key, text in (("unit", unit), ("name", name)) if text is not None}
    for doubt in grid.doubts:
        warnings.warn(doubt, stacklevel=2)
    return sample.replace(**labels, warnings=map(str, grid.doubts))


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


def _listed(value: Any) -> list[Any]:
    if isinstance(value, list | tuple | set):
        return list(value)
    return [] if value is None else [value]


def _row_numbers(rows: Any) -> set[int]:
    listed = [] if rows is None else arguments.listed(rows)
    return {arguments.whole("A row to skip", row, 0, MAX_ROWS) for row in listed}


def _is_scheme(removals: Any, table: Table) -> bool:
    if isinstance(removals, str):
        is_name = removals.casefold() in map(str.casefold, table.names)
        has_counts = re.match(r"(\w+ ?(=|<-))?[\s$]*(c?[(\[{]|rep\(|\d+[^\d])", removals)
        return bool(has_counts) and not is_name
    return not (removals is None or isinstance(removals, numbers.Number))


def _reshaped(table: Table, request: Request) -> Table:
    """The table with one time to a row, and only the rows that were asked for."""
    roles = request.roles
    # A column's number refers to the table as it is printed.
    if not any(str(value).isdecimal() for value in roles.values()):
        table = stacking.blocks(table) or table
    if table.names and not table.origin:
        check_widths(table)
    for column, wanted in request.where.items():
        _keep_rows(Column(table, locate(table, "where", column)), wanted, request)
    time = roles.get("time")
    if (time == "all" and "all" not in table.names) or (
        time is None and stacking.is_list_of_times(table)
    ):
        if table.names:
            table.grid.remarks.append(Remark(table.grid.numbers[0] - 1, " ".join(table.names)))
        table, roles["time"] = stacking.all_as_times(table), 1
    elif not any(roles.values()) and (stacked := stacking.two_lists(table, request.failed)):
        if request.failed in table.names:
            request.failed = None
        table = stacked
        roles |= {"time": 1, "status": table.width}
    return table


def _keep_rows(column: Column, wanted: Any, request: Request) -> None:
    table, codes = column.table, {words.code(str(value)) for value in _listed(wanted)}
    if not codes or codes - set(column.codes):
        absent = some(map(quote, sorted(codes - set(column.codes)))) or "asked for"
        cause = f"No row of {column.label} is {absent}."
        options = request.groups(column)
        raise AmbiguousError(cause, options) if options else ReadError(cause)
    kept = [row for row, code in enumerate(column.codes) if code in codes]
    table.grid.notes.append(
        f"Only the {len(kept):,} of {len(column.codes):,} rows where {column.label} is "
        f"{some(map(quote, sorted(codes)))} were read."
    )
    table.keep(kept)


def _interpret(table: Table, own: dict[str, int], request: Request, scheme: Any) -> Sample:
    grid = table.grid
    if own and request.inspections is None:
        request.inspections = "inspected" in own
    for role, name in saved.ROLES.items():
        if name in own:
            request.roles.setdefault(role, own[name] + 1)
    lines = [item for item in request.ignore if re.fullmatch(r"(?i)row \d+", str(item))]
    ignored = {locate(table, "ignore", item) for item in request.ignore if item not in lines}
    settled = ignored | {locate(table, "where", column) for column in request.where}
    settled |= {own[name] for name in saved.COLUMNS if name in own}
    width = table.width if table.names or "time" in request.roles else min(table.width, OFFERED + 1)
    columns = [Column(table, position) for position in range(width) if position not in settled]
    layout = choose_layout(table, columns, request)
    events = read_events(layout, unused(columns, layout), request)
    rest = unused(columns, layout)  # reading may have added a column of closing dates
    _note_reading(table, layout, [*(c.position for c in rest if c.name or c.levels), *ignored])
    Audit(layout, events, request).run(rest)
    sample = events.sample()
    if scheme is not None:
        grid.notes.append("The removals are the scheme given, in the order of the sorted times.")
    if (scheme := stated_scheme(grid, sample, request) if scheme is None else scheme) is not None:
        sample = _with_scheme(sample, scheme)
    elif sample.n == sample.m:
        grid.notes.append("Nothing marks a unit as censored, so every time is a failure.")
    audit_margins(grid, layout, [*layout.values(), *rest], sample, request)
    if own.get("warnings") not in ignored:
        for text in saved.saved_warnings(table, own):
            grid.doubt(text)
    return sample


def _with_scheme(sample: Sample, scheme: Any) -> Sample:
    if sample.n != len(sample.times):
        raise ReadError(
            "The data already mark censored units, so a scheme would withdraw units twice. "
            "Give the scheme with the failure times alone."
        )
    if isinstance(scheme, str):
        scheme = parse_scheme(scheme, m=sample.m)
    return sample.replace(
        removals=count_column("removals", getattr(scheme, "scheme", scheme), sample.m)
    )


def _note_reading(table: Table, layout: Layout, passed_over: list[int]) -> None:
    notes, remarks = table.grid.notes, table.grid.remarks
    for place in dict.fromkeys(remark.place for remark in remarks):
        rows = (f"row {remark}" for remark in remarks if remark.place == place)
        notes.append(f"{place}, not read as data: {some(rows, 4)}.")
    if own := saved.saved_columns(table):
        notes[:] = [note for note in notes if not note.startswith(("Cells are", "A failure lies"))]
        notes.append(f"Read as a sample saved by censkit, format {saved.version(table, own)}.")
    elif not table.origin or len(table.names) == table.width:
        ordered = sorted(layout.items(), key=lambda item: item[1].position)
        uses = "; ".join(f"{column.label} holds {CONTENTS[role]}" for role, column in ordered)
        notes.append(f"{uses[0].upper()}{uses[1:]}.")
    if passed_over:
        notes.append(f"Not used: {some(map(table.label, passed_over))}.")
