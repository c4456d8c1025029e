"""The lecturer's side of an assignment: who got which seed, and the lesson as it was set."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from nbformat import NotebookNode

from censkit.classroom import notebook as parts
from censkit.classroom.assigning import LECTURERS_COPY, STUDENTS
from censkit.classroom.roster import read_rows
from censkit.classroom.tables import one_line
from censkit.errors import CenskitError

_COLUMNS = ("student", "id", "seed", "file")


@dataclass(frozen=True)
class Entry:
    student: str
    identifier: str
    seed: int
    file: str


@dataclass(frozen=True)
class Key:
    folder: Path
    entries: Sequence[Entry]
    exercises: Sequence[str]

    def owner(self, path: Path, notebook: NotebookNode | None) -> tuple[Entry | None, list[str]]:
        """Whose notebook this is, by its file's name and its label, with a note if they differ."""
        named = [e for e in self.entries if _folded(Path(e.file).stem) in _folded(path.stem)]
        by_name = max(named, key=lambda entry: len(entry.file), default=None)
        seeds = []
        if notebook is not None:
            seeds = [parts.label(notebook).get("seed"), parts.seed_of(notebook)]
        by_label = [e for e in self.entries if seeds and e.seed == seeds[0]]
        if by_name is None:
            by_seed = (e for e in self.entries if e.seed in seeds)
            return next(iter(by_label or by_seed), None), []
        # A platform may add to a name, so one that also fits the label is no contradiction.
        if by_label and by_label[0] in named and _folded(by_name.file) != _folded(path.name):
            return by_label[0], []
        others = [e.student for e in by_label if e != by_name]
        return by_name, [f"this notebook was assigned to {other}" for other in others]

    def lesson(self, entry: Entry, returned: Path) -> Path | None:
        """An assignment from an earlier release has only the copies that were handed out."""
        for path in (self.folder / LECTURERS_COPY, self.folder / STUDENTS / Path(entry.file).name):
            if path.is_file() and not (returned.exists() and path.samefile(returned)):
                return path
        return None


def read_key(path: Path, encoding: str | None = None) -> Key:
    rows, _ = read_rows(path, ["seed"], encoding)
    headed = [i for i, (_, row) in enumerate(rows) if set(_COLUMNS) <= set(map(str.lower, row))]
    if not headed:
        raise CenskitError(
            f"{path.name} is not an answer key: it needs the columns {', '.join(_COLUMNS)}. "
            "Give --key the answer_key.csv that `censkit assign` wrote."
        )
    heading = rows[headed[0]][1]
    places = [list(map(str.lower, heading)).index(name) for name in _COLUMNS]
    entries: dict[int, Entry] = {}
    for number, row in rows[headed[0] + 1 :]:
        if row == heading or row[0].startswith("# "):
            continue
        # The apostrophe was put there to keep a spreadsheet from running the cell.
        cells = [re.sub(r"^'(?=[=+\-@])", "", cell) for cell in row] + [""] * len(heading)
        student, identifier, seed, file = (cells[place] for place in places)
        digits = re.sub(r"[,. \xa0\u202f](?=\d{3}\b)|[.,]0{1,2}$", "", seed)
        if not digits.isdecimal() or not file.lower().endswith(".ipynb") or int(digits) in entries:
            raise CenskitError(
                f"Row {number} of {path.name} needs a seed of its own and a notebook's name. "
                "Mend the row, or use the key as `censkit assign` wrote it."
            )
        name = one_line(student) or identifier or file
        entries[int(digits)] = Entry(name, identifier, int(digits), file)
    if not entries:
        raise CenskitError(f"{path.name} lists no students. Is it the right file?")
    exercises = [name for place, name in enumerate(heading) if name and place not in places]
    return Key(path.parent, list(entries.values()), exercises)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
