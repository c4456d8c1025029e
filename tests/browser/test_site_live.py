"""Every lesson in JupyterLite. CENSKIT_PYODIDE names a folder that holds Pyodide."""

import json
import os
import re
from pathlib import Path

import pytest
from support.site import hosted, live_lesson, visitor
from support.small_lesson import saved, small_lesson

from censkit.classroom import notebook as parts
from censkit.classroom.course import course_notebooks
from censkit.classroom.lite import ADDRESS, PYODIDE_VERSION, LiveLessons
from censkit.classroom.marking import Marker
from censkit.classroom.running import run_notebook, verdicts

PYODIDE = os.environ.get("CENSKIT_PYODIDE")
pytestmark = pytest.mark.skipif(
    not PYODIDE, reason=f"set CENSKIT_PYODIDE to a folder that holds Pyodide {PYODIDE_VERSION}"
)
NUMBER = re.compile(r"-?\d+\.?\d*(?:e[-+]\d+)?")


OVERLAPPING_SAVES = """async () => {
    const {context} = jupyterapp.shell.currentWidget;
    const nap = ms => new Promise(wake => setTimeout(wake, ms));
    for (let gap = 0; gap < 8; gap++) {
        context.save(); await nap(gap); context.save(); await nap(700);
    }
    return document.querySelector('.jp-Dialog')?.innerText;
}"""


def build(folder, notebooks):
    LiveLessons(folder, Path(PYODIDE)).write(notebooks)
    return folder


def opened(page, host, name):
    page.goto(f"{host.address}{ADDRESS}?path={name}")
    return live_lesson(page)


def downloaded(notebook, path):
    notebook.command("docmanager:save")
    with notebook.page.expect_download() as download:
        notebook.command("docmanager:download")
    download.value.save_as(path)
    return path


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    notebooks = {p: parts.with_solutions(parts.read_notebook(p)) for p in course_notebooks()}
    return build(tmp_path_factory.mktemp("solved"), notebooks), notebooks


@pytest.mark.parametrize("path", course_notebooks(), ids=lambda path: path.stem)
def test_a_lesson_runs_quietly_and_gives_the_same_answers_as_here(browser, solved, path, tmp_path):
    folder, notebooks = solved
    with hosted(folder) as host, visitor(browser) as page:
        notebook = opened(page, host, path.name)
        notebook.run_all()  # which fails on an error or a warning
        there = parts.read_notebook(downloaded(notebook, tmp_path / path.name))
        widgets = json.dumps(there.cells).count("application/vnd.jupyter.widget-view")
        page.wait_for_function(f"document.querySelectorAll('.ck-plot').length === {widgets}")
    assert all(cell.execution_count for cell in there.cells if cell.cell_type == "code")
    here = verdicts(run_notebook(notebooks[path], 300).notebook)
    assert {n: v.status for n, v in verdicts(there).items()} == {
        n: v.status for n, v in here.items()
    }
    for name, verdict in verdicts(there).items():
        found, wanted = ([*map(float, NUMBER.findall(v.answer))] for v in (verdict, here[name]))
        assert found == pytest.approx(wanted, rel=1e-4, abs=1e-6), name


def test_work_survives_a_reload_and_a_newer_site_and_can_be_marked(browser, tmp_path):
    path = saved(small_lesson(), tmp_path / "01_small.ipynb")
    folder = build(tmp_path / "site", {path: small_lesson()})
    with hosted(folder) as host, visitor(browser) as page:
        opened(page, host, path.name)
        page.locator(".cm-content", has_text="twice = ...").click()
        page.keyboard.press("ControlOrMeta+a")
        page.keyboard.type("twice = seed * 2")
        page.wait_for_function("!jupyterapp.shell.currentWidget.context.model.dirty")  # autosave
        assert not page.evaluate(OVERLAPPING_SAVES)

        build(folder, {path: small_lesson("'a newer lesson'")})
        notebook = opened(page, host, path.name)
        returned = downloaded(notebook, tmp_path / "returned.ipynb")
    assert "newer" not in returned.read_text()
    assert Marker(120, 2000).mark(returned).points == 1


def test_by_default_pyodide_comes_from_its_official_address(browser, tmp_path):
    """The test answers for that address, from the folder."""
    official, asked = f"https://cdn.jsdelivr.net/pyodide/v{PYODIDE_VERSION}/full/", []

    def answer(route):
        asked.append(route.request.url.removeprefix(official))
        route.fulfill(path=Path(PYODIDE, asked[-1]), headers={"Access-Control-Allow-Origin": "*"})

    lesson = small_lesson("import censkit as ck\nck.rank(ck.Sample([1, 2, 4]), [ck.Weibull()])")
    LiveLessons(tmp_path / "site", None).write({tmp_path / "a.ipynb": lesson})
    with hosted(tmp_path / "site") as host, visitor(browser) as page:
        page.context.route(f"{official}*", answer)
        opened(page, host, "a.ipynb").run_all()
    assert any(name.startswith("pandas") for name in asked)


def test_own_files_sliders_and_heavy_work(browser, tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    for row in [("time", "removed"), (1.5, 2), (4.0, 0), (9.0, 1)]:
        book.active.append(row)
    book.save(tmp_path / "mine.xlsx")
    lesson = small_lesson("import censkit as ck\nfrom censkit_widgets import *", "")
    folder = build(tmp_path / "site", {tmp_path / "a.ipynb": lesson})
    with hosted(folder) as host, visitor(browser) as page:
        notebook = opened(page, host, "a.ipynb")
        notebook.run_all()
        assert not [path for path in host.sent if re.match("pandas|matplotlib-3", path.name)]

        notebook.command("filebrowser:activate")
        with page.expect_file_chooser() as chooser:
            page.locator(
                "[data-command='filebrowser:upload'], [title='Upload Files']"
            ).first.click()
        chooser.value.set_files(tmp_path / "mine.xlsx")
        page.locator(".jp-DirListing-item", has_text="mine.xlsx").wait_for()
        widget = notebook.show("DataLab(ck.read('mine.xlsx'), models=['weibull'])")
        widget.root.get_by_text("n = 6 units, 3 failures").wait_for()
        (tmp_path / "other.csv").write_text("time,removed\n1,0\n2,5\n4,0\n7,1")
        with page.expect_file_chooser() as chooser:
            widget.button("Upload a file").click()
        chooser.value.set_files(tmp_path / "other.csv")
        widget.root.get_by_text("n = 10 units, 4 failures").wait_for()

        widget = notebook.show(
            "w = EstimatorComparison(n=60, m=20, truth=ck.Weibull(2, 10), model=ck.Weibull(),"
            " methods=['mle', 'bayes'], replications=10)\nw"
        )
        widget.button("10,000").click()
        widget.root.locator("progress[value]").wait_for()
        widget.button("Stop").click()
        widget.root.get_by_text("The work was stopped").wait_for()

        widget = notebook.show("w = LifeTest(n=20, m=5, methods=['mle'])\nw")
        with widget.redrawing():
            widget.nudge("Units on test")
        assert "21 units" in widget.root.inner_text()
