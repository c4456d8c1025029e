"""Checks for the lesson on the likelihood and the MLE."""

from typing import Any

import numpy as np

import censkit as ck
from censkit.classroom import Function, Rule, Value, exercise
from censkit.classroom.estimators import READY_MADE, Estimate, Estimator


def _loglik(x: np.ndarray, r: np.ndarray, shape: float, rate: float) -> float:
    return float(ck.loglik(ck.Sample(x, removals=r), ck.Lomax(shape, rate)))


def _fluid_fit() -> ck.Fit:
    return ck.fit(ck.datasets.load("fluid_progressive"), ck.Lomax(shape=2))


@exercise(rebuilds=["loglik", "loglik_shares", "profile_loglik"])
def loglik() -> Function:
    fluid = ck.datasets.load("fluid_progressive")
    x, r = np.array(fluid.times), np.array(fluid.removals)
    return Function(
        _loglik,
        {
            "You left out the withdrawn units. Each one adds log S.": (
                lambda x, r, a, b: _loglik(x, 0 * r, a, b)
            ),
            "Each log S counts `r` times, once for each unit withdrawn there.": (
                lambda x, r, a, b: _loglik(x, 0 * r + 1, a, b)
            ),
            "Use `r`, not `r + 1`: the unit that failed is already counted by f.": (
                lambda x, r, a, b: _loglik(x, r + 1, a, b)
            ),
            "You treated the withdrawn units as failures. They survived, so they get S.": (
                lambda x, r, a, b: np.sum((r + 1) * np.log(ck.Lomax(a, b).pdf(x)))
            ),
            "You used the rate as a scale. The rate multiplies the time.": (
                lambda x, r, a, b: _loglik(x, r, a, 1 / b)
            ),
            "The density needs the factor `shape * rate` in front.": (
                lambda x, r, a, b: _loglik(x, r, a, b) - len(x) * np.log(a * b)
            ),
            "The density needs the factor `rate` too, from the chain rule.": (
                lambda x, r, a, b: _loglik(x, r, a, b) - len(x) * np.log(b)
            ),
            "The power in the density is `-shape - 1`.": (
                lambda x, r, a, b: _loglik(x, r, a, b) + np.log1p(b * x).sum()
            ),
            "That is the likelihood itself. Return its log.": (
                lambda x, r, a, b: np.exp(_loglik(x, r, a, b))
            ),
        },
        at=[(x, r, 2.0, 0.25), (x[:4], r[1:5], 0.7, 3.0)],
        praise="That matches `ck.loglik`.",
    )


@exercise(rebuilds=["fit", "estimates", "compare"])
def exponential_mle(sample: ck.Sample) -> Value:
    x, r, m = sample.times, sample.removals, sample.m
    total = np.sum((r + 1) * x)
    return Value(
        ck.fit(sample, ck.Exponential()).estimates["rate"],
        {
            "You left out the withdrawn units. They ran too, so their time counts.": m / x.sum(),
            "You left out the time of the units that failed: `r + 1` units leave each time.": (
                m / np.sum(r * x)
            ),
            "You counted the withdrawn units as failures. Only m units failed.": sample.n / total,
            "That is the mean life, a scale. The rate is 1 divided by it.": total / m,
        },
        praise="Failures divided by the total time on test, as `ck.fit` finds.",
    )


@exercise(rebuilds=["standard_errors", "covariance", "interval", "compare"])
def standard_error() -> Value:
    fit = _fluid_fit()
    right, rate = fit.standard_errors["rate"], fit.estimates["rate"]
    information, first_term = right**-2, fit.sample.m / rate**2
    x = fit.sample.times
    return Value(
        right,
        {
            "That is the variance, 1 / I. Take its square root.": right**2,
            "That is the information. The standard error is 1 / √I.": information,
            "That is √I. More information means a smaller error, so divide 1 by it.": 1 / right,
            "The two terms of I have opposite signs: subtract the sum from m / β².": (
                (2 * first_term - information) ** -0.5
            ),
            "You kept only m / β². Differentiate the sum as well.": first_term**-0.5,
            "You left out the withdrawn units. They are in the weights `c`.": (
                (first_term - 3 * np.sum((x / (1 + rate * x)) ** 2)) ** -0.5
            ),
            "Do not divide by √m: the information already adds over the units.": (
                right / np.sqrt(fit.sample.m)
            ),
        },
        praise='That matches `fit.standard_errors["rate"]`.',
    )


@exercise(rebuilds=["interval", "compare"])
def profile_interval() -> Value:
    fit = _fluid_fit()
    rates = np.linspace(0.001, 0.3, 3000)
    heights = ck.loglik(fit.sample, ck.Lomax(shape=2), rate=rates)

    def cut(drop: float) -> tuple[float, float]:
        kept = rates[heights >= fit.loglik - drop]
        return kept.min(), kept.max()

    return Value(
        fit.interval("rate", method="profile"),
        {
            "You cut 1.96 below the peak. The drop is 1.96² / 2, which is 1.92.": cut(1.96),
            "You cut 1.96² below the peak. The drop is half of that.": cut(1.96**2),
            "Those are the ends of the whole grid. Keep only the rates above the cut.": cut(np.inf),
            "That is Wald's interval. Cut the curve itself.": fit.interval("rate", method="wald"),
            "That is the log-Wald interval. Cut the curve itself.": (
                fit.interval("rate", method="log")
            ),
        },
        praise='That matches `fit.interval("rate", method="profile")`, to the width of the grid.',
        atol=2e-4,
    )


def _score(rate: float, x: np.ndarray, c: np.ndarray) -> float:
    return float(len(x) - c @ (rate * x / (1 + rate * x)))


def _slope(rate: float, x: np.ndarray, c: np.ndarray, power: int = 2) -> float:
    return float(-c @ (x / (1 + rate * x) ** power))


def _step(rate: float, x: np.ndarray, c: np.ndarray) -> float:
    return -_score(rate, x, c) / _slope(rate, x, c)


_WEIGHT_SLIPS = {
    "You left out the withdrawn units. They belong in the weights `c`.": (
        lambda r, shape: 0 * r + shape + 1
    ),
    "The weights are `(r + 1) * shape + 1`. You lost the last 1.": lambda r, shape: (r + 1) * shape,
    "The weights need `r + 1`: the unit that failed ran the same risk.": (
        lambda r, shape: r * shape + 1
    ),
    "Use the argument `shape` in the weights. It is not always 2.": lambda r, shape: 2 * r + 3,
}


def _weights(r: np.ndarray, shape: float) -> np.ndarray:
    return (r + 1) * shape + 1


@exercise(rebuilds=["score"])
def newton_step(sample: ck.Sample) -> Function:
    def moving(step: Any, weights: Any = _weights) -> Any:
        return lambda rate, x, r, shape: rate + step(rate, x, weights(r, shape))

    def with_slope(slope: Any) -> Any:
        return moving(lambda b, x, c: -_score(b, x, c) / slope(b, x, c))

    x, r = np.array(sample.times), np.array(sample.removals)
    fluid = ck.datasets.load("fluid_progressive")
    return Function(
        moving(_step),
        {
            "You stepped away from the zero. The slope is negative: check both signs.": moving(
                lambda b, x, c: -_step(b, x, c)
            ),
            "That is the length of the step. Add it to the rate.": (
                lambda b, x, r, a: _step(b, x, _weights(r, a))
            ),
            "The quotient rule puts the square of 1 + βx underneath.": with_slope(
                lambda b, x, c: _slope(b, x, c, power=1)
            ),
            "By the chain rule, each term of the slope has a factor x.": with_slope(
                lambda b, x, c: -c @ (1 + b * x) ** -2
            ),
            "You differentiated with respect to x. The rate is what varies.": with_slope(
                lambda b, x, c: -b * c @ (1 + b * x) ** -2
            ),
            "Divide the height by the slope, not the slope by the height.": moving(
                lambda b, x, c: 1 / _step(b, x, c)
            ),
            **{told: moving(_step, weights) for told, weights in _WEIGHT_SLIPS.items()},
        },
        at=[(0.05, x, r, 2.0), (0.1, np.array(fluid.times), np.array(fluid.removals), 0.7)],
        praise="That is one step. Now repeat it.",
    )


def _from_zero(steps: int, weights: Any = _weights) -> Estimate:
    def estimate(x: np.ndarray, r: np.ndarray, shape: float) -> float:
        rate = 0.0
        for _ in range(steps):
            rate += _step(rate, x, weights(r, shape))
        return rate

    return estimate


@exercise(rebuilds=READY_MADE)
def newton(sample: ck.Sample) -> Estimator:
    too_soon = "Did it stop too soon? Go on until the step is under a billionth of the rate."
    return Estimator(
        "mle",
        sample,
        {
            "That is the rate after one step. Is `return` inside the loop, or is your test for "
            "stopping always true?": _from_zero(1),
            **{told: _from_zero(60, weights) for told, weights in _WEIGHT_SLIPS.items()},
        },
        advice={
            "negative": "A tangent drawn too far to the right lands below zero. Which start is to "
            "the left of the MLE for every sample?",
            "own": f"Check the start, and that each step uses the newest rate. {too_soon}",
            "slow": "This rate is tiny. Is your start to the left of it? And compare the step "
            "with the rate, not with a fixed number.",
            "late": f"This sample takes many steps. {too_soon}",
        },
        praise="Your MLE agrees with `ck.fit` on every sample. Keep it for lesson 7.",
    )


@exercise(rebuilds=["fit", "loglik", "loglik_shares", "profile_loglik", "rank", "compare"])
def same_rate(first: ck.Sample, second: ck.Sample) -> Rule:
    m = np.array([first.m, second.m])
    total = np.array([(test.removals + 1) @ test.times for test in (first, second)])

    def ratio(total: np.ndarray, shared: float | None = None) -> float:
        shared = shared or m.sum() / total.sum()
        return float(2 * np.sum(m * np.log(m / total / shared) - m + shared * total))

    right = ratio(total)
    statistic = Value(
        right,
        {
            "That is the drop in the log-likelihood. W is twice the drop.": right / 2,
            "Subtract the other way round: two rates always fit at least as well as one.": -right,
            "The shared rate is not the mean of the two. Maximise the sum of the two "
            "log-likelihoods.": ratio(total, np.mean(m / total)),
            "Under the null hypothesis both tests have a say in the shared rate. You used one "
            "test's own.": ratio(total, m[0] / total[0]),
            "The shared rate must suit both tests, and you used the second one's own.": ratio(
                total, m[1] / total[1]
            ),
            "You left out the withdrawn units. Their time on test counts.": ratio(
                np.array([first.times.sum(), second.times.sum()])
            ),
        },
    )
    rejected = right > 3.841459

    def fault(answer: Any) -> str | None:
        if not isinstance(answer, tuple | list) or len(answer) != 2:
            return "Give the check `(W, reject)`."
        if (verdict := statistic.judge(answer[0])).status != "correct":
            return verdict.message or "Give a number for `W`."
        if not isinstance(answer[1], bool | np.bool_):
            return "W is right. Give `True` or `False` for `reject`, with no quotation marks."
        # The lesson's cut-off is 3.84, so either decision is fair within its rounding.
        if answer[1] != rejected and abs(right - 3.84) > 0.005:
            return (
                "W is right, but the decision is not. Two rates against one is one degree of "
                "freedom, so reject when W is above 3.84."
            )
        return None

    return Rule(
        fault,
        praise="One rate for both tests would rarely give so large a W."
        if rejected
        else "The rates do differ in this simulation, but so few failures could not show it.",
    )
