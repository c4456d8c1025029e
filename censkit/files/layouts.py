"""Propose whole layouts, test each against the data, and keep the one that explains the most.

A name only makes a column a candidate for a role. Where the best layouts tie, the user is asked.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from itertools import groupby, product

import numpy as np

from censkit.files import words
from censkit.files.columns import OFFERED, Column, locate
from censkit.files.problems import AmbiguousError, Option, ReadError
from censkit.files.request import MEANINGS, Request, holding
from censkit.files.table import Table
from censkit.files.timing import time_roles

Layout = dict[str, Column]

CONTENTS = MEANINGS | {
    "start": "when each unit started",
    "end": "when each unit ended",
    "closing": "when each unit with no end was last seen",
    "entered": "the number of units that join at each time",
    "lost": "units lost at each time",
    "survivors": "the number of units still on test just after each time",
    "exits": "the failures and withdrawals added up",
    "removed_outliers": "the outliers among those withdrawn",
}
_RIVALS = 6  # for one role, which bounds the number of layouts


def choose_layout(table: Table, free: list[Column], request: Request) -> Layout:
    given = _given(table, request)
    free = unused(free, given)
    named = {
        role: columns[:_RIVALS]
        for role, columns in _candidates(free).items()
        if role not in request.roles and columns
    }
    # A column that may only be a count is still a time if there is no other.
    claimed = {column for role in named.keys() - {"counts"} for column in named[role]}
    unclaimed = [column for column in free if column not in claimed or table.width == 1]
    fixed = given | time_roles(table, given, unclaimed, request)
    if "failures" in fixed and fixed.keys() & {"status", "counts"}:
        raise ReadError(
            "A column with the number of failures leaves no use for a status or a count column. "
            "Choose one or the other."
        )
    if not table.names and table.width == 2 and len(fixed) == 1 and "removals" not in request.roles:
        fixed |= _unnamed_removals(table, [c for c in free if c not in fixed.values()])
    proposals = sorted(_proposals(fixed, named), key=lambda p: -_explained(p, request))
    for _, equals in groupby(proposals, key=lambda p: _explained(p, request)):
        if fitting := [layout for layout in equals if _fits(layout, fixed, request)]:
            if len(fitting) > 1:
                raise _question(fitting)
            return fitting[0]
    raise AmbiguousError(
        "A code for failures was given, but no column is known to hold the status.",
        [holding("status", column) for column in free[:OFFERED] if column not in fixed.values()]
        or [Option("failed", None, "if every time is a failure")],
    )


def unused(columns: list[Column], layout: Layout) -> list[Column]:
    used = {column.position for column in layout.values()}
    return [column for column in columns if column.position not in used]


def unexplained_exits(times: np.ndarray, at_risk: np.ndarray, leaving: np.ndarray) -> np.ndarray:
    """How many more units leave after each row than it lists. Negative where the table is wrong."""
    order = np.argsort(times, kind="stable")
    extra = np.empty_like(at_risk)
    extra[order] = (at_risk - leaving)[order] - np.append(at_risk[order][1:], 0)
    return extra


def _given(table: Table, request: Request) -> Layout:
    wanted = {role: value for role, value in request.roles.items() if value is not False}
    if isinstance(wanted.get("time"), tuple | list) and len(wanted["time"]) == 2:
        wanted["start"], wanted["end"] = wanted.pop("time")
    layout: Layout = {}
    for role, value in wanted.items():
        column = Column(table, locate(table, role if role in MEANINGS else "time", value))
        for other, taken in layout.items():
            if taken.position == column.position and (other, role) != ("status", "end"):
                raise ReadError(
                    f"{column.subject} cannot hold both {CONTENTS[other]} and "
                    f"{CONTENTS[role]}. Choose another column for one of them."
                )
        layout[role] = column
    return layout


def _unnamed_removals(table: Table, others: list[Column]) -> Layout:
    """Times beside counts that include 0 are how a progressive sample is usually typed."""
    for column in others:
        if column.is_whole and "0" in column.levels and not column.is_flag:
            cause = f"There is no header, and {column.label} was taken to hold the removals."
            table.grid.doubt(
                cause, *(holding(r, column) for r in ("removals", "failures", "status"))
            )
            return {"removals": column}
    return {}


def _candidates(free: list[Column]) -> dict[str, list[Column]]:
    def called(names: Collection[str]) -> list[Column]:
        found = [column for column in free if column.bare in names]
        return [column for column in found if any(column.cells)] or found

    def counted(names: Collection[str]) -> list[Column]:
        return [column for column in called(names) if column.is_numeric]

    tallies = counted(words.FAILURES | words.FAILED_FLAGS)
    removals = [c for c in called(words.REMOVALS) if c.is_numeric or c.bare not in words.TAKEN_OFF]
    if any(column.key == "l" for column in free):  # L and R are the ends of an interval
        removals = [column for column in removals if column.key != "r"]
    statuses = called(words.STATUS | words.FAILED_FLAGS | words.CENSOR_FLAGS)
    statuses += [c for c in called(words.TAKEN_OFF) if not c.is_numeric or _has_both_flags(c)]
    statuses += [column for column in counted(words.FAILURES) if column.is_flag]
    statuses = [column for column in statuses if not column.is_dates]
    # Beside a real status, a "state" of Ohio or a "result" of 3.2 is something else.
    statuses = [c for c in statuses if c.levels.keys() & words.ALL_CODES] or statuses
    counts = [column for column in called(words.COUNTS) if "hz" not in column.name.lower()]
    counts += [c for c in counted(words.MAYBE_COUNTS) if not _numbers_the_rows(c)]
    weights = counted(words.WEIGHTS) + [c for c in counted(words.THINGS) if c.key != c.bare]
    if not (counts or any(column.bare in words.FAILURES for column in tallies)):
        counts = [c for c in weights if c.is_whole and "1" in c.levels and c.repeats]
    return {
        "status": statuses or [column for column in free if _spells_out_fates(column)],
        "failures": tallies,
        "removals": removals + (counted(words.CENSORED) if tallies else []),
        "counts": counts + [c for c in tallies if c.parts & words.NUMBER_OF],
        "at_risk": counted(words.AT_RISK),
        "survivors": counted(words.SURVIVORS)[:1],
        "lost": counted(words.LOST)[:1],
        "exits": counted({"removed", "total", "exits"})[:1],
        "removed_outliers": called({"removed outliers"})[:1],
    }


def _has_both_flags(column: Column) -> bool:
    return column.levels.keys() == {"0", "1"}


def _numbers_the_rows(column: Column) -> bool:
    return column.position == 0 and len(column.cells) > 3 and column.is_index


def _spells_out_fates(column: Column) -> bool:
    """Words such as "failed" speak for themselves. F and S could be seasons."""
    if column.is_numeric or not column.levels or not column.levels.keys() <= words.STATUS_CODES:
        return False
    is_spelt = any(len(code) > 3 for code in column.levels.keys() & words.FAILURE_CODES)
    return is_spelt or column.bare in ("", "category", "type")


def _proposals(fixed: Layout, named: dict[str, list[Column]]) -> Iterator[Layout]:
    for columns in product(*([*candidates, None] for candidates in named.values())):
        chosen = {role: column for role, column in zip(named, columns, strict=True) if column}
        layout = fixed | chosen
        distinct = len({*chosen.values()} - {*fixed.values()}) == len(chosen)
        if distinct and not ("failures" in layout and layout.keys() & {"status", "counts"}):
            yield layout


def _explained(layout: Layout, request: Request) -> float:
    """A column that may be something else earns nothing, so the layouts with and without it tie."""
    score = float(len(layout))
    if survivors := layout.get("survivors"):
        # A running balance beats the same column as removals, but not another that lists them.
        score += 0.5 if survivors.bare in words.CENSORED else -0.5
    counts = layout.get("counts")
    if counts and counts.bare in words.MAYBE_COUNTS and "counts" not in request.roles:
        score -= "removals" in layout or _may_not_be_counts(counts)
    return score


def _may_not_be_counts(column: Column) -> bool:
    """Serial numbers, numbers at risk and the sample size all go by the name "n" too."""
    values, rows = column.numbers, len(column.cells)
    falling = rows > 2 and (np.diff(values) < 0).all()
    is_size = rows > 1 and (values == rows).all()
    distinct = rows > 5 and not column.repeats
    return bool(falling or distinct or is_size or (rows > 1 and column.is_index))


def _fits(layout: Layout, fixed: Layout, request: Request) -> bool:
    if request.failed is not None and "status" not in layout:
        return False
    return all(_TESTS[role](layout, fixed) for role in _TESTS.keys() & layout.keys() - fixed.keys())


def _empty_rows(layout: Layout, tally: Column) -> bool:
    """Whether a 0 under "failed" never stands beside a withdrawal, and so may be a unit itself."""
    beside = _total(layout, "removals", "lost") + 0 * tally.numbers
    idle = beside[tally.numbers == 0]
    return bool(len(idle)) and not idle.any()


def _status_fits(layout: Layout, fixed: Layout) -> bool:
    status = layout["status"]
    if status.is_numeric and "at_risk" in layout:
        return status.bare not in words.FAILURES | words.FAILED_FLAGS
    if not status.is_numeric or status.bare not in words.FAILURES | {"failed"}:
        return True
    return "removals" not in layout or (status.is_flag and _empty_rows(layout, status))


def _failures_fit(layout: Layout, fixed: Layout) -> bool:
    tally = layout["failures"]
    if layout.keys() & {"at_risk", "survivors"}:
        return True
    if tally.bare in words.FAILURES | {"failed"}:
        is_status = tally.is_flag or tally.key == "failed"
        return not is_status or bool(layout.keys() & {"removals", "lost"})
    # "Dead" or "event" is a status, unless it has the censored units counted beside it.
    removals = layout.get("removals")
    return bool(removals and removals.bare in words.CENSORED and not _empty_rows(layout, tally))


def _removals_fit(layout: Layout, fixed: Layout) -> bool:
    if layout["removals"].bare in words.REMOVALS or "failures" in layout:
        return True
    return "status" in layout and layout["status"].bare in words.FAILURES | {"failed"}


def _counts_fit(layout: Layout, fixed: Layout) -> bool:
    """A "number of events" counts units of either kind only where a status tells them apart."""
    counts, status = layout["counts"], layout.get("status")
    if counts.bare not in words.FAILURES | words.FAILED_FLAGS:
        return True
    is_coded = status and (
        "status" in fixed or status.bare in words.STATUS or not status.is_numeric
    )
    return bool(is_coded) and "0" not in counts.levels


def _at_risk_fits(layout: Layout, fixed: Layout) -> bool:
    """The number at risk never rises, and falls by at least the units that each row lists."""
    if "time" not in layout or layout.keys() >= {"at_risk", "survivors"}:
        return False
    units = layout.get("failures") or layout.get("counts")
    leaving = (units.numbers if units else 1) + _total(layout, "removals", "lost")
    if "survivors" in layout:
        if "failures" not in layout or len(layout["time"].cells) < 3:
            return False
        at_risk = layout["survivors"].numbers + leaving
    else:
        at_risk = layout["at_risk"].numbers
    times = layout["time"].numbers
    extra = unexplained_exits(times, at_risk, leaving)
    if layout.keys() >= {"survivors", "removals"} and extra[times < times.max()].any():
        return False
    return not (extra < 0).any()


def _exits_fit(layout: Layout, fixed: Layout) -> bool:
    total = _total(layout, "failures", "removals")
    return layout.keys() >= {"failures", "removals"} and (layout["exits"].numbers == total).all()


def _total(layout: Layout, *roles: str) -> np.ndarray:
    return np.sum([layout[role].numbers for role in roles if role in layout], axis=0)


_TESTS = {
    "status": _status_fits,
    "failures": _failures_fit,
    "removals": _removals_fit,
    "counts": _counts_fit,
    "at_risk": _at_risk_fits,
    "survivors": _at_risk_fits,
    "lost": lambda layout, fixed: "failures" in layout,
    "exits": _exits_fit,
}


def _question(layouts: list[Layout]) -> ReadError:
    """About the first role on which the layouts differ."""
    rivals = {role: list(dict.fromkeys(each.get(role) for each in layouts)) for role in MEANINGS}
    disputed = [role for role, columns in rivals.items() if len(columns) > 1]
    if not disputed:
        return ReadError("The columns can be read in several ways. Say which holds what.")
    role, columns = disputed[0], [column for column in rivals[disputed[0]] if column]
    cause = f"Several columns could hold {MEANINGS[role]}."
    if len(columns) == 1:
        cause = f"{columns[0].subject} may hold {MEANINGS[role]}, or something else."
    options = [holding(r, column) for r in disputed for column in rivals[r] if column]
    return AmbiguousError(cause, options + [holding(role, None)] * (None in rivals[role]))
