"""RemovalExplorer shows the library's numbers, and the ones worked out by hand."""

import numpy as np
import pytest
from scipy import stats
from support.widgets import check_code, check_screen, move, screen_text

import censkit as ck
from censkit.drawing import number
from censkit_widgets import RemovalExplorer


def test_every_control_reaches_the_numbers(make):
    widget = make(RemovalExplorer, n=12, m=5)
    moves = {"p": 0.35, "n": 14, "m": 6, "a": 2, "b": 5, "level": 0.8, "seed": 4, "shape": 3}
    for name, value in {**moves, "parameter": "scale"}.items():
        move(widget, name, value)
    truth, rule = ck.Weibull(3, 10), ck.BinomialRemovals(0.35)
    sample = ck.simulate(truth, 14, 6, rule, rng=4)
    assert widget.sample == sample
    left, stayed = sample.removals[:-1].sum(), (8 - np.cumsum(sample.removals)[:-1]).sum()
    assert f"on {left} of {left + stayed} chances" in widget.caption
    assert widget.fit.estimates["p"] == pytest.approx(left / (left + stayed))
    low, high = stats.beta(2 + left, 5 + stayed).interval(0.8)
    assert f"80% interval {number(low)} to {number(high)}" in screen_text(widget)
    table = ck.compare_schemes(truth, {"p": rule, "II": None, "all": {"m": 14}}, 14, 6)
    np.testing.assert_allclose(widget.table.se_scale, table.se_scale)
    for value in (*table.se_scale, *table.median_duration):
        assert number(value) in screen_text(widget)
    assert f"{number(table.median_duration[0] / table.median_duration[1])} times" in widget.caption
    check_code(widget)


def test_the_exponential_gains_no_precision_by_waiting(make):
    widget = make(RemovalExplorer, truth=ck.Exponential(2), n=12, m=4, p=1)
    np.testing.assert_allclose(widget.table.se_rate, 2 / np.sqrt([4, 4, 12]), rtol=1e-6)
    assert "about the same standard error" in widget.caption
    widget.set(p=0)
    assert "which is Type-II" in widget.caption


@pytest.mark.parametrize(("m", "words"), [(6, "no unit to spare"), (1, "first failure ends")])
def test_without_draws_the_posterior_is_the_prior(make, m, words):
    widget = make(RemovalExplorer, n=6, m=m, prior=ck.priors.Beta(2, 6))
    assert words in widget.caption
    assert widget.fit is None
    assert widget.posterior.estimate("p") == pytest.approx(0.25)


def test_real_data_keep_the_slider_and_plan_on_the_fit(make):
    widget = make(RemovalExplorer, sample="fluid_progressive", p=0.1)
    assert widget.controls["p"].visible
    assert widget.fit.estimates["p"] == pytest.approx(6 / 59)
    assert "fitted to these data" in screen_text(widget)
    check_code(widget)
    widget.set(model=ck.Lomax())  # which has no MLE on this sample
    check_screen(widget)
    assert widget.table is None
    assert "exponential" in screen_text(widget)


def test_refusals(make):
    with pytest.raises(ck.CenskitError, match="Beta"):
        RemovalExplorer(prior=ck.priors.Gamma(1, 1))
    between = ck.Sample.from_units([1, 2, 3], [1, 0, 1])
    assert "between failures" in make(RemovalExplorer, sample=between).problem


def test_the_notes_leave_the_update_rule_for_the_student_to_derive(make):
    text = screen_text(make(RemovalExplorer, sample="devices_p02", prior=ck.priors.Beta(5, 45)))
    assert f"has mean {number(55 / 266)}" in text
    assert text.count("Beta(") == 1


def test_the_caption_says_an_eleven_percent(make):
    widget = make(RemovalExplorer, truth=ck.Lomax(2, 0.1), model=ck.Lomax(shape=2), p=0.2)
    assert "for an 11% larger" in widget.caption
