"""The keywords of `read` as flags, for the commands that take a file."""

from __future__ import annotations

import argparse
import os
import re
import shlex
import sys
import warnings
from ast import literal_eval
from functools import partial
from typing import Any

import censkit as ck
from censkit import arguments, datasets
from censkit.display import printable
from censkit.errors import CenskitError
from censkit.files.request import MEANINGS
from censkit.samples.sample import Sample

_FLAGS = {role: ("COLUMN", meaning) for role, meaning in MEANINGS.items()} | {
    "time": ("COLUMN", "the times, or all; given twice, the start and the end"),
    "removals": ("COLUMN", f"{MEANINGS['removals']}, or a scheme like '(0*7, 3)'"),
    "failed": ("CODE", "the status that means a failure; A,B for several; filled or blank"),
    "inspections": ("YES|NO", "whether the times are inspections that found earlier failures"),
    "where": ("COLUMN=VALUE", "the rows to keep; can be repeated"),
    "ignore": ("COLUMN", "a column, or a line such as 'row 1', that does not matter"),
    "closing_date": ("DATE", "when units with no end date were last seen, or a column"),
    "date_order": ("ORDER", "dmy, mdy or ymd"),
    "log_base": ("BASE", "e, 10 or 2 if the column holds logarithms, or none"),
    "decimal": ("MARK", "the decimal mark: . or ,"),
    "separator": ("MARK", "between cells: , ; | tab or space"),
    "encoding": ("ENCODING", "of a text file, such as cp1251"),
    "sheet": ("SHEET", "of a workbook: a name, or a number from 1"),
    "skip_rows": ("3,7", "rows to leave out"),
    "unit": ("UNIT", "of the times, for display"),
    "name": ("NAME", "of the sample, for display"),
}
_REPEATED = ("time", "where", "ignore")
_LABELS = ("unit", "name")
_SEPARATOR_NAMES = {"tab": "\t", "space": " "}
_WHERE = re.compile(r"(?<=are pooled; )where=(\{.*\})(?= reads one\.$)")


def add_flags(
    parser: argparse.ArgumentParser, hidden: bool = False, where: str = "--where"
) -> None:
    about = None if hidden else "A COLUMN is a name, a number from 1, or none."
    group = parser.add_argument_group("reading a file", about)
    flags = {keyword: "--" + keyword.replace("_", "-") for keyword in _FLAGS} | {"where": where}
    for keyword, (metavar, meaning) in _FLAGS.items():
        group.add_argument(
            flags[keyword],
            dest=f"read_{keyword}",
            action="append" if keyword in _REPEATED else "store",
            metavar=metavar,
            help=argparse.SUPPRESS if hidden else meaning,
        )
    parser.set_defaults(read_flags=flags)


def read_sample(args: argparse.Namespace) -> tuple[Sample, list[str]]:
    """The sample in `args.source`, and its warnings with their keywords spelt as flags."""
    keywords = {keyword: _value(keyword, text) for keyword, text in given(args).items()}
    if args.source in datasets.names() and not os.path.isfile(args.source):
        if unused := sorted(keywords.keys() - _LABELS):
            flag = args.read_flags[unused[0]]
            raise CenskitError(f"{flag} is for files, and {args.source} is a data set.")
        return datasets.load(args.source).replace(**keywords), []
    spell = partial(_spell, args.read_flags)
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ck.ReadWarning)
            sample = ck.read(sys.stdin.buffer if args.source == "-" else args.source, **keywords)
    except ck.ReadError as error:
        message = error.explain(spell)
        if message.startswith("There is no file") and re.fullmatch(r"[\w-]+", args.source):
            message += f" The data sets are: {', '.join(datasets.names())}."
        raise CenskitError(message) from None
    notes = [_WHERE.sub(lambda m: spell("where", literal_eval(m[1])), n) for n in sample.notes]
    notes = [note.replace("inspections=True", spell("inspections", True)) for note in notes]
    doubts = [each.message for each in caught if isinstance(each.message, ck.ReadWarning)]
    return sample.replace(notes=notes), [f"WARNING: {doubt.explain(spell)}" for doubt in doubts]


def given(args: argparse.Namespace) -> dict[str, Any]:
    """The text of each flag that was given, by its keyword."""
    texts = {keyword: getattr(args, f"read_{keyword}") for keyword in _FLAGS}
    return {keyword: text for keyword, text in texts.items() if text is not None}


def _value(keyword: str, text: Any) -> Any:
    """A flag's text, or its texts if it can be repeated, as the value of `read`'s keyword."""
    if keyword == "where":
        return _rows_to_keep(text)
    if keyword == "inspections":
        return arguments.one_of("answer for --inspections", text.lower(), ("yes", "no")) == "yes"
    if keyword == "ignore":
        return text
    if keyword == "time":
        if len(text) > 1:
            return tuple(text)
        text = text[0]
    if keyword in (*MEANINGS, "log_base") and text.lower() == "none":
        return False
    if keyword == "failed" and "," in text:
        return [code for code in text.split(",") if code]
    if keyword == "skip_rows":
        if not re.fullmatch(r"\d{1,9}(, ?\d{1,9})*", text):
            raise CenskitError(f"--skip-rows takes row numbers, such as 3,7, not {text!r}.")
        return [int(row) for row in text.split(",")]
    return _SEPARATOR_NAMES.get(text, text) if keyword == "separator" else text


def _rows_to_keep(items: list[str]) -> dict[str, list[str]]:
    kept: dict[str, list[str]] = {}
    for item in items:
        # An equals sign in brackets, as in "arm (1=drug)", belongs to the name.
        match = re.fullmatch(r"((?:\([^()]*\)|[^=])++)=(.*)", item)
        if not match:
            raise CenskitError(
                f"Rows are chosen by a column and a value, as in lot=A, not {item!r}."
            )
        kept.setdefault(match[1], []).append(match[2])
    return kept


def _spell(flags: dict[str, str], keyword: str, value: Any) -> str:
    """The flags that `_value` turns back into this keyword and value."""
    if isinstance(value, dict):
        groups = ((column, v if isinstance(v, list) else [v]) for column, v in value.items())
        value = [f"{column}={each}" for column, values in groups for each in values]
    if keyword in _REPEATED and isinstance(value, list | tuple):
        return " ".join(_spell(flags, keyword, each) for each in value)
    if keyword == "inspections":
        value = "yes" if value else "no"
    if value is None:
        return f"no {flags[keyword]}"
    if isinstance(value, list):
        value = ",".join(map(str, value)) + "," * (keyword == "failed" and len(value) == 1)
    names = {mark: name for name, mark in _SEPARATOR_NAMES.items()}
    text = "none" if value is False else printable(names.get(value, str(value)))
    quoted = f"'{text}'" if text in (".", ",") else shlex.quote(text)
    return f"{flags[keyword]}{'=' if text.startswith('-') else ' '}{quoted}"
