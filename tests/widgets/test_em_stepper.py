"""EMStepper walks the library's own path, and its pictures keep EM's promises."""

import numpy as np
import pytest
from support.oracles import LogLogistic
from support.widgets import check_code, check_screen, move, screen_text

import censkit as ck
from censkit.drawing import number
from censkit_widgets import EMStepper


def test_every_control_reaches_the_numbers(make):
    widget = make(EMStepper)
    moves = {"n": 16, "m": 7, "p": 0.4, "seed": 2, "start_rate": 0.2, "iterations": 30, "step": 0}
    for name, value in moves.items():
        move(widget, name, value)
    sample = ck.simulate(ck.Lomax(2, 0.1), 16, 7, ck.BinomialRemovals(0.4), rng=2)
    history = ck.em_steps(sample, ck.Lomax(shape=2), {"rate": 0.2}, 30)
    assert "EM starts at rate 0.2" in widget.caption
    for step, words in enumerate(["E-step 1", "M-step 1", "E-step 2", "M-step 2"], 1):
        move(widget, "forward", None)
        rate = history[step // 2].estimates["rate"]
        assert widget.caption.startswith(words)
        assert widget.estimates["rate"] == rate
        assert number(rate) in widget.caption
        check_code(widget)
    move(widget, "back", None)
    assert widget.caption.startswith("E-step 2")
    times = sample.times[sample.removals > 0]
    rate = history[1].estimates["rate"]
    medians = (np.sqrt(2) * (1 + rate * times) - 1) / rate
    np.testing.assert_allclose(widget.view.imputed.ppf(0.5), medians)
    move(widget, "play", None)
    assert "reached the MLE" in widget.caption
    assert widget.estimates["rate"] == pytest.approx(widget.fit.estimates["rate"], rel=1e-5)


def test_the_drawn_surrogate_lies_under_the_drawn_curve(make):
    widget = make(EMStepper, step=2)
    curves = {mark.label: mark.y for mark in widget._picture.panels[1].marks}
    assert (curves["Surrogate"] <= curves["Log-likelihood"] + 1e-9).all()
    assert widget.history[0].loglik < widget.view.promised < widget.history[1].loglik
    assert curves["Surrogate"].max() == pytest.approx(widget.view.promised, abs=1e-2)


def test_heavier_censoring_slows_the_climb(make):
    widget = make(EMStepper, truth=ck.Exponential(1), n=20, m=10, start=5)
    paces = [widget.view.pace, *widget.view.comparison.heavier]
    assert [pace.withdrawn for pace in paces] == [0.5, 0.7, 0.85]
    # For the exponential the missing information is the share withdrawn, and the gap is quadratic.
    assert widget.missing_information == pytest.approx(0.5)
    assert "hides 50.0%" in screen_text(widget)
    assert paces[0].left[-1] / paces[0].left[-2] == pytest.approx(0.25, rel=0.01)
    assert paces[0].left[-1] < paces[1].left[-1] < paces[2].left[-1]


@pytest.mark.parametrize(
    ("start", "words"),
    [
        ({"truth": LogLogistic(2, 5), "start": 12}, "surrogate"),
        ({"sample": "fluid_progressive", "model": ck.Weibull()}, "surrogate"),
        ({"sample": "fluid_progressive", "model": ck.Lomax()}, "exponential"),
        ({"model": ck.Pareto()}, "ECME"),
        ({"n": 6, "m": 6}, "nothing to fill in"),
    ],
)
def test_awkward_models_and_data(make, start, words):
    widget = make(EMStepper, iterations=2, **start)
    assert words in screen_text(widget)
    for step in range(5):
        widget.set(step=step)
        assert widget.problem is None
        check_screen(widget)
    check_code(widget, LogLogistic=LogLogistic)


def test_on_arrival_the_caption_and_the_legend_round_the_mle_alike(make):
    model = ck.Lomax(shape=2)
    widget = make(EMStepper, sample="fluid_progressive", model=model, start=0.002, step=24)
    assert number(widget.estimates["rate"]) == "0.0635"
    assert "reached the MLE, rate 0.0636" in widget.caption
