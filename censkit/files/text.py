"""Text into cells: find the separator and split the lines."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice, pairwise

from censkit.files import words
from censkit.files.dates import is_value
from censkit.files.grid import Grid, Remark, check_shape
from censkit.files.lists import named_lists, pairs
from censkit.files.numerals import is_number, numeral
from censkit.files.problems import AmbiguousError, Option, ReadError, check_size, quote
from censkit.limits import MAX_ROWS

SEPARATORS = {
    "\t": "tabs",
    ";": "semicolons",
    "|": "bars",
    ",": "commas",
    "&": "ampersands",
    " ": "spaces",
    ", ": "a comma and a space",
}
_ONE_COLUMN = "\0"  # never in the text, which is cleaned of it
_SNIFFED_LINES = 200
_INVISIBLE = re.compile(r"\x1b\[[\d;]{0,20}m|[\0\x1a\ufeff\u200b\u200e\u200f]")
# Bare separators, code fences, Markdown and LaTeX rules, R's [1] and <dbl>, and a stop after 8.5.
_DECORATION = re.compile(
    r"^ {0,8}(?:[,;][,; ]*+|```\w*|(?=[^\n]{0,9}[-=]{3})[-=+|: ]{3,400}"
    r"|\\(?:begin|end)\{tabular\}.*|(?: *+<[a-z+]{3,7}>)++ *+)$"
    r"|^ {0,8}\[\d{1,7}\](?= +\d)|(?<=\d\.\d)\.$|(?<=\.\d\d)\.$"
    r"|\\(?:hline|toprule|midrule|bottomrule)\b|(?<=[\d ])\\\\(?= *$| *\\hline)",
    re.MULTILINE,
)
# Stata draws bars only around its table, and numbers the rows outside them.
_BOXED = re.compile(r"^ *+(?:\d++\. )?\|([^|\n]*+)\| *+$", re.MULTILINE)
_LONG_UNITS = "|".join(unit for unit in words.UNITS if unit not in ("s", "d"))
_SPACED_CELL = re.compile(
    rf'"([^"]*)"|((?:# )?(?:(?i:{"|".join(sorted(words.TIME_QUALIFIERS))}) (?=(?i:time)))?[^ \t]+'
    rf"(?: (?i:to failure))?(?:(?<=\d) (?:{_LONG_UNITS}|[+*])(?![^ ])"
    r"| [(\[][^()\[\]]{1,30}[)\]])?)"
)
_SCHEME_LINE = re.compile(
    r"^(?:#? ?[^\W\d][^\n(\t\"]{0,120}?(?:[=:]|<-) ?c?)"
    r"\((?=[^\n]*?\b0\b)[\d,*^ .…]{5,}+\)[.;]? *+$",
    re.MULTILINE,
)
_PROSE = re.compile(r"(?i) (of|in|the|at|for|from|and|on|with|by|are|is|were) |^# .*\d")


def text_grid(text: str, separator: str | None, decimal: str | None) -> Grid:
    _check_size(text)
    text = _INVISIBLE.sub("", text.replace("\r\n", "\n").replace("\r", "\n"))
    hint = re.match(r'"?sep=([^\n"])"?(?=\n)', text)
    if hint:
        text, separator = text[hint.end() :], separator or hint[1]
    saved = re.search(r'(?i)censkit[_ ]?format"? *([,;\t])', text[:300].partition("\n")[0])
    remarks: list[Remark] = []
    if saved:
        separator = separator or saved[1]
    else:
        text = _BOXED.sub(r"\1", _DECORATION.sub("", text))
        if (listed := pairs(text) or named_lists(text, separator)) is not None:
            return listed
        text = _unwrap(_without_schemes(text, remarks))
    if separator is None:
        lines = [line for line in text[:100_000].split("\n") if line.strip()]
        lines = [line[:2000] for line in lines[:_SNIFFED_LINES]]
        separator = max(list(SEPARATORS)[:-1], key=lambda mark: _fitness(lines, mark))
        if _fitness(lines, separator) <= 0:
            separator = _separator_without_numbers(lines)
        elif separator == " " and _is_tabbed(lines):
            separator = "\t"
        elif separator == " " and _is_one_column(lines):
            separator = _ONE_COLUMN
        elif separator == ",":
            separator = _role_of_commas(lines, decimal)
    grid = Grid.of(_rows(text, separator), separator)
    grid.remarks = remarks
    if separator == "\t":
        _mend_tabs(grid)
    elif separator == " ":
        _mend_spaces(grid, text)
    if separator in SEPARATORS:
        grid.notes.append(f"Cells are separated by {SEPARATORS[separator]}.")
    return grid


def _without_schemes(text: str, remarks: list[Remark]) -> str:
    """The commas of a scheme above or below a table would pass for the table's own."""
    for match in islice(_SCHEME_LINE.finditer(text), _SNIFFED_LINES):
        row = text.count("\n", 0, match.start()) + 1
        remarks.append(Remark(row, match[0].strip(), "Beside the data"))
    return _SCHEME_LINE.sub("", text, _SNIFFED_LINES) if remarks else text


def _mend_spaces(grid: Grid, text: str) -> None:
    """Names with spaces in them are set apart by wider gaps."""
    head = grid.rows[:_SNIFFED_LINES]
    for i, (row, below) in enumerate(pairwise(head)):
        if len(row) != len(below) and any(map(is_value, below)) and not any(map(is_value, row)):
            line = text.split("\n", grid.numbers[i])[grid.numbers[i] - 1]
            if len(names := re.split(r"\s{2,}|\t", line.strip())) == len(below):
                grid.rows[i] = tuple(names)
            return


def _mend_tabs(grid: Grid) -> None:
    """Typed by hand, a table may have spaces in its header, or extra tabs to line it up."""
    first = next((i for i, row in enumerate(grid.rows) if len(row) > 1), 0)
    rows = grid.rows[first:]
    sizes = {len(row) - row.count("") for row in rows}
    if len(sizes) != 1:
        return
    if not any(map(is_value, rows[0][:_SNIFFED_LINES])):
        if len(set(map(len, rows))) > 1:
            grid.rows[first:] = [tuple(filter(None, row)) for row in rows]
    elif first and len(names := next(_rows(grid.rows[first - 1][0], " "))) in sizes:
        is_timed = any(map(words.time_score, names))
        if is_timed and any(map(words.names_a_role, names)) and not any(map(is_value, names)):
            grid.rows[first - 1] = tuple(names)


def _check_size(text: str) -> None:
    """Counting marks is quick, and takes no memory."""
    rows = max(text.count("\n"), text.count("\r"))
    cells = max(map(text.count, ",;\t|&"))
    if text.count(" ") > MAX_ROWS:
        cells = max(cells, sum(text.count(f" {digit}") for digit in range(10)))
    check_shape(rows, cells)
    check_size("One line", cells // (rows + 1), MAX_ROWS, "values")


def _unwrap(text: str) -> str:
    """One line from a list in brackets, or one whose lines but the last end in a comma."""
    match = re.fullmatch(r"(\s*+)(?:c?\(|\[)([^()\[\]]*+)[)\]]\s*+", text)
    if match and not re.search(r"[A-DF-Za-df-z]", match[2]):
        return match[1] + match[2].replace("\n", " ")
    if re.fullmatch(r"(?:[\d.,+* ]++(?<=,)\n)++[\d.,+* ]++(?<!,)\s*+", text):
        return text.replace("\n", " ")
    return match[1] + match[2] if match else text


def _fitness(lines: list[str], separator: str) -> float:
    """How many lines fall into several cells with a number among them; half for a broken one."""
    total = 0.0
    for line in lines:
        cells = next(_rows(line, separator), [])
        if len(cells) > 1 and any(map(is_value, cells)):
            broken = any(cell[:1].isdigit() and _holds_several(cell) for cell in cells)
            total += 0.5 if broken else 1
    return total


def _is_tabbed(lines: list[str]) -> bool:
    """Spaces split the titles too, but tabs alone split every row of data."""
    data = [line for line in lines if line[:1].isdigit()]
    return 1 < len(data) == _fitness(data, "\t")


def _is_one_column(lines: list[str]) -> bool:
    """Lone numbers, with the odd line such as "Test 3" or "about 12" among them."""
    sizes = [sum(map(is_value, _split_on_spaces(line))) for line in lines]
    lone = sum(is_value(line.strip()) for line in lines)
    return max(sizes) == 1 and 2 * lone > sum(sizes)


def _holds_several(cell: str) -> bool:
    return not is_number(cell) and all(map(is_number, re.findall(r"[^ ,;\t|]+", cell)))


def _separator_without_numbers(lines: list[str]) -> str:
    """No line splits into numbers: one column, or a table whose cells are all wrong."""
    shared = (mark for mark in "\t;," if all(mark in line for line in lines))
    return _ONE_COLUMN if any(map(is_number, lines)) else next(shared, _ONE_COLUMN)


def _role_of_commas(lines: list[str], decimal: str | None) -> str:
    """Whether the commas separate cells or sit inside numbers, as in 0,19 or 1,200."""
    lines = [line.strip() for line in lines]
    start = next((i for i, line in enumerate(lines) if re.match(r"\.?\d", line)), len(lines))
    above = lines[start - 1] if start else ""
    data = [line for line in lines[start:] if re.search(r"\d,", line)]
    if not data or "," in above or any(re.search(r"[A-DF-Za-df-z]", line) for line in data):
        return ","
    if any(re.search(r"\d,\d+[+*]?, \d|\d, \d+,\d", line) for line in data):
        if decimal == ",":
            return ", "
        raise AmbiguousError(
            f"In {quote(data[0])}, only some commas have a space after them.",
            [
                Option("separator", ", ", "if the others are inside numbers"),
                Option("separator", ",", "if every comma separates two numbers"),
            ],
        )
    values = [numeral(line) for line in data]
    if None in values or any(line.count(",") > 1 for line in data):
        return ","
    if decimal == "," or words.time_score(above) == 2 and " " not in words.key(above):
        return _ONE_COLUMN
    if all(value and value.point is not None for value in values):
        return _ONE_COLUMN  # all like 1,200: the column asks which it is, if it must
    if decimal == "." or all(line.endswith((",0", ",1")) for line in data):
        return ","
    if words.time_score(above) and any(re.search(r",\d\d", line) for line in data):
        return _ONE_COLUMN
    raise AmbiguousError(
        f"{quote(data[0])} could be one number with a decimal comma, or two numbers.",
        [Option("decimal", ",", "for one number"), Option("decimal", ".", "for two")],
    )


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    if separator == " ":
        # A no-break space separates cells unless it groups the thousands of a number.
        text = re.sub(r"\u00a0(?!\d{3}(?!\d))|(?<!\d)\u00a0|[\u2002\u2003\u3000]", " ", text)
        yield from map(_split_on_spaces, text.split("\n"))
        return
    if separator == ", ":
        text, separator = re.sub(r",(?: |$)", "\t", text, flags=re.MULTILINE), "\t"
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 0
    try:
        for row in reader:
            if reader.line_num > line + 1:
                _check_quotes(row, separator, line + 1)
            line = reader.line_num
            yield [cell.strip() for cell in row]
    except csv.Error:
        raise ReadError(
            f"Row {line + 1} has a cell far too long for a table. "
            "Look there for a quotation mark that is never closed."
        ) from None


def _check_quotes(row: list[str], separator: str, line: int) -> None:
    """A cell may hold line breaks, but rows of data inside one were swallowed by a stray quote."""
    for cell in row:
        for inner in cell.split("\n")[1:]:
            if any(is_number(part.strip()) for part in inner.split(separator)):
                raise ReadError(
                    f"A quotation mark in row {line} opens a cell that takes in the rows below "
                    "it. Delete that mark, or close it in the same row."
                )


def _split_on_spaces(line: str) -> list[str]:
    line = line.strip()
    if not line[:1].isdigit():
        if '"' not in line and _PROSE.search(line) and "  " not in line:
            return [line]
        wide = re.split(r"\s{2,}|\t", line)
        if len(wide) > 1 and not any(map(is_number, line.split())) and _are_phrases(wide):
            return wide
    return [quoted or plain for quoted, plain in _SPACED_CELL.findall(line)]


def _are_phrases(names: list[str]) -> bool:
    """Whether every name with a space in it is one name, like "number removed", and not two."""
    spaced = (name for name in names[:100] if " " in name)
    return all(words.time_score(name) == 2 or words.names_a_role(name) for name in spaced)
