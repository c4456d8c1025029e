"""Data as they were handed in, and what the library makes of them."""

from __future__ import annotations

import inspect
import io
import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import censkit as ck
from censkit import arguments
from censkit.files.sources import decode, load
from censkit_widgets.base import sample_code

if TYPE_CHECKING:
    from censkit.files.problems import Option

MOST_ROWS = 20_000
_INLINE = 500  # rows that the shown code may spell out
_READ_KEYWORDS = list(inspect.signature(ck.read).parameters)[1:]


@dataclass(frozen=True, eq=False)
class Source:
    """`content` is a Sample, a DataFrame, a file's bytes or pasted text, and never a path."""

    name: str
    content: Any
    path: str = ""

    @classmethod
    def of(cls, given: Any) -> Source:
        """From what code passes. A file is read now, so changing it later changes nothing."""
        if isinstance(given, str) and given in ck.datasets.names():
            given = ck.datasets.load(given)
        if isinstance(given, ck.Sample):
            return cls(given.name or "your sample", given)
        if hasattr(given, "iloc"):
            return cls("your table", given.copy())
        content, name = load(given)
        path = os.fsdecode(given) if name and isinstance(given, str | os.PathLike) else ""
        return cls(name or "pasted data", content, path)

    @property
    def is_parsed(self) -> bool:
        return isinstance(self.content, ck.Sample)

    def preview(self, lines: int = 6) -> str:
        """The top of a text file as it was written, or nothing for any other source."""
        text = self.content
        if isinstance(text, bytes) and not text.startswith(b"PK"):
            try:
                text = decode(text, None)[0]
            except ck.CenskitError:
                return ""
        if not isinstance(text, str):
            return ""
        top = (line.expandtabs()[:100] for line in text[:20_000].splitlines()[:lines])
        return "\n".join("".join(c if c.isprintable() else " " for c in line) for line in top)


@dataclass(frozen=True)
class Reading:
    """A `sample`, or else the `cause` of there being none and the `options` that would help."""

    source: Source
    keywords: Mapping[str, Any]
    sample: ck.Sample | None = None
    cause: str = ""
    options: tuple[Option, ...] = ()
    doubts: tuple[ck.ReadWarning, ...] = ()  # about a sample that was read

    @property
    def remedies(self) -> tuple[Option, ...]:
        """The ways to settle the first warning."""
        return self.doubts[0].options if self.doubts else ()

    def code(self) -> list[str]:
        """Lines that define `data`."""
        assert self.sample is not None
        source = self.source
        settled = "".join(f", {name}={value!r}" for name, value in self.keywords.items())
        if source.path:
            return [f"data = ck.read({source.path!r}{settled})"]
        spelt_out = f"data = {sample_code(self.sample)}"
        if source.is_parsed:
            return [spelt_out]
        from_file = isinstance(source.content, bytes)
        call = f"ck.read({repr(source.name) if from_file else 'your_data'}{settled})"
        if from_file and _rows(self.sample) > _INLINE:
            return [f"data = {call}  # with the file beside the notebook"]
        return [f"# As read by {call}", spelt_out]


def checked_keywords(keywords: Any) -> dict[str, Any]:
    if not isinstance(keywords, Mapping):
        raise ck.CenskitError('read must be a dict of keywords for ck.read, as in {"failed": 1}.')
    return {arguments.one_of("keyword of read", k, _READ_KEYWORDS): v for k, v in keywords.items()}


def read(source: Source, keywords: Mapping[str, Any]) -> Reading:
    sample, doubts = source.content, []
    if not source.is_parsed:
        # As a stream, pasted text cannot be taken for the path of a file on the server.
        content = io.StringIO(sample) if isinstance(sample, str) else sample
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", ck.ReadWarning)
                sample = ck.read(content, **keywords)
        except ck.ReadError as error:
            return Reading(source, keywords, None, error.cause, error.options)
        except ck.CenskitError as error:
            return Reading(source, keywords, None, str(error))
        doubts = [each.message for each in caught if isinstance(each.message, ck.ReadWarning)]
        sample = sample.replace(name=sample.name or source.name)
    if _rows(sample) > MOST_ROWS:
        cause = (
            f"These data have {_rows(sample):,} rows, and DataLab takes up to {MOST_ROWS:,}. "
            "Analyse them in code, with ck.read, ck.rank and ck.compare."
        )
        return Reading(source, keywords, None, cause)
    return Reading(source, keywords, sample, doubts=tuple(doubts))


def _rows(sample: ck.Sample) -> int:
    return len(sample.times) + len(sample.censored_times) + len(sample.intervals)
