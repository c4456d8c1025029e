"""What users hold from a release still runs. A folder is named for its commit; never edit one."""

from pathlib import Path

import pytest
from support.lessons import run_faults
from support.manual import examples, run_examples

from censkit.classroom.errata import ERRATA
from censkit.classroom.notebook import read_notebook


def each(pattern):
    paths = sorted(Path(__file__).parent.glob(f"*/{pattern}"))
    assert paths
    return pytest.mark.parametrize(
        "path", paths, ids=lambda path: f"{path.parent.name}/{path.stem}"
    )


@each("*.ipynb")
def test_a_released_lesson_runs_with_its_solutions(path, tmp_path):
    faults = run_faults(path, tmp_path, solved=True)
    assert not faults, "\n".join(faults)


@each("*.md")
def test_the_released_examples_run(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert examples(path)
    run_examples(path)


def test_each_erratum_corrects_a_released_line_and_no_current_one():
    def lines(folder):
        books = map(read_notebook, folder.rglob("*.ipynb"))
        return {line for book in books for cell in book.cells for line in cell.source.splitlines()}

    here = Path(__file__).parent
    current = lines(here.parents[1] / "notebooks")
    assert set(ERRATA) <= lines(here) - current
    assert {claim for claim, _ in ERRATA.values()} <= current
