import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats
from support.oracles import loglik_of
from support.zoo import EVERY, GammaLife, base_of, label, samples_with_a_maximum, unknown

import censkit as ck

FLUID, COMPLETE = ck.datasets.load("fluid_progressive"), ck.datasets.load("fluid_complete")
Z, DROP = stats.norm.ppf(0.95), stats.chi2.ppf(0.9, 1) / 2


def test_wald_and_log_wald():
    fit = ck.fit(FLUID, ck.Exponential())
    rate, way = 8 / ((FLUID.removals + 1) @ FLUID.times), np.array([-1, 1])
    assert fit.interval("rate", 0.9, "wald") == approx(rate * (1 + way * Z / np.sqrt(8)))
    assert fit.interval("rate", 0.9, "log") == approx(rate * np.exp(way * Z / np.sqrt(8)))


@pytest.mark.parametrize(
    "model", [ck.Weibull(), ck.ExponentiatedPareto(), ck.StepStress(ck.Exponential(), 2)], ids=label
)
def test_profile_limits_are_where_an_independent_profile_has_dropped(model):
    fit, loglik = ck.fit(FLUID, model), loglik_of(FLUID, model)
    for name, other in (model.free, model.free[::-1]):
        ends = fit.interval(name, 0.9, "profile")
        for end in ends:
            best = optimize.minimize_scalar(
                lambda u, at={name: end}, other=other: -loglik({**at, other: np.exp(u)})  # noqa: B006
            )
            assert fit.loglik + best.fun == approx(DROP, abs=1e-6)
        assert ck.profile_loglik(FLUID, model, name, ends) == approx(fit.loglik - DROP)


def test_a_profile_that_never_drops_gives_an_open_interval():
    fit = ck.fit(COMPLETE, ck.Lomax())
    assert fit.loglik - ck.fit(COMPLETE, ck.Exponential()).loglik < DROP
    assert fit.interval("shape", 0.9, "profile")[1] == np.inf
    assert fit.interval("rate", 0.9, "profile")[0] == 0


def test_intervals_for_p():
    fit = ck.fit(FLUID, ck.BinomialRemovals())
    p, way = 6 / 59, np.array([-1, 1])
    assert fit.interval("p", 0.9, "wald") == approx(p + way * Z * np.sqrt(p * (1 - p) / 59))
    drops = stats.binom.logpmf(6, 59, p) - stats.binom.logpmf(
        6, 59, fit.interval("p", 0.9, "profile")
    )
    assert drops == approx([DROP, DROP], abs=1e-6)
    low, high = fit.interval("p", method="bootstrap")
    assert 0 < low < p < high < 0.3
    none_left = ck.fit(ck.Sample([1, 2, 3], [0, 0, 4]), ck.BinomialRemovals())
    assert none_left.interval("p", 0.9) == approx((0, 1 - np.exp(-DROP / 8)))
    with pytest.raises(ck.NoEstimateError, match="profile"):
        none_left.interval("p", method="wald")


def test_the_bootstrap_follows_the_exact_law_of_the_exponential_estimate():
    fit = ck.fit(FLUID, ck.Exponential())
    repeats = fit.bootstrap(5000).estimates["rate"]
    assert stats.kstest(8 * fit.estimates["rate"] / repeats, stats.gamma(8).cdf).pvalue > 1e-4


def test_the_bootstrap_repeats_the_censoring_rule():
    sample = ck.simulate(ck.Weibull(2, 1), 60, 15, ck.BinomialRemovals(0.9), rng=0)
    fit = ck.fit(sample, ck.Weibull())
    for rule, asked in ((sample.rule, None), (ck.BinomialRemovals(0), ck.BinomialRemovals(0))):
        study = ck.study(fit.model, n=60, m=15, removals=rule, replications=2000, rng=1)
        repeats = fit.bootstrap(removals=asked).estimates["shape"]
        assert stats.ks_2samp(repeats, study.estimates["mle"]["shape"]).pvalue > 1e-4
    assert stats.ks_2samp(fit.bootstrap().estimates["shape"], repeats).pvalue < 1e-4


def test_the_bootstrap_counts_repeats_that_have_no_estimate():
    fit = ck.fit(COMPLETE, ck.Lomax())
    assert fit.bootstrap(300).no_estimate > 15
    for method in ("bootstrap", "percentile"):
        assert fit.interval("shape", method=method, replications=300)[1] == np.inf


def test_an_endpoint_refuses_wald_and_gets_a_bootstrap_on_the_right_side():
    fit = ck.fit(ck.datasets.load("components_m12"), ck.PowerFunction())
    with pytest.raises(ck.NoEstimateError, match="does not hold"):
        fit.interval("endpoint", method="wald")
    low, high = fit.interval("endpoint", replications=200)
    assert 66.2 <= low < high

    sample = ck.datasets.load("insulation")
    exact = 1.08 * np.exp(-stats.expon.isf([0.05, 0.95]) / 25)
    fit = ck.fit(sample, ck.Pareto(shape=1))
    assert fit.interval("scale", 0.9) == approx(exact, rel=1e-6)
    ends = fit.interval("scale", 0.9, "percentile", replications=50_000)
    assert ends == approx(exact, rel=5e-3)  # about six Monte Carlo errors


@pytest.mark.parametrize(("method", "error"), [("log", 1e-6), ("exact", 1e-3), ("profile", 1e-3)])
def test_derived_intervals_are_the_parameters_own_when_there_is_one(method, error):
    fit = ck.fit(FLUID, ck.Exponential())
    low, high = fit.interval("rate", method=method)
    for found, expected in [
        (fit.survival(5, method=method), np.exp(-5 * np.array([high, low]))),
        (fit.hazard(5, method=method), [low, high]),
        (fit.quantile(0.5, method=method), np.log(2) / np.array([high, low])),
        (fit.mean_life(method=method), [1 / high, 1 / low]),
    ]:
        assert (found.low, found.high) == approx(expected, rel=error)


def test_the_delta_method_for_a_weibull_quantile():
    fit, w = ck.fit(FLUID, ck.Weibull()), np.log(-np.log(0.9))
    shape, scale = fit.estimates.values()
    slope = np.array([-w / shape**2, 1 / scale])
    reach = Z * np.sqrt(slope @ fit.covariance @ slope)
    found = fit.quantile(0.1, level=0.9, method="log")
    assert [found.low, found.value, found.high] == approx(
        scale * np.exp(w / shape + reach * np.arange(-1, 2))
    )


def test_mean_life_may_be_infinite():
    found = ck.fit(COMPLETE, ck.Lomax()).mean_life()
    assert 0 < found.low < found.value < found.high == np.inf
    assert ck.fit(FLUID, ck.Lomax(shape=0.5)).mean_life().low == np.inf


@pytest.mark.parametrize(
    "truth", [m for m in EVERY if not isinstance(base_of(m), GammaLife)], ids=label
)
def test_derived_intervals_stay_in_range(truth):
    model = unknown(truth, *list(truth.parameters)[-2:])
    [(sample, fit)] = samples_with_a_maximum(truth, model, 1, n=30, m=20)
    times = np.array([0, 0.3, 1, 30]) * sample.times[-1]
    options = {"method": "bootstrap", "replications": 60}
    for source, extra in ((fit, {}), (fit, options), (ck.posterior(sample, model), {})):
        survival = source.survival(times, **extra)
        assert (survival.high <= 1).all() and survival.value[0] == approx(1)
        others = (
            source.hazard(times, **extra),
            source.quantile([0.1, 0.99], **extra),
            source.mean_life(**extra),
        )
        for found in (survival, *others):
            assert np.all((found.low >= 0) & (found.low <= found.high) & (found.value >= 0)), found


@pytest.mark.parametrize(
    ("truth", "model", "q"),
    [
        (ck.Pareto(2, 1), ck.Pareto(), 0.01),
        (ck.PowerFunction(1, 10), ck.PowerFunction(shape=1), 0.5),
    ],
    ids=["Pareto", "uniform"],
)
def test_a_quantile_that_hangs_on_an_endpoint_is_covered(truth, model, q):
    hits = 0
    for seed in range(40):
        found = ck.fit(ck.simulate(truth, 25, rng=seed), model).quantile(
            q, replications=80, rng=seed + 99
        )
        hits += found.low <= truth.ppf(q) <= found.high
    assert stats.binomtest(hits, 40, 0.95).pvalue > 1e-4


def test_an_end_is_never_where_the_formulas_give_out():
    sample = ck.Sample([1.2815, 3.4293, 3.5362, 16.677], [1, 1, 1, 1])
    with pytest.raises(ck.NoEstimateError, match="Pareto limit"):
        ck.fit(sample, ck.BurrXII())
    fit = ck.fit(sample, ck.BurrXII(), "mps")  # the likelihood is highest at power ∞ and shape 0
    assert fit.interval("power")[1] == np.inf and fit.interval("shape")[0] == 0
    assert "has no MLE" in repr(fit)
    assert "has no MLE" not in repr(ck.fit(COMPLETE, ck.BurrXII(scale=1), "mps"))


def test_a_burr_profile_ends_where_it_meets_the_cut_or_not_at_all():
    drop, ends = stats.chi2.ppf(0.99, 1) / 2, []
    for sample, fit in samples_with_a_maximum(ck.BurrXII.example(), ck.BurrXII(), 12, 20, 12):
        ends.append(fit.interval("power", 0.99, "profile")[1])
        if ends[-1] == np.inf:
            assert fit.loglik - ck.fit(sample, ck.Pareto()).loglik < drop
        else:
            height = ck.profile_loglik(sample, ck.BurrXII(), "power", ends[-1])
            assert fit.loglik - height == approx(drop, abs=1e-3)
    assert np.isinf(ends).any() and np.isfinite(ends).any()
