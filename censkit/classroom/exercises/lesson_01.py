"""Checks for the lesson on watching a life test."""

import numpy as np

import censkit as ck
from censkit.classroom import Function, Value, exercise


@exercise(rebuilds=["at_risk"])
def at_risk(sample: ck.Sample) -> Value:
    g, r = sample.at_risk, sample.removals
    failed_before = np.arange(sample.m)
    return Value(
        g,
        {
            "You forgot the withdrawn units: once they leave, they are no longer at risk.": (
                sample.n - failed_before
            ),
            "You forgot the units that failed: `r + 1` units leave at each failure.": (
                g + failed_before
            ),
            "You counted after each failure and its withdrawals. Count just before: start at n.": (
                g - r - 1
            ),
            "The unit that is about to fail is still at risk, so start at n.": g - 1,
            "You took each row's withdrawals away too soon: they leave after its failure.": g - r,
        },
        praise="A unit is at risk until it fails or is withdrawn.",
    )


@exercise(rebuilds=["kaplan_meier"])
def kaplan_meier(sample: ck.Sample) -> Function:
    samples = {tuple(s.at_risk): s for s in (ck.datasets.load("fluid_progressive"), sample)}

    def survival(g: np.ndarray) -> np.ndarray:
        return ck.kaplan_meier(samples[tuple(g)]).survival

    return Function(
        survival,
        {
            "Those are the chances of getting through each failure. Now multiply them up.": (
                lambda g: 1 - 1 / g
            ),
            "That is the last step alone. `np.cumprod` keeps the product at every failure.": (
                lambda g: survival(g)[-1]
            ),
            "That is the chance of having failed. Survival is 1 minus that.": (
                lambda g: 1 - survival(g)
            ),
            "`1 / g` is the chance of failing. Multiply the chances of getting through.": (
                lambda g: np.cumprod(1 / g)
            ),
            "That is the fraction still on test, which counts withdrawn units as failures.": (
                lambda g: (g - 1) / g[0]
            ),
            "That treats the withdrawn units as if they could never fail.": (
                lambda g: 1 - np.arange(1, len(g) + 1) / g[0]
            ),
            "All zeros: an array like `g` holds only whole numbers. Use `np.zeros(len(g))`.": (
                np.zeros_like
            ),
        },
        at=[(np.array(g),) for g in samples],
        praise="That matches `ck.kaplan_meier` on both samples.",
        atol=1e-12,
    )


@exercise(rebuilds=["ppf", "median", "quantile"])
def median_life() -> Function:
    return Function(
        lambda shape, rate: ck.Lomax(shape, rate).ppf(0.5),
        {
            "You used the rate as a scale. A higher rate means shorter lives, so divide by it.": (
                lambda shape, rate: (2 ** (1 / shape) - 1) * rate
            ),
            "You lost the 1 in 1 + βx: subtract it before you divide.": (
                lambda shape, rate: 2 ** (1 / shape) / rate
            ),
            "To undo a power of α, use the power 1/α.": lambda shape, rate: (2**shape - 1) / rate,
            "The power in S is −α, so the 1/2 turns into a 2.": (
                lambda shape, rate: (0.5 ** (1 / shape) - 1) / rate
            ),
            "Python reads `2 ** 1 / shape` as 2 / shape. Put the power in brackets.": (
                lambda shape, rate: (2 / shape - 1) / rate
            ),
            "That is the mean life. The median is where S is 1/2.": (
                lambda shape, rate: 1 / (rate * (shape - 1))
            ),
        },
        at=[(2.0, 0.1), (3.5, 4.0)],
        praise="That matches `ck.Lomax(shape, rate).ppf(0.5)`.",
    )


@exercise
def long_life() -> Value:
    fluid = ck.datasets.load("fluid_progressive")

    def chances(sample: ck.Sample) -> np.ndarray:
        return np.array([ck.fit(sample, ck.Lomax(shape=a)).model.sf(30) for a in (1, 5)])

    right = chances(fluid)
    rate = ck.fit(fluid, ck.Lomax(shape=2)).estimates["rate"]
    return Value(
        right,
        {
            "Those are the chances of failing within 30 minutes. Use `sf`, not `cdf`.": 1 - right,
            "You kept the rate that goes with shape 2. Each shape needs its own fit.": tuple(
                ck.Lomax(shape, rate).sf(30) for shape in (1, 5)
            ),
            "You fitted the complete record. Use the censored sample, `fluid`.": chances(
                ck.datasets.load("fluid_complete")
            ),
            "You left out the withdrawn units. Fit `fluid` itself.": chances(
                ck.Sample(fluid.times)
            ),
        },
        praise="19% or 7%: beyond the end of the test, the assumption decides the answer.",
    )


@exercise(rebuilds=["low", "high"])
def greenwood(sample: ck.Sample) -> Value:
    g = sample.at_risk[:4].astype(float)
    heights, relative = np.cumprod(1 - 1 / g), np.cumsum(1 / (g * (g - 1)))
    survival, reach = heights[-1], np.sqrt(relative[-1])
    errors = {
        "That is the variance. Take its square root.": (survival * reach) ** 2,
        "That is the relative error. Multiply it by the estimate.": reach,
        "Take the square root of the relative variance before you multiply.": survival * reach**2,
        "Add the relative variances, and take one square root at the end.": (
            survival * np.sum(1 / np.sqrt(g * (g - 1)))
        ),
        "That is the last factor's error alone. All four factors are uncertain.": (
            survival / np.sqrt(g[-1] * (g[-1] - 1))
        ),
        "You added the factors' variances. Divide each by its factor squared first.": (
            survival * np.sqrt(np.sum((g - 1) / g**3))
        ),
        "A factor's relative variance is 1 / (g (g − 1)), not 1 / g².": (
            survival * np.sqrt(np.sum(1 / g**2))
        ),
        "That is the binomial error of all n units, but some were withdrawn.": np.sqrt(
            survival * (1 - survival) / sample.n
        ),
    }
    return Value(
        (survival, survival * reach),
        {
            **{message: (survival, error) for message, error in errors.items()},
            "That is after the third failure. The first four entries are `[:4]`.": (
                heights[2],
                heights[2] * np.sqrt(relative[2]),
            ),
        },
        praise="Each factor brings 1 / (g (g − 1)), so the thinly watched steps count most.",
        rtol=5e-3,  # the lesson's own example goes on from rounded numbers
    )
