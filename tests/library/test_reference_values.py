"""Answers computed by brute force with SciPy's own distributions, apart from censkit.

They are good to a relative 1e-5; standard errors and intervals to 1e-4; outlier posteriors to 1e-3.
"""

import numpy as np
import pytest
from pytest import approx

import censkit as ck
from censkit.datasets import load
from censkit.losses import Entropy, Linex
from censkit.priors import Beta, Gamma, LogUniform, PowerGamma

STEP_STRESS = ck.Sample(
    np.array(
        [
            "0.027",
            "0.227",
            "0.571",
            "0.59",
            "0.638",
            "0.707",
            "1.009",
            "1.368",
            "2.199",
            "2.454",
            "3.623",
            "3.672",
            "4.415",
            "4.471",
            "5.43",
            "5.651",
            "7.969",
            "8.027",
            "8.059",
            "9.079",
            "9.944",
            "10.941",
            "11.58",
            "12.157",
            "13.093",
            "14.556",
            "17.766",
            "22.013",
            "35.847",
            "390.713",
        ],
        dtype=float,
    ),
    [8, 3, 4, 1, 3, 0, 0, 0, 1] + [0] * 21,
)
OUTLIERS = ck.Sample(
    [13.05, 13.93, 14.01, 14.59, 14.62, 15.51, 15.53, 17.93, 18.96, 22.26, 25.14, 30.15],
    [0, 2, 0, 1, 1, 1, 0, 0, 0, 0, 0, 3],
)
FLUID = load("fluid_progressive")
DEVICES = ck.StepStress(ck.Lomax(shape=2.5), change_time=911)

# (sample, model, estimates, standard errors, log-likelihood)
MAXIMA = [
    (FLUID, ck.Lomax(shape=2), [0.06355494], [0.02594261], -25.74643),
    (FLUID, ck.Weibull(), [0.9743234, 9.225424], [0.2931022, 3.735346], -25.65032),
    (FLUID, ck.ExponentiatedPareto(), [1.844012, 0.568231], [0.8133777, 0.2575888], -26.07668),
    (load("fluid_complete"), ck.Weibull(), [0.7708212, 12.22222], [0.1360333, 3.847072], -68.38603),
    (load("fluid_complete"), ck.Lomax(), [2.032197, 0.05970909], [1.624092, 0.06820284], -68.42341),
    (load("devices_p02"), DEVICES, [0.000365157, 17.64843], [7.376152e-05, 5.536098], -356.04),
    (load("devices_p05"), DEVICES, [0.0004042506, 16.36774], [8.274273e-05, 5.118743], -353.4313),
    (load("devices"), DEVICES, [0.0001694456, 5.22095], [3.302985e-05, 1.521951], -411.412),
    (
        STEP_STRESS,
        ck.StepStress(ck.ExponentiatedPareto(), change_time=7),
        [1.585815, 0.5708537, 3.732492],
        [0.3782236, 0.1370003, 2.20001],
        -102.0265,
    ),
]


@pytest.mark.parametrize("method", ["mle", "em"])
@pytest.mark.parametrize(("sample", "model", "estimates", "errors", "loglik"), MAXIMA)
def test_maxima(sample, model, estimates, errors, loglik, method):
    fit = ck.fit(sample, model, method)
    assert list(fit.estimates.values()) == approx(estimates, rel=1e-5)
    assert list(fit.standard_errors.values()) == approx(errors, rel=1e-4)
    assert fit.loglik == approx(loglik, rel=1e-5)
    assert ck.loglik(sample, fit.model) == approx(loglik, rel=1e-5)


def test_lomax_aml_and_profile_interval():
    assert ck.fit(FLUID, ck.Lomax(shape=2), "aml").estimates["rate"] == approx(0.06326785, rel=1e-5)
    interval = ck.fit(FLUID, ck.Lomax(shape=2)).interval("rate", method="profile")
    assert interval == approx((0.02669727, 0.1350404), rel=1e-4)


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("exact", [0.0757998, 0.07534819, 0.06466529]),
        ("lindley", [0.0753228, 0.07505213, 0.06475549]),
    ],
)
def test_lomax_bayes_estimates(method, expected):
    post = ck.posterior(FLUID, ck.Lomax(shape=2), {"rate": Gamma(shape=1, rate=2)}, method)
    found = [post.estimate("rate", loss) for loss in (None, Linex(1), Entropy(1))]
    assert found == approx(expected, rel=1e-5)


def test_lomax_posterior_spread():
    post = ck.posterior(FLUID, ck.Lomax(shape=2), {"rate": Gamma(shape=1, rate=2)})
    assert post.risk("rate", post.estimate("rate")) == approx(0.0009126369, rel=1e-5)
    assert post.interval("rate") == approx((0.03093371, 0.1476795), rel=1e-4)


@pytest.mark.parametrize("method", ["mle", "aml", "em"])
def test_two_parameter_lomax_has_no_maximum_on_the_fluid_sample(method):
    with pytest.raises(ck.NoEstimateError, match="exponential limit"):
        ck.fit(FLUID, ck.Lomax(), method)


def test_removal_probability():
    assert ck.fit(FLUID, ck.BinomialRemovals()).estimates["p"] == approx(0.1016949, rel=1e-5)
    assert ck.loglik(FLUID, ck.BinomialRemovals(0.3)) == approx(6 * np.log(0.3) + 53 * np.log(0.7))
    post = ck.posterior(FLUID, ck.BinomialRemovals(), {"p": Beta(2, 2)})
    assert post.estimate("p") == approx(0.1269841, rel=1e-5)


@pytest.mark.parametrize("method", ["mle", "em"])
def test_power_function_local_maximum(method):
    fit = ck.fit(load("components"), ck.PowerFunction(), method)
    assert dict(fit.estimates) == approx({"shape": 1.212521, "endpoint": 67.46952}, rel=1e-5)
    assert fit.loglik == approx(-62.91369, rel=1e-5)
    assert any("Wald intervals do not hold" in note for note in fit.notes)


def test_power_function_spacings():
    fit = ck.fit(load("components"), ck.PowerFunction(), "mps")
    assert dict(fit.estimates) == approx({"shape": 2.60282, "endpoint": 103.4244}, rel=1e-5)


@pytest.mark.parametrize("method", ["mle", "em"])
def test_power_function_without_an_interior_maximum(method):
    fit = ck.fit(load("components_m12"), ck.PowerFunction(), method)
    assert dict(fit.estimates) == approx({"shape": 1.575671, "endpoint": 66.2}, rel=1e-5)
    assert "no interior maximum" in fit.notes[0]


INSULATION_PRIOR = {("shape", "scale"): PowerGamma(nu=7, lam=1, mu=8, epsilon=5)}


def test_pareto():
    sample = load("insulation")
    assert dict(ck.fit(sample, ck.Pareto()).estimates) == approx(
        {"shape": 0.18741, "scale": 1.08}, rel=1e-5
    )
    post = ck.posterior(sample, ck.Pareto(), INSULATION_PRIOR)
    assert post.estimate("shape") == approx(0.2681589, rel=1e-5)
    assert post.estimate("shape", Linex(4)) == approx(0.2618267, rel=1e-5)


@pytest.mark.parametrize(
    ("sample", "outliers", "prior", "means"),
    [
        (load("insulation"), 1, INSULATION_PRIOR, [0.2699899, 0.9398705, 1.865732]),
        (load("insulation"), 2, INSULATION_PRIOR, [0.2720314, 0.9401813, 1.911967]),
        (
            OUTLIERS,
            3,
            {("shape", "scale"): PowerGamma(7, 0.2, 100, 50)},
            [2.025501, 12.66248, 1.837748],
        ),
    ],
)
def test_outlier_posterior_means(sample, outliers, prior, means):
    model = ck.ParetoOutliers(outliers=outliers)
    post = ck.posterior(sample, model, {**prior, "shift": LogUniform(1, 3)})
    assert [post.estimate(name) for name in post.names] == approx(means, rel=1e-3)


def test_outlier_likelihood():
    model = ck.ParetoOutliers(shape=1.8, scale=12.8, shift=1.8, outliers=3)
    assert ck.loglik(OUTLIERS, model) == approx(-39.65978, rel=1e-5)


@pytest.mark.parametrize(
    ("n", "m", "p", "information", "change_time", "gav"),
    [
        (20, 10, 0.2, [648.9327, 4.563887, 0.2647055], 1.728024, 0.004533033),
        (50, 30, 0.5, [1581.835, 18.75222, 1.087629], 2.818551, 0.0006785584),
        (100, 50, 0.2, [2724.881, 29.7615, 1.726167], 2.551332, 0.0002374935),
        (100, 90, 0.75, [4616.326, 58.18738, 3.374868], 3.012547, 7.732904e-05),
    ],
)
def test_plans(n, m, p, information, change_time, gav):
    model = ck.StepStress(ck.Lomax(shape=2.1, rate=0.1), change_time=4.5, acceleration=2.5)
    design = {"n": n, "m": m, "removals": ck.BinomialRemovals(p), "free": ["rate", "acceleration"]}
    assert ck.expected_information(model, **design)[np.triu_indices(2)] == approx(
        information, rel=1e-5
    )
    plan = ck.optimal_change_time(model, **design)
    assert (plan.change_time, plan.gav) == approx((change_time, gav), rel=1e-5)
    assert plan.gavs.min() >= plan.gav
