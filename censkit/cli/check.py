"""censkit check: run returned notebooks and tabulate their checks."""

from __future__ import annotations

import argparse
import glob
import sys
from pathlib import Path

from censkit.cli.batches import add_running_options, count, run_each
from censkit.errors import CenskitError

WARNING = (
    "This runs the students' code on this computer, with your permissions and no sandbox. "
    "Use an account or a machine that holds nothing private."
)
_NO_KEY = (
    "Without --key, each notebook supplies its own seed and checks, which a student can edit. "
    "For marks that count, add --key answer_key.csv."
)


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "check",
        help="run returned notebooks (the students' code) and tabulate the results",
        description=f"Run returned notebooks and tabulate their checks. {WARNING}",
    )
    parser.add_argument("notebooks", nargs="+", metavar="NOTEBOOK", help="notebooks, or folders")
    parser.add_argument(
        "--key",
        type=Path,
        metavar="answer_key.csv",
        help="take seeds, exercises and checks from the assignment, and only answers from students",
    )
    parser.add_argument("--encoding", help="the key's encoding, if a spreadsheet has changed it")
    parser.add_argument("--out", type=Path, metavar="FILE.csv", help="also save the table")
    parser.add_argument(
        "--gradebook", type=Path, metavar="FILE.csv", help="save each student's id and points"
    )
    parser.add_argument(
        "--memory",
        type=count,
        default=2000,
        metavar="MB",
        help="memory limit for each notebook, on Linux (%(default)s)",
    )
    add_running_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from censkit.classroom.answer_key import read_key
    from censkit.classroom.assigning import LECTURERS_COPY
    from censkit.classroom.marking import Marker
    from censkit.classroom.marks import gradebook, results_table, with_whole_class
    from censkit.classroom.tables import aligned, write_csv

    found = dict.fromkeys(path for name in args.notebooks for path in _notebooks(name))
    paths = [path for path in found if path.name != LECTURERS_COPY]
    key = args.key and read_key(args.key, args.encoding)
    if args.out and args.out == args.gradebook:
        raise CenskitError("--out and --gradebook are different tables. Give each its own name.")
    _prepare("--out", args.out)
    _prepare("--gradebook", args.gradebook)
    print(WARNING, file=sys.stderr, flush=True)
    if not key:
        print(_NO_KEY, file=sys.stderr, flush=True)
    marked = run_each(Marker(args.timeout, args.memory, key).mark, paths, args.jobs)
    results = with_whole_class(marked, key)
    print(aligned(*results_table(results, details=False)))
    if absent := [result.student for result in results if result.path is None]:
        print(f"\nNothing was handed in by: {'; '.join(absent)}.")
    if args.out:
        write_csv(args.out, *results_table(results, details=True))
        print(f"\nSaved in {args.out}, with each answer and what its check said.")
    if args.gradebook:
        write_csv(args.gradebook, *gradebook(results))
        print(f"\nThe points are in {args.gradebook}.")
        if any(result.student and not result.identifier for result in results):
            print("Where the roster gave no id, the name stands in its place.")
        if unowned := [str(result.path) for result in results if not result.student]:
            print(f"These name no student, and are not in it: {', '.join(unowned)}.")
    return 0 if all(result.ran for result in results) else 1


def _prepare(option: str, path: Path | None) -> None:
    if path is None:
        return
    if path.suffix.lower() != ".csv":
        raise CenskitError(f"The table is saved as CSV. Use {option} {path.stem}.csv.")
    if path.exists():
        raise CenskitError(f"{path} is already there. Give {option} a new name.")
    path.parent.mkdir(parents=True, exist_ok=True)


def _notebooks(name: str) -> list[Path]:
    path = Path(name)
    if path.is_dir():
        found = [
            file
            for file in path.rglob("*.ipynb")
            # Skip Jupyter's checkpoints and the twins that macOS adds to a zip file.
            if not any(part.startswith(".") for part in file.relative_to(path).parts)
        ]
        if not found:
            raise CenskitError(f"There is no .ipynb file in {path}.")
        return sorted(found)
    # Windows shells leave *.ipynb to the program.
    return [path] if path.exists() else sorted(map(Path, glob.glob(name))) or [path]
