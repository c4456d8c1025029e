"""Wrong answers, written as a student would write them, get the right advice."""

import numpy as np
from support.advice import assert_advice

from censkit.classroom import lesson_12 as check


def test_implied_rmse():
    wrong = {"square root": 2.078, "as squares": 1.752, "bias alone": 1.397, "mean itself": 1.159}
    assert_advice(check.implied_rmse, 1.44, wrong)


def test_interval_for_p():
    def wald(p, trials):
        return tuple(p + np.array([-1.96, 1.96]) * np.sqrt(p * (1 - p) / trials))

    wrong = {"odds": wald(10 / 13, 23), "not n": wald(10 / 23, 60), "before": wald(10 / 33, 33)}
    assert_advice(check.interval_for_p, wald(10 / 23, 23), wrong)


def test_z_score():
    estimates = 0.1052 + np.tile([-0.05, 0.05], 1250)  # errors: ours 0.001, theirs 0.0005
    wrong = {"Their mean": 10, "Our mean": 20, "Add the variances": 20 / 3, "one estimate": 0.2}
    assert_advice(check.z_score, 10 / np.sqrt(1.25), wrong, estimates)


def test_letter():
    wrong = {"claims more": "a", "nothing to check": "b", "Monte Carlo errors": "d"}
    assert_advice(check.letter, "c", wrong)
