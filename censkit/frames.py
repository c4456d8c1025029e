"""A DataFrame whose notes are shown in full, under the table."""

from __future__ import annotations

import numpy as np
import pandas as pd

from censkit.display import Card, footnotes

_ROWS_SHOWN = 60


class Table(pd.DataFrame):
    """pandas would cut a long `note` short, and with it the reason or the prior."""

    @property
    def _constructor(self) -> type[Table]:
        return Table

    def _card(self) -> Card | None:
        plain = pd.api.types.is_integer_dtype(self.index) and self.columns.is_unique
        if "note" not in self.columns or not plain or not 0 < len(self) <= _ROWS_SHOWN:
            return None
        marks = footnotes(self["note"])
        shown = pd.DataFrame(self).assign(note=[marks.get(note, "") for note in self["note"]])
        rows = np.asarray(shown.astype(object)).tolist()
        notes = [f"{mark} {note}" for note, mark in marks.items()]
        return Card("", list(map(str, shown.columns)), rows, notes)

    def __repr__(self) -> str:
        card = self._card()
        return card.text().lstrip("\n") if card else str(super().__repr__())

    def _repr_html_(self) -> str | None:
        card = self._card()
        return card.html() if card else super()._repr_html_()
