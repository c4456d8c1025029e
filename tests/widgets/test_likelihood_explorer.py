"""LikelihoodExplorer shows the library's numbers on each of its three pictures."""

import pytest
from scipy import stats
from support.oracles import LogLogistic
from support.widgets import check_code, check_screen, move, screen_text

import censkit as ck
from censkit.drawing import number
from censkit_widgets import LikelihoodExplorer

PAGES = "shares", "score", "intervals"


def test_every_control_reaches_the_numbers(make):
    widget = make(LikelihoodExplorer)
    for name, value in {"n": 25, "m": 12, "p": 0.3, "seed": 5, "guess_rate": 0.2}.items():
        move(widget, name, value)
    sample = ck.simulate(ck.Lomax(2, 0.1), 25, 12, ck.BinomialRemovals(0.3), rng=5)
    guess = stats.lomax(2, scale=5)
    parts = guess.logpdf(sample.times).sum(), sample.removals @ guess.logsf(sample.times)
    for value in (*parts, sum(parts)):
        assert f"−{-value:.2f}" in widget.caption
    assert (widget.loglik, widget.shares.total) == pytest.approx((sum(parts),) * 2)

    move(widget, "show", "score")
    for method in ("mle", "aml"):
        assert number(ck.fit(sample, widget.model, method).estimates["rate"]) in widget.caption
    y = 0.2 * sample.times
    assert f"score {number(12 - (2 * sample.removals + 3) @ (y / (1 + y)))}" in widget.caption

    move(widget, "show", "intervals")
    move(widget, "level", 0.8)
    for method, ends in widget.intervals.items():
        assert ends == ck.fit(sample, widget.model).interval("rate", 0.8, method)
        assert all(number(end) in screen_text(widget) for end in ends)
    assert list(widget.intervals) == ["profile", "wald", "log"]


def test_jumping_to_the_mle_and_back(make):
    widget = make(LikelihoodExplorer, model=ck.Weibull(), guess={"shape": 3, "scale": 7})
    assert widget.guess == ck.Weibull(3, 7)
    move(widget, "to_mle", None)
    assert widget.guess == ck.fit(widget.sample, ck.Weibull()).model
    assert "you are at the peak" in widget.caption
    widget.reset()
    assert widget.guess == ck.Weibull(3, 7)


def test_the_axis_and_the_guess_stay_put(make):
    widget = make(LikelihoodExplorer, seed=3)
    assert 2 < widget.fit.loglik - widget.loglik < 6
    limits = widget._picture.panels[-1].xlim
    for end in widget.controls["guess_rate"].extremes():
        move(widget, "guess_rate", end)
        assert widget._picture.panels[-1].xlim == limits
    widget.press("new_sample")
    assert widget.guess.rate == end


@pytest.mark.parametrize(
    "start",
    [
        {"truth": LogLogistic(2, 5), "model": LogLogistic()},
        {"sample": "fluid_progressive", "model": ck.Lomax()},
        {"sample": "components", "model": ck.PowerFunction()},
        {"sample": ck.Sample.from_units([1, 2, 3, 4, 9], [1, 0, 1, 1, 0]), "model": "lognormal"},
        {"model": ck.Pareto()},
        {"stress": True, "estimate": ["shape", "rate", "acceleration"]},
        {"n": 5, "m": 1},
    ],
)
def test_each_picture_survives_awkward_models_and_data(make, start):
    widget = make(LikelihoodExplorer, **start)
    for page in PAGES:
        widget.set(show=page)
        assert widget.problem is None
        check_screen(widget)
        check_code(widget, LogLogistic=LogLogistic)


def test_it_says_what_is_wrong(make):
    assert (
        "could not have happened" in make(LikelihoodExplorer, model=ck.Pareto(2), guess=99).caption
    )
    assert "below zero" in make(LikelihoodExplorer, m=2, show="intervals").caption
    widget = make(LikelihoodExplorer, sample="fluid_progressive", model=ck.Lomax())
    assert widget.fit is None
    assert widget.controls["to_mle"].widget.disabled
    assert "exponential" in screen_text(widget)
    for guess in ({"rte": 1}, -1, "high"):
        with pytest.raises(ck.CenskitError, match="rate"):
            widget.set(parameter="rate", guess=guess)


def test_a_small_aml_keeps_its_label_off_the_axis(make):
    heavy_tail = {"truth": ck.Lomax(0.5, 0.1), "model": ck.Lomax(shape=0.5)}
    widget = make(LikelihoodExplorer, **heavy_tail, n=30, m=15, p=0.4, show="score", seed=4)
    figure = widget.figure()
    figure.draw_without_rendering()
    (panel,) = [ax for ax in figure.axes if ax.get_ylabel().startswith("Slope")]
    (label,) = [text for text in panel.texts if text.get_text().startswith("AML")]
    assert label.get_window_extent().x0 >= panel.get_window_extent().x0
