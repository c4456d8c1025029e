"""Tests of distribution reject at 1e-4, so that a right sampler passes on nearly any seed."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from support.zoo import EVERY, OUTLIERS, label

import censkit as ck
from censkit.samples.removals import Design
from censkit.simulation.direct import simulate_batch

RULE = ck.BinomialRemovals(0.3)
RARE = 1e-4


def many(truth, n, m, rule, size=20_000):
    return simulate_batch(truth, Design.of(n, m, rule), size, np.random.default_rng(0))


@pytest.mark.parametrize("truth", EVERY, ids=label)
def test_both_routes_agree_in_distribution(truth):
    rng = np.random.default_rng(1)
    by_unit = np.array([ck.run_test(truth, 12, 6, RULE, rng).sample.times for _ in range(300)])
    direct = many(truth, 12, 6, RULE, 3000).times
    for i in (0, 2, 5):
        assert stats.ks_2samp(by_unit[:, i], direct[:, i]).pvalue > RARE


def test_both_routes_label_withdrawn_outliers_alike():
    truth, rng = OUTLIERS.replace(labelled=True), np.random.default_rng(1)
    runs = [ck.run_test(truth, 10, 5, RULE, rng) for _ in range(3000)]
    assert all(run.is_outlier.sum() == 3 for run in runs)
    direct = many(truth, 10, 5, RULE)
    for name in ("removed_outliers", "times"):
        by_unit = np.log1p([getattr(run.sample, name) for run in runs])
        assert stats.ttest_ind(by_unit, np.log1p(getattr(direct, name))).pvalue.min() > RARE


def test_exponential_spacings_are_standard_exponential():
    batch = many(ck.Exponential(2), 20, 8, ck.UniformRemovals())
    at_risk = 20 - np.cumsum(batch.removals + 1, axis=1) + batch.removals + 1
    spacings = 2 * at_risk * np.diff(batch.times, prepend=0)
    assert stats.kstest(spacings.ravel(), "expon").pvalue > RARE


@pytest.mark.parametrize(
    ("rule", "chance"),
    [
        (RULE, lambda r, pool: stats.binom.pmf(r, pool, 0.3)),
        (ck.UniformRemovals(), lambda r, pool: 1 / (pool + 1)),
    ],
)
def test_removals_follow_their_rule(rule, chance):
    schemes, counts = np.unique(
        many(ck.Exponential(1), 7, 3, rule).removals, axis=0, return_counts=True
    )
    assert len(schemes) == 15 and (schemes.sum(axis=1) == 4).all()
    expected = [20_000 * chance(a, 4) * chance(b, 4 - a) for a, b, _ in schemes]
    assert stats.chisquare(counts, expected).pvalue > RARE


@pytest.mark.parametrize(
    ("design", "scheme"),
    [
        ((6, 3, ck.BinomialRemovals(0)), [0, 0, 3]),
        ((6, 3, ck.BinomialRemovals(1)), [3, 0, 0]),
        ((3, 3, RULE), [0, 0, 0]),
        ((6, 1, RULE), [5]),
        ((6, 3, None), [0, 0, 3]),
        ((None, None, [1, 0, 2]), [1, 0, 2]),
    ],
)
def test_extreme_designs(design, scheme):
    assert ck.simulate(ck.Lomax(2, 1), *design, rng=0).removals.tolist() == scheme
    assert ck.run_test(ck.Lomax(2, 1), *design, rng=0).sample.removals.tolist() == scheme


def test_a_seed_keeps_its_random_numbers_when_parameters_move():
    slow, fast = (ck.simulate(ck.Lomax(2, rate), 30, 15, RULE, rng=4) for rate in (1, 2))
    assert slow.times == approx(2 * fast.times)


def test_a_scipy_distribution_can_be_the_truth():
    ours = ck.simulate(ck.Weibull(2, 3), 30, 15, RULE, rng=4)
    assert ck.simulate(stats.weibull_min(2, scale=3), 30, 15, RULE, rng=4).times == approx(
        ours.times
    )


def test_a_run_accounts_for_every_unit():
    run = ck.run_test(ck.Lomax(2, 1), 30, 12, RULE, rng=2)
    assert np.sort(run.lifetimes[run.failed]).tolist() == run.sample.times.tolist()
    assert (run.lifetimes[~run.failed] > run.exit_times[~run.failed]).all()
    assert np.bincount(run.exit_step).tolist() == (run.sample.removals + 1).tolist()
    assert run.pools.tolist() == (18 - np.cumsum([0, *run.sample.removals[:-1]])).tolist()
    assert (
        np.bincount(ck.replay(run.sample).exit_step).tolist() == (run.sample.removals + 1).tolist()
    )


def test_censoring_real_data_withdraws_survivors_at_random():
    complete, rng = ck.Sample([1, 2, 3, 4], unit="h"), np.random.default_rng(0)
    seconds = [ck.censor(complete, removals=[2, 0], rng=rng).times[1] for _ in range(900)]
    assert stats.chisquare(np.unique(seconds, return_counts=True)[1]).pvalue > RARE
    assert set(seconds) == {2, 3, 4} and ck.censor(complete, 2, RULE, 0).unit == "h"


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda: ck.simulate(ck.Lomax(shape=2), 5), "leaves rate"),
        (lambda: ck.simulate(ck.Lomax(2, 1), 5, 6), "from 1 to 5"),
        (lambda: ck.simulate(ck.Lomax(2, 1), 10**12, 6), "1,000,000"),
        (lambda: ck.simulate(ck.Lomax(2, 1), 9, 2, [1, 1]), "add up to n - m"),
        (lambda: ck.simulate(ck.Lomax(2, 1), 9, 2, 0.4), r"BinomialRemovals\(0.4\)"),
        (lambda: ck.simulate(ck.Lomax(2, 1), 9, 2, ck.BinomialRemovals()), "leaves p"),
        (lambda: ck.simulate(ck.Lomax(2, 1), 9, rng=-1), "rng"),
        (lambda: ck.simulate(ck.Lomax(1e-4, 1), 50, rng=0), "too large"),
        (lambda: ck.simulate(OUTLIERS, 3), "no ordinary unit"),
        (lambda: ck.censor(ck.datasets.load("insulation"), 5), "complete sample"),
    ],
)
def test_mistakes_are_explained(mistake, words):
    with pytest.raises(ck.CenskitError, match=words):
        mistake()
