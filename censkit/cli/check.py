"""censkit check: run returned notebooks and tabulate their checks."""

from __future__ import annotations

import argparse
import glob
import sys
from pathlib import Path

from censkit.cli.batches import add_running_options, run_each
from censkit.errors import CenskitError

WARNING = (
    "This runs the students' code on this computer, with your permissions and no sandbox. "
    "Use an account or a machine that holds nothing private."
)


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "check",
        help="run returned notebooks (the students' code) and tabulate the results",
        description=f"Run returned notebooks and tabulate their checks. {WARNING}",
    )
    parser.add_argument("notebooks", nargs="+", metavar="NOTEBOOK", help="notebooks, or folders")
    parser.add_argument("--out", type=Path, metavar="FILE.csv", help="also save the table")
    add_running_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from censkit.classroom.marking import mark, results_table
    from censkit.classroom.tables import aligned, write_csv

    paths = list(dict.fromkeys(path for name in args.notebooks for path in _notebooks(name)))
    if args.out:
        if args.out.suffix.lower() != ".csv":
            raise CenskitError(f"The table is saved as CSV. Use --out {args.out.stem}.csv.")
        if args.out.exists():
            raise CenskitError(f"{args.out} is already there. Give --out a new name.")
        args.out.parent.mkdir(parents=True, exist_ok=True)
    print(WARNING, file=sys.stderr, flush=True)
    results = run_each(lambda path: mark(path, args.timeout), paths, args.jobs)
    print(aligned(*results_table(results, details=False)))
    if args.out:
        write_csv(args.out, *results_table(results, details=True))
        print(f"\nSaved in {args.out}, with each answer and what its check said.")
    return 0 if all(result.ran for result in results) else 1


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
