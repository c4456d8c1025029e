"""censkit compare: the estimators side by side on a data set or a file."""

from __future__ import annotations

import argparse
import os
import re
import shlex
import shutil
import sys
import textwrap
from typing import Any

import censkit as ck
from censkit import arguments, datasets
from censkit.display import Card, show
from censkit.errors import CenskitError
from censkit.files.problems import ReadError
from censkit.files.roles import MEANINGS
from censkit.models import MODELS
from censkit.models.model import Model
from censkit.samples.sample import Sample

_SEPARATOR_NAMES = {"tab": "\t", "space": " "}
_HOW_TO_READ = (*MEANINGS, "failed", "decimal", "separator", "encoding", "sheet", "skip_rows")
_LABELS = ("unit", "name")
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
    add("--methods", metavar="A,B", help="some of mle,aml,em,mps,bayes,lindley (default: all)")
    add("--level", type=float, default=0.95, help="of the intervals (default: %(default)s)")
    add("--interval", default="log", help="log, wald, profile or bootstrap (default: %(default)s)")

    add = parser.add_argument_group(
        "reading a file", "A COLUMN is a name, a number from 1, or none."
    ).add_argument
    extras = {"time": ", or all", "removals": ", or a scheme like '(0*7, 3)'"}
    for role, meaning in MEANINGS.items():
        add(f"--{role}", metavar="COLUMN", help=meaning + extras.get(role, ""))
    add("--failed", metavar="CODE", help="the status that means a failure; A,B for several")
    add("--decimal", metavar="MARK", help="the decimal mark: . or ,")
    add("--separator", metavar="MARK", help="between cells: , ; | tab or space")
    add("--encoding", help="of a text file, such as cp1251")
    add("--sheet", help="of a workbook: a name, or a number from 1")
    add("--skip-rows", metavar="3,7", help="rows to leave out")
    add("--unit", help="of the times, for display")
    add("--name", help="of the sample, for display")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    model = _model(args)
    if not 0 < args.level < 1:
        raise CenskitError(f"--level must lie between 0 and 1, as in 0.95, not {args.level:g}.")
    options = {"level": args.level, "interval": args.interval}
    if args.methods is not None:
        options["methods"] = [name.strip() for name in args.methods.lower().split(",")]
    sample = _sample(args)
    try:
        table = ck.compare(sample, model, **options)
    except CenskitError as error:
        raise CenskitError(_in_flags(str(error))) from None
    _print(_describe(sample))
    _print(["", f"Model: {model!r}", ""])
    rows, notes = _rows(table)
    header = ["method", "parameter", "estimate", "std error", "low", "high", "note"]
    print("\n".join(line.rstrip() for line in Card("", header, rows).text().split("\n")[1:]))
    _print(["", *_intervals(table), *(f"[{i}] {_in_flags(n)}" for i, n in enumerate(notes, 1))])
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


def _sample(args: argparse.Namespace) -> Sample:
    given = {key: getattr(args, key) for key in (*_HOW_TO_READ, *_LABELS)}
    keywords = {key: _value(key, text) for key, text in given.items() if text is not None}
    if args.source in datasets.names() and not os.path.isfile(args.source):
        if unused := sorted(keywords.keys() - _LABELS):
            raise CenskitError(f"{_flag(unused[0])} is for files, and {args.source} is a data set.")
        return datasets.load(args.source).replace(**keywords)
    try:
        return ck.read(sys.stdin.buffer if args.source == "-" else args.source, **keywords)
    except ReadError as error:
        message = error.explain(_spell)
        if message.startswith("There is no file") and re.fullmatch(r"[\w-]+", args.source):
            message += f" The data sets are: {', '.join(datasets.names())}."
        raise CenskitError(message) from None


def _value(keyword: str, text: str) -> Any:
    """A flag's text as the value of `read`'s keyword."""
    if keyword in MEANINGS and text.lower() == "none":
        return False
    if keyword == "failed" and "," in text:
        return [code for code in text.split(",") if code]
    if keyword == "skip_rows":
        if not re.fullmatch(r"\d{1,9}(, ?\d{1,9})*", text):
            raise CenskitError(f"--skip-rows takes row numbers, such as 3,7, not {text!r}.")
        return [int(row) for row in text.split(",")]
    return _SEPARATOR_NAMES.get(text, text) if keyword == "separator" else text


def _spell(keyword: str, value: Any) -> str:
    """The flag that `_value` turns back into this keyword and value."""
    if isinstance(value, list):
        value = ",".join(map(str, value)) + "," * (keyword == "failed" and len(value) == 1)
    names = {mark: name for name, mark in _SEPARATOR_NAMES.items()}
    text = "none" if value is False else names.get(value, str(value))
    text = "".join(char if char.isprintable() else " " for char in text)
    quoted = f"'{text}'" if text in (".", ",") else shlex.quote(text)
    return f"{_flag(keyword)}{'=' if text.startswith('-') else ' '}{quoted}"


def _flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def _in_flags(message: str) -> str:
    """The library's advice, which is written for Python, in this command's terms."""
    for name, model in MODELS.items():
        message = re.sub(rf"(?<![\w(])(ck\.)?{model.__name__}\(\)", f"--model {name}", message)
    message = re.sub(r"\bmethod=['\"](mle|aml|em|mps)['\"]", r"--methods \1", message)
    message = re.sub(r"\bmethod=['\"]exact['\"]", "--methods bayes", message)
    message = re.sub(r"\bmethod=['\"](\w+)['\"]", r"--interval \1", message)
    return message.replace("fit --model", "use --model")


def _describe(sample: Sample) -> list[str]:
    first, last = (show(float(time)) for time in sample.times[[0, -1]])
    span = f"Failures from {first} to {last} {sample.unit}".rstrip() + "."
    card = sample._card()
    return [card.title, span, *card.remarks]


def _rows(table: Any) -> tuple[list[list[Any]], list[str]]:
    """The table's rows, with each distinct note replaced by its number."""
    notes = [note for note in dict.fromkeys(table["note"]) if note]
    rows = [
        [*row[:-2], f"[{notes.index(row[-1]) + 1}]" if row[-1] else ""]
        for row in table.itertuples(index=False)
    ]
    return rows, notes


def _intervals(table: Any) -> list[str]:
    groups = table[table["interval"] != ""].groupby("interval", sort=False)["method"].unique()
    kinds = "; ".join(f"{kind} for {', '.join(methods)}" for kind, methods in groups.items())
    return [f"Intervals: {kinds}."] if kinds else []


def _print(paragraphs: list[str]) -> None:
    width = min(max(shutil.get_terminal_size().columns, 40), 100)
    for paragraph in paragraphs:
        text = Card(paragraph).text()  # which takes out control characters
        print(textwrap.fill(text, width, subsequent_indent="    ", break_on_hyphens=False))
