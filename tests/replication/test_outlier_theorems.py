"""Theorems 4.1 to 4.4 of the outlier paper, against its joint density and its closed forms."""

from itertools import combinations

import mpmath
import numpy as np
import pytest
from scipy import integrate, special, stats

import censkit as ck
from censkit.replication.as_printed import OutlierPosterior, pareto_linex
from censkit.replication.papers.pareto_outliers import Theorems
from censkit.samples.batch import Batch

X = np.array([13.1, 13.9, 15.5, 18.9, 25.1, 30.2])
T, U = np.array([0, 2, 0, 1, 0, 3]), np.array([0, 0, 1, 0, 0, 0])
SAMPLE = ck.Sample(X, T + U, removed_outliers=U)
PRIOR, S, D, OMEGA = ck.priors.PowerGamma(7, 0.2, 100, 50), 2, 3, 13.1
R, NU = 6, 7
POSTERIOR = OutlierPosterior(SAMPLE, S, PRIOR, D)
CHOICES = [list(a) for a in combinations(range(R), S)]


def integral(function=lambda *point: 1, shape=(0, 30), shift=(1, D), scale=(0, OMEGA)):
    """Of a function times likelihood (2.10) times prior (2.9), on a three-way Gauss grid."""
    u, w = np.polynomial.legendre.leggauss(56)
    u, w = (u + 1) / 2, w / 2
    ranges = (shape, shift, scale)
    alpha, beta, theta = np.ix_(*(low + (high - low) * u for low, high in ranges))
    weight = np.einsum("i,j,k->ijk", *((high - low) * w for low, high in ranges))
    ordinary = [alpha / x * (theta / x) ** (alpha * (t + 1)) for x, t in zip(X, T, strict=True)]
    ratios = [
        beta**alpha * (beta * theta / x) ** (alpha * u) / (theta / x) ** (alpha * t)
        for x, t, u in zip(X, T, U, strict=True)
    ]
    density = np.prod(ordinary, axis=0) * sum(ratios[i] * ratios[j] for i, j in CHOICES)
    density = density * theta ** (0.2 * alpha - 1) * alpha**NU * 100.0**-alpha / beta
    return np.nansum(weight * density * function(alpha, beta, theta))


@pytest.fixture(scope="module")
def mass():
    with np.errstate(all="ignore"):
        whole = integral()
    return np.errstate(all="ignore")(lambda *f, **limits: integral(*f, **limits) / whole)


@pytest.mark.parametrize(("index", "name"), [(0, "shape"), (1, "shift"), (2, "scale")])
def test_estimates_and_mended_limits_are_those_of_the_papers_posterior(mass, index, name):
    assert POSTERIOR.estimate(name) == pytest.approx(mass(lambda *v: v[index]), rel=1e-4)
    for c in (0.5, -0.3):
        moment = mass(lambda *v, c=c: np.exp(-c * v[index]))
        assert POSTERIOR.estimate(name, c) == pytest.approx(-np.log(moment) / c, rel=1e-4)
    assert mass(**{name: POSTERIOR.interval(name, 0.9, mended=True)}) == pytest.approx(
        0.9, abs=1e-4
    )
    low = POSTERIOR.interval(name, mended=True)[0]
    assert mass(**{name: (name == "shift", low)}) == pytest.approx(0.025, abs=1e-4)


def b_terms():
    """(3.6) to (3.9), (4.5) and (4.6): arrays of B1 to B6 over the choices, and B0."""
    b3 = np.array([R + 0.2 + T.sum() + (U - T)[a].sum() for a in CHOICES])
    b6 = np.array([S + U[a].sum() for a in CHOICES])
    b2 = np.log([100 * np.prod(X ** (T + 1)) * np.prod((X ** (U - T))[a]) for a in CHOICES])
    b1 = b2 - b6 * np.log(D)
    b4, b5 = b2 - b3 * np.log(OMEGA), b1 - b3 * np.log(OMEGA)
    b0 = np.sum((b5 ** (1 - R - NU) - b4 ** (1 - R - NU)) / (b3 * b6 * (R + NU - 1)))
    return b0, b1, b2, b3, b4, b5, b6


def test_the_quadrature_equals_the_incomplete_gamma_forms():
    b0, b1, b2, b3, b4, _, b6 = b_terms()

    def scaled_gamma(shift, start):
        pairs = zip(shift, start, strict=True)
        return np.array([float(mpmath.exp(a) * mpmath.gammainc(1 - R - NU, b)) for a, b in pairs])

    top = scaled_gamma(b4 / b6, b4 / b6 - np.log(D)) - scaled_gamma(b4 / b6, b4 / b6)
    assert POSTERIOR.estimate("shift") == pytest.approx(
        np.sum(b6 ** -(R + NU + 0.0) / b3 * top) / b0
    )
    first, second = (scaled_gamma(b / b3, b / b3 - np.log(OMEGA)) for b in (b1, b2))
    expected = np.sum(b3 ** -(R + NU) / b6 * (first - second)) / b0
    assert POSTERIOR.estimate("scale") == pytest.approx(expected)


def test_linex_for_the_scale_reaches_the_far_tail():
    b0, b1, b2, b3, _, _, b6 = b_terms()

    def term(y):  # (3.4), in the log of the scale
        density = np.sum(((b1 - b3 * y) ** -(R + NU) - (b2 - b3 * y) ** -(R + NU)) / b6) / b0
        return density * np.exp(-4 * np.exp(y))

    moment = integrate.quad(term, -200, np.log(OMEGA), points=[-9, -3, 0, 1, 2], epsabs=0)[0]
    assert POSTERIOR.estimate("scale", 4) == pytest.approx(-np.log(moment) / 4)


def test_the_limits_as_printed_solve_the_printed_equations():
    b0, b1, b2, b3, b4, b5, b6 = b_terms()
    a, order = R + NU - 1, np.arange(R + NU - 1)[:, None]

    def total(terms):
        return np.sum(terms / (b3 * b6)) / (b0 * a)

    def poisson(x, b):
        return np.sum((x * b) ** order * np.exp(-x * b) / special.factorial(order), 0) / b ** (
            a - 1
        )

    low, high = POSTERIOR.interval("shape")
    top = POSTERIOR.interval("scale")[1]
    equations = [
        total(b5 ** (1 - a) - b4 ** (1 - a) + poisson(low, b4) - poisson(low, b5)),
        total(poisson(high, b5) - poisson(high, b4)),
        total(sum((b - b3 * np.log(OMEGA)) ** -a - (b - b3 * np.log(top)) ** -a for b in (b1, b2))),
    ]
    assert equations == pytest.approx([0.025] * 3, rel=1e-5)


@pytest.mark.parametrize("prior", [ck.priors.PowerGamma(7, 1, 8, 5), PRIOR.noninformative()])
def test_theorem_4_3_is_the_linex_estimate_of_a_plain_pareto(prior):
    sample = ck.datasets.load("insulation")
    exact = ck.posterior(sample, ck.Pareto(), prior={("shape", "scale"): prior})
    expected = {name: exact.estimate(name, ck.losses.Linex(4)) for name in ("shape", "scale")}
    assert pareto_linex(sample, prior, 4) == pytest.approx(expected, rel=1e-5)


def test_the_withdrawn_outliers_are_binomial_as_in_the_paper():
    rule, rng = ck.BinomialRemovals(0.3), np.random.default_rng(0)
    removals = np.array([rule.draw(20, 6, rng) for _ in range(3000)])
    labels = Theorems(4, 1, PRIOR, ()).labels(Batch(np.tile(X, (3000, 1)), removals))
    assert (labels.sum(axis=1) == 3).all() and (labels <= removals).all()
    for step, chance in enumerate([0.3, 0.7 * 0.3]):
        expected = 3000 * stats.binom(3, chance).pmf(range(4))
        assert stats.chisquare(np.bincount(labels[:, step]), expected).pvalue > 0.001


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: OutlierPosterior(SAMPLE, S, PRIOR, 1e4), "improper"),
        (lambda: OutlierPosterior(SAMPLE, 7, PRIOR), "from 1 to 6"),
        (lambda: OutlierPosterior(SAMPLE, S, PRIOR, 1), "more than 1"),
        (lambda: OutlierPosterior(SAMPLE, S, ck.priors.Gamma(1, 1)), "PowerGamma"),
        (lambda: OutlierPosterior(ck.Sample(range(1, 60)), 9, PRIOR), "terms"),
        (lambda: POSTERIOR.estimate("shape", -50), "no finite value"),
        (lambda: POSTERIOR.estimate("shape", 0), "cannot be 0"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ck.CenskitError, match=words):
        call()
