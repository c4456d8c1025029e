"""The cells of an .xlsx workbook."""

from __future__ import annotations

import io
import warnings
import zipfile
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from censkit.errors import CenskitError
from censkit.files import words
from censkit.files.dates import is_value
from censkit.files.grid import Grid, cell_text, check_shape
from censkit.files.problems import AmbiguousError, Option, ReadError, check_size, quote, some
from censkit.files.sources import SAVE_AS
from censkit.limits import MAX_UNPACKED_BYTES

_HEAD = 100


def workbook_grid(data: bytes, sheet: str | int | None) -> Grid:
    try:
        _check_archive(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not data
            return _chosen_grid(data, sheet)
    except (CenskitError, MemoryError):
        raise
    except Exception as error:  # a damaged workbook fails in zipfile, XML or openpyxl, anyhow
        raise ReadError(
            f"This is not a readable .xlsx workbook: it is damaged, or another format. {SAVE_AS}"
        ) from error


def _check_archive(data: bytes) -> None:
    """Refuse an oversized workbook from its index and its tags, before any of it is parsed."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        check_size("Unpacked, the workbook", unpacked, MAX_UNPACKED_BYTES, "bytes")
        cells = 0
        for member in archive.infolist():
            rows = 0
            with archive.open(member) as part:
                while chunk := part.read(1 << 20):
                    rows += chunk.count(b"<row")
                    cells += sum(map(chunk.count, (b"<c ", b"<c>", b"<c/")))
                    check_shape(rows, cells)


def _chosen_grid(data: bytes, sheet: str | int | None) -> Grid:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
    titles = [page.title for page in book.worksheets]
    title = _find_sheet(book) if sheet is None else _named_sheet(titles, sheet)
    grid = Grid.of(_rows(book[title]))
    if any(cell.startswith("=") for row in grid.rows for cell in row):
        # A formula without a stored result stays as it is written, and is reported if it is used.
        results = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        results[title].reset_dimensions()
        pairs = zip(_rows(book[title]), results[title].iter_rows(), strict=True)
        grid = Grid.of(map(_result, written, stored) for written, stored in pairs)
    others = some(quote(other) for other in titles if other != title)
    grid.notes.append(f"Sheet {quote(title)} was read" + (f", not {others}." if others else "."))
    return grid


def _result(written: str, stored: Any) -> str:
    uncalculated = stored.value is None and stored.data_type == "n"
    return written if uncalculated else _text(stored.value)


def _text(value: Any) -> str:
    """A duration as Excel shows it under [h]:mm:ss."""
    if not isinstance(value, timedelta) or value.days < 0:
        return cell_text(value)
    minutes, seconds = divmod(value.total_seconds(), 60)
    return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")


def _rows(page: Any, last: int | None = None) -> Iterator[list[str]]:
    page.reset_dimensions()  # programs write wrong ones, which would cut rows off
    for row in page.iter_rows(max_row=last, values_only=True):
        yield [_text(value) for value in row]


def _find_sheet(book: Any) -> str:
    visible = [page for page in book.worksheets if page.sheet_state == "visible"]
    titles = []
    for page in visible:
        rows = Grid.of(_rows(page, _HEAD)).rows
        numbers = sum(is_value(cell) or cell[:1] == "=" for row in rows for cell in row)
        named = any(words.time_score(cell) == 2 for row in rows[:10] for cell in row[:50])
        if numbers > 2 or (numbers and named):
            titles.append(page.title)
    if len(titles) > 1:
        raise AmbiguousError(
            "Several sheets of the workbook hold numbers.",
            [Option("sheet", title) for title in titles],
        )
    return str(titles[0] if titles else (visible or book.worksheets)[0].title)


def _named_sheet(titles: list[str], sheet: str | int) -> str:
    for title in titles:
        if title.strip().casefold() == str(sheet).strip().casefold():
            return title
    for number, title in enumerate(titles, 1):
        if str(number) == str(sheet):
            return title
    raise AmbiguousError(
        f"The workbook has no sheet {quote(str(sheet))}.",
        [Option("sheet", title) for title in titles],
    )
