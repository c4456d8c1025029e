"""Checks for the lesson on MCMC."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import censkit as ck
from censkit.classroom import Function, Value, exercise
from censkit.classroom.compound import AnyOf, UpToAConstant

_Density = Callable[[float], float]
_Decision = Callable[[float, float, float], bool]
_Sampler = Callable[..., np.ndarray]

_LIBRARY = ["posterior", "fixed_step_chains"]
_DIAGNOSTICS = ["diagnostics", "r_hat", "rhat", "mcse", "monte_carlo_error", "ess_bulk", "bulk_ess"]
_KEPT, _BATCH = 4000, 250


def _log_posterior(sample: ck.Sample) -> _Density:
    """Of u = log(rate), for the Lomax with shape 2 under a Gamma(3, 15) prior."""
    x, weights, power = sample.times, 2 * sample.removals + 3, sample.m + 3
    return lambda u: power * u - 15 * np.exp(u) - weights @ np.log1p(np.exp(u) * x)


@exercise(rebuilds=_LIBRARY)
def log_posterior(sample: ck.Sample) -> Function:
    right = _log_posterior(sample)

    def prior(u: float) -> float:
        return 2 * u - 15 * np.exp(u)

    def likelihood(u: float) -> float:
        return right(u) - prior(u) - u

    return UpToAConstant(
        right,
        {
            "You left out the Jacobian. That is the log density of β, and the walk is in u.": (
                lambda u: right(u) - u
            ),
            "The Jacobian is dβ/du, not du/dβ, so its log is added.": lambda u: right(u) - 2 * u,
            "You added the Jacobian itself. Add its log.": lambda u: right(u) - u + np.exp(u),
            "You have one factor of β too many. The prior has β², and the Jacobian one more.": (
                lambda u: right(u) + u
            ),
            "You left out the prior.": lambda u: likelihood(u) + u,
            "That is the log-likelihood alone. Add the logs of the prior and the Jacobian.": (
                likelihood
            ),
            "You left out the log-likelihood.": lambda u: prior(u) + u,
            "You added the prior itself. Add its log.": (
                lambda u: likelihood(u) + np.exp(prior(u)) + u
            ),
            "You added the prior's density. Add its log.": (
                lambda u: likelihood(u) + 15**3 / 2 * np.exp(prior(u)) + u
            ),
        },
        at=[(-2.5,), (-4.0,), (-1.5,), (0.5,)],
        praise="Prior, likelihood and Jacobian are all there.",
    )


def _accepts(v: float, new: float, old: float) -> bool:
    return bool(np.log(v) < new - old)


def _walk(
    density: _Density,
    start: float,
    step: float,
    noise: np.ndarray,
    uniforms: np.ndarray,
    *,
    accepts: _Decision = _accepts,
    slip: str = "",
) -> np.ndarray:
    """The place after each step. `slip` names a mistake to make."""
    here, height, chain = start, density(start), []
    for z, v in zip(noise, uniforms, strict=True):
        proposal = (start if slip == "anchored" else here) + (1 if slip == "unscaled" else step) * z
        new = density(proposal)
        if moved := accepts(v, new, height):
            here, height = proposal, height if slip == "stale" else new
        if moved or slip != "moves only":
            chain.append(proposal if slip == "proposals" else here)
    return np.array(chain)


def _as_written(walk: _Sampler, with_start: bool, used: slice) -> _Sampler:
    def sampler(density: _Density, start: float, step: float, *random: Any) -> np.ndarray:
        chain = walk(density, start, step, *(numbers[used] for numbers in random))
        return np.append(start, chain) if with_start else chain

    return sampler


# A chain may begin with its start, and may then leave one pair of random numbers unused.
_LAYOUTS = (False, slice(None)), (True, slice(None)), (True, slice(-1)), (True, slice(1, None))
_SAMPLER_MISTAKES: dict[str, dict[str, Any]] = {
    "You record only the moves. After a refusal, record the old place again.": {
        "slip": "moves only"
    },
    "You record each proposal. After a refusal, record where you are.": {"slip": "proposals"},
    "You propose from the start every time. Propose from where you are now.": {"slip": "anchored"},
    "Multiply the noise by the step size.": {"slip": "unscaled"},
    "After a move, update the height too: you compare every proposal with the start.": {
        "slip": "stale"
    },
    "Your chain never goes downhill. Compare the log of the uniform with the difference of logs.": {
        "accepts": lambda v, new, old: new > old
    },
    "You compare the uniform itself with a difference of logs. Take its log too.": {
        "accepts": lambda v, new, old: v < new - old
    },
    "The ratio is upside down. The proposal's height goes on top.": {
        "accepts": lambda v, new, old: np.log(v) < old - new
    },
    "Move when the uniform is below the chance of moving, not above it.": {
        "accepts": lambda v, new, old: np.log(v) > new - old
    },
    "You divided the logs. The log of a ratio is the difference of the logs.": {
        "accepts": lambda v, new, old: v < new / old
    },
    "With much data, each height rounds to 0. Subtract the logs before you use `np.exp`.": {
        "accepts": lambda v, new, old: v < np.exp(new) / np.exp(old)
    },
}


@exercise(rebuilds=[*_LIBRARY, "metropolis"])
def metropolis(sample: ck.Sample) -> AnyOf:
    own, rng = _log_posterior(sample), np.random.default_rng(15)

    def tiny(u: float) -> float:
        return np.float64(-2000 - u**2 / 2)

    at = [
        (density, start, step, rng.standard_normal(40), rng.random(40))
        for density, start, step in [(own, -1.0, 0.8), (tiny, 3.0, 2.5)]
    ]
    return AnyOf(
        [
            Function(
                _as_written(_walk, *layout),
                {
                    message: _as_written(partial(_walk, **how), *layout)
                    for message, how in _SAMPLER_MISTAKES.items()
                },
                at=at,
                praise="That is the whole Metropolis algorithm, step for step.",
            )
            for layout in _LAYOUTS
        ]
    )


@exercise(rebuilds=[*_LIBRARY, "estimate", "predictive", "survival"])
def posterior_means(
    sample: ck.Sample, start: float, step_size: float, noise: np.ndarray, uniforms: np.ndarray
) -> AnyOf:
    right = _log_posterior(sample)

    def survival(rate: Any) -> Any:
        return (1 + 30 * rate) ** -2.0

    def means(chain: np.ndarray) -> tuple[float, float]:
        return np.exp(chain).mean(), survival(np.exp(chain)).mean()

    def expected(first: int) -> Value:
        settings = start, step_size, noise[first:], uniforms[first:]
        chain = _walk(right, *settings)
        kept = chain[-_KEPT:]
        (rate, chance), middle = means(kept), np.exp(kept.mean())
        early = "Undo the log of each draw first, and average afterwards."
        return Value(
            (rate, chance),
            {
                "You kept the warm-up, and the absurd start pulls the mean up.": means(chain),
                "You kept the warm-up, with the absurd start itself.": means(
                    np.append(start, chain)
                ),
                "Those are the first draws. Keep the last ones.": means(chain[:_KEPT]),
                "The rate is right. Work out S(30) for each draw, and average afterwards.": (
                    (rate, survival(rate))
                ),
                early: (middle, chance),
                f"{early} Do the same for S(30).": (middle, survival(middle)),
                "The draws are logs of the rate. Undo the log with `np.exp`.": (
                    (kept.mean(), survival(kept).mean())
                ),
                "Your log posterior has no Jacobian. Go back to exercise 1.": means(
                    _walk(lambda u: right(u) - u, *settings)[-_KEPT:]
                ),
            },
            praise="Your own sampler has found your own posterior.",
            rtol=2e-3,  # the kept draws may begin one step sooner or later
        )

    return AnyOf([expected(0), expected(1)])


def _r_hat(rows: np.ndarray) -> float:
    return float(np.sqrt(rows.var() / rows.var(axis=1).mean()))


def _halves(draws: np.ndarray) -> np.ndarray:
    return draws.reshape(2 * len(draws), -1)


@exercise(rebuilds=_DIAGNOSTICS)
def split_r_hat(slow: np.ndarray, good: np.ndarray) -> Function:
    def across(draws: np.ndarray) -> float:
        return _r_hat(_halves(draws).T)

    def of_deviations(draws: np.ndarray) -> float:
        return draws.std() / _halves(draws).std(axis=1).mean()

    side_by_side = good[:, :1000] + np.linspace(4, 0, 1000) * good.std()
    return Function(
        lambda draws: _r_hat(_halves(draws)),
        {
            "You did not split the chains, so you miss chains that drift side by side.": _r_hat,
            "Take the square root.": lambda draws: _r_hat(_halves(draws)) ** 2,
            "The ratio is upside down. The variance of all the draws goes on top.": (
                lambda draws: 1 / _r_hat(_halves(draws))
            ),
            "A chain is a row, so its variance is taken along `axis=1`.": across,
            "Average the variances within the halves, not their standard deviations.": (
                of_deviations
            ),
            "You put all the first halves in one row. Each half should be a row of its own.": (
                lambda draws: _r_hat(np.reshape(np.hsplit(draws, 2), (2, -1)))
            ),
        },
        at=[(np.array(slow),), (np.array(good),), (side_by_side,)],
        praise=(
            f"It is {_r_hat(_halves(slow)):.2f} for your slow run, and "
            f"{_r_hat(_halves(good)):.3f} for your good one."
        ),
        rtol=2e-3,  # a variance may divide by n or by n − 1
    )


@exercise(rebuilds=_DIAGNOSTICS)
def effective_size(draws: np.ndarray) -> AnyOf:
    means, sd = draws.reshape(-1, _BATCH).mean(axis=1), draws.std()

    def with_size(error: float) -> tuple[float, float]:
        return error, (sd / error) ** 2

    def expected(ddof: int) -> Value:
        spread = means.std(ddof=ddof)
        error, size = with_size(spread / np.sqrt(len(means)))
        scattered = draws.reshape(_BATCH, -1).mean(axis=0).std(ddof=ddof)
        return Value(
            (error, size),
            {
                "That error treats the draws as independent. Use the batch means.": (
                    with_size(sd / np.sqrt(draws.size))
                ),
                "That is the error of one batch's mean. You average over all the batches.": (
                    with_size(spread)
                ),
                "Divide by the root of the number of batches, not of their length.": (
                    with_size(spread / np.sqrt(_BATCH))
                ),
                "Divide by the root of the number of batches, not of the number of draws.": (
                    with_size(spread / np.sqrt(draws.size))
                ),
                "A batch must hold neighbouring draws. Yours takes them from all over the run.": (
                    with_size(scattered / np.sqrt(len(means)))
                ),
                "The error is right. Square sd / error to get the ESS.": (error, np.sqrt(size)),
                "The error is right. For the ESS, use the sd of the single draws.": (
                    (error, len(means))
                ),
            },
            praise=f"Your {draws.size:,} draws are worth about {size:,.0f} independent ones.",
            rtol=5e-3,
        )

    return AnyOf([expected(1), expected(0)])
