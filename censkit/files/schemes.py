"""Censoring schemes as papers and programs write them."""

from __future__ import annotations

import re
import unicodedata

from censkit import arguments
from censkit.errors import CenskitError
from censkit.files.problems import check_size, quote
from censkit.limits import MAX_FILE_BYTES, MAX_UNITS
from censkit.samples.columns import check_units

_EXAMPLE = "Write it like (8, 6, 0*34), where 0*34 is 34 zeros."
_DEEPEST = 20
_SUPERSCRIPTS = re.compile("[\u2070\u00b9\u00b2\u00b3\u2074-\u2079]+")
_LABEL = re.compile(r"\s*[A-Za-z][\w .{}]{0,30}(=|<-|:)")
_TIMES = r"(?:\*\*|[*^x\u00d7\u2217\u22c6]|\\times|\\ast)"
_TOKEN = re.compile(
    rf"""(?P<repeat>{_TIMES}\ ?(?:[{{(]\ ?{_TIMES}?\ ?(?P<braced>\d+)\ ?[}})]
        |{_TIMES}?(?P<plain>\d+)))
    |(?P<rep>rep\ ?\(\ ?(?P<value>\d+)L?\ ?,\ ?(?:times\ ?=\ ?)?(?P<times>\d+)L?\ ?\))
    |(?P<dots>\.\ ?\.\ ?\.|\u22ef|\\[lc]?dots)
    |(?P<count>\d+)(?:\.0+(?!\d)|L)?
    |(?P<open>c?\(|[\[{{])
    |(?P<close>[)\]}}])
    |(?P<comma>[,;]|(?<=[\d\]])\ ?\+(?=\ ?\[))
    |(?P<space>\ )""",
    re.VERBOSE | re.ASCII,
)


def parse_scheme(text: str, *, m: int | None = None, n: int | None = None) -> list[int]:
    """The removals that `text` stands for, one for each failure.

    `(8, 6, 0*34)`, `c(2,5,0^45)`, `c(rep(0, 9), 5)` and `((1, 0)*3, 4)` all repeat the value
    on the left. `(5, 0, ..., 0)` needs `m`. Where given, `m` and `n` are checked.
    """
    if not isinstance(text, str):
        raise CenskitError(f"A scheme must be text, not {type(text).__name__}. {_EXAMPLE}")
    check_size("The scheme", len(text), MAX_FILE_BYTES, "characters")
    check_units(text.count(","))
    if m is not None:
        m = arguments.whole("m", m, 1, MAX_UNITS)
    parser = _Parser(_tidy(text))
    scheme = parser.run()
    if parser.dots is not None:
        scheme = _fill_dots(scheme, parser.dots, m)
    units = len(scheme) + sum(scheme)
    check_units(units)
    if m is not None and len(scheme) != m:
        raise CenskitError(
            f"The scheme has {len(scheme):,} counts, but there are {m:,} failures. "
            "Give one count for each failure; 0*34 is 34 zeros."
        )
    if n is not None and units != arguments.whole("n", n, 1, MAX_UNITS):
        raise CenskitError(
            f"The scheme describes {units:,} units ({len(scheme):,} failures and "
            f"{sum(scheme):,} withdrawn), not n = {n}. Check its counts."
        )
    return scheme


def _tidy(text: str) -> str:
    # Superscripts first: normalising would turn a raised 34 into ordinary digits.
    text = unicodedata.normalize("NFKC", _SUPERSCRIPTS.sub(r"^\g<0>", text))
    text = re.sub(r"\s+", " ", re.sub(r"[$\ufeff]|\\left|\\right|\\,", "", text))
    label = _LABEL.match(text)
    text = text[label.end() if label else 0 :].strip()
    return text[:-1] if text.endswith((").", "].")) else text


class _Parser:
    """One pass over the tokens. A repeat copies the tail of `counts` that begins at `item`."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.position = 0
        self.counts: list[int] = []
        self.groups: list[int] = []
        self.item: int | None = None
        self.dots: int | None = None

    def run(self) -> list[int]:
        previous = "open"
        while self.position < len(self.text):
            token = _TOKEN.match(self.text, self.position)
            if not token:
                raise self._refusal("a removal must be a whole number, 0 or more")
            kind = str(token.lastgroup)
            if kind == "comma" and previous in ("comma", "open"):
                raise self._refusal("a count is missing before the comma")
            if kind == "open" and self.item is not None and self.text[self.position - 1] != " ":
                raise self._refusal("a comma or * is missing before the bracket")
            if kind != "space":
                self._take(kind, token)
                previous = kind
            self.position = token.end()
        if self.groups:
            raise CenskitError(f"The scheme has a bracket that is never closed. {_EXAMPLE}")
        if not self.counts:
            raise CenskitError(f"The scheme is empty. {_EXAMPLE}")
        return self.counts

    def _take(self, kind: str, token: re.Match[str]) -> None:
        if kind in ("count", "rep"):
            self.item = len(self.counts)
            self.counts.append(self._whole(token["count"] or token["value"]))
            check_units(len(self.counts))
            if kind == "rep":
                self._repeat(token["times"])
        elif kind == "repeat":
            self._repeat(token["braced"] or token["plain"])
        elif kind == "close":
            if not self.groups:
                raise self._refusal("this bracket was never opened")
            self.item = self.groups.pop()
        else:
            self.item = None
            if kind == "open":
                self.groups.append(len(self.counts))
                if len(self.groups) > _DEEPEST:
                    raise self._refusal("the brackets are nested too deeply")
            elif kind == "dots":
                if self.dots is not None:
                    raise self._refusal("dots can stand for only one run of counts")
                self.dots = len(self.counts)

    def _repeat(self, digits: str) -> None:
        if self.item is None or (self.dots is not None and self.dots > self.item):
            raise self._refusal("there is no count to repeat")
        times = self._whole(digits)
        if times == 0:
            raise self._refusal("the value comes first and its number of repeats second")
        block = self.counts[self.item :]
        check_units(self.item + len(block) * times)
        self.counts += block * (times - 1)
        self.item = None

    def _whole(self, digits: str) -> int:
        if len(digits) > 18:
            raise self._refusal(f"censkit takes at most {MAX_UNITS:,} units")
        check_units(int(digits))
        return int(digits)

    def _refusal(self, reason: str) -> CenskitError:
        rest = quote(self.text[self.position : self.position + 13], 12)
        return CenskitError(
            f"The scheme {quote(self.text)} cannot be read at {rest}: {reason}. {_EXAMPLE}"
        )


def _fill_dots(scheme: list[int], at: int, m: int | None) -> list[int]:
    if not 0 < at < len(scheme) or scheme[at - 1] != scheme[at]:
        raise CenskitError(
            f"Dots in a scheme must stand between equal counts, as in (5, 0, ..., 0). {_EXAMPLE}"
        )
    if m is None:
        raise CenskitError(
            "The dots do not say how long the scheme is. Give m, the number of failures, "
            "or write the run out, as in (5, 0*9)."
        )
    return scheme[:at] + [scheme[at]] * (m - len(scheme)) + scheme[at:]
