"""What clicking units and dragging failures do, and what the lessons say that they do."""

import numpy as np
import pytest
from support.widgets import check_code, check_screen, panels_of, screen, screen_text, touch

import censkit as ck
from censkit.drawing import ESTIMATORS, number
from censkit_widgets import BayesExplorer, EstimatorComparison, LifeTest, LikelihoodExplorer

FLUID, MODEL = ck.datasets.load("fluid_progressive"), ck.Lomax(shape=2)


def targets(widget):
    """The rows to click, by unit."""
    rows = panels_of(screen(widget))[0]["targets"]
    return {int(row["label"].split()[2][:-1]) - 1: row for row in rows}


def click(widget, unit):
    touch(widget, "picks", targets(widget)[unit]["value"])


def test_a_click_withdraws_that_unit_at_that_failure_and_another_brings_it_back(make):
    widget = make(LifeTest, withdraw="click", n=8, m=5, step=1, methods=["mle"])
    order = np.argsort(widget.run.lifetimes).tolist()
    assert set(targets(widget)) == set(order[1:])
    click(widget, order[1])
    click(widget, order[4])
    widget.press("forward")
    click(widget, order[7])
    whole = widget.run.sample
    assert whole.times.tolist() == widget.run.lifetimes[np.take(order, [0, 2, 3, 5, 6])].tolist()
    assert whole.removals.tolist() == [2, 1, 0, 0, 0]
    assert list(targets(widget)) == [order[7]]  # the pool is empty
    check_code(widget)
    widget.press("back")
    click(widget, order[1])
    assert widget.run.sample.removals.tolist() == [1, 0, 0, 0, 2]  # later choices are dropped
    widget.press("new_sample")
    assert widget.run.sample.removals.tolist() == [0, 0, 0, 0, 3]


def test_clicks_that_outrun_the_picture_cannot_overdraw_the_pool(make):
    widget = make(LifeTest, withdraw="click", n=6, m=4, step=1, methods=[])
    for rank in (0, 1, 2, 5, -1):
        touch(widget, "picks", rank)
    assert widget.run.sample.removals.tolist() == [2, 0, 0, 0]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("withdraw", "sign"), [("weakest", -1), ("strongest", 1)])
def test_choosing_biases_every_estimator(make, withdraw, sign, seed):
    widget = make(LifeTest, withdraw=withdraw, p=0.5, step="end", methods=ESTIMATORS, seed=seed)
    found = widget.view.bias
    for method in ESTIMATORS:
        assert sign * np.log(found.chosen[method] / 0.1) > 0.3
        assert sign * np.log(found.chosen[method] / found.random[method]) > 0.3
        assert number(found.chosen[method]) in screen_text(widget)
    assert number(min(found.chosen.values())) in widget.caption
    check_code(widget)


def test_with_nobody_chosen_the_two_means_are_one(make):
    found = make(LifeTest, withdraw="click", step="end").view.bias
    assert found.chosen == found.random


@pytest.mark.parametrize("start", [{"n": 1, "m": 1}, {"m": 20}, {"n": 90}, {"stress": True}])
@pytest.mark.parametrize("withdraw", ["click", "weakest"])
def test_choosing_survives_odd_tests(make, start, withdraw):
    widget = make(LifeTest, withdraw=withdraw, methods=["mle"], **start)
    for step in (0, 1, "end"):
        widget.set(step=step)
        check_screen(widget)


def test_real_data_and_outliers_are_not_chosen_from(make):
    for start in ({"sample": FLUID}, {"truth": "pareto-outliers"}):
        widget = make(LifeTest, withdraw="weakest", methods=[])
        widget.set(**start)
        assert widget.state.withdraw == "random"


def test_the_two_averages_and_which_is_usually_less(make):
    widget = make(LifeTest, panels=["averages"], methods=[], step=9)
    assert number(widget.run.lifetimes.mean()) not in screen_text(widget)
    less = []
    for seed in range(40):
        widget.set(seed=seed, step="end")
        run = ck.run_test(ck.Lomax(2, 0.1), 20, 10, ck.BinomialRemovals(0.2), rng=seed)
        seen, every = run.sample.times.mean(), run.lifetimes.mean()
        assert f"average {number(seen)}, and all 20 lifetimes {number(every)}." in widget.caption
        less.append(seen < every)
    assert np.mean(less) > 0.5
    check_code(widget)


@pytest.mark.parametrize("time", [30.0, 70.0, 150.0])
def test_a_late_failure_pulls_aml_most_and_downward(make, time):
    widget = make(EstimatorComparison, sample=FLUID, model=MODEL)
    touch(widget, "moves", time, item=7)
    moved = ck.Sample([*FLUID.times[:-1], time], FLUID.removals)
    before, after = (ck.fit(each, MODEL, "aml").estimates["rate"] for each in (FLUID, moved))
    assert widget.sample == moved
    assert after < ck.fit(moved, MODEL).estimates["rate"] < before
    assert (
        f"pulls AML most in proportion, from {number(before)} to {number(after)}" in widget.caption
    )
    check_code(widget)
    widget.press("put_back")
    assert widget.sample == FLUID


def test_a_failure_takes_its_withdrawals_past_the_others_and_new_data_start_afresh(make):
    widget = make(EstimatorComparison, sample=FLUID, model=MODEL, methods=["mle"])
    touch(widget, "moves", 9.0, item=2)
    assert (widget.sample.times[-1], widget.sample.removals[-1]) == (9, 3)
    assert widget.caption.startswith("Moving failure 3 from 0.96 to 9 takes MLE's estimate")
    widget.set(sample="fluid_complete")
    assert widget.sample == ck.datasets.load("fluid_complete")


@pytest.mark.parametrize("model", [MODEL, ck.Lognormal(sigma=1)])
def test_the_priors_handle_stays_on_its_curve(make, model):
    widget = make(BayesExplorer, model=model)
    (handle,) = panels_of(screen(widget))[0]["handles"]
    for strength, height in list(zip(handle["up"]["values"], handle["up"]["places"], strict=True))[
        ::20
    ]:
        touch(widget, "prior_strength", strength)
        (prior,) = widget.prior.values()
        assert prior.pdf(widget.state.prior_mean) == pytest.approx(height)


@pytest.mark.parametrize("seed", range(5))
def test_with_three_failures_wald_runs_below_zero_and_the_profile_leans_up(make, seed):
    widget = make(LikelihoodExplorer, n=100, m=3, p=0, show="intervals", seed=seed)
    (low, high), best = widget.intervals["profile"], widget.fit.estimates["rate"]
    assert widget.intervals["wald"][0] < 0 < low
    assert high - best > 1.5 * (best - low)
