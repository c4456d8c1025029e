"""Each student's result, and the tables that a lecturer takes away."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from censkit.classroom.answer_key import Entry, Key
from censkit.classroom.verdict import Verdict


@dataclass(frozen=True)
class Result:
    path: Path | None
    """None for a student who handed nothing in."""
    student: str = ""
    identifier: str = ""
    seed: int | None = None
    exercises: Mapping[str, Verdict | None] = field(default_factory=dict)
    """None for a check that never ran: it was deleted, not reached, or its answer has an error."""
    notes: Sequence[str] = ()
    ran: bool = True

    @property
    def points(self) -> int:
        return sum(v is not None and v.status == "correct" for v in self.exercises.values())


def result_for(entry: Entry | None, path: Path | None) -> Result:
    return Result(path, entry.student, entry.identifier, entry.seed) if entry else Result(path)


def with_whole_class(results: Sequence[Result], key: Key | None) -> list[Result]:
    """Notes who handed in twice, and adds those in the key who handed in nothing."""
    handed = Counter(map(_whose, results))
    twice = "this student handed in more than one notebook"
    noted = [
        replace(r, notes=[*r.notes, twice]) if r.student and handed[_whose(r)] > 1 else r
        for r in results
    ]
    blank = dict.fromkeys(
        next((r.exercises for r in results if r.ran), key.exercises if key else ())
    )
    absent = (result_for(entry, None) for entry in (key.entries if key else ()))
    nothing = ["nothing was handed in"]
    return noted + [
        replace(r, exercises=blank, notes=nothing) for r in absent if not handed[_whose(r)]
    ]


def _whose(result: Result) -> tuple[object, ...]:
    return (result.identifier, result.student, None if result.identifier else result.seed)


def gradebook(results: Sequence[Result]) -> tuple[list[str], list[list[str]]]:
    """A row for each student, with their best notebook. One that could not be run has no points."""
    best: dict[tuple[object, ...], Result] = {}
    for result in sorted(results, key=lambda result: (result.ran, result.points)):
        if result.student:
            best[_whose(result)] = result
    rows = [
        [r.identifier or r.student, r.student, str(r.points) if r.ran else ""]
        for r in best.values()
    ]
    return ["id", "student", "points"], sorted(rows)


def results_table(results: Sequence[Result], details: bool) -> tuple[list[str], list[list[str]]]:
    """A row for each notebook. `details` adds each answer and its check's message."""
    names = list(dict.fromkeys(name for result in results for name in result.exercises))
    header = ["student", "id", "file", "seed", "correct", "out of", *names, "note"]
    if details:
        header += [f"{name} {what}" for name in names for what in ("answer", "feedback")]
    paths = [result.path for result in results if result.path]
    distinct = len({path.name for path in paths}) == len(paths)
    rows = []
    for result in results:
        statuses = {k: v.status if v else "not run" for k, v in result.exercises.items()}
        row = [
            result.student,
            result.identifier,
            "" if not result.path else result.path.name if distinct else str(result.path),
            "" if result.seed is None else str(result.seed),
            str(result.points) if result.ran else "",
            str(len(statuses)) if result.ran else "",
            *(statuses.get(name, "") if result.path else "" for name in names),
            "; ".join(result.notes),
        ]
        if details:
            for verdict in map(result.exercises.get, names):
                row += [verdict.answer, verdict.message] if verdict else ["", ""]
        rows.append(row)
    return header, rows
