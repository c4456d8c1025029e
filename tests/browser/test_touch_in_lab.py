"""Playing, dragging, clicking and guessing in real JupyterLab, with Python behind the picture."""

import pytest
from support.on_page import axe_findings

import censkit_widgets

IMPORTS = "import pathlib, time\nimport censkit as ck\nfrom censkit_widgets import *"
# Sleeps until the test makes the file, so that no answer can come from the kernel before then.
ASLEEP = "while not pathlib.Path('wake').exists(): time.sleep(0.05)"
# What VS Code does in a dark theme: pale text, on the white that it keeps behind widgets.
VS_CODE = """() => {
    document.body.classList.add('vscode-dark');
    const output = [...document.querySelectorAll('.jp-OutputArea-output')].at(-1);
    output.style.cssText = 'background:white; color:#ddd';
    for (const name of ['widgets-color', 'widgets-label-color', 'widgets-readout-color',
        'widgets-input-color', 'ui-font-color1', 'content-font-color1']) {
        output.style.setProperty(`--jp-${name}`, '#ddd');
    }
}"""
# The widget, its handle, the setting, and a pull in pixels that must raise it.
DRAGS = [
    ("LikelihoodExplorer(guess=0.2)", "Your rate", "w.guess.rate", (40, 0)),
    ("LikelihoodExplorer(model=ck.Weibull())", "Your shape", "w.guess.scale", (0, -30)),
    ("EMStepper(start=0.2)", "Starting rate", "w.history[0].estimates['rate']", (40, 0)),
    ("BayesExplorer()", "Prior mean", "w.state.prior_mean", (40, 0)),
    ("BayesExplorer()", "Prior strength", "w.prior['rate'].shape", (0, -30)),
    ("StepStressPlanner(change_time=2)", "change time", "w.truth.change_time", (40, 0)),
    ("LifeTest(stress=True, step='end', methods=[])", "change", "w.truth.change_time", (30, 0)),
    ("EndpointExplorer(gap=0.01)", "gap", "w.state.gap", (30, 0)),
    ("EstimatorComparison()", "failure 15", "w.sample.times[-1]", (20, 0)),
]


@pytest.fixture(scope="module")
def notebook(lab):
    with lab.notebook([IMPORTS, ""], has_touch=True) as opened:
        opened.run_all()
        yield opened


def show(notebook, code):
    widget = notebook.show(f"w = {code}\nw")
    widget.scroll_into_view()
    return widget


def test_it_plays_scrubs_and_changes_speed_while_the_kernel_sleeps(notebook, lab):
    widget = show(notebook, "LifeTest(step=0, m=5)")
    notebook.start(ASLEEP)
    widget.root.get_by_label("Speed").select_option("4")
    widget.button("Play").click()
    widget.wait_for_caption("The test ends with failure 5")
    widget.button("Back").click()
    widget.wait_for_caption("Failure 4 of 5")
    widget.scrubber.click(position={"x": 2, "y": 10})
    widget.wait_for_caption("nothing has failed yet")
    for _ in range(2):
        widget.scrubber.press("ArrowRight")
    widget.wait_for_caption("Failure 2 of 5")
    assert notebook.is_busy
    (lab.root / "wake").touch()
    assert notebook.evaluate("w.sample.m") == "2"
    assert notebook.evaluate("w.caption") == repr(widget.caption)


def test_code_moves_the_clock_and_a_slider_does_not_stop_it(notebook):
    widget = show(notebook, "LifeTest(step=0, seconds=3, methods=[])")
    notebook.evaluate("w.set(step=4)")
    widget.wait_for_caption("Failure 4 of 10")
    notebook.evaluate("w.press('play')")
    widget.button("Pause").wait_for()
    widget.nudge("Failures to wait for")
    widget.wait_for_caption("of 11")
    widget.root.get_by_label("Speed").select_option("4")
    widget.wait_for_caption("The test ends with failure 11")


@pytest.mark.parametrize(("code", "label", "setting", "pull"), DRAGS)
def test_a_handle_moves_by_mouse_finger_and_keyboard(notebook, code, label, setting, pull):
    widget, values = show(notebook, code), []
    right, down = pull
    moves = [
        lambda: widget.pull(label, right, down),
        lambda: widget.pull(label, -right, -down, finger=True),
        lambda: widget.knob(label).press("ArrowRight" if right else "ArrowUp"),
    ]
    for move in moves:
        values.append(notebook.evaluate(f"float({setting})"))
        with widget.redrawing():
            move()
        widget.settle()
    first, pulled, back, keyed = map(float, [*values, notebook.evaluate(f"float({setting})")])
    assert first < pulled > back < keyed


def test_units_are_withdrawn_by_click_tap_and_keyboard(notebook):
    widget = show(notebook, "LifeTest(withdraw='click', step=1, methods=['mle'])")
    rows = widget.root.locator(".ck-target")
    units = [int(rows.nth(i).get_attribute("aria-label").split()[2][:-1]) - 1 for i in (0, 4, 5)]
    rows.nth(0).click()
    widget.wait_for_caption("you can spare 9")
    rows.nth(4).tap()
    widget.wait_for_caption("you can spare 8")
    rows.nth(4).press("ArrowDown")
    notebook.page.keyboard.press("Enter")
    widget.wait_for_caption("you can spare 7")
    left = "[i for i in range(20) if w.run.exit_step[i] == 0 and not w.run.failed[i]]"
    assert notebook.evaluate(left) == repr(units)
    widget.scrubber.press("End")
    widget.wait_for_caption("Over 200 tests")


def test_a_guess_by_keyboard_reaches_python_and_reset_asks_again(notebook):
    widget = show(notebook, "LikelihoodExplorer(guess=0.2, predict=True)")
    peak = notebook.evaluate("f'{w.fit.model.rate:.3g}'").strip("'")
    with widget.redrawing():
        widget.knob().press("ArrowLeft")
    assert peak not in widget.root.inner_text()
    assert widget.root.locator("button:visible").all_inner_texts() == ["That is my guess"]
    notebook.page.keyboard.press("Tab")
    notebook.page.keyboard.press("Enter")
    widget.wait_for_caption(f"You guessed 0.195. The peak is at {peak}.")
    assert notebook.evaluate("w.caption").startswith("'At rate 0.195")
    with widget.redrawing():
        widget.button("New sample").click()
    assert "You guessed" not in widget.caption  # that was a guess about other data
    widget.button("Reset").click()
    widget.button("That is my guess").wait_for()
    assert peak not in widget.root.inner_text()


def test_heavy_work_can_be_stopped(notebook):
    widget = show(notebook, "EstimatorComparison(model=ck.Weibull(), methods=['bayes'])")
    widget.button("10,000").click()
    widget.button("Stop").click()
    widget.root.locator(".ck-problem", has_text="stopped").wait_for()
    widget.button("One sample").click()
    widget.wait_for_caption("On this sample")


def test_sliders_have_names_and_speak_their_values(notebook):
    widget = show(notebook, "LifeTest()")
    shape = widget.root.get_by_role("slider", name="True shape (known)")
    assert shape.get_attribute("aria-valuetext") == "2"
    with widget.redrawing():
        shape.press("ArrowRight")
    assert shape.get_attribute("aria-valuetext") == "2.1"
    assert widget.root.get_by_role("slider", name="Failures so far").count() == 1
    assert widget.root.locator(".ck-caption").get_attribute("aria-live") == "polite"


@pytest.mark.parametrize(
    "code",
    [
        *(f"{name}(tasks=['Try **this**.'])" for name in censkit_widgets.__all__),
        "LifeTest(withdraw='click', step=1, controls=['play'])",
        "BayesExplorer(predict=True)",
    ],
)
def test_axe_finds_nothing_serious(notebook, code):
    widget = show(notebook, code)
    for label in () if "predict" in code else ("More settings", "Show the code"):
        widget.button(label).click()
    widget.settle()
    assert axe_findings(widget.root) == []


def test_a_deadline_and_a_scheme_can_be_dragged(notebook):
    widget = show(notebook, "LifeTest(time_limit='hybrid', deadline=3, step='end', methods=[])")
    with widget.redrawing():
        widget.pull("Deadline", -120, 0)
    widget.settle()
    assert (
        notebook.evaluate("bool(w.sample.censored_times[-1] == w.state.stopping.time < 2)")
        == "True"
    )
    widget = show(notebook, "SchemeExplorer(removals=[1, 1, 6])")
    with widget.redrawing():
        widget.pull("Removals at failure 1", 0, -400)
    widget.settle()
    assert notebook.evaluate("w.state.removals") == "(8, 0, 0)"


def test_text_is_readable_in_dark_themes(notebook):
    widget = show(notebook, "EstimatorComparison(replications=100, tasks=['Look.'])")
    notebook.set_theme(dark=True)
    try:
        assert axe_findings(widget.root) == []
    finally:
        notebook.set_theme(dark=False)
    notebook.page.evaluate(VS_CODE)
    assert axe_findings(widget.root) == []
    ink = "e => Number(getComputedStyle(e).fill.match(/\\d+/)[0])"
    assert widget.root.locator(".ck-title").first.evaluate(ink) < 60


def test_a_slider_that_moves_on_needs_no_kernel_for_its_next_picture(lab):
    with lab.notebook(["import time\nfrom censkit_widgets import LifeTest", ""]) as notebook:
        notebook.run_all()
        widget = notebook.show("w = LifeTest(n=20, m=4, methods=['mle'])\nw")
        notebook.evaluate(
            "setattr(__import__('sys').modules[type(w._ahead).__module__], '_QUICK', 9)"
        )
        with widget.redrawing():
            widget.nudge("Units on test")
        widget.settle()
        notebook.start("time.sleep(4)")
        with widget.redrawing():
            widget.nudge("Units on test")
        assert "22 units" in widget.root.inner_text() and notebook.is_busy
        notebook.wait_until_idle()
        widget.settle()
        assert "22 units" in widget.root.inner_text()
        assert notebook.evaluate("w.state.n") == "22"
