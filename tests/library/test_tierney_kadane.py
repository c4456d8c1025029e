"""Tierney and Kadane's approximation against its closed forms and the exact posterior."""

import numpy as np
import pytest

import censkit as ck
from censkit.cli import main
from censkit.losses import AbsoluteError, Entropy, Linex
from censkit.priors import Beta, Gamma, Normal, Reciprocal

FLUID, PARTS = ck.datasets.load("fluid_progressive"), ck.datasets.load("components")


def approximate(sample, model, prior=None):
    return ck.posterior(sample, model, prior, "tierney-kadane")


def test_a_gamma_posterior_gives_stirlings_formula():
    post = approximate(FLUID, ck.Exponential(), {"rate": Gamma(2, 5)})
    a, b = 1 + FLUID.m, 5 + FLUID.times @ (FLUID.removals + 1)

    def laplace(a, b):  # of the integral of x^a exp(-b x)
        return (a / b) ** a * np.exp(-a) * np.sqrt(a) / b

    mean, square, inverse = (laplace(a + k, b) / laplace(a, b) for k in (1, 2, -1))
    assert post.estimate("rate") == pytest.approx(mean, rel=1e-8)
    assert post.sd("rate") == pytest.approx(np.sqrt(square - mean**2), rel=1e-7)
    assert post.estimate("rate", Entropy(1)) == pytest.approx(1 / inverse, rel=1e-8)
    assert post.estimate("rate", Linex(3)) == pytest.approx((a + 1) * np.log1p(3 / b) / 3, rel=1e-8)
    linex = np.exp(3 * 0.2) * (1 + 3 / b) ** -(a + 1) - 3 * (0.2 - mean) - 1
    assert post.risk("rate", 0.2, Linex(3)) == pytest.approx(linex, rel=1e-6)
    entropy = 0.2 * inverse - np.log(0.2) + np.log(a / b) + 1 / (2 * a) - 1
    assert post.risk("rate", 0.2, Entropy(1)) == pytest.approx(entropy, rel=1e-5)


def test_a_beta_posterior():
    a, b = 1 + FLUID.removals[:-1].sum(), 2 + FLUID.removals @ np.arange(FLUID.m)

    def laplace(a, b):  # of the integral of p^a (1 - p)^b
        return np.exp((a + 0.5) * np.log(a) + (b + 0.5) * np.log(b) - (a + b + 1.5) * np.log(a + b))

    post = approximate(FLUID, ck.BinomialRemovals(), {"p": Beta(2, 3)})
    assert post.estimate("p") == pytest.approx(laplace(a + 1, b) / laplace(a, b), rel=1e-7)


def test_it_is_exact_for_a_normal_posterior_of_either_sign():
    sample = ck.Sample(PARTS.times / 100, PARTS.removals)
    post = approximate(sample, ck.Lognormal(sigma=1), {"mu": Normal(0, 1)})
    assert post.estimate("mu") == pytest.approx(np.log(sample.times).sum() / 16, rel=1e-7)
    assert post.sd("mu") == pytest.approx(1 / 4, rel=1e-6)


def test_its_error_falls_as_the_square_of_the_sample_size():
    errors = []
    for copies in 2, 20:
        sample = ck.Sample(np.repeat(PARTS.times, copies), [0] * 15 * copies)
        both = approximate(sample, ck.Weibull()), ck.posterior(sample, ck.Weibull())
        errors.append(abs(both[0].estimate("shape") / both[1].estimate("shape") - 1))
    assert errors[0] < 0.005 and errors[1] < errors[0] / 50


def test_where_it_does_not_hold():
    with pytest.raises(ck.NoEstimateError, match="smooth peak"):
        approximate(PARTS, ck.Pareto())
    post = approximate(FLUID, ck.Weibull(), {"shape": Reciprocal(), "scale": Reciprocal()})
    with pytest.raises(ck.NoEstimateError, match="infinite"):
        post.estimate("scale")
    with pytest.raises(ck.NoEstimateError, match="Kadane.*median"):
        post.estimate("shape", AbsoluteError())
    assert "far from a normal" in repr(approximate(FLUID, ck.Weibull()))
    assert "far from a normal" not in repr(approximate(PARTS, ck.Exponential()))


def test_the_command(capsys):
    main(["compare", "components", "--model", "exponential", "--methods", "tierney-kadane"])
    assert f"{approximate(PARTS, ck.Exponential()).estimate('rate'):.5g}" in capsys.readouterr().out
