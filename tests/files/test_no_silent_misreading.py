"""A known sample, written in each layout under any names, is read rightly or not in silence."""

import random
from collections import Counter
from datetime import date, timedelta

import pytest
from support.reading import attempt, reachable

import censkit as ck

SEEDS = range(40)
FOREIGN = ["Wert", "durata", "Größe", "время", "数量", "kod", "aantal", "V7", "estado", "próbka"]


def draw(rng):
    """Rows of (time, failures, withdrawn), with whole times so that they can be days."""
    times = sorted(rng.sample(range(20, 900), rng.randint(6, 14)))
    rows = [(time, rng.randint(1, 4), rng.choice([0, 0, 1, 2, 5])) for time in times]
    rows[-1] = (times[-1], rows[-1][1], rng.randint(3, 9))
    return rows


def sample_of(rows):
    times, failures, withdrawn = map(list, zip(*rows, strict=True))
    return ck.Sample.from_units(times * 2, [1] * len(rows) + [0] * len(rows), failures + withdrawn)


def one_each(rng, rows):
    """A unit to a row, with some of either fate."""
    fates = [1, 1, 0, 0, *(rng.random() < 0.6 for _ in rows[4:])]
    rng.shuffle(fates)
    return [(row[0], int(fate), 1 - fate) for row, fate in zip(rows, fates, strict=True)]


def single_failures(rng, rows):
    return [(time, 1, withdrawn * (i > 0)) for i, (time, _, withdrawn) in enumerate(rows)]


def one_fate(rng, rows):
    return [
        (t, f * (1 + i % 3), w * rng.randint(2, 30))
        for i, (t, f, w) in enumerate(one_each(rng, rows))
    ]


def as_drawn(rng, rows):
    return rows


def times(rows):
    return [row[0] for row in rows]


def coded(rows, failed, censored):
    return [failed if row[1] else censored for row in rows]


def at_risk(rows):
    return [sum(f + w for _, f, w in rows[i:]) for i in range(len(rows))]


def day(i, later=0):
    return date(2021, 1, 4) + timedelta(9 * i + later)


def starts(rows):
    return [day(i) for i in range(len(rows))]


def ends(rows, censored=True):
    return [day(i, t) if f or censored else "" for i, (t, f, _) in enumerate(rows)]


def causes(rows, censored):
    return [["seal", "shaft", "wear"][i % 3] if row[1] else censored for i, row in enumerate(rows)]


# Each layout: the kind of rows that it can hold, and its columns.
CLEAN = {
    "status": (one_each, lambda r: {"time": times(r), "status": coded(r, 1, 0)}),
    "letters": (one_each, lambda r: {"hours": times(r), "state": coded(r, "F", "S")}),
    "legend": (one_each, lambda r: {"time": times(r), "status (1=censored)": coded(r, 0, 1)}),
    "marks": (one_each, lambda r: {"time": [f"{t}{'+' * w}" for t, _, w in r]}),
    "removals": (single_failures, lambda r: {"time": times(r), "removals": [x[2] for x in r]}),
    "counts": (
        one_fate,
        lambda r: {"time": times(r), "status": coded(r, 1, 0), "count": [f + w for _, f, w in r]},
    ),
    "life table": (
        as_drawn,
        lambda r: {"time": times(r), "failures": [x[1] for x in r], "lost": [x[2] for x in r]},
    ),
    "at risk": (
        as_drawn,
        lambda r: {"time": times(r), "n.risk": at_risk(r), "n.event": [x[1] for x in r]},
    ),
    "survivors": (
        as_drawn,
        lambda r: {
            "time": times(r),
            "failures": [x[1] for x in r],
            "withdrawn": [x[2] for x in r[:-1]] + [0],
            "surviving": [*at_risk(r)[1:], r[-1][2]],
        },
    ),
    "dates": (one_each, lambda r: {"start": starts(r), "end": ends(r), "event": coded(r, 1, 0)}),
    "durations": (
        one_each,
        lambda r: {"time": [f"{t}:00" for t in times(r)], "event": coded(r, 1, 0)},
    ),
}
UNCLEAR = {
    "other words": (one_each, lambda r: {"time": times(r), "status": coded(r, "kaputt", "läuft")}),
    "other legend": (one_each, lambda r: {"time": times(r), "status (1=zensiert)": coded(r, 0, 1)}),
    "blank mode": (one_each, lambda r: {"time": times(r), "mode": causes(r, "")}),
    "remark": (one_each, lambda r: {"time": times(r), "comment": causes(r, "läuft noch")}),
    "cross": (one_each, lambda r: {"time": times(r), "censored": coded(r, "", "x")}),
    "blank date": (one_each, lambda r: {"failure date": ends(r, False), "days": times(r)}),
    "bounds": (one_each, lambda r: {"left": times(r), "right": [t if f else "" for t, f, _ in r]}),
}
LAYOUTS = CLEAN | UNCLEAR
HARMLESS = {
    "id": lambda rng, i: i + 1,
    "serial number": lambda rng, i: 4400 + 7 * i + rng.randint(0, 6),
    "specimen": lambda rng, i: f"A-{i}",
    "age": lambda rng, i: rng.randint(18, 70),
    "voltage (kV)": lambda rng, i: rng.choice([30, 34, 38]),
    "temperature": lambda rng, i: round(rng.gauss(60, 9), 1),
}
DISTRACTING = HARMLESS | {
    "batch": lambda rng, i: rng.choice("AB"),
    "smoker": lambda rng, i: rng.randint(0, 1),
    "visits": lambda rng, i: rng.randint(0, 6),
}


def written(rng, layout, extras, renamed=0.0):
    shape, write = LAYOUTS[layout]
    rows = shape(rng, draw(rng))
    columns = list(write(rows).items())
    for name in rng.sample(sorted(extras), rng.randint(0, 2)):
        cells = [extras[name](rng, i) for i in range(len(rows))]
        columns.insert(rng.randint(0, len(columns)), (name, cells))
    words = rng.sample(FOREIGN, len(columns))
    names = [words.pop() if rng.random() < renamed else name for name, _ in columns]
    lines = [names, *zip(*(cells for _, cells in columns), strict=True)]
    separator = rng.choice(",;\t")
    return "\n".join(separator.join(map(str, line)) for line in lines) + "\n", sample_of(rows)


@pytest.mark.parametrize("layout", CLEAN)
def test_a_clean_file_is_read_and_never_warns(layout):
    for seed in SEEDS:
        text, truth = written(random.Random(seed), layout, HARMLESS)
        assert attempt(text) == (truth, []), text


@pytest.mark.parametrize("renamed", [0, 0.5, 1])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_only_the_right_sample_a_question_or_a_warning(layout, renamed):
    for seed in SEEDS:
        text, truth = written(random.Random(seed), layout, DISTRACTING, renamed)
        result, doubts = attempt(text)
        assert isinstance(result, ck.Sample | ck.AmbiguousError), (text, result)
        assert result == truth or doubts, text


@pytest.mark.parametrize("layout", [name for name in LAYOUTS if name != "survivors"])
def test_the_options_lead_to_the_right_sample_under_unknown_names(layout):
    for seed in SEEDS[:10]:
        text, truth = written(random.Random(seed), layout, HARMLESS, renamed=0.7)
        assert any(sample == truth for sample, _ in reachable(text, depth=5)), text


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_option_of_a_warning_silences_it(layout):
    for seed in SEEDS[:15]:
        text, _ = written(random.Random(seed), layout, DISTRACTING, renamed=0.5)
        result, doubts = attempt(text)
        for doubt in doubts if isinstance(result, ck.Sample) else []:
            assert doubt.options
            for keyword, value, _ in doubt.options:
                after, problems = attempt(text, **{keyword: value})
                assert doubt.cause not in [getattr(each, "cause", "") for each in problems], text


@pytest.mark.parametrize("name", ["entry", *FOREIGN])
def test_an_entry_time_under_any_name_is_never_passed_over(name):
    outcomes = Counter()
    for seed in SEEDS:
        rng = random.Random(seed)
        rows = one_each(rng, draw(rng))
        lines = [f"{round(rng.random() * t, seed % 2)},{t},{f}" for t, f, _ in rows]
        _, (problem,) = attempt("\n".join([f"{name},time,status", *lines]))
        assert repr(name) in problem.cause and "entry" in problem.cause
        outcomes[type(problem)] += 1
    assert set(outcomes) == {ck.ReadError if name == "entry" else ck.ReadWarning}
