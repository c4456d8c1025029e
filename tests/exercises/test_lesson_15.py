import math
import statistics
from functools import partial

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.stats import gamma
from support.advice import assert_advice

import censkit as ck
from censkit.classroom import lesson_15 as check

FLUID, MODEL = ck.datasets.load("fluid_progressive"), ck.Lomax(shape=2)


def loglik(u):
    return ck.loglik(FLUID, MODEL, rate=math.exp(u))


def log_prior(u):
    return gamma.logpdf(math.exp(u), 3, scale=1 / 15)


def test_log_posterior():
    exact = ck.posterior(FLUID, MODEL, {"rate": ck.priors.Gamma(3, 15)})

    def right(u):
        return loglik(u) + log_prior(u) + u

    chances = np.diff(exact.cdf("rate", np.exp([-3.001, -2.999, -2.001, -1.999])))[::2]
    assert math.log(chances[0] / chances[1]) == pytest.approx(right(-3) - right(-2), abs=0.01)
    mistakes = {
        "left out the Jacobian": lambda u: loglik(u) + log_prior(u),
        "not du/dβ": lambda u: loglik(u) + log_prior(u) - u,
        "Jacobian itself": lambda u: loglik(u) + log_prior(u) + math.exp(u),
        "too many": lambda u: right(u) + u,
        "left out the prior": lambda u: loglik(u) + u,
        "alone": loglik,
        "left out the log-likelihood": lambda u: log_prior(u) + u,
        "prior itself": lambda u: loglik(u) + math.exp(2 * u - 15 * math.exp(u)) + u,
        "prior's density": lambda u: loglik(u) + math.exp(log_prior(u)) + u,
        "returns nothing": lambda u: None,
    }
    assert_advice(check.log_posterior, right, mistakes, FLUID)
    assert check.log_posterior.judge(lambda u: ..., FLUID).status == "unanswered"


def chance(new, old):
    return math.exp(min(0, new - old))


def sampler(density, start, step, noise, uniforms, chance=chance):
    """Its chain begins with the start."""
    chain = [start]
    for t in range(len(noise)):
        there = chain[-1] + step * noise[t]
        moves = uniforms[t] < chance(density(there), density(chain[-1]))
        chain.append(there if moves else chain[-1])
    return chain


def test_metropolis():
    def proposals(density, start, step, noise, uniforms):
        return sampler(density, start, step, noise, uniforms)[:-1] + step * noise

    def anchored(density, start, step, noise, uniforms):
        chain = [start]
        for there, v in zip(start + step * noise, uniforms, strict=True):
            chain.append(there if v < chance(density(there), density(chain[-1])) else chain[-1])
        return chain

    def stale(density, start, *rest):
        return sampler(density, start, *rest, lambda new, old: chance(new, density(start)))

    mistakes = {
        "only the moves": lambda *given: list(dict.fromkeys(sampler(*given))),
        "each proposal": proposals,
        "from the start": anchored,
        "by the step size": lambda f, start, step, *rest: sampler(f, start, 1, *rest),
        "update the height": stale,
        "never goes downhill": partial(sampler, chance=lambda new, old: new > old),
        "uniform itself": partial(sampler, chance=lambda new, old: new - old),
        "upside down": partial(sampler, chance=lambda new, old: chance(old, new)),
        "divided the logs": partial(sampler, chance=lambda new, old: new / old),
        "rounds to 0": partial(sampler, chance=lambda new, old: np.exp(new) / np.exp(old)),
    }
    assert_advice(check.metropolis, sampler, mistakes, FLUID)


@pytest.mark.parametrize(
    "honest",
    [
        lambda *given: np.array(sampler(*given)[1:]),
        lambda *given: sampler(*given)[:-1],
        lambda f, start, step, noise, uniforms: sampler(f, start, step, noise[1:], uniforms[1:]),
    ],
)
def test_a_chain_may_be_laid_out_in_any_usual_way(honest):
    assert_advice(check.metropolis, honest, {}, FLUID)


def test_posterior_means():
    rng, x, weights = np.random.default_rng(2), FLUID.times, 2 * FLUID.removals + 3
    settings = math.log(10), 0.8, rng.standard_normal(4500), rng.random(4500)

    def density(u, power=11):
        return power * u - 15 * math.exp(u) - sum(weights * np.log(1 + math.exp(u) * x))

    def survival(rate):
        return (1 + 30 * rate) ** -2

    def means(chain):
        return np.mean(np.exp(chain)), np.mean(survival(np.exp(chain)))

    chain = np.array(sampler(density, *settings))
    kept = chain[501:]
    (rate, lasting), middle = means(kept), math.exp(kept.mean())
    exact = ck.posterior(FLUID, MODEL, {"rate": ck.priors.Gamma(3, 15)})
    assert (rate, lasting) == pytest.approx((0.086, exact.predictive().sf(30)), rel=0.06)
    mistakes = {
        "pulls the mean up": means(chain[1:]),
        "start itself": means(chain),
        "first draws": means(chain[1:4001]),
        "for each draw": (rate, survival(rate)),
        "Undo the log of each": (middle, lasting),
        "Do the same": (middle, survival(middle)),
        "logs of the rate": (kept.mean(), survival(kept).mean()),
        "no Jacobian": means(sampler(partial(density, power=10), *settings)[501:]),
    }
    shorter = sampler(density, *settings[:2], settings[2][1:], settings[3][1:])
    for draws in kept, chain[500:], chain[500:-1], shorter[500:]:
        assert_advice(check.posterior_means, means(draws), mistakes, FLUID, *settings)


def chains(memory, length):
    noise = np.random.default_rng(3).standard_normal((4, length))
    return 5 + lfilter([1], [1, -memory], noise)


@pytest.mark.parametrize("variance", [statistics.pvariance, statistics.variance])
def test_split_r_hat(variance):
    def halves(draws):
        return [half for chain in draws for half in np.split(chain, 2)]

    def right(draws):
        within = np.mean([variance(half.tolist()) for half in halves(draws)])
        return math.sqrt(variance(draws.ravel().tolist()) / within)

    def of(rows):
        return math.sqrt(1 + np.var(np.mean(rows, axis=1)) / np.mean(np.var(rows, axis=1)))

    mistakes = {
        "did not split": of,
        "square root": lambda d: of(halves(d)) ** 2,
        "upside down": lambda d: 1 / of(halves(d)),
        "axis=1": lambda d: of(np.transpose(halves(d))),
        "standard deviations": lambda d: d.std() / np.std(halves(d), axis=1).mean(),
        "row of its own": lambda d: of([np.ravel(halves(d)[i::2]) for i in (0, 1)]),
    }
    assert_advice(check.split_r_hat, right, mistakes, chains(1, 1000), chains(0.6, 2500))


@pytest.mark.parametrize("sd", [statistics.stdev, statistics.pstdev])
def test_effective_size(sd):
    draws = chains(0.6, 2500)
    spread = sd([chain[i : i + 250].mean() for chain in draws for i in range(0, 2500, 250)])

    def answer(error):
        return error, draws.var(ddof=1) / error**2

    error, size = answer(spread / math.sqrt(40))
    assert size == pytest.approx(10_000 * 0.4 / 1.6, rel=0.5)
    mistakes = {
        "as independent": answer(draws.std() / 100),
        "one batch's": answer(spread),
        "their length": answer(spread / math.sqrt(250)),
        "number of draws": answer(spread / 100),
        "neighbouring": answer(sd([draws.ravel()[i::40].mean() for i in range(40)]) / 40**0.5),
        "Square": (error, math.sqrt(size)),
        "single draws": (error, 40),
    }
    assert_advice(check.effective_size, (error, size), mistakes, draws)


@pytest.mark.parametrize("seed", [1, 2])
def test_what_the_lesson_says_of_three_step_sizes(seed):
    """These runs repeat the second widget's, and are too slow to make every student wait for."""
    fluid, worth = ck.datasets.load("fluid_complete"), []
    for size, accepts in {0.02: 0.95, 0.4: 0.33, 3: 0.01}.items():
        run = ck.explain.fixed_step_chains(
            fluid, ck.Weibull(), size, seed, chains=4, warmup=200, draws=2800
        )
        assert abs(run.diagnostics.acceptance.mean() - accepts) < 0.04
        worth.append(min(run.diagnostics.ess_bulk.values()))
    assert 500 < worth[1] < 1500
    assert worth[1] > 4 * max(worth[0], worth[2])
