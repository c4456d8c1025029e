"""The first lesson as a newcomer meets it: open it, run it, press Play, move a slider."""

from pathlib import Path

import pytest

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
CONTROLS = "button, select, input, [role=slider]"


@pytest.fixture(scope="module")
def notebook(lab):
    (lesson,) = NOTEBOOKS.glob("01_*.ipynb")
    with lab.notebook(lesson) as opened:
        opened.run_all()
        yield opened


def estimates(widget):
    """The numbers in the legend of the fitted curves."""
    entries = widget.root.locator(".ck-legend > span").all_inner_texts()
    return {entry.split(":")[0]: entry.split()[-1] for entry in entries if ":" in entry}


def test_it_opens_on_the_lifelines_with_six_controls_and_ends_on_two_averages(notebook):
    widget = notebook.widget()
    widget.scroll_into_view()
    widget.settle()
    assert widget.root.locator(CONTROLS).locator("visible=true").count() <= 6
    assert not any(word in widget.root.inner_text() for word in ("MLE", "rate", "Binomial"))
    widget.scrubber.press("End")
    widget.wait_for_caption("the failure times average")
    bars = widget.root.locator("[data-panel=averages] .ck-labels text").all_text_contents()
    assert widget.caption.endswith("average {}, and all 20 lifetimes {}.".format(*bars))
    with widget.redrawing():
        widget.drag("Removal chance p", -100)
    widget.wait_for_caption("with 10 survivors withdrawn there")


def test_play_changes_the_picture_and_the_estimates(notebook):
    widget = notebook.widget(1)
    widget.scroll_into_view()
    start = estimates(widget)
    assert list(start) == ["MLE", "AML", "EM", "Bayes"]
    widget.button("Play").click()
    widget.wait_for_caption("the MLE puts rate")
    widget.button("Pause").click()
    widget.button("Play").wait_for()
    paused = estimates(widget)
    assert paused != start
    assert paused["EM"] == paused["MLE"]
    assert paused["MLE"] in widget.caption


def test_each_widget_fits_one_screen_with_its_tasks(notebook):
    room = notebook.page.locator(".jp-NotebookPanel-notebook:visible").bounding_box()
    widgets = notebook.page.locator(".ck-widget").all()
    assert len(widgets) == 4
    for root in widgets:
        tasks, picture = (root.locator(part).bounding_box() for part in (".ck-tasks", ".ck-plot"))
        assert tasks["x"] + tasks["width"] <= picture["x"]
        assert root.bounding_box()["height"] <= room["height"]
