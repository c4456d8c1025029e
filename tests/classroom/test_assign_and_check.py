import csv
import json

import nbformat
import pytest
from support.small_lesson import saved, small_lesson

from censkit.classroom import notebook as parts
from censkit.classroom.assigning import Assignment
from censkit.classroom.roster import Student
from censkit.cli import main

NAMES = ["=1+1", "../学生/A"]


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def assign(folder, notebook, names):
    (folder / "roster.txt").write_text("\n".join(names), encoding="utf-8")
    lesson = saved(notebook, folder / "01_small.ipynb")
    return main(["assign", str(lesson), str(folder / "roster.txt"), "--out", str(folder / "out")])


@pytest.fixture(scope="module")
def assigned(tmp_path_factory):
    folder = tmp_path_factory.mktemp("assigned")
    assert assign(folder, small_lesson(), NAMES) == 0
    return folder / "out"


def test_each_student_gets_their_own_seed_and_answers_but_no_solutions(assigned):
    key = table(assigned / "answer_key.csv")
    assert [row["student"] for row in key] == ["'=1+1", "../学生/A"]
    assert [row["file"] for row in key] == ["01_small_1_1.ipynb", "01_small_学生_A.ipynb"]
    assert key[0]["seed"] != key[1]["seed"]
    for row in key:
        assert int(row["doubled"]) == 2 * int(row["seed"])
        assert (row["square"], row["letter"]) == ("f(3) = 9", "b")
        text = (assigned / "students" / row["file"]).read_text(encoding="utf-8")
        nbformat.validate(json.loads(text))
        assert f"seed = {row['seed']}" in text
        assert "Hint" in text
        assert "2 * seed" not in text


def test_an_assignment_is_never_overwritten(assigned, capsys):
    assert assign(assigned.parent, small_lesson(), NAMES) == 2
    assert "--out" in capsys.readouterr().err


def test_files_and_seeds_are_distinct_and_do_not_depend_on_the_order(tmp_path):
    assignment = Assignment(saved(small_lesson(), tmp_path / "01_small.ipynb"))
    names = ["Student A", "Student A", "student a", "Student/A", "CON", "?", "学" * 200, "छात्र"]
    copies = assignment.deal(map(Student, names))
    assert len({copy.file.casefold() for copy in copies}) == len(names)
    assert len({copy.seed for copy in copies}) == len(names)
    assert copies[-1].file == "01_small_छात्र.ipynb"
    assert max(len(copy.file.encode()) for copy in copies) < 255
    assert assignment.deal([Student("CON")])[0].seed == copies[4].seed


def test_a_seed_on_which_the_lesson_fails_is_not_handed_out(tmp_path, capsys):
    lesson = saved(small_lesson(), tmp_path / "01_small.ipynb")
    bad, spare, _ = Assignment(lesson).deal([Student("Student A")])[0].seeds
    assert assign(tmp_path, small_lesson(f"assert seed != {bad}"), ["Student A"]) == 0
    assert table(tmp_path / "out/answer_key.csv")[0]["seed"] == str(spare)
    assert f"seed {bad} was passed over" in capsys.readouterr().out


def test_check_tabulates_every_notebook_whatever_the_others_do(assigned, tmp_path, capsys):
    def returned(name, **answers):
        notebook = parts.read_notebook(assigned / "students/01_small_1_1.ipynb")
        for exercise, source in answers.items():
            parts.exercise_cells(notebook, "answer")[exercise].source = source
        return saved(notebook, tmp_path / name)

    (tmp_path / "a_broken.ipynb").write_text('{"cells": [')
    returned("b_dies.ipynb", doubled="import os\nos._exit(1)")
    mixed = returned("c_mixed.ipynb", doubled="twice = seed / 2", square="def f(:")
    (tmp_path / "mine.txt").write_text("b")
    own_file = "choice = open('mine.txt').read()\nopen('mine.txt', 'w').close()"
    solved = {"doubled": "twice = 2 * seed", "square": "f = lambda x: x * x", "letter": own_file}
    reseeded = returned("d_solved.ipynb", **solved)
    saved(parts.with_seed(parts.read_notebook(reseeded), 5), reseeded)
    returned(".ipynb_checkpoints/ignored.ipynb")
    before = mixed.read_bytes()

    assert main(["check", str(tmp_path), "--out", str(tmp_path / "marks.csv")]) == 1
    assert "runs the students' code" in capsys.readouterr().err
    broken, dies, some, full = table(tmp_path / "marks.csv")
    assert "not a readable notebook" in broken["note"]
    assert (dies["correct"], dies["out of"]) == ("0", "3")
    assert dies["note"].startswith("the kernel died;")
    assert (some["doubled"], some["square"], some["letter"]) == ("wrong", "not run", "unanswered")
    assert some["doubled feedback"] == "You halved it."
    assert "SyntaxError" in some["note"]
    assert (full["student"], full["correct"]) == ("'=1+1", "3")
    assert "seed was changed" in full["note"]
    assert mixed.read_bytes() == before
    assert (tmp_path / "mine.txt").read_text() == "b"
    assert main(["check", str(mixed), "--out", str(tmp_path / "marks.csv")]) == 2


def test_an_endless_loop_is_stopped_and_saved_outputs_count_for_nothing(tmp_path, capsys):
    notebook = small_lesson()
    parts.exercise_cells(notebook, "answer")["doubled"].source = "while True:\n    print('x')"
    record = {"exercise": "letter", "status": "correct", "message": "", "answer": "b"}
    stale = nbformat.v4.new_output("display_data", metadata={"censkit_check": record})
    parts.exercise_cells(notebook, "check")["letter"].outputs = [stale]
    assert main(["check", str(saved(notebook, tmp_path / "a.ipynb")), "--timeout", "2"]) == 0
    row = capsys.readouterr().out.splitlines()[1]
    assert "time limit of 2 s" in row
    assert row.count("not run") == 3


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_notebook_saved_by_a_windows_editor_opens(tmp_path, encoding):
    path = saved(small_lesson(), tmp_path / "a.ipynb")
    original = parts.read_notebook(path)
    path.write_text(path.read_text().replace("\\n", "\\r\\n"), encoding=encoding)
    assert parts.read_notebook(path) == original


def test_an_unknown_lesson_gets_a_plain_message(capsys):
    assert main(["assign", "77", "roster.txt"]) == 2
    assert capsys.readouterr().err.startswith("censkit: There is no lesson or file called '77'")
