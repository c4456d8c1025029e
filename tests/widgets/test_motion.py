"""The film that the page plays, and how Python keeps in step with it."""

import asyncio
import json
import threading

import numpy as np
import pytest
from support.widgets import film, move_from_browser, scene, screen, screen_text, text_of, touch

import censkit as ck
from censkit.drawing import number
from censkit.studies import run
from censkit_widgets import BayesExplorer, EMStepper, EstimatorComparison, LifeTest
from censkit_widgets.base import scheduler


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():
            await asyncio.sleep(0.005)


@pytest.mark.parametrize(
    ("kind", "start", "last"),
    [
        (LifeTest, {"m": 5}, 5),
        (LifeTest, {"m": 3, "model": ck.Weibull()}, 3),
        (EMStepper, {"iterations": 3}, 6),
        (EstimatorComparison, {"replications": 7}, 7),
    ],
)
def test_each_frame_of_the_film_is_the_widget_at_that_step(make, kind, start, last):
    frames, other = film(make(kind, **start)), make(kind, **start)
    assert list(frames) == list(range(last + 1))
    for step, frame in frames.items():
        other.set(step=step)
        assert frame == screen(other)


def test_a_long_film_opens_one_sample_at_a_time_and_its_means_are_the_studys(make):
    widget = make(EstimatorComparison, replications=10_000, methods=["mle"])
    frames, estimates = film(widget), widget.study.estimates["mle"]["rate"]
    assert list(frames)[:20] == list(range(20))
    assert max(frames) == 10_000 and len(frames) <= 60
    for step in list(frames)[1:-1]:
        assert f"average {number(estimates[:step].mean())} by MLE" in frames[step]["caption"]
        assert "RMSE" not in text_of(frames[step])


def test_the_ladder_alone_counts_its_misses_on_each_side(make):
    widget = make(EstimatorComparison, replications=100, level=0.6, step=40, panels=["ladder"])
    above = (widget.study.lows["mle"]["rate"][:40] > 0.1).sum()
    below = (widget.study.highs["mle"]["rate"][:40] < 0.1).sum()
    assert f"{above} wholly above the truth, and {below} wholly below" in widget.caption
    assert f"{40 - above - below} of 40 intervals cover" in screen_text(widget)


def test_the_pages_step_is_taken_without_pulling_the_page_back(make):
    widget = make(LifeTest, methods=["mle"])
    before = scene(widget)
    touch(widget, "step", 6, playing=True, redraw=False)
    assert scene(widget) == before
    assert widget.sample.m == 6
    assert scene(widget)["order"] == before["order"]
    assert scene(widget)["timeline"]["film"] == before["timeline"]["film"]
    widget.set(step=2)
    assert scene(widget)["order"] > before["order"]


def test_a_touch_meant_for_earlier_settings_is_dropped(make):
    widget = make(LifeTest, m=4, methods=[])
    order = scene(widget)["order"]
    touch(widget, "step", 9)
    touch(widget, "change_time", 2.0)
    assert widget.state.step == 3
    assert scene(widget)["order"] > order


@pytest.mark.parametrize("threads", [True, False])
def test_a_slider_brings_a_new_film_with_or_without_threads(make, monkeypatch, threads):
    def refuse(self):
        raise RuntimeError("can't start new thread")

    widget = make(LifeTest, m=3, model=ck.Weibull(), methods=["mle", "bayes"])
    if not threads:
        monkeypatch.setattr(threading.Thread, "start", refuse)

    async def student():
        move_from_browser(widget, "n", 12)
        await until(lambda: widget._page.screen.film)

    asyncio.run(student())
    expected = make(LifeTest, n=12, m=3, model=ck.Weibull(), methods=["mle", "bayes"])
    assert dict(json.loads(widget._page.screen.film)["frames"]) == film(expected)
    assert screen(widget) == screen(expected)


def test_without_threads_a_study_lets_events_through_and_can_be_superseded(make, monkeypatch):
    def refuse(self):
        raise RuntimeError("can't start new thread")

    settings = dict(n=100, m=10, methods=["mle"], replications=10_000)
    widget, begun, run_task = make(EstimatorComparison, **settings), [], run.run_task
    monkeypatch.setattr(threading.Thread, "start", refuse)
    monkeypatch.setattr(scheduler, "_TURN", 0)
    monkeypatch.setattr(run, "run_task", lambda task: begun.append(task) or run_task(task))

    async def student():
        move_from_browser(widget, "m", 11)
        await until(lambda: "%" in widget._page.status.value)
        move_from_browser(widget, "m", 12)
        await until(lambda: not widget._unfinished)

    asyncio.run(student())
    first, second = ([t.start for t in begun if t.design.m == m and t.start] for m in (11, 12))
    assert len(first) < len(second) == len(set(second))
    assert screen(widget) == screen(make(EstimatorComparison, **{**settings, "m": 12}))


def test_stop_ends_a_posterior_that_is_under_way(make, monkeypatch):
    widget = make(BayesExplorer, model=ck.Weibull())
    begun, stopped, outcomes, posterior = threading.Event(), threading.Event(), [], ck.posterior

    def watched(*arguments):
        begun.set()
        stopped.wait(60)
        try:
            return posterior(*arguments)
        except scheduler.Superseded:
            outcomes.append("cut short")
            raise
        finally:
            outcomes.append("over")

    async def student():
        with monkeypatch.context() as patch:
            patch.setattr(ck, "posterior", watched)
            move_from_browser(widget, "n", 25)
            await until(begun.is_set)
            widget._page.stop.click()
            stopped.set()
            await until(lambda: "over" in outcomes)

    asyncio.run(student())
    assert outcomes == ["cut short", "over"]
    assert "stopped" in screen_text(widget)
    assert not widget._page.status.value
    assert np.isfinite(widget.estimates["bayes"])  # code that asks still gets its answer
