"""Everything prints in a legacy code page, as a script's redirected output is on Windows."""

import os
import subprocess
import sys

import pytest

from censkit.streams import SPELL_OUT

SCRIPT = r"""
import censkit as ck
from censkit.classroom.verdict import Verdict

sample = ck.Sample([1, 2, 3, 4, 5, 6])
print(ck.rank(sample))
try:
    ck.fit(sample, ck.Lomax())
except ck.NoEstimateError as error:
    print(error)
doubtful = ck.read("time,status,\u6570\n2,1,3\n3,0,9\n5,1,3")
print(doubtful, *doubtful.notes, *doubtful.warnings, ck.fit(doubtful, ck.Exponential()))
print(Verdict("wrong", "Try \u221a\u03b2 \u2212 1\u2026").text())
"""


def run(encoding, code=SCRIPT):
    environment = {**os.environ, "PYTHONIOENCODING": encoding}
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr
    return [text.decode(encoding.partition(":")[0]) for text in (done.stdout, done.stderr)]


@pytest.fixture(scope="module")
def in_utf8():
    return run("utf-8")


def test_utf8_is_left_as_it_is(in_utf8):
    assert all(text in in_utf8[0] for text in ("shape → ∞", "数", "√β − 1…"))
    assert run("utf-8", "import censkit, sys; print(sys.stdout.errors)")[0].strip() == "strict"


@pytest.mark.parametrize(
    "encoding", ["cp1252", "cp1252:surrogateescape", "cp437", "cp932", "ascii"]
)
def test_results_notes_warnings_and_verdicts_print(encoding, in_utf8):
    page = encoding.partition(":")[0]
    assert run(encoding) == [text.encode(page, SPELL_OUT).decode(page) for text in in_utf8]


def test_a_stream_that_was_told_to_replace_still_does():
    assert run("cp1252:replace", r"import censkit; print('\u221e')")[0].strip() == "?"


@pytest.mark.parametrize(
    ("page", "text", "shown"),
    [
        ("cp1252", "shape → ∞, RMSE² × 2", "shape -> infinity, RMSE² × 2"),
        ("cp437", "shape → ∞, 2 × 3", "shape -> ∞, 2 x 3"),
        ("ascii", "⁴ 10⁻¹² x₁ − √λ", "^4 10^-12 x_1 - sqrt lambda"),
        ("cp1252", "Łé数", r"\u0141é\u6570"),
        ("utf-8", "∞\udcff", r"∞\udcff"),
    ],
)
def test_only_what_the_code_page_lacks_is_spelled_out(page, text, shown):
    assert text.encode(page, SPELL_OUT).decode(page) == shown
