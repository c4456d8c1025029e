"""The words that people use for columns, units and the fate of a unit."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache


def _words(listing: str) -> frozenset[str]:
    return frozenset(word.replace("_", " ") for word in listing.split())


_UNIT_SPELLINGS = (
    "milliseconds ms",
    "seconds second secs sec s",
    "minutes minute mins min",
    "hours hour hrs hr h",
    "days day d",
    "weeks week wks wk",
    "months month mo",
    "years year yrs yr",
    "cycles cycle",
    "kilocycles kcycles",
    "revolutions revs",
    "miles mile mi",
    "kilometres kilometers km",
)
UNITS = {word: line.split()[0] for line in _UNIT_SPELLINGS for word in line.split()}
# "day" or "min" as a whole column name is more often a date or a minimum than a lifetime.
_UNIT_NAMES = frozenset(UNITS.values()) | _words("hrs mins secs km kilometers")
_TIME_WORDS = _words(
    "time times lifetime lifetimes life lives duration durations futime survtime stime ttf tte "
    "mileage timeline zeit lebensdauer temps duree tiempo tempo tijd"
)
TIME_SYMBOLS = _words("x xi x_i t ti t_i y yi y_i x_i_m_n ximn event_at")
TIME_QUALIFIERS = _words("failure fail survival breakdown event observed life running exit")

REMOVALS = _words(
    "r ri r_i removal removals removed withdrawn withdrawal withdrawals scheme censoring_scheme "
    "removal_scheme n_censor"
)
STATUS = _words(
    "status state fustat outcome result delta indicator f_s f_c f_or_s f_or_c state_f_or_s"
)
FAILED_FLAGS = _words("failed fail failure event dead death died observed uncensored e")
FAILURES = _words("failures events deaths n_event")
CENSORED = _words("censored suspended suspensions suspension right_censored survived alive")
CENSOR_FLAGS = CENSORED | _words("c cens censor censoring cnsr censure zensiert")
COUNTS = _words("count counts freq frequency quantity qty number_in_state")
MAYBE_COUNTS = _words("n number num units")
WEIGHTS = _words("weights case_weights items")
THINGS = _words("specimens samples cases patients subjects parts")
NUMBER_OF = _words("n no num number count events")
TAKEN_OFF = _words("removed withdrawn")
LOST = _words("lost losses lost_to_follow_up dropouts")
AT_RISK = _words("n_risk at_risk atrisk nrisk risk_set entering on_test at_start alive_at_start")
SURVIVORS = _words("survivors surviving survived alive remaining still_running still_working")
ROLE_NAMES = REMOVALS | STATUS | FAILED_FLAGS | FAILURES | CENSOR_FLAGS | COUNTS | AT_RISK

ENTRIES = _words("entry entered enter entrance truncation truncated trunc tstart")
INSPECTIONS = _words("inspected inspection")
LOWER_BOUNDS = _words("from left lower low l")
STARTS = (
    ENTRIES
    | LOWER_BOUNDS
    | _words(
        "start started begin install installed installation commissioned "
        "enrolled enrolment enrollment diagnosis diagnosed randomised randomized"
    )
)
ENDS = _words(
    "end ended stop stopped tstop to r right upper high exit last failure failed fail death "
    "event removed removal"
)
_KINDS = {
    "id": _words(
        "id i j no nr index obs row unit item serial sn specimen subject patient sample name label"
    ),
    "covariate": _words(
        "age voltage volts kv temperature temp stress load pressure humidity dose height bmi sex "
        "gender drug operator weight current speed"
    ),
    "group": _words("group batch lot site treatment trt arm strata stratum cohort supplier"),
    "remark": _words("comment comments note notes remark remarks date"),
    "derived": _words(
        "survival surv reliability hazard cumhaz probability prob km estimate std err error se ci "
        "rank median order lower upper 95 percent cumulative"
    ),
}
STATISTICS = _words("rank order hazard cumhaz err error se percent")
_FILLER = _words("id no nr num number code name patient test applied level c k v mpa years yrs")
_HOW_MANY = ("no ", "num ", "number ")
_FAILED = re.compile(r"\b(fail|death|dead|died|deceased|broke|event|uncensored|relapse)")
_UNFAILED = re.compile(
    r"\b(not?|non|without|never|t) ?(yet |been |a )?(fail|event|dea|die|broke|relapse)"
    r"|(?<!not )\b(censor|suspen(ded|sions?$)|unfailed|alive|survive|survivor|surviving|withdr[ae]w"
    r"|run ?outs?\b|still (run|work|oper|in|on|go|ok)|intact|ongoing|lost to|in service$)"
)

FAILURE_CODES = _words(
    "f fail failed failure fails dead death died deceased event exact observed broken uncensored"
)
CENSORED_CODES = _words(
    "c s + cens censor censored right right_censored rc susp suspended suspension alive running "
    "working withdrawn removed survived survivor surviving unfailed not_failed runout run_out"
)
STATUS_CODES = FAILURE_CODES | CENSORED_CODES
OTHER_CENSORING = _words("left left_censored interval interval_censored lc ic")
TRUE_CODES = _words("true t yes y")
FALSE_CODES = _words("false f no n")
ALL_CODES = STATUS_CODES | TRUE_CODES | FALSE_CODES | {"0", "1", "2"}
MISSING = _words("na n/a nan nat null none <na> ? - -- . missing unknown inf -inf infinity") | {""}
SUMMARIES = _words("total totals sum grand_total subtotal mean average median")

_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_LEGEND = re.compile(r"(?<=[\s:,])\d ?=.*")
_NUMBER = re.compile(r"[+-]?\d+([.,]\d*)?(e[+-]?\d+)?")
_LONGEST_NAME = 200


def key(name: str) -> str:
    """A column name without case, accents, punctuation or a bracketed remark."""
    return _key(name[:_LONGEST_NAME])


@lru_cache(maxsize=4096)
def _key(name: str) -> str:
    text = unicodedata.normalize("NFKD", name)
    text = "".join(c for c in text if not unicodedata.combining(c))
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", _BRACKETED.sub(" ", text))
    text = _LEGEND.sub("", text)
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


def bare(name: str) -> str:
    """The `key` of a name without its filler: "No. of units removed" is "removed"."""
    text = key(name)
    if text in REMOVALS | FAILURES | COUNTS | AT_RISK:
        return text
    text = re.sub(r"^((number|num|no|n|is|has) )?(of )?((units?|items?) )?", "", text)
    text = re.sub(r" (indicator|flag|code|units|items|count|r|r i|ri)$", "", text)
    return re.sub(r"^(failure|event|vital) (?=status$)|(?<=^censoring) (status|type)$", "", text)


def time_score(name: str) -> int:
    """2 for a name that says "time" and no more, 1 for one that mentions it, otherwise 0."""
    text = key(name)
    parts = set(text.split())
    mentions = parts & (_TIME_WORDS | _UNIT_NAMES)
    if text in TIME_SYMBOLS:
        return 2
    if not mentions:
        return 0
    filler = TIME_QUALIFIERS | {"to", "in", "i", "x", "t"}
    return 2 if parts - mentions - filler <= UNITS.keys() else 1


def names_a_role(name: str) -> bool:
    return bare(name) in ROLE_NAMES


def kind(name: str) -> str:
    """Which of `_KINDS` a name is, or "". Any word besides its own and filler makes it unknown."""
    parts = set(key(name).split())
    for found, known in _KINDS.items():
        if parts & known and parts - known <= _FILLER and not key(name).startswith(_HOW_MANY):
            return found
    return "derived" if "%" in name else ""


def fate(text: str) -> bool | None:
    """True for words that speak of a failure, False for a unit that had not failed, or None."""
    text = " ".join(re.findall(r"[^\W_]+|\+", text[:2000].casefold()))
    if text in STATUS_CODES:
        return text in FAILURE_CODES
    return False if _UNFAILED.search(text) else True if _FAILED.search(text) else None


def is_logarithm(name: str) -> bool:
    return bool(re.match(r"(?i)(natural )?(ln|lg|log(10|2|e)?)([^a-z]|time|t$|x$)", name))


def remark_in(name: str) -> str:
    """What `key` leaves out of a name: its brackets, and any legend such as "1=dead"."""
    name = name[:_LONGEST_NAME]
    return " ".join([*_BRACKETED.findall(name), *_LEGEND.findall(name)])


def failed_and_censored(names: Sequence[str]) -> tuple[int, int] | None:
    """Which of two names is a list of failure times and which of censored times, if they are."""
    if len(names) != 2:
        return None
    kinds = [re.sub(r" (times|at)$", "", key(name)) for name in names]
    failed = {"f", "failed", "failure", "failures"}
    censored = CENSORED - {"alive", "survived"} | {"c", "s", "still running", "unfailed"}
    return next(
        ((a, b) for a, b in ((0, 1), (1, 0)) if kinds[a] in failed and kinds[b] in censored), None
    )


def unit_in(name: str) -> str:
    """The unit that a column name states, as in "time (h)", "time_min" or "hours"."""
    text = name[:_LONGEST_NAME].replace("\uff08", "(").replace("\uff09", ")")
    for inside in _BRACKETED.findall(text):
        if key(inside) not in TIME_SYMBOLS | {"i", "i m n", ""}:
            return inside.strip().removeprefix("in ")
    parts = key(name).split()
    for position, part in enumerate(parts):
        if part in _UNIT_NAMES or (position and part in UNITS):
            # "1000 hours" is another unit than "hours".
            scaled = re.search(r"\b(10+|thousands?|millions?|hundreds?)\b", " ".join(parts))
            return f"{scaled[0]} {part}" if scaled else part
    return ""


def code(cell: str) -> str:
    """A status cell in one spelling: "Failed." is "failed" and "1.0" is "1"."""
    if cell.isascii() and cell.isdigit() and len(cell) < 16 and cell[0] != "0":
        return cell  # the usual case, without the cost of a copy
    text = unicodedata.normalize("NFKC", cell).casefold().strip()
    if len(text) < 30 and _NUMBER.fullmatch(text):
        return f"{float(text.replace(',', '.')) + 0.0:.15g}"
    if text in MISSING or text.startswith("#"):
        return ""
    return " ".join(re.sub("[_,-]", " ", text.rstrip(".")).split()) or text
