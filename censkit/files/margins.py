"""Account for the lines around the table: a title may hold a scheme, or units that it lacks."""

from __future__ import annotations

import re

import numpy as np

from censkit.errors import CenskitError
from censkit.files import words
from censkit.files.columns import Column
from censkit.files.grid import Grid, Remark
from censkit.files.layouts import Layout
from censkit.files.problems import AmbiguousError, Option
from censkit.files.request import Request
from censkit.files.schemes import parse_scheme
from censkit.files.status import code_options, legend
from censkit.samples.removals import format_scheme
from censkit.samples.sample import Sample

_MOST_WARNINGS = 3
# A list that is never closed matches too, or the search would start again at each bracket.
_LIST = re.compile(r"c?[(\[{] ?(?:\d|rep\(|\()(?:[^=:]*[)\]}]|[^=:]*+)|(?<=[=:]) ?\d[\d\s,;*^]*\d")
_MEASURES = "|".join(
    [*words.UNITS, "k?v", "m?a", "[kmg]?pa", "k?hz", "k?n", "rpm", "psi", "[cm]m", "[ck]"]
)
# Dates, clock times, years, measurements and the numbers of tables and rigs count no units.
_NO_COUNT = re.compile(
    r"\d+(?:[-/.:]\d+){2,}|\d+:\d\d\b|\b\d+ [x×] \d+|(?<![=\d])(?<!= )\b(?:19|20)\d\d\b"
    r"|\d+ (?:jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)"
    rf"|\d[\d.,]* ?(?:[%°]|(?:{_MEASURES})\b(?! ?=))"
    r"|(?:\b(?:table|tab|fig|figure|test|rig|run|page|example|set|lot|batch|type|phase|version|rev"
    r"|section|chapter|exercise|vol|pp?|no|iso)\.? ?|~ ?|(?<=.)#)\d[\d.-]*"
)
_NUMBER = re.compile(r"(?<![a-z\d.-])\d+(?:,\d{3}\b)*(?:\.\d+)?")
_UNFINISHED = re.compile(
    r"\b(?:stopped|terminated|truncated|remaining|others?|rest|first|more rows)\b"
)


def stated_scheme(grid: Grid, sample: Sample, request: Request) -> list[int] | None:
    """The scheme written beside a table of failure times alone, if there is one."""
    found = {}
    for remark in _open(grid, request):
        for match in _LIST.finditer(remark.text):
            label = words.key(remark.text[: match.start()][-60:]).split()[-1:]
            is_named = bool(set(label) & words.REMOVALS)
            try:
                found[tuple(parse_scheme(match[0], m=sample.m))] = remark, is_named
            except CenskitError:
                if is_named and sample.n == sample.m and "," in match[0]:
                    raise
    if not found or sample.n != len(sample.times) or "removals" in request.roles:
        return None
    remark, is_named = next(iter(found.values()))
    if len(found) > 1 or not is_named:
        if sample.m < 3:
            return None
        meaning = "if that many units were withdrawn at the failures, in order"
        raise AmbiguousError(
            f"Row {remark} may be a censoring scheme.",
            [Option("removals", format_scheme(scheme), meaning) for scheme in found]
            + [Option("removals", False, "if no unit was withdrawn")],
        )
    grid.notes.append(f"The removals are the scheme in row {remark.row}, by the sorted times.")
    return list(next(iter(found)))


def audit_margins(
    grid: Grid, layout: Layout, columns: list[Column], sample: Sample, request: Request
) -> None:
    status = layout.get("status")
    sums = {float(np.nansum(c.numbers)) for c in columns if grid.remarks and c.is_numeric}
    doubted = [r for r in _open(grid, request) if _is_doubtful(r, layout, sample, sums, request)]
    for remark in doubted[:_MOST_WARNINGS]:
        more = doubted[_MOST_WARNINGS:] if remark is doubted[:_MOST_WARNINGS][-1] else []
        rows = (f"row {each.row}" for each in [remark, *more[:100]])
        grid.doubt(
            f"Row {remark} was not used, but it may tell of groups, further units or the codes. "
            f"Of the {sample.n:,} units read, {sample.m:,} failed; "
            "any others need rows of their own, or a scheme of removals.",
            *_stopped_early(remark, sample),
            *(code_options(status) if status and _is_legend(remark, status, request) else []),
            request.ignoring(*rows, meaning="if it changes nothing"),
        )


def _open(grid: Grid, request: Request) -> list[Remark]:
    ignored = {str(item).casefold() for item in request.ignore}
    return [remark for remark in grid.remarks if f"row {remark.row}" not in ignored]


def _stopped_early(remark: Remark, sample: Sample) -> list[Option]:
    """Type-II censoring, which is what "n = 20" over fewer failure times usually means."""
    counts = [count for count, _ in _counts(remark.text.casefold()) if count != sample.m]
    if sample.n != sample.m or len(counts) != 1 or not counts[0].is_integer():
        return []
    options = []
    for rest in (int(counts[0]) - sample.m, int(counts[0])):
        if 0 < rest < 100_000:
            meaning = f"if {rest:,} more units were taken off at the last failure"
            options.append(
                Option("removals", format_scheme([0] * (sample.m - 1) + [rest]), meaning)
            )
    return options


def _counts(text: str) -> list[tuple[float, bool]]:
    """Each number that could count units, and whether the words around it suggest that it does."""
    text = _NO_COUNT.sub(" ", text[:2000])
    found = []
    for match in _NUMBER.finditer(text):
        before, after = text[: match.start()].rstrip(" "), text[match.end() :].lstrip(" ")
        is_count = before.endswith(("=", ":", "\t")) or after[:1].isalpha()
        found.append((float(match[0].replace(",", "")), is_count))
    return found


def _is_doubtful(
    remark: Remark, layout: Layout, sample: Sample, sums: set[float], request: Request
) -> bool:
    if remark.place == "Between blocks":
        return True
    text = remark.text.casefold()
    for match in _LIST.finditer(text):
        try:
            scheme = parse_scheme(match[0], m=sample.m)
        except CenskitError:
            continue
        if "removals" in request.roles or scheme == sample.removals.tolist():
            text = text.replace(match[0], " ")
        elif sample.m > 2:
            return True
    if status := layout.get("status"):
        if _is_legend(remark, status, request):
            return True
        text = re.sub(r"\b\d ?[=:] ?(?=[^\W\d])|(?<=[^\W\d]{4}) ?= ?[012]\b", " ", text)
    is_running = words.fate(text) is False
    if sample.n == sample.m and "removals" not in request.roles:
        if is_running or _UNFINISHED.search(text) or _is_unread(remark):
            return True
    elif re.match(r"[*+] ?=? ?[^\W\d]", text) and not is_running and not status:
        return True  # the mark was taken to mean censored
    first = words.key(text.partition("\t")[0]).split()[:1]
    if set(first) & (words.SUMMARIES - {"total", "totals"}):
        return False
    explained: set[float] = {0, sample.n, sample.m, sample.withdrawn}
    if remark.place.startswith("Below"):
        explained |= sums
    counts = [(count, is_count) for count, is_count in _counts(text) if count not in explained]
    wholes = [(count, is_count) for count, is_count in counts if count.is_integer()]
    is_data = len(counts) > 2 and not set(first) & words.SUMMARIES
    return is_data or any(is_count or is_running or count > sample.n for count, is_count in wholes)


def _is_unread(remark: Remark) -> bool:
    """A line that splits the times, a footnote, or a sentence in another language than English."""
    text = remark.text[:2000].casefold()
    if remark.place == "Comments":
        return True
    if re.match(r"(source|ref)", text) or words.key(text.partition("\t")[0]) in words.SUMMARIES:
        return False
    is_long = len(re.findall(r"[^\W\d]{2,}", text)) > 5 or re.search(r"[\u3040-\u9fff]{10}", text)
    is_foreign = is_long and not re.search(r"\b(of|the|at|for|and|to|from|times?|data)\b", text)
    return remark.place == "Below the table" or bool(is_foreign)


def _is_legend(remark: Remark, status: Column, request: Request) -> bool:
    """Whether it explains the status in unknown words. "Sex: 1 = male" is about another column."""
    if request.failed is not None or None not in legend(remark.text, status).values():
        return False
    named = set(map(words.key, status.table.names)) & set(words.key(remark.text).split())
    return not named or status.key in named
