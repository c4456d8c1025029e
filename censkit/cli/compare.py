"""censkit compare: the estimators side by side on a data set or a file."""

from __future__ import annotations

import argparse
import re
import shutil
import textwrap
from typing import Any

import censkit as ck
from censkit import arguments, datasets
from censkit.cli import reading
from censkit.display import Card, footnotes, printable, show
from censkit.errors import CenskitError
from censkit.intervals.choice import KINDS
from censkit.models import MODELS
from censkit.models.model import Model
from censkit.samples.listing import headline
from censkit.samples.sample import Sample

_EXAMPLES = """examples:
  censkit compare fluid_progressive --model lomax --fix shape=2
  censkit compare my_test.csv --model weibull --failed 1
  censkit compare devices_p02 --model exponential --change-time 911"""


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "compare",
        help="fit a data set or a file with every estimator",
        description="Say how the sample was read, and print each estimator's result.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "source",
        metavar="DATASET_OR_FILE",
        help=f"a CSV, text or .xlsx file; - for standard input; or {', '.join(datasets.names())}",
    )
    add = parser.add_argument_group("model").add_argument
    add("--model", default="lomax", help=f"{', '.join(MODELS)} (default: %(default)s)")
    add("--fix", action="append", default=[], metavar="NAME=VALUE", help="a known parameter")
    add("--change-time", type=float, metavar="TIME", help="step stress: when the stress rose")
    add("--outliers", type=int, metavar="K", help="how many, with --model pareto-outliers")

    add = parser.add_argument_group("estimators").add_argument
    add(
        "--methods",
        metavar="A,B",
        help="some of mle,aml,em,mps,bayes,lindley (default: all of those), tierney-kadane, mcmc",
    )
    add("--level", type=float, default=0.95, help="of the intervals (default: %(default)s)")
    add("--interval", help=f"{', '.join(KINDS)} (default: one that holds its level)")

    reading.add_flags(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    model = _model(args)
    if not 0 < args.level < 1:
        raise CenskitError(f"--level must lie between 0 and 1, as in 0.95, not {args.level:g}.")
    options = {"level": args.level, "interval": args.interval}
    if args.methods is not None:
        options["methods"] = [name.strip() for name in args.methods.lower().split(",")]
    sample, doubts = reading.read_sample(args)
    try:
        table = ck.compare(sample, model, **options)
    except CenskitError as error:
        raise CenskitError(" ".join([_in_flags(_without(sample, str(error))), *doubts])) from None
    _print(_describe(sample))
    _print(["", f"Model: {model!r}", ""])
    notes = [_without(sample, note) for note in table["note"]]
    marks, figures = footnotes(notes), table.drop(columns=["interval", "note"]).to_numpy()
    rows = [[*row, marks.get(note, "")] for row, note in zip(figures, notes, strict=True)]
    header = ["method", "parameter", "estimate", "std error", "low", "high", "note"]
    print("\n".join(line.rstrip() for line in Card("", header, rows).table_lines()))
    _print(["", *_intervals(table), *(f"{marks[note]} {_in_flags(note)}" for note in marks)])
    _print([line for doubt in doubts for line in ("", doubt)])  # last, where the eye ends up
    if table["estimate"].isna().all():
        raise CenskitError("No method has an estimate for this sample; the notes say why.")
    return 0


def _model(args: argparse.Namespace) -> Model:
    model = MODELS[args.model.lower().replace("_", "-")]()
    if model.has_outliers:
        if args.outliers is None:
            raise CenskitError("Say how many of the units are outliers, as in --outliers 2.")
        model = model.replace(outliers=args.outliers)
    elif args.outliers is not None:
        raise CenskitError("--outliers goes with --model pareto-outliers.")
    if args.change_time is not None:
        model = ck.StepStress(model, arguments.positive("--change-time", args.change_time))
    fixed: dict[str, float] = {}
    for item in args.fix:
        name, _, value = (part.strip() for part in item.partition("="))
        try:
            number = float(value)
        except ValueError:
            raise CenskitError(
                f"--fix takes one name and a number, as in --fix shape=2, not {item!r}."
            ) from None
        if name == "acceleration" and args.change_time is None:
            raise CenskitError("--fix acceleration needs --change-time, when the stress rose.")
        if arguments.one_of("parameter for --fix", name, model.parameters) in fixed:
            raise CenskitError(f"--fix gives {name} twice. Keep one.")
        fixed[name] = number
    if len(fixed) == len(model.parameters):
        raise CenskitError("--fix leaves no parameter to estimate. Leave one out.")
    return model.replace(**fixed)


def _in_flags(message: str) -> str:
    """The library's advice, which is written for Python, in this command's terms."""
    for name, model in MODELS.items():
        message = re.sub(rf"(?<![\w(])(ck\.)?{model.__name__}\(\)", f"--model {name}", message)
    message = re.sub(r"\bmethod=['\"](mle|aml|em|mps|mcmc)['\"]", r"--methods \1", message)
    message = re.sub(r"\bmethod=['\"]exact['\"]", "--methods bayes", message)
    message = re.sub(r"\bmethod=['\"](\w+)['\"]", r"--interval \1", message)
    return message.replace("fit --model", "use --model")


def _describe(sample: Sample) -> list[str]:
    bounds = [*sample.times[:1], *sample.times[-1:], *sample.intervals[:, :2].ravel()]
    first, last = show(float(min(bounds))), show(float(max(bounds)))
    span = f"Failures from {first} to {last} {sample.unit}".rstrip() + "."
    remarks = filter(None, (sample.description, sample.citation, *sample.notes))
    return [headline(sample), span, *remarks]


def _without(sample: Sample, note: str) -> str:
    """A note without the sample's warnings, which are shown once and apart."""
    for warning in sample.warnings:
        note = note.replace(warning, "")
    return " ".join(note.split())


def _intervals(table: Any) -> list[str]:
    said = []
    for kind, rows in table[table["interval"] != ""].groupby("interval", sort=False):
        names = rows["parameter"].unique()
        some = f" ({', '.join(names)})" * (len(names) < table["parameter"].nunique())
        said.append(f"{kind} for {', '.join(rows['method'].unique())}{some}")
    kinds = "; ".join(said)
    return [f"Intervals: {kinds}."] if kinds else []


def _print(paragraphs: list[str]) -> None:
    width = min(max(shutil.get_terminal_size().columns, 40), 100)
    for paragraph in paragraphs:
        text = printable(paragraph)
        print(textwrap.fill(text, width, subsequent_indent="    ", break_on_hyphens=False))
