"""Whatever the input, there are two outcomes: a valid result or a CenskitError."""

import contextlib
import io
import random
import zipfile

import pandas as pd
import pytest

import censkit as ck

pytestmark = pytest.mark.filterwarnings("ignore::censkit.ReadWarning")

SEEDS = [
    "time,removals\n0.19,0\n0.78,3\n2.5,2\n",
    "Fans\n\nid;Hours (h);status;n\nA;1,5;F;2\nB;2,5;S;3\nTotal;4;;5\n",
    "X <- c(0.19, 0.78, 2.5)\nR <- c(0^2, 4)\n",
    "i 1 2 3\nx 0.19 0.78 2.5\nR 0 3 2\n",
    "5, 7+, 9*, 12\n13 14\n",
    "Failures,Suspensions\n5,7\n9,\n",
    "5 1\n7 0\n9 1\n",
    "id,start,end,lot\n1,04/01/21,2021-05-04,A\n2,13/01/21,,B\n3,22/01/21,2021-10-09,A\n",
    "n = 9\ntime,n.risk,n.event\n1:30,9,2\n2:45,5,1\n",
    "1.2 (2), 2.9 (0), 4.1 (3)\n",
    ck.to_csv(ck.Sample([1, 2], [1, 0], removed_outliers=[1, 0], rule=ck.FixedRemovals([0, 1]))),
]
PIECES = [
    *"0123456789,;\t\n\r \"'.+*^-()[]{}=:#|&e\0²٣１\u00a0",
    *["time", "status", "R", "censor", "count", "failed", "nan", "1e999", "9" * 30, "...", "c("],
]


def mutated(rng, text):
    for _ in range(rng.randint(1, 5)):
        start = rng.randint(0, len(text))
        end = start + rng.choice([0, 0, 1, 1, 3, 12])
        text = text[:start] + rng.choice(["", rng.choice(PIECES), text[start:end] * 2]) + text[end:]
    return text


def answered(rng, source):
    """Read as a user of a widget would, by taking any option that is offered."""
    keywords = {}
    for _ in range(6):
        try:
            return ck.read(source, **keywords)
        except ck.CenskitError as error:
            assert str(error).endswith((".", "?")) and len(str(error)) < 2000
            if not getattr(error, "options", ()):
                return None
            option = rng.choice(error.options)
            keywords[option.keyword] = option.value
    return None


def test_damaged_text():
    rng, read = random.Random(1), 0
    for _ in range(1500):
        source = mutated(rng, rng.choice(SEEDS)).encode(rng.choice(["utf-8", "utf-16"]))
        if (sample := answered(rng, source)) is not None:
            read += 1
            assert sample.notes and ck.read(ck.to_csv(sample)) == sample
    assert 150 < read < 1350


def test_random_bytes():
    rng = random.Random(2)
    for _ in range(500):
        answered(rng, rng.choice([b"", b"\xff\xfe", b"PK\x03\x04"]) + rng.randbytes(40))


def test_damaged_workbooks():
    rng, file = random.Random(3), io.BytesIO()
    pd.DataFrame({"time": [5, 7.5], "status": ["F", "S"]}).to_excel(file)
    with zipfile.ZipFile(file) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for _ in range(80):
        victim = rng.choice(["xl/worksheets/sheet1.xml", rng.choice(sorted(parts))])
        damaged = io.BytesIO()
        with zipfile.ZipFile(damaged, "w") as archive:
            for name, part in parts.items():
                archive.writestr(name, mutated(rng, part) if name == victim else part)
        answered(rng, damaged)


def test_random_schemes_expand_to_what_was_written():
    rng = random.Random(4)
    for _ in range(2000):
        runs = [(rng.randint(0, 12), rng.randint(1, 12)) for _ in range(rng.randint(1, 5))]
        styles = ["{}*{}", "{}^{}", "{}^{{{}}}", "rep({}, {})", "{} × {}"]
        items = (rng.choice(styles).format(*run) for run in runs)
        text = rng.choice(["({})", "c({})", "R = [{}]", "{}"]).format(", ".join(items))
        assert ck.parse_scheme(text) == [value for value, size in runs for _ in range(size)]
        with contextlib.suppress(ck.CenskitError):
            scheme = ck.parse_scheme(mutated(rng, text))
            assert min(scheme) >= 0 and len(scheme) + sum(scheme) <= 1_000_000
