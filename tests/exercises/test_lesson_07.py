"""Wrong answers, written as a student would write them, get the right advice."""

import numpy as np
from scipy import stats
from support.advice import assert_advice

import censkit as ck
from censkit.classroom import lesson_07 as check


def test_bias_and_rmse():
    estimates = np.array([1.0, 2.0, 6.0])
    wrong = {
        "other way round": (-1, (17 / 3) ** 0.5),
        "Subtract the truth": (3, (17 / 3) ** 0.5),
        "square root": (1, 17 / 3),
        "standard deviation": (1, estimates.std()),
        "root last": (1, 5 / 3),
    }
    assert_advice(check.bias_and_rmse, (1, (17 / 3) ** 0.5), wrong, estimates, 2)


def test_best_numerator_minimises_the_integrated_error():
    u, numerators = np.linspace(1e-3, 60, 60_000), np.arange(4, 10, 0.25)
    errors = ((numerators[:, None] / u - 1) ** 2 * u**7 * np.exp(-u)).sum(axis=1)
    assert_advice(check.best_numerator, numerators[errors.argmin()], {"MLE": 8, "variance": 7}, 8)


def test_coverage():
    wrong = {
        "check `highs`": lambda low, high, t: np.mean(low < t),
        "check `lows`": lambda low, high, t: np.mean(high > t),
        "use `&`": lambda low, high, t: np.mean((low < t) | (t < high)),
        "a count": lambda low, high, t: np.sum((low < t) & (t < high)),
        "miss": lambda low, high, t: np.mean((low > t) | (t > high)),
    }
    assert_advice(check.coverage, lambda low, high, t: np.mean((low < t) & (t < high)), wrong)


def test_replications_needed():
    wrong = {"square the 0.002": 23.75, "Square it": 109, "1.96": 45_619}
    assert_advice(check.replications_needed, 11_875, wrong)


def test_mean_life_errors():
    estimates = np.array([0.5, 0.25, 1 / 12])  # mean lives of 2, 4 and 12, where the truth is 5
    rmse = (59 / 3) ** 0.5
    wrong = {
        "errors of the rate": (np.mean(estimates - 0.2), np.mean((estimates - 0.2) ** 2) ** 0.5),
        "mean life too": (5.8, np.mean((np.array([2, 4, 12]) - 0.2) ** 2) ** 0.5),
        "order matters": (3.6 - 5, rmse),
        "other way round": (-1, rmse),
        "Subtract the truth": (6, rmse),
        "square root": (1, 59 / 3),
        "root last": (1, 11 / 3),
    }
    assert_advice(check.mean_life_errors, (1, rmse), wrong, estimates, 0.2)


def test_wald_misses():
    study = ck.study(ck.Exponential(0.1), n=19, m=8, interval="wald", replications=20_000, rng=1)
    estimates, lows, highs = (c["mle"]["rate"] for c in (study.estimates, study.lows, study.highs))
    below, above = np.mean(highs < 0.1), np.mean(lows > 0.1)

    def misses(reach):
        return np.mean(estimates < 0.1 - reach), np.mean(estimates > 0.1 + reach)

    wrong = {
        "swapped": (above, below),
        "true rate": misses(0.196 / 8**0.5),
        "other tests": misses(1.96 * estimates.std()),
        "1.96 standard errors": misses(estimates / 8**0.5),
        "√m": misses(1.96 * estimates / 8),
        "percentages": (100 * below, 100 * above),
    }
    assert_advice(check.wald_misses, (below, above), wrong, estimates, 0.1, 8)


def test_paired_lead():
    by_mle = 1.6 / np.random.default_rng(1).gamma(8, size=1000)
    by_aml = 0.98 * by_mle
    squares = (by_mle - 0.2) ** 2, (by_aml - 0.2) ** 2
    right = stats.ttest_rel(*squares).statistic
    wrong = {
        "MLE's lead": -right,
        "separate studies": stats.ttest_ind(*squares).statistic,
        "divided by √R": right / 1000**0.5,
        "lead in MSE": squares[0].mean() - squares[1].mean(),
        "absolute error": stats.ttest_rel(*np.sqrt(squares)).statistic,
        "only that AML is smaller": stats.ttest_rel(by_mle, by_aml).statistic,
    }
    assert_advice(check.paired_lead, right, wrong, by_mle, by_aml, 0.2)
