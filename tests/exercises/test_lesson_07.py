"""Wrong answers, written as a student would write them, get the right advice."""

import numpy as np
from support.advice import assert_advice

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
