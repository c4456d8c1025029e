import numpy as np
from scipy.stats import lomax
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
