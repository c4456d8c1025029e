"""Account for each column that the layout did not use: it is harmless, or the user is told.

Suspicion is the default, and it rests on the shape of the cells, so it needs no known name.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np

from censkit.files import words
from censkit.files.columns import OFFERED, Column
from censkit.files.events import Events
from censkit.files.layouts import Layout, unexplained_exits
from censkit.files.problems import AmbiguousError, some
from censkit.files.request import MEANINGS, Request, holding
from censkit.limits import MAX_UNITS

_MOST_WARNINGS = 5
_FEW = 6  # levels of a covariate, past which it marks no groups
_COULD_HOLD = MEANINGS | {
    "time": "the true lifetimes",
    "entry": "entry times or the starts of inspection intervals, which cannot be fitted yet",
    "upper": "the ends of inspection intervals, which cannot be fitted yet",
    "more": "counts of units",
    "units": "the units of the times, which differ and were not converted",
    "group": "groups, which are pooled",
}


@dataclass
class Suspicion:
    """What a column could hold, likeliest first. If `pressing`, going on would be a bad bet."""

    column: Column
    roles: list[str] = field(default_factory=list)
    pressing: bool = False


class Audit:
    def __init__(self, layout: Layout, events: Events, request: Request) -> None:
        self.layout, self.events, self.request = layout, events, request
        self.grid = next(iter(layout.values())).table.grid
        marks = layout.keys() & {"status", "removals", "failures", "at_risk"}
        self.is_bare = not marks and not events.withdrawn.any()  # nothing says who was censored

    def run(self, leftovers: list[Column]) -> None:
        """Ask about the likeliest of the suspicions that cannot wait, and warn of the others."""
        found = [self._examine(column) for column in leftovers if column.levels]
        for suspicion in found:
            settled = self.request.roles.keys() - {"time"}
            # With names, one "no" is enough. Without, each meaning has to be ruled out.
            if suspicion.column.table.names and settled & set(suspicion.roles[:1]):
                suspicion.pressing = False
            suspicion.roles = [role for role in suspicion.roles if role not in settled]
        found = [suspicion for suspicion in found if suspicion.roles]
        if pressing := [s for s in found if s.pressing and s.roles[0] in MEANINGS]:
            raise _question(pressing, found)
        for suspicion in found[:_MOST_WARNINGS]:
            self._warn(suspicion)
        if rest := [suspicion.column for suspicion in found[_MOST_WARNINGS:]]:
            self.grid.doubt(
                f"Also not used, and in doubt: {some(column.label for column in rest)}.",
                self.request.ignoring(*(c.choice for c in rest), meaning="if they do not matter"),
            )

    def _warn(self, suspicion: Suspicion) -> None:
        column, roles = suspicion.column, suspicion.roles
        options = [holding(role, column) for role in roles if role in MEANINGS]
        could = "; or ".join(_COULD_HOLD[role] for role in roles)
        if "group" in roles:
            options += self.request.groups(column)[: 2 if options else None]
        meaning = "to pool them" if roles == ["group"] else "if it does not matter"
        self.grid.doubt(
            f"{column.subject} was not used, but it may hold {could}.",
            *options,
            self.request.ignoring(column.choice, meaning=meaning),
        )

    def _examine(self, column: Column) -> Suspicion:
        if column.bare in words.ROLE_NAMES and self._was_declined(column):
            return Suspicion(column)
        if not column.is_numeric and self._contradicts(column):
            return Suspicion(column, ["status"], "status" not in self.layout)
        if column.kind == "group":
            return Suspicion(column, ["group"] * self._is_grouped(column))
        if column.kind == "covariate":
            if 1 < len(column.levels) <= min(_FEW, len(column.cells) / 2):
                for _, value, _ in self.request.groups(column)[:1]:
                    note = f"The groups in {column.label} are pooled; where={value!r} reads one."
                    self.grid.notes.append(note)
            return Suspicion(column)
        if column.kind == "derived" or _identifies_units(column):
            return Suspicion(column)
        if column.is_dates:
            is_mark = column.has_gaps and not self.layout.keys() & {"status", "failures"}
            return Suspicion(column, ["status"] * is_mark, self._has_holes(column))
        return self._numbers(column) if column.is_numeric else self._text(column)

    def _was_declined(self, column: Column) -> bool:
        """Whether the user has already said that the role its name suggests lies elsewhere."""
        names = {
            "status": words.STATUS | words.FAILED_FLAGS | words.CENSOR_FLAGS,
            "counts": words.COUNTS,
            "at_risk": words.AT_RISK,
        }
        return any(column.bare in names[role] for role in names.keys() & self.request.roles.keys())

    def _contradicts(self, column: Column) -> bool:
        """Whether words such as "still running" stand in a row that was read as failures only."""
        running = {code for code in column.levels if len(code) > 3 and words.fate(code) is False}
        only_failures = (self.events.failures > 0) & (self.events.withdrawn == 0)
        return any(
            code in running for code, f in zip(column.codes, only_failures, strict=True) if f
        )

    def _has_holes(self, column: Column) -> bool:
        """Whether it describes failures, and is blank for some units."""
        says_failure = words.fate(column.name) or bool(column.parts & {"mode", "cause"})
        return self.is_bare and column.has_gaps and says_failure

    def _is_grouped(self, column: Column) -> bool:
        return column.repeats and len(column.levels) + column.has_gaps > 1

    def _text(self, column: Column) -> Suspicion:
        codes, is_failure = column.levels.keys(), self.events.failures > 0
        groups = ["group"] * (self._is_grouped(column) and column.kind != "remark")
        if codes <= words.UNITS.keys() and len({words.UNITS[code] for code in codes}) > 1:
            return Suspicion(column, ["units", "group"])
        if "status" in self.layout:
            # A cause of failure has one code of its own, or a blank, for the censored units.
            pairs = set(zip(column.codes, is_failure.tolist(), strict=True))
            lasted = [code for code, failed in pairs if not failed]
            is_cause = len(pairs) == len(codes) + column.has_gaps and len(lasted) == 1
            is_cause = is_cause and (len(is_failure) > 7 or words.fate(lasted[0] or "c") is False)
            has_numbers = all(re.match(r"\d+ [^\W\d]|[x×] ?\d+$", code) for code in codes)
            return Suspicion(column, [] if is_cause else ["more"] * has_numbers + groups)
        is_coded = codes & words.STATUS_CODES or codes <= words.TRUE_CODES | words.FALSE_CODES
        is_label = not column.repeats and all(map(_is_serial, codes))
        if not (column.has_gaps or is_coded) and (len(codes) == 1 or is_label):
            return Suspicion(column)
        if column.kind == "remark" and self.events.withdrawn.any():
            return Suspicion(column)
        is_pair = len(codes) == 2 and len(column.cells) > 2
        is_flag = self.is_bare and not column.kind and bool(is_coded or is_pair)
        is_fate = "failures" in self.layout and len(codes) > 1 and codes <= words.STATUS_CODES
        return Suspicion(column, ["status", *groups], is_flag or is_fate or self._has_holes(column))

    def _numbers(self, column: Column) -> Suspicion:
        values, times, layout = column.numbers, self.events.times, self.layout
        gaps = np.isnan(values)
        is_flag = column.is_flag or (len(column.levels) == 2 and "0" not in column.levels)
        is_flag &= column.is_flag or len(values) > 2
        is_count = column.is_whole and values.sum() <= MAX_UNITS
        is_copy = bool(gaps.any() and (values == times)[~gaps].all())
        roles = []
        if (is_flag or gaps.any()) and not layout.keys() & {"status", "failures", "at_risk"}:
            roles.append("status")
        pressing = self.is_bare and not column.kind and (is_flag or is_copy)
        pressing |= self.is_bare and is_count and ("0" in column.levels or not column.name)
        if not pressing and self._restates(column):
            return Suspicion(column)
        if is_count:
            roles += self._count_roles(column)
            # Numbers at risk and numbers of failures need each other.
            is_lone_tally = "failures" in layout and "removals" not in layout
            pressing |= roles[:1] == ["at_risk"] and is_lone_tally and len(values) > 3
            pressing |= roles[:1] == ["failures"]
        elif column.bare in words.WEIGHTS or all(map(str.isdigit, column.levels)):
            roles.append("more")
        if column.bare in words.AT_RISK and "at_risk" not in roles:
            self._refuse_at_risk(column)
        if not is_flag and not is_copy:
            roles += self._time_roles(column)
        if self._is_grouped(column) and 2 * len(column.levels) <= len(values):
            roles.append("group")
        if not roles and (column.is_whole or column.bare in words.ROLE_NAMES):
            roles.append("more")
        return Suspicion(column, roles, pressing or self._has_holes(column))

    def _restates(self, column: Column) -> bool:
        """Whether the column follows from what was read."""
        values, events = column.numbers, self.events
        leaving = events.failures + events.withdrawn
        known = [events.times, events.failures, events.withdrawn, leaving, 0 * leaving]
        known += [np.cumsum(events.failures), leaving.sum() - np.cumsum(leaving)]
        known += [known[-1] + leaving, np.where(np.arange(len(values)), 0, leaving.sum())]
        is_second_time = words.time_score(column.name) == 2 and "time" in self.request.roles
        if is_second_time and not column.has_gaps:
            return True
        return any(np.array_equal(values, each) for each in known)

    def _count_roles(self, column: Column) -> list[str]:
        layout, events, values = self.layout, self.events, column.numbers
        roles = []
        is_uncounted = not layout.keys() & {"failures", "status", "counts"}
        if "at_risk" in layout and is_uncounted and (values <= 1 + events.withdrawn).all():
            return ["failures", "removals"]
        extra = unexplained_exits(events.times, values, events.failures + events.withdrawn)
        if len(values) > 2 and (extra >= 0).all() and "at_risk" not in layout:
            roles.append("at_risk")
        if "removals" not in layout and (
            "failures" in layout or values[events.failures == 0].sum() == 0
        ):
            roles.append("removals")
        if not layout.keys() & {"counts", "failures"} and not column.is_flag:
            roles.insert(len(roles) if "0" in column.levels or "at_risk" in roles else 0, "counts")
            if self.is_bare and "0" in column.levels:
                roles.append("failures")
        return roles

    def _time_roles(self, column: Column) -> list[str]:
        values, times = column.numbers, self.events.times
        roles = []
        if not (values > times).any():
            roles.append("entry")
        elif not (values < times).any() and len(column.levels) > 1:
            roles.append("upper")
        time = self.layout.get("time")
        is_sure = time and words.time_score(time.name) == 2 and time.key not in words.TIME_SYMBOLS
        if not (is_sure or "time" in self.request.roles) and len(column.levels) > 2:
            roles += ["time"] * bool((values > 0).all())
        return roles

    def _refuse_at_risk(self, column: Column) -> None:
        """Without them, a table of failures alone would lose every censored unit."""
        if self.events.withdrawn.any():
            return
        table = column.table
        others = (Column(table, position) for position in range(table.width))
        groups = [
            c for c in others if self._is_grouped(c) and (c.kind == "group" or not c.is_numeric)
        ]
        raise AmbiguousError(
            f"{column.subject} does not fall by at least the failures from each time to the next. "
            "The table may hold several groups, or late entries, which cannot be fitted yet.",
            [*(self.request.groups(groups[0]) if groups else []), holding("at_risk", None)],
        )


def _identifies_units(column: Column) -> bool:
    """A few counts can differ or run 1, 2, 3 by chance, so a short column must show more."""
    rows = len(column.cells)
    if not (column.kind == "id" or column.is_whole) or column.repeats or column.has_gaps:
        return False
    steps = np.diff(column.numbers) if column.is_whole else None
    if column.kind == "id":
        is_plain = column.position == 0 or column.key not in ("no", "unit", "item", "sample")
        return steps is None or is_plain or rows > 7 or column.is_index or bool((steps > 0).all())
    if np.all(steps == 1):
        return rows > 4 or (column.position == 0 and rows > 1 and column.is_index)
    return rows > 7 and column.is_index


def _is_serial(code: str) -> bool:
    """A label such as "b" or "sn 17", and not a phrase or several values in a cell."""
    return len(code) == 1 or bool(re.fullmatch(r"([^\W\d]+ )?\S*\d\S*( \S{1,6})?", code))


def _question(pressing: list[Suspicion], found: list[Suspicion]) -> AmbiguousError:
    first = min(pressing, key=lambda suspicion: suspicion.roles[0] != "status")
    role = first.roles[0]
    rivals = [s for s in sorted(found, key=lambda s: not s.pressing) if role in s.roles]
    options = [holding(role, suspicion.column) for suspicion in rivals[:OFFERED]]
    options += [holding(other, first.column) for other in first.roles[1:] if other in MEANINGS]
    what = "which units were censored" if role == "status" else "how many units there were"
    blanks = ", since it is blank in some rows" * first.column.has_gaps
    cause = f"{first.column.subject} may say {what}{blanks}."
    return AmbiguousError(cause, [*options, holding(role, None)])
