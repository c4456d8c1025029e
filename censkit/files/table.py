"""Find the table in a grid: its header, and the rows that are data."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from itertools import pairwise, zip_longest

from censkit.files import words
from censkit.files.dates import is_value
from censkit.files.grid import Grid, Remark, Row, check_shape
from censkit.files.numerals import is_number, numeral
from censkit.files.problems import Option, ReadError, check_size, quote, some

_HEAD = 100
_MOST_COLUMNS = 16_384
_MARKED = re.compile(r"[>≥(\[].*\d.*|[\d.,]+ ?[^\d\s.,]{1,2}")  # as censored times are
_CODES = words.STATUS_CODES | words.TRUE_CODES | words.FALSE_CODES


@dataclass
class Table:
    """Data rows under `names`, which is empty without a header."""

    grid: Grid
    names: Row = ()
    units: Row = ()
    skipped: Collection[int] = ()
    origin: Table | None = None  # where the cells stood before they were stacked
    places: list[tuple[int, tuple[int, ...]]] = field(default_factory=list)  # row, columns there
    can_spare: Callable[[int], bool] = lambda row: False  # whether a row holds no censored unit

    def __post_init__(self) -> None:
        self.width = max(len(self.names), max(map(len, self.grid.rows), default=0))

    def name(self, column: int) -> str:
        return self.names[column] if column < len(self.names) else ""

    def cells(self, column: int, limit: int | None = None) -> list[str]:
        return [row[column] if column < len(row) else "" for row in self.grid.rows[:limit]]

    def keep(self, rows: list[int]) -> None:
        if self.origin:
            self.grid.rows = [self.grid.rows[row] for row in rows]
            self.places = [self.places[row] for row in rows]
        else:
            self.grid.keep(rows)

    def choice(self, column: int) -> str | int:
        """What a user passes to choose this column: its name, or its number if that is safer."""
        name = self.name(column)
        return name if 0 < len(name) <= 60 and self.names.count(name) == 1 else column + 1

    def label(self, column: int) -> str:
        kind = "row" if self.grid.transposed else "column"
        return f"{kind} {quote(self.name(column)) if self.name(column) else column + 1}"

    def where(self, row: int, column: int) -> str:
        if self.origin:
            return self.origin.where(self.places[row][0], self.places[row][1][column])
        kind = "Column" if self.grid.transposed else "Row"
        return f"{kind} {self.grid.numbers[row]}, {self.label(column)}"

    def bad_cell(self, row: int, column: int, rule: str, *options: Option) -> ReadError:
        cell = self.cells(column, row + 1)[row]
        if cell.startswith("="):
            rule = "It is a formula with no stored result: open the file and save it again"
        found = f"is {quote(cell)}" if cell else "is empty"
        return self.bad_row(row, f"{self.where(row, column)} {found}. {rule}.", *options)

    def bad_row(self, row: int, cause: str, *options: Option) -> ReadError:
        tells_more = any(
            _MARKED.fullmatch(cell) or (len(cell) > 3 and words.fate(cell) is False)
            for cell in self.grid.rows[row]
        ) or any(map(_is_sentence, self.grid.rows[row][:1]))
        if self.can_spare(row) and not (tells_more or self.origin or self.grid.transposed):
            rows = sorted({*self.skipped, self.grid.numbers[row]})
            options += (Option("skip_rows", rows, "to leave it out, if it is no censored unit"),)
        return ReadError(f"{cause} Correct it.", options)


def find_table(grid: Grid, named: Collection[str], skip_rows: Collection[int]) -> Table:
    """`named` holds the column names that the user gave, which mark the header."""
    if skip_rows:
        gone = [number for number in grid.numbers if number in skip_rows]
        grid.keep(i for i, number in enumerate(grid.numbers) if number not in skip_rows)
        grid.notes.append(f"Rows left out as asked: {some(gone) or 'none held data'}.")
    if not grid.rows:
        raise ReadError("There are no data: the file or text is empty. Give at least the times.")
    _turn_if_sideways(grid, named)
    header, start = _find_header(grid.rows[:_HEAD], named)
    names = () if header is None else grid.rows[header]
    units = grid.rows[start - 1] if header is not None and start == header + 2 else ()
    grid.set_aside("Above the table", range(start if header is None else header))
    if units:
        grid.notes.append(f"Read as units: row {grid.numbers[start - 1]} {quote(' '.join(units))}.")
    _note_blank_rows(grid, start - bool(names), skip_rows)
    header_row = grid.numbers[header or 0]
    grid.keep(range(start, len(grid.rows)))
    _drop_remarks(grid, names)
    if not grid.rows:
        raise ReadError("There is no row of data under the header. Give at least the times.")
    names = _with_row_names(grid, names)
    if header is not None and _is_a_title(grid, names):
        grid.remarks.append(Remark(header_row, " ".join(names)))
        names = ()
    table = Table(grid, names, units, skip_rows)
    if names:
        check_size("The table", table.width, _MOST_COLUMNS, "columns")
        check_shape(0, table.width * len(grid.rows))
    return table


def _is_index(cells: list[str]) -> bool:
    """Whether the cells number their rows, in any order, from 0 or 1."""
    values = {value.point if (value := numeral(cell)) else None for cell in cells}
    return any(values == set(range(first, first + len(cells))) for first in (0, 1))


def _has_number(row: Row) -> bool:
    return any(map(is_number, row[:_HEAD]))


def _filled(row: Row) -> list[str]:
    return [cell for cell in row if cell]


def _is_comment(row: Row) -> bool:
    return row[0].startswith(("# ", "##", "//")) or row == ("#",)


def _score(row: Row, named: Collection[str]) -> int:
    if any(cell.casefold() in named for cell in row[:_MOST_COLUMNS]):
        return 3
    return max(map(words.time_score, row[: 5 * _HEAD]))


def _turn_if_sideways(grid: Grid, named: Collection[str]) -> None:
    """Papers print a sample across the page, with the times in one row and removals under it."""
    if len(grid.rows) > _HEAD or grid.transposed:
        return
    margin = min(next(i for i, cell in enumerate(row) if cell) for row in grid.rows)
    rows = [row[margin:] for row in grid.rows]
    first = next((i for i, row in enumerate(rows) if _has_number(row[1:])), None)
    if first is None:
        return
    block = rows[first:]
    labels = tuple(row[0] for row in block)
    if _has_number(labels):
        has_header = first and len(rows[first - 1]) == len(block[0])
        if has_header or not _are_times_over_removals(block):
            return
    else:
        if not _is_sideways(rows, block, named):
            return
        while first and len(rows[first - 1]) > 1 and words.names_a_role(rows[first - 1][0]):
            first -= 1
        block = _join_continued(rows[first:])
    check_shape(max(map(len, block)), len(block) * max(map(len, block)))
    grid.set_aside("Above the table", range(first))
    turned = Grid.of(zip_longest(*block, fillvalue=""), first=margin + 1)
    grid.rows, grid.numbers, grid.transposed = turned.rows, turned.numbers, True


def _is_sideways(rows: list[Row], block: list[Row], named: Collection[str]) -> bool:
    """`block` is the rows from the first with a number. Words down its left edge may be data."""
    later_cells = (cell for row in rows for cell in row[1:_HEAD] if cell.lower() not in ("t", "y"))
    if any(_score((cell,), named) > 1 for cell in later_cells):
        return False
    if words.failed_and_censored([row[0] for row in block]) and len(block[0]) + len(block[1]) > 4:
        return True
    if all(words.code(row[0]) in _CODES for row in block) and block[0][0] not in ("t", "y"):
        return False
    timed = any(_score(row[:1], named) and _has_number(row[1:3]) for row in block)
    labels = [row[0] for row in block]
    is_plain = all(is_number(cell) for row in block for cell in row[1:_HEAD] if cell)
    above = rows[-len(block) - 1] if len(rows) > len(block) else ()
    is_flat = is_plain and len(set(labels)) < 4 and len(above) < 6 < len(block[0])
    is_labelled = words.names_a_role(labels[-1]) and len(block[-1]) > 3
    return timed or is_flat or is_labelled or len(rows) == 1


def _join_continued(rows: list[Row]) -> list[Row]:
    """A wide table is printed in blocks that repeat the row labels."""
    joined: dict[str, Row] = {}
    period = len({row[0] for row in rows})
    if period == 1 or any(a[0] != b[0] for a, b in zip(rows, rows[period:], strict=False)):
        return rows
    for start in range(0, len(rows), period):
        block = rows[start : start + period]
        width = max(map(len, block))
        for row in block:
            joined[row[0]] = joined.get(row[0], row[:1]) + row[1:] + ("",) * (width - len(row))
    return list(joined.values())


def _are_times_over_removals(rows: list[Row]) -> bool:
    if len(rows) != 2 or len(rows[0]) < 4 or len(rows[0]) != len(rows[1]) or "0" not in rows[1]:
        return False
    return "0" not in rows[0] and all(cell.isdigit() for cell in rows[1])


def _find_header(rows: list[Row], named: Collection[str]) -> tuple[int | None, int]:
    """The positions of the header, if there is one, and of the first row of data."""
    # A date is data where most rows have one, and otherwise belongs to a title.
    dated = sum(any(is_value(c) and not is_number(c) for c in row[:_HEAD]) for row in rows)
    is_data = is_value if dated > 1 and 2 * dated >= len(rows) else is_number
    numeric = [i for i, r in enumerate(rows) if any(map(is_data, r[:_HEAD])) and not _is_comment(r)]
    widths = Counter(len(_filled(rows[i])) for i in numeric)
    usual = max(widths, key=lambda width: (widths[width], width), default=1)
    opening = [i for i in numeric if is_data(_filled(rows[i])[0])]
    full = [i for i in numeric if len(_filled(rows[i])) >= max(usual - 1, 1)]
    stop = min([*opening[:1], *full[:1], len(rows)])

    def could_be_header(i: int) -> bool:
        size = len(_filled(rows[i]))
        lone_name = usual == 2 and _score(rows[i], named) > 1 and " " not in rows[i][-1]
        return i not in numeric and (size > 1 or usual == 1 or lone_name)

    def is_plain_header(i: int) -> bool:
        widest = max(map(len, rows[:i]), default=0)
        heads_data = [i + 1] == opening[:1] and len(rows[i]) == len(rows[i + 1]) > 1
        is_widest = len(rows[i]) > widest and i + 1 in numeric
        return _score(rows[i], named) > 1 or heads_data or is_widest

    candidates = [i for i in range(stop) if could_be_header(i) and not _is_units_row(rows, i)]
    if not any(_score(rows[i], named) for i in candidates):
        # Details such as "Units tested,19" may stand above the header.
        later = range(stop, opening[0] if opening else len(rows))
        found = [i for i in later if could_be_header(i) and is_plain_header(i)]
        candidates = found[:1] or [i for i in candidates if not _is_spoilt_data(rows[i])]
    if not candidates:
        return None, next((i for i in range(stop) if _is_spoilt_data(rows[i])), stop % len(rows))

    def rank(i: int) -> tuple[bool, bool, int, int]:
        score = _score(rows[i], named)
        has_role = any(map(words.names_a_role, rows[i][:_HEAD]))
        return len(_filled(rows[i])) >= usual - 1, score > 0, score + has_role, i

    header = max(candidates, key=rank)
    return header, header + 1 + _is_units_row(rows, header + 1)


def _is_units_row(rows: list[Row], i: int) -> bool:
    if not 0 < i < len(rows) or _has_number(rows[i]) or _has_number(rows[i - 1]):
        return False
    if len(_filled(rows[i])) > len(_filled(rows[i - 1])):
        return False
    is_worded = sum(cell.isalpha() and cell not in words.UNITS for cell in rows[i][:_HEAD]) > 1
    if is_worded and len(rows[i - 1]) > max(map(len, rows[i:])):  # under a title cut up at spaces
        return False
    if any(words.names_a_role(cell) and words.key(cell) != "count" for cell in rows[i][:_HEAD]):
        return False
    if len(_filled(rows[i])) > 1 and set(rows[i]) <= {"", "-"}:
        return True
    pairs = zip(rows[i - 1], rows[i][:_HEAD], strict=False)
    return any(name and cell.strip("()[]").lower() in words.UNITS for name, cell in pairs)


def _is_spoilt_data(row: Row) -> bool:
    """A first row like "n/a" or "about 12" is a bad value to report, not a title to pass over."""
    if _is_comment(row):
        return False
    codes = words.STATUS_CODES | {""}
    if all(words.code(cell) in codes for cell in row[:_HEAD]):
        return True
    cell = _filled(row)[0][:_HEAD]
    return bool(re.fullmatch(r"\W*\d\S*( \S+)?|(\S+ )?\W*\d[\d.,]*\W*|[Ol]?[.,]\d+|=.*", cell))


def _drop_remarks(grid: Grid, names: Row) -> None:
    """Set aside comments, and the totals and footnotes under the data."""
    end = len(grid.rows)
    while end > 1 and _is_footer(grid.rows[end - 1], grid.rows[0]):
        end -= 1
    grid.set_aside("Below the table", range(end, len(grid.rows)))
    comments = {i for i in range(end) if _is_comment(grid.rows[i])}
    # A header comes again on each page, or under the title of each group.
    headers = {i for i in range(end) if len(names) > 1 and grid.rows[i] == names}
    titles = {i - 1 for i in headers if i and len(_filled(grid.rows[i - 1])) == 1}
    titles = {i for i in titles if not any(map(is_value, grid.rows[i]))}
    grid.set_aside("Comments", sorted(comments))
    grid.set_aside("Between blocks", sorted(titles))
    if headers:
        grid.notes.append(f"The header comes {len(headers) + 1} times, and the blocks are pooled.")
    aside = comments | headers | titles
    grid.keep(i for i in range(end) if i not in aside)


def _is_footer(row: Row, first: Row) -> bool:
    cells = _filled(row)
    # The label leads a row of totals or takes a number's place; elsewhere it is only a comment.
    for column, cell in enumerate(row[:_HEAD]):
        if words.key(cell) in words.SUMMARIES:
            above = first[column] if column < len(first) else ""
            leads = cell is cells[0] and words.key(above) not in words.SUMMARIES
            if leads or is_number(above) or len(cells) < len(_filled(first)) - 1:
                return True
    opens_as_note = re.match(r"(?i)(source|notes?)\b|[*+] ?=? ?[a-z]", cells[0])
    # Commas cut a sentence into cells, but a row of data would not open with words where the
    # first has a value.
    is_alone = len(cells) == 1 or (is_value(first[0]) and not any(map(is_value, cells)))
    is_prose = is_alone and _is_sentence(cells[0])
    return not _has_number(row[1:]) and bool(opens_as_note or is_prose)


def _is_sentence(cell: str) -> bool:
    """Words, or a statement such as "n = 20", and not a value that is merely spoilt."""
    count = len(re.findall(r"[^\W\d]{2,}", cell[:200]))
    has_digit = bool(re.search(r"\d", cell))
    is_statement = re.match(r"[^\W\d][^=:]{0,40}[=:] ?[\d(]", cell) or re.search(
        r"[\u3040-\u9fff]{4}", cell
    )
    return not is_value(cell) and (count > 3 or (has_digit and bool(count > 1 or is_statement)))


def _note_blank_rows(grid: Grid, start: int, skipped: Collection[int]) -> None:
    gaps = (range(a + 1, b) for a, b in pairwise(grid.numbers[start:]) if b > a + 1)
    blank = [number for gap in gaps for number in gap if number not in skipped]
    if blank:
        kind = "columns" if grid.transposed else "rows"
        grid.notes.append(f"Blank {kind} passed over: {some(blank)}.")


def _with_row_names(grid: Grid, names: Row) -> Row:
    """R and pandas print row numbers with no name over them, so the header is one short."""
    if not names or grid.separator not in (" ", "\t") or not names[0]:
        return names
    if any(len(row) != len(names) + 1 for row in grid.rows):
        return names
    first = [row[0] for row in grid.rows]
    distinct = all(map(str.isdigit, first)) and len(set(first)) == len(first)
    return ("", *names) if _is_index(first) or (distinct and len(names) > 1) else names


def _is_a_title(grid: Grid, names: Row) -> bool:
    """Words that match no row in number, over nothing but numbers split by spaces."""
    head = grid.rows[:_HEAD]
    if grid.separator != " " or grid.transposed or len(head[0]) < 3:
        return False
    is_plain = all(is_number(cell) for row in head for cell in row[:_HEAD])
    sizes = [len(row) - len(names) for row in head[:2]]
    is_named = any(map(words.names_a_role, names[:_HEAD]))
    is_unlike = min(sizes) > 0 or (max(sizes) < 0 and not is_named)
    return is_plain and (is_unlike or names[-1].endswith(":"))


def check_widths(table: Table) -> None:
    """Where cells may have slipped sideways, every row must match the header."""
    grid, width = table.grid, len(table.names)
    if grid.transposed or grid.separator not in (",", " "):
        return
    ends_in_words = words.key(table.names[-1]).rstrip("s") in ("comment", "note", "remark")
    for position, row in enumerate(grid.rows):
        long = len(row) > width and (grid.separator == " " or _has_number(row[width - 1 :]))
        if long and not (ends_in_words and not is_number(row[width - 1])):
            advice = "A comma inside a number splits it in two, unless the number is in quotes."
        elif grid.separator == " " and len(row) < width - ends_in_words:
            advice = "With only spaces between cells, it cannot be told which one is missing."
        else:
            continue
        raise table.bad_row(
            position,
            f"Row {grid.numbers[position]} has {len(row)} cells, but the header has {width}. "
            + (advice if grid.separator == "," or len(row) < width else "A cell is extra."),
        )
