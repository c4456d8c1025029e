"""Which rows of a status column are failures."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np

from censkit.files import words
from censkit.files.problems import AmbiguousError, Option, quote, some
from censkit.files.table import Table

_BOOLEANS = words.TRUE_CODES | words.FALSE_CODES
_MOST_CODES = 20


def read_status(table: Table, column: int, failed: Any) -> np.ndarray:
    """True for each failure. `failed` is the code, or the codes, that the user says mean one."""
    cells = table.cells(column)
    spellings = {cell: words.code(cell) for cell in set(cells)}
    codes = [spellings[cell] for cell in cells]
    tally = Counter(codes)
    if "" in tally:
        raise table.bad_cell(codes.index(""), column, "It must say whether the unit failed")
    for code in tally:
        if code in words.OTHER_CENSORING or (code == "-1" and len(tally) > 2):
            rule = "censkit handles right censoring, not left or interval censoring"
            raise table.bad_cell(codes.index(code), column, f"That cannot be used: {rule}")
    if failed is None:
        failures = _evident_failures(words.bare(table.name(column)), set(tally))
        if failures is None:
            raise _question(table, column, codes, _doubt(table, column, codes))
    else:
        failures = _given_failures(table, column, codes, failed)
    meanings = (
        f"{quote(code)} is {'a failure' if code in failures else 'censored'} "
        f"({tally[code]:,} row{'s' * (tally[code] > 1)})"
        for code in sorted(tally, key=lambda code: (code not in failures, code))
    )
    if not table.origin:
        table.grid.notes.append(f"In {table.label(column)}, {some(meanings)}.")
    return np.array([code in failures for code in codes])


def _evident_failures(name: str, codes: set[str]) -> set[str] | None:
    if codes <= words.STATUS_CODES:
        return codes & words.FAILURE_CODES
    says_failed = name in words.FAILED_FLAGS | words.FAILURES
    if codes <= {"0", "1"} and (says_failed or name in ("status", "fustat", "delta")):
        return {"1"}
    if codes <= _BOOLEANS:
        if says_failed or (name == "status" and codes <= {"true", "false", "t", "f"}):
            return set(words.TRUE_CODES)
        if name in words.CENSORED | {"removed", "withdrawn"}:
            return set(words.FALSE_CODES)
    return None


def _given_failures(table: Table, column: int, codes: list[str], failed: Any) -> set[str]:
    values = failed if isinstance(failed, list | tuple | set) else [failed]
    wanted = {words.code(str(value)) for value in values}
    present = set(codes)
    for digit, spelt in (("1", words.TRUE_CODES), ("0", words.FALSE_CODES)):
        if present <= _BOOLEANS | {"0", "1"} and wanted & (spelt | {digit}):
            wanted = (wanted - spelt - {digit}) | (present & (spelt | {digit}) or {digit})
    if not wanted or wanted - present:
        absent = some(map(quote, sorted(wanted - present))) or "marked as failed"
        cause = f"No row of {table.label(column)} is {absent}, so there would be no such failure."
        raise _question(table, column, codes, cause)
    # With the failures named, a second meaning among the rest may be a slip of the pen.
    others = present - wanted - words.CENSORED_CODES
    if len(others) > 1 and not all(map(str.isdigit, others)):
        rarest = min(sorted(others), key=Counter(codes).__getitem__)
        if not isinstance(failed, list | tuple | set):
            raise table.bad_cell(
                codes.index(rarest),
                column,
                f"That makes {len(present)} different codes in the column",
                Option("failed", [failed], "as a list, to count every other code as censored"),
            )
    return wanted


def _doubt(table: Table, column: int, codes: list[str]) -> str:
    present = list(dict.fromkeys(codes))
    known = words.STATUS_CODES
    if len(present) <= 2 and not known.intersection(present):
        return (
            f"{table.subject(column)} holds {' and '.join(map(quote, sorted(present)))}, and "
            "neither its name nor custom says which is a failure: packages and data sets disagree."
        )
    usual = known if known.intersection(present) else {"0", "1"}
    odd = next((code for code in present if code not in usual), present[-1])
    return (
        f"{table.where(codes.index(odd), column)} is {quote(odd)}, which could mean failed or "
        "censored. Correct it if it is a slip."
    )


def _question(table: Table, column: int, codes: list[str], cause: str) -> AmbiguousError:
    tally = Counter(codes)
    present = sorted(code for code, _ in tally.most_common(_MOST_CODES))
    options = []
    for code in present:
        value = int(code) if code.isdecimal() and code.isascii() and len(code) < 16 else code
        rows = f"{tally[code]:,} row{'s' * (tally[code] > 1)}"
        options.append(Option("failed", value, f"if {code[:20]!r} is a failure ({rows})"))
    if len(present) > 2 and all(map(str.isdecimal, present)):
        role = "removals" if words.bare(table.name(column)) in words.CENSOR_FLAGS else "failures"
        options.append(Option(role, table.choice(column), "if the column counts units"))
    return AmbiguousError(cause, options)
