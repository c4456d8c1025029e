"""Lets a standard stream in a legacy code page print any text, by spelling out what it lacks.

Windows gives a script such a stream when its output is redirected. Notes and reasons are plain
strings that users print themselves, and may quote their files, so only the stream sees them all.
"""

from __future__ import annotations

import codecs
import io
import sys
import unicodedata

SPELL_OUT = "censkit.spell_out"  # a name for `errors=`, wherever Python encodes text

_SPELLINGS = {
    **dict.fromkeys("−–—", "-"),
    **dict(zip("×÷·’′", "x/*''", strict=True)),
    **{"→": "->", "←": "<-", "≤": "<=", "≥": ">=", "±": "+/-", "…": "...", "▸": ">"},
    **{"∞": "infinity", "√": "sqrt "},
}
_RAISED, _LOWERED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "₀₁₂₃₄₅₆₇₈₉ₘ"


def tolerate_legacy_code_pages() -> None:
    """A stream in UTF-8 is left alone, and so is one told to replace or ignore what it lacks."""
    for stream in (sys.stdout, sys.stderr):
        if (
            isinstance(stream, io.TextIOWrapper)
            and not stream.closed
            and not codecs.lookup(stream.encoding).name.startswith("utf")
            and stream.errors in ("strict", "surrogateescape", "backslashreplace")  # the defaults
        ):
            stream.reconfigure(errors=SPELL_OUT)


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text, places = error.object, range(error.start, error.end)
    return "".join(_spelled(text[i], text[i - 1 : i]) for i in places), error.end


def _spelled(character: str, before: str) -> str:
    for run, sign in ((_RAISED, "^"), (_LOWERED, "_")):
        if character in run:
            plain = unicodedata.normalize("NFKC", character).replace("−", "-")
            return plain if before and before in run else sign + plain
    if "α" <= character <= "ω":
        return unicodedata.name(character).split()[-1].lower().replace("lamda", "lambda")
    return _SPELLINGS.get(character) or character.encode("ascii", "backslashreplace").decode()


codecs.register_error(SPELL_OUT, _spell_out)
