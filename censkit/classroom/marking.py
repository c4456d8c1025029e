"""Running a returned notebook, and tabulating what its checks said."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from censkit.classroom import notebook as parts
from censkit.classroom.assigning import METADATA_KEY
from censkit.classroom.running import data_files, run_notebook, verdicts
from censkit.classroom.verdict import Verdict
from censkit.errors import CenskitError

_PROBLEMS_SHOWN = 2


@dataclass(frozen=True)
class Result:
    path: Path
    student: str = ""
    identifier: str = ""
    seed: int | None = None
    exercises: Mapping[str, Verdict | None] = field(default_factory=dict)
    """None for a check that never ran: it was deleted, not reached, or its answer has an error."""
    notes: Sequence[str] = ()
    ran: bool = True


def mark(path: Path, seconds: float) -> Result:
    try:
        return _mark(path, seconds)
    except CenskitError as error:
        return Result(path, notes=[str(error)], ran=False)
    except Exception as error:  # whatever one notebook does, the rest are still marked
        return Result(path, notes=[f"could not be run: {error!r}"[:200]], ran=False)


def _mark(path: Path, seconds: float) -> Result:
    notebook = parts.read_notebook(path)
    assigned = notebook.metadata.get(METADATA_KEY, {})
    seed, notes = parts.seed_of(notebook), []
    if "seed" in assigned and seed != assigned["seed"]:
        notes.append(f"the seed was changed from {assigned['seed']}")

    run = run_notebook(notebook, seconds, data_files(path, notebook))
    found = verdicts(run.notebook)
    names = assigned.get("exercises") or [*parts.exercise_cells(notebook, "check"), *found]
    if not names:
        notes.append("no exercises found")
    problems = run.problems
    notes += problems[:_PROBLEMS_SHOWN]
    if len(problems) > _PROBLEMS_SHOWN:
        notes.append(f"and {len(problems) - _PROBLEMS_SHOWN} more")
    exercises = {str(name): found.get(name) for name in names}
    student, identifier = str(assigned.get("student", "")), str(assigned.get("id", ""))
    return Result(path, student, identifier, seed, exercises, notes)


def results_table(results: Sequence[Result], details: bool) -> tuple[list[str], list[list[str]]]:
    """A row for each notebook. `details` adds each answer and its check's message."""
    names = list(dict.fromkeys(name for result in results for name in result.exercises))
    header = ["student", "id", "file", "seed", "correct", "out of", *names, "note"]
    if details:
        header += [f"{name} {what}" for name in names for what in ("answer", "feedback")]
    distinct = len({result.path.name for result in results}) == len(results)
    rows = []
    for result in results:
        statuses = {k: v.status if v else "not run" for k, v in result.exercises.items()}
        row = [
            result.student,
            result.identifier,
            result.path.name if distinct else str(result.path),
            "" if result.seed is None else str(result.seed),
            str(list(statuses.values()).count("correct")) if result.ran else "",
            str(len(statuses)) if result.ran else "",
            *(statuses.get(name, "") for name in names),
            "; ".join(result.notes),
        ]
        if details:
            for verdict in map(result.exercises.get, names):
                row += [verdict.answer, verdict.message] if verdict else ["", ""]
        rows.append(row)
    return header, rows
