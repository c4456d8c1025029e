"""Running a returned notebook, and finding what each exercise's check said."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_notebook

from censkit.classroom import confining
from censkit.classroom import notebook as parts
from censkit.classroom import statements as code
from censkit.classroom.answer_key import Key
from censkit.classroom.marks import Result, result_for
from censkit.classroom.merging import EXAMINER, code_cells, merged_cells
from censkit.classroom.running import PLACE, Run, data_files, run_notebook
from censkit.classroom.verdict import Verdict
from censkit.errors import CenskitError

_PROBLEMS_SHOWN = 2
_BEST_FIRST = ("correct", "borrowed", "wrong", "unchecked", "unanswered")
Record = tuple[str, int, Verdict]  # an exercise, the cell's execution count, and what was said


@dataclass(frozen=True)
class Marker:
    seconds: float
    megabytes: int
    key: Key | None = None

    def mark(self, path: Path) -> Result:
        try:
            return self._mark(path)
        except Exception as error:  # whatever one notebook does, the rest are still marked
            told = isinstance(error, CenskitError)
            note = str(error) if told else f"could not be run: {error!r}"[:200]
            entry = self.key.owner(path, None)[0] if self.key else None
            return replace(result_for(entry, path), notes=[note], ran=False)

    def _mark(self, path: Path) -> Result:
        returned = parts.read_notebook(path)
        label, files = parts.label(returned), data_files(path, returned)
        names = label.get("exercises") or list(parts.exercise_cells(returned, "check"))
        if self.key is None:
            student, identifier = str(label.get("student", "")), str(label.get("id", ""))
            result = Result(path, student, identifier, parts.seed_of(returned))
            notes, source = list(_seed_notes(returned, label.get("seed"))), None
        else:
            entry, notes = self.key.owner(path, returned)
            if entry is None:
                raise CenskitError("it is nobody's in the key; give it the name that it had there")
            result, source = result_for(entry, path), self.key.lesson(entry, path)
            notes += _seed_notes(returned, entry.seed)
            names = self.key.exercises
            if source is None:
                notes.append("no lecturer's copy is beside the key, so its own checks were used")
                returned = parts.with_seed(returned, entry.seed)
            else:
                lesson = parts.with_seed(parts.read_notebook(source), entry.seed)
                names = list(parts.exercise_cells(lesson, "check"))
                files += data_files(source, lesson)  # copied last, so the lecturer's win

        cells = merged_cells(lesson, returned) if source else code_cells(returned)
        run, records = self._examine(cells, files, watch=source is None)
        names = [str(name) for name in names] or list(dict.fromkeys(r[0] for r in records))
        exercises = {name: _verdict(name, run.notebook, records) for name in names}
        notes += _exercise_notes(exercises, returned)
        notes += run.problems[:_PROBLEMS_SHOWN]
        if len(run.problems) > _PROBLEMS_SHOWN:
            notes.append(f"and {len(run.problems) - _PROBLEMS_SHOWN} more")
        return replace(result, exercises=exercises, notes=notes)

    def _examine(
        self, cells: list[NotebookNode], files: list[Path], watch: bool
    ) -> tuple[Run, list[Record]]:
        with tempfile.TemporaryDirectory(prefix="censkit-", ignore_cleanup_errors=True) as folder:
            record = Path(folder, "verdicts")
            record.touch()
            opening = (
                f"from censkit.classroom.examiner import Examiner as {EXAMINER}\n"
                f"{EXAMINER} = {EXAMINER}(get_ipython(), {str(record)!r})\n"
            ) + watch * f"{EXAMINER}.watch()"
            book = new_notebook(cells=[new_code_cell(opening, metadata={PLACE: "marking"}), *cells])
            run = run_notebook(book, self.seconds, files, {confining.MEMORY: str(self.megabytes)})
            with record.open(encoding="utf-8") as file:
                lines = [line for line in file.readlines(5_000_000) if line.endswith("\n")]
        return run, [(name, count, Verdict(**said)) for name, count, said in map(json.loads, lines)]


def _verdict(name: str, executed: NotebookNode, records: Sequence[Record]) -> Verdict | None:
    """The exercise's own check cell decides, whatever was tried elsewhere."""
    own = [c.execution_count for c in executed.cells if f"check:{name}" in parts.tags(c)][:1]
    said = [(count, verdict) for each, count, verdict in records if each == name]
    found = [verdict for count, verdict in said if count in own] or [v for _, v in said]
    verdict = min(found, key=lambda each: _BEST_FIRST.index(each.status), default=None)
    answers = (cell for cell in executed.cells if f"answer:{name}" in parts.tags(cell))
    failed = any(output.output_type == "error" for cell in answers for output in cell.outputs)
    return None if verdict and verdict.status == "unanswered" and failed else verdict


def _seed_notes(notebook: NotebookNode, assigned: object) -> Iterator[str]:
    if assigned is None:
        return
    if parts.seed_of(notebook) not in (assigned, None):
        yield f"the seed was changed from {assigned}"
    for cell in code_cells(notebook):
        setting = sum("seed" in code.sets(statement) for statement in code.parsed(cell.source))
        if setting > ("parameters" in parts.tags(cell)):
            yield f"{cell.metadata[PLACE]} sets another seed"


def _exercise_notes(exercises: Mapping[str, Verdict | None], book: NotebookNode) -> Iterator[str]:
    if not exercises:
        yield "no exercises found"
    statements = [s for cell in code_cells(book) for s in code.parsed(cell.source)]
    for name, verdict in exercises.items():
        if verdict and verdict.status == "borrowed":
            yield f"{name} calls what it should rebuild"
        elif len(code.check_calls(statements, name)) > 1 and (
            verdict is None or verdict.status != "correct"
        ):
            yield f"{name} was also tried outside its answer cell, which is not marked"
