import numpy as np
import pytest
from support.widgets import check_code, check_screen, move, screen_text

import censkit as ck
from censkit.classroom.race import Entrant
from censkit.drawing import number
from censkit_widgets import EstimatorComparison

TRUTH, MODEL = ck.Lomax(2, 0.1), ck.Lomax(shape=2)
DESIGN = {"n": 30, "m": 15, "removals": ck.BinomialRemovals(0.3)}


def test_one_sample_shows_each_estimate_and_why_em_is_the_mle(make):
    widget = make(EstimatorComparison, seed=4, level=0.9)
    sample = ck.simulate(TRUTH, **DESIGN, rng=4)
    assert (widget.sample, widget.study) == (sample, None)
    fit, post = ck.fit(sample, MODEL), ck.posterior(sample, MODEL)
    shown = [fit.estimates["rate"], *fit.interval("rate", 0.9), *post.interval("rate", 0.9)]
    assert all(number(value) in screen_text(widget) for value in shown)
    assert "same likelihood" in widget.caption
    rates, heights = np.transpose(widget.view.climb)
    assert (np.diff(heights) > -1e-12).all()
    assert abs(rates[-1] - shown[0]) < abs(rates[0] - shown[0]) / 20
    move(widget, "show_em", False)
    assert "EM" not in screen_text(widget)


def test_many_samples_match_a_study_and_the_ladder_counts_its_misses(make):
    widget = make(EstimatorComparison, replications=300, level=0.8, ladder="aml", seed=2)
    study = ck.study(TRUTH, MODEL, **DESIGN, methods=["aml"], replications=300, level=0.8, rng=2)
    estimates = study.estimates["aml"]["rate"]
    np.testing.assert_array_equal(widget.study.estimates["aml"]["rate"], estimates)
    assert f"RMSE {number(np.sqrt(np.mean((estimates - 0.1) ** 2)))}" in screen_text(widget)
    misses = (study.lows["aml"]["rate"] > 0.1) | (study.highs["aml"]["rate"] < 0.1)
    assert f"AML: {100 - misses[:100].sum()} of the first 100" in screen_text(widget)
    assert f"{number(100 * (1 - misses.mean()))}% of the time" in widget.caption
    red = next(m for m in widget._picture.panels[1].marks if m.label == "Misses it")
    np.testing.assert_array_equal(red.x[::3], study.lows["aml"]["rate"][:100][misses[:100]])
    check_code(widget)


def test_the_caption_names_a_winner_only_when_there_is_a_rival(make):
    widget = make(EstimatorComparison, replications=100, methods=["mle"])
    rmse = np.sqrt(np.mean((widget.study.estimates["mle"]["rate"] - 0.1) ** 2))
    assert f"MLE has an RMSE of {number(rmse)} for rate, and" in widget.caption
    move(widget, "show_aml", True)
    assert "the smallest RMSE for rate (" in widget.caption


def test_another_ladder_does_not_run_the_study_again(make):
    widget = make(EstimatorComparison, replications=200, methods=["mle", "lindley"])
    study = widget.study
    move(widget, "ladder", "lindley")
    assert widget.study is study
    assert "Lindley gives no intervals" in widget.caption
    move(widget, "n", 31)
    assert widget.study is not study


def test_samples_with_no_estimate_are_counted(make):
    widget = make(EstimatorComparison, model=ck.Lomax(), replications=100, methods=["mle"])
    missing = int(np.isnan(widget.study.estimates["mle"]["shape"]).sum())
    assert missing > 0
    assert widget.tabulate(widget.state, widget.view).rows[0][-1] == missing
    assert "leave out the samples" in screen_text(widget)


def test_a_figure_that_one_sample_decides_is_called_unsteady(make):
    def wild(batch):
        return {"rate": np.where(np.arange(len(batch)) == 0, 1e6, 0.1)}

    settings = {"truth": ck.Lomax(2, 0.1), "model": ck.Lomax(shape=2), "replications": 100}
    said = screen_text(make(EstimatorComparison, methods=["mle", wild], **settings))
    assert "wild: a few extreme samples decide the RMSE" in said
    assert "extreme" not in screen_text(make(EstimatorComparison, methods=["mle"], **settings))


def test_real_data_with_no_estimate_give_the_reason(make):
    widget = make(
        EstimatorComparison, sample="fluid_progressive", model=ck.Lomax(), methods=["mle", "em"]
    )
    assert widget.fits == {}
    assert "No estimator has an answer" in widget.caption
    assert "exponential" in screen_text(widget)
    check_screen(widget)


def test_no_estimator_ticked_is_explained(make):
    assert "Tick one" in make(EstimatorComparison, methods=[]).problem


@pytest.mark.parametrize("design", [{"n": 1, "m": 1}, {"m": 1}, {"m": 30}, {"p": 0}, {"p": 1}])
def test_many_samples_at_the_corners(make, design):
    check_screen(make(EstimatorComparison, replications=100, methods=["mle", "bayes"], **design))


@pytest.mark.parametrize(
    "kind", ["default", "exact", "calibrated", "profile", "wald", "log", "bootstrap", "percentile"]
)
def test_each_kind_of_interval_can_be_shown(make, kind):
    widget = make(EstimatorComparison, interval=kind, methods=["mle"], seed=1)
    method = None if kind == "default" else kind
    ends = ck.fit(widget.sample, MODEL).interval("rate", method=method)
    assert all(number(end) in screen_text(widget) for end in ends)
    widget.set(replications=8)
    study = ck.study(TRUTH, MODEL, **DESIGN, replications=8, interval=method, rng=1)
    assert widget.study.lows["mle"]["rate"].tolist() == study.lows["mle"]["rate"].tolist()


def halved(batch):
    return {"rate": 0.5 / batch.times.mean(axis=1)}


def test_a_function_of_your_own_joins_the_many_samples(make):
    widget = make(EstimatorComparison, methods=["mle", halved], replications=200, seed=2)
    study = ck.study(TRUTH, MODEL, **DESIGN, methods=[halved], replications=200, rng=2)
    np.testing.assert_array_equal(*(s.estimates["halved"]["rate"] for s in (widget.study, study)))
    assert "halved" in screen_text(widget) and list(widget.fits) == ["mle"]
    check_screen(widget)
    check_code(widget, halved=halved)
    widget.set(ladder="halved")
    assert "halved gives no intervals" in screen_text(widget)
    widget.set(methods=["aml"])
    assert "halved" not in screen_text(widget)
    widget.reset()
    assert widget.state.methods == ("mle", "halved")


def test_a_function_of_your_own_is_refused_where_it_would_mislead(make):
    widget = make(EstimatorComparison, methods=[halved], replications=100)
    for change, words in [({"shape": 3}, "were given for"), ({"replications": 1}, "many")]:
        widget.set(**change)
        assert words in widget.problem
        widget.reset()
    widget.set(rate=0.3)
    assert widget.problem is None
    widget.set(truth=ck.Weibull(2, 10), model=ck.Weibull(shape=2), methods=[halved])
    assert "no estimate of scale" in widget.problem
    with pytest.raises(ck.CenskitError, match="name of its own"):
        widget.set(methods=[halved, halved])


def test_a_race_says_whose_each_estimator_is(make):
    def newton(x, r, shape):
        return 1 / x.mean()

    runners = [Entrant("mle", newton), Entrant("bayes")]
    widget = make(EstimatorComparison, methods=runners, replications=100)
    assert "your MLE" in screen_text(widget) and "censkit's Bayes" in screen_text(widget)
    check_code(widget, newton=newton)
