"""Giving each student a copy of a lesson with their own seed, and working out its answers."""

from __future__ import annotations

import hashlib
import itertools
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from shutil import copy as copy_file

import nbformat

from censkit.classroom import notebook as parts
from censkit.classroom.roster import Student
from censkit.classroom.running import data_files, run_notebook, verdicts
from censkit.classroom.tables import write_csv
from censkit.errors import CenskitError

STUDENTS = "students"
KEY = "answer_key.csv"
LECTURERS_COPY = "lecturer_copy.ipynb"
_SEEDS = 1_000_000
_TRIES = 3
_LONGEST_NAME = 80  # bytes; two of them and a suffix fit any file system


@dataclass(frozen=True)
class Copy:
    student: Student
    file: str
    seeds: Sequence[int]
    """The student's seed, then spares for when the lesson does not work with it."""
    answers: Mapping[str, str] = field(default_factory=dict)
    remark: str = ""

    @property
    def seed(self) -> int:
        return self.seeds[0]


def safe_name(text: str) -> str:
    """Letters, marks and digits of any script; anything else becomes an underscore."""
    text = unicodedata.normalize("NFC", text)
    kept = "".join(c if unicodedata.category(c)[0] in "LMN" else "_" for c in text)
    short = re.sub("_+", "_", kept).encode()[:_LONGEST_NAME].decode(errors="ignore")
    return short.strip("_") or "unnamed"


class Assignment:
    def __init__(self, path: Path, deal: int = 0) -> None:
        self.name = safe_name(path.stem)
        self._deal = deal
        self._lesson = parts.with_seed(parts.read_notebook(path), 0)
        self._solved = parts.with_solutions(self._lesson)
        self._exercises = list(parts.exercise_cells(self._lesson, "answer"))
        self._files = data_files(path, self._solved)
        if not self._exercises:
            raise CenskitError(f"{path.name} has no exercises to assign. Choose a lesson.")

    def deal(self, students: Iterable[Student]) -> list[Copy]:
        """A seed follows from the lesson and the student, not from their place on the roster."""
        copies, files, seeds = [], set[str](), set[int]()
        for student in students:
            stem = f"{self.name}_{safe_name(student.name)}"
            stems = itertools.chain([stem], (f"{stem}_{i}" for i in itertools.count(2)))
            stem = next(name for name in stems if name.casefold() not in files)
            files.add(stem.casefold())
            drawn = (self._seed(student, attempt) for attempt in itertools.count())
            own = list(itertools.islice((seed for seed in drawn if seed not in seeds), _TRIES))
            seeds.update(own)
            copies.append(Copy(student, f"{stem}.ipynb", own))
        return copies

    def _seed(self, student: Student, attempt: int) -> int:
        text = f"{self._deal}\n{self.name}\n{student.name}\n{student.identifier}\n{attempt}"
        return int.from_bytes(hashlib.sha256(text.encode()).digest()) % _SEEDS

    def solve(self, copy: Copy, seconds: float) -> Copy:
        """Run the solutions, so that no student gets a notebook that cannot be finished."""
        failures: list[str] = []
        for seed in copy.seeds:
            run = run_notebook(parts.with_seed(self._solved, seed), seconds, self._files)
            if run.stopped:
                raise CenskitError(f"{self.name}: {run.stopped}. Try a longer --timeout.")
            found = verdicts(run.notebook)
            problems = run.problems + [
                f"the solution of {name} does not pass its check"
                for name in self._exercises
                if name not in found or found[name].status != "correct"
            ]
            if not problems:
                answers = {name: found[name].answer for name in self._exercises}
                return replace(copy, seeds=[seed], answers=answers, remark="; ".join(failures))
            failures.append(f"seed {seed} was passed over ({problems[0]})")
        raise CenskitError(
            f"{self.name} fails even with its solutions filled in, so nothing was written: "
            f"{'; '.join(failures)}. Open it, choose Run All, and mend that cell."
        )

    def write(self, copies: Sequence[Copy], folder: Path) -> None:
        (folder / STUDENTS).mkdir(parents=True)
        for file in self._files:
            copy_file(file, folder / STUDENTS)
            copy_file(file, folder)
        nbformat.write(parts.without_outputs(self._lesson), folder / LECTURERS_COPY)
        for copy in copies:
            with (folder / STUDENTS / copy.file).open("x", encoding="utf-8") as target:
                nbformat.write(self._notebook(copy), target)
        rows = [
            [c.student.name, c.student.identifier, str(c.seed), c.file, *c.answers.values()]
            for c in copies
        ]
        write_csv(folder / KEY, ["student", "id", "seed", "file", *self._exercises], rows)

    def _notebook(self, copy: Copy) -> nbformat.NotebookNode:
        notebook = parts.without_solutions(parts.with_seed(self._lesson, copy.seed))
        notebook.metadata[parts.LABEL] = {
            "student": copy.student.name,
            "id": copy.student.identifier,
            "seed": copy.seed,
            "exercises": self._exercises,
        }
        # A raw cell, so that no name can be read as Markdown, HTML or mathematics.
        label = nbformat.v4.new_raw_cell(
            f"Assigned to {copy.student.name}\n"
            f"Your seed is {copy.seed}. If you try others, put it back before you hand this in.\n"
            "This copy has the hints, but not the worked solutions.",
            id="assigned-to",
        )
        if notebook.nbformat_minor < 5:  # cells had no ids then
            del label["id"]
        notebook.cells.insert(0, label)
        return notebook
