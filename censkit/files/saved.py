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

from censkit.errors import CenskitError
from censkit.files import words
from censkit.files.problems import ReadError, quote
from censkit.files.schemes import format_scheme, parse_scheme
from censkit.files.table import Table
from censkit.limits import MAX_SAVED_TEXT
from censkit.samples.removals import BinomialRemovals, FixedRemovals, RemovalRule, UniformRemovals
from censkit.samples.sample import Sample, require_sample

FORMAT = 1
VERSION_COLUMN = "censkit_format"
_TEXTS = ("name", "unit", "description", "citation")
COLUMNS = (VERSION_COLUMN, "rule", "warnings", *_TEXTS)
# Where a spreadsheet splits on semicolons, what follows one starts a cell.
_ESCAPED = re.compile(r"[^\x20-\x7e]|\\|;(?=[\s\"']*[=+\-@])|^ | \Z")
_ESCAPE = re.compile(r"\\(\\|n|u[0-9a-f]{4}|U000[0-9a-f]{5}|U0010[0-9a-f]{4})")


def to_csv(sample: Sample) -> str:
    """The text that `save` writes, for a download button or the clipboard."""
    sample = require_sample(sample)
    outliers = sample.removed_outliers
    columns = [sample.times.tolist(), [1] * sample.m, sample.removals.tolist()]
    censored = [sample.censored_times.tolist(), [0] * len(sample.censored_times)]
    censored.append(sample.censored_counts.tolist())
    names = ["time", "failed", "withdrawn"]
    if outliers is not None:
        names.append("removed_outliers")
        columns.append(outliers.tolist())
        censored.append(censored[1])
    events = [*zip(*columns, strict=True), *zip(*censored, strict=True)]
    events.sort(key=lambda event: event[0])
    labels = {VERSION_COLUMN: str(FORMAT)}
    labels |= {field: _protect(getattr(sample, field)) for field in _TEXTS}
    labels["rule"] = _rule_text(sample)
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
    writer.writerows([[*names, *labels], [*events[0], *labels.values()]])
    blanks = ("",) * len(labels)
    writer.writerows(event + blanks for event in events[1:])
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
    version = words.code(_first(table, columns[VERSION_COLUMN]))
    if version not in ("", str(FORMAT)):
        raise ReadError(
            f"The file is in censkit's format {quote(version)}, and this release reads format "
            f"{FORMAT}. Upgrade censkit."
        )
    return columns


def saved_labels(table: Table, columns: dict[str, int], sample: Sample) -> dict[str, Any]:
    labels: dict[str, Any] = {
        field: _restore(_first(table, columns[field])) for field in _TEXTS if field in columns
    }
    if "rule" in columns:
        labels["rule"] = _parse_rule(_first(table, columns["rule"]), sample)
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
