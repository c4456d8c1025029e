import numpy as np
import pytest
from pytest import approx
from scipy import stats
from support.oracles import logs
from support.zoo import INDEPENDENT, base_of, label

import censkit as ck
from censkit.planning import risk_set
from censkit.samples.removals import Design
from censkit.simulation.direct import simulate_batch

RULE = ck.BinomialRemovals(0.3)
RULES = [
    RULE,
    ck.UniformRemovals(),
    ck.BinomialRemovals(0),
    ck.BinomialRemovals(1),
    [0, 3, 0, 1, 0, 0, 0, 4],
]
STRESSED = ck.StepStress(ck.Lomax(2.1, 0.1), 4.5, 2.5)


def many(truth, rule, size=20_000):
    return simulate_batch(truth, Design.of(16, 8, rule), size, np.random.default_rng(0))


def assert_mean(values, expected):
    assert abs(values.mean() - expected) <= 5 * values.std() / len(values) ** 0.5 + 1e-9


@pytest.mark.parametrize("truth", INDEPENDENT, ids=label)
def test_information_is_the_covariance_of_the_score(truth):
    free = list(truth.parameters)
    if isinstance(base_of(truth), ck.PowerFunction):
        truth = truth.replace(shape=6)  # the score's variance must itself be finite
    elif isinstance(base_of(truth), ck.Pareto):
        free.remove("scale")
    batch = many(truth, RULE)

    def loglik(name, factor):
        log_f, log_sf = logs(truth, batch.times, {name: truth.known[name] * factor})
        return (log_f + batch.removals * log_sf).sum(axis=1)

    scores = [(loglik(n, 1 + 1e-6) - loglik(n, 1 - 1e-6)) / (2e-6 * truth.known[n]) for n in free]
    information = ck.expected_information(truth, 16, 8, RULE, free)
    for i, j in zip(*np.triu_indices(len(free)), strict=True):
        assert_mean(scores[i] * scores[j], information[i, j])


@pytest.mark.parametrize("rule", RULES, ids=repr)
def test_exponential_information_is_m_whatever_the_rule(rule):
    assert ck.expected_information(ck.Exponential(2), 16, 8, rule)[0, 0] == approx(8 / 4, rel=1e-9)


@pytest.mark.parametrize(("n", "m"), [(1, 1), (400, 1), (300, 300), (3000, 900)])
def test_extreme_and_large_designs(n, m):
    exact = n < 1000  # larger ones average over simulated schemes
    assert ck.expected_failures(ck.Exponential(1), np.inf, n, m, RULE) == approx(
        m, rel=1e-8 if exact else 2e-3
    )


def test_a_simulated_risk_set_agrees_with_the_exact_one(monkeypatch):
    design = {"n": 90, "m": 40, "removals": ck.BinomialRemovals(0.05)}
    exact = ck.expected_information(STRESSED, **design)
    monkeypatch.setattr(risk_set, "_EXACT_WORK", 0)
    risk_set.risk_set.cache_clear()
    assert ck.expected_information(STRESSED, **design) == approx(exact, rel=0.03)
    risk_set.risk_set.cache_clear()


@pytest.mark.parametrize("rule", RULES, ids=repr)
@pytest.mark.parametrize(
    "truth",
    [ck.Weibull(0.8, 3), ck.Pareto(4, 2), ck.PowerFunction(0.7, 5), STRESSED.replace(shape=5)],
    ids=label,
)
def test_duration_and_failures_match_simulation(truth, rule):
    times, duration = many(truth, rule, 5000).times, ck.duration(truth, 16, 8, rule)
    assert stats.kstest(times[:, -1], duration.cdf).pvalue > 1e-4
    assert duration.cdf(duration.ppf([0, 0.05, 0.9, 1])) == approx([0, 0.05, 0.9, 1])
    assert_mean(times[:, -1], duration.mean())
    assert_mean(
        (times <= truth.ppf(0.3)).sum(axis=1),
        ck.expected_failures(truth, truth.ppf(0.3), 16, 8, rule),
    )


@pytest.mark.parametrize("shape", [0.21, 0.5, 3])
def test_mean_duration_under_a_heavy_tail(shape):
    """Under Type-II, 1 + X_m is a product of independent Pareto factors."""
    at_risk = shape * np.arange(12, 4, -1)
    assert ck.duration(ck.Lomax(shape, 1), 12, 8).mean() == approx(
        np.prod(at_risk / (at_risk - 1)) - 1, rel=1e-5
    )


def test_an_infinite_mean_duration_leaves_the_quantiles():
    assert ck.duration(ck.Lomax(0.2, 1), 12, 8).mean() == np.inf
    duration = ck.duration(ck.Lomax(0.5, 1), 30, 15, RULE)
    assert (
        duration.mean() == np.inf
        and np.isfinite(duration.median())
        and "quantiles" in repr(duration)
    )


def test_the_optimum_for_the_exponential_splits_the_failures_in_half():
    model = ck.StepStress(ck.Exponential(0.1), 1, 3)
    plan = ck.optimal_change_time(model, 30, 20, RULE)
    assert ck.expected_failures(model.base, plan.change_time, 30, 20, RULE) == approx(10, rel=1e-6)
    assert plan.gav == approx((0.1 * 3 / 10) ** 2)
    moved = model.replace(change_time=plan.change_times[7])
    assert plan.gavs[7] == approx(1 / np.linalg.det(ck.expected_information(moved, 30, 20, RULE)))


def test_schemes_trade_time_for_precision():
    schemes = {"Type-II": None, "early": ck.BinomialRemovals(0.9), "complete": {"m": 30}}
    table = ck.compare_schemes(ck.Weibull(2, 10), schemes, n=30, m=15)
    assert (
        table["median_duration"].is_monotonic_increasing
        and table["se_shape"].is_monotonic_decreasing
    )
    assert table["se_shape"].iloc[-1] == approx(2 * np.sqrt(6 / 30) / np.pi)


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda: ck.expected_information(ck.Pareto(2, 1), 9), "edge of the support"),
        (lambda: ck.expected_information(ck.PowerFunction(2, 1), 9), "edge of the support"),
        (lambda: ck.expected_information(ck.ParetoOutliers.example(), 9), "independent"),
        (lambda: ck.expected_information(ck.Lomax(shape=2), 9), "leaves rate"),
        (lambda: ck.expected_information(STRESSED, 10**6, 5), "at most 20,000"),
        (lambda: ck.optimal_change_time(ck.Lomax(2, 1), 9), "StepStress"),
        (lambda: ck.optimal_change_time(STRESSED, 9, free=["acceleration"]), "no minimum"),
    ],
)
def test_mistakes_are_explained(mistake, words):
    with pytest.raises(ck.CenskitError, match=words):
        mistake()
