"""Every lesson is a test. CENSKIT_LESSON_SEEDS=5,6,7 tries the solved lessons on other seeds."""

import inspect
import os
from importlib import import_module
from pathlib import Path

import pytest
from support.lessons import broken_links, form_faults, run_faults
from support.small_lesson import saved

from censkit.classroom.answer_key import Entry, Key
from censkit.classroom.assigning import LECTURERS_COPY
from censkit.classroom.course import START_PAGE, course_notebooks
from censkit.classroom.marking import Marker
from censkit.classroom.notebook import exercise_cells, read_notebook, with_seed, with_solutions
from censkit.classroom.running import verdicts

NOTEBOOKS = course_notebooks()
LESSONS = [path for path in NOTEBOOKS if path.name != START_PAGE]
OTHER_SEEDS = [int(seed) for seed in os.environ.get("CENSKIT_LESSON_SEEDS", "90210").split(",")]
PUBLISHED = Path(__file__).parent / "published"


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.stem)


def test_the_course_has_a_start_page_and_lessons_numbered_without_gaps():
    assert LESSONS
    assert NOTEBOOKS[0].name == START_PAGE
    assert [int(path.name[:2]) for path in NOTEBOOKS] == list(range(len(NOTEBOOKS)))


@each(NOTEBOOKS)
def test_form(path):
    assert form_faults(path) == []


@each(NOTEBOOKS)
def test_links(path):
    assert broken_links(path) == []


@each(NOTEBOOKS)
def test_runs_unanswered(path, tmp_path):
    faults = run_faults(path, tmp_path, solved=False)
    assert not faults, "\n".join(faults)


@each(LESSONS)
@pytest.mark.parametrize("seed", OTHER_SEEDS)
def test_solutions_pass_and_earn_full_marks_and_half_the_answers_change(path, seed, tmp_path):
    faults = run_faults(path, tmp_path, solved=True, seed=seed)
    assert not faults, "\n".join(faults)
    first = verdicts(read_notebook(tmp_path / "executed.ipynb"))

    # Now as a lecturer would mark it, on another seed. Widgets only cost time here.
    lesson = with_seed(read_notebook(path), seed + 1)
    lesson.cells = [cell for cell in lesson.cells if "tasks=[" not in cell.source]
    saved(lesson, tmp_path / LECTURERS_COPY)
    key = Key(tmp_path, [Entry("Student A", "1", seed + 1, "a.ipynb")], [])
    marked = Marker(300, 2000, key).mark(saved(with_solutions(lesson), tmp_path / "a.ipynb"))
    assert (marked.points, marked.notes) == (len(first), [])
    changed = [name for name in first if first[name].answer != marked.exercises[name].answer]
    assert 2 * len(changed) >= len(first), changed


@each(LESSONS)
def test_saved_notebooks_can_still_call_their_checks(path):
    """published/ lists each check ever released, with its inputs. Lines are only ever added."""
    module = f"lesson_{path.name[:2]}"
    checks = import_module(f"censkit.classroom.exercises.{module}")
    lines = (PUBLISHED / f"{module}.txt").read_text(encoding="utf-8").splitlines()
    published = {name: inputs for name, *inputs in map(str.split, lines)}
    assert set(exercise_cells(read_notebook(path), "check")) <= set(published)
    for name, inputs in published.items():
        signature = inspect.signature(getattr(checks, name).expect)
        assert list(signature.parameters)[: len(inputs)] == inputs
        signature.bind(*inputs)
