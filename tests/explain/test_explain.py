"""`ck.explain` against SciPy, hand-derived formulas, numerical integration and simulation."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats
from support.oracles import LogLogistic

import censkit as ck
from censkit import explain

RULE = ck.BinomialRemovals(0.3)
PAIRS = [
    (ck.Lomax(2, 0.1), stats.lomax(2, scale=10)),
    (ck.Weibull(1.5, 10), stats.weibull_min(1.5, scale=10)),
    (ck.Lognormal(1, 0.7), stats.lognorm(0.7, scale=np.e)),
    (ck.Pareto(2, 3), stats.pareto(2, scale=3)),
    (ck.PowerFunction(1.5, 10), stats.beta(1, 1.5, scale=10)),
]


def draw(truth, n=20, m=9):
    return ck.simulate(truth, n, m, RULE, rng=3)


@pytest.mark.parametrize(("model", "scipy_model"), PAIRS)
def test_shares_are_scipys_log_density_and_log_survival(model, scipy_model):
    sample = draw(model)
    shares, some = explain.loglik_shares(sample, model), sample.removals > 0
    np.testing.assert_allclose(shares.failures, scipy_model.logpdf(sample.times))
    expected = sample.removals * scipy_model.logsf(sample.times)
    np.testing.assert_allclose(shares.withdrawals, expected[some])
    assert shares.total == pytest.approx(ck.loglik(sample, model))
    assert "withdrawn" in repr(shares)


def test_shares_of_units_censored_between_failures_and_of_impossible_data():
    sample = ck.Sample.from_units([1, 2, 3, 5, 5], [1, 0, 1, 0, 0])
    shares = explain.loglik_shares(sample, ck.Exponential(0.5))
    assert shares.withdrawal_times.tolist() == [2, 5]
    assert shares.withdrawals.tolist() == [-1, -5]
    for model in (ck.Pareto(2, 1.5), ck.PowerFunction(0.5, 2.5)):
        assert explain.loglik_shares(sample, model).total == -np.inf
    on_edge, model = ck.Sample([1, 4]), ck.PowerFunction(1, 4)
    np.testing.assert_allclose(explain.loglik_shares(on_edge, model).failures, np.log(0.25))


def test_lomax_score_and_line_are_the_hand_derived_ones():
    sample, shape, rates = draw(ck.Lomax(2, 0.1)), 2, np.array([0.02, 0.1, 0.7])
    x, c, g = sample.times, (sample.removals + 1) * shape + 1, sample.at_risk
    y = rates[:, None] * x
    found = explain.score(sample, ck.Lomax(shape), rate=rates)
    np.testing.assert_allclose(found, sample.m - (c * y / (1 + y)).sum(axis=1))
    nu = np.cumprod(g / (g + 1)) ** (-1 / shape) - 1
    tangents = nu / (1 + nu) + (y - nu) / (1 + nu) ** 2
    line = explain.aml_line(sample, ck.Lomax(shape))
    np.testing.assert_allclose(line(rates), sample.m - (c * tangents).sum(axis=1))


@pytest.mark.parametrize(
    ("truth", "name", "axis"),
    [
        (ck.Lomax(2, 0.1), "rate", "rate"),
        (ck.Lomax(2, 0.1), "shape", "log shape"),
        (ck.Weibull(1.5, 10), "scale", "1 / scale"),
        (ck.Weibull(1.5, 10), "shape", "log shape"),
        (ck.Lognormal(1, 0.7), "mu", "exp(−mu)"),
        (ck.Pareto(2, 3), "shape", "log shape"),
        (ck.StepStress(ck.Lomax(2, 0.1), 1.5, 2.5), "rate", "log rate"),
        (ck.StepStress(ck.Lomax(2, 0.1), 1.5, 2.5), "acceleration", "log acceleration"),
        (LogLogistic(2, 5), "scale", "1 / scale"),
    ],
)
def test_score_is_the_slope_and_the_line_crosses_zero_at_the_aml(truth, name, axis):
    sample, model = draw(truth, 60, 30), truth.replace(**{name: None})
    at = truth.known[name] * 1.3
    ends = at + np.array([-1e-5, 1e-5]) if name == "mu" else at * np.exp([-1e-5, 1e-5])
    slope = np.diff(ck.loglik(sample, model, **{name: ends}))[0] / 2e-5
    assert explain.score(sample, model, **{name: at}) == pytest.approx(slope, rel=1e-6)
    line = explain.aml_line(sample, model)
    assert line.root == pytest.approx(ck.fit(sample, model, "aml").estimates[name])
    assert line(line.root) == pytest.approx(0, abs=1e-9)
    assert line(1.5 * line.root) < 0
    assert line.axis == axis


def test_score_is_nan_where_the_data_are_impossible():
    found = explain.score(ck.Sample([1, 4]), ck.PowerFunction(shape=2), endpoint=[3, 6])
    assert np.isnan(found).tolist() == [True, False]


def test_the_score_of_a_parameter_that_the_formula_ignores_is_zero():
    class Idle(ck.Model):
        rate, idle = ck.Parameter("rate"), ck.Parameter()

        def cumulative_hazard(self, x):
            return self.rate * x

    found = explain.score(ck.Sample([1, 4]), Idle(rate=1), idle=[[1, 2, 3], [4, 5, 6]])
    assert found.tolist() == [[0, 0, 0], [0, 0, 0]]


@pytest.mark.parametrize(("model", "scipy_model"), PAIRS)
def test_imputed_lifetimes_are_the_conditional_quantiles(model, scipy_model):
    imputed, q = explain.imputed_lifetimes(draw(model), model), np.array([0, 0.5, 0.9])
    expected = scipy_model.isf((1 - q[:, None]) * scipy_model.sf(imputed.times))
    np.testing.assert_allclose(imputed.ppf(q), expected)
    assert imputed.counts.sum() == 11
    assert "median" in repr(imputed)


@pytest.mark.parametrize(
    ("make", "scipy_model", "name", "now"),
    [
        (lambda v: ck.Lomax(2, v), lambda v: stats.lomax(2, scale=1 / v), "rate", 0.3),
        (lambda v: ck.Weibull(v, 10), lambda v: stats.weibull_min(v, scale=10), "shape", 2.0),
    ],
)
def test_surrogate_is_the_integrated_expectation(make, scipy_model, name, now):
    sample, old, new = draw(make(now), 6, 3), scipy_model(now), scipy_model(0.6 * now)

    def gain(x):
        def integrand(z):
            return (new.logpdf(z) - old.logpdf(z)) * old.pdf(z) / old.sf(x)

        return integrate.quad(integrand, x, np.inf)[0]

    x, r = sample.times, sample.removals
    expected = new.logpdf(x).sum() + r @ old.logsf(x) + r @ [gain(time) for time in x]
    found = explain.em_surrogate(sample, make(now), **{name: 0.6 * now})
    assert found == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("truth", "name"),
    [
        (ck.Lomax(2, 0.1), "rate"),
        (ck.Exponential(0.1), "rate"),
        (ck.PowerFunction(1.5, 10), "shape"),
        (ck.StepStress(ck.Weibull(1.5, 10), 3, 2.5), "acceleration"),
        (LogLogistic(2, 5), "scale"),
    ],
)
def test_surrogate_touches_from_below_and_peaks_at_the_next_step(truth, name):
    sample, model, now = draw(truth), truth.replace(**{name: None}), 2 * truth.known[name]
    current, grid = truth.replace(**{name: now}), now * np.geomspace(0.1, 10, 41)
    gaps = ck.loglik(sample, model, **{name: grid})
    gaps -= explain.em_surrogate(sample, current, **{name: grid})
    assert gaps[20] == pytest.approx(0, abs=1e-9)
    assert (np.delete(gaps, 20) > 0).all()
    peak = optimize.minimize_scalar(
        lambda v: -explain.em_surrogate(sample, current, **{name: v}), bounds=(now / 10, now * 10)
    )
    following = ck.em_steps(sample, model, {name: now}, steps=1)[1].estimates[name]
    assert peak.x == pytest.approx(following, rel=1e-3)


def test_wald_parabola_meets_the_cut_at_walds_limits():
    sample = draw(ck.Weibull(1.5, 10))
    fit = ck.fit(sample, ck.Weibull())
    heights = explain.wald_loglik(fit, shape=fit.interval("shape", 0.9, "wald"))
    np.testing.assert_allclose(heights, fit.loglik - explain.likelihood_drop(0.9))
    near = {name: value * 1.001 for name, value in fit.estimates.items()}
    drop = fit.loglik - ck.loglik(sample, ck.Weibull(**near))
    assert fit.loglik - explain.wald_loglik(fit, **near) == pytest.approx(drop, rel=0.01)
    assert explain.likelihood_drop(0.95, 2) == pytest.approx(-np.log(0.05))


def test_scaled_likelihood_is_a_known_density_where_there_is_one():
    sample, grid = draw(ck.Exponential(1)), np.linspace(1e-6, 6, 3000)
    gamma = stats.gamma(sample.m + 1, scale=1 / (sample.times @ (sample.removals + 1)))
    found = explain.scaled_likelihood(sample, ck.Exponential(), "rate", grid)
    np.testing.assert_allclose(found, gamma.pdf(grid), atol=1e-5)
    (s, k), grid = explain.removal_counts(sample), np.linspace(0, 1, 3000)
    found = explain.scaled_likelihood(sample, ck.BinomialRemovals(), "p", grid)
    np.testing.assert_allclose(found, stats.beta(s + 1, k + 1).pdf(grid), atol=1e-5)


def test_scaled_likelihood_times_any_prior_is_the_marginal_posterior():
    sample, prior, grid = draw(ck.Weibull(1.5, 10)), ck.priors.Gamma(6, 2), np.linspace(1, 3, 9)
    both = {"shape": prior, "scale": ck.priors.Gamma(20, 2)}
    product = explain.scaled_likelihood(sample, ck.Weibull(), "shape", grid, both) * prior.pdf(grid)
    ratios = ck.posterior(sample, ck.Weibull(), both).pdf("shape", grid) / product
    np.testing.assert_allclose(ratios, ratios[0], rtol=1e-4)


def test_pool_by_hand_and_by_simulation():
    sample = ck.Sample([1, 2, 3, 4], [2, 0, 1, 3])
    assert explain.pool_sizes(sample).tolist() == [6, 4, 4, 3]
    assert explain.removal_counts(sample) == (3, 4 + 4 + 3)
    rng = np.random.default_rng(1)
    pools = [
        explain.pool_sizes(ck.simulate(ck.Exponential(1), 14, 4, RULE, rng)) for _ in range(400)
    ]
    error = 4 * np.sqrt(10 / 4 / 400)  # four standard errors of a binomial at its widest
    np.testing.assert_allclose(
        np.mean(pools, axis=0), explain.expected_pool(14, 4, 0.3), atol=error
    )
    assert explain.expected_pool(5, 3, 1).tolist() == [2, 0, 0]


SAMPLE = ck.Sample([1, 2, 4], [1, 0, 2])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: explain.loglik_shares(SAMPLE, ck.Lomax(shape=2)), "leaves rate"),
        (lambda: explain.loglik_shares([1, 2], ck.Lomax(2, 1)), "must be a Sample"),
        (lambda: explain.loglik_shares(SAMPLE, ck.ParetoOutliers.example()), "no sum"),
        (lambda: explain.score(SAMPLE, ck.Lomax(), shape=1, rate=1), "one parameter"),
        (lambda: explain.score(SAMPLE, ck.Lomax(shape=2), rate=-1), "greater than 0"),
        (lambda: explain.aml_line(SAMPLE, ck.Lomax()), "all but one"),
        (lambda: explain.aml_line(SAMPLE, ck.Pareto(shape=2)), "first failure"),
        (lambda: explain.imputed_lifetimes(SAMPLE, ck.Pareto(2, 3)), "could not happen"),
        (lambda: explain.em_surrogate(SAMPLE, ck.PowerFunction(2, 9), endpoint=8), "ECME"),
        (lambda: explain.wald_loglik(ck.fit(SAMPLE, ck.Pareto()), scale=1), "no smooth peak"),
        (lambda: explain.wald_loglik(SAMPLE, rate=1), "Give a fit"),
        (lambda: explain.scaled_likelihood(SAMPLE, ck.Lomax(2), "rate", [2, 1]), "increasing"),
        (lambda: explain.scaled_likelihood(SAMPLE, ck.Pareto(2), "scale", [2, 3]), "zero at all"),
        (lambda: explain.expected_pool(5, 6, 0.5), "from 1 to 5"),
        (lambda: explain.expected_pool(5, 3, 2), "probability"),
        (lambda: explain.likelihood_drop(95), "between 0 and 1"),
    ],
)
def test_refusals_give_the_cause(call, words):
    with pytest.raises(ck.CenskitError, match=words):
        call()
