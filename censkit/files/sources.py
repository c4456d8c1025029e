"""Whatever was passed to `read`, as text or bytes with a name."""

from __future__ import annotations

import codecs
import difflib
import os
import re
from collections.abc import Mapping
from itertools import islice
from pathlib import Path
from typing import Any

from censkit.files.numerals import is_number
from censkit.files.problems import Option, ReadError, check_size, quote
from censkit.limits import MAX_FILE_BYTES

_LONGEST_PATH = 4096
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"%PDF": "a PDF",
    b"\x1f\x8b": "a compressed file",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"{\\rtf": "a rich-text document",
}
SAVE_AS = "Save the table as CSV or .xlsx, or paste it as text."


def load(source: Any) -> tuple[str | bytes, str]:
    """The content of a path, pasted text, bytes, an open file or an upload, and its name."""
    if isinstance(source, Mapping) and len(source) == 1:
        ((key, file),) = source.items()
        if isinstance(file, Mapping) and "content" in file:  # an upload in ipywidgets 7
            source = {**file, "name": key}
    if isinstance(source, tuple | list) and len(source) == 1 and isinstance(source[0], Mapping):
        source = source[0]  # the value of an ipywidgets FileUpload
    if isinstance(source, os.PathLike) or (isinstance(source, str) and not _is_pasted(source)):
        return _load_path(os.fsdecode(source))
    name: Any = ""
    if isinstance(source, Mapping) and "content" in source:
        source, name = source["content"], source.get("name")
    elif hasattr(source, "read"):
        source, name = _load_stream(source), getattr(source, "name", "")
    if not isinstance(source, str | bytes | bytearray | memoryview):
        raise ReadError(
            f"censkit reads a path, pasted text, bytes, an open file, one upload or a DataFrame, "
            f"not this {type(source).__name__}. For a list of times, use censkit.Sample(times)."
        )
    check_size("The file", len(source), MAX_FILE_BYTES, "bytes")
    content = source if isinstance(source, str) else bytes(source)
    return content, re.split(r"[/\\]", name)[-1] if isinstance(name, str) else ""


def _is_pasted(text: str) -> bool:
    """Only what is plainly data counts as pasted, so a mistyped path is reported as a path."""
    if len(text) > _LONGEST_PATH or not text.strip():
        return True
    if os.path.exists(text):
        return False
    line = text.strip()
    numbers = sum(map(is_number, re.split(r"[\s,;|()\[\]=:]+", line)))
    has_extension = re.search(r"\w\.(?![eE][+-]?\d)[A-Za-z]\w{0,4}$", line)
    if "\n" in text or "\r" in text:
        # "data\new.csv" holds a line break
        return not has_extension or bool(numbers and re.search(r"[\r\n]\W*\d", line))
    opens_as_data = re.match(r"[>.]?\d|c?[(\[]|\w+[,;\t]|[^/\\]*(=|<-|:)\s*(c?[(\[]|\.?\d)", line)
    has_folder = re.search(r"[/\\]", re.sub(r"(?i)n/a", "", line))
    return bool(numbers > 1 and opens_as_data and not has_extension and not has_folder)


def _load_path(text: str) -> tuple[bytes, str]:
    if re.match(r"[a-z]{3,5}://", text):
        raise ReadError("censkit does not download. Save the file, then give its path.")
    # Windows' "Copy as path" adds the quotes.
    path = Path(os.path.expanduser(text if os.path.exists(text) else text.strip().strip('"')))
    if os.path.isdir(path):
        raise ReadError(f"{quote(text, 200)} is a folder. Give the path of a file in it.")
    if not os.path.exists(path):
        raise ReadError(f"There is no file {quote(text, 200)}. {_path_advice(path)}")
    try:
        check_size("The file", path.stat().st_size, MAX_FILE_BYTES, "bytes")
        with path.open("rb") as file:
            return load(file)[0], path.name  # type: ignore[return-value]
    except OSError as error:
        raise ReadError(
            f"{quote(text, 200)} cannot be opened: {error.strerror}. "
            "Close it in other programs, and check that you may read it."
        ) from None


def _path_advice(path: Path) -> str:
    if not str(path).isprintable():
        return "A backslash in a Python string starts an escape: write the path with / instead."
    try:
        neighbours = [entry.name for entry in islice(path.parent.iterdir(), 2000)]
    except OSError:
        return "Its folder does not exist either. Check the path."
    close = difflib.get_close_matches(path.name, neighbours, n=1, cutoff=0.7)
    if close:
        return f"Did you mean {quote(str(path.with_name(close[0])), 200)}?"
    return f"Check the name; the folder searched was {quote(str(path.parent.resolve()), 200)}."


def _load_stream(file: Any) -> str | bytes:
    try:
        # From the start, so that a second call with a settling keyword sees the same data.
        if getattr(file, "seekable", bool)():
            file.seek(0)
        parts, size = [], 0
        while size <= MAX_FILE_BYTES and (part := file.read(1 << 20)):
            parts.append(part)
            size += len(part)
    except (OSError, ValueError) as error:
        raise ReadError(
            f"The open file cannot be read: {error}. Give its path, or open it with mode 'rb'."
        ) from None
    check_size("The file", size, MAX_FILE_BYTES, "bytes")
    return parts[0][:0].join(parts) if parts else b""


def decode(data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """The text of a file, and a note if its encoding had to be assumed."""
    for start, kind in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise ReadError(f"This is {kind}, which censkit does not read. {SAVE_AS}")
    declared = encoding or _wide_encoding(data)
    if declared:
        try:
            return data.decode(declared), []
        except (LookupError, ValueError, TypeError):
            raise ReadError(
                f"The file is not text in the encoding {declared!r}. Save it again as UTF-8.",
                [Option("encoding", "cp1252", "or whichever code page it has")],
            ) from None
    head = data[:4096]
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", head.rstrip(b"\0"))) > 2 + len(head) // 20:
        raise ReadError(f"This is not a text file or an .xlsx workbook. {SAVE_AS}")
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode("utf-8"), []
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace"), [
            "The file is not UTF-8, so it was read as Windows-1252. Numbers are the same in "
            "every code page; if names look wrong, give the encoding."
        ]


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
