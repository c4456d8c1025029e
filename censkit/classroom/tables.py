"""The lecturer's tables, in which students' names and answers stay text."""

from __future__ import annotations

import csv
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

_NUMBER = re.compile(r"-\d+(\.\d+)?(e[-+]\d+)?")
_FORMULA_START = tuple("=+-@")
_JOINERS = "\u200c\u200d"  # invisible, but part of the spelling in Persian and Indic scripts


def one_line(text: str) -> str:
    """Without the control characters that could steer a terminal or split a row."""
    return " ".join("".join(c if c.isprintable() or c in _JOINERS else " " for c in text).split())


def aligned(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """A table for the terminal. Empty columns are left out."""
    columns = []
    for column in zip(header, *rows, strict=True):
        cells = list(map(one_line, column))
        if any(cells[1:]):
            widest = max(map(_width, cells))
            columns.append([cell + " " * (widest - _width(cell)) for cell in cells])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))


def _width(text: str) -> int:
    spacing = (c for c in text if unicodedata.category(c) not in ("Mn", "Cf"))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in spacing)


def write_csv(path: Path, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    # Excel reads UTF-8 only after a byte-order mark. Quoting every cell keeps a ";=" inside its
    # cell where the spreadsheet also splits at semicolons.
    with path.open("x", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_ALL)
        writer.writerows([_inert(cell) for cell in row] for row in [header, *rows])


def _inert(cell: str) -> str:
    cell = one_line(cell)
    formula = unicodedata.normalize("NFKC", cell).startswith(_FORMULA_START)
    return f"'{cell}" if formula and not _NUMBER.fullmatch(cell) else cell
