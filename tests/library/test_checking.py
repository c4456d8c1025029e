import numpy as np
import pytest
from pytest import approx
from scipy import stats
from support.zoo import BUILT_IN, label, samples_with_a_maximum, unknown

import censkit as ck

RULE = ck.BinomialRemovals(0.3)
COMPLETE = ck.datasets.load("fluid_complete")


def test_kaplan_meier_matches_scipy():
    rng = np.random.default_rng(0)
    times, failed = np.append(rng.integers(1, 15, 60), 20), np.append(rng.random(60) < 0.6, False)
    ours = ck.kaplan_meier(ck.Sample.from_units(times, failed), level=0.9)
    theirs = stats.ecdf(stats.CensoredData.right_censored(times, ~failed)).sf
    assert ours.sf(np.arange(0, 22, 0.5)) == approx(theirs.evaluate(np.arange(0, 22, 0.5)))
    band = theirs.confidence_interval(0.9, method="log-log")
    assert ours.low == approx(band.low.evaluate(ours.times))
    assert ours.high == approx(band.high.evaluate(ours.times))


def test_the_band_stays_a_number_when_the_last_unit_fails():
    curve = ck.kaplan_meier(COMPLETE)
    assert curve.survival[-1] == curve.low[-1] == 0 < curve.high[-1] < 1


def test_plotting_positions_are_the_mean_uniform_order_statistics():
    scheme, rng = [4, 0, 2, 0, 1], np.random.default_rng(0)
    runs = np.array(
        [ck.run_test(stats.uniform(), removals=scheme, rng=rng).sample.times for _ in range(800)]
    )
    positions = ck.plotting_positions(ck.Sample([1, 2, 3, 4, 5], scheme))
    assert stats.ttest_1samp(runs, positions[None]).pvalue.min() > 1e-4
    assert ck.plotting_positions(COMPLETE) == approx(np.arange(1, 20) / 20)


def test_ks_is_the_classical_test_without_censoring_or_estimation():
    ours, theirs = (
        ck.ks_test(COMPLETE, ck.Exponential(0.1), replications=20_000),
        stats.kstest(COMPLETE.times, "expon", (0, 10)),
    )
    assert ours.statistic == approx(theirs.statistic)
    assert ours.p_value == approx(theirs.pvalue, abs=5 * 0.5 / 20_000**0.5)


def test_ks_statistic_with_ties_and_censoring():
    sample, model = (
        ck.Sample([1, 1, 1, 2, 3], [4, 0, 1, 0, 2], censored_times=[1.5]),
        ck.Exponential(0.9),
    )
    curve, x = ck.kaplan_meier(sample), np.concatenate([sample.times, sample.times - 1e-9])
    assert ck.ks_test(sample, model, replications=1).statistic == approx(
        abs(curve.sf(x) - model.sf(x)).max()
    )


def test_ks_p_values_are_uniform_under_the_model_and_small_under_another():
    def p_value(truth, model, seed):
        sample = ck.simulate(truth, 40, 25, RULE, rng=seed)
        return ck.ks_test(ck.fit(sample, model), replications=199, rng=1000 + seed).p_value

    assert (
        stats.kstest(
            [p_value(ck.Weibull(2, 1), ck.Weibull(), s) for s in range(150)], "uniform"
        ).pvalue
        > 1e-4
    )
    assert np.median([p_value(ck.Weibull(3, 1), ck.Exponential(), s) for s in range(9)]) < 0.02


@pytest.mark.parametrize("truth", BUILT_IN, ids=label)
def test_ks_accepts_every_model_on_its_own_data(truth):
    [(_, fit)] = samples_with_a_maximum(truth, unknown(truth), 1, n=40, m=30)
    test = ck.ks_test(fit, replications=39)
    assert test.statistic < 0.25 and 0 < test.p_value <= 1


def test_rank_orders_by_aic_and_gives_reasons():
    table = ck.rank(ck.datasets.load("fluid_progressive")).set_index("model")
    assert table["aic"].dropna().is_monotonic_increasing and table["delta_aic"].iloc[0] == 0
    assert table.loc["Weibull()", "aic"] == approx(4 + 2 * 25.65032)
    assert (
        np.isnan(table.loc["Lomax()", "aic"])
        and "exponential limit" in table.loc["Lomax()", "note"]
    )


def test_compare_shows_its_reasons_in_full():
    table = ck.compare(ck.datasets.load("fluid_progressive"), ck.Lomax())
    assert len(table) == 12 and table["note"][0] in repr(table)
    assert "exponential limit" in table._repr_html_()
