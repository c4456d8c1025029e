"""censkit's own CSV: a row per event, with the sample's labels in extra columns of the first."""

from __future__ import annotations

import csv
import io
import os
import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from censkit import arguments
from censkit.errors import CenskitError
from censkit.files import words
from censkit.files.problems import ReadError, quote
from censkit.files.schemes import parse_scheme
from censkit.files.table import Table
from censkit.limits import MAX_SAVED_TEXT
from censkit.samples.listing import events
from censkit.samples.removals import (
    BinomialRemovals,
    FixedRemovals,
    RemovalRule,
    UniformRemovals,
    format_scheme,
)
from censkit.samples.sample import Sample, require_sample
from censkit.stopping import Adaptive, Hybrid, Stopping

FORMATS = ("1", "2")  # a sample is written in the first that can hold it
VERSION_COLUMN = "censkit_format"
_TEXTS = ("name", "unit", "description", "citation")
_PLAN = ("stopping", "planned_failures", "group_size", "inspected")
_LATER = {*_PLAN, "after", "entered"}  # the columns that format 2 adds
COLUMNS = (VERSION_COLUMN, "rule", "warnings", *_TEXTS, *_PLAN)
ROLES = {"time": "time", "failures": "failed", "removals": "withdrawn"}
ROLES |= {"lower": "after", "entered": "entered"}
# Where a spreadsheet splits on semicolons, what follows one starts a cell.
_ESCAPED = re.compile(r"[^\x20-\x7e]|\\|;(?=[\s\"']*[=+\-@])|^ | \Z")
_ESCAPE = re.compile(r"\\(\\|n|u[0-9a-f]{4}|U000[0-9a-f]{5}|U0010[0-9a-f]{4})")


def to_csv(sample: Sample) -> str:
    """The text that `save` writes, for a download button or the clipboard."""
    sample = require_sample(sample)
    columns, plan = events(sample), _plan_texts(sample)
    if sample.removed_outliers is not None:
        columns["removed_outliers"] = np.zeros_like(columns["failed"])
        columns["removed_outliers"][columns["failed"] > 0] = sample.removed_outliers
    rows = list(zip(*(column.tolist() for column in columns.values()), strict=True))
    labels = {VERSION_COLUMN: FORMATS[bool(plan or columns.keys() & {"after", "entered"})]}
    labels |= {field: _protect(getattr(sample, field)) for field in _TEXTS}
    labels |= {"rule": _rule_text(sample), **plan}
    if sample.warnings:
        labels["warnings"] = _protect("\n".join(sample.warnings))
    for field, text in labels.items():
        if len(text) > MAX_SAVED_TEXT:
            raise CenskitError(
                f"The sample's {field} is longer than the {MAX_SAVED_TEXT:,} characters that a "
                f"spreadsheet cell holds. Shorten it with sample.replace({field}=...)."
            )
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    writer.writerows([[*columns, *labels], [*rows[0], *labels.values()]])
    blanks = ("",) * len(labels)
    writer.writerows(event + blanks for event in rows[1:])
    return output.getvalue()


def save(sample: Sample, path: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
    """Write a CSV that `read` turns back into the same sample. Returns its path."""
    text = to_csv(sample)
    if not isinstance(path, str | os.PathLike):
        raise CenskitError("path must be a file name. For the text itself, use censkit.to_csv.")
    target = Path(os.path.expanduser(path))
    shown = quote(str(target), 200)
    if target.suffix.lower() in (".xlsx", ".xls", ".ods") or os.path.isdir(target):
        raise CenskitError(f"Samples are saved as CSV, and {shown} is not one. End it in .csv.")
    # Excel takes a file for UTF-8 only if it has a byte-order mark.
    data = text.encode("ascii" if text.isascii() else "utf-8-sig")
    try:
        if overwrite and target.exists():
            _replace(target.resolve(), data)
        else:
            _create(target, data)
    except FileExistsError:
        raise CenskitError(
            f"{shown} already exists and was left as it is. "
            "Choose another name, or give overwrite=True."
        ) from None
    except (OSError, ValueError) as error:
        raise CenskitError(
            f"{shown} cannot be written: {getattr(error, 'strerror', error)}. "
            "Check that its folder exists and that you may write there."
        ) from None
    return target


def _create(path: Path, data: bytes) -> None:
    file = path.open("xb")
    try:
        with file:
            file.write(data)
    except OSError:
        path.unlink()  # half a file would read as a smaller sample
        raise


def _replace(path: Path, data: bytes) -> None:
    """The old file stays whole until the new one is."""
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder, path.name)
        draft.write_bytes(data)
        shutil.copymode(path, draft)
        draft.replace(path)


def saved_columns(table: Table) -> dict[str, int]:
    """The columns by name if censkit wrote this table, and otherwise nothing."""
    columns = {words.key(name).replace(" ", "_"): i for i, name in enumerate(table.names)}
    if VERSION_COLUMN not in columns:
        return {}
    if (stated := version(table, columns)) not in FORMATS:
        raise ReadError(
            f"The file is in censkit's format {quote(stated)}, and this release reads formats "
            f"{' and '.join(FORMATS)}. Upgrade censkit."
        )
    if stated != FORMATS[0] and not columns.keys() & _LATER:
        raise ReadError(
            f"The file is in censkit's format {stated}, but has none of the columns that this "
            "format adds. If they were deleted, go back to the saved file. Upgrade censkit if a "
            "later release wrote it."
        )
    later = _LATER if stated == FORMATS[0] else set()  # the user's own, then
    return {name: position for name, position in columns.items() if name not in later}


def version(table: Table, columns: dict[str, int]) -> str:
    is_later = columns.keys() & _LATER  # in case its row was deleted
    return words.code(_first(table, columns[VERSION_COLUMN])) or FORMATS[bool(is_later)]


def saved_labels(table: Table, columns: dict[str, int], sample: Sample) -> dict[str, Any]:
    labels: dict[str, Any] = {
        field: _restore(_first(table, columns[field])) for field in _TEXTS if field in columns
    }
    if "rule" in columns:
        labels["rule"] = _parse_rule(_first(table, columns["rule"]), sample)
    plan = {name: _first(table, columns[name]) for name in _PLAN[:3] if name in columns}
    for name, text in plan.items():
        try:
            labels[name] = _parse_stopping(text) if name == "stopping" else int(words.code(text))
        except (ValueError, TypeError):
            form = "'hybrid 5.0 0' or 'adaptive 5.0'" if name == "stopping" else "a whole number"
            raise ReadError(f"Column {name!r} is {quote(text)}. Make it {form}.") from None
    return labels


def saved_warnings(table: Table, columns: dict[str, int]) -> list[str]:
    text = _restore(_first(table, columns["warnings"])) if "warnings" in columns else ""
    return [line for line in text.split("\n") if line]


def _first(table: Table, column: int) -> str:
    """Sorting the file in a spreadsheet moves the labels to another row."""
    return next(filter(None, table.cells(column)), "")


def _protect(text: str) -> str:
    """Text on one line that no spreadsheet takes for a formula, a number or a date."""

    def escape(match: re.Match[str]) -> str:
        char = match[0]
        if char in "\\\n":
            return "\\n" if char == "\n" else "\\\\"
        if char.isprintable() and not char.isascii():
            return char
        return f"\\u{ord(char):04x}" if ord(char) < 0x10000 else f"\\U{ord(char):08x}"

    text = _ESCAPED.sub(escape, text)
    plain = text[:1].isalpha() and text.lower() not in ("true", "false")
    return text if plain or not text else "'" + text


def _restore(cell: str) -> str:
    def unescape(match: re.Match[str]) -> str:
        return {"\\": "\\", "n": "\n"}.get(match[1]) or chr(int(match[1][1:], 16))

    return _ESCAPE.sub(unescape, cell.removeprefix("'"))


def _plan_texts(sample: Sample) -> dict[str, str]:
    texts = {"group_size": str(sample.group_size)} if sample.group_size > 1 else {}
    if rule := sample.stopping:
        numbers = (repr(value) for value in vars(rule).values() if value is not None)
        texts["stopping"] = " ".join([type(rule).__name__.lower(), *numbers])
        texts["planned_failures"] = str(sample.planned_failures)
    return texts | ({"inspected": "yes"} if len(sample.inspections) else {})


def _parse_stopping(text: str) -> Stopping:
    kind, time, *more = text.lower().split()
    if arguments.one_of("rule", kind, ("hybrid", "adaptive")) == "hybrid":
        return Hybrid(float(time), *map(int, more))
    return Adaptive(float(time), *map(float, more))


def _rule_text(sample: Sample) -> str:
    rule = sample.rule
    if rule is None:
        return ""
    if isinstance(rule, BinomialRemovals):
        return "binomial" if rule.p is None else f"binomial {rule.p!r}"
    if isinstance(rule, UniformRemovals):
        return "uniform"
    if not isinstance(rule, FixedRemovals):
        raise CenskitError(
            "Only a binomial, uniform or fixed removal rule can be saved. "
            "Save sample.replace(rule=None) instead."
        )
    scheme = list(rule.scheme)
    return "fixed" if scheme == sample.removals.tolist() else f"fixed {format_scheme(scheme)}"


def _parse_rule(text: str, sample: Sample) -> RemovalRule | None:
    kind, _, detail = text.lower().partition(" ")
    try:
        if kind == "binomial":
            return BinomialRemovals(float(detail) if detail else None)
        if kind == "fixed":
            return FixedRemovals(parse_scheme(detail) if detail else sample.removals.tolist())
    except ValueError:
        pass
    if text.lower() in ("", "uniform"):
        return UniformRemovals() if text else None
    raise ReadError(
        f"Column 'rule' is {quote(text)}. Make it 'binomial 0.4', 'uniform', 'fixed' or empty."
    )
