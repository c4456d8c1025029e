"""Wrong answers, written as a student would write them, get the right advice."""

import numpy as np
from support.advice import assert_advice

from censkit.classroom import lesson_09 as check


def test_failures_needed():
    wrong = {"whole numbers": 23.367, "one failure fewer": 23, "1.96": 7, "factor - 1": 16}
    assert_advice(check.failures_needed, 24, {**wrong, "each side": 94}, 1.5)


def test_mean_duration():
    def answer(at_risk):
        return lambda r, rate: sum(1 / at_risk(r, i) for i in range(len(r))) / rate

    right = answer(lambda r, i: sum(r[i:] + 1))
    wrong = {
        "count them": answer(lambda r, i: len(r) - i),
        "no longer at risk": answer(lambda r, i: sum(r + 1) - i),
        "from the right": answer(lambda r, i: sum(r[: i + 1] + 1)),
        "as a scale": lambda r, rate: right(r, 1 / rate),
    }
    assert_advice(check.mean_duration, right, wrong)


def test_scheme_refuses_the_lessons_three_and_takes_a_compromise():
    wrong = {
        "Too slow": [15] + [0] * 14,
        "12.45": [1] * 15,
        "Not precise enough": [0] * 14 + [15],
        "add up to 30": [2] * 15,
        "list of 15": [11, 4],
    }
    assert_advice(check.scheme, np.array([11] + [0] * 13 + [4]), wrong)


def test_gav():
    def shares(tau, rate):
        return np.exp(-rate * tau) * (1 - np.exp(-rate * tau))

    wrong = {
        "That is det I": lambda tau, rate, n: n**2 * shares(tau, rate),
        "multiply each chance": lambda tau, rate, n: 1 / shares(tau, rate),
        "Both": lambda tau, rate, n: 1 / (n * shares(tau, rate)),
        "as a scale": lambda tau, rate, n: 1 / (n**2 * shares(tau, 1 / rate)),
    }
    assert_advice(check.gav, lambda tau, rate, n: 1 / (n**2 * shares(tau, rate)), wrong)
