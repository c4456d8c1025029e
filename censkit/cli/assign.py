"""censkit assign: a notebook for each student, and an answer key."""

from __future__ import annotations

import argparse
from pathlib import Path

from censkit.cli.batches import add_running_options, run_each
from censkit.errors import CenskitError


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "assign",
        help="write each student a notebook, and an answer key",
        description="Write each student a notebook with their own seed and no solutions. "
        "The answer key comes from running the solutions once with each student's seed.",
    )
    parser.add_argument("lesson", help="a lesson's number or name, or a notebook's path")
    parser.add_argument("roster", type=Path, help="text, CSV or xlsx, with a student on each row")
    parser.add_argument("--out", type=Path, metavar="FOLDER", help="(assignment_LESSON)")
    parser.add_argument(
        "--column",
        action="append",
        metavar="HEADING",
        help="the roster's column of names; repeat it to join columns",
    )
    parser.add_argument("--encoding", help="the roster's encoding, such as cp1252")
    parser.add_argument("--seed", type=int, default=0, help="change it to deal other seeds (0)")
    add_running_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from censkit.classroom.assigning import KEY, STUDENTS, Assignment
    from censkit.classroom.course import find_lesson
    from censkit.classroom.roster import read_roster
    from censkit.classroom.tables import aligned

    assignment = Assignment(find_lesson(args.lesson), args.seed)
    roster = read_roster(args.roster, args.column, args.encoding)
    folder = args.out or Path(f"assignment_{assignment.name}")
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise CenskitError(
            f"{folder} is already there, and may hold students' work. "
            "Choose a new folder with --out."
        )
    folder.mkdir(parents=True, exist_ok=True)
    print(*roster.notes, f"Students: {len(roster.students)}.", sep="\n", flush=True)
    dealt = assignment.deal(roster.students)
    copies = run_each(lambda copy: assignment.solve(copy, args.timeout), dealt, args.jobs)
    assignment.write(copies, folder)
    rows = [[c.student.name, c.student.identifier, str(c.seed), c.file, c.remark] for c in copies]
    print(aligned(["student", "id", "seed", "file", "note"], rows))
    print(f"\nHand out the notebooks in {folder / STUDENTS}, and keep the rest of {folder}.")
    print(f"To mark them: censkit check RETURNED --key {folder / KEY}")
    return 0
