"""Kinds of sample that users of other packages have reported, for every model and estimator."""

import numpy as np
import pytest
from pytest import approx
from support.oracles import LOGS, GammaLife, best_by_search, hard_sample, loglik_of
from support.zoo import BUILT_IN, base_of, label, unknown

import censkit as ck

MODELS = [unknown(truth) for truth in BUILT_IN[:-1]] + [ck.ParetoOutliers(outliers=1)]
POINT_METHODS = ["mle", "aml", "em", "mps"]
ONLY_FAILURE_LAST = ck.Sample([9000], censored_times=[4000, 6500, 8800])
NO_SPREAD = ck.Sample([7, 7, 7, 7])
WITH_ZERO = ck.Sample.from_units([0, 1.2, 3, 4.5, 4.5], [1, 1, 1, 1, 0])
HEAVY = ck.Sample.from_units([15, 30, 50, 70, 80], [1, 1, 1, 1, 0], counts=[1, 1, 1, 1, 1500])
TIES = ck.Sample.from_units([3, 12, 12], [1, 1, 0], counts=[6, 4, 40])


@pytest.mark.parametrize("method", POINT_METHODS)
def test_weibull_gives_the_reason(method):
    for sample, words in [
        (ONLY_FAILURE_LAST, "only failure is the largest time"),
        (NO_SPREAD, "no spread"),
        (WITH_ZERO, "time 0 cannot be fitted"),
    ]:
        with pytest.raises(ck.NoEstimateError, match=words):
            ck.fit(sample, ck.Weibull(), method)


def test_no_failure():
    with pytest.raises(ck.CenskitError, match="no failure"):
        ck.Sample.from_units([5, 6, 7], [0, 0, 0])


@pytest.mark.parametrize("bad", [-2, np.nan, np.inf])
def test_a_bad_time_is_named_by_its_row(bad):
    with pytest.raises(ck.CenskitError, match="row 2"):
        ck.Sample([3, bad, 5])


def test_a_zero_is_fitted_where_it_can_be_and_never_dropped():
    assert ck.fit(WITH_ZERO, ck.Exponential()).estimates["rate"] == approx(4 / 13.2)
    assert ck.fit(WITH_ZERO, ck.Weibull(shape=1)).estimates["scale"] == approx(13.2 / 4)
    for model in (
        ck.Exponential(),
        ck.Lomax(shape=2),
        ck.Lomax(rate=1),
        ck.Gompertz(shape=1),
        ck.GeneralizedExponential(shape=1),
    ):
        assert (
            ck.compare(WITH_ZERO, model, ["mle", "aml", "em", "mps", "bayes"])["estimate"]
            .notna()
            .all()
        )
        fit = ck.fit(WITH_ZERO, model)
        assert fit.loglik == approx(
            np.log(fit.model.pdf(WITH_ZERO.times)).sum() + np.log(fit.model.sf(4.5))
        )


def test_a_zero_makes_the_two_parameter_lomax_unbounded_and_it_says_so():
    with pytest.raises(ck.NoEstimateError, match="time 0.*without bound"):
        ck.fit(WITH_ZERO, ck.Lomax())
    heavy_tailed = ck.Sample([0, *ck.simulate(ck.Lomax(1, 1), 40, rng=0).times])
    assert "local maximum" in ck.fit(heavy_tailed, ck.Lomax()).notes[0]


@pytest.mark.parametrize("method", POINT_METHODS)
def test_heavy_censoring_and_ties_fit(method):
    survival = ck.fit(HEAVY, ck.Weibull(), method).survival(900)
    assert 0 <= survival.low < survival.value < survival.high <= 1
    assert np.isfinite(ck.fit(TIES, ck.Weibull(), method).covariance).all()


@pytest.mark.parametrize(
    "sample",
    [ONLY_FAILURE_LAST, NO_SPREAD, WITH_ZERO, HEAVY, TIES],
    ids=["last", "spread", "zero", "heavy", "ties"],
)
@pytest.mark.parametrize("model", [*MODELS, ck.StepStress(ck.Lomax(shape=2), 4)], ids=label)
def test_every_estimator_gives_a_number_or_a_reason(model, sample):
    table = ck.compare(sample, model)
    missing = table["estimate"].isna()
    assert (
        np.isfinite(table["estimate"][~missing]).all()
        and (table["note"][missing].str.len() > 40).all()
    )
    mle, em = (table[table["method"] == method]["estimate"].tolist() for method in ("mle", "em"))
    assert em == approx(mle, rel=1e-4, nan_ok=True)
    if sample in (ONLY_FAILURE_LAST, NO_SPREAD) and len(model.free) > 1:
        assert np.isnan(mle).all()
    check_outcome(sample, model, np.random.default_rng(0))


@pytest.mark.parametrize("stressed", [False, True])
@pytest.mark.parametrize(
    "family", [m for m in LOGS if m is not GammaLife], ids=lambda m: m.__name__
)
def test_random_hard_samples_get_the_maximum_or_the_true_reason(family, stressed):
    rng = np.random.default_rng([len(family.__name__), stressed])
    for _ in range(5 if stressed else 12):
        sample = hard_sample(rng)
        model = (
            ck.StepStress(family(), 1.01 * np.quantile(sample.times, 0.4)) if stressed else family()
        )
        check_outcome(sample, model, rng)


def check_outcome(sample, model, rng):
    if model.has_outliers or not sample.times.all():
        return  # their maxima have tests of their own
    last = sample.to_units()[0][-1]
    unbounded = isinstance(base_of(model), ck.PowerFunction) and sample.times[-1] == last
    try:
        fit = ck.fit(sample, model)
    except ck.NoEstimateError as error:
        check_reason(str(error), sample, model, rng, unbounded)
        return
    assert np.isfinite(list(fit.estimates.values())).all()
    if np.isnan(fit.loglik):
        assert unbounded and fit.model.support()[1] == approx(last)
        return
    assert float(loglik_of(sample, model)(dict(fit.estimates))) == approx(fit.loglik, abs=1e-6)
    rival, _ = best_by_search(sample, model, rng, near=fit.estimates if unbounded else None)
    assert rival < fit.loglik + 1e-6


def check_reason(reason, sample, model, rng, unbounded):
    last = sample.to_units()[0][-1]
    limits = {
        "exponential limit": ck.Exponential(),
        "Weibull limit": ck.Weibull(),
        "Pareto limit": ck.Pareto(),
    }
    named = [limit for words, limit in limits.items() if words in reason]
    if "only failure" in reason or "no spread" in reason:
        assert sample.times[0] == last and ("only" in reason) == (sample.m == 1)
    elif "No unit failed after" in reason:
        assert sample.times[-1] <= model.change_time
    elif "No unit failed before" in reason:
        assert sample.times[0] > model.change_time
    elif named:
        limit = (
            ck.StepStress(named[0], model.change_time)
            if isinstance(model, ck.StepStress)
            else named[0]
        )
        assert best_by_search(sample, model, rng)[0] < ck.fit(sample, limit).loglik + 1e-5
    elif not unbounded:
        # It is said to run off, so an independent search must also end at an absurd shape.
        assert "rising" in reason
        values = best_by_search(sample, model, rng, polish=3)[1]
        shapes = [v for name, v in values.items() if not model.parameters[name].time_power]
        assert abs(np.log(shapes)).max() > 8


def test_a_second_peak_on_a_narrow_ridge_is_found():
    rng = np.random.default_rng(61)  # a sample on which the grid's hilltops alone miss it
    sample = hard_sample(rng)
    check_outcome(sample, ck.StepStress(ck.Lognormal(), 1.01 * np.quantile(sample.times, 0.4)), rng)
