"""Checks for the lesson on step-stress tests."""

from typing import Any

import numpy as np

import censkit as ck
from censkit.classroom import Function, Value, exercise


def _age(x: np.ndarray, tau: float, a: float | np.ndarray) -> np.ndarray:
    return np.where(x <= tau, x, tau + a * (x - tau))


@exercise(rebuilds=["StepStress"])
def age() -> Function:
    x = np.array([1.0, 2.5, 4.0, 7.0])
    return Function(
        _age,
        {
            "Only the time after `tau` runs fast, not the whole of `x`.": (
                lambda x, tau, a: np.where(x <= tau, x, a * x)
            ),
            "A unit keeps the age that it had at the change: add `tau`.": (
                lambda x, tau, a: np.where(x <= tau, x, a * (x - tau))
            ),
            "The time after `tau` is counted twice: start from `tau`, not from `x`.": (
                lambda x, tau, a: np.where(x <= tau, x, x + a * (x - tau))
            ),
            "Your clock slows down. Multiply by `a`.": lambda x, tau, a: _age(x, tau, 1 / a),
            "Before the change, the age is just `x`.": lambda x, tau, a: tau + a * (x - tau),
        },
        at=[(x, 3.0, 5.0), (x, 2.0, 1.5)],
        praise="The two pieces meet at the change, so no unit ages in a jump.",
    )


@exercise(rebuilds=["fit", "compare"])
def two_rates(sample: ck.Sample, tau: float) -> Value:
    x, leaving = sample.times, sample.removals + 1
    late, before, after = x > tau, np.minimum(x, tau), np.maximum(x - tau, 0)

    def estimates(time_before: Any, time_after: Any) -> tuple[float, float]:
        rate = np.sum(~late) / time_before
        return rate, np.sum(late) / time_after / rate

    found = ck.fit(sample, ck.StepStress(ck.Exponential(), change_time=tau)).estimates
    rate, a = found["rate"], found["acceleration"]
    return Value(
        (rate, a),
        {
            "You left out the withdrawn units: `r + 1` units leave at each failure.": estimates(
                before.sum(), after.sum()
            ),
            "Units that outlast the change also ran at normal stress, until `tau`.": estimates(
                leaving @ (x * ~late), leaving @ after
            ),
            "Time under stress is counted from the change, not from 0.": estimates(
                leaving @ before, leaving @ (x * late)
            ),
            "Your second number is the rate under stress. Divide it by the first.": (
                rate,
                a * rate,
            ),
            "Your ratio is upside down: the rate under stress goes on top.": (rate, 1 / a),
            "Your first number is the mean life. A rate is failures over time.": (1 / rate, a),
        },
        praise="Each rate is a count of failures over the time spent at that stress.",
        rtol=6e-3,  # the second number may come from the first, rounded to three figures
    )


def _loglik(x: np.ndarray, r: np.ndarray, shape: float, rate: float, tau: float, a: float) -> float:
    return ck.loglik(ck.Sample(x, r), ck.StepStress(ck.Lomax(shape, rate), tau, a))


@exercise(rebuilds=["loglik", "loglik_shares"])
def lomax_loglik() -> Function:
    x, r = np.array([0.5, 2.0, 3.5, 4.0, 6.0]), np.array([2, 0, 1, 0, 3])
    return Function(
        _loglik,
        {
            "Each failure after the change also brings a term log a.": (
                lambda x, r, shape, rate, tau, a: _loglik(_age(x, tau, a), r, shape, rate, tau, 1)
            ),
            "Only the failures after the change bring a term log a, not all of them.": (
                lambda x, r, shape, rate, tau, a: (
                    _loglik(x, r, shape, rate, tau, a) + np.sum(x <= tau) * np.log(a)
                )
            ),
            "Put the ages into the Lomax formulas, not the wall times.": (
                lambda x, r, shape, rate, tau, a: (
                    _loglik(x, r, shape, rate, tau, 1) + np.sum(x > tau) * np.log(a)
                )
            ),
            "You left out the withdrawn units.": (
                lambda x, r, shape, rate, tau, a: _loglik(x, 0 * r, shape, rate, tau, a)
            ),
            "You used the rate as a scale: multiply the age by it.": (
                lambda x, r, shape, rate, tau, a: _loglik(x, r, shape, 1 / rate, tau, a)
            ),
        },
        at=[(x, r, 2.0, 0.1, 3.0, 5.0), (x, r, 0.7, 0.4, 1.0, 2.0)],
        praise="That is the function whose contours you saw above.",
    )


def _wall_time(q: np.ndarray, power: float, shape: float, tau: float, a: float) -> np.ndarray:
    return ck.StepStress(ck.ExponentiatedPareto(power, shape), tau, a).ppf(q)


@exercise(rebuilds=["StepStress"])
def wall_time() -> Function:
    def divided(q: np.ndarray, power: float, shape: float, tau: float, a: float) -> np.ndarray:
        t = _wall_time(q, power, shape, tau, 1)
        return np.where(t <= tau, t, t / a)

    q = np.array([0.1, 0.3, 0.6, 0.9])
    return Function(
        _wall_time,
        {
            "That is the age. Now turn it into wall time.": (
                lambda q, power, shape, tau, a: _wall_time(q, power, shape, tau, 1)
            ),
            "Stress brings failures sooner: going from age to wall time, divide by `a`.": (
                lambda q, power, shape, tau, a: _wall_time(q, power, shape, tau, 1 / a)
            ),
            "Only the part of the age beyond `tau` is divided by `a`.": divided,
            "An age below `tau` is already a wall time: leave it as it is.": (
                lambda q, power, shape, tau, a: (
                    tau + (_wall_time(q, power, shape, tau, 1) - tau) / a
                )
            ),
        },
        at=[(q, 2.0, 0.8, 2.0, 3.0), (q, 0.7, 1.5, 0.5, 2.0)],
        praise="That is the quantile function of the step-stress model.",
    )


@exercise(rebuilds=["fit", "compare", "loglik", "loglik_shares", "profile_loglik"])
def best_acceleration(sample: ck.Sample, trials: np.ndarray) -> Value:
    x, r = sample.times, sample.removals
    logs, late = np.log1p(0.1 * _age(x, 3, trials[:, None])), int(np.sum(x > 3))

    def peak(rewards: int, weights: np.ndarray) -> float:
        return trials[np.argmax(rewards * np.log(trials) - logs @ weights)]

    weights = 2 * (r + 1) + 1
    return Value(
        peak(late, weights),
        {
            "That is the smallest trial. Did you leave out m₂ log a, or take the lowest?": trials[
                0
            ],
            "That is the largest trial. Put the ages into h₀ and H₀, and subtract the H₀ term.": (
                trials[-1]
            ),
            "Only the failures after the change bring a term log a.": peak(sample.m, weights),
            "You left out the withdrawn units: H₀ counts `r + 1` times.": peak(late, 0 * r + 3),
            "The unit that failed wore too: H₀ counts `r + 1` times.": peak(late, 2 * r + 1),
            "You left out the sum of log h₀, which depends on a through the ages.": (
                peak(late, weights - 1)
            ),
            "That is the position of the best trial. Look it up in `trials`.": (
                np.searchsorted(trials, peak(late, weights))
            ),
            "That is the height of the peak. Give the trial at which it is reached.": (
                _loglik(x, r, 2, 0.1, 3, peak(late, weights))
            ),
        },
        praise="You have built the MLE of the acceleration. Its true value is 4.",
        atol=0.011,  # one step of the grid, so that a finer search passes too
    )
