"""What the point estimators must satisfy, for every model."""

import pickle
from itertools import combinations

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, stats
from support.oracles import GammaLife, LogLogistic, best_by_search, loglik_of, logs
from support.zoo import (
    EVERY,
    INDEPENDENT,
    PLAIN,
    base_of,
    label,
    samples_with_a_maximum,
    unknown,
)

import censkit as ck

FLUID = ck.datasets.load("fluid_progressive")


@pytest.mark.parametrize("truth", EVERY, ids=label)
def test_em_never_lowers_the_likelihood_and_ends_at_the_mle(truth):
    for sample, mle in samples_with_a_maximum(truth, unknown(truth), 2):
        em = ck.fit(sample, unknown(truth), "em")
        assert np.diff([step.loglik for step in em.history]).min() > -1e-9
        assert dict(em.estimates) == approx(dict(mle.estimates), rel=1e-5)
        assert dict(em.history[-1].estimates) == approx(dict(em.estimates))
        assert dict(em.standard_errors) == approx(dict(mle.standard_errors), rel=1e-4, nan_ok=True)
        if not np.isnan(mle.loglik):
            assert em.history[0].loglik == approx(
                ck.loglik(sample, truth.replace(**em.history[0].estimates))
            )


@pytest.mark.parametrize(
    "truth", [m for m in INDEPENDENT if not isinstance(base_of(m), GammaLife)], ids=label
)
def test_plain_em_steps_leave_the_mle_where_it_is(truth):
    """With no Newton step to finish for it, so that this tests the E-step's quadrature."""
    [(sample, mle)] = samples_with_a_maximum(truth, unknown(truth), 1)
    start = {name: mle.estimates[name] for name in mle.estimates if mle.standard_errors[name] > 0}
    last = ck.em_steps(sample, unknown(truth), start, steps=3)[-1]
    assert dict(last.estimates) == approx(dict(mle.estimates), rel=1e-6)


def test_an_em_step_maximises_the_expected_complete_loglik():
    def expected(rate):
        now, new = stats.lomax(0.5, scale=1 / 0.4), stats.lomax(0.5, scale=1 / rate)
        hidden = [
            r * integrate.quad(lambda s, x=x: new.logpdf(now.isf(s * now.sf(x))), 0, 1)[0]
            for x, r in zip(FLUID.times, FLUID.removals, strict=True)
            if r
        ]
        return new.logpdf(FLUID.times).sum() + sum(hidden)

    found = ck.em_steps(FLUID, ck.Lomax(shape=0.5), {"rate": 0.4}, steps=1)[1].estimates["rate"]
    heights = [expected(found * factor) for factor in (0.999, 1, 1.001)]
    assert heights[1] > max(heights[0], heights[2])


@pytest.mark.parametrize("model", [ck.Lomax(shape=2), ck.Weibull(), ck.Exponential()], ids=label)
def test_missing_information_is_the_rate_at_which_em_converges(model):
    fit = ck.fit(FLUID, model, "em")
    changes = np.diff([next(iter(step.estimates.values())) for step in fit.history])
    assert changes[-1] / changes[-2] == approx(fit.missing_information, rel=1e-2)
    assert not fit.notes
    assert ck.fit(FLUID, ck.Exponential(), "em").missing_information == approx(11 / 19)


@pytest.mark.parametrize("method", ["mle", "aml", "em", "mps", "bayes", "lindley"])
@pytest.mark.parametrize(
    "truth",
    [m for m in EVERY if not isinstance(base_of(m), ck.ExponentiatedPareto | GammaLife)],
    ids=label,
)
def test_a_change_of_time_unit_only_rescales(truth, method):
    model = unknown(truth)
    if method in ("bayes", "em"):  # two parameters show it, and three are slow
        model = unknown(truth, *list(truth.parameters)[-2:])
    [(sample, _)] = samples_with_a_maximum(truth, model, 1, n=40, m=30)
    first = ck.compare(sample, model, [method])
    for factor in (1e-9, 1e9):
        powers = {name: parameter.time_power for name, parameter in truth.parameters.items()}
        changed = {
            name: value + np.log(factor) if name == "mu" else value * factor ** powers[name]
            for name, value in model.known.items()
        }
        if isinstance(model, ck.StepStress):
            changed["change_time"] = model.change_time * factor
        second = ck.compare(sample.rescale(factor), model.replace(**changed), [method])
        for column in ("estimate", "low", "high"):
            back = [
                value - np.log(factor) if name == "mu" else value / factor ** powers[name]
                for name, value in zip(second["parameter"], second[column], strict=True)
            ]
            assert back == approx(first[column].tolist(), rel=1e-5, nan_ok=True)


@pytest.mark.parametrize(
    ("truth", "family", "fixed"),
    [
        (ck.Exponential.example(), stats.expon, {}),
        (ck.Lomax.example(), stats.lomax, {}),
        (ck.Weibull.example(), stats.weibull_min, {}),
        (ck.Rayleigh.example(), stats.rayleigh, {}),
        (ck.Lognormal.example(), stats.lognorm, {}),
        (ck.BurrXII.example(), stats.burr12, {}),
        (ck.Gompertz.example(), stats.gompertz, {}),
        (ck.GeneralizedExponential.example(), stats.exponweib, {"fc": 1}),
        (ck.PowerFunction(3, 10), stats.beta, {"fa": 1, "scale": 12}),
        (LogLogistic.example(), stats.fisk, {}),
        (GammaLife.example(), stats.gamma, {}),
    ],
    ids=lambda value: label(value) if isinstance(value, ck.Model) else "",
)
def test_mle_matches_scipy_on_censored_data(truth, family, fixed):
    [(sample, fit)] = samples_with_a_maximum(truth, unknown(truth), 1)
    times, failed = sample.to_units()

    def careful(function, start, args, disp):
        return optimize.fmin(function, start, args, xtol=1e-7, ftol=1e-10, maxfun=3000, disp=disp)

    with np.errstate(all="ignore"):
        data = stats.CensoredData.right_censored(times, ~failed)
        theirs = family(*family.fit(data, floc=0, optimizer=careful, **fixed))
    assert fit.model.ppf([0.1, 0.5, 0.9]) == approx(theirs.ppf([0.1, 0.5, 0.9]), rel=1e-5)
    assert fit.loglik == approx(
        theirs.logpdf(times[failed]).sum() + theirs.logsf(times[~failed]).sum()
    )


@pytest.mark.parametrize(
    "truth", [m for m in INDEPENDENT if not isinstance(base_of(m), GammaLife)], ids=label
)
def test_any_subset_of_the_parameters_can_be_known(truth):
    rng, names = np.random.default_rng(0), list(truth.parameters)
    for size in range(1, len(names) + 1):
        for free in combinations(names, size):
            model = unknown(truth, *free)
            [(sample, fit)] = samples_with_a_maximum(truth, model, 1)
            assert tuple(fit.estimates) == free
            if not np.isnan(fit.loglik):
                assert fit.loglik == approx(float(loglik_of(sample, model)(dict(fit.estimates))))
                assert best_by_search(sample, model, rng, near=fit.estimates)[0] < fit.loglik + 1e-9


@pytest.mark.parametrize("truth", INDEPENDENT, ids=label)
def test_spacings_are_maximised(truth):
    model = unknown(truth, *list(truth.parameters)[-2:])
    sample = ck.simulate(truth, 120, 90, ck.BinomialRemovals(0.1), rng=0)
    sample = sample.replace(times=np.where(np.arange(90) == 5, sample.times[4], sample.times))

    def log_spacings(values):
        log_f, log_sf = logs(model, sample.times, values)
        gaps = -np.diff(np.exp(log_sf), prepend=1, append=0)
        gaps[5] = np.exp(log_f[5])
        return np.log(gaps).sum() + sample.removals @ log_sf

    fit = ck.fit(sample, model, "mps")
    best = log_spacings(dict(fit.estimates))
    assert ck.log_spacings(sample, fit.model) == approx(best)
    for name, value in fit.estimates.items():
        for factor in (0.9999, 1.0001):
            assert log_spacings({**fit.estimates, name: value * factor}) < best


def expected_uniforms(sample):
    return 1 - np.cumprod(sample.at_risk / (sample.at_risk + 1))


def test_general_aml_gives_the_lomax_closed_form():
    class PlainLomax(ck.Model):
        shape = ck.Parameter()
        rate = ck.Parameter("rate")

        def cumulative_hazard(self, x):
            return self.shape * np.log1p(self.rate * x)

    assert ck.fit(FLUID, PlainLomax(shape=2), "aml").estimates["rate"] == approx(
        0.06326785, rel=1e-6
    )


def test_weibull_aml_solves_the_linearised_equations():
    fit, weights = ck.fit(FLUID, ck.Weibull(), "aml"), FLUID.removals + 1
    z = fit.estimates["shape"] * np.log(FLUID.times / fit.estimates["scale"])
    nu = np.log(-np.log1p(-expected_uniforms(FLUID)))
    scores = 1 - weights * np.exp(nu) * (1 + z - nu)
    assert (scores.sum(), FLUID.m + z @ scores) == approx((0, 0), abs=1e-10)
    assert not fit.notes


def test_lognormal_aml_is_exact_without_censoring():
    sample = ck.datasets.load("fluid_complete")
    logs_ = np.log(sample.times)
    assert list(ck.fit(sample, ck.Lognormal(), "aml").estimates.values()) == approx(
        [logs_.mean(), logs_.std()]
    )


@pytest.mark.parametrize(
    "truth", [m for m in PLAIN if not isinstance(m, ck.Pareto | ck.PowerFunction)], ids=label
)
def test_aml_comes_close_to_the_mle_in_a_large_sample(truth):
    [(sample, mle)] = samples_with_a_maximum(truth, unknown(truth), 1, n=3000, m=2500)
    aml = ck.fit(sample, unknown(truth), "aml")
    for name, value in mle.estimates.items():
        assert abs(aml.estimates[name] - value) < 0.5 * mle.standard_errors[name]
    closed = isinstance(truth, ck.Exponential | ck.Rayleigh | ck.Weibull | ck.Lognormal)
    assert any("one-step" in note for note in aml.notes) != closed


def test_an_unfinished_search_is_never_an_estimate(monkeypatch):
    from censkit import shortcuts
    from censkit.numerics.newton import maximise
    from censkit.search import multistart

    monkeypatch.setattr(shortcuts, "KNOWN", {})  # one of them starts the search at its end
    monkeypatch.setattr(multistart, "maximise", lambda *args: maximise(*args, steps=0))
    for method in ("mle", "aml", "em", "mps"):
        with pytest.raises(ck.ConvergenceError):
            ck.fit(FLUID, ck.Weibull(), method)


def test_loglik_takes_grids_and_is_minus_infinity_outside_the_support():
    shapes, scales = np.meshgrid([0.5, 1, 2], [0.1, 0.19, 0.2], indexing="ij")
    grid = ck.loglik(FLUID, ck.Pareto(), shape=shapes, scale=scales)
    oracle = loglik_of(FLUID, ck.Pareto())({"shape": shapes[..., None], "scale": scales[..., None]})
    assert grid == approx(oracle) and np.isneginf(grid[:, 2]).all()
    on_the_edge = ck.loglik(ck.Sample([1, 2]), ck.PowerFunction(endpoint=2), shape=[0.5, 1, 2])
    assert on_the_edge == approx([np.inf, -2 * np.log(2), -np.inf])


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda: ck.fit([1, 2], ck.Lomax()), "must be a Sample"),
        (lambda: ck.fit(FLUID, ck.Lomax), r"Lomax\(\)"),
        (lambda: ck.fit(FLUID, ck.Lomax(2, 1)), "nothing to estimate"),
        (lambda: ck.fit(FLUID, ck.Lomax(), "MLE"), "Did you mean 'mle'"),
        (lambda: ck.fit(FLUID, ck.Lomax(), "bayes"), "posterior"),
        (lambda: ck.fit(FLUID, ck.Weibull()).estimates["rate"], "Choose from"),
        (lambda: ck.fit(FLUID, ck.Weibull()).interval("shape", 95), "level=0.95"),
        (lambda: ck.fit(FLUID, ck.Pareto(scale=1)), "no unit fails before 1"),
        (lambda: ck.fit(FLUID, ck.PowerFunction(endpoint=5)), "no unit lives to 5"),
        (lambda: ck.fit(FLUID, ck.StepStress(ck.Exponential(), 9)), "No unit failed after"),
        (lambda: ck.fit(FLUID, ck.StepStress(ck.Exponential(), 0.1)), "No unit failed before"),
        (lambda: ck.fit(ck.Sample([1, 2]), ck.BinomialRemovals()), "no information on p"),
        (lambda: ck.fit(ck.Sample([1], [4]), ck.BinomialRemovals()), "no information on p"),
        (lambda: ck.fit(ck.Sample([1, 3], censored_times=[2]), ck.BinomialRemovals()), "between"),
        (lambda: ck.loglik(FLUID, ck.Lomax(shape=2), rate=[1, -1]), "greater than 0"),
    ],
)
def test_mistakes_are_explained(mistake, words):
    with pytest.raises(ck.CenskitError, match=words):
        mistake()


def test_an_endpoint_fit_says_when_the_data_prefer_no_endpoint():
    seen = set()
    for seed in range(30):
        sample = ck.simulate(ck.PowerFunction(0.7 if seed % 2 else 9, 10), 20, rng=seed)
        fit = ck.fit(sample, ck.PowerFunction())
        if np.isnan(fit.loglik):
            rising = 2 * sample.times.mean() ** 2 < (sample.times**2).mean()  # the limit's score
            assert any("exponential limit" in note for note in fit.notes) == rising
            seen.add(rising)
    assert seen == {True, False}


def test_a_known_shape_decides_whether_the_endpoint_likelihood_is_bounded():
    sample = ck.datasets.load("fluid_complete")
    steep, uniform, spiked = (ck.fit(sample, ck.PowerFunction(shape)) for shape in (3, 1, 0.5))
    assert (uniform.estimates["endpoint"], uniform.loglik) == approx((72.89, -19 * np.log(72.89)))
    assert ["unbounded" in str(fit.notes) for fit in (steep, uniform, spiked)] == [
        False,
        False,
        True,
    ]
    assert steep.estimates["endpoint"] > 72.89 and np.isnan(spiked.loglik)


def test_parameters_that_the_data_cannot_tell_apart_are_refused():
    class Twice(ck.Model):
        first = ck.Parameter("rate")
        second = ck.Parameter("rate")

        def cumulative_hazard(self, x):
            return (self.first + 2 * self.second) * x

    with pytest.raises(ck.NoEstimateError):
        ck.fit(FLUID, Twice())
    for model in (ck.Weibull(), ck.Lomax(), ck.Lognormal()):
        with pytest.raises(ck.NoEstimateError, match="fewer recorded times"):
            ck.fit(ck.Sample([2], [4]), model, "mps")


def test_results_can_be_pickled():
    prior = {"shape": ck.priors.Gamma(2, 1)}
    for result in (
        ck.fit(FLUID, ck.Weibull(), "em"),
        ck.posterior(FLUID, ck.Weibull(), prior),
        ck.posterior(FLUID, ck.BinomialRemovals(), method="lindley"),
    ):
        assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


def test_a_larger_budget_lets_plain_em_finish():
    sample, model = ck.Sample([1, 2], [0, 98]), ck.Lomax(shape=2)
    hurried, patient = (ck.fit(sample, model, "em", em_budget=steps) for steps in (120, 5000))
    assert "crawling" in hurried.notes[0] and not patient.notes
    assert len(hurried.history) < 120 < len(patient.history)
    assert patient.estimates["rate"] == approx(ck.fit(sample, model).estimates["rate"], rel=1e-6)
