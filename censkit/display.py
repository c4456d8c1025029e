"""One description of a result, shown as text in a terminal and as HTML in a notebook."""

from __future__ import annotations

import html
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from censkit.arguments import one_of
from censkit.errors import CenskitError

if TYPE_CHECKING:
    from pandas import DataFrame
else:
    DataFrame = Any  # pandas is slow to import, so it waits until a table is wanted

Value = TypeVar("Value")


def data_frame(data: Any, columns: Sequence[str] | None = None) -> DataFrame:
    import pandas as pd

    return pd.DataFrame(data, columns=columns)


def show(value: Any) -> str:
    """A table cell: five significant digits, and a dash where there is no number."""
    if isinstance(value, float | np.floating):
        return "-" if math.isnan(value) else f"{value:.5g}"
    return str(value)


def printable(text: str) -> str:
    """Control characters from a user's file must not steer the terminal."""
    return "".join(char if char.isprintable() else " " for char in text)


def escape(text: str) -> str:
    """HTML in which text stays text. Each $ gets its own element so MathJax cannot pair them."""
    return html.escape(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


@dataclass(frozen=True)
class Card:
    """A title, an optional table, and lines of remarks under it."""

    title: str
    header: Sequence[str] = ()
    rows: Sequence[Sequence[Any]] = ()
    remarks: Sequence[str] = ()

    def table_lines(self) -> list[str]:
        cells = [list(self.header), *([show(cell) for cell in row] for row in self.rows)]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        return [printable("  ".join(map(str.rjust, row, widths))) for row in cells if row]

    def text(self) -> str:
        return "\n".join(
            [printable(self.title), *self.table_lines(), *map(printable, self.remarks)]
        )

    def html(self) -> str:
        head = "".join(f"<th>{escape(name)}</th>" for name in self.header)
        body = "".join(
            "<tr>" + "".join(f"<td>{escape(show(cell))}</td>" for cell in row) + "</tr>"
            for row in self.rows
        )
        table = (
            f'<table style="margin:0.4em 0"><thead><tr>{head}</tr></thead>'
            f"<tbody>{body}</tbody></table>"
        )
        remarks = "".join(f"<div>{escape(line)}</div>" for line in self.remarks)
        return f"<div><b>{escape(self.title)}</b>{table if head else ''}{remarks}</div>"


def abridged(rows: Sequence[Sequence[Any]], most: int, last: int = 5) -> Sequence[Sequence[Any]]:
    """A long table's first ten rows and its last few."""
    return rows if len(rows) <= most else [*rows[:10], ["..."] * len(rows[0]), *rows[-last:]]


def footnotes(notes: Iterable[Any]) -> dict[str, str]:
    """A mark, [1], [2], ..., for each distinct note that is not empty."""
    distinct = (note for note in dict.fromkeys(notes) if isinstance(note, str) and note)
    return {note: f"[{i}]" for i, note in enumerate(distinct, 1)}


class Displayed:
    """Gives a result both of its displays from its `_card`."""

    def _card(self) -> Card:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self._card().text()

    def _repr_html_(self) -> str:
        return self._card().html()


class UnknownNameError(CenskitError, KeyError):
    def __str__(self) -> str:
        return str(self.args[0])


class Named(Mapping[str, Value]):
    """A read-only dict that lists its names when asked for one it lacks."""

    def __init__(self, items: Mapping[str, Value], what: str = "parameter") -> None:
        self._items = dict(items)
        self._what = what

    def __getitem__(self, name: str) -> Value:
        try:
            return self._items[one_of(self._what, name, self._items)]
        except CenskitError as error:
            raise UnknownNameError(str(error)) from None

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return repr(self._items)


def read_only(values: Any, dtype: Any = None) -> np.ndarray:
    array = np.array(values, dtype=dtype)
    array.flags.writeable = False
    return array
