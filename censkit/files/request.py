"""What the caller of `read` has settled, and the options that would settle more."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from censkit.files.columns import Column
from censkit.files.problems import Option

MEANINGS = {
    "time": "the times",
    "status": "whether each unit failed",
    "removals": "the units withdrawn at each time",
    "failures": "the number of failures at each time",
    "counts": "the number of units in each row",
    "at_risk": "the number of units on test just before each time",
}
_GROUPS_OFFERED = 20


@dataclass
class Request:
    """`roles` holds, for each of MEANINGS that was given, a column's name or number, or False."""

    roles: dict[str, Any]
    where: Mapping[Any, Any]
    ignore: list[Any]
    failed: Any = None
    decimal: str | None = None
    date_order: str | None = None
    closing_date: Any = None
    log_base: Any = None

    def ignoring(self, *more: Any, meaning: str) -> Option:
        items = [*self.ignore, *more]
        return Option("ignore", items[0] if len(items) == 1 else items, meaning)

    def groups(self, column: Column) -> list[Option]:
        spelling = dict(zip(column.codes, column.cells, strict=True))
        kept = {key: value for key, value in self.where.items() if key != column.choice}
        return [
            Option("where", {**kept, column.choice: spelling[code]}, "for that group alone")
            for code, _ in column.levels.most_common(_GROUPS_OFFERED)
            if len(spelling[code]) <= 60
        ]


def holding(role: str, column: Column | None) -> Option:
    if column is None:
        return Option(role, False, f"if no column holds {MEANINGS[role]}")
    return Option(role, column.choice, f"if it holds {MEANINGS[role]}")
