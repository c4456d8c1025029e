"""Decide which column holds what, and ask when the names and values leave it open."""

from __future__ import annotations

from collections.abc import Collection
from itertools import pairwise
from typing import Any

from censkit.files import words
from censkit.files.numerals import is_number, numeral
from censkit.files.problems import AmbiguousError, Option, ReadError, quote
from censkit.files.table import Table, is_index

MEANINGS = {
    "time": "the times",
    "status": "whether each unit failed",
    "removals": "the units withdrawn at each time",
    "failures": "the number of failures at each time",
    "counts": "the number of units in each row",
}
CONTENTS = MEANINGS | {"removed_outliers": "the outliers among those withdrawn"}
_GLANCE = 200
_OFFERED = 50


class Roles:
    """`columns` maps a role to its column. A role given as False has none."""

    def __init__(self, table: Table, given: dict[str, Any]) -> None:
        self.table = table
        self.settled = {role for role, value in given.items() if value is not None}
        self.columns: dict[str, int] = {}
        for role, value in given.items():
            if value is not None and value is not False:
                self._take(role, self._locate(role, value))
        if not table.names and table.width > _OFFERED and "time" not in self.columns:
            raise self._which_time(list(range(_OFFERED)))
        self._by_name()
        if "time" not in self.columns:
            self._take("time", self._time())
        self._counts()
        if not self.columns.keys() & {"status", "removals", "failures"}:
            self._unnamed_censoring()

    def unused(self) -> list[int]:
        used = set(self.columns.values())
        return [column for column in range(self.table.width) if column not in used]

    def _take(self, role: str, column: int) -> None:
        for other, taken in self.columns.items():
            if taken == column:
                raise ReadError(
                    f"{self.table.subject(column)} cannot hold both {MEANINGS[other]} and "
                    f"{MEANINGS[role]}. Choose another column for one of them."
                )
        self.columns[role] = column
        self.settled.add(role)

    def _locate(self, role: str, wanted: Any) -> int:
        table = self.table
        if isinstance(wanted, str):
            for form in (str.strip, str.casefold, words.key):
                found = [i for i, name in enumerate(table.names) if form(name) == form(wanted)]
                if len(found) == 1 and form(wanted):
                    return found[0]
        if str(wanted).isdecimal() and len(str(wanted)) < 9 and 1 <= int(wanted) <= table.width:
            return int(wanted) - 1
        raise AmbiguousError(
            f"No single column is called {quote(str(wanted))}; columns are numbered from 1.",
            [Option(role, table.choice(column)) for column in range(min(table.width, _OFFERED))],
        )

    def _called(self, names: Collection[str]) -> list[int]:
        free = [column for column in self.unused() if words.bare(self.table.name(column)) in names]
        return [column for column in free if any(self.table.cells(column))] or free

    def _codes(self, column: int) -> set[str]:
        return {words.code(cell) for cell in set(self.table.cells(column))} - {""}

    def _is_numeric(self, column: int) -> bool:
        cells = [cell for cell in self.table.cells(column, _GLANCE) if cell]
        return bool(cells) and 2 * sum(map(is_number, cells)) >= len(cells)

    def _one(self, role: str, columns: list[int]) -> None:
        if role in self.settled or not columns:
            return
        if len(columns) > 1:
            raise AmbiguousError(
                f"Several columns could hold {MEANINGS[role]}.",
                [Option(role, self.table.choice(column)) for column in columns],
            )
        self._take(role, columns[0])

    def _ask(self, cause: str, columns: list[int], roles: list[str]) -> None:
        """Ask about the first of `roles` that is open, and mention the others."""
        open_roles = [role for role in roles if role not in self.settled]
        if not open_roles or not columns:
            return
        options = [
            Option(role, self.table.choice(column), f"if it holds {MEANINGS[role]}")
            for role in open_roles
            for column in (columns[:_OFFERED] if role == open_roles[0] else columns[:1])
        ]
        raise AmbiguousError(cause, [*options, Option(open_roles[0], False, "if no column does")])

    def _by_name(self) -> None:
        table = self.table
        for column in self._called({"removed outliers"})[:1]:
            self._take("removed_outliers", column)
        removals = self._called(words.REMOVALS)
        flags = self._called({"removed", "withdrawn"})
        worded = [column for column in flags if not self._is_numeric(column)]
        removals = [column for column in removals if column not in worded]
        tallies = [c for c in self._called(words.FAILURES | {"failed"}) if self._is_numeric(c)]
        if tallies or "failures" in self.columns:
            removals += [c for c in self._called(words.CENSORED) if self._is_numeric(c)]
        statuses = self._called(words.STATUS | words.FAILED_FLAGS | words.CENSOR_FLAGS) + worded
        if not (statuses or tallies or self.columns.keys() & {"status", "failures"}):
            for column in set(flags) & set(removals):
                if self._codes(column) == {"0", "1"} and "removals" not in self.settled:
                    cause = f"{table.subject(column)} holds only 0 and 1: a flag, or a count."
                    self._ask(cause, [column], ["status", "removals"])
        self._one("removals", removals)
        tallies = [column for column in tallies if column in self.unused()]
        if tallies and not self.settled & {"status", "failures"}:
            self._tally(tallies)
        if "failures" not in self.columns:
            statuses += [column for column in tallies if column not in statuses]
            self._one("status", self._likeliest([c for c in statuses if c in self.unused()]))

    def _likeliest(self, statuses: list[int]) -> list[int]:
        """Beside a real status, a "state" of Ohio or a "result" of 3.2 is something else."""
        known = words.STATUS_CODES | words.TRUE_CODES | words.FALSE_CODES | {"0", "1", "2"}
        return [column for column in statuses if self._codes(column) & known] or statuses

    def _tally(self, columns: list[int]) -> None:
        """A column called "failed" or "failures" is a flag or a number of failures."""
        table, column = self.table, columns[0]
        is_flag = self._codes(column) <= {"0", "1"}
        if "removals" not in self.columns:
            if not is_flag and words.key(table.name(column)) != "failed":
                self._one("failures", columns)
            return
        pairs = zip(table.cells(column), table.cells(self.columns["removals"]), strict=True)
        if is_flag and any(words.code(a) == words.code(b) == "0" for a, b in set(pairs)):
            self._ask(
                f"Where {table.label(column)} is 0 and nothing is withdrawn, the row could be "
                "one censored unit or no unit at all.",
                [column],
                ["status", "failures"],
            )
        self._one("failures", columns)

    def _time(self) -> int:
        table = self.table
        numeric = [column for column in self.unused() if self._is_numeric(column)]
        named = [column for column in self.unused() if words.time_score(table.name(column))]
        named = [column for column in named if column in numeric] or named
        spelt = [c for c in named if words.key(table.name(c)) not in words.TIME_SYMBOLS]
        # R calls its column of row numbers X.
        unindexed = [c for c in named if not is_index(table.cells(c))]
        named = spelt or unindexed or (named if len(numeric) < 2 else [])
        if len(named) == 1 and not self._may_be_a_title(named[0], numeric):
            return named[0]
        if len(named) > 1:
            raise self._which_time(named)
        if table.names and not named:
            numeric = [
                column
                for column in numeric
                if words.key(table.name(column)) not in words.UNRELATED - {"age"}
                and (table.name(column) or not is_index(table.cells(column)))
                and words.bare(table.name(column)) not in words.COUNTS
            ] or numeric
        if len(numeric) == 1:
            return numeric[0]
        if len(numeric) == 2 and not named and self._is_time_beside_counts(*numeric):
            return numeric[0]
        if not numeric and len(self.unused()) == 1:
            return self.unused()[0]  # so that its first bad cell is reported
        if not numeric:
            raise ReadError(
                "No column holds times. Give a column of numbers headed 'time'; "
                "dates must first be turned into durations."
            )
        raise self._which_time(numeric)

    def _may_be_a_title(self, column: int, numeric: list[int]) -> bool:
        """Over numbers split by spaces, "Fluid times" could be two names or one title."""
        table = self.table
        others = [words.key(table.name(other)) for other in numeric if other != column]
        unknown = others and not any(name in words.UNRELATED | {""} for name in others)
        plural = words.key(table.name(column)).endswith("s") or len(table.grid.rows) == 1
        return bool(table.grid.separator == " " and unknown and plural and not self.columns)

    def _is_time_beside_counts(self, first: int, second: int) -> bool:
        codes = self._codes(second)
        whole = "0" in codes and all(map(str.isdigit, codes))
        return whole and "0" not in self._codes(first) and not is_index(self.table.cells(first))

    def _which_time(self, columns: list[int]) -> AmbiguousError:
        table = self.table
        options = [Option("time", table.choice(column)) for column in columns[:_OFFERED]]
        if not self.columns and (not table.names or table.grid.separator == " "):
            options.append(Option("time", "all", "if every number is a time"))
        lack = "" if table.names else "There is no header. "
        return AmbiguousError(f"{lack}Several columns could hold the times.", options)

    def _counts(self) -> None:
        if "failures" in self.columns:
            return
        self._one("counts", self._called(words.COUNTS))
        for column in self._called(words.MAYBE_COUNTS):
            if "counts" in self.settled or not self._is_numeric(column):
                continue
            cells = self.table.cells(column)
            if column == 0 and len(cells) > 3 and is_index(cells):
                continue
            if "removals" in self.columns or _may_not_be_counts(cells):
                cause = f"{self.table.subject(column)} may count units, or only number them."
                self._ask(cause, [column], ["counts"])
            self._take("counts", column)

    def _unnamed_censoring(self) -> None:
        """Ignoring a column that marks censoring would count every unit as a failure."""
        table = self.table
        flags, wholes = [], []
        for column in self.unused():
            name = words.key(table.name(column))
            codes = self._codes(column)
            if codes and codes <= words.STATUS_CODES and not name and "status" not in self.settled:
                return self._take("status", column)
            if self._is_unrelated(column, codes):
                continue
            repeats = len(table.grid.rows) > len(codes) == 2
            if (repeats and "0" not in codes) or codes <= {"0", "1"} or codes & words.STATUS_CODES:
                flags.append(column)
            elif all(map(str.isdigit, codes)) and ("0" in codes or not name):
                wholes.append(column)
            elif repeats or codes <= words.TRUE_CODES | words.FALSE_CODES:
                flags.append(column)
        lone = not table.names and table.width == 2 and wholes and "0" in self._codes(wholes[0])
        if lone and "removals" not in self.settled:
            return self._take("removals", wholes[0])
        for columns, roles in ((flags, ["status", "removals"]), (wholes, ["removals", "counts"])):
            # With names, one "no" is enough. Without, each meaning has to be ruled out.
            if columns and not (table.names and roles[0] in self.settled):
                cause = f"{table.subject(columns[0])} may say which units were censored."
                self._ask(cause, columns, roles)

    def _is_unrelated(self, column: int, codes: set[str]) -> bool:
        if words.key(self.table.name(column)) in words.UNRELATED:
            return not any(len(code) > 3 for code in codes & words.CENSORED_CODES)
        return not codes or (len(codes) > 3 and is_index(self.table.cells(column)))


def _may_not_be_counts(cells: list[str]) -> bool:
    """Serial numbers, numbers at risk and the sample size all go by the name "n" too."""
    values = [(value.point or 0) if (value := numeral(cell)) else 0 for cell in cells]
    falling = len(values) > 2 and all(a > b for a, b in pairwise(values))
    distinct = len(values) > 5 and len(set(values)) == len(values)
    size = len(values) > 1 and set(values) == {len(values)}
    return falling or distinct or size or (len(values) > 1 and is_index(cells))
