"""censkit replicate: a published paper's numbers beside their recomputation."""

from __future__ import annotations

import argparse
import os
import sys
from concurrent.futures import Executor
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

import censkit as ck
from censkit import arguments
from censkit.cli import reading
from censkit.errors import CenskitError
from censkit.replication import printed
from censkit.replication.run import PAPERS, load

_WHERE = "--sample-where"  # --where chooses among the paper's rows
_EXAMPLES = """examples:
  censkit replicate lomax --list
  censkit replicate lomax --part table-2 --where n=30 --replications 2000
  censkit replicate power-function --save results
  censkit replicate pareto-outliers --part table-6 --sample hiv.csv --failed 1"""


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "replicate",
        help="recompute a published paper and judge each printed number",
        description="Recompute a paper's tables, figures and examples at its own settings.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("paper", metavar="PAPER", help=", ".join(PAPERS))
    add("--list", action="store_true", help="name the paper's parts, and compute nothing")
    add("--part", action="append", help="only this part, such as table-2; can be repeated")
    add("--where", action="append", default=[], metavar="NAME=A,B", help="only rows such as n=30")
    add("--replications", type=int, metavar="COUNT", help="a design (default: the paper's own)")
    add("--seed", type=int, default=0, help="(default: %(default)s)")
    add("--jobs", type=int, default=1, metavar="COUNT", help="processes (default: %(default)s)")
    add("--details", action="store_true", help="print every comparison, however many there are")
    add("--save", type=Path, metavar="FOLDER", help="write table and figures; never overwrites")
    add = parser.add_argument_group(
        "an example whose data are not printed",
        "The flags of censkit compare for reading a file, such as --time and --failed, work here.\n"
        f"Its --where is {_WHERE}.",
    ).add_argument
    add("--sample", dest="source", metavar="FILE", help="a CSV, text or .xlsx file")
    reading.add_flags(parser, hidden=True, where=_WHERE)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    if args.list:
        parts = load(args.paper).parts
        print(printed.source(args.paper))
        for name, part in parts.items():
            print(f"  {name:<9} {part.title}{' (takes --sample)' * part.takes_sample}")
        return 0
    if args.seed < 0:
        raise CenskitError(f"--seed must be 0 or more, not {args.seed}.")
    if args.save:
        _require_writable(args.save)
    with _executor(args.jobs) as executor:
        result = ck.replicate(
            args.paper,
            args.part,
            where=_where(args.where),
            replications=args.replications,
            rng=args.seed,
            sample=_sample(args),
            executor=executor,
        )
    saved = args.save and result.save(args.save)  # first, as a pager may close before the end
    shown = result.report() if args.details else repr(result)
    print(shown)
    if saved:
        print(f"\nSaved in {saved}: {', '.join(sorted(os.listdir(saved)))}")
    elif shown != result.report():
        print("\n--details prints every comparison, and --save FOLDER writes table and figures.")
    return 0 if result.complete else 130


def _require_writable(folder: Path) -> None:
    """Found out now, and not after a long run."""
    folder = folder.expanduser().absolute()
    nearest = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise CenskitError(
            f"{str(nearest)!r} is not a folder that you may write in. Change --save."
        )


def _executor(jobs: int) -> AbstractContextManager[Executor | None]:
    if arguments.whole("--jobs", jobs, 1, 60) == 1:
        return nullcontext()
    from concurrent.futures import ProcessPoolExecutor

    return ProcessPoolExecutor(jobs)


def _where(items: list[str]) -> dict[str, list[Any]]:
    where: dict[str, list[Any]] = {}
    for item in items:
        name, _, values = (text.strip() for text in item.partition("="))
        if not values or "=" in values:
            raise CenskitError(f"Each --where takes one setting, as in n=30,50, not {item!r}.")
        where.setdefault(name, []).extend(
            printed.setting(text.strip()) for text in values.split(",")
        )
    return where


def _sample(args: argparse.Namespace) -> ck.Sample | None:
    if args.source is not None:
        sample, doubts = reading.read_sample(args)
        for doubt in doubts:
            print(doubt, file=sys.stderr)
        return sample
    if keywords := list(reading.given(args)):
        raise CenskitError(f"{args.read_flags[keywords[0]]} goes with --sample FILE.")
    return None
