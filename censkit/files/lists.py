"""Lists as in a paper or an R script: `X <- c(0.19, 0.78)`, `R = (0*7, 3)` or `0.19 (2)`."""

from __future__ import annotations

import re
from itertools import islice, zip_longest

from censkit.files import words
from censkit.files.grid import Grid, Remark, check_shape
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
_PAIR = re.compile(
    r"(?<![\d.])(\d++(?:\.\d++|,\d++(?= ?\())?) ?\( ?(\d++) ?\)"
    r"|\( ?(\d++(?:\.\d++|,\d++(?=;))?) ?[,;] ?(\d++|[A-Za-z]++) ?\)"
)
_PAIR_LINE = re.compile(rf"^(?:[^\n=]{{0,40}}=)?[ \t\[{{]{{0,9}}(?:{_PAIR.pattern})", re.MULTILINE)
_MOST_LISTS = 100


def named_lists(text: str, separator: str | None) -> Grid | None:
    """The lists as the rows of a grid, or None if no list of times is named in the text."""
    if unnamed := _TIMES_THEN_SCHEME.fullmatch(text):
        text = f"x = {unnamed[1]}R = {unnamed[2]}"
    names = list(islice(_NAME.finditer(text), _MOST_LISTS + 1))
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
    # Lists under unknown names become columns, whose meaning is asked later.
    unknown = len(lists) == 2 and not paired and all(_lists_times(*each) for each in lists)
    is_named = any(words.time_score(match[1]) or body[:2] == "c(" for match, body in lists)
    if not (paired or unknown or is_named):
        # With no table below it, a list of numbers is the data, whatever its name.
        unknown = bool(lists and _lists_times(*lists[0]) and not re.search(r"(?m)^\W*\d|\t", text))
        if not unknown:
            return None
    if any(map(is_number, re.findall(r"(?m)^[^ ,;\t\n]+", text[: names[0].start()]))):
        return None
    values = {
        match: _values(match[1], body, separator)
        for match, body in lists
        if not (_is_scheme(match[1]) or (unknown and re.search(r"\d[*^]\d", body)))
    }
    length = max(map(len, values.values()), default=None)
    grid = Grid()
    for match, body in lists:
        row = values[match] if match in values else map(str, parse_scheme(body, m=length))
        grid.rows.append((match[1].strip(), *row))
        grid.numbers.append(text.count("\n", 0, match.start()) + 1)
    if unknown:
        grid = Grid.of(zip_longest(*grid.rows, fillvalue=""))
        grid.transposed = True
    elif not paired and len(set(map(len, grid.rows))) > 1:
        sizes = some(f"{quote(row[0])} has {len(row) - 1:,}" for row in grid.rows)
        raise ReadError(f"The lists differ in length: {sizes}. Give each a value for every time.")
    used = {match for match, _ in lists}
    starts = [0, *(match.start() for match in names if match not in used)]
    stops = [names[0].start(), *(e for m, e in zip(names, ends, strict=True) if m not in used)]
    for start, stop in zip(starts, stops, strict=True):
        grid.remarks += remarks_in(text[start:stop], text.count("\n", 0, start) + 1)
    return grid


def remarks_in(text: str, first: int) -> list[Remark]:
    lines = enumerate(text.split("\n"), first)
    return [Remark(row, line.strip(), "Beside the data") for row, line in lines if line.strip()]


def pairs(text: str) -> Grid | None:
    """Times with a number in brackets, as in `1.2 (2)` or `(1.2, 2)`, or None."""
    first = _PAIR_LINE.search(text, 0, 20_000)
    if not first:
        return None
    grid, body = Grid(remarks=remarks_in(text[: first.start()], 1)), text[first.start() :]
    check_shape(body.count("("), 0)
    for row, line in enumerate(body.split("\n"), text.count("\n", 0, first.start()) + 1):
        found = [tuple(filter(None, pair)) for pair in _PAIR.findall(line)]
        if not found and not re.match(r"\W*\d\S*\s*$", line):
            grid.remarks += remarks_in(line, row)
        elif re.search(r"\d", _PAIR.sub("", line.rpartition("=")[2])):
            return None
        grid.rows += found
        grid.numbers += [row] * len(found)
    if len(grid.rows) < 2 or any(is_number(r.text.split()[0]) for r in grid.remarks):
        return None
    # Without a zero the numbers may be frequencies, and with nothing above 2 they may be codes.
    seconds = {second for _, second in grid.rows}
    are_removals = "0" in seconds and not seconds <= {"0", "1", "2"}
    grid.rows.insert(0, ("time", "removals" if are_removals else ""))
    grid.numbers.insert(0, grid.numbers[0])
    grid.notes.append("The data are pairs, each with its time first.")
    return grid


def _lists_times(name: re.Match[str], body: str) -> bool:
    is_role = words.names_a_role(name[1]) and words.fate(words.key(name[1])) is None
    is_plain = re.fullmatch(r"[\d\s.,;]+", body) and not re.search(
        r"(?<![\d.,])[01]\b(?![.,]\d)", body
    )
    return bool(is_plain) and not is_role and not words.kind(name[1]) and not _is_scheme(name[1])


def _is_scheme(name: str) -> bool:
    return words.bare(name) in words.REMOVALS


def _opens_a_list(name: str, body: str, following: str) -> bool:
    """ "Time: 14:30" or "Hours: 500" above a table is a remark, not a list."""
    if re.match(r"(c|np\.array)?[(\[]", body):
        return True
    # A list may start under its name, unless more lines follow, as in a table.
    line = following.partition("\n")[0].strip() or ("" if "\n" in body else body[:200])
    first = re.findall(r"[^\s,;]+", line)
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
    cells = re.split(
        gap, re.sub(r"\s+", " ", body).replace(" ,", ",").replace(" ;", ";").strip(" ,;")
    )
    return [cell.strip("\"'") for cell in cells]
