"""BayesExplorer against the conjugate answer, and against the library."""

import numpy as np
import pytest
from scipy import stats
from support.oracles import LogLogistic
from support.widgets import check_code, check_screen, move, screen_text

import censkit as ck
from censkit.drawing import number
from censkit_widgets import BayesExplorer


def test_every_control_reaches_the_conjugate_answer(make):
    widget = make(BayesExplorer, truth=ck.Exponential(0.1))
    moves = {"n": 15, "m": 6, "seed": 3, "prior_mean": 0.25, "prior_strength": 5, "level": 0.9}
    for name, value in moves.items():
        move(widget, name, value)
    sample = ck.simulate(ck.Exponential(0.1), 15, 6, ck.BinomialRemovals(0.2), rng=3)
    shape, rate = 5 + 6, 20 + sample.times @ (sample.removals + 1)
    exact = stats.gamma(shape, scale=1 / rate)
    assert "from {} to {} ".format(*map(number, exact.interval(0.9))) in widget.caption
    np.testing.assert_allclose(
        widget.view.curves["posterior"], exact.pdf(widget.view.values), atol=1e-5
    )
    move(widget, "c", -10)
    move(widget, "nu", 1)
    answers = {
        "squared": exact.mean(),
        "absolute": exact.median(),
        "linex": shape * np.log1p(-10 / rate) / -10,
        "entropy": (shape - 1) / rate,
    }
    for loss, answer in answers.items():
        move(widget, "loss", loss)
        view = widget.view
        assert widget.estimates["bayes"] == pytest.approx(answer)
        assert f"least risk is {number(answer)}" in widget.caption
        assert view.answers[view.curves["risk"].argmin()] == pytest.approx(answer, rel=0.03)
        assert view.risks["bayes"] == min(view.risks.values())
        check_code(widget)
    move(widget, "interval", "hpd")
    low, high = exact.pdf(widget.view.interval)
    assert low == pytest.approx(high, rel=1e-3)
    move(widget, "prior_family", "default")
    assert widget.prior == {}
    assert "(default)" in screen_text(widget)


def test_lindley_is_followed_through_the_test(make):
    prior, loss = {"rate": ck.priors.Gamma(1, 2)}, ck.losses.Linex(3)
    widget = make(BayesExplorer, prior=prior, loss=loss, m=5)
    assert (widget.prior, widget.loss) == (prior, loss)
    move(widget, "show", "lindley")
    for failures in (3, 5):
        early = widget.sample.until(failures)
        for method, how in (("bayes", "exact"), ("lindley", "lindley")):
            expected = ck.posterior(early, widget.model, prior, how).estimate("rate", loss)
            assert widget.view.stages[failures][method] == pytest.approx(expected)
    assert f"Lindley gives {number(expected)}" in widget.caption


@pytest.mark.parametrize(
    ("start", "words"),
    [
        ({"truth": LogLogistic(2, 5), "prior": ck.priors.Uniform(1, 9)}, "Uniform"),
        ({"truth": "lognormal", "loss": "entropy"}, "gives no estimate"),
        ({"sample": "fluid_progressive", "model": ck.Lomax()}, "leans on the prior"),
        ({"prior": ck.priors.Reciprocal(), "loss": "absolute", "show": "lindley"}, "has none"),
        ({"loss": "linex", "c": 0, "show": "lindley"}, "cannot be 0"),
        ({"loss": "linex", "c": -1000}, "gives no estimate"),
        (
            {
                "model": ck.Pareto(),
                "prior": {("shape", "scale"): ck.priors.PowerGamma.noninformative()},
            },
            "joint prior",
        ),
    ],
)
def test_awkward_priors_losses_and_models(make, start, words):
    widget = make(BayesExplorer, **start)
    assert widget.problem is None
    assert words in screen_text(widget)
    check_screen(widget)
    check_code(widget, LogLogistic=LogLogistic)


def test_a_slow_posterior_shows_the_prior_first(make):
    widget = make(BayesExplorer, model=ck.Weibull())
    widget.controls["prior_mean"].value = 2  # which does not redraw
    rough = widget.compute(widget.state)
    assert widget.is_rough(widget.state, rough)
    assert list(rough.curves) == ["prior"]
    assert widget.draw(widget.state, rough).panels[1].explanation == "Working…"


@pytest.mark.parametrize(
    "bad", [{"prior": 3}, {"prior": {"rte": ck.priors.Gamma(1, 1)}}, {"loss": "l2"}]
)
def test_a_refused_keyword_moves_nothing(make, bad):
    widget = make(BayesExplorer)
    before = widget.caption
    with pytest.raises(ck.CenskitError, match=next(iter(bad))):
        widget.set(m=4, **bad)
    widget.set()
    assert widget.caption == before


def test_a_prior_given_by_keyword_outlasts_a_change_of_data(make):
    widget = make(BayesExplorer, sample="fluid_progressive", prior=ck.priors.Gamma(3, 15))
    move(widget, "data", "fluid_complete")
    assert widget.prior == {"rate": ck.priors.Gamma(3, 15)}
