"""The harness must fail on deliberately broken notebooks, or its passes mean nothing."""

import json

import pytest
from nbformat.v4 import new_markdown_cell, new_output
from support.lessons import broken_links, form_faults, run_faults
from support.small_lesson import saved, small_lesson

from censkit.classroom.notebook import exercise_cells

IN_A_WIDGET = """\
import ipywidgets
out = ipywidgets.Output()
with out:
    assert 1 == 2, "buried"
"""


def faults_of_run(notebook, folder, **options):
    """A run can idle for a cell's whole timeout and then pass, so these small ones get less."""
    path = saved(notebook, folder / "in/01_small.ipynb")
    return "\n".join(run_faults(path, folder, timeout=45, **options))


def test_a_sound_lesson_passes_with_the_seed_it_is_given(tmp_path):
    notebook = small_lesson("assert seed == 77")
    assert form_faults(saved(notebook, tmp_path / "01_small.ipynb")) == []
    assert faults_of_run(notebook, tmp_path, solved=True, seed=77) == ""


def test_an_error_kept_in_widget_state_fails(tmp_path):
    # Without sys.last_value, only the widget's saved state shows the error.
    notebook = small_lesson(IN_A_WIDGET, "import sys\ndel sys.last_value")
    faults = faults_of_run(notebook, tmp_path, solved=False)
    assert faults == "inside a widget: AssertionError: buried"


def test_an_error_that_a_widget_cleared_away_fails(tmp_path):
    notebook = small_lesson(IN_A_WIDGET, "out.clear_output()")
    assert "a hidden error: AssertionError('buried')" in faults_of_run(
        notebook, tmp_path, solved=False
    )


def test_a_wrong_solution_a_skipped_check_and_a_warning_fail(tmp_path):
    notebook = small_lesson("import numpy as np\nnp.log(0)")
    exercise_cells(notebook, "solution")["doubled"].source = "```python\ntwice = seed / 2\n```"
    exercise_cells(notebook, "check")["letter"].source = "# check.letter(choice)"
    faults = faults_of_run(notebook, tmp_path, solved=True)
    assert "doubled should be correct, but: Not yet. You halved it." in faults
    assert "the check of letter did not run" in faults
    assert "shows a warning" in faults


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda n: n.cells[1].metadata.pop("tags"), "tagged parameters"),
        (lambda n: n.cells[1].update(source="sed = 1"), "sets no seed"),
        (lambda n: n.update(cells=n.cells[:-4]), "fewer than three"),
        (lambda n: n.cells.pop(), "letter has no solution"),
        (lambda n: n.cells[-1].update(source="It is b."), "not hidden"),
        (lambda n: n.cells[4].update(source="pass"), "does not call"),
        (lambda n: n.cells[2].update(source="pass"), "asserts none"),
        (lambda n: n.cells[2].outputs.append(new_output("stream", text="1")), "has outputs"),
        (lambda n: n.cells[2].update(execution_count=1), "has outputs"),
        (lambda n: n.metadata.update(interpreter="/home/a/bin/python"), "machine's path"),
        (lambda n: n.cells[0].update(source=r"C:\Users\a"), "machine's path"),
        (lambda n: n.metadata.update(kernelspec={"name": "a", "display_name": "a"}), "python3"),
        (lambda n: n.cells[2].pop("outputs"), "invalid"),
    ],
)
def test_faults_of_form(spoil, fault, tmp_path):
    notebook = small_lesson()
    spoil(notebook)
    path = tmp_path / "01_small.ipynb"
    path.write_text(json.dumps(notebook))
    (found,) = form_faults(path)
    assert fault in found


def test_broken_links(tmp_path):
    links = "[a](01_small.ipynb#Top) [b](02_gone.ipynb) [c](https://example.org/c.html)"
    path = saved(small_lesson(new_markdown_cell(links)), tmp_path / "01_small.ipynb")
    assert broken_links(path) == ["02_gone.ipynb"]
