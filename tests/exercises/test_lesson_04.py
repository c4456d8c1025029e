import numpy as np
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
