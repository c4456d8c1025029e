"""Wrong answers, written as a student would write them, get the right advice."""

import numpy as np
from support.advice import assert_advice

import censkit as ck
from censkit.classroom import lesson_10 as check


def test_best_shape():
    sample, halving = ck.Sample([4, 6], [2, 1]), np.log(2)  # S = 1/2 and 1/4 at shape 1
    wrong = {
        "withdrawn": 2 / (3 * halving),
        "unit that failed": 2 / (4 * halving),
        "not the units": 5 / (7 * halving),
        "minus sign": -2 / (7 * halving),
    }
    assert_advice(check.best_shape, 2 / (7 * halving), wrong, sample, 8)


def test_log_spacings():
    def answer(first=(0,), last=(1,), count=lambda r: r):
        def total(x, r, shape, endpoint):
            s = (1 - x / endpoint) ** shape
            return np.log(np.diff([*first, *(1 - s), *last])).sum() + count(r) @ np.log(s)

        return total

    wrong = {
        "last spacing": answer(last=()),
        "first spacing": answer(first=()),
        "m + 1": answer(first=(), last=()),
        "withdrawn": answer(count=lambda r: 0 * r),
        "not `r + 1`": answer(count=lambda r: r + 1),
    }
    assert_advice(check.log_spacings, answer(), wrong)


def test_uniform_endpoint():
    wrong = {"MLE": max, "the last one too": lambda x: max(x) / (1 - 1 / len(x))}
    wrong["step from 0"] = lambda x: max(x) + (max(x) - min(x)) / (len(x) - 1)
    assert_advice(check.uniform_endpoint, lambda x: max(x) * (1 + 1 / len(x)), wrong)


def test_shrinkage():
    wrong = {"square-root": (10, 10), "1 over the shape": (100, 1e8), "old": (0.01, 0.316)}
    wrong |= {"fourth root": (100, 25), "at shape 4 either": (100, 10)}
    assert_advice(check.shrinkage, (100, 3.2), wrong)


def test_spacings_endpoint():
    def best(first=(0,), last=(1,), count=lambda r: r):
        def height(endpoint):
            s = (1 - sample.times / endpoint) ** 2
            spacings = np.diff([*first, *(1 - s), *last])
            return np.log(spacings).sum() + count(sample.removals) @ np.log(s)

        return max(endpoints, key=height)

    sample, endpoints = ck.Sample([0.5, 1, 2, 3, 5], [2, 0, 1, 0, 0]), np.arange(501, 2001) / 100
    wrong = {
        "last spacing": best(last=()),
        "first spacing": best(first=()),
        "m + 1": best(first=(), last=()),
        "withdrawn": best(count=lambda r: 0 * r),
        "not `r + 1`": best(count=lambda r: r + 1),
        "position": list(endpoints).index(best()),
        "height of the peak": ck.log_spacings(sample, ck.PowerFunction(2, best())),
    }
    right = ck.fit(sample, ck.PowerFunction(shape=2), "mps").estimates["endpoint"]
    assert_advice(check.spacings_endpoint, right, wrong, sample, endpoints)


def test_exact_cut():
    upper = 8 / 0.05**0.25  # all four lifetimes are below 8 in 5% of tests
    assert np.isclose(ck.PowerFunction(1, upper).cdf(8) ** 4, 0.05)
    wrong = {
        "85%": (1.92, 8 * np.exp(0.48)),
        "one side only": (np.log(40), 8 * 40**0.25),
        "misses in 95%": (-np.log(0.95), 8 / 0.95**0.25),
        "divide the cut by m": (np.log(20), 160),
        "below the last": (np.log(20), 8 * 0.05**0.25),
    }
    assert_advice(check.exact_cut, (np.log(20), upper), wrong, ck.Sample([1, 3, 4, 8]))


def test_exact_cut_may_be_worked_from_rounded_figures():
    sample = ck.Sample([1, 3, 4, 8, 9, 20.149])
    for last in (20.149, 20.1):
        assert check.exact_cut.judge((3.00, last * np.exp(3 / 6)), sample).status == "correct"
