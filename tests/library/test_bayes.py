from dataclasses import dataclass

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, special, stats
from support.oracles import GammaLife, loglik_of
from support.zoo import EVERY, PLAIN, base_of, label, samples_with_a_maximum, unknown

import censkit as ck
from censkit import losses, priors
from censkit.bayes import methods
from censkit.bayes.joint_prior import JointPrior
from censkit.estimators.methods import Estimation
from censkit.models.family import with_values
from censkit.samples.removals import Design
from censkit.simulation.direct import simulate_batch

FLUID = ck.datasets.load("fluid_progressive")
EXPOSURE = (FLUID.removals + 1) @ FLUID.times
LOSSES = [losses.SquaredError(), losses.AbsoluteError(), losses.Linex(20), losses.Linex(-7)]
LOSSES += [losses.Entropy(1), losses.Entropy(-0.5)]
CONJUGATE = [
    (ck.Exponential(), "rate", priors.Gamma(2, 3), stats.gamma(10, scale=1 / (3 + EXPOSURE))),
    (ck.Exponential(), "rate", priors.Reciprocal(), stats.gamma(8, scale=1 / EXPOSURE)),
    (ck.BinomialRemovals(), "p", priors.Beta(0.5, 2), stats.beta(6.5, 55)),
]


@pytest.mark.parametrize(("model", "name", "prior", "exact"), CONJUGATE)
def test_conjugate_posteriors(model, name, prior, exact):
    post, q = ck.posterior(FLUID, model, {name: prior}), np.array([0.001, 0.3, 0.975])
    assert post.ppf(name, q) == approx(exact.ppf(q), rel=1e-6)
    assert post.cdf(name, [-1, *exact.ppf(q), 9]) == approx([0, *q, 1], abs=1e-7)
    assert post.pdf(name, [-1, *exact.ppf(q)]) == approx([0, *exact.pdf(exact.ppf(q))], rel=1e-5)
    assert post.sd(name) == approx(exact.std(), rel=1e-7)
    low, high = post.interval(name, 0.9, "hpd")
    assert exact.cdf(high) - exact.cdf(low) == approx(0.9)
    assert exact.pdf(low) == approx(exact.pdf(high), rel=1e-4)


@pytest.mark.parametrize("loss", LOSSES, ids=repr)
@pytest.mark.parametrize(("model", "name", "prior", "exact"), CONJUGATE[::2])
def test_each_estimate_minimises_its_risk(model, name, prior, exact, loss):
    post = ck.posterior(FLUID, model, {name: prior})
    trials = post.estimate(name, loss) * np.array([0.995, 1, 1.005, 2])
    risks = [
        integrate.quad(lambda x, d=d: loss(d, x) * exact.pdf(x), 0, 1, points=[d], epsabs=0)[0]
        for d in trials
    ]
    assert post.risk(name, trials, loss) == approx(risks, rel=1e-6)
    assert np.argmin(risks) == 1


def test_hpd_of_a_falling_density_starts_at_zero():
    post = ck.posterior(ck.Sample([1, 2], [0, 5]), ck.BinomialRemovals())
    assert post.interval("p", method="hpd") == approx((0, stats.beta(1, 6).ppf(0.95)), abs=1e-7)


@pytest.mark.parametrize("c", [1e-12, 1, 1e5])
def test_linex_keeps_its_digits_at_any_scale(c):
    post = ck.posterior(FLUID, ck.Exponential(), {"rate": priors.Gamma(2, 3)})
    assert post.estimate("rate", losses.Linex(c)) == approx(
        10 * np.log1p(c / (3 + EXPOSURE)) / c, rel=1e-6
    )


def by_brute_force(sample, model, prior, points):
    """Weighted values on a plain product grid, in logs, that spans the posterior."""
    post, loglik = ck.posterior(sample, model, prior), loglik_of(sample, model)
    nodes, weights = special.roots_legendre(points)
    axes, floors = [], {name: sample.times[-1] * (name == "endpoint") for name in model.free}
    for name, floor in floors.items():
        low, high = np.log(np.maximum(post.ppf(name, [1e-8, 1 - 1e-8]) - floor, 1e-12))
        axes.append(floor + np.exp(low + (high - low) * (nodes + 1) / 2))
    grid = dict(zip(model.free, np.meshgrid(*axes, indexing="ij"), strict=True))
    mass = np.exp(loglik({name: values[..., None] for name, values in grid.items()}))
    for weight, (name, values) in zip(
        np.meshgrid(*[weights] * len(axes), indexing="ij"), grid.items(), strict=True
    ):
        mass = (
            mass
            * weight
            * (values - floors[name])
            * stats.gamma.pdf(values, prior[name].shape, scale=1 / prior[name].rate)
        )
    return post, grid, mass / mass.sum()


@pytest.mark.parametrize(
    "truth",
    [m for m in PLAIN if len(m.parameters) > 1 and not isinstance(m, GammaLife)]
    + [
        ck.StepStress(ck.ExponentiatedPareto(1.5, 0.8), 2, 2.5),
        ck.StepStress(ck.Lomax(2, 0.1), 4, 2.5),
    ],
    ids=label,
)
def test_exact_posterior_matches_a_plain_grid(truth):
    sample, model = ck.simulate(truth, 14, 9, ck.BinomialRemovals(0.3), rng=0), unknown(truth)
    if isinstance(truth, ck.Lognormal):
        sample = sample.rescale(50)  # so that a Gamma prior on mu is not in the way
    prior = {name: priors.Gamma(2, 2 / value) for name, value in truth.known.items()}
    post, grid, mass = by_brute_force(sample, model, prior, 150 if len(prior) == 2 else 56)
    for name, values in grid.items():
        assert post.estimate(name) == approx((mass * values).sum(), rel=1e-4)
        assert post.estimate(name, losses.Linex(1)) == approx(
            -np.log((mass * np.exp(-values)).sum()), rel=1e-4
        )
    # Summaries of the joint posterior come from 16,384 weighted points, good to about 0.1%.
    at = truth.ppf(0.6)
    with np.errstate(all="ignore"):
        survival = with_values(model, grid).sf(at)
    found = post.survival(at, level=0.9)
    assert found.value == approx((mass * survival).sum(), abs=1e-3)
    assert [mass[survival < found.low].sum(), mass[survival > found.high].sum()] == approx(
        [0.05, 0.05], abs=4e-3
    )


@pytest.mark.parametrize(
    "truth", [m for m in EVERY if not isinstance(base_of(m), GammaLife)], ids=label
)
def test_credible_intervals_cover_when_parameters_come_from_the_prior(truth):
    """The truth's posterior rank is then uniform, so every level covers as it should."""
    rng, count = np.random.default_rng(0), 120
    model = unknown(truth, *list(truth.parameters)[-3 if truth.has_outliers else -2 :])
    prior, drawn = {}, {}
    for name in model.free:
        value = truth.known[name]
        if truth.has_outliers and name != "shape":
            prior[name] = priors.LogUniform(value / 2, value * 2)
            drawn[name] = value * 2 ** rng.uniform(-1, 1, (count, 1))
        else:
            prior[name], drawn[name] = (
                priors.Gamma(3, 3 / value),
                rng.gamma(3, value / 3, (count, 1)),
            )
    flat = {name: values[:, 0] for name, values in drawn.items()} if truth.has_outliers else drawn
    batch = simulate_many(truth, flat, count, rng)
    with np.errstate(all="ignore"):
        estimation = Estimation(model, batch)
        found = methods.beliefs(
            estimation, JointPrior.of(estimation, prior), "exact", methods.STUDY
        )
        assert found.refusals.ok.mean() > 0.97
        for name, marginal in found.by_name.items():
            ranks = marginal.cdf(drawn[name])[found.refusals.ok, 0]
            assert stats.kstest(ranks, "uniform").pvalue > 1e-4
            low, high = marginal.ppf(np.tile([0.1, 0.9], (count, 1))).T[:, found.refusals.ok]
            value = drawn[name][found.refusals.ok, 0]
            assert (
                stats.binomtest(np.sum((low < value) & (value < high)), len(low), 0.8).pvalue > 1e-4
            )


def simulate_many(truth, drawn, count, rng):
    design = Design.of(12, 8, ck.BinomialRemovals(0.3))
    if not truth.has_outliers:
        return simulate_batch(with_values(truth, drawn), design, count, rng)
    each = [
        simulate_batch(with_values(truth, {n: v[i] for n, v in drawn.items()}), design, 1, rng)
        for i in range(count)
    ]
    return type(each[0])(
        *(np.vstack([getattr(b, part) for b in each]) for part in ("times", "removals"))
    )


@pytest.mark.parametrize(
    "truth",
    [
        ck.Weibull.example(),
        ck.Lognormal.example(),
        ck.ExponentiatedPareto.example(),
        ck.Gompertz.example(),
    ]
    + [ck.StepStress(ck.Weibull(1.5, 10), 7, 2.5)],
    ids=label,
)
def test_lindleys_error_falls_as_the_square_of_the_sample_size(truth):
    """A wrong term in the formula would leave an error that falls only as the size itself."""
    model = unknown(truth, *list(truth.parameters)[-2:])
    [(sample, _)] = samples_with_a_maximum(truth, model, 1, n=260, m=200)
    prior, errors = {name: priors.Gamma(2, 8 / truth.known[name]) for name in model.free}, []
    for copies in (1, 10):
        larger = ck.Sample(np.tile(sample.times, copies), np.tile(sample.removals, copies))
        exact, lindley = (ck.posterior(larger, model, prior, way) for way in ("exact", "lindley"))
        errors.append(max(abs(lindley.estimate(n) - exact.estimate(n)) for n in model.free))
    assert errors[0] / errors[1] > 50


def test_lindley_for_p_is_the_published_formula():
    post, p = (
        ck.posterior(FLUID, ck.BinomialRemovals(), {"p": priors.Beta(2, 2)}, "lindley"),
        6 / 59,
    )
    sigma = 1 / (6 / p**2 + 53 / (1 - p) ** 2)
    pull = (1 / p - 1 / (1 - p)) * sigma + (6 / p**3 - 53 / (1 - p) ** 3) * sigma**2
    assert post.estimate("p") == approx(p + pull)
    assert post.estimate("p", losses.Linex(1)) == approx(p - np.log(1 + sigma / 2 - pull))
    assert post.risk("p", p) == approx(sigma)


def test_prediction_of_withdrawn_units():
    """For the exponential, what is left of a life is Lomax under a Gamma posterior."""
    table = ck.posterior(FLUID, ck.Exponential(), {"rate": priors.Gamma(2, 3)}).predict_withdrawn(
        0.9
    )
    assert table[["withdrawn_at", "units"]].to_numpy().tolist() == [[0.96, 3], [2.78, 3], [7.35, 5]]
    left = stats.lomax(10, scale=3 + EXPOSURE).ppf([0.05, 0.5, 0.95])
    assert table[["low", "median", "high"]].to_numpy() == approx(
        table[["withdrawn_at"]].to_numpy() + left, rel=1e-3
    )


def test_pareto_under_the_noninformative_prior():
    sample = ck.datasets.load("insulation")
    post = ck.posterior(
        sample, ck.Pareto(), {("shape", "scale"): priors.PowerGamma.noninformative()}
    )
    rate = (sample.removals + 1) @ np.log(sample.times / 1.08)
    assert post.interval("shape") == approx(
        stats.gamma(14, scale=1 / rate).interval(0.95), rel=1e-5
    )
    tail = stats.lomax(14, scale=rate / 25)  # the law of log(x_1 / scale)
    assert post.interval("scale") == approx(1.08 * np.exp(-tail.isf([0.025, 0.975])), rel=1e-5)
    linex = optimize.brentq(
        lambda d: tail.expect(lambda t: np.expm1(4 * (d - 1.08 * np.exp(-t)))), 0.1, 1.08
    )
    assert post.estimate("scale", losses.Linex(4)) == approx(linex, rel=1e-5)


def test_the_prior_is_always_shown():
    post = ck.posterior(FLUID, ck.Weibull(), {"shape": priors.Gamma(1, 2)})
    for text in (
        repr(post),
        post._repr_html_(),
        repr(ck.compare(FLUID, ck.Weibull(), prior=post.prior)),
    ):
        assert "shape ~ Gamma(shape=1, rate=2)" in text and "scale ~ LogNormal(" in text
    assert ck.posterior(FLUID, ck.Weibull(), post.prior).estimate("scale") == approx(
        post.estimate("scale")
    )
    assert "leans on the prior" in repr(ck.posterior(FLUID, ck.Lomax()))


@pytest.mark.parametrize(
    ("prior", "theirs"),
    [
        (priors.Gamma(2, 3), stats.gamma(2, scale=1 / 3)),
        (priors.Beta(2, 3), stats.beta(2, 3)),
        (priors.Normal(1, 2), stats.norm(1, 2)),
        (priors.LogNormal(1, 2), stats.lognorm(2, scale=np.e)),
        (priors.Uniform(0.2, 3), stats.uniform(0.2, 2.8)),
        (priors.LogUniform(0.2, 3), stats.loguniform(0.2, 3)),
    ],
)
def test_prior_densities(prior, theirs):
    x = [-1, 0, 0.1, 0.5, 2, 5]
    assert prior.pdf(x) == approx(theirs.pdf(x))


def lomax_posterior(prior, method="exact"):
    return ck.posterior(FLUID, ck.Lomax(shape=2), {"rate": prior}, method)


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (
            lambda: ck.posterior(
                FLUID, ck.Lomax(), dict.fromkeys(["shape", "rate"], priors.Reciprocal())
            ),
            "improper",
        ),
        (
            lambda: ck.posterior(
                ck.Sample([2], [3]),
                ck.Pareto(),
                {("shape", "scale"): priors.PowerGamma.noninformative()},
            ),
            "improper",
        ),
        (
            lambda: lomax_posterior(priors.Gamma(1, 2)).estimate("rate", losses.Linex(-2.5)),
            "infinite",
        ),
        (
            lambda: lomax_posterior(priors.Gamma(1, 2)).estimate("rate", losses.Entropy(9)),
            "infinite",
        ),
        (
            lambda: ck.posterior(FLUID, ck.Weibull()).estimate("scale", losses.Linex(-0.1)),
            "infinite",
        ),
        (
            lambda: ck.posterior(
                ck.Sample([2], [3]), ck.Weibull(shape=1), {"scale": priors.Reciprocal()}
            ).estimate("scale"),
            "infinite",
        ),
        (lambda: ck.posterior(FLUID, ck.Lognormal()).estimate("mu", losses.Entropy(1)), "negative"),
        (lambda: lomax_posterior(priors.Gamma(1, 500), "lindley").estimate("rate"), "breaks down"),
        (lambda: lomax_posterior(priors.Gamma(1, 2), "lindley").interval("rate"), "exact"),
        (lambda: lomax_posterior(priors.Uniform(1, 2), "lindley"), "outside the prior"),
        (lambda: ck.posterior(FLUID, ck.Pareto(), method="lindley"), "endpoint"),
        (lambda: ck.posterior(FLUID, ck.Pareto(), {"scale": priors.Uniform(1, 2)}), "Widen"),
        (lambda: ck.posterior(FLUID, ck.StepStress(ck.BurrXII(), 2)), "at most 3"),
        (lambda: ck.posterior(FLUID, ck.Lomax(shape=2), {"shape": priors.Gamma(1, 1)}), "is given"),
        (lambda: ck.posterior(FLUID, ck.Lomax(), priors.Gamma(1, 1)), "dict"),
        (lambda: ck.posterior(FLUID, ck.Lomax(), {"rate": stats.gamma(1)}), "censkit.priors"),
        (
            lambda: ck.posterior(FLUID, ck.Pareto(), {"shape": priors.PowerGamma(7, 1, 8, 5)}),
            "goes under",
        ),
        (lambda: priors.PowerGamma(7, 1, 4, 5), "epsilon"),
        (lambda: losses.Linex(0), "cannot be 0"),
    ],
)
def test_what_has_no_answer_is_an_error(mistake, words):
    with pytest.raises(ck.CenskitError, match=words):
        mistake()


def test_linex_is_finite_when_the_likelihood_alone_tames_it():
    loglik = loglik_of(FLUID, ck.Lomax(shape=2))
    tilted, plain = (
        integrate.quad(lambda x, c=c: x**2 * np.exp(25 + loglik({"rate": x}) - c * x), 0, np.inf)[0]
        for c in (0, 15)
    )
    found = lomax_posterior(priors.Gamma(3, 15)).estimate("rate", losses.Linex(-15))
    assert found == approx(np.log(tilted / plain) / 15, rel=1e-6)


def test_a_subclass_of_a_built_in_prior_can_add_settings_of_any_kind():
    @dataclass(frozen=True, repr=False)
    class Tagged(ck.priors.Gamma):
        offset: int = 0
        source: str = "a pilot test"

    assert Tagged(1, 2).pdf(0.5) == approx(stats.expon(scale=0.5).pdf(0.5))
    with pytest.raises(ck.CenskitError, match="shape must be greater than 0"):
        Tagged(-1, 2)


def test_a_quantity_at_no_points_is_empty():
    sample = ck.datasets.load("fluid_progressive")
    for result in ck.posterior(sample, ck.Weibull()), ck.fit(sample, ck.Weibull()):
        assert result.survival([]).low.shape == (0,)


def test_the_median_model_is_at_the_conjugate_medians():
    sample = ck.Sample([1, 2, 4], [2, 0, 1])
    post = ck.posterior(sample, ck.Exponential(), {"rate": ck.priors.Gamma(2, 3)})
    assert post.median_model.rate == approx(stats.gamma(5, scale=1 / 16).median())
    post = ck.posterior(sample, ck.BinomialRemovals(), {"p": ck.priors.Beta(1, 1)})
    assert post.median_model.p == approx(stats.beta(3, 3).median())
