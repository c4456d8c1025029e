"""The papers' numbers, kept as text so that each remembers how many digits it was given."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from importlib import resources
from typing import Any


@dataclass(frozen=True)
class Printed:
    """The number behind `text` is within one `unit` of it, whether it was rounded or cut off."""

    text: str
    unit: float

    @classmethod
    def of(cls, text: str) -> Printed:
        return cls(text, 10.0 ** int(Decimal(text).as_tuple().exponent))

    @property
    def value(self) -> float:
        return float(self.text)

    @property
    def low(self) -> float:
        return self.value - self.unit

    @property
    def high(self) -> float:
        return self.value + self.unit


@dataclass(frozen=True)
class Row:
    """One line of a printed table: the settings it stands for, and its numbers by column."""

    settings: Mapping[str, Any]
    cells: Mapping[str, Printed]

    def __getitem__(self, column: str) -> Printed:
        return self.cells[column]


def source(paper: str) -> str:
    return str(_file(paper)["source"])


def rows(paper: str, part: str) -> list[Row]:
    """Empty for a figure from which no number can be read."""
    if part not in _file(paper):
        return []
    table = _file(paper)[part]
    header, *lines = (line.split() for line in table["rows"].splitlines())
    found = []
    for line in lines:
        texts = dict(zip(header, line, strict=True))
        settings = {name: setting(texts.pop(name)) for name in table["settings"]}
        found.append(Row(settings, {k: Printed.of(v) for k, v in texts.items() if v != "-"}))
    return found


@cache
def _file(paper: str) -> dict[str, Any]:
    return tomllib.loads(resources.files(__name__).joinpath(f"{paper}.toml").read_text("utf-8"))


def setting(text: str) -> int | float | str:
    """A setting's value, as a table or the command line writes it."""
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text
