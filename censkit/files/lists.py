"""Named lists, as in a paper or an R script: `X <- c(0.19, 0.78)` and `R = (0*7, 3)`."""

from __future__ import annotations

import re

from censkit.files import words
from censkit.files.grid import Grid, check_shape
from censkit.files.numerals import is_number
from censkit.files.problems import AmbiguousError, Option, ReadError, quote, some
from censkit.files.schemes import parse_scheme

_NAME = re.compile(
    r"(?:^|(?<=[)\]])[;,] ?)[ \t]{0,20}([^\W\d][^\n=:<,;\t]{0,60}(?:\{[\w:]{1,9}\} ?)?)(?:<-|=|:)",
    re.MULTILINE,
)
_TIMES_THEN_SCHEME = re.compile(
    r"((?:(?:c?\()?[\d., ]++\)?\n)+)(c?\((?=[^\n]*\b0[*^,)])[\d,*^ ]++\))\s*+"
)
_MOST_LISTS = 100


def named_lists(text: str, separator: str | None) -> Grid | None:
    """The lists as the rows of a grid, or None if no list of times is named in the text."""
    if unnamed := _TIMES_THEN_SCHEME.fullmatch(text):
        text = f"x = {unnamed[1]}R = {unnamed[2]}"
    names = []
    for match in _NAME.finditer(text):
        names.append(match)
        if len(names) > _MOST_LISTS:
            return None
    ends = [match.start() for match in names[1:]] + [len(text)]
    bodies = [text[match.end() : end].strip() for match, end in zip(names, ends, strict=False)]
    lists = [
        (match, body)
        for match, body in zip(names, bodies, strict=True)
        if _opens_a_list(match[1], body, text[match.end() : match.end() + 200])
    ]
    paired = words.failed_and_censored([match[1] for match, _ in lists])
    if not paired and not any(
        words.time_score(match[1]) or body[:2] == "c(" for match, body in lists
    ):
        return None
    if any(map(is_number, re.findall(r"(?m)^[^ ,;\t\n]+", text[: names[0].start()]))):
        return None
    values = {
        match: _values(match[1], body, separator)
        for match, body in lists
        if not _is_scheme(match[1])
    }
    length = max(map(len, values.values()), default=None)
    grid = Grid()
    for match, body in lists:
        row = values[match] if match in values else map(str, parse_scheme(body, m=length))
        grid.rows.append((match[1].strip(), *row))
        grid.numbers.append(text.count("\n", 0, match.start()) + 1)
    if not paired and len(set(map(len, grid.rows))) > 1:
        sizes = some(f"{quote(row[0])} has {len(row) - 1:,}" for row in grid.rows)
        raise ReadError(f"The lists differ in length: {sizes}. Give each a value for every time.")
    used = {match for match, _ in lists}
    others = [text[: names[0].start()].strip()]
    others += [
        text[m.start() : e].strip() for m, e in zip(names, ends, strict=True) if m not in used
    ]
    if any(others):
        grid.notes.append(f"Not read as data: {some(map(quote, filter(None, others)))}.")
    return grid


def _is_scheme(name: str) -> bool:
    return words.bare(name) in words.REMOVALS


def _opens_a_list(name: str, body: str, following: str) -> bool:
    """ "Time: 14:30" or "Hours: 500" above a table is a remark, not a list."""
    if re.match(r"(c|np\.array)?[(\[]", body):
        return True
    first = re.findall(r"[^\s,;]+", following.partition("\n")[0])
    if _is_scheme(name):
        return bool(first) and first[0][0].isdigit()
    if words.names_a_role(name):
        return len(first) > 1 or (words.bare(name) in words.CENSORED and any(map(is_number, first)))
    return len(first) > 1 and is_number(first[0]) and (len(first) > 2 or is_number(first[1]))


def _values(name: str, body: str, separator: str | None) -> list[str]:
    body = re.sub(r"^(c|np\.array)?[(\[]{1,2}|[)\]]{1,2}[.;]?$|(?<=\d)\.$", "", body)
    check_shape(sum(body.count(f" {digit}") for digit in range(10)), 0)
    check_shape(body.count(","), 0)
    spaced = re.search(r"\d,\d+[+*]?,? +\d|\d,? +\d+,\d", body)
    if spaced and separator is None and ";" not in body:
        raise AmbiguousError(
            f"In the list {quote(name.strip())}, {quote(spaced[0])} has both commas and spaces.",
            [
                Option("separator", " ", "if a comma between digits is inside a number"),
                Option("separator", ",", "if every comma separates two numbers"),
            ],
        )
    inside_numbers = ";" in body or separator not in (None, ",")
    gap = r"[,;]?\s+|;" if inside_numbers else r",\s*|\s+"
    cells = re.split(gap, re.sub(r"\s+", " ", body).replace(" ,", ",").strip(" ,;"))
    return [cell.strip("\"'") for cell in cells]
