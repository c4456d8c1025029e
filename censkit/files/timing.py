"""Which columns give the lifetimes: one of times, or a start and an end."""

from __future__ import annotations

from itertools import permutations

import numpy as np

from censkit.files import words
from censkit.files.columns import OFFERED, Column
from censkit.files.problems import TWO_BOUNDS, AmbiguousError, Option, ReadError
from censkit.files.request import Request, holding
from censkit.files.table import Table

_MOST_DATES = 5


def time_roles(
    table: Table, given: dict[str, Column], free: list[Column], request: Request
) -> dict[str, Column]:
    """A "time" and any "entry" or "lower" bound of it, or else a "start" and an "end"."""
    if "start" in given:
        return {}
    if "time" in given:
        return _bounds(given["time"], free, request)
    spans = _spans([column for column in free if column.is_dates][:_MOST_DATES])
    times = _time_candidates(table, free)
    if spans and not (len(times) == 1 and _is_the_duration(times[0], spans)):
        rivals = [c for c in times if not c.kind and not c.is_index and len(c.levels) > 2]
        return _choose_span(table, spans, rivals)
    if not given and (question := _lists_question(table)):
        raise question
    if not times:
        raise ReadError(
            "No column holds times. Give a column of numbers headed 'time', or the dates on "
            "which each unit started and ended."
            + f" {TWO_BOUNDS}"
            * any("interval" in c.parts for c in free)
        )
    if len(times) == 2:
        for time, other in permutations(times):
            if _is_named_bound(time, other) or _is_copy_with_gaps(other, time):
                times = [time]
            elif not given and _is_upper_bound(time, other):
                _ask_about_bound(time, other, request)
    if len(times) > 1:
        options = [Option("time", column.choice) for column in times[:OFFERED]]
        if not given and (not table.names or table.grid.separator == " "):
            options.append(Option("time", "all", "if every number is a time"))
        if not given and table.width - sum(c.kind == "id" for c in free) == 2:
            options += _list_options(times)
        lack = "" if table.names else "There is no header. "
        raise AmbiguousError(f"{lack}Several columns could hold the times.", options)
    time = times[0]
    bounds = _bounds(time, free, request)
    is_named = bounds or words.time_score(time.name) or words.is_logarithm(time.name)
    # With no header, numbers beside nothing but codes and counts can only be the times.
    rivals = [c for c in free if c is not time and len(c.levels) > 2 and "0" not in c.levels]
    if not is_named and (time.name or rivals or (table.names and table.width > 2)):
        table.grid.doubt(
            f"The times were taken from {time.label}, though no name says that it holds lifetimes.",
            Option("time", time.choice, "if it does"),
        )
    return {"time": time} | bounds


def _time_candidates(table: Table, free: list[Column]) -> list[Column]:
    numeric = [column for column in free if column.is_numeric]
    named = [c for c in free if words.time_score(c.name) and not c.is_dates]
    named = [column for column in named if column.is_numeric] or named
    # "Age in years" is the time only where nothing else can be.
    if any(not column.kind and not column.is_index for column in numeric):
        named = [column for column in named if column.kind != "covariate"] or named
    spelt = [column for column in named if column.key not in words.TIME_SYMBOLS]
    # R calls its column of row numbers X.
    named = spelt or [c for c in named if len(numeric) < 2 or not c.is_index]
    if named:
        return numeric if len(named) == 1 and _may_be_a_title(named[0], numeric) else named
    if table.names:
        likely = [
            column
            for column in numeric
            if (not column.kind or "age" in column.parts)
            and not (column.is_index and (not column.name or len(column.cells) > 4))
            and column.bare not in words.COUNTS
        ]
        if any(column.is_dates for column in free) and len(free) > 1:
            return likely
        last_resort = [c for c in numeric if table.width == 1 or len(c.cells) < 5 or not c.is_index]
        numeric = [c for c in likely if not c.is_flag] or likely or last_resort
    if len(numeric) == 2 and _is_time_beside_counts(*numeric):
        return numeric[:1]
    return numeric or (free if len(free) == 1 else [])  # so that its first bad cell is reported


def _may_be_a_title(column: Column, numeric: list[Column]) -> bool:
    """Over numbers split by spaces, "Fluid times" could be two names or one title."""
    others = [other for other in numeric if other is not column]
    if column.table.grid.separator != " " or len(numeric) < column.table.width:
        return False
    unknown = others and all(other.key and not other.kind for other in others)
    is_counted = any(other.bare in words.COUNTS | words.MAYBE_COUNTS for other in others)
    return bool(unknown and not is_counted and (column.key.endswith("s") or len(column.cells) == 1))


def _is_time_beside_counts(first: Column, second: Column) -> bool:
    counts = second.is_whole and "0" in second.levels
    return counts and "0" not in first.levels and not first.is_index


def _lists_question(table: Table) -> AmbiguousError | None:
    """Columns of unequal length, with nothing beside them, are lists and not rows of units."""
    lists = [Column(table, position) for position in range(min(table.width, OFFERED))]
    lists = [column for column in lists if column.kind != "id"]
    if not table.names or len(lists) < 2 or not all(column.is_numeric for column in lists):
        return None
    is_one_time = sum(words.time_score(column.name) > 0 for column in lists) == 1
    if is_one_time and not any(words.fate(column.key) is False for column in lists):
        return None
    filled = np.array([list(map(bool, column.cells)) for column in lists], int)
    is_ragged = not filled.all() and (np.diff(filled) <= 0).all()
    if not (is_ragged or (filled.sum(axis=0) == 1).all()) or any("0" in c.levels for c in lists):
        return None
    return AmbiguousError(
        "The columns differ in length, so each may be a list of times.",
        [*_list_options(lists), Option("time", "all", "if each is a group, to be pooled")],
    )


def _list_options(lists: list[Column]) -> list[Option]:
    if len(lists) != 2 or not all(column.name and "0" not in column.levels for column in lists):
        return []
    meaning = "if {} lists the failure times, and {} the censored times"
    return [
        Option("failed", a.name, meaning.format(a.label, b.label)) for a, b in permutations(lists)
    ]


def _is_upper_bound(high: Column, low: Column) -> bool:
    """Above the other where it is filled, and blank for units that never failed."""
    gaps = np.isnan(high.numbers)
    is_above = not (high.numbers < low.numbers).any() and (high.numbers > low.numbers).sum() > 2
    return bool(gaps.any() and is_above and not np.isnan(low.numbers).any() and not high.kind)


def _is_copy_with_gaps(copy: Column, time: Column) -> bool:
    gaps = np.isnan(copy.numbers)
    return bool(gaps.any() and (copy.numbers == time.numbers)[~gaps].all())


def _is_named_bound(time: Column, column: Column) -> bool:
    """Whether it is named as an entry time or a lower bound, and is never above the time."""
    is_end = bool(time.parts & words.ENDS)
    is_lower = column.parts & words.INSPECTIONS and (is_end or "last" in column.parts)
    is_start = is_end and column.parts & words.STARTS and column.kind != "derived"
    if column is time or not (column.parts & words.ENTRIES or is_lower or is_start):
        return False
    low, high = column.numbers, time.numbers
    is_pair = bool(column.parts & words.LOWER_BOUNDS or is_lower)  # there, 0 is left censoring
    early = (low < high) & ((low > 0) | is_pair)
    slips = len(low) // 4 if is_pair else 0  # a reversed row is then reported as a bad cell
    return column.is_numeric and (low > high).sum() <= slips and bool(early.any())


def _bounds(time: Column, free: list[Column], request: Request) -> dict[str, Column]:
    """A start and an end can mean three things, so only a telling name is taken at its word."""
    found = {}
    for column in (column for column in free if _is_named_bound(time, column)):
        role = "entry" if column.parts & words.ENTRIES else "lower"
        is_clear = bool(column.parts & (words.INSPECTIONS | words.LOWER_BOUNDS - {"from"}))
        if role == "entry":
            is_clear = not time.parts & words.ENDS or "age" in column.parts & time.parts
        if not is_clear:
            _ask_about_bound(time, column, request)
        elif role not in request.roles:
            found[role] = column
    return found


def _ask_about_bound(time: Column, column: Column, request: Request) -> None:
    if request.roles.keys() & {"entry", "lower"}:
        return
    span = "if each life ran from the one time to the other"
    raise AmbiguousError(
        f"{column.subject} is never above {time.label}, and that can mean three things.",
        [
            holding("lower", column),
            holding("entry", column),
            Option("time", (column.choice, time.choice), span),
            request.ignoring(column.choice, meaning="if it does not matter"),
        ],
    )


def _spans(dates: list[Column]) -> list[tuple[Column, Column]]:
    """Pairs in which the first is nearly always filled, and is seldom after the second."""
    spans = []
    for start, end in permutations(dates, 2):
        for order in start.days.keys() & end.days.keys() or [None]:
            first, last = (
                c.days.get(order or "", next(iter(c.days.values()))) for c in (start, end)
            )
            if np.isnan(first).mean() < 0.2 and (last > first).sum() > 2 * (last < first).sum():
                spans.append((start, end))
                break
    return spans


def _is_the_duration(time: Column, spans: list[tuple[Column, Column]]) -> bool:
    """Whether a column is plainly named as the time, or grows with the days between two dates."""
    if words.time_score(time.name) and time.is_numeric and not time.kind:
        return time.key not in words.TIME_SYMBOLS or not time.is_index
    for start, end in spans if time.is_numeric and not time.kind and not time.is_index else []:
        for order in start.days.keys() & end.days.keys():
            pairs = np.array([end.days[order] - start.days[order], time.numbers])
            pairs = pairs[:, np.isfinite(pairs).all(axis=0)]
            with np.errstate(all="ignore"):
                if pairs.shape[1] > 2 and np.corrcoef(pairs)[0, 1] > 0.99:
                    return True
    return False


def _choose_span(
    table: Table, spans: list[tuple[Column, Column]], rivals: list[Column]
) -> dict[str, Column]:
    options = [
        Option("time", (start.choice, end.choice), "for the days from the first to the second")
        for start, end in spans
    ]
    if len(options) > 1 or rivals:
        options += [Option("time", column.choice) for column in rivals[:OFFERED]]
        raise AmbiguousError("The lifetimes could be worked out in several ways.", options)
    start, end = spans[0]
    if not (
        start.parts & (words.STARTS | {"in", "on"}) and end.parts & (words.ENDS | {"out", "off"})
    ):
        table.grid.doubt(
            f"The times were taken as the days from {start.label} to {end.label}, though no name "
            "says that lives start and end then.",
            options[0]._replace(meaning="if they do"),
        )
    return {"start": start, "end": end}
