"""An interval that says 95% covers 95% of the time, or else says that it may not."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, stats
from support.oracles import LogLogistic, loglik_of
from support.zoo import EVERY, GammaLife, base_of, label, samples_with_a_maximum, unknown

import censkit as ck

FLUID = ck.datasets.load("fluid_progressive")
SMALL = {"n": 20, "m": 8, "removals": ck.BinomialRemovals(0.3), "rng": 0, "progress": False}
TAILS = [0.025, 0.975]


def covered(truth, interval, replications):
    """(hits, intervals) for each parameter."""
    table = ck.study(truth, **SMALL, interval=interval, replications=replications).table
    table = table[table["parameter"] != "p"]
    assert (table["no_interval"] == table["no_estimate"]).all()
    counts = replications - table["no_interval"]
    return list(zip(round(table["coverage"] * counts).astype(int), counts, strict=True))


@pytest.mark.parametrize(
    "truth",
    [
        *(ck.Exponential(0.1), ck.Rayleigh(3), ck.Weibull(2, 10), ck.Lognormal(1, 2)),
        *(ck.Lomax(0.5, 3), ck.Gompertz(0.5, 0.2), ck.PowerFunction(2, 10), ck.Pareto(2, 5)),
    ],
    ids=label,
)
def test_pivots_cover_at_their_level(truth):
    for hits, count in covered(truth, None, 400):
        assert stats.binomtest(hits, count, 0.95).pvalue > 1e-4


@pytest.mark.parametrize(
    ("truth", "interval"),
    [
        (ck.GeneralizedExponential(2, 0.1), None),
        (ck.StepStress(ck.Exponential(0.1), 2, 5), None),
        (ck.Weibull(2, 10), "calibrated"),
        (ck.Weibull(2, 10), "bootstrap"),
    ],
    ids=["generalized", "stressed", "calibrated", "bootstrap"],
)
def test_calibrated_intervals_cover(truth, interval):
    for hits, count in covered(truth, interval, 120):
        assert stats.binomtest(hits, count, 0.95, alternative="less").pvalue > 1e-3


def test_calibration_gives_the_exact_end_where_the_profile_is_too_short():
    fit = ck.fit(FLUID, ck.Weibull())
    exact = [fit.interval("shape")[0], fit.interval("scale")[1]]
    for method, close in (("bootstrap", True), ("profile", False)):
        options = {"method": method, "replications": 20_000}
        found = [fit.interval("shape", **options)[0], fit.interval("scale", **options)[1]]
        assert (found == approx(exact, rel=0.1)) == close


def test_the_weibull_interval_agrees_with_the_simulated_law_of_its_pivots():
    fit = ck.fit(FLUID, ck.Weibull())
    shape, scale = fit.estimates.values()
    unit = ck.study(ck.Weibull(1, 1), removals=list(FLUID.removals), replications=100_000, rng=0)
    shapes, scales = unit.estimates["mle"].values()
    spreads = np.quantile(shapes * np.log(scales), TAILS[::-1])
    # Ours is conditional on the pattern of the failures, which moves it a little.
    assert fit.interval("shape") == approx(shape / np.quantile(shapes, TAILS[::-1]), rel=0.02)
    assert fit.interval("scale") == approx(scale * np.exp(-spreads / shape), rel=0.04)

    def density(k):
        return k**6 * np.prod(FLUID.times**k) / ((FLUID.removals + 1) @ FLUID.times**k) ** 8

    areas = [integrate.quad(density, 0, end, epsabs=0)[0] for end in (*fit.interval("shape"), 20)]
    assert np.divide(areas[:2], areas[2]) == approx(TAILS, abs=1e-5)


def test_the_chi_square_formulas():
    x, units = FLUID.times, FLUID.removals + 1
    exponential = ck.fit(FLUID, ck.Exponential()).interval("rate")
    assert exponential == approx(stats.chi2.ppf(TAILS, 16) / (2 * units @ x))
    pareto, exposure = ck.fit(FLUID, ck.Pareto()), units @ np.log(x / x[0])
    assert pareto.interval("shape") == approx(stats.chi2.ppf(TAILS, 14) / (2 * exposure), rel=1e-5)
    ratios = stats.f.ppf(TAILS[::-1], 2, 14)
    assert pareto.interval("scale") == approx(x[0] * np.exp(-ratios * exposure / (7 * 19)))


def test_the_endpoint_solves_its_pivot():
    sample = ck.simulate(ck.PowerFunction(0.7, 10), 40, 30, ck.BinomialRemovals(0.3), rng=0)
    pivots = []
    for end in ck.fit(sample, ck.PowerFunction()).interval("endpoint"):
        sums = np.cumsum(sample.at_risk * np.diff(-np.log1p(-sample.times / end), prepend=0))
        pivots.append(2 * np.log(sums[-1] / sums).sum())
    assert pivots == approx(stats.chi2.ppf(TAILS[::-1], 58), rel=1e-5)


def test_a_quantile_ends_where_an_independent_profile_has_dropped():
    fit, loglik = ck.fit(FLUID, LogLogistic()), loglik_of(FLUID, LogLogistic())
    found = fit.quantile(0.9, method="profile")
    for end in (found.low, found.high):

        def height(u, end=end):
            return -loglik({"shape": np.exp(u), "scale": end / 9 ** np.exp(-u)})

        drop = fit.loglik + optimize.minimize_scalar(height).fun
        assert drop == approx(stats.chi2.ppf(0.95, 1) / 2, abs=0.01)
    assert "less often than 95%" in repr(found)


@pytest.mark.parametrize(
    "truth", [m for m in EVERY if not isinstance(base_of(m), GammaLife)], ids=label
)
def test_every_display_shows_the_one_default_and_names_it(truth):
    model = unknown(truth, *list(truth.parameters)[-2:])
    [(sample, fit)] = samples_with_a_maximum(truth, model, 1, n=20, m=10)
    for row in ck.compare(sample, model, ["mle"]).itertuples():
        assert (row.low, row.high) == fit.interval(row.parameter)
        name = row.interval.removeprefix("95% ")
        assert name in ("exact", "near-exact", "calibrated")
        assert f"{row.low:.5g} {row.high:.5g} {name}" in " ".join(repr(fit).split())
        low, high = fit.interval(row.parameter, 0.8, "calibrated", replications=200)
        assert low < high


@pytest.mark.parametrize(
    ("sample", "model", "words"),
    [
        (FLUID, ck.GeneralizedExponential(), "no pivot for Generalized"),
        (FLUID, ck.StepStress(ck.Exponential(), 2), "no pivot for StepStress"),
        (ck.Sample([1, 3, 4], censored_times=[2]), ck.Exponential(), "censored between failures"),
        (ck.Sample([2], censored_times=[5]), ck.Weibull(), "censored between failures"),
        (ck.Sample([0, 1, 2, 2.5, 3]), ck.Gompertz(), "one at 0"),
        (FLUID, ck.BinomialRemovals(), "no pivot for p"),
    ],
)
def test_without_a_pivot_exact_is_refused_and_the_default_still_answers(sample, model, words):
    fit = ck.fit(sample, model)
    for name, value in fit.estimates.items():
        with pytest.raises(ck.NoEstimateError, match=words):
            fit.interval(name, method="exact")
        assert fit.interval(name)[0] <= value <= fit.interval(name)[1]
    assert "exact" not in repr(fit)


def test_a_parameter_that_is_declared_wrongly_gets_no_pivot():
    class Mine(LogLogistic):
        shape = ck.Parameter(multiplier=True)

    assert "calibrated" in repr(ck.fit(FLUID, Mine()))


def test_data_that_no_parameter_values_explain_are_pointed_out():
    heavy = ck.fit(ck.Sample(np.geomspace(0.01, 1000, 12)), ck.PowerFunction())
    assert "Try another model" in repr(heavy)
    mild = ck.fit(ck.Sample(np.geomspace(0.1, 60, 12)), ck.PowerFunction())
    assert "Try another model" in repr(mild) and mild.interval("endpoint")[0] < np.inf


@pytest.mark.parametrize("interval", ["log", "wald", "profile", "percentile"])
def test_a_table_warns_of_an_interval_that_covers_too_rarely(interval):
    large = ck.simulate(ck.Weibull(2, 1), 300, rng=0)
    for sample, warned in ((FLUID, True), (large, False)):
        notes = ck.compare(sample, ck.Weibull(), ["mle"], interval=interval)["note"]
        assert notes.str.contains("less often than 95%").tolist() == [warned] * 2


def test_a_study_names_its_intervals_and_counts_them():
    study = ck.study(ck.PowerFunction(2, 10), **SMALL, replications=200)
    row = study.table.set_index("parameter").loc["endpoint"]
    printed = next(line for line in repr(study).splitlines() if " endpoint " in line).split()
    assert int(printed[-2]) == 200 - row["no_interval"] < 100
    assert "intervals: log-Wald" in repr(study) and "too rarely: shape (mle)" in repr(study)
    with pytest.raises(ck.NoEstimateError, match="no pivot"):
        ck.study(ck.BurrXII.example(), **SMALL, interval="exact")


def test_a_quantity_that_is_covered_too_rarely_says_so():
    sample = ck.simulate(ck.PowerFunction(2, 10), 20, 8, ck.BinomialRemovals(0.3), rng=0)
    assert "92% of the time" in repr(ck.fit(sample, ck.PowerFunction()).quantile(0.5))
    assert "of the time" not in repr(ck.fit(sample, ck.Weibull()).quantile(0.5))
