"""Wrong answers, written as a student would write them, get the right advice."""

import numpy as np
from support.advice import assert_advice

import censkit as ck
from censkit.classroom import lesson_08 as check


def age(x, tau, a):
    return np.minimum(x, tau) + a * np.maximum(x - tau, 0)


def test_age():
    wrong = {
        "not the whole": lambda x, tau, a: np.where(x > tau, x * a, x),
        "add `tau`": lambda x, tau, a: np.where(x > tau, (x - tau) * a, x),
        "counted twice": lambda x, tau, a: x + a * np.maximum(x - tau, 0),
        "slows down": lambda x, tau, a: np.where(x > tau, tau + (x - tau) / a, x),
        "Before the change": lambda x, tau, a: tau + (x - tau) * a,
    }
    assert_advice(check.age, age, wrong)


def test_two_rates():
    sample = ck.Sample([1, 2, 4, 5], [1, 0, 2, 1])  # 19 units of time before 3, and 7 after
    wrong = {
        "withdrawn units": (2 / 9, 9 / 3),
        "also ran at normal stress": (2 / 4, 4 / 7),
        "from the change": (2 / 19, 19 / 22),
        "Divide it by the first": (2 / 19, 2 / 7),
        "mean life": (19 / 2, 19 / 7),
    }
    assert_advice(check.two_rates, (2 / 19, 19 / 7), wrong, sample, 3)
    assert_advice(check.two_rates, (0.105, 2 / 7 / 0.105), {}, sample, 3)


def test_lomax_loglik():
    def answer(late=lambda x, tau: sum(x > tau), clock=age, withdrawn=1):
        def loglik(x, r, shape, rate, tau, a):
            wear = ((withdrawn * r + 1) * shape + 1) @ np.log1p(rate * clock(x, tau, a))
            return late(x, tau) * np.log(a) + len(x) * np.log(shape * rate) - wear

        return loglik

    wrong = {
        "also brings": answer(late=lambda x, tau: 0),
        "not all of them": answer(late=lambda x, tau: len(x)),
        "not the wall times": answer(clock=lambda x, tau, a: x),
        "withdrawn": answer(withdrawn=0),
    }
    assert_advice(check.lomax_loglik, answer(), wrong)


def test_wall_time():
    def answer(convert):
        return lambda q, power, shape, *s: convert((1 - q ** (1 / power)) ** (-1 / shape) - 1, *s)

    wrong = {
        "That is the age": answer(lambda t, tau, a: t),
        "divide by `a`": answer(age),
        "beyond `tau`": answer(lambda t, tau, a: np.where(t > tau, t / a, t)),
        "already a wall time": answer(lambda t, tau, a: tau + (t - tau) / a),
    }
    assert_advice(check.wall_time, answer(lambda t, tau, a: age(t, tau, 1 / a)), wrong)


def test_best_acceleration():
    def mle(sample):
        model = ck.StepStress(ck.Lomax(2, 0.1), change_time=3)
        return ck.fit(sample, model).estimates["acceleration"]

    def best(rewards=4, failures=1, leaving=lambda r: r + 1):
        def height(a):
            wear = np.log(1 + 0.1 * age(sample.times, 3, a))
            return rewards * np.log(a) - (failures + 2 * leaving(sample.removals)) @ wear

        return max(trials, key=height)

    sample = ck.Sample([1, 2, 3.5, 4, 5, 7], [1, 0, 2, 1, 0, 2])
    trials = np.arange(50, 2001) / 100
    wrong = {
        "leave out m₂ log a": best(rewards=0),
        "Put the ages": 20.0,
        "Only the failures after": best(rewards=6),
        "withdrawn units": mle(ck.Sample(sample.times)),
        "failed wore too": best(leaving=lambda r: r),
        "sum of log h₀": best(failures=0),
        "position": list(trials).index(best()),
        "height of the peak": ck.loglik(sample, ck.StepStress(ck.Lomax(2, 0.1), 3, best())),
    }
    assert_advice(check.best_acceleration, mle(sample), wrong, sample, trials)
