"""Time limits and first-failure tests, against a test that is carried out one unit at a time."""

import random

import numpy as np
import pytest
from scipy import stats
from support.zoo import EVERY, OUTLIERS, label, unknown

import censkit as ck
from censkit.samples.removals import Design
from censkit.simulation.deadlines import as_observed
from censkit.simulation.direct import simulate_batch
from censkit.stopping import Adaptive, Hybrid

TRUTH, P, N, M = ck.Weibull(1.5, 10), 0.25, 12, 6
BINOMIAL, SCHEME = ck.BinomialRemovals(P), [2, 0, 1, 1, 0, 2]
RULES = [Hybrid(6), Hybrid(4, at_least=3), Adaptive(3), Adaptive(3, deadline=7)]
CASES = [(rule, removals, 1) for rule in RULES for removals in (BINOMIAL, SCHEME)]
CASES += [(None, BINOMIAL, 3), (Hybrid(3, at_least=2), SCHEME, 2), (Adaptive(2, 5), BINOMIAL, 2)]


def by_hand(lives, rule, removals, size, rng):
    """(failure times, the end, units' total time on test, removals drawn, stays drawn)."""
    groups = [min(lives[i : i + size]) for i in range(0, len(lives), size)]
    rng.shuffle(groups)
    hybrid, pool = isinstance(rule, Hybrid), N - M
    deadline = (rule.time if hybrid else rule and rule.deadline) or np.inf
    times, spent, gone, stayed = [], 0, 0, 0
    while True:
        now = min(groups)
        if now > deadline and len(times) >= (rule.at_least if hybrid else 0):
            now = deadline
            break
        groups.remove(now)
        times, spent = [*times, now], spent + now
        if len(times) == M or (now > deadline and len(times) == rule.at_least):
            break
        if hybrid or not rule or now <= rule.time:
            drawn = sum(rng.random() < P for _ in range(pool))
            r = SCHEME[len(times) - 1] if removals is SCHEME else drawn
            groups, pool, spent = groups[r:], pool - r, spent + r * now
            gone, stayed = gone + r, stayed + pool
    return times, now, size * (spent + now * len(groups)), gone, stayed


def many_by_hand(rule, removals, size, count, lifetimes=None):
    rng = random.Random(1)
    lifetimes = lifetimes or (lambda rng: [rng.weibullvariate(10, 1.5) for _ in range(N * size)])
    return [by_hand(lifetimes(rng), rule, removals, size, rng) for _ in range(count)]


def summary(sample):
    times = sample.to_units()[0]
    return sample.times, times[-1], times.sum(), *ck.explain.removal_counts(sample)


def assert_same_law(ours, theirs):
    theirs = [test for test in theirs if test[0]]
    for part in (
        lambda t: len(t[0]),
        lambda t: t[0][-1],
        *(lambda t, i=i: t[i] for i in (1, 2, 3, 4)),
    ):
        a, b = (np.round([part(test) for test in tests], 9) for tests in (ours, theirs))
        assert stats.ks_2samp(a, b, method="asymp").pvalue > 1e-4


def fast(truth, rule, removals, size, count):
    design = Design.of(N, M, removals, rule, size)
    parts = as_observed(simulate_batch(truth, design, count, np.random.default_rng(0)))
    return [summary(batch.sample(i)) for _, batch in parts for i in range(len(batch))]


@pytest.mark.parametrize(("rule", "removals", "size"), CASES, ids=str)
def test_both_simulations_agree_with_a_test_run_by_hand(rule, removals, size):
    theirs, runs = many_by_hand(rule, removals, size, 3000), []
    assert_same_law(fast(TRUTH, rule, removals, size, 1200), theirs)
    for seed in range(500):
        try:
            run = ck.run_test(TRUTH, N, M, removals, seed, stopping=rule, group_size=size)
        except ck.NoEstimateError:
            continue
        assert (run.exit_times <= run.lifetimes).all() and run.failed.sum() == run.sample.m
        assert np.array_equal(np.sort(run.exit_times), run.sample.to_units()[0])
        runs.append(summary(run.sample))
    assert_same_law(runs, theirs)


def test_outliers_in_groups_under_an_adaptive_rule():
    def lifetimes(rng):
        lives = [5 * (2 if i < 3 else 1) * rng.paretovariate(2) for i in range(2 * N)]
        return rng.sample(lives, len(lives))

    rule = Adaptive(5.4, 6.5)
    theirs = many_by_hand(rule, BINOMIAL, 2, 3000, lifetimes)
    assert_same_law(fast(OUTLIERS, rule, BINOMIAL, 2, 1200), theirs)


@pytest.mark.parametrize(("rule", "removals", "size"), CASES, ids=str)
def test_planning_agrees_with_tests_run_by_hand(rule, removals, size):
    tests = many_by_hand(rule, removals, size, 6000)
    design = {"n": N, "m": M, "removals": removals, "stopping": rule, "group_size": size}

    def assert_mean(planned, values):
        assert abs(planned - np.mean(values)) <= 4 * stats.sem(values) + 1e-9

    lasts, ends = ck.duration(TRUTH, **design), np.array([test[1] for test in tests])
    assert_mean(lasts.mean(), ends)
    for t in (2.5, 4, 6, 7):
        assert_mean(lasts.cdf(t) * (lasts.cdf(t) > 1e-3), ends <= t)
        assert_mean(
            ck.expected_failures(TRUTH, t, **design), [np.sum(np.less(x[0], t)) for x in tests]
        )
    assert lasts.cdf(lasts.median() * 0.999) < 0.5 <= lasts.cdf(lasts.median() * 1.001)
    # The information is the mean of Σ ∇log h ∇log hᵀ over the failures.
    slopes = [1 / 1.5 + np.log(np.divide(test[0], 10)) for test in tests]
    information = ck.expected_information(TRUTH, **design)
    assert_mean(information[0, 0], [np.sum(s * s) for s in slopes])
    assert_mean(information[0, 1], [np.sum(s) * -0.15 for s in slopes])


def test_type_i_censoring_has_its_closed_forms():
    model, rule = ck.Exponential(0.1), Hybrid(5)
    chance = model.cdf(5)
    assert ck.expected_information(model, 20, stopping=rule)[0, 0] == pytest.approx(2000 * chance)
    assert ck.duration(ck.Lomax(0.5, 1), 20, stopping=rule).mean() == pytest.approx(5, abs=1e-3)
    sample = ck.simulate(model, 20, stopping=rule, rng=0)
    rate = sample.m / (sample.times.sum() + 5 * sample.withdrawn)
    assert ck.fit(sample, ck.Exponential()).estimates["rate"] == pytest.approx(rate)


@pytest.mark.filterwarnings("error")
def test_a_deadline_outside_the_support():
    early, late = {"stopping": Hybrid(3)}, {"stopping": Hybrid(9)}
    assert ck.expected_information(ck.Pareto(2, 5), N, M, free=["shape"], **early) == 0
    assert ck.expected_failures(ck.Pareto(2, 5), 10, N, M, **early) == 0
    means = [ck.duration(ck.PowerFunction(2, 5), N, M, **rule).mean() for rule in (late, {})]
    assert means[0] == pytest.approx(means[1])


def test_the_best_change_time_allows_for_the_deadline():
    model, design = ck.StepStress(ck.Exponential(0.1), 1, 3), {"n": 30, "stopping": Hybrid(6)}
    plan, times = ck.optimal_change_time(model, **design), np.linspace(0.01, 5.99, 3000)
    # GAV is proportional to 1 / (failures before × failures after).
    product = -np.expm1(-0.1 * times) * np.exp(-0.1 * times) * -np.expm1(-0.3 * (6 - times))
    assert plan.change_time == pytest.approx(times[product.argmax()], abs=0.005)


@pytest.mark.parametrize("rule", RULES, ids=str)
def test_the_best_scheme_under_a_rule_is_the_best_of_all(rule):
    schemes = {f"{a} {b}": [a, b, 5 - a - b] for a in range(6) for b in range(6 - a)}
    table = ck.compare_schemes(TRUTH, schemes, stopping=rule)
    best = ck.optimal_removals(TRUTH, 8, 3, stopping=rule, costs={"failure": 1})
    assert best.exhaustive and best.value == pytest.approx(table.gav.min())
    seen = ck.expected_failures(TRUTH, 1e3, removals=best.removals, stopping=rule)
    assert best.cost == pytest.approx(seen)


def test_every_posterior_of_p_counts_only_the_draws_that_were_made():
    sample = ck.Sample([1, 2, 7, 8], [2, 1, 0, 3], stopping=Adaptive(5))
    for method in ("exact", "mcmc", "tierney-kadane"):
        belief = ck.posterior(sample, ck.BinomialRemovals(), method=method, rng=0)
        assert belief.estimate("p") == pytest.approx(stats.beta(1 + 3, 1 + 4 + 3).mean(), abs=0.01)


def test_a_test_with_no_failure_is_explained_and_counted():
    design = {"n": 5, "m": 3, "stopping": Hybrid(1), "rng": 0}
    with pytest.raises(ck.NoEstimateError, match="No unit failed .* chance 1"):
        ck.simulate(ck.Exponential(1e-9), **design)
    study = ck.study(ck.Exponential(0.1), **design, replications=4000, methods=["mle", "bayes"])
    for method in ("mle", "bayes"):
        ((why, count),) = study.reasons[method].items()
        assert "No unit failed" in why and count == np.isnan(study.estimates[method]["rate"]).sum()
        assert stats.binomtest(count, 4000, np.exp(-0.5)).pvalue > 1e-3
    never = ck.study(ck.Exponential(1e-9), **design, replications=50)
    assert list(never.table.no_estimate) == [50] and "no estimate in 50" in repr(never)


def test_no_pivot_is_called_exact_under_a_deadline_even_if_it_was_not_reached():
    sample = ck.simulate(TRUTH, N, M, rng=0, stopping=Hybrid(1000))
    fit = ck.fit(sample, ck.Exponential())
    assert sample.is_progressive and "calibrated" in repr(fit)
    with pytest.raises(ck.NoEstimateError, match="no pivot under Hybrid"):
        fit.interval("rate", method="exact")
    with pytest.raises(ck.NoEstimateError, match="no pivot under Hybrid"):
        ck.study(TRUTH, n=N, m=M, stopping=Hybrid(5), interval="exact")


@pytest.mark.parametrize(
    ("truth", "design"),
    [
        (ck.Rayleigh(5), {"stopping": Adaptive(3)}),
        (ck.Gompertz(0.5, 0.2), {"stopping": Adaptive(1)}),
        (TRUTH, {"group_size": 3}),
    ],
    ids=str,
)
def test_the_pivots_that_survive_a_rule_cover(truth, design):
    study = ck.study(truth, n=N, m=M, removals=SCHEME, **design, interval="exact", rng=0)
    row = study.table.iloc[-1]
    assert row.coverage > 0.95 - 3 * row.coverage_se


def test_the_bootstrap_and_the_ks_test_repeat_the_rule():
    sample = ck.simulate(ck.Exponential(0.1), 20, rng=3, stopping=Hybrid(3))
    fit = ck.fit(sample, ck.Exponential())
    repeats = fit.bootstrap(3000)
    lives = np.random.default_rng(0).exponential(1 / fit.estimates["rate"], (3000, 20))
    rates = (lives <= 3).sum(axis=1) / np.minimum(lives, 3).sum(axis=1)
    assert len(repeats.estimates["rate"]) == 3000 and "Hybrid(3)" in repeats.notes[0]
    assert stats.ks_2samp(repeats.estimates["rate"], rates[rates > 0]).pvalue > 1e-3
    samples = [ck.simulate(TRUTH, 30, 15, BINOMIAL, i, stopping=Hybrid(7)) for i in range(150)]
    values = [ck.ks_test(s, TRUTH, replications=99, rng=i).p_value for i, s in enumerate(samples)]
    assert stats.kstest(values, "uniform").pvalue > 1e-3


@pytest.mark.parametrize("truth", EVERY, ids=label)
def test_a_rule_changes_no_models_likelihood(truth):
    middle = float(truth.marginal(80).ppf(0.7))
    for design in (
        {"stopping": Hybrid(middle)},
        {"stopping": Adaptive(middle / 2), "group_size": 2},
    ):
        sample = ck.simulate(truth, 80, 70, BINOMIAL, 0, **design)
        bare = ck.Sample.from_units(*sample.to_units())
        assert ck.loglik(sample, truth) == pytest.approx(ck.loglik(bare, truth))
        model = unknown(truth, next(iter(truth.parameters)))
        ((name, estimate),) = (fit := ck.fit(sample, model)).estimates.items()
        low, high = fit.interval(name, replications=200)
        assert low < estimate < high


def test_first_failures_match_a_published_fit():
    class InvertedExponential(ck.Model):
        alpha, lam = ck.Parameter(multiplier=True), ck.Parameter("scale")

        def cumulative_hazard(self, x):
            return -self.alpha * np.log(-np.expm1(-self.lam / x))

    # From the results of the GitHub repository coskunkus/quantile-lpi-gie-pffc.
    times = [17.88, 28.92, 42.12, 45.6, 48.4, 51.96, 67.8, 68.64, 68.88]
    sample = ck.Sample.from_first_failures(times, [2] + [0] * 8, group_size=2)
    fit = ck.fit(sample, InvertedExponential())
    assert list(fit.estimates.values()) == pytest.approx([5.905725, 129.999921], rel=1e-3)
    assert list(fit.standard_errors.values()) == pytest.approx([4.912748, 41.687669], rel=1e-3)


def test_real_units_are_censored_by_a_rule_and_keep_it_in_another_unit():
    bearings = ck.datasets.load("ball_bearings")
    fit = ck.fit(bearings, ck.Weibull())
    assert list(fit.estimates.values()) == pytest.approx([2.102, 81.88], rel=3e-4)
    sample = ck.censor(bearings, 20, stopping=Hybrid(68.64))  # two fail at that very time
    assert (sample.m, sample.withdrawn, sample.planned_failures) == (14, 9, 20)
    assert sample.replace(stopping=None).planned_failures is None
    assert sample.rescale(0.5).stopping == Hybrid(34.32)
    ends = [ck.fit(s, ck.Weibull()).interval("shape") for s in (sample, sample.rescale(60))]
    assert ends[0] == pytest.approx(ends[1], rel=1e-3)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Hybrid(-1), "time"),
        (lambda: Adaptive(5, deadline=4), "comes before"),
        (lambda: ck.simulate(TRUTH, N, M, stopping=5), "must be a rule"),
        (lambda: ck.simulate(TRUTH, N, M, stopping=Hybrid(1, at_least=7)), "Lower at_least"),
        (lambda: ck.censor([1, 2, 3], group_size=2), "whole groups"),
        (lambda: ck.Sample([1, 2], [1, 0], group_size=2), "whole groups"),
        (lambda: ck.Sample([1], censored_times=[5], stopping=Hybrid(5)), "planned_failures"),
        (lambda: ck.Sample([1, 7], stopping=Hybrid(5), planned_failures=2), "after the test"),
        (lambda: ck.Sample([1, 7, 8], [0, 1, 0], stopping=Adaptive(5)), "withdraws units after"),
        (lambda: ck.Sample([1, 2], [0, 3], stopping=Hybrid(5), planned_failures=4), "ends before"),
    ],
)
def test_bad_rules_are_refused(make, words):
    with pytest.raises(ck.CenskitError, match=words):
        make()
