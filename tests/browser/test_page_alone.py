"""The page's own work: layout, motion, reading and guessing, with no kernel behind it.

The page's clock is Playwright's, so that a test can stop it at any moment of an animation.
"""

import concurrent.futures
import contextlib
import json
import re

import numpy as np
import pytest
from support.browser import PATIENCE
from support.on_page import WidgetOnPage, crossed_labels
from support.standalone import page_of, page_text

import censkit as ck
import censkit_widgets
from censkit.drawing import WIDTH, Panel, Picture, number, render
from censkit_widgets import BayesExplorer, EMStepper, EstimatorComparison, LifeTest
from censkit_widgets.base import wire

SECOND = 1000


def built(kind, **start):
    """The widget and its page, made away from Playwright's event loop, as in a plain script."""

    def build():
        widget = kind(**start)
        return widget, page_of(widget)

    with concurrent.futures.ThreadPoolExecutor(1) as pool:
        return pool.submit(build).result()


@pytest.fixture
def show(browser):
    with contextlib.ExitStack() as stack:

        def opened(text, width=WIDTH + 24, frozen=False, **device):
            context = browser.new_context(viewport={"width": width, "height": 900}, **device)
            stack.enter_context(context).set_default_timeout(PATIENCE * 1000)
            page, errors = context.new_page(), []
            page.on("pageerror", errors.append)
            stack.callback(lambda: errors and pytest.fail(str(errors)))
            if frozen:
                page.clock.install(time=0)
            page.set_content(text)
            widget = WidgetOnPage(page, page.locator(".ck-widget"))
            widget.scroll_into_view()
            if frozen:
                page.clock.pause_at(3600)
            return widget

        yield opened


def points(widget, key):
    """Where the marks with this key are: each corner of a line, or each marker."""
    paths = widget.root.locator(f'path[data-key="{key}"]').evaluate_all(
        "all => all.map(path => path.getAttribute('d')).join('')"
    )
    return np.array(re.findall(r"[ML](\S+) ([-\d.]+)", paths), float).reshape(-1, 2)


def point_at(widget, key, index=0):
    x, y = points(widget, key)[index]
    origin = widget.root.locator(f'path[data-key="{key}"]').evaluate(
        "path => (({e, f}) => [e, f])(path.getScreenCTM())"
    )
    widget.page.mouse.move(origin[0] + x, origin[1] + y)


def lone_page(picture):
    frame = wire.frame(picture, "A caption.", {})
    empty = dict.fromkeys(["timeline", "question", "guess"])
    return page_text(json.dumps({"frame": frame, "order": 1, "tasks": [], **empty}))


@pytest.mark.parametrize("log", [False, True])
def test_the_page_and_matplotlib_put_a_point_in_the_same_place(show, log):
    panel = Panel("Title", "x", "y", xlim=(1, 100), ylim=(2, 50), xlog=log, ylog=log)
    panel.points(10, 20, "mle", key="it")
    picture = Picture([Panel(), [Panel(), panel]], widths=[1, 2])
    widget = show(lone_page(picture))
    origin = widget.root.locator("[data-panel]").last.get_attribute("transform")
    figure = render.figure(picture)
    x, y = figure.axes[2].transData.transform((10, 20))
    on_page = np.array(re.findall(r"[\d.]+", origin), float) + points(widget, "it")[0]
    np.testing.assert_allclose(on_page, (x, figure.bbox.height - y), atol=0.2)
    point_at(widget, "it")
    assert widget.root.locator(".ck-tip").inner_text() == "MLE: x 10, y 20"


def test_the_pointer_reads_the_fitted_curve_and_each_units_fate(show):
    test, text = built(LifeTest, step=5, methods=["mle"], panels=["lifelines", "survival"])
    widget = show(text)
    point_at(widget, "mle", 100)
    reading = re.fullmatch(r"MLE: time (\S+), chance (\S+)", widget.tip)
    time, chance = map(float, reading.groups())
    assert chance == pytest.approx(test.fits["mle"].model.sf(time), abs=2e-3)

    lines = json.loads(test._page.screen.scene)["frame"]["columns"][0][0]
    grid = widget.root.locator("[data-panel=lifelines] .ck-axis").bounding_box()
    top = widget.root.locator("[data-panel=lifelines] .ck-grid").bounding_box()["y"]
    unit = int(np.flatnonzero(test.run.failed & (test.run.exit_step == 2))[0])
    across = test.run.lifetimes[unit] / lines["x"]["limits"][1]
    up = np.interp(20 - unit, lines["y"]["limits"], [grid["y"], top])
    widget.page.mouse.move(grid["x"] + across * grid["width"], up)
    assert widget.tip == f"Unit {unit + 1} failed at {number(test.run.lifetimes[unit])}"


def test_a_failure_unfolds_in_order(show):
    test, text = built(LifeTest, step=1, seconds=1, time_axis="linear", m=4, methods=["mle"])
    widget = show(text, frozen=True)
    clock, first = widget.page.clock, widget.caption
    (start, _), curve = points(widget, "now")[0], points(widget, "mle")
    widget.button("Step").click()
    clock.run_for(200)
    partway = points(widget, "now")[0, 0]
    assert widget.caption == first
    assert (points(widget, "mle") == curve).all()

    tossed = set()
    for _ in range(34):
        clock.run_for(16)
        tossed |= set(points(widget, "coins")[:, 0])
    assert len(tossed) == test.run.pools[1] > 0  # each unit of the pool took its chance
    assert start < partway < points(widget, "now")[0, 0]

    clock.run_for(110)
    gliding = points(widget, "mle")
    clock.run_for(SECOND)
    assert widget.caption.startswith("Failure 2 of 4")
    low, high = sorted([curve[60, 1], points(widget, "mle")[60, 1]])
    assert low < gliding[60, 1] < high


def test_pause_holds_and_speed_counts(show):
    widget = show(built(LifeTest, step=0, seconds=1, methods=[])[1], frozen=True)
    widget.button("Play").click()
    widget.page.clock.run_for(1300)
    widget.button("Pause").click()
    held = widget.picture
    widget.page.clock.run_for(SECOND)
    assert widget.picture == held
    assert float(widget.scrubber.input_value()) == pytest.approx(1.3, abs=0.05)
    widget.root.get_by_label("Speed").select_option("4")
    widget.button("Play").click()
    widget.page.clock.run_for(SECOND)
    assert float(widget.scrubber.input_value()) == pytest.approx(5.3, abs=0.3)
    widget.page.clock.run_for(2 * SECOND)
    assert widget.caption.startswith("The test ends")
    assert widget.button("Play").is_visible()


def test_reduced_motion_shows_only_whole_frames(show):
    text = built(LifeTest, step=0, seconds=1, m=3, methods=["mle"])[1]
    seen = {}
    for motion in ("reduce", "no-preference"):
        widget, seen[motion] = show(text, frozen=True, reduced_motion=motion), set()
        widget.button("Play").click()
        for _ in range(16):
            seen[motion].add(widget.picture)
            widget.page.clock.run_for(200)
    assert len(seen["reduce"]) == 4 < len(seen["no-preference"])


def test_ems_point_glides_to_its_next_estimate(show):
    widget, places = show(built(EMStepper, step=1)[1], frozen=True), []
    widget.button("Step").click()
    for wait in (0, 550, 1500):
        widget.page.clock.run_for(wait)
        places.append(points(widget, "now")[0, 0])
    assert places[0] > places[1] > places[2]
    assert widget.root.locator("td", has_text=re.compile("^1$")).count() == 1  # the table follows


def test_an_estimate_drops_into_its_histogram(show):
    text = built(EstimatorComparison, replications=100, step=0, methods=["mle"])[1]
    widget, falling = show(text, frozen=True), []
    widget.button("Step").click()
    for _ in range(2):
        widget.page.clock.run_for(70)
        falling += points(widget, "mle drops").tolist()
    widget.page.clock.run_for(SECOND)
    (x, high), (same_x, low) = falling
    bars = points(widget, "mle")
    raised = bars[bars[:, 1] == bars[:, 1].min(), 0]
    assert x == same_x and high < low
    assert raised.min() <= x <= raised.max()
    assert widget.caption.startswith("After 1 sample ")


def test_a_guess_needs_no_kernel(show):
    explorer, text = built(BayesExplorer, predict=True, tasks=["Now drag the **prior**."])
    widget, answer = show(text), number(explorer.estimates["bayes"])
    assert answer not in widget.root.inner_html()
    assert "Now drag" not in widget.root.inner_text()
    assert widget.button("That is my guess").is_disabled()
    widget.pull("Your guess", -60)
    guess = widget.knob().get_attribute("aria-valuetext")
    assert widget.knob().get_attribute("data-said").endswith(f": {guess}")
    assert answer not in widget.root.inner_html()
    widget.button("That is my guess").click()
    assert widget.caption.startswith(f"You guessed {guess}. The posterior mean is {answer}.")
    assert {"Your guess", "Answer"} <= set(widget.root.locator("text").all_text_contents())
    assert "Now drag the prior." in widget.root.inner_text()
    assert widget.page.evaluate("sent") == [{"control": "prediction", "value": float(guess)}]


def test_a_users_text_stays_text(show):
    text = "</script><img src=x onerror=alert(1)> $a_$"
    sample = ck.Sample([1, 2, 4], [1, 0, 1], unit=text, name=text, description=text)
    start = {"sample": sample, "model": ck.Exponential(), "tasks": [f"**{text}**"], "step": 2}
    widget = show(built(LifeTest, **start)[1])
    assert widget.root.locator("img").count() == 0
    for part in (".ck-tasks", ".ck-caption", ".ck-details"):
        assert text in widget.root.locator(part).inner_text()
    assert "<img" in "".join(widget.root.locator("text").all_text_contents())


def test_a_label_steps_off_a_line(show):
    panel = Panel(xlim=(0, 1), ylim=(0, 1))
    panel.hline(0.5)
    panel.text(0.5, 0.5, "on the line")
    widget = show(lone_page(Picture([panel])))
    assert crossed_labels(widget) == []
    widget.root.locator(".ck-labels text").evaluate(
        "text => text.setAttribute('y', text.closest('[data-panel]')"
        ".querySelector('svg svg path').getPointAtLength(0).y)"
    )
    assert crossed_labels(widget) == ["on the line"]


@pytest.mark.parametrize("name", censkit_widgets.__all__)
def test_labels_are_clear_and_panels_stack_on_a_phone(show, name):
    start = {"step": "end"} if name == "LifeTest" else {}
    widget = show(built(getattr(censkit_widgets, name), **start)[1])
    assert crossed_labels(widget) == []
    with widget.redrawing():
        widget.page.set_viewport_size({"width": 390, "height": 844})
    assert crossed_labels(widget) == []
    boxes = "all => all.map(e => e.getBoundingClientRect().toJSON())"
    panels = widget.root.locator(".ck-grid").evaluate_all(boxes)
    drawn = [box for box in panels if box["height"]]
    assert all(a["bottom"] <= b["top"] for a, b in zip(drawn, drawn[1:], strict=False))
    words = widget.root.locator("svg text").evaluate_all(boxes)
    assert all(box["left"] >= 0 and box["right"] <= 390 for box in words)
    assert min(max(box["height"], 0) for box in words if box["width"] > box["height"]) >= 11
    assert widget.page.evaluate("document.documentElement.scrollWidth") <= 390
