"""Checks for the lesson on inspection data."""

from collections.abc import Callable
from typing import Any

import numpy as np

import censkit as ck
from censkit.classroom import Function, Value, exercise
from censkit.classroom.compound import InParts

_FITTING = ["fit", "estimates", "em_steps", "compare"]


def _columns(sample: ck.Sample) -> tuple[np.ndarray, ...]:
    """Each interval's two ends, its failures and its withdrawals."""
    table = sample.to_frame()
    return tuple(table[name].to_numpy() for name in ("after", "time", "failed", "withdrawn"))


def _mean_inside(a: Any, b: Any, rate: float) -> Any:
    return a + 1 / rate - (b - a) / np.expm1(rate * (b - a))


@exercise(rebuilds=["loglik", "loglik_shares"])
def interval_loglik(sample: ck.Sample) -> Function:
    def between(rate: float, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return np.log(np.exp(-rate * a) - np.exp(-rate * b))

    return Function(
        lambda rate, a, b, d, r: float(ck.loglik(sample, ck.Exponential(rate))),
        {
            "You left out the withdrawn units. Each was working at `b`, so it adds log S(b).": (
                lambda rate, a, b, d, r: d @ between(rate, a, b)
            ),
            "Units are withdrawn at the end of their interval, so they get S(b), not S(a).": (
                lambda rate, a, b, d, r: d @ between(rate, a, b) - rate * r @ a
            ),
            "F(b) is the chance of failing at any time up to `b`. These units also outlived `a`.": (
                lambda rate, a, b, d, r: d @ between(rate, 0 * a, b) - rate * r @ b
            ),
            "That is the chance for a unit that has reached `a`. It must first get there.": (
                lambda rate, a, b, d, r: d @ between(rate, 0 * a, b - a) - rate * r @ b
            ),
            "Each interval's term counts `d` times, once for each failure in it.": (
                lambda rate, a, b, d, r: between(rate, a, b).sum() - rate * r @ b
            ),
            "You used the density at the midpoint. Use the chance of the whole interval.": (
                lambda rate, a, b, d, r: d @ (np.log(rate) - rate * (a + b) / 2) - rate * r @ b
            ),
            "Subtract the two chances first, and then take the log.": (
                lambda rate, a, b, d, r: rate * d @ (b - a) - rate * r @ b
            ),
        },
        at=[(rate, *_columns(sample)) for rate in (0.1, 0.03)],
        praise="That matches `ck.loglik` on your own test.",
    )


@exercise(rebuilds=["imputed_lifetimes"])
def mean_inside() -> Function:
    return Function(
        _mean_inside,
        {
            "That is the midpoint. The density falls, so the mean lies to the left of it.": (
                lambda a, b, rate: (a + b) / 2
            ),
            "That is the mean for a unit that outlived `a`. This one also failed by `b`.": (
                lambda a, b, rate: a + 1 / rate
            ),
            "That is the further life after `a`. Add the `a` that the unit had already lived.": (
                lambda a, b, rate: _mean_inside(a, b, rate) - a
            ),
            "Divide by the chance of failing in the interval: the mean is conditional on that.": (
                lambda a, b, rate: _mean_inside(a, b, rate) * -np.expm1(-rate * (b - a))
            ),
            "That is the integral of z f(z). Divide it by S(a) − S(b) to make it a mean.": (
                lambda a, b, rate: (
                    _mean_inside(a, b, rate) * (np.exp(-rate * a) - np.exp(-rate * b))
                )
            ),
            "A unit that outlives `b` has a mean life of `b + 1 / rate`, not `b`.": (
                lambda a, b, rate: _mean_inside(a, b, rate) + 1 / rate / np.expm1(rate * (b - a))
            ),
            "For a unit that has reached `a`, the chance of reaching `b` depends on `b - a`.": (
                lambda a, b, rate: a + 1 / rate - (b - a) / np.expm1(rate * b)
            ),
        },
        at=[(np.array([0.0, 10, 25]), np.array([10.0, 25, 50]), rate) for rate in (0.1, 0.03)],
        praise="That is the whole of the E-step for a unit that failed.",
    )


def _em(
    inside: Callable[..., Any] = _mean_inside,
    beyond: Callable[..., Any] = lambda b, rate: b + 1 / rate,
    count: Callable[..., Any] = lambda d, r: np.sum(d + r),
) -> Callable[..., float]:
    def em(rate: float, steps: int, a: Any, b: Any, d: Any, r: Any) -> float:
        for _ in range(steps):
            rate = count(d, r) / np.sum(d * inside(a, b, rate) + r * beyond(b, rate))
        return rate

    return em


@exercise(rebuilds=_FITTING)
def em_loop(sample: ck.Sample) -> Function:
    def failures(d: np.ndarray, r: np.ndarray) -> int:
        return d.sum()

    right = _em()
    return Function(
        right,
        {
            "You used midpoints. Use the mean inside each interval, at the current rate.": (
                _em(inside=lambda a, b, rate: (a + b) / 2)
            ),
            "A withdrawn unit did not fail at `b`. It has a whole mean life still ahead.": (
                _em(beyond=lambda b, rate: b)
            ),
            "A withdrawn unit's lifetime includes the time `b` that it had already lived.": (
                _em(beyond=lambda b, rate: 1 / rate)
            ),
            "In the completed data every unit has failed, so the M-step counts all n.": (
                _em(count=failures)
            ),
            "You left out the withdrawn units. Fill in their lifetimes too.": (
                _em(beyond=lambda b, rate: 0, count=failures)
            ),
            "You left the withdrawn units censored. That also ends at the MLE, but here we "
            "complete every lifetime, and the steps differ.": (
                _em(beyond=lambda b, rate: b, count=failures)
            ),
            "The rate moves only once. Put both steps inside the loop, and `return` after it.": (
                lambda rate, steps, *columns: right(rate, 1, *columns)
            ),
        },
        at=[(*start, *_columns(sample)) for start in [(0.5, 1), (0.5, 3), (0.02, 40)]],
        praise="Those are the steps of `ck.em_steps`, and they end at the MLE.",
    )


@exercise(rebuilds=["kaplan_meier"])
def life_table(sample: ck.Sample) -> Value:
    _, b, d, r = _columns(sample)
    at_risk = sample.n - np.cumsum(d + r) + d + r
    right = ck.kaplan_meier(sample).sf(b)
    return Value(
        right,
        {
            "The units that were withdrawn earlier are no longer at risk.": (
                1 - np.cumsum(d) / sample.n
            ),
            "You counted the withdrawn units as failures.": (at_risk - d - r) / sample.n,
            "Those are the chances of getting through each interval. Multiply them up.": (
                1 - d / at_risk
            ),
            "Units are withdrawn at the end of an interval, so they were at risk all through it.": (
                np.cumprod(1 - d / (at_risk - r))
            ),
            "Divide by the units that began each interval, not by all n.": (
                np.cumprod(1 - d / sample.n)
            ),
            "That is the chance of having failed. Survival is 1 minus it.": 1 - right,
        },
        atol=1e-9,
        praise="That matches `ck.kaplan_meier`.",
    )


@exercise(rebuilds=["standard_errors", "covariance", "missing_information"])
def information_kept(sample: ck.Sample) -> InParts:
    fit = ck.fit(sample, ck.Exponential())
    rate, right = fit.estimates["rate"], fit.standard_errors["rate"] ** -2
    a, b, d, _ = _columns(sample)
    width, exact = b - a, sample.m / rate**2
    terms = width**2 * np.exp(rate * width) / np.expm1(rate * width) ** 2
    information = {
        "That is what exact failure times would give. Differentiate this lesson's score.": exact,
        "That is what all n lifetimes would give, and we have not seen one of them.": (
            sample.n / rate**2
        ),
        "The chain rule brings down a second factor of the width.": d @ (terms / width),
        "The derivative of the denominator puts exp(λw) on top.": (
            d @ (terms * np.exp(-rate * width))
        ),
        "Each interval's term counts `d` times.": terms.sum(),
        "That is the standard error. Give the information itself.": right**-0.5,
    }
    kept = {
        "Compare with the m failures timed exactly, not with all n units.": (
            right * rate**2 / sample.n
        ),
        "That is the share that was lost.": 1 - right / exact,
        "That compares the standard errors. Compare the information.": np.sqrt(right / exact),
        "That is a percentage. Give a share, between 0 and 1.": 100 * right / exact,
    }
    return InParts(
        {"information": Value(right, information), "kept": Value(right / exact, kept, rtol=2e-3)},
        praise="Three looks have kept most of what a constant watch would give.",
    )
