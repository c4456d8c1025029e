"""What a replication found: its table, counts, readings and figures."""

from __future__ import annotations

import base64
import math
import os
import textwrap
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count, groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

from censkit.display import Card, DataFrame, Named, data_frame, escape, footnotes
from censkit.errors import CenskitError
from censkit.replication import printed
from censkit.replication.comparison import AGREES, VERDICTS, Comparison
from censkit.replication.paper import Bench, Part
from censkit.replication.ranges import REACH

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Line = tuple[str, Mapping[str, Any], Comparison]  # (the part, the row's settings, a number)

_SHORT = 60  # comparisons that are shown without being asked for
_RULE = (
    f"A number agrees if it is within {REACH:g} standard errors of either recomputation, counting "
    "both simulations' error, plus one unit in its last printed digit. All numbers are as printed "
    "in the copy we used."
)


@dataclass(frozen=True, repr=False, eq=False)
class Replication:
    """`table` has a row for each printed number, and `counts` the verdicts."""

    paper: str
    replications: int
    complete: bool  # False if it was interrupted
    _parts: Mapping[str, Part] = field(kw_only=True)
    _lines: tuple[Line, ...] = field(kw_only=True)
    _bench: Bench = field(kw_only=True)

    @property
    def table(self) -> DataFrame:
        """`recomputed` is by censkit's estimator; `low` to `high` is where the paper's run should
        fall. `formula_as_printed` is the same by the paper's own formula, where that is another.
        """
        names = list(dict.fromkeys(name for _, settings, _ in self._lines for name in settings))
        figures = ["recomputed", "recomputed_se", "low", "high"]
        figures += [f"formula_as_printed{end}" for end in ("", "_se", "_low", "_high")]
        rows = []
        for part, settings, one in self._lines:
            row = [part, *(settings.get(name, math.nan) for name in names)]
            row += [one.quantity, one.printed.value]
            for figure in (one.recomputed, one.formula):
                row += [figure.value, figure.error, figure.low, figure.high]
            rows.append([*row, one.verdict, one.agrees_with, one.note])
        columns = ["part", *names, "quantity", "printed", *figures]
        return data_frame(rows, [*columns, "verdict", "agrees_with", "note"])

    @property
    def counts(self) -> Mapping[str, int]:
        """How many printed numbers got each verdict."""
        found = Counter(one.verdict for _, _, one in self._lines)
        return Named({verdict: found[verdict] for verdict in VERDICTS}, "verdict")

    @property
    def notes(self) -> tuple[str, ...]:
        """The readings that we took where the paper leaves a choice."""
        parts: dict[str, list[str]] = {}
        for name, part in self._parts.items():
            for reading in part.readings:
                parts.setdefault(reading, []).append(name)
        return tuple(f"{', '.join(names)}: {reading}" for reading, names in parts.items())

    @cached_property
    def figures(self) -> Mapping[str, Figure]:
        """The paper's figures, redrawn. One is left out if its data or rows are not there."""
        table, drawn = self.table, {}
        for name, part in self._parts.items():
            rows = table[table.part == part.needs]
            ready = not (part.needs and rows.empty)
            if ready and part.draw and (figure := part.draw(rows, self._bench)):
                drawn[name] = figure
        return Named(drawn, "figure")

    def report(self) -> str:
        """Everything as text: the counts, every comparison and the readings."""
        return self._text(in_full=True)

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write table.csv, report.txt and the figures to a new folder in `folder`, and return it.

        The new folder is named after the paper, with a number if that name is taken.
        """
        if not isinstance(folder, str | os.PathLike):
            raise CenskitError(f"folder must be the name of a folder, not {folder!r}.")
        from censkit.replication.drawing import png

        files = {
            "table.csv": self.table.to_csv(index=False).encode("utf-8-sig"),  # a mark for Excel
            "report.txt": (self.report() + "\n").encode("utf-8"),
            **{f"{name}.png": png(figure, dpi=150) for name, figure in self.figures.items()},
        }
        try:
            target = _new_folder(Path(folder).expanduser(), self.paper)
            for name, data in files.items():
                (target / name).write_bytes(data)
        except (OSError, ValueError) as error:
            raise CenskitError(
                f"Nothing can be saved in {str(folder)!r}: {getattr(error, 'strerror', error)}. "
                "Choose a folder that you may write in."
            ) from None
        return target

    def __repr__(self) -> str:
        return self._text(in_full=len(self._lines) <= _SHORT)

    def _repr_html_(self) -> str:
        from censkit.replication.drawing import png

        pieces, shown = [self._summary().html()], " open" * (len(self._lines) <= _SHORT)
        for card in self._details():
            body = Card("", card.header, card.rows, card.remarks).html()
            pieces.append(
                f"<details{shown}><summary>{escape(card.title)}</summary>{body}</details>"
            )
        if self.notes:
            body = "".join(f"<li>{escape(note)}</li>" for note in self.notes)
            pieces.append(f"<details><summary>Readings we took</summary><ul>{body}</ul></details>")
        for name, figure in self.figures.items():
            data = base64.b64encode(png(figure)).decode()
            label = escape(f"{name}: {self._parts[name].title}")
            pieces.append(f'<div><img alt="{label}" src="data:image/png;base64,{data}"></div>')
        return f"<div>{''.join(pieces)}</div>"

    def _text(self, in_full: bool) -> str:
        cards = [self._summary(), *(self._details() if in_full else ())]
        if self.notes:
            cards.append(Card("Readings we took", remarks=self.notes))
        blocks = []
        for card in cards:
            lines = [*_wrapped(card.title), *card.table_lines()]
            lines += [line for remark in card.remarks for line in _wrapped(remark)]
            blocks.append("\n".join(line.rstrip() for line in lines))
        return "\n\n".join(blocks)

    def _summary(self) -> Card:
        found = Counter((part, one.verdict) for part, _, one in self._lines)
        judged = dict.fromkeys(part for part, _ in found)
        rows = [(name, *(found[name, verdict] for verdict in VERDICTS)) for name in judged]
        if len(rows) > 1:
            rows.append(("all", *self.counts.values()))
        theirs = self._bench.averages.theirs
        remarks = [f"Simulations run {self.replications:,} replications; the paper ran {theirs:,}."]
        if self.replications < theirs:
            remarks[0] += " Fewer replications widen the ranges, so agreement says less."
        if not self.complete:
            remarks.insert(0, "Interrupted: these are the rows that had finished.")
        if self._bench.sample is None:
            remarks += [
                f"{name}: data not available. Give a sample to draw it."
                for name, part in self._parts.items()
                if part.draw and part.takes_sample
            ]
        header = ["part", "agrees", *VERDICTS[1:]] if rows else []
        return Card(
            printed.source(self.paper), header, rows, [*remarks, _RULE] if rows else remarks
        )

    def _details(self) -> list[Card]:
        return [
            _part_card(f"{name}: {self._parts[name].title}", list(lines))
            for name, lines in groupby(self._lines, lambda line: line[0])
        ]


def _part_card(title: str, lines: list[Line]) -> Card:
    settings = lines[0][1]
    same = [name for name in settings if all(line[1][name] == settings[name] for line in lines)]
    varied = [name for name in settings if name not in same]
    if same:
        title += f" ({', '.join(f'{name} = {settings[name]}' for name in same)})"
    marks = footnotes(one.note for _, _, one in lines)
    with_formula = any(not math.isnan(one.formula.value) for _, _, one in lines)
    rows = []
    for _, setting, one in lines:
        ours, by = one.recomputed, " (formula)" * (one.agrees_with == "formula as printed")
        row = {name: setting[name] for name in varied}
        row |= {"quantity": one.quantity, "printed": one.printed.text, "recomputed": ours.value}
        row["range"] = f"{ours.low:.4g} to {ours.high:.4g}" if ours.error > 0 else "-"
        if with_formula:
            row["formula as printed"] = one.formula.value
        row["verdict"] = f"agrees{by}" if one.verdict == AGREES else one.verdict
        if marks:
            row["note"] = marks.get(one.note, "")
        rows.append(list(row.values()))
    return Card(title, list(row), rows, [f"{mark} {note}" for note, mark in marks.items()])


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, 100, subsequent_indent="    ", break_on_hyphens=False)


def _new_folder(parent: Path, name: str) -> Path:
    parent.mkdir(parents=True, exist_ok=True)
    numbers = count(2)
    target = parent / name
    while True:
        try:
            target.mkdir()
            return target
        except FileExistsError:
            target = parent / f"{name}-{next(numbers)}"
