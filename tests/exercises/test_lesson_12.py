"""Wrong answers, written as a student would write them, get the right advice."""

import numpy as np
import pandas as pd
from scipy.stats import lomax
from support.advice import assert_advice

import censkit as ck
from censkit.classroom import lesson_12 as check


def test_implied_rmse():
    wrong = {"square root": 2.078, "as squares": 1.752, "bias alone": 1.397, "mean itself": 1.159}
    assert_advice(check.implied_rmse, 1.44, wrong)


def test_interval_for_p():
    def wald(p, trials):
        return tuple(p + np.array([-1.96, 1.96]) * np.sqrt(p * (1 - p) / trials))

    wrong = {"odds": wald(10 / 13, 23), "not n": wald(10 / 23, 60), "before": wald(10 / 33, 33)}
    assert_advice(check.interval_for_p, wald(10 / 23, 23), wrong)
    assert "paper's figures" in check.interval_for_p.judge((0.2321, 0.6373)).message


def test_z_score():
    estimates = 0.1052 + np.tile([-0.05, 0.05], 1250)  # errors: ours 0.001, theirs 0.0005
    wrong = {"Their mean": 10, "Our mean": 20, "Add the variances": 20 / 3, "one estimate": 0.2}
    assert_advice(check.z_score, 10 / np.sqrt(1.25), wrong, estimates)


def test_letter():
    wrong = {"claims more": "a", "nothing to check": "b", "Monte Carlo errors": "d"}
    assert_advice(check.letter, "c", wrong)


def test_impossible_rows():
    rows = [
        [2.9, 0.3, 2.0, 3.8],  # an RMSE below the bias
        [2.9, 0.5, 2.0, 3.801],
        [2.1, 0.3, 1.1, 3.1],  # and below the size of a negative one
        [2.1, 0.5, 1.1, 3.1],
        [2.7, 0.5, 2.0, 3.8],  # off centre
    ]
    table = pd.DataFrame(rows, range(1, 6), ["mean", "rmse", "low", "high"])
    wrong = {
        "the mean minus": [3, 5],
        "negative bias": [1, 5],
        "centred": [1, 3],
        "could be right": [1, 2, 3, 5],
        "as the table prints": [0, 2, 4],
        "list of row numbers": 3,
    }
    for right in ([5, 1, 3], {1, 3, 5}, table.index[::2]):
        assert_advice(check.impossible_rows, right, wrong, table)


def test_expected_log():
    life = lomax(2, scale=10)

    def average(start):
        return life.expect(lambda z: np.log(1 + z / 10), lb=start)

    wrong = {
        "notes give": np.log(1.8) + 1 / 3,
        "divided by S(x)": average(8),
        "new unit": average(0),
        "start the integral": average(0) / life.sf(8),
        "lived on": np.log(1.8),
    }
    assert_advice(check.expected_log, average(8) / life.sf(8), wrong, ck.Lomax(2, 0.1), 8)
