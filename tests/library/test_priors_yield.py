"""A default prior yields to the data, and any prior that does not is pointed out."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

import censkit as ck
from censkit.priors import Beta, Gamma, Reciprocal, SplitLogNormal, Uniform

FLUID = ck.datasets.load("fluid_progressive")


@pytest.mark.parametrize(
    "truth", [ck.Gompertz(5e-4, 0.09), ck.Gompertz(1e-6, 0.09), ck.Weibull(60, 3)], ids=repr
)
def test_the_default_covers_a_truth_far_from_its_centre(truth):
    study = ck.study(truth, n=30, m=15, methods=["bayes"], replications=150, rng=0)
    for coverage in study.table["coverage"]:
        assert stats.binomtest(round(150 * coverage), 150, 0.95).pvalue > 1e-3


def test_a_large_shift_is_found():
    sample = ck.simulate(ck.ParetoOutliers(2, 5, 30, outliers=3), 20, rng=0)
    low, high = ck.posterior(sample, ck.ParetoOutliers(outliers=3)).interval("shift", 0.99)
    assert low < 30 < high


def test_a_real_parameter_far_from_zero():
    class Wearing(ck.Model):
        onset = ck.Parameter("real")

        def cumulative_hazard(self, x):
            return np.exp((x - self.onset) / 50) - np.exp(-self.onset / 50)

    sample, grid = ck.simulate(Wearing(1000), 30, 20, rng=0), np.linspace(850, 1150, 3001)
    weights = np.exp(ck.loglik(sample, Wearing(), onset=grid))
    post = ck.posterior(sample, Wearing())
    assert post.estimate("onset") == approx(np.average(grid, weights=weights), abs=0.5)
    assert integrate.trapezoid(post.pdf("onset", grid), grid) == approx(1)
    assert post.cdf("onset", post.interval("onset")) == approx([0.025, 0.975])
    assert len(post.notes) == 1


def test_the_split_prior_is_a_density():
    prior = SplitLogNormal(1, below=3, above=1)
    areas = [
        integrate.quad(lambda u: prior.pdf(np.exp(u)) * np.exp(u), 1, end)[0] for end in (-40, 15)
    ]
    assert areas == approx([-0.75, 0.25])


@pytest.mark.parametrize(
    ("model", "prior", "words"),
    [
        (ck.Lomax(shape=2), {"rate": Gamma(100, 100)}, "conflicts with the data"),
        (ck.Lomax(shape=2), {"rate": Gamma(3, 3e4)}, "conflicts with the data"),
        (ck.Weibull(), {"shape": Uniform(3, 9)}, "conflicts with the data"),
        (ck.BinomialRemovals(), {"p": Beta(50, 10)}, "conflicts with the data"),
        (ck.Lomax(shape=2), {"rate": Uniform(0, 0.05)}, "cut off at its limit of 0.05"),
        (ck.Lomax(shape=2), {"rate": Gamma(400, 400 / 0.064)}, "widen the posterior of rate"),
        (ck.Lomax(shape=2), None, None),
        (ck.Weibull(), None, None),
        (ck.Lognormal(), None, None),
        (ck.BinomialRemovals(), None, None),
        *((ck.Lomax(shape=2), {"rate": vague}, None) for vague in (Gamma(1e-3, 1e-3), Gamma(1, 2))),
        *((ck.Lomax(shape=2), {"rate": vague}, None) for vague in (Uniform(0, 100), Reciprocal())),
    ],
)
def test_a_prior_that_takes_over_is_noted_and_no_other(model, prior, words):
    notes = ck.posterior(FLUID, model, prior).notes[1:]
    assert any(words in note for note in notes) if words else notes == ()


def test_the_endpoint_depends_on_the_prior_as_its_note_says():
    sample = ck.datasets.load("components")
    post = ck.posterior(sample, ck.PowerFunction())
    assert "endpoint depends heavily" in post.notes[1] and "shape by over a third" in post.notes[1]
    halved = {n: ck.priors.LogNormal(p.mu, p.sigma * 2**0.5) for n, p in post.prior.items()}
    for name, prior in (("shape", {"shape": halved["shape"]}), ("endpoint", halved)):
        again = ck.posterior(sample, ck.PowerFunction(), prior)
        assert again.estimate(name) > 4 / 3 * post.estimate(name)


def test_lindley_is_distrusted_from_one_standard_error_on():
    fit, seen = ck.fit(FLUID, ck.Lomax(shape=2)), set()
    for strength in (1, 3, 3.5, 4, 5, 8):
        post = ck.posterior(
            FLUID,
            fit.model.replace(rate=None),
            {"rate": Gamma(strength, strength / 0.2)},
            "lindley",
        )
        large = abs(post.estimate("rate") - fit.estimates["rate"]) > fit.standard_errors["rate"]
        assert any("do not trust" in note for note in post.notes) == large
        seen.add(large)
    assert seen == {True, False}
