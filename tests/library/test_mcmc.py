"""MCMC against closed forms and the exact posterior, and that a bad run never passes for good."""

import pickle
import sys

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import signal, stats

import censkit as ck
from censkit.bayes import convergence
from censkit.losses import AbsoluteError, Entropy, Linex, SquaredError
from censkit.priors import Gamma, LogNormal, LogUniform, Normal, PowerGamma, Reciprocal, Uniform

pytestmark = pytest.mark.filterwarnings("error::censkit.ConvergenceWarning")

FLUID, PARTS = ck.datasets.load("fluid_progressive"), ck.datasets.load("components")
EXPOSURE = FLUID.times @ (FLUID.removals + 1)
RULE = ck.BinomialRemovals(0.2)
SHARES = np.array([0.05, 0.25, 0.5, 0.75, 0.95])


def mcmc(sample, model, prior=None, **settings):
    return ck.posterior(sample, model, prior, "mcmc", rng=1, **settings)


def assert_follows(post, name, cdf):
    """Each quantile within four of its Monte Carlo errors."""
    ess = min(post.diagnostics.ess_bulk[name], post.diagnostics.ess_tail[name])
    errors = (cdf(post.ppf(name, SHARES)) - SHARES) / np.sqrt(SHARES * (1 - SHARES) / ess)
    assert post.diagnostics.converged and abs(errors).max() < 4


@pytest.fixture(scope="module")
def conjugate():
    post = mcmc(FLUID, ck.Exponential(), {"rate": Gamma(2, 5)}, chains=64)
    return post, stats.gamma(2 + FLUID.m, scale=1 / (5 + EXPOSURE))


def test_every_summary_of_a_gamma_posterior(conjugate):
    post, law = conjugate
    assert post.draws["rate"].shape == (64, 2000)
    assert_follows(post, "rate", law.cdf)
    assert abs(post.estimate("rate") - law.mean()) < 4 * post.diagnostics.mcse["rate"]
    best = {
        SquaredError(): law.mean(),
        AbsoluteError(): law.median(),
        Linex(20): 10 * np.log1p(20 / (5 + EXPOSURE)) / 20,
        Entropy(1): 9 / (5 + EXPOSURE),
    }
    for loss, value in best.items():
        assert post.estimate("rate", loss) == pytest.approx(value, rel=0.01)
        risk = law.expect(lambda x, loss=loss: loss(0.1, x))
        assert post.risk("rate", 0.1, loss) == pytest.approx(risk, rel=0.05)
    x = law.ppf(SHARES)
    assert post.sd("rate") == pytest.approx(law.std(), rel=0.02)
    np.testing.assert_allclose(post.pdf("rate", x), law.pdf(x), rtol=0.08)
    np.testing.assert_allclose(post.cdf("rate", x), SHARES, atol=0.015)
    assert post.pdf("rate", -1) == 0
    survival = (1 + 5 / (5 + EXPOSURE)) ** -10
    assert post.survival(5).value == pytest.approx(survival, rel=0.01)
    assert post.predictive().sf(5) == pytest.approx(survival, rel=0.01)
    assert post.mean_life().value == pytest.approx(1 / law.median(), rel=0.02)
    exact = ck.posterior(FLUID, ck.Exponential(), {"rate": Gamma(2, 5)})
    np.testing.assert_allclose(post.predict_withdrawn(), exact.predict_withdrawn(), rtol=0.03)
    hpd = [one.interval("rate", method="hpd") for one in (post, exact)]
    np.testing.assert_allclose(*hpd, atol=0.15 * law.std())


def test_infinite_and_nearly_infinite_expectations_are_not_silent(conjugate):
    post, rate = conjugate[0], 5 + EXPOSURE
    for loss in Linex(-1.1 * rate), Entropy(10.5):
        with pytest.raises(ck.NoEstimateError, match="infinite"):
            post.estimate("rate", loss)
    with pytest.warns(ck.ConvergenceWarning, match="extreme draws"):
        post.estimate("rate", Linex(-0.6 * rate))  # finite, but its average has no variance


@pytest.mark.parametrize(
    ("sample", "model", "prior"),
    [
        (FLUID, ck.Lomax(), None),
        (PARTS, ck.PowerFunction(), None),
        (PARTS, ck.Pareto(), {("shape", "scale"): PowerGamma(2, 1, 5, 2)}),
        (FLUID, ck.BinomialRemovals(), None),
    ],
    ids=["ridge", "upper endpoint", "joint prior", "p"],
)
def test_it_agrees_with_the_exact_posterior(sample, model, prior):
    post, exact = mcmc(sample, model, prior), ck.posterior(sample, model, prior)
    for name in exact.names:
        assert_follows(post, name, lambda x, name=name: exact.cdf(name, x))


@pytest.mark.parametrize(
    ("prior", "words"), [(Gamma(50, 50), "conflicts"), (Uniform(0.01, 0.1), "cut off")]
)
def test_notes_on_the_prior_are_those_of_the_exact_posterior(prior, words):
    question = FLUID, ck.Exponential(), {"rate": prior}
    assert set(ck.posterior(*question).notes) <= set(notes := mcmc(*question).notes)
    assert words in " ".join(notes)


def test_the_outlier_model():
    sample = ck.simulate(ck.ParetoOutliers(2, 5, 2, outliers=3), n=25, m=18, removals=RULE, rng=1)
    model = ck.ParetoOutliers(shape=2, scale=5, outliers=3)
    prior = {"shift": LogUniform(1, 3)}
    post, exact = mcmc(sample, model, prior), ck.posterior(sample, model, prior)
    assert 0.2 < post.diagnostics.acceptance.mean() < 0.4  # though the mode is on a jump
    assert_follows(post, "shift", lambda x: exact.cdf("shift", x))
    chances = [one.outlier_probabilities()["probability"] for one in (post, exact)]
    np.testing.assert_allclose(*chances, atol=0.03)


def test_p_takes_any_prior():
    post = mcmc(FLUID, ck.BinomialRemovals(), {"p": Uniform(0.1, 0.5)})
    beta = stats.beta(1 + FLUID.removals[:-1].sum(), 1 + FLUID.removals @ np.arange(FLUID.m))
    assert_follows(
        post, "p", lambda x: (beta.cdf(x) - beta.cdf(0.1)) / (beta.sf(0.1) - beta.sf(0.5))
    )


def test_five_parameters_of_a_users_model():
    class Stepped(ck.Model):
        a, b, c, d, e = (ck.Parameter("rate") for _ in range(5))

        def cumulative_hazard(self, x):
            spans = [np.minimum(np.maximum(x - i, 0.0), 1.0 if i < 4 else 1e300) for i in range(5)]
            return sum(getattr(self, n) * t for n, t in zip("abcde", spans, strict=True))

        def log_hazard(self, x):
            piece = np.minimum(np.floor(x), 4)
            return sum((piece == i) * np.log(getattr(self, n)) for i, n in enumerate("abcde"))

    sample = ck.simulate(ck.Exponential(0.3), n=60, rng=1)
    prior = dict.fromkeys("abcde", Gamma(2, 3))
    with pytest.raises(ck.CenskitError, match="mcmc"):
        ck.posterior(sample, Stepped(), prior)
    post = mcmc(sample, Stepped(), prior, chains=16, draws=4000, warmup=1000)
    for i, name in enumerate("abcde"):  # each piece has a gamma posterior of its own
        failures = np.sum(np.minimum(np.floor(sample.times), 4) == i)
        exposure = np.clip(sample.times - i, 0, 1 if i < 4 else np.inf).sum()
        assert_follows(post, name, stats.gamma(2 + failures, scale=1 / (3 + exposure)).cdf)


def test_an_improper_posterior_is_refused_though_its_peak_would_hold_the_chains():
    sample = ck.simulate(ck.Lomax(1, 0.1), n=200, rng=1)
    assert ck.fit(sample, ck.Lomax()).loglik > ck.fit(sample, ck.Exponential()).loglik + 30
    with pytest.raises(ck.NoEstimateError, match="improper"):
        mcmc(sample, ck.Lomax(), {"shape": Reciprocal(), "rate": Reciprocal()})


def test_two_modes_are_found_and_reported():
    class Mirrored(ck.Model):
        root = ck.Parameter("real")

        def cumulative_hazard(self, x):
            return self.root**2 * x

    sample = ck.simulate(ck.Exponential(1), n=200, rng=1)
    with pytest.warns(ck.ConvergenceWarning, match="several modes"):
        post = mcmc(sample, Mirrored(), {"root": Normal(0.5, 2)}, draws=1000)
    assert set(np.sign(post.draws["root"][:, -1])) == {-1, 1}


@pytest.mark.parametrize(
    ("settings", "why"),
    [
        ({"step": 1e4, "draws": 300}, "stuck.*too long"),
        ({"step": 1e-3, "draws": 300}, "R-hat.*too short"),
        ({"draws": 50}, "effective sample size"),
        ({"chains": 1, "draws": 5000}, "one chain"),
    ],
)
def test_a_bad_run_says_why(settings, why):
    with pytest.warns(ck.ConvergenceWarning, match=why):
        post = mcmc(FLUID, ck.Exponential(), **settings)
    assert not post.diagnostics.converged and "UNCONVERGED" in repr(post)


def test_the_warning_stands_beside_every_result():
    with pytest.warns(ck.ConvergenceWarning):
        post = mcmc(FLUID, ck.Weibull(), draws=20, warmup=20)
    numbers = [
        lambda: post.estimate("shape"),
        lambda: post.sd("shape"),
        lambda: post.risk("shape", 1),
        lambda: post.interval("shape"),
        lambda: post.pdf("shape", 1),
        lambda: post.cdf("shape", 1),
        lambda: post.ppf("shape", 0.5),
        lambda: post.model,
    ]
    for ask in numbers:
        with pytest.warns(ck.ConvergenceWarning, match="not converged") as said:
            ask()
        assert said[0].filename == __file__
    with pytest.warns(ck.ConvergenceWarning):
        shown = [post.survival(1), post.mean_life(), post.predictive(), post.diagnostics]
        shown.append(post.predict_withdrawn()["note"][0])
        for plot in ck.plots.posterior, ck.plots.qq, ck.plots.probability:
            shown.append(plot(post, ax=Figure().subplots()).get_legend_handles_labels()[1])
        ax = ck.plots.kaplan_meier(FLUID, post, ax=Figure().subplots())
        shown.append(ax.get_legend_handles_labels()[1])
    assert all("not converged" in repr(one) for one in shown)


@pytest.mark.parametrize("step", [0.3, 1.5])
def test_a_fixed_step_is_accepted_as_often_as_theory_says(step):
    """A normal target accepts (2 / π) arctan(2 sd / step) of the proposals."""
    model, sd = ck.Lognormal(sigma=1), (PARTS.n + 1) ** -0.5
    post = mcmc(PARTS, model, {"mu": Normal(3, 1)}, step=step, warmup=100, chains=16)
    assert post.diagnostics.warmup["mu"].shape == (16, 101)
    assert post.diagnostics.warmup["mu"][:, 0].std() > sd  # the starts are dispersed
    rate = 2 / np.pi * np.arctan(2 * sd / step)
    assert post.diagnostics.acceptance.mean() == pytest.approx(rate, abs=0.012)


def test_a_seed_or_a_pickle_gives_the_same_draws():
    post = ck.posterior(FLUID, ck.Exponential(), {"rate": LogNormal(0, 3)}, "mcmc")
    np.testing.assert_array_equal(
        pickle.loads(pickle.dumps(post)).draws["rate"], post.draws["rate"]
    )
    np.testing.assert_array_equal(*(mcmc(FLUID, ck.Exponential()).draws["rate"] for _ in "ab"))


def autoregression(rho, chains=4, draws=4000):
    noise = np.random.default_rng(0).standard_normal((1, chains, draws))
    return signal.lfilter([1], [1, -rho], noise)


def test_effective_sample_size_of_an_autoregression():
    draws = autoregression(0.8, chains=40)
    assert convergence.bulk_ess(draws)[0] == pytest.approx(draws.size * 0.2 / 1.8, rel=0.1)
    error = 1 / (1 - 0.8) / np.sqrt(draws.size)
    assert convergence.monte_carlo_error(draws)[0] == pytest.approx(error, rel=0.05)
    assert convergence.r_hat(draws)[0] < 1.01
    draws[0, :10] *= 2  # the same centre, and another spread
    assert convergence.r_hat(draws)[0] > 1.01


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_diagnostics_are_those_of_arviz(conjugate):
    az, post = pytest.importorskip("arviz"), conjugate[0]
    data, ours = post.to_arviz(), post.diagnostics
    assert ours.r_hat["rate"] == pytest.approx(float(az.rhat(data)["rate"]), rel=1e-9)
    # ArviZ ends its sum of correlations with half a pair more.
    assert ours.ess_bulk["rate"] == pytest.approx(float(az.ess(data)["rate"]), rel=0.01)
    tail = az.ess(data, method="tail", prob=(0.05, 0.95))
    assert ours.ess_tail["rate"] == pytest.approx(float(tail["rate"]), rel=0.01)
    assert ours.mcse["rate"] == pytest.approx(float(az.mcse(data)["rate"]), rel=0.01)


def test_compare_and_study():
    table = ck.compare(FLUID, ck.Exponential(), ["bayes", "mcmc"])
    np.testing.assert_allclose(*table[["estimate", "low", "high"]].to_numpy(float), rtol=0.05)
    methods = ["bayes", "mcmc", "tierney-kadane"]
    found = ck.study(
        ck.Exponential(2), n=20, m=12, removals=RULE, methods=methods, replications=12, rng=1
    ).estimates
    for name in "rate", "p":
        for method in methods[1:]:
            np.testing.assert_allclose(found[method][name], found["bayes"][name], rtol=0.03)


def test_bad_input(conjugate, monkeypatch):
    for settings in {"chains": 0}, {"draws": 2.5}, {"step": -1}, {"warmup": "a"}:
        with pytest.raises(ck.CenskitError, match=next(iter(settings))):
            mcmc(FLUID, ck.Weibull(), **settings)
    with pytest.raises(ck.CenskitError, match="fewer chains"):
        mcmc(FLUID, ck.Weibull(), chains=1000, draws=10**6)
    with pytest.raises(ck.CenskitError, match="mcmc"):
        ck.posterior(FLUID, ck.Weibull(), draws=100)
    with pytest.raises(ck.CenskitError, match="mcmc"):
        _ = ck.posterior(FLUID, ck.Exponential()).draws
    monkeypatch.setitem(sys.modules, "arviz", None)
    with pytest.raises(ck.CenskitError, match="pip install arviz"):
        conjugate[0].to_arviz()
