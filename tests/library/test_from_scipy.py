"""Families of scipy.stats as models, against SciPy's own fits and the built-in models."""

import pickle

import numpy as np
import pytest
from scipy import stats

import censkit as ck

SAMPLE = ck.simulate(ck.Weibull(1.5, 10), n=40, m=28, removals=ck.BinomialRemovals(0.1), rng=1)


@pytest.mark.parametrize(
    ("name", "known"),
    [("gamma", {}), ("invgauss", {}), ("halfnorm", {}), ("genpareto", {}), ("erlang", {"a": 2})],
)
def test_the_fit_is_scipys(name, known):
    family, (times, failed) = getattr(stats, name), SAMPLE.to_units()
    fit = ck.fit(SAMPLE, ck.from_scipy(family, **known))
    data, held = stats.CensoredData.right_censored(times, ~failed), {"f0": 2} if known else {}
    *shapes, _, scale = family.fit(data, floc=0, **held)
    assert list(fit.estimates.values()) == pytest.approx([*shapes[len(known) :], scale], rel=1e-3)
    law = family(*shapes, scale=scale)
    theirs = law.logpdf(times[failed]).sum() + law.logsf(times[~failed]).sum()
    assert -1e-9 < fit.loglik - theirs < 1e-5
    assert fit.model.mean() == pytest.approx(law.mean(), rel=1e-3)


def test_every_method_matches_the_built_in_model():
    methods = ["mle", "em", "mps", "bayes", "lindley", "tierney-kadane"]
    ours, theirs = (
        ck.compare(SAMPLE, model, methods, interval="profile")
        for model in (ck.Weibull(), ck.from_scipy(stats.weibull_min))
    )
    assert theirs["parameter"].tolist()[:2] == ["c", "scale"]
    columns = ["estimate", "standard_error", "low", "high"]
    np.testing.assert_allclose(theirs[columns], ours[columns], rtol=1e-4)


def test_a_scale_that_is_an_end_of_the_support():
    pareto = ck.fit(SAMPLE, ck.from_scipy(stats.pareto)).estimates
    assert list(pareto.values()) == pytest.approx([*ck.fit(SAMPLE, ck.Pareto()).estimates.values()])
    parts = ck.datasets.load("components")
    fit, last = ck.fit(parts, ck.from_scipy(stats.powerlaw)), parts.times[-1]
    assert fit.estimates["scale"] == last and "unbounded" not in " ".join(fit.notes)
    assert fit.estimates["a"] == pytest.approx(1 / np.log(last / parts.times).mean(), rel=1e-6)
    assert ck.fit(parts, ck.from_scipy(stats.uniform)).loglik == pytest.approx(-15 * np.log(last))


def test_it_simulates_and_pickles():
    truth = ck.from_scipy(stats.gamma, a=2.5, scale=3)
    times = ck.simulate(truth, n=2000, rng=1).times
    assert stats.kstest(times, stats.gamma(2.5, scale=3).cdf).pvalue > 0.001
    assert (
        pickle.loads(pickle.dumps(truth)) == truth != ck.from_scipy(stats.invgamma, a=2.5, scale=3)
    )
    assert repr(truth.replace(scale=None)) == "from_scipy(scipy.stats.gamma, a=2.5)"
    fit = ck.fit(SAMPLE, ck.from_scipy(stats.gamma))
    assert pickle.loads(pickle.dumps(fit)).estimates == fit.estimates


def test_the_ranges_of_shapes():
    assert ck.from_scipy(stats.triang).parameters["c"].domain == (0, 1)
    assert ck.from_scipy(stats.gengamma).parameters["c"].domain == (-np.inf, np.inf)
    assert ck.from_scipy(stats.genpareto, c=-0.25, scale=2).support() == (0, 8)
    with pytest.raises(ck.CenskitError, match="mcmc"):
        ck.posterior(SAMPLE, ck.from_scipy(stats.genpareto))


@pytest.mark.parametrize(
    ("family", "known", "why"),
    [
        (stats.norm, {}, "can be negative"),
        (stats.genextreme, {}, "can be negative"),
        (stats.poisson, {}, "continuous family"),
        (stats.gamma(2), {}, "without brackets"),
        (stats.erlang, {}, "whole numbers"),
        (stats.erlang, {"a": 2.5}, "No valid shapes"),
        (stats.truncexpon, {}, "cut off"),
        (stats.gamma, {"a": -1}, "No valid shapes"),
        (stats.gamma, {"shape": 2}, "Choose from: 'a', 'scale'"),
        (stats.gamma, {"loc": 1}, "always 0"),
    ],
)
def test_what_cannot_be_fitted(family, known, why):
    with pytest.raises(ck.CenskitError, match=why):
        ck.from_scipy(family, **known)
