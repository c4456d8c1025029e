"""Checks for the lesson on the likelihood and the MLE."""

import numpy as np

import censkit as ck
from censkit.classroom import Function, Value, exercise


def _loglik(x: np.ndarray, r: np.ndarray, shape: float, rate: float) -> float:
    return float(ck.loglik(ck.Sample(x, removals=r), ck.Lomax(shape, rate)))


def _fluid_fit() -> ck.Fit:
    return ck.fit(ck.datasets.load("fluid_progressive"), ck.Lomax(shape=2))


@exercise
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


@exercise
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


@exercise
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


@exercise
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
