import math

import numpy as np
import pytest
from scipy.stats import chi2, gamma
from support.advice import assert_advice

import censkit as ck
from censkit.classroom import lesson_14 as check

DESIGN = {"n": 20, "m": 8, "removals": ck.BinomialRemovals(0.3)}
MINE = ck.simulate(ck.Weibull(2, 10), **DESIGN, rng=1)


def test_survival_interval():
    lamps = ck.Sample([0.4, 1.9, 3.0, 7.5, 9.1], [3, 2, 0, 1, 4])

    def ends(shape=5, tail=0.05, total=70.8):
        return np.exp(-5 * gamma.ppf([1 - tail, tail], shape) / total)

    library = ck.fit(lamps, ck.Exponential()).survival(5, level=0.9)
    np.testing.assert_allclose([library.low, library.high], ends(), rtol=1e-3)
    mistakes = {
        "for the rate": -np.log(ends()[::-1]) / 5,
        "change places": ends()[::-1],
        "chance of failing": 1 - ends()[::-1],
        "95% interval": ends(tail=0.025),
        "80% interval": ends(tail=0.1),
        "there are 2m": ends(shape=2.5),
        "not the units": ends(shape=15),
        "fluid's": ends(shape=8),
        "divide by 2T": ends(total=35.4),
        "withdrawn": ends(total=21.9),
    }
    assert_advice(check.survival_interval, ends(), mistakes, lamps)


def pivot(shape, x, g):
    """From the hazard that all the units have run by each failure, at a scale of 7."""
    lives = np.repeat(x, -np.diff(g, append=0))
    run = [sum((min(life, time) / 7) ** shape for life in lives) for time in x]
    return sum(2 * math.log(run[-1] / each) for each in run)


def test_shape_pivot():
    def q(sums):
        return -2 * np.log(sums / sums[-1]).sum()

    mistakes = {
        "number at risk": lambda k, x, g: q(x**k),
        "power first": lambda k, x, g: q(np.cumsum(g * np.diff(x, prepend=0) ** k)),
        "the one before": lambda k, x, g: q(np.cumsum(g * x**k)),
        "first spacing": lambda k, x, g: q(np.cumsum(g[1:] * np.diff(x**k))),
        "running sums": lambda k, x, g: q(g * np.diff(x**k, prepend=0)),
        "must be the power": lambda k, x, g: q(np.cumsum(g * np.diff(k * x, prepend=0))),
        "factor 2": lambda k, x, g: pivot(k, x, g) / 2,
        "minus sign": lambda k, x, g: -pivot(k, x, g),
    }
    assert_advice(check.shape_pivot, pivot, mistakes, MINE)


def test_shape_interval():
    shapes = np.geomspace(0.1, 30, 3000)
    values = np.array([pivot(shape, MINE.times, MINE.at_risk) for shape in shapes])

    def kept(freedom, level=0.95):
        low, high = chi2.interval(level, freedom)
        return shapes[(low <= values) & (values <= high)][[0, -1]]

    mistakes = {
        "not m": kept(16),
        "not 1": kept(7),
        "90%": kept(14, 0.9),
        "two cuts": chi2.interval(0.95, 14),
        "whole grid": shapes[[0, -1]],
    }
    assert_advice(check.shape_interval, kept(14), mistakes, MINE)


def basic(estimate, repeats, tail=2.5, method="linear"):
    errors = np.percentile(np.log(repeats / estimate), [100 - tail, tail], method=method)
    return estimate * np.exp(-errors)


def test_bootstrap_interval():
    fit = ck.fit(MINE, ck.Weibull())
    inputs = fit.estimates["shape"], fit.bootstrap(rng=1).estimates["shape"]
    mistakes = {
        "percentile": lambda k, r: np.percentile(r, [2.5, 97.5]),
        "change places": lambda k, r: k / np.percentile(r / k, [2.5, 97.5]),
        "difference": lambda k, r: k - np.percentile(r - k, [97.5, 2.5]),
        "points of the ratio": lambda k, r: np.percentile(r / k, [2.5, 97.5]),
        "Divide the repeats": lambda k, r: k / np.percentile(r, [97.5, 2.5]),
        "90%": lambda k, r: basic(k, r, 5),
    }
    assert_advice(check.bootstrap_interval, basic, mistakes, *inputs)


@pytest.mark.parametrize("method", ["linear", "lower", "higher", "weibull"])
def test_own_coverage(method):
    rng = np.random.default_rng(4)
    estimates = 0.7 * 8 / rng.gamma(7, size=400)
    repeats = estimates[:, None] * 8 / rng.gamma(7, size=(400, 1000))
    low, high = np.transpose(
        [basic(k, r, method=method) for k, r in zip(estimates, repeats, strict=True)]
    )

    def measured(hits, tosses=400):
        return hits.mean(), hits.std() / math.sqrt(tosses)

    hits = (low < 0.7) & (high > 0.7)
    share, error = measured(hits)
    ends = np.percentile(repeats, [2.5, 97.5], axis=1)
    mistakes = {
        "percentages": (100 * share, 100 * error),
        "that miss": measured(~hits),
        "square root": (share, hits.var() / 400),
        "not repeats": measured(hits, 1000),
        "one toss. Divide": measured(hits, 1),
        "percentile": measured((ends[0] < 0.7) & (ends[1] > 0.7)),
    }
    if method == "linear":
        mistakes |= {"both ends": measured(high > 0.7), "upper end": measured(low < 0.7)}
        mistakes["is not 2"] = measured((low < 2) & (high > 2))
    for right in error, math.sqrt(0.95 * 0.05 / 400), hits.std(ddof=1) / 20:
        assert_advice(check.own_coverage, (share, right), mistakes, estimates, repeats, 0.7)
