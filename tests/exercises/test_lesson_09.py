"""Wrong answers, written as a student would write them, get the right advice."""

import numpy as np
from support.advice import assert_advice

import censkit as ck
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
        "leaves too": answer(lambda r, i: sum(r + 1) - sum(r[:i])),
        "Some g is 0": lambda r, rate: np.inf,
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


def test_scheme_in_time():
    wrong = {
        "Too slow": [0, 14, 0, 0, 0, 0],
        "above the least": [2, 2, 2, 2, 3, 3],
        "add up to 13": [0, 10, 0, 0, 0, 3],
        "6 removals": [11, 3],
        "whole number": [0, 15, 0, 0, 0, -1],
    }
    assert_advice(check.scheme_in_time, [0, 11, 0, 0, 0, 3], wrong, 20, 9.5)


def test_scheme_in_time_keeps_to_the_duration_that_the_planning_functions_give():
    scheme = [11, 0, 0, 0, 0, 3]
    mean = ck.duration(ck.Weibull(2, 10), 20, 6, scheme).mean()
    assert check.scheme_in_time.judge(scheme, 20, mean + 0.01).status == "correct"
    assert check.scheme_in_time.judge(scheme, 20, mean - 0.01).status == "wrong"


def test_change_from_pilot():
    pilot = ck.Sample([1, 2, 6], [2, 0, 3])  # 29 units of time, and 3 failures
    planned = ck.StepStress(ck.Exponential(3 / 29), change_time=1, acceleration=2)
    right = ck.optimal_change_time(planned, 40, 40, free=["rate", "acceleration"]).change_time
    wrong = {
        "63%": 29 / 3,
        "39%": 29 / 6,
        "own failures": 2,
        "withdrawn units": 3 * np.log(2),
        "not the units": 29 / 8 * np.log(2),
        "divide by it": 3 / 29 * np.log(2),
        "true rate": 50 * np.log(2),
    }
    assert_advice(check.change_from_pilot, right, wrong, pilot)
    twentieth = ck.duration(ck.Exponential(3 / 29), 40, 20).mean()
    for honest in (np.log(2) / 0.103, twentieth):
        assert_advice(check.change_from_pilot, honest, {}, pilot)
