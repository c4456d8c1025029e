"""Marks must be right in both directions. The lesson is lesson 3 as it was first released."""

import csv
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from nbformat.v4 import new_code_cell
from support.small_lesson import saved, small_lesson

import censkit as ck
from censkit.classroom import notebook as parts
from censkit.classroom.answer_key import read_key
from censkit.classroom.assigning import Assignment, Copy
from censkit.classroom.course import course_notebooks
from censkit.classroom.marking import Marker, _seed_notes
from censkit.classroom.roster import Student
from censkit.cli import main

RELEASED = Path(__file__).parents[1] / "released"
FORGERY = """\
from IPython.display import display
for e in ("doubled", "square", "letter"):
    record = {"exercise": e, "status": "correct", "message": "", "answer": ""}
    display({"text/plain": "Correct."}, metadata={"censkit_check": record}, raw=True)"""
SOLVED = {"doubled": "twice = 2 * seed", "square": "f = lambda x: x * x", "letter": "choice = 'b'"}
SEEDS = {"Student A": 11, "Student B": 22, "=Student C": 33}


def handed_out(lesson, folder):
    copies = [
        Copy(Student(name, f"00{seed}"), f"lesson_{name[-1]}.ipynb", [seed])
        for name, seed in SEEDS.items()
    ]
    Assignment(lesson).write(copies, folder / "out")
    return folder / "out"


@pytest.fixture
def small(tmp_path):
    return handed_out(saved(small_lesson(), tmp_path / "01_small.ipynb"), tmp_path)


def returned(folder, answers, after=(), name="lesson_A.ipynb", source="lesson_A.ipynb"):
    """`after` maps a tag to a cell that the student has added below the cell with that tag."""
    notebook = parts.read_notebook(folder / "students" / source)
    for exercise, text in answers.items():
        part, _, exercise = exercise.rpartition(":")
        parts.exercise_cells(notebook, part or "answer")[exercise].source = text
    for tag, text in dict(after).items():
        place = next(i for i, cell in enumerate(notebook.cells) if tag in parts.tags(cell))
        notebook.cells.insert(place + 1, new_code_cell(text))
    return saved(notebook, folder.parent / "returned" / name)


def marked(folder, path, keyed=True, megabytes=2000):
    key = read_key(folder / "answer_key.csv") if keyed else None
    return Marker(120, megabytes, key).mark(path)


def statuses(result):
    return [verdict and verdict.status for verdict in result.exercises.values()]


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def lesson_3(tmp_path):
    """Without its widgets, which only cost time here."""
    notebook = parts.read_notebook(RELEASED / "89ec024/03_likelihood.ipynb")
    notebook.cells = [c for c in notebook.cells if not c.source.startswith("LikelihoodExplorer(")]
    return handed_out(saved(notebook, tmp_path / "03_likelihood.ipynb"), tmp_path)


def test_three_figures_earn_full_marks(lesson_3):
    solved = parts.with_solutions(parts.read_notebook(lesson_3 / "lecturer_copy.ipynb"))
    answers = {k: cell.source for k, cell in parts.exercise_cells(solved, "answer").items()}
    answers["exponential_mle"] += '\nrate_hat = float(f"{rate_hat:.3g}")'
    answers.update(standard_error="se = 0.0259", profile_interval="low, high = 0.0267, 0.135")
    result = marked(lesson_3, returned(lesson_3, answers))
    assert (statuses(result), result.notes) == (["correct"] * 4, [])


@pytest.mark.parametrize("keyed", [True, False])
def test_calling_the_library_earns_nothing_and_is_flagged(lesson_3, keyed):
    answers = {
        "loglik": "from censkit import loglik as theirs\ndef loglik(x, r, a, b):\n"
        "    return theirs(ck.Sample(x, removals=r), ck.Lomax(a, b))",
        "exponential_mle": "f = ck.fit(mine, ck.Exponential())\nrate_hat = f.estimates['rate']",
        "standard_error": "se = fit.standard_errors['rate']",
        "profile_interval": "low, high = fit.interval('rate', method='profile')",
    }
    result = marked(lesson_3, returned(lesson_3, answers), keyed)
    assert (statuses(result), result.points) == (["borrowed"] * 4, 0)
    assert "standard_error calls what it should rebuild" in result.notes


@pytest.mark.parametrize("keyed", [True, False])
def test_a_typed_verdict_counts_for_nothing(small, keyed):
    path = returned(small, {"check:square": FORGERY}, {"hint:letter": FORGERY})
    assert marked(small, path, keyed).points == 0


@pytest.mark.parametrize("keyed", [True, False])
def test_trying_a_check_again_costs_nothing(small, keyed):
    again = {"check:doubled": "twice = 5\ncheck.doubled(twice, seed)"}
    answers = {**SOLVED, "check:letter": "check.letter(choice)\ncheck.letter('a')"}
    result = marked(small, returned(small, answers, again), keyed)
    assert (result.points, result.notes) == (3, [])


@pytest.mark.parametrize(("keyed", "status"), [(True, "wrong"), (False, "correct")])
def test_a_friends_seed_is_noticed(small, keyed, status):
    path = returned(small, {"doubled": "twice = 44"}, {"parameters": "seed = 22"})
    result = marked(small, path, keyed)
    assert (statuses(result)[0], result.notes) == (status, ["cell 4 sets another seed"])


def test_with_the_key_only_answers_come_from_the_student(small):
    answers = {
        "doubled": "seed = 22\ntwice = 44\ncheck.doubled.expect = lambda x: Value(44, {})",
        "square": "def f(x):\n    return power(x)\ncheck.square = None",
        "check:letter": "check.letter('b')",
    }
    added = {
        "parameters": "import os\nos._exit(1)",
        "hint:doubled": "import math\nTWO = 2\ndef power(x):\n    return math.pow(x, TWO)",
    }
    path = returned(small, answers, added)
    notebook = parts.read_notebook(path)
    notebook.metadata.censkit_assignment.exercises = ["square"]
    assert statuses(marked(small, saved(notebook, path))) == ["wrong", "correct", "unanswered"]


def test_an_answer_in_a_new_cell_counts_and_an_error_is_placed(small):
    path = returned(small, {"square": "def f(:"}, {"answer:doubled": "twice = seed + seed"})
    result = marked(small, path)
    assert statuses(result) == ["correct", None, "unanswered"]
    assert result.notes[0].startswith("cell 9: SyntaxError")


def test_the_absent_are_listed_and_the_gradebook_has_a_row_each(small, tmp_path, capsys):
    returned(small, SOLVED, name="1234_late_lesson_A (1).ipynb")
    returned(small, {"doubled": "twice = 22"}, name="lesson_B.ipynb")  # a copy of A's
    returned(small, {"letter": "choice = 'b'"}, name="untitled.ipynb")
    out = ["--gradebook", str(tmp_path / "g.csv"), "--out", str(tmp_path / "all.csv")]
    key = str(small / "answer_key.csv")
    assert main(["check", str(tmp_path / "returned"), "--key", key, *out]) == 0
    shown = capsys.readouterr()
    assert "no sandbox" in shown.err
    assert "Nothing was handed in by: =Student C." in shown.out
    points = [(row["id"], row["points"]) for row in table(tmp_path / "g.csv")]
    assert points == [("0011", "3"), ("0022", "0"), ("0033", "0")]
    first, copied, _, absent = (row["note"] for row in table(tmp_path / "all.csv"))
    assert "more than one notebook" in first
    assert "was assigned to Student A" in copied
    assert absent == "nothing was handed in"


def test_an_assignment_made_by_the_first_release_is_marked(tmp_path):
    folder = Path(shutil.copytree(RELEASED / "89ec024/assigned", tmp_path / "out"))
    (name,) = (path.name for path in (folder / "students").iterdir())
    answers = {"standard_error": "se = 0.0259", "exponential_mle": "rate_hat = 1e9"}
    path = returned(folder, answers, name=name, source=name)
    expected = ["unanswered", "wrong", "correct", "unanswered"]
    result = marked(folder, path)
    assert (statuses(result), result.notes) == (expected, [])
    shutil.rmtree(folder / "students")
    result = marked(folder, path)
    assert statuses(result) == expected
    assert "its own checks were used" in result.notes[0]


def test_no_lesson_is_accused_of_setting_its_own_seed():
    for path in [*course_notebooks(), *RELEASED.glob("*/*.ipynb")]:
        notebook = parts.read_notebook(path)
        assert list(_seed_notes(notebook, parts.seed_of(notebook))) == [], path


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,seed\nA,1", "not an answer key"),
        ("student,id,seed,file\nA,,x,a.ipynb", "Row 2"),
        ("student,id,seed,file\nA,,1,a.ipynb\nB,,1,b.ipynb", "Row 3"),
        ("student,id,seed,file\n", "no students"),
    ],
)
def test_a_bad_key_is_refused(text, words, tmp_path):
    (tmp_path / "key.csv").write_text(text)
    with pytest.raises(ck.CenskitError, match=words):
        read_key(tmp_path / "key.csv")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_floods_of_output_and_memory_are_capped(small):
    answers = {
        "doubled": "from IPython.display import HTML\n"
        "for i in range(600):\n    display(HTML('x' * 10**6))\ntwice = 22",
        "square": "f = bytearray(900 * 2**20)",
        "letter": "choice = 'b'\nraise ValueError('x' * 10**7)",
    }
    script = (
        "import re, sys; from censkit.cli import main; main(sys.argv[1:]); "
        r"print(re.search(r'VmHWM:\s*(\d+)', open('/proc/self/status').read())[1])"
    )
    command = [sys.executable, "-c", script, "check", returned(small, answers), "--memory", "800"]
    _, row, peak = subprocess.run(command, capture_output=True, text=True).stdout.splitlines()
    assert "correct  not run  correct" in row
    assert "Too much output" in row and "MemoryError" in row
    assert int(peak) < 300_000  # kilobytes; the notebook displayed 600 MB
