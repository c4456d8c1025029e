import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from scipy.stats import expon, lomax
from support.advice import assert_advice

import censkit as ck
from censkit.classroom import lesson_03 as check

FLUID = ck.datasets.load("fluid_progressive")


def log_f(x, a, b):
    return lomax.logpdf(x, a, scale=1 / b)


def log_s(x, a, b):
    return lomax.logsf(x, a, scale=1 / b)


def loglik(x, r, a, b):
    return np.sum(log_f(x, a, b) + r * log_s(x, a, b))


def with_density(f):
    return lambda x, r, a, b: np.sum(np.log(f(x, a, b)) + r * log_s(x, a, b))


def test_loglik():
    mistakes = {
        "left out the withdrawn": lambda x, r, a, b: log_f(x, a, b).sum(),
        "counts `r` times": lambda x, r, a, b: np.sum(log_f(x, a, b) + log_s(x, a, b)),
        "already counted": lambda x, r, a, b: loglik(x, r + 1, a, b),
        "as failures": lambda x, r, a, b: (r + 1) @ log_f(x, a, b),
        "as a scale": lambda x, r, a, b: loglik(x, r, a, 1 / b),
        "in front": with_density(lambda x, a, b: (1 + b * x) ** (-a - 1)),
        "chain rule": with_density(lambda x, a, b: a * (1 + b * x) ** (-a - 1)),
        "The power": with_density(lambda x, a, b: a * b * (1 + b * x) ** -a),
        "Return its log": lambda x, r, a, b: np.exp(loglik(x, r, a, b)),
    }
    assert_advice(check.loglik, loglik, mistakes)


def test_exponential_mle():
    sample = ck.Sample([1, 2, 4], removals=[2, 0, 3])
    mistakes = {
        "left out the withdrawn": 3 / 7,
        "units that failed": 3 / 14,
        "as failures": 8 / 21,
        "a scale": 7,
    }
    assert_advice(check.exponential_mle, 3 / 21, mistakes, sample)


def test_standard_error():
    rate, x = 0.06355494, FLUID.times
    first, squares = 8 / rate**2, (x / (1 + rate * x)) ** 2
    second = (2 * FLUID.removals + 3) @ squares
    information = first - second
    mistakes = {
        "the variance": 1 / information,
        "is the information": information,
        "That is √I": information**0.5,
        "opposite signs": (first + second) ** -0.5,
        "kept only": rate / np.sqrt(8),
        "withdrawn units": (first - 3 * squares.sum()) ** -0.5,
        "√m": (8 * information) ** -0.5,
    }
    assert_advice(check.standard_error, information**-0.5, mistakes)


def test_profile_interval():
    rates = np.linspace(0.001, 0.3, 3000)
    heights = log_f(FLUID.times, 2, rates[:, None]).sum(axis=1)
    heights += log_s(FLUID.times, 2, rates[:, None]) @ FLUID.removals

    def cut(drop):
        return tuple(rates[heights > heights.max() - drop][[0, -1]])

    mistakes = {
        "1.96 below": cut(1.96),
        "half of that": cut(3.84),
        "whole grid": (0.001, 0.3),
        "That is Wald's": (0.0127, 0.1144),
        "log-Wald": (0.0286, 0.1414),
    }
    assert_advice(check.profile_interval, cut(1.92), mistakes)


OWN = ck.Sample([0.4, 1.1, 2.5, 6.0, 9.0], removals=[2, 0, 3, 0, 1])


def stepper(weights=lambda r, a: (r + 1) * a + 1, slope=None, move=lambda b, u, d: b - u / d):
    def step(b, x, r, a):
        c = weights(r, a)

        def u(b):
            return len(x) - np.sum(c * b * x / (1 + b * x))

        return move(b, u(b), slope(b, x, c) if slope else u(b + 1e-30j).imag / 1e-30)

    return step


def test_newton_step():
    mistakes = {
        "away from the zero": stepper(move=lambda b, u, d: b + u / d),
        "length of the step": stepper(move=lambda b, u, d: -u / d),
        "height by the slope": stepper(move=lambda b, u, d: b - d / u),
        "quotient rule": stepper(slope=lambda b, x, c: -np.sum(c * x / (1 + b * x))),
        "chain rule": stepper(slope=lambda b, x, c: -np.sum(c / (1 + b * x) ** 2)),
        "respect to x": stepper(slope=lambda b, x, c: -np.sum(c * b / (1 + b * x) ** 2)),
        "withdrawn units": stepper(lambda r, a: a + 1),
        "not always 2": stepper(lambda r, a: 2 * r + 3),
    }
    assert_advice(check.newton_step, stepper(), mistakes, OWN)


def searcher(start=0.0, stop=lambda step, b: abs(step) < 1e-9 * b, steps=100, **changes):
    def newton(x, r, shape):
        b = start
        for _ in range(steps):
            old, b = b, stepper(**changes)(b, x, r, shape)
            if stop(b - old, b):
                break
        return b

    return newton


def test_newton():
    def by_bracket(x, r, a):
        found = minimize_scalar(lambda t: -loglik(x, r, a, np.exp(t)), bracket=(-3, -2), tol=1e-9)
        return np.exp(found.x)

    mistakes = {
        "after one step": searcher(stop=lambda step, b: True),
        "Which start": searcher(start=1.0),
        "multiplied by 5,000": searcher(start=0.001),
        "fixed number": searcher(stop=lambda step, b: abs(step) < 1e-4),
        "too soon": searcher(steps=5),
        "long after": searcher(stop=lambda step, b: False, steps=10**9),
        "withdrawn units": searcher(weights=lambda r, a: a + 1),
        "not always 2": searcher(weights=lambda r, a: 2 * r + 3),
        "returns nothing": lambda x, r, a: None,
        "one number": lambda x, r, a: x,
        "without calling it": 0.06,
    }
    assert_advice(check.newton, by_bracket, mistakes, OWN)
    assert check.newton.judge(searcher(), OWN).status == "correct"


def test_newton_names_what_it_takes_from_the_notebook():
    notebook = {"np": np, "search": searcher(), "removals": OWN.removals}
    helped = check.newton.judge(eval("lambda x, r, a: search(x, r, a)", notebook), OWN)
    assert helped.status == "correct" and "uses `search`" in helped.message
    tied = check.newton.judge(eval("lambda x, r, a: search(x, removals, a)", notebook), OWN)
    assert tied.status == "wrong" and "reads `removals`" in tied.message


@pytest.mark.parametrize(("scale", "reject"), [(0.5, False), (0.05, True)])
def test_same_rate(scale, reject):
    tests = OWN, ck.Sample(scale * np.array([1, 2, 4]), removals=[2, 0, 3])

    def height(test, rate):
        life = expon(scale=1 / rate)
        return np.sum(life.logpdf(test.times) + test.removals * life.logsf(test.times))

    def best(*tests):
        def depth(t):
            return -sum(height(test, np.exp(t)) for test in tests)

        return np.exp(minimize_scalar(depth, bracket=(-3, -2)).x)

    def statistic(shared, tests=tests):
        return float(2 * sum(height(test, best(test)) - height(test, shared) for test in tests))

    right, complete = statistic(best(*tests)), [ck.Sample(test.times) for test in tests]
    mistakes = {
        "twice the drop": (right / 2, reject),
        "other way round": (-right, False),
        "mean of the two": (statistic((best(tests[0]) + best(tests[1])) / 2), reject),
        "one test's own": (statistic(best(tests[0])), reject),
        "withdrawn units": (statistic(best(*complete), complete), reject),
        "decision is not": (right, not reject),
        "quotation marks": (right, "no"),
    }
    assert_advice(check.same_rate, (right, reject), mistakes, *tests)
