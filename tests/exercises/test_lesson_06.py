import numpy as np
from scipy.optimize import minimize_scalar
from scipy.stats import gamma, lomax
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
        "1 / d": lambda b, w, nu: np.sum(w / b**nu) ** (1 / nu),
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


def test_conjugate_shape():
    prior = {"shape": ck.priors.Gamma(4, 2)}
    shapes = np.linspace(0.001, 15, 15_000)
    weights = prior["shape"].pdf(shapes) * np.exp(
        ck.loglik(FLUID, ck.Lomax(rate=0.05), shape=shapes)
    )
    mean = np.average(shapes, weights=weights)
    b = mean / np.average((shapes - mean) ** 2, weights=weights)
    assert np.isclose(mean * b, 12)
    x, r = FLUID.times, FLUID.removals
    mistakes = {
        "minus 1": (11, b),
        "Only a failure": (23, b),
        "exponential model's": (12, 2 + np.sum((r + 1) * x)),
        "withdrawn units": (12, 2 + np.log(1 + x / 20).sum()),
        "use `r + 1`": (12, b - np.log(1 + x / 20).sum()),
        "likelihood alone": (8, b - 2),
    }
    assert_advice(check.conjugate_shape, (12, b), mistakes, FLUID)


def on_a_grid(grid=(1e-7, 100, 600), widths=np.gradient, prior=None, shift=np.max, even=False):
    rates = (np.linspace if even else np.geomspace)(*grid)
    log_prior = (prior or gamma(3, scale=1 / 15).logpdf)(rates)

    def posterior_mean(x, r, shape):
        life = lomax(shape, scale=1 / rates[:, None])
        logs = log_prior + np.sum(life.logpdf(x) + r * life.logsf(x), axis=1)
        areas = np.exp(logs - shift(logs)) * widths(rates)
        return areas @ rates / areas.sum()

    return posterior_mean


def test_posterior_mean():
    mistakes = {
        "not equally wide": on_a_grid(widths=np.ones_like),
        "too many": on_a_grid(widths=np.square),
        "left out the prior": on_a_grid(prior=np.zeros_like),
        "as a scale": on_a_grid(prior=gamma(3, scale=15).logpdf),
        "rounded to 0": on_a_grid(shift=lambda logs: 0),
        "overflowed": on_a_grid(shift=np.min),
        "points around it": on_a_grid((0.0005, 3, 1000), even=True),
        "reach well beyond": on_a_grid((1e-7, 1.2, 600)),
        "fine enough": on_a_grid((1e-7, 100, 80)),
        "withdrawn units": lambda x, r, a: on_a_grid()(x, 0 * r, a),
        "not always 2": lambda x, r, a: on_a_grid()(x, r, 2),
    }
    assert_advice(check.posterior_mean, on_a_grid(), mistakes, FLUID)
