"""Which rows of a status column are failures."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection
from typing import Any

import numpy as np

from censkit.files import words
from censkit.files.columns import Column
from censkit.files.problems import NOT_YET, AmbiguousError, Option, ReadError, quote, some

_BOOLEANS = words.TRUE_CODES | words.FALSE_CODES
_MOST_CODES = 20
_BLANK, _FILLED = "blank", "filled"
_PHRASE = r"([^\W\d]+(?:[ -][^\W\d]+){0,3})\b(?! ?=)"
_CODE_FIRST = re.compile(
    rf"(?<![\w.])(\w{{1,5}})['\"]?(?: ?[=:→] ?| - | (?:if|for|means|is) )['\"]?{_PHRASE}"
)
_CODE_LAST = re.compile(r"([^\W\d]+(?:[ -][^\W\d]+)?) ?[=:] ?(\w{1,5})\b(?! ?[=:]| [^\W\d])")


def read_status(column: Column, failed: Any) -> np.ndarray:
    """True for each failure. `failed` is the code, or the codes, that the user says mean one."""
    codes = [code or _BLANK for code in column.codes]
    tally = Counter(codes)
    for code in tally:
        is_short = code in ("l", "i") and "r" in tally or code == "-1" and len(tally) > 2
        if code in words.OTHER_CENSORING or is_short:
            row = codes.index(code)
            place = column.table.where(row, column.position)
            raise ReadError(f"{place} is {quote(column.cells[row])}. {NOT_YET}")
    # Where both fates have a code, a blank is neither.
    has_both = {words.fate(code) for code in tally} >= {True, False} or tally.keys() >= {"0", "1"}
    if column.has_gaps and has_both and tally.keys() - {_BLANK} <= words.ALL_CODES:
        column.table.can_spare = lambda _: tally[_BLANK] == 1
        raise column.bad_cell(codes.index(_BLANK), "It must say whether the unit failed")
    failures = _evident(column, tally) if failed is None else _given(column, tally, failed)
    meanings = (
        f"{quote(code)} is {'a failure' if code in failures else 'censored'} ({_rows(tally[code])})"
        for code in sorted(tally, key=lambda code: (code not in failures, code))
    )
    if failed in (_FILLED, _BLANK):
        column.table.grid.notes.append(
            f"The failures are the rows where {column.label} is {failed}."
        )
    elif column.name or not column.table.origin:
        column.table.grid.notes.append(f"In {column.label}, {some(meanings)}.")
    return np.array([code in failures for code in codes])


def legend(text: str, column: Column) -> dict[str, bool | None]:
    """What a remark such as "1 = censored" says of the column's codes: failed, not, or unknown."""
    text = text[:1000].casefold()
    pairs = [
        (code, phrase)
        for phrase, code in _CODE_LAST.findall(text)
        if words.fate(phrase) is not None
    ]
    said: dict[str, bool | None] = {}
    for code, phrase in pairs + _CODE_FIRST.findall(text):
        fate, asked = words.fate(phrase), words.fate(column.name)
        if phrase in _BOOLEANS and asked is not None:
            fate = asked == (phrase in words.TRUE_CODES)
        if code in column.levels and said.get(code) is None:
            said[code] = fate
    return said


def _evident(column: Column, tally: Counter[str]) -> set[str]:
    table, present = column.table, set(tally)
    usual = _customary(column, present)
    header = f"{column.name} {''.join(table.units[column.position : column.position + 1])}"
    said = legend(header, column)
    known = {code: fate for code, fate in said.items() if fate is not None}
    failures = usual
    if len(known) == 1 and len(present) == 2:
        known |= dict.fromkeys(present - known.keys(), not any(known.values()))
    if known.keys() == present:
        failures = {code for code in known if known[code]}
        if usual not in (None, failures) and words.fate(column.key) is not None:
            raise _question(column, tally, f"The name of {column.label} contradicts its remark.")
    if failures is None:
        raise _question(column, tally, _doubt(column, tally))
    for remark in table.grid.remarks:
        if any(
            fate == (code not in failures) for code, fate in legend(remark.text, column).items()
        ):
            cause = f"Row {remark} contradicts {column.label}."
            raise _question(column, tally, cause)
    if not known and not present <= words.STATUS_CODES and _has_remark(header, present):
        table.grid.doubt(
            f"The remark in the name of {column.label} was not understood, and "
            f"{some(map(quote, sorted(failures & present)))} was taken to be a failure.",
            *code_options(column),
        )
    return failures


def _has_remark(header: str, codes: Collection[str]) -> bool:
    """Whether the header says more than its name and the codes themselves."""
    extra = set(re.findall(r"[^\W_]+", words.remark_in(header).casefold()))
    extra -= {*codes, *_BOOLEANS, "0", "1", "i", "or", "binary", "flag"}
    return bool(extra) and not (words.fate(" ".join(extra)) and len(extra) == 1)


def _customary(column: Column, codes: set[str]) -> set[str] | None:
    name = column.bare
    if codes <= words.STATUS_CODES:
        return codes & words.FAILURE_CODES
    says_failed = (
        name in words.FAILED_FLAGS | words.FAILURES and column.key != f"no {name.rstrip('s')}"
    )
    if codes <= {"0", "1"} and (says_failed or name in ("status", "fustat", "delta")):
        return codes & {"1"}
    if codes <= _BOOLEANS:
        if says_failed or (name == "status" and codes <= {"true", "false", "t", "f"}):
            return codes & words.TRUE_CODES
        if name in words.CENSORED | words.TAKEN_OFF:
            return codes & words.FALSE_CODES
    return None


def _given(column: Column, tally: Counter[str], failed: Any) -> set[str]:
    is_list = isinstance(failed, list | tuple | set)
    wanted = {words.code(str(value)) for value in (failed if is_list else [failed])}
    present = set(tally)
    if wanted == {_FILLED} and _FILLED not in present:
        return present - {_BLANK}
    for digit, spelt in (("1", words.TRUE_CODES), ("0", words.FALSE_CODES)):
        if present <= _BOOLEANS | {"0", "1", _BLANK} and wanted & (spelt | {digit}):
            wanted = (wanted - spelt - {digit}) | (present & (spelt | {digit}) or {digit})
    if not wanted or wanted - present:
        absent = some(map(quote, sorted(wanted - present))) or "marked as failed"
        cause = f"No row of {column.label} is {absent}, so there would be no such failure."
        raise _question(column, tally, cause)
    # With the failures named, a second meaning among the rest may be a slip of the pen.
    others = {code for code in present - wanted if words.fate(code) is not False}
    if len(others) > 1 and not (is_list or wanted == {_BLANK} or all(map(str.isdigit, others))):
        rarest = min(sorted(others), key=tally.__getitem__)
        raise column.bad_cell(
            column.codes.index("" if rarest not in column.levels else rarest),
            f"That makes {len(present)} different codes in the column",
            Option("failed", [failed], "as a list, to count every other code as censored"),
        )
    return wanted


def _doubt(column: Column, tally: Counter[str]) -> str:
    known = words.STATUS_CODES
    if len(tally) <= 2 and not known.intersection(tally) and not column.has_gaps:
        return (
            f"{column.subject} holds {' and '.join(map(quote, sorted(tally)))}, and "
            "neither its name nor custom says which is a failure: packages and data sets disagree."
        )
    usual = known if known.intersection(tally) else {"0", "1"}
    odd = "" if column.has_gaps else next((c for c in tally if c not in usual), list(tally)[-1])
    row = column.codes.index(odd)
    shown = odd or column.cells[row]
    return (
        f"{column.table.where(row, column.position)} is {quote(shown) if shown else 'empty'}, "
        "which could mean failed or censored. Correct it if that is a slip."
    )


def _question(column: Column, tally: Counter[str], cause: str) -> AmbiguousError:
    options = code_options(column)
    if len(tally) > 2 and all(map(str.isdecimal, tally)):
        role = "removals" if column.bare in words.CENSOR_FLAGS else "failures"
        options.append(Option(role, column.choice, "if the column counts units"))
    return AmbiguousError(cause, options)


def code_options(column: Column) -> list[Option]:
    """The values of `failed` that could make sense of the column."""
    tally = Counter(code or _BLANK for code in column.codes)
    options = []
    if _BLANK in tally:
        filled = tally.total() - tally[_BLANK]
        options = [
            Option("failed", _FILLED, f"if the filled cells are the failures ({_rows(filled)})"),
            Option(
                "failed", _BLANK, f"if the blank cells are the failures ({_rows(tally[_BLANK])})"
            ),
        ][not filled :]
    common = [code for code, _ in tally.most_common(_MOST_CODES)]
    recurring = [code for code in common[:4] if code != _BLANK and tally[code] > 1]
    running = {code for code in tally if words.fate(code) is False}
    if 2 < len(tally) <= _MOST_CODES:
        # Several causes of failure, and one or two ways of saying that a unit did not fail.
        guesses = [running] if running else [{code} for code in recurring]
        unspoken = {code for code in tally if not words.fate(code)}
        if all(map(str.isdecimal, tally)):
            guesses = [{min(tally)}]
        elif unspoken and unspoken not in guesses:
            guesses.insert(0, unspoken)
        for censored in guesses:
            if len(rest := sorted(tally.keys() - censored)) > 1:
                only = some((quote(code, 20) for code in sorted(censored)), 3)
                meaning = f"if every code but {only} is a failure"
                options.append(Option("failed", list(map(_as_typed, rest)), meaning))
    if _BLANK not in tally or 2 < len(tally) < 5:
        rest_too = ", and the rest are right-censored" * (len(tally) > 2)
        for code in sorted(set(common) - {_BLANK} - (running if len(tally) > 2 else set())):
            meaning = f"if {code[:20]!r} is a failure ({_rows(tally[code])}){rest_too}"
            options.append(Option("failed", _as_typed(code), meaning))
    return options


def _as_typed(code: str) -> str | int:
    return int(code) if code.isdecimal() and code.isascii() and len(code) < 16 else code


def _rows(count: int) -> str:
    return f"{count:,} row{'s' * (count > 1)}"
