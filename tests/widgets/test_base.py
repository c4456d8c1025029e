"""The shared base: errors, coalescing, refinement and the model and design controls."""

import asyncio
import threading
import time

import numpy as np
import pytest
from support.oracles import LogLogistic
from support.widgets import (
    check_code,
    check_screen,
    move,
    move_from_browser,
    open_widgets,
    screen,
    screen_text,
)

import censkit as ck
from censkit.drawing import Panel, Picture
from censkit_widgets import EstimatorComparison, LifeTest
from censkit_widgets.base import Action, Count, Explorer, Script

REFUSED, BUG, HEAVY_BUG, HEAVY = 1, 2, 3, 50


class Probe(Explorer):
    """Its view is (x, whether refined). Chosen values of x refuse, fail or need heavy work."""

    def __init__(self, **start):
        self.computed, self.begun, self.refined = [], [], []
        self.go_on = threading.Event()
        self.go_on.set()
        parts = [Count("x", "Setting x", 0, 0, 99), Action("broken", "Broken", lambda: 1 / 0)]
        super().__init__(parts, start)

    def compute(self, state):
        self.computed.append(state.x)
        if state.x == REFUSED:
            raise ck.NoEstimateError("No <b>estimate</b> here.")
        return state.x, bool(0 / (state.x - BUG))

    def is_rough(self, state, view):
        return state.x == HEAVY_BUG or state.x >= HEAVY

    def refine(self, state, view, progress):
        self.begun.append(state.x)
        while not self.go_on.is_set():
            progress(1, 4)
            time.sleep(0.005)
        self.refined.append(state.x)
        yield state.x, bool(1 / (state.x - HEAVY_BUG))

    def draw(self, state, view):
        panel = Panel()
        panel.points(view[0], 0)
        return Picture([panel])

    def describe(self, state, view):
        return f"x is {view[0]}, {'refined' if view[1] else 'rough'}."

    def script(self, state, view):
        return Script([], {"1": 1})


async def until(condition):
    async with asyncio.timeout(20):
        while not condition():
            await asyncio.sleep(0.005)


def test_a_refusal_replaces_the_picture_until_the_settings_change(make):
    probe = make(Probe)
    move(probe, "x", REFUSED)
    assert not screen(probe)["columns"]
    assert "No <b>estimate</b> here." in screen_text(probe)
    with pytest.raises(ck.NoEstimateError):
        _ = probe.view
    move(probe, "x", 5)
    assert (probe.problem, probe.view) == (None, (5, False))


@pytest.mark.parametrize("x", [BUG, HEAVY_BUG])
def test_a_bug_is_raised_and_leaves_no_stale_picture(make, x):
    with pytest.raises(ZeroDivisionError):
        Probe(x=x)
    probe = make(Probe)
    with pytest.raises(ZeroDivisionError):
        move(probe, "x", x)
    assert not screen(probe)["columns"]


def test_a_bug_behind_a_button_is_raised(make):
    with pytest.raises(ZeroDivisionError):
        make(Probe).controls["broken"].widget.click()


@pytest.mark.parametrize("x", [BUG, HEAVY_BUG])
def test_a_bug_after_a_browser_event_is_shown_and_logged(make, x):
    probe, logged = make(Probe), []

    async def student():
        asyncio.get_running_loop().set_exception_handler(lambda _, event: logged.append(event))
        move_from_browser(probe, "x", x)
        await until(lambda: logged)

    asyncio.run(student())
    assert isinstance(logged[0]["exception"], ZeroDivisionError)
    assert "ZeroDivisionError" in screen_text(probe)
    with pytest.raises(ZeroDivisionError):
        _ = probe.view


def test_a_burst_of_browser_events_is_computed_once(make):
    probe = make(Probe)

    async def student():
        for x in range(10, 30):
            move_from_browser(probe, "x", x)
        await until(lambda: "x is 29" in screen_text(probe))

    asyncio.run(student())
    assert probe.computed == [0, 29]


def test_heavy_work_shows_progress_and_gives_way_to_newer_settings(make):
    probe = make(Probe)
    probe.go_on.clear()

    async def student():
        move_from_browser(probe, "x", 60)
        await until(lambda: "25%" in probe._page.status.value)
        assert "x is 60, rough" in screen_text(probe)
        move_from_browser(probe, "x", 70)
        await until(lambda: "x is 70, rough" in screen_text(probe))
        await until(lambda: 70 in probe.begun)  # until then, the 25% on screen is that of 60
        await until(lambda: "25%" in probe._page.status.value)
        probe.go_on.set()
        await until(lambda: not probe._page.status.value)

    asyncio.run(student())
    assert "x is 70, refined" in screen_text(probe)
    assert probe.refined == [70]


def test_code_always_gets_the_final_answer(make):
    probe = make(Probe, x=60)
    assert probe.view == (60, True)

    async def next_cell():
        move_from_browser(probe, "x", 70)
        return probe.view

    assert asyncio.run(next_cell()) == (70, True)


def test_closing_closes_every_part():
    before = len(open_widgets)
    widget = LifeTest(stress=True)
    widget.set(truth="weibull", sample="devices")
    widget.close()
    assert len(open_widgets) == before


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"n": 40, "m": 41}, "m must be a whole number from 1 to 40"),
        ({"n": 2.5}, "n must be a whole number"),
        ({"n": 10**9}, "n must be a whole number"),
        ({"rate": 0.3, "p": 1.5}, "p must lie from 0 to 1"),
        ({"rate": -1}, "rate must be greater than 0"),
        ({"truth": "weibul"}, "Did you mean 'weibull'"),
        ({"truth": "weibull", "step": 11}, "step must be"),
        ({"truth": 3}, "is not a model"),
        ({"truth": ck.Weibull(2, 5), "model": ck.Lomax()}, "fits the model that it simulates"),
        ({"truth": ck.Lomax(2, 5), "model": ck.Lomax(3)}, "fits the model that it simulates"),
        ({"removals": [1, 2], "n": 9}, "These removals describe"),
        ({"removals": 0.3}, "removals must be a rule"),
        ({"sample": [1, 2, 3]}, "sample must be a Sample"),
        ({"sample": "fluid"}, "Unknown data set"),
        ({"methods": ["mle", "ml"]}, "Unknown method"),
        ({"estimate": []}, "at least one parameter"),
        ({"reveal": "yes"}, "True or False"),
        ({"revael": True}, "Did you mean 'reveal'"),
    ],
)
def test_a_refused_setting_moves_nothing(make, settings, message):
    widget = make(LifeTest, methods=["mle"])
    state, shown = widget.state, screen(widget)
    with pytest.raises(ck.CenskitError, match=message):
        widget.set(**settings)
    assert (widget.state, screen(widget)) == (state, shown)


@pytest.mark.parametrize("kind", [LifeTest, EstimatorComparison])
@pytest.mark.parametrize("name", ck.MODELS)
def test_every_model_can_be_chosen(make, kind, name):
    widget = make(kind, methods=["mle"])
    move(widget, "family", name)
    assert widget.truth == ck.MODELS[name].example()
    check_screen(widget)
    check_code(widget)
    assert widget.fits["mle"].estimates == ck.fit(widget.sample, widget.model).estimates


@pytest.mark.parametrize("kind", [LifeTest, EstimatorComparison])
@pytest.mark.parametrize("stress", [False, True])
def test_a_users_model_gets_sliders_and_code(make, kind, stress):
    truth = LogLogistic(shape=3, scale=400)
    truth = ck.StepStress(truth, 150, 2) if stress else truth
    widget = make(kind, truth=truth, model=truth.replace(scale=None), methods=["mle", "aml"])
    assert (widget.truth, widget.model.free) == (truth, ("scale",))
    move(widget, "scale", 500)
    assert widget.truth == truth.replace(scale=500)
    check_code(widget, LogLogistic=LogLogistic)
    move(widget, "family", "lomax")
    widget.reset()
    assert widget.truth == truth


def test_a_parameter_cannot_hide_a_control_of_the_same_name(make):
    class Odd(ck.Model):
        p = ck.Parameter()

        def cumulative_hazard(self, x):
            return self.p * np.log1p(x)

    widget = make(LifeTest, truth=Odd(3), p=0.5, methods=["mle"])
    widget.set(model_p=2)
    assert (widget.truth, widget.state.removals) == (Odd(2), ck.BinomialRemovals(0.5))


@pytest.mark.parametrize(
    ("settings", "scheme"),
    [
        ({"n": 7, "m": 3, "removals": None}, [0, 0, 4]),
        ({"n": 7, "m": 3, "rule": "first"}, [4, 0, 0]),
        ({"n": 7, "m": 3, "removals": ck.BinomialRemovals(1)}, [4, 0, 0]),
        ({"removals": [1, 0, 2, 30]}, [1, 0, 2, 30]),
    ],
)
def test_design_controls_give_the_scheme(make, settings, scheme):
    widget = make(LifeTest, methods=["mle"], **settings)
    assert widget.run.sample.removals.tolist() == scheme
    check_code(widget)


def test_real_data_bring_sliders_to_their_own_time_scale(make):
    widget = make(LifeTest, sample="devices", stress=True, methods=["mle"], step="end")
    assert widget.model.change_time == 911
    widget.set(stress=False, family="weibull", estimate="shape")
    assert 100 < widget.model.scale < 2000
