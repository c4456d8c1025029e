"""Every widget in real JupyterLab, at 1280 × 720 with the sidebar open."""

import pytest

import censkit_widgets


@pytest.fixture(scope="module")
def notebook(lab):
    with lab.notebook(["import censkit as ck\nfrom censkit_widgets import *", ""]) as opened:
        opened.run_all()
        yield opened


def show(notebook, code):
    widget = notebook.show(f"w = {code}\nw")
    widget.scroll_into_view()
    widget.settle()
    return widget


@pytest.mark.parametrize("name", censkit_widgets.__all__)
def test_widget_fits_the_screen_and_answers(notebook, name):
    widget = show(notebook, f"{name}()")
    first = widget.caption
    assert widget.root.locator("svg.ck-plot").get_attribute("aria-label") == first

    room = notebook.page.locator(".jp-NotebookPanel-notebook:visible").bounding_box()
    top, controls = widget.figure.bounding_box(), widget.root.locator(".ck-controls").first
    box = controls.bounding_box()
    assert box["y"] + box["height"] - top["y"] <= room["height"]
    overflow = "e => (e => e.scrollWidth - e.clientWidth)(e.closest('.jp-OutputArea-output'))"
    assert widget.root.evaluate(overflow) <= 1
    cut_off = "es => es.filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.innerText)"
    assert widget.root.locator("label:visible, button:visible").evaluate_all(cut_off) == []

    with widget.redrawing():
        if widget.handle().count():
            at_start = float(widget.handle().get_attribute("aria-valuenow")) == 0
            widget.nudge("", "ArrowRight" if at_start else "ArrowLeft")
        else:
            widget.root.locator("select:visible").first.select_option(index=1)
    widget.settle()
    assert widget.root.locator(".ck-problem").count() == 0

    widget.button("Show the code").click()
    assert "import censkit as ck" in widget.root.locator(".ck-code").inner_text()
    with widget.redrawing():
        widget.button("Reset").click()
    widget.settle()
    assert widget.caption == first


def test_rapid_clicks_are_all_counted_but_not_all_drawn(notebook):
    widget = show(notebook, "LifeTest(); drawn = []; w._page.screen.observe(drawn.append, 'scene')")
    widget.button("New sample").evaluate("b => { for (let i = 0; i < 40; i++) b.click() }")
    notebook.page.wait_for_function(
        "box => box.value === '41'",
        arg=widget.root.locator("input[type=number]").element_handle(),
    )
    widget.settle()
    assert notebook.evaluate("w.caption == LifeTest(seed=41).caption") == "True"
    assert notebook.evaluate("w.caption").strip("'") == widget.caption
    assert int(notebook.evaluate("len(drawn)")) < 30


def test_a_starting_value_between_the_steps_is_kept(notebook):
    widget = show(notebook, "LifeTest(rate=0.123456)")
    assert notebook.evaluate("w.truth.rate") == "0.123456"
    with widget.redrawing():
        widget.nudge("True rate")
    assert notebook.evaluate("w.truth.rate") == "0.13"


def test_sliders_follow_the_model_and_one_another(notebook):
    widget = show(notebook, "LifeTest(n=2, m=2)")
    with widget.redrawing():
        widget.choose("Model", "Weibull")
    with widget.redrawing():
        widget.nudge("True scale")
    with widget.redrawing():
        widget.nudge("Units on test", "ArrowLeft")
    assert notebook.evaluate("w.truth, w.sample.n") == "(Weibull(shape=1.5, scale=11), 1)"


def test_reset_brings_back_values_beyond_a_shortened_slider(notebook):
    widget = show(notebook, "LifeTest(step=7)")
    first = widget.caption
    with widget.redrawing():
        widget.drag("Units on test", -200)
    widget.settle()
    assert notebook.evaluate("w.state.n, w.state.m, w.state.step") == "(1, 1, 1)"
    with widget.redrawing():
        widget.button("Reset").click()
    widget.settle()
    assert notebook.evaluate("w.state.n, w.state.m, w.state.step") == "(20, 10, 7)"
    assert widget.caption == first


def test_a_menu_and_a_button_work_by_keyboard(notebook):
    widget = show(notebook, "LifeTest()")
    with widget.redrawing():
        widget.root.get_by_label("Model").focus()
        for key in ("Space", "ArrowDown", "Enter"):
            notebook.page.keyboard.press(key, delay=150)
    with widget.redrawing():
        widget.button("New sample").press("Space")
    assert notebook.evaluate("w.truth, w.state.seed") == "(Exponential(rate=0.1), 2)"


def test_heavy_work_shows_progress_and_then_the_full_answer(notebook):
    widget = show(notebook, "EstimatorComparison()")
    widget.button("10,000").click()
    widget.root.locator("progress").wait_for()
    widget.root.locator(".ck-caption", has_text="10,000").wait_for()
    widget.settle()
    assert notebook.evaluate("len(w.study.estimates['mle']['rate'])") == "10000"


def test_colours_follow_the_theme(notebook):
    widget = show(notebook, "LifeTest()")
    title = widget.root.locator(".ck-title").first
    brightness = "e => Number(getComputedStyle(e).fill.match(/\\d+/)[0])"
    assert title.evaluate(brightness) < 60
    notebook.set_theme(dark=True)
    try:
        assert title.evaluate(brightness) > 200
    finally:
        notebook.set_theme(dark=False)
