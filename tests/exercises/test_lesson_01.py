import numpy as np
from support.advice import assert_advice

import censkit as ck
from censkit.classroom import lesson_01 as check

SAMPLE = ck.Sample([1, 2, 3, 4], removals=[2, 0, 1, 3])
FLUID = ck.datasets.load("fluid_progressive")


def test_at_risk():
    mistakes = {
        "forgot the withdrawn": [10, 9, 8, 7],
        "forgot the units that failed": [10, 8, 8, 7],
        "counted after": [7, 6, 4, 0],
        "about to fail": [9, 6, 5, 3],
        "too soon": [8, 7, 5, 1],
    }
    assert_advice(check.at_risk, [10, 7, 6, 4], mistakes, SAMPLE)


def test_kaplan_meier():
    def right(g):
        return np.cumprod((g - 1) / g)

    assert_advice(check.kaplan_meier, right, {}, ck.Sample([1, 2, 3]))  # this curve ends at zero
    mistakes = {
        "multiply them up": lambda g: (g - 1) / g,
        "last step alone": lambda g: np.prod(1 - 1 / g),
        "having failed": lambda g: 1 - np.cumprod(1 - 1 / g),
        "chance of failing": lambda g: 1 / np.cumprod(g),
        "as failures": lambda g: (g - 1) / g.max(),
        "never fail": lambda g: 1 - np.cumsum(np.ones(len(g))) / g.max(),
        "whole numbers": lambda g: right(g).astype(int),
    }
    assert_advice(check.kaplan_meier, right, mistakes, SAMPLE)


def test_median_life():
    mistakes = {
        "as a scale": lambda a, b: b * (2 ** (1 / a) - 1),
        "lost the 1": lambda a, b: 2 ** (1 / a) / b,
        "power 1/α": lambda a, b: (2**a - 1) / b,
        "turns into a 2": lambda a, b: (2 ** (-1 / a) - 1) / b,
        "brackets": lambda a, b: (2**1 / a - 1) / b,
        "mean life": lambda a, b: ck.Lomax(a, b).mean(),
    }
    assert_advice(check.median_life, lambda a, b: np.expm1(np.log(2) / a) / b, mistakes)


def test_long_life():
    def fitted(sample):
        return [ck.fit(sample, ck.Lomax(shape=shape)).model for shape in (1, 5)]

    mistakes = {
        "Use `sf`": tuple(model.cdf(30) for model in fitted(FLUID)),
        "its own fit": tuple((1 + 30 * 0.063555) ** -shape for shape in (1, 5)),
        "complete record": tuple(m.sf(30) for m in fitted(ck.datasets.load("fluid_complete"))),
        "withdrawn units": tuple(model.sf(30) for model in fitted(ck.Sample(FLUID.times))),
    }
    assert_advice(check.long_life, (1 / (1 + 30 * 0.144062), (1 + 30 * 0.0233686) ** -5), mistakes)


def test_greenwood():
    sample = ck.Sample([1, 2, 3, 4, 5], [2, 0, 1, 1, 1])  # 10, 7, 6 and 4 at risk
    s, terms = 27 / 56, np.array([1 / 90, 1 / 42, 1 / 30, 1 / 12])
    curve = ck.kaplan_meier(sample)  # its band is Greenwood's, on the log(-log) scale
    error = -s * np.log(s) * np.log(np.log(curve.low[3]) / np.log(s)) / 1.959964
    mistakes = {
        "That is the variance": (s, error**2),
        "relative error": (s, error / s),
        "before you multiply": (s, s * terms.sum()),
        "one square root": (s, s * np.sqrt(terms).sum()),
        "last factor": (s, s / np.sqrt(12)),
        "factor squared": (s, s * np.sqrt(9 / 1000 + 6 / 343 + 5 / 216 + 3 / 64)),
        "not 1 / g²": (s, s * np.sqrt(1 / 100 + 1 / 49 + 1 / 36 + 1 / 16)),
        "all n units": (s, np.sqrt(s * (1 - s) / 10)),
        "third failure": (9 / 14, 9 / 14 * np.sqrt(terms[:3].sum())),
    }
    assert_advice(check.greenwood, (s, error), mistakes, sample)
    assert_advice(check.greenwood, (0.482, 0.482 * np.sqrt(0.152)), {}, sample)
