import numpy as np
from scipy.optimize import minimize_scalar
from scipy.stats import gamma
from support.advice import assert_advice

import censkit as ck
from censkit.classroom import lesson_06 as check

FLUID = ck.datasets.load("fluid_progressive")


def test_grid_mean():
    rates = np.linspace(0.0005, 1.5, 3000)
    prior, loglik = gamma.pdf(rates, 3, scale=1 / 15), ck.loglik(FLUID, ck.Lomax(2), rate=rates)
    product = prior * np.exp(loglik)

    def mean(weights):
        return rates @ weights / weights.sum()

    mistakes = {
        "left out the prior": mean(np.exp(loglik)),
        "prior's mean": mean(prior),
        "Undo the log": mean(prior * loglik),
        "Scale the weights": np.sum(rates * product),
        "np.mean": np.mean(rates * product / product.sum()),
        "peak": rates[product.argmax()],
    }
    assert_advice(check.grid_mean, mean(product), mistakes, FLUID)


def least_risk(loss):
    def estimate(rates, weights, setting):
        def risk(d):
            return weights @ loss(setting)(d, rates)

        return minimize_scalar(risk, bounds=(0.01, 0.3), options={"xatol": 1e-9}).x

    return estimate


def test_linex():
    mistakes = {
        "posterior mean": lambda b, w, c: -np.sum(w * np.log(np.exp(-c * b))) / c,
        "costly side": least_risk(lambda c: ck.losses.Linex(-c)),
        "Divide": lambda b, w, c: -np.log(np.sum(w * np.exp(-c * b))),
        "left out the weights": lambda b, w, c: -np.log(np.exp(-c * b).mean()) / c,
        "np.mean": lambda b, w, c: -np.log((w * np.exp(-c * b)).mean()) / c,
    }
    assert_advice(check.linex, least_risk(ck.losses.Linex), mistakes)


def test_entropy():
    mistakes = {
        "posterior mean": lambda b, w, nu: np.sum(w * (b**-nu) ** (-1 / nu)),
        "denominator": least_risk(lambda nu: ck.losses.Entropy(-nu)),
        "solve for d": lambda b, w, nu: np.sum(w / b**nu),
        "root": lambda b, w, nu: np.sum(w / b**nu) ** -1,
    }
    assert_advice(check.entropy, least_risk(ck.losses.Entropy), mistakes)


def test_lindley():
    rate, sigma, x = 0.06355494, 0.02594266, FLUID.times
    third = 16 / rate**3 - 2 * (2 * FLUID.removals + 3) @ (x / (1 + rate * x)) ** 3

    def lindley(slope=2 / rate - 15, share=0.5, variance=sigma**2):
        return rate + slope * variance + share * third * variance**2

    mistakes = {
        "prior's pull": lindley(slope=0),
        "left out the term": lindley(share=0),
        "factor 1/2": lindley(share=1),
        "a − 1": lindley(slope=3 / rate - 15),
        "as a scale": lindley(slope=2 / rate - 1 / 15),
        "its square": lindley(variance=sigma),
        "correction alone": lindley() - rate,
    }
    assert_advice(check.lindley, lindley(), mistakes, FLUID)
