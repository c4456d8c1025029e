import numpy as np
import pytest
from scipy import stats
from support.widgets import check_code, check_screen, move, screen_text

import censkit as ck
from censkit.drawing import number
from censkit.explain import planned_precision
from censkit_widgets import StepStressPlanner

TRUTH = ck.StepStress(ck.Lomax(2.1, 0.1), change_time=4.5, acceleration=2.5)
DESIGN = {"n": 50, "m": 30, "removals": ck.BinomialRemovals(0.5)}
FREE = ["rate", "acceleration"]


def test_shows_the_reference_plan(make):
    widget = make(StepStressPlanner, change_time=4.5)
    reference = np.array([[1581.835, 18.75222], [18.75222, 1.087629]])
    np.testing.assert_allclose(widget.information, reference, rtol=1e-5)
    assert widget.gav == pytest.approx(1 / np.linalg.det(reference), rel=1e-5)
    assert (widget.plan.change_time, widget.plan.gav) == pytest.approx((2.81855, 6.78558e-4), 1e-4)
    assert "optimum 2.82" in screen_text(widget)


def test_every_control_reaches_the_numbers_on_screen(make):
    widget = make(StepStressPlanner)
    moves = {"change_time": 2, "shape": 3, "rate": 0.2, "acceleration": 4, "n": 40, "m": 25}
    for name, value in {**moves, "p": 0.2, "level": 0.8, "seed": 5}.items():
        move(widget, name, value)
    truth = ck.StepStress(ck.Lomax(3, 0.2), 2, 4)
    design = {"n": 40, "m": 25, "removals": ck.BinomialRemovals(0.2)}
    sample = ck.simulate(truth, **design, rng=5)
    gav = 1 / np.linalg.det(ck.expected_information(truth, **design, free=FREE))
    best = ck.optimal_change_time(truth, **design, free=FREE)
    before = (sample.times <= 2).sum()
    assert widget.sample == sample
    assert dict(widget.fits["mle"].estimates) == dict(ck.fit(sample, widget.model).estimates)
    assert f"{before} failures before the change and {25 - before} after" in widget.caption
    assert f"GAV is {number(gav)}, {number(gav / best.gav)} times" in widget.caption
    for text in ("80% joint", number(ck.expected_failures(truth, 2, **design))):
        assert text in screen_text(widget)

    move(widget, "family", "weibull")
    move(widget, "rule", "last")
    move(widget, "estimate", ("shape", "scale", "acceleration"))
    assert widget.plan.gav == ck.optimal_change_time(widget.truth, 40, 25).gav
    assert widget.view.ellipse.names == ("scale", "acceleration")
    assert len(widget.view.cloud["scale"]) == 200
    check_code(widget)


def test_the_button_goes_to_the_optimum(make):
    widget = make(StepStressPlanner)
    assert "earlier, at 2.82" in widget.caption
    widget.press("optimum")
    assert widget.truth.change_time == 2.82
    assert "within 1% of the least" in widget.caption


def test_the_slider_follows_the_time_scale(make):
    widget = make(StepStressPlanner, truth=ck.StepStress(ck.Lomax(2.1, 0.0004), 911, 17))
    low, high = widget.controls["change_time"].extremes()
    assert low < widget.plan.change_time / 5 < widget.plan.change_time * 5 < high
    assert widget.truth.change_time == 911


@pytest.mark.parametrize(
    ("start", "words"),
    [
        ({"change_time": 1e4}, "none after, so it cannot estimate the acceleration"),
        ({"change_time": 1e-4}, "0 failures before"),
        ({"estimate": ["acceleration"]}, "no change time is best"),
        ({"truth": "exponential", "change_time": 1e9}, "practically infinite"),
    ],
)
def test_hopeless_plans_are_explained_beside_a_picture(make, start, words):
    widget = make(StepStressPlanner, **start)
    assert words in widget.caption
    check_screen(widget)
    check_code(widget)


def test_ellipse_is_the_chi_squared_contour_of_the_information():
    ellipse = planned_precision(TRUTH, **DESIGN, free=FREE).ellipse(FREE, 0.9)
    centre = np.array([[0.1], [2.5]])
    information = ck.expected_information(TRUTH, **DESIGN, free=FREE) * (centre @ centre.T)
    steps = np.log(ellipse.outline() / centre)
    distances = np.einsum("in,ij,jn->n", steps, information, steps)
    np.testing.assert_allclose(distances, stats.chi2.ppf(0.9, 2))


def test_ellipse_holds_its_share_of_large_tests():
    truth, free = ck.StepStress(ck.Lognormal(-1, 0.5), 0.3, 2), ["mu", "acceleration"]
    model = truth.replace(mu=None, acceleration=None)
    study = ck.study(truth, model, n=300, m=200, methods=["mle"], replications=1000, rng=1)
    ellipse = planned_precision(truth, 300, 200, free=free).ellipse(free, 0.8)
    share = ellipse.contains(study.estimates["mle"]).mean()
    assert share == pytest.approx(0.8, abs=4 * np.sqrt(0.8 * 0.2 / 1000))
