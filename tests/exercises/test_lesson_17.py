import numpy as np
from scipy.optimize import minimize_scalar
from scipy.stats import expon, truncexpon
from support.advice import assert_advice

import censkit as ck
from censkit.classroom import lesson_17 as check

A, B, D, R = map(np.array, ([0.0, 10, 25], [10.0, 25, 50], [120, 45, 9], [20, 5, 1]))
SAMPLE = ck.Sample.from_inspections(B, D, R)


def cdf(x, rate):
    return expon.cdf(x, scale=1 / rate)


def loglik(rate, a, b, d, r):
    return d @ np.log(cdf(b, rate) - cdf(a, rate)) + r @ expon.logsf(b, scale=1 / rate)


def inside(a, b, rate):
    return truncexpon.mean(rate * (b - a), loc=a, scale=1 / rate)


def test_interval_loglik():
    def with_failures(term):
        return lambda rate, a, b, d, r: d @ term(a, b, rate) + loglik(rate, a, b, 0 * d, r)

    mistakes = {
        "left out the withdrawn": lambda rate, a, b, d, r: loglik(rate, a, b, d, 0 * r),
        "not S(a)": lambda rate, a, b, d, r: loglik(rate, a, b, d, 0 * r) - rate * r @ a,
        "also outlived": with_failures(lambda a, b, rate: np.log(cdf(b, rate))),
        "first get there": with_failures(lambda a, b, rate: np.log(cdf(b - a, rate))),
        "`d` times": lambda rate, a, b, d, r: loglik(rate, a, b, 0 * d + 1, r),
        "midpoint": with_failures(lambda a, b, rate: expon.logpdf((a + b) / 2, scale=1 / rate)),
        "Subtract": with_failures(lambda a, b, rate: expon.logsf(a * rate) - expon.logsf(b * rate)),
    }
    assert_advice(check.interval_loglik, loglik, mistakes, SAMPLE)


def test_mean_inside():
    def mixture(a, rate, q, beyond):
        return (a + 1 / rate - q * beyond) / (1 - q)

    mistakes = {
        "midpoint": lambda a, b, rate: (a + b) / 2,
        "also failed by": lambda a, b, rate: a + 1 / rate,
        "further life": lambda a, b, rate: inside(0 * a, b - a, rate),
        "Divide by": lambda a, b, rate: inside(a, b, rate) * cdf(b - a, rate),
        "integral": lambda a, b, rate: inside(a, b, rate) * (cdf(b, rate) - cdf(a, rate)),
        "not `b`": lambda a, b, rate: mixture(a, rate, 1 - cdf(b - a, rate), b),
        "depends on": lambda a, b, rate: mixture(a, rate, 1 - cdf(b, rate), b + 1 / rate),
    }
    assert_advice(check.mean_inside, inside, mistakes)


def test_em_loop():
    def library(rate, steps, a, b, d, r):
        return ck.em_steps(SAMPLE, ck.Exponential(), {"rate": rate}, steps)[-1].estimates["rate"]

    def repeating(step):
        def em(rate, steps, *columns):
            for _ in range(steps):
                rate = step(rate, D @ inside(A, B, rate))
            return rate

        return em

    mistakes = {
        "midpoints": repeating(lambda rate, _: 200 / (D @ (A + B) / 2 + R @ (B + 1 / rate))),
        "still ahead": repeating(lambda rate, failed: 200 / (failed + R @ B)),
        "already lived": repeating(lambda rate, failed: 200 / (failed + 26 / rate)),
        "all n": repeating(lambda rate, failed: 174 / (failed + R @ (B + 1 / rate))),
        "left out": repeating(lambda rate, failed: 174 / failed),
        "also ends at the MLE": repeating(lambda rate, failed: 174 / (failed + R @ B)),
        "only once": lambda rate, steps, *columns: library(rate, 1, *columns),
    }
    assert_advice(check.em_loop, library, mistakes, SAMPLE)


def test_life_table():
    right = np.array([0.4, 0.1, 0.01])
    mistakes = {
        "no longer at risk": np.array([80, 35, 26]) / 200,
        "as failures": np.array([60, 10, 0]) / 200,
        "Multiply": [0.4, 0.25, 0.1],
        "all through it": np.cumprod([60 / 180, 10 / 55, 0]),
        "not by all n": np.cumprod([80 / 200, 155 / 200, 191 / 200]),
        "having failed": 1 - right,
    }
    assert_advice(check.life_table, right, mistakes, SAMPLE)


def test_information_kept():
    def height(rate):
        return loglik(rate, A, B, D, R)

    rate = minimize_scalar(lambda x: -height(x), bounds=(0.01, 0.5), options={"xatol": 1e-9}).x
    bend = (2 * height(rate) - height(rate + 1e-4) - height(rate - 1e-4)) / 1e-8
    kept, w = bend * rate**2 / 174, B - A
    growth = np.exp(rate * w)
    mistakes = {
        "exact failure times": (174 / rate**2, 1),
        "all n lifetimes": (200 / rate**2, 1),
        "second factor": (D @ (w * growth / (growth - 1) ** 2), kept),
        "on top": (D @ (w / (growth - 1)) ** 2, kept),
        "`d` times": (np.sum(w**2 * growth / (growth - 1) ** 2), kept),
        "the standard error.": (bend**-0.5, kept),
        "not with all n": (bend, kept * 174 / 200),
        "was lost": (bend, 1 - kept),
        "standard errors": (bend, kept**0.5),
        "percentage": (bend, 100 * kept),
    }
    assert_advice(check.information_kept, (bend, kept), mistakes, SAMPLE)
