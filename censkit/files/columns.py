"""One column of a table: what its name says and what shape its cells have."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator
from datetime import date
from functools import cached_property, lru_cache
from itertools import islice
from typing import Any

import numpy as np

from censkit.files import words
from censkit.files.dates import ORDERS, day_number, is_date
from censkit.files.numerals import Numeral, clock, numeral
from censkit.files.problems import AmbiguousError, Option, ReadError, quote
from censkit.files.table import Table

OFFERED = 50  # the most choices in one question
_GLANCE = 200
_SPREADSHEET_EPOCH = date(1899, 12, 30).toordinal()


class Column:
    """Its measures are lenient: one bad cell must be reported, not change the column's role."""

    def __init__(self, table: Table, position: int) -> None:
        self.table, self.position = table, position
        self.name = table.name(position)
        self.key, self.bare = words.key(self.name), words.bare(self.name)
        self.parts = frozenset(self.key.split())
        self.label = table.label(position)
        self.subject = self.label[0].upper() + self.label[1:]  # the label, to open a sentence

    @property
    def choice(self) -> str | int:
        return self.table.choice(self.position)

    def bad_cell(self, row: Any, rule: str, *options: Option) -> ReadError:
        return self.table.bad_cell(int(row), self.position, rule, *options)

    def require(self, good: np.ndarray, rule: str) -> None:
        if not good.all():
            raise self.bad_cell(good.argmin(), rule)

    @cached_property
    def kind(self) -> str:
        """What its name says it is, as in `words.kind`, if its cells bear that out."""
        kind = words.kind(self.name)
        if kind == "derived":
            is_share = self.is_numeric and not self.is_whole and not (self.numbers > 1).any()
            is_plain = "%" in self.name or bool(self.parts & words.STATISTICS)
            return kind if is_share or (is_plain and not self.is_flag) else ""
        # A weight in whole numbers may be a frequency.
        return "" if "weight" in self.parts and self.is_whole else kind

    @cached_property
    def cells(self) -> list[str]:
        return self.table.cells(self.position)

    @cached_property
    def numerals(self) -> list[Numeral | None]:
        return list(self._parsed())

    @cached_property
    def numbers(self) -> np.ndarray:
        """Under the likelier decimal mark, with NaN for any other cell. Good for tests only."""
        likely = int(self.table.grid.separator == ";")
        return np.array(
            [(n[likely] or n[1 - likely] or 0) if n else np.nan for n in self._parsed()]
        )

    @cached_property
    def days(self) -> dict[str, np.ndarray]:
        """The dates in each order that reads the most of them, with NaN for any other cell."""
        if self._is_serial_dates:
            return dict.fromkeys(ORDERS, self.numbers + _SPREADSHEET_EPOCH)
        found = {}
        for order in ORDERS:
            days = {cell: day_number(cell, order) or math.nan for cell in set(self.cells)}
            found[order] = np.array([days[cell] for cell in self.cells])
        fewest = min(np.isnan(days).sum() for days in found.values())
        return {order: days for order, days in found.items() if np.isnan(days).sum() == fewest}

    @cached_property
    def codes(self) -> list[str]:
        """Each cell in one spelling, which is "" for a missing value."""
        spellings = {cell: words.code(cell) for cell in set(self.cells)}
        return [spellings[cell] for cell in self.cells]

    @cached_property
    def levels(self) -> Counter[str]:
        return Counter(filter(None, self.codes))

    @cached_property
    def is_numeric(self) -> bool:
        return not self._is_serial_dates and self._mostly(lambda c: bool(numeral(c) or clock(c)))

    @cached_property
    def is_dates(self) -> bool:
        return self._is_serial_dates or (not self.is_numeric and self._mostly(is_date, share=0.1))

    @cached_property
    def _is_serial_dates(self) -> bool:
        """A spreadsheet's dates that lost their format: 44200 is in 2021."""
        if "date" not in self.parts:
            return False
        known = self.numbers[~np.isnan(self.numbers)]
        return bool(len(known) and known.min() > 20_000 and known.max() < 60_000)

    @cached_property
    def is_whole(self) -> bool:
        values = self.numbers
        return self.is_numeric and bool(((values >= 0) & (values == np.floor(values))).all())

    @cached_property
    def is_index(self) -> bool:
        if not self.is_whole:
            return False
        values = np.sort(self.numbers)
        return bool(values[0] <= 1 and (np.diff(values) == 1).all())

    @property
    def is_flag(self) -> bool:
        return self.levels.keys() <= {"0", "1"}

    @property
    def has_gaps(self) -> bool:
        return self.levels.total() < len(self.cells)

    @property
    def repeats(self) -> bool:
        return len(self.levels) < self.levels.total()

    def _parsed(self) -> Iterator[Numeral | None]:
        return map(lru_cache(1024, typed=True)(lambda c: numeral(c) or clock(c)), self.cells)

    def _mostly(self, test: Callable[[str], bool], share: float = 0.5) -> bool:
        filled = (cell for cell in self.cells if cell.casefold() not in words.MISSING)
        glance = list(islice(filled, _GLANCE))
        return bool(glance) and sum(map(test, glance)) >= share * len(glance)


def locate(table: Table, keyword: str, wanted: Any) -> int:
    """The position of the column that a user named or numbered."""
    if isinstance(wanted, str):
        for form in (str.strip, str.casefold, words.key):
            found = [i for i, name in enumerate(table.names) if form(name) == form(wanted)]
            if len(found) == 1 and form(wanted):
                return found[0]
    if str(wanted).isdecimal() and len(str(wanted)) < 9 and 1 <= int(wanted) <= table.width:
        return int(wanted) - 1
    cause = f"No single column is called {quote(str(wanted))}; columns are numbered from 1."
    choices = [table.choice(position) for position in range(min(table.width, OFFERED))]
    if keyword == "where":
        raise ReadError(f"{cause} The columns are {', '.join(map(repr, choices[:12]))}.")
    raise AmbiguousError(cause, [Option(keyword, choice) for choice in choices])
