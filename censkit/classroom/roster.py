"""Reading a class list: a name on each line, or a table with a column of names."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from censkit.classroom.tables import one_line
from censkit.errors import CenskitError
from censkit.files.sources import decode, load
from censkit.files.workbook import workbook_grid

MAX_STUDENTS = 5000
_LONGEST_NAME = 200
_HEADING_ROWS = 20
# Invisible marks, terminal colours and code fences, which come with pasted text.
_NOT_CONTENT = re.compile(r"[\0\x1a\ufeff\u200b]|\x1b\[[\d;]{0,20}m|^```\w*$", re.MULTILINE)

# Headings as `_key` spells them, the preferred one first.
_FULL = "fullname studentname name names student students nom nombre nome naam 姓名 氏名 نام الاسم"
_FIRST = "firstname givenname givennames forename first vorname prénom nombre voornaam имя نام"
_LAST = "lastname familyname surname last nachname apellido apellidos achternaam фамилия"
_LAST += " نامخانوادگی name nom"
_ID = "studentid studentnumber studentno idnumber id username email emailaddress"

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Student:
    name: str
    identifier: str = ""


@dataclass(frozen=True)
class Roster:
    students: list[Student]
    notes: list[str]
    """How it was read, with every row that was left out."""


def read_roster(
    path: Path, columns: Sequence[str] | None = None, encoding: str | None = None
) -> Roster:
    rows, notes = read_rows(path, columns, encoding)
    place = _heading_place(rows, columns)
    if place is None:
        students = _plain_list(rows, columns, notes)
    else:
        notes += [_skipped(row) for row in rows[:place]]
        students = _table(rows[place][1], rows[place + 1 :], columns, notes)
    if not students:
        raise CenskitError(f"{path.name} lists no students. Put one name on each row.")
    if len(students) > MAX_STUDENTS:
        raise CenskitError(f"{path.name} lists over {MAX_STUDENTS:,} students. Split it up.")
    return Roster(students, notes)


def read_rows(
    path: Path, columns: Sequence[str] | None, encoding: str | None
) -> tuple[list[Row], list[str]]:
    """A text table or a workbook as numbered rows, with notes on how it was read."""
    data = load(path)[0]
    assert isinstance(data, bytes)
    if not data.startswith(b"PK\x03\x04"):
        return _text_rows(_text(data, encoding), columns), []
    grid = workbook_grid(data, None)
    return _filled(zip(grid.numbers, map(list, grid.rows), strict=True)), list(grid.notes)


def _text(data: bytes, encoding: str | None) -> str:
    text, guessed = decode(data, encoding)
    if guessed:
        raise CenskitError(
            'The file is not UTF-8, so names could come out wrong. Save it as "CSV UTF-8", or '
            "name its code page: --encoding cp1252 (Western), cp1251 (Cyrillic), cp1256 (Arabic "
            "and Persian), gbk (Chinese), cp932 (Japanese)."
        )
    return _NOT_CONTENT.sub("", text.replace("\r\n", "\n").replace("\r", "\n"))


def _text_rows(text: str, columns: Sequence[str] | None) -> list[Row]:
    """Split at the separator that gives the heading the most cells, or else not at all."""
    if text.count("\n") > 100 * MAX_STUDENTS:
        raise CenskitError("The roster is far too long for a class list. Is it the right file?")
    text = re.sub(r'\A"?sep=."?(?=\n)', "", text)
    best: list[Row] = []
    widest = 1
    for separator in "\t;,|":
        rows = _split(text, separator)
        place = _heading_place(rows, columns)
        if place is not None and len(rows[place][1]) > widest:
            best, widest = rows, len(rows[place][1])
    return best or _filled(enumerate(map(_list_cells, text.split("\n")), 1))


def _list_cells(line: str) -> list[str]:
    """In a plain list, the comma of "Family, Given" is part of the name."""
    quoted = re.fullmatch(r'[\s,;]*"((?:[^"]|"")*)"[\s,;]*', line)
    return [quoted[1].replace('""', '"')] if quoted else re.split(r"[\t;|]|,(?! )", line)


def _split(text: str, separator: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        return _filled((reader.line_num, row) for row in reader)
    except csv.Error:
        raise CenskitError(
            f"Row {reader.line_num} of the roster is too long. Look for an unclosed quotation mark."
        ) from None


def _filled(rows: Iterable[Row]) -> list[Row]:
    kept = []
    for number, cells in rows:
        cells = [unicodedata.normalize("NFC", cell).strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            kept.append((number, cells))
    return kept


def _key(heading: str) -> str:
    return re.sub(r"\(.*\)|[\W_]", "", heading).casefold()


def _find(headings: Sequence[str], words: str) -> int | None:
    keys = list(map(_key, headings))
    return next((keys.index(word) for word in words.split() if word in keys), None)


def _name_columns(headings: Sequence[str], columns: Sequence[str] | None) -> list[int]:
    if columns:
        choices = [[_find(headings, _key(column)) for column in columns]]
    else:
        first, last = _find(headings, _FIRST), _find(headings, _LAST)
        choices = [[first, last], [_find(headings, _FULL)], [last], [first]]
    for choice in choices:
        if len(found := [i for i in choice if i is not None]) == len(choice):
            return found
    return []


def _heading_place(rows: Sequence[Row], columns: Sequence[str] | None) -> int | None:
    """The first row that names the column, but for a title that is just the word "Students"."""
    places = [
        i for i, (_, cells) in enumerate(rows[:_HEADING_ROWS]) if _name_columns(cells, columns)
    ]
    return max(places, key=lambda i: len(rows[i][1]) > 1, default=None)


def _skipped(row: Row) -> str:
    return f"Row {row[0]} was not taken for a student: {one_line(' '.join(row[1]))[:80]}"


def _plain_list(
    rows: Sequence[Row], columns: Sequence[str] | None, notes: list[str]
) -> list[Student]:
    if rows and (columns or any(sum(map(bool, cells)) > 1 for _, cells in rows)):
        wanted = " and ".join(columns or ["Name"])
        raise CenskitError(
            f"The roster has no column headed {wanted}; its first row is "
            f"{one_line(' | '.join(rows[0][1]))[:200]}. Put the heading Name above the names, "
            "or give their heading with --column."
        )
    notes.append("The roster has no heading such as Name, so each row was read as a name.")
    if rows and _find(rows[0][1], _ID) is not None:  # a list of ids, which will do for names
        notes.append(_skipped(rows[0]))
        rows = rows[1:]
    names = [(number, cells[-1:]) for number, cells in rows]
    return _table(["name"], names, None, notes)


def _table(
    headings: list[str], rows: Sequence[Row], columns: Sequence[str] | None, notes: list[str]
) -> list[Student]:
    names, identifier = _name_columns(headings, columns), _find(headings, _ID)
    students = []
    for number, cells in rows:
        # Comments, a table's rule, a repeated heading, and a row that Canvas adds to its exports.
        if cells == headings or re.match(r"# |Points Possible|[-=: ]*$", "".join(cells)):
            notes.append(_skipped((number, cells)))
            continue
        if len(cells) > len(headings):
            raise CenskitError(
                f"Row {number} of the roster has more cells than the heading. "
                "Put quotation marks round a name that holds a comma."
            )
        cells = cells + [""] * (len(headings) - len(cells))
        name = " ".join(cells[i] for i in names)
        # A stray quotation mark makes one cell of the rows below it, and would lose students.
        swallowed = any(re.search(r"\n.*[,;\t|]", cell) for cell in cells)
        if swallowed or "\n" in name or name.count('"') % 2 or len(name) > _LONGEST_NAME:
            raise CenskitError(
                f"A cell that ends in row {number} of the roster is too long, spans lines, or "
                "has an unclosed quotation mark. Put each student on one line."
            )
        if not one_line(name):
            raise CenskitError(f"Row {number} of the roster has no name. Fill it in or delete it.")
        students.append(
            Student(one_line(name), "" if identifier is None else one_line(cells[identifier]))
        )
    return students
