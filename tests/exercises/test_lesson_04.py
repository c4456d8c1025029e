import numpy as np
from scipy.optimize import brentq
from scipy.stats import lomax
from support.advice import assert_advice

import censkit as ck
from censkit.classroom import lesson_04 as check


def test_expected_places():
    sample = ck.Sample([1, 2, 3], removals=[2, 1, 1])  # at risk: 7, 4, 2
    survival = np.array([7 / 8, 7 / 10, 7 / 15])
    mistakes = {
        "the fractions": 1 - survival,
        "left out the withdrawals": np.array([7 / 8, 6 / 8, 5 / 8]) ** -0.5 - 1,
        "cumprod": np.array([7 / 8, 4 / 5, 2 / 3]) ** -0.5 - 1,
        "mean of S": (1 - survival) ** -0.5 - 1,
        "Kaplan-Meier": np.array([6 / 7, 9 / 14, 9 / 28]) ** -0.5 - 1,
        "Subtract the 1": survival**-0.5,
        "The power": survival**-2 - 1,
    }
    assert_advice(check.expected_places, survival**-0.5 - 1, mistakes, sample)


def estimator(weights=lambda r, shape: (r + 1) * shape + 1, below=2, above=2):
    def aml(x, r, nu, shape):
        c = weights(r, shape)
        top = len(x) - np.sum(c * nu**above / (1 + nu) ** below)
        return top / np.sum(c * x / (1 + nu) ** below)

    return aml


def test_aml():
    mistakes = {
        "withdrawn units": estimator(lambda r, shape: shape + 1),
        "the last 1": estimator(lambda r, shape: (r + 1) * shape),
        "same risk": estimator(lambda r, shape: r * shape + 1),
        "not always 2": estimator(lambda r, shape: 2 * r + 3),
        "the square": estimator(below=1),
        "on top": estimator(above=1),
    }
    assert_advice(check.aml, estimator(), mistakes)


def test_rmse():
    estimates = np.array([0.09, 0.09, 0.17]), np.array([0.04, 0.10, 0.13])
    mistakes = {
        "square root": (0.0017, 0.0015),
        "own mean": tuple(values.std() for values in estimates),
        "the bias": (0.05 / 3, 0.01),
        "absolute error": (0.03, 0.03),
    }
    assert_advice(check.rmse, (0.0017**0.5, 0.0015**0.5), mistakes, *estimates)


def test_exponential_aml():
    fluid = ck.datasets.load("fluid_progressive")
    rates = [ck.fit(fluid, ck.Exponential(), how).estimates["rate"] for how in ("mle", "aml")]
    assert np.isclose(*rates)
    assert_advice(check.exponential_aml, "b", {"bent": "a", "tangent": "c"})


OWN = ck.Sample([0.4, 1.1, 2.5, 6.0, 9.0], removals=[2, 0, 3, 0, 1])


def at_risk(r):
    return np.array([sum(r[i:] + 1) for i in range(len(r))])


def placer(g=at_risk, place=lambda s, a: lomax.isf(s, a), combine=np.cumprod):
    return lambda r, a: place(combine(g(r) / (g(r) + 1)), a)


PLACE_MISTAKES = {
    "left out the withdrawals": placer(lambda r: at_risk(r)[0] - np.arange(len(r))),
    "leaves too": placer(lambda r: at_risk(r) + np.arange(len(r))),
    "grow": placer(lambda r: np.cumsum(r + 1)),
    "cumprod": placer(combine=np.array),
    "mean of S": placer(place=lomax.ppf),
    "Subtract the 1": placer(place=lambda s, a: s ** (-1 / a)),
    "undo the power": placer(place=lambda s, a: s**-a - 1),
    "for the places": placer(place=lambda s, a: lomax.isf(s, 2)),
}


def test_places():
    mistakes = {
        "the fractions": placer(place=lambda s, a: 1 - s),
        "after each failure": placer(lambda r: at_risk(r)[0] - np.cumsum(r + 1)),
        **PLACE_MISTAKES,
    }
    assert_advice(check.places, placer(), mistakes, OWN)


def test_straight_score():
    line = ck.explain.aml_line(OWN, ck.Lomax(shape=2))
    a, b, nu, c = line.intercept, -line.slope, placer()(OWN.removals, 2), 2 * OWN.removals + 3
    mistakes = {
        "itself is positive": (a, -b),
        "starts from the m": (a - 5, b),
        "subtracted from m": (5 - a, b),
        "holds the times": (a, np.sum(c / (1 + nu) ** 2)),
        "height at y = 0": (5 - np.sum(c * nu / (1 + nu)), b),
    }
    assert_advice(check.straight_score, (a, b), mistakes, OWN)


def test_whole_aml():
    def whole(places=None, **changes):
        return lambda x, r, a: estimator(**changes)(x, r, (places or placer())(r, a), a)

    mistakes = {
        "B / A": lambda x, r, a: 1 / whole()(x, r, a),
        "withdrawn units": whole(weights=lambda r, a: a + 1),
        "in the weights. It is not always 2": whole(weights=lambda r, a: 2 * r + 3),
        "the square": whole(below=1),
        "on top": whole(above=1),
        "Is there a 2": lambda x, r, a: whole()(x, r, 2),
        **{words: whole(places) for words, places in PLACE_MISTAKES.items()},
    }
    assert_advice(check.whole_aml, whole(), mistakes, OWN)


def test_late_failure():
    def estimate(k):
        delayed = ck.Sample(OWN.times * [1, 1, 1, 1, k], OWN.removals)
        return ck.fit(delayed, ck.Lomax(shape=2), "aml").estimates["rate"]

    k = brentq(lambda k: estimate(k) - estimate(1) / 2, 1, 100)
    mistakes = {
        "every time": 2,
        "must double": k - 1,
        "still there": 2 * (k - 1),
        "new time": 9 * k,
        "unequal weights": 1 + 19 / 9,
    }
    assert_advice(check.late_failure, k, mistakes, OWN)
