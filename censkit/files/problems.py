"""Refusals and warnings whose remedies are data, so a widget or a command can offer them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from censkit.errors import CenskitError

NOT_YET = (
    "censkit fits right censoring, not left or interval censoring or late entry, and to pass "
    "over these would give a wrong fit."
)
_LISTED = 8


class Option(NamedTuple):
    """A keyword of `read`, a value for it, and what that value would mean."""

    keyword: str
    value: Any
    meaning: str = ""


def _as_keyword(keyword: str, value: Any) -> str:
    return f"{keyword}={value!r}"


class _Problem(Exception):
    _lead = "Or give"

    def __init__(self, cause: str, options: Iterable[Option] = ()) -> None:
        self.cause = cause
        self.options = tuple(options)
        super().__init__(self.explain())

    def explain(self, spell: Callable[[str, Any], str] = _as_keyword) -> str:
        """The message, with each option written by `spell(keyword, value)`."""
        if not self.options:
            return self.cause
        shown = self.options
        if len(shown) > _LISTED:
            shown = (*shown[: _LISTED - 1], shown[-1])
        listed = ", or ".join(f"{spell(k, value)} {why}".strip() for k, value, why in shown)
        return f"{self.cause} {self._lead} {listed}."

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.cause, self.options)


class ReadError(_Problem, CenskitError):
    """The data cannot be read as they are: the `cause`, and the `options` that would help."""


class ReadWarning(_Problem, UserWarning):
    """The data were read, but may have been misread: the `cause`, and `options` that settle it."""

    _lead = "Read the data again with"


class AmbiguousError(ReadError):
    """The data can be read in several ways. Read again with `keyword` set to one of `choices`."""

    _lead = "Settle it with"

    @property
    def keyword(self) -> str:
        return self.options[0].keyword

    @property
    def choices(self) -> tuple[Any, ...]:
        return tuple(option.value for option in self.options if option.keyword == self.keyword)


def quote(text: str, limit: int = 40) -> str:
    """A user's text inside a message: short, and with control characters spelt out."""
    return repr(text if len(text) <= limit else text[:limit] + "...")


def some(items: Iterable[Any], limit: int = 6) -> str:
    listed = list(items)
    rest = f" and {len(listed) - limit:,} more" if len(listed) > limit else ""
    return ", ".join(map(str, listed[:limit])) + rest


def check_size(what: str, size: int, limit: int, units: str) -> None:
    if size > limit:
        raise ReadError(
            f"{what} has more than {limit:,} {units}, the most that censkit reads. "
            "Delete the columns that are not needed, or analyse a part of the data."
        )
