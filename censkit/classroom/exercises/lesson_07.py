"""Checks for the lesson on Monte Carlo studies."""

import numpy as np

import censkit as ck
from censkit.classroom import Function, Value, exercise
from censkit.classroom.estimators import READY_MADE
from censkit.classroom.race import FourEstimators


@exercise(rebuilds=["study", "table"])
def bias_and_rmse(estimates: np.ndarray, truth: float) -> Value:
    errors = estimates - truth
    bias, mse = errors.mean(), np.mean(errors**2)
    rmse, spread, absolute = np.sqrt(mse), errors.std(), np.abs(errors).mean()
    return Value(
        (bias, rmse),
        {
            "The bias is the estimate minus the truth, not the other way round.": (-bias, rmse),
            "That is the mean estimate. Subtract the truth to get the bias.": (bias + truth, rmse),
            "Errors keep their signs in the bias, so that they can cancel.": (absolute, rmse),
            "Your second number is the MSE. Take its square root.": (bias, mse),
            "That is the standard deviation. Measure errors from the truth.": (bias, spread),
            "Square the errors, then average, and take the root last.": (bias, absolute),
        },
        praise="The RMSE is over three times the bias: most of the error is spread.",
    )


@exercise
def best_numerator(m: int) -> Value:
    return Value(
        m - 2,
        {
            "That is the MLE, which runs high. A smaller `c` cuts both bias and variance.": m,
            "That removes the bias, but the MSE counts variance too. Can you trade?": m - 1,
        },
        praise="A little bias buys a larger cut in variance.",
    )


@exercise(rebuilds=["study", "table"])
def coverage() -> Function:
    def covered(lows: np.ndarray, highs: np.ndarray, truth: float) -> np.ndarray:
        return (lows <= truth) & (truth <= highs)

    lows = np.arange(10.0)
    return Function(
        lambda lows, highs, truth: covered(lows, highs, truth).mean(),
        {
            "That is the share that miss.": (
                lambda lows, highs, truth: 1 - covered(lows, highs, truth).mean()
            ),
            "That is a count. Divide by the number of intervals.": (
                lambda lows, highs, truth: covered(lows, highs, truth).sum()
            ),
            "Give a share from 0 to 1, not a percentage.": (
                lambda lows, highs, truth: 100 * covered(lows, highs, truth).mean()
            ),
            "An interval can also lie below the truth: check `highs`.": (
                lambda lows, highs, truth: np.mean(lows <= truth)
            ),
            "An interval can also lie above the truth: check `lows`.": (
                lambda lows, highs, truth: np.mean(truth <= highs)
            ),
            "Both ends must be right at once: use `&`, not `|`.": lambda lows, highs, truth: 1.0,
        },
        at=[(lows, lows + 6, 7.5), (lows, lows + 3, 4.5)],
        praise="Coverage belongs to the recipe. Any one interval simply covers or misses.",
    )


@exercise
def replications_needed() -> Value:
    variance, error = 0.95 * 0.05, 0.002
    return Value(
        variance / error**2,
        {
            "The error falls as 1/√R, so square the 0.002.": variance / error,
            "That is √R. Square it.": np.sqrt(variance) / error,
            "q(1 − q) is already a variance: do not square it.": (variance / error) ** 2,
            "That makes 1.96 errors equal 0.002. We asked for one.": variance * (1.96 / error) ** 2,
        },
        praise="That is why studies so often run about 10,000 replications.",
        rtol=1e-3,
    )


@exercise(rebuilds=["study", "table"])
def mean_life_errors(estimates: np.ndarray, rate: float) -> Value:
    def figures(errors: np.ndarray) -> tuple[float, float]:
        return errors.mean(), np.sqrt(np.mean(errors**2))

    errors = 1 / estimates - 1 / rate
    bias, rmse = figures(errors)
    return Value(
        (bias, rmse),
        {
            "Those are the errors of the rate. Turn each estimate into a mean life.": figures(
                estimates - rate
            ),
            "The truth must be a mean life too.": figures(1 / estimates - rate),
            "Take each reciprocal before you average: the order matters.": (
                1 / estimates.mean() - 1 / rate,
                rmse,
            ),
            "The bias is the estimate minus the truth, not the other way round.": (-bias, rmse),
            "That is the mean estimate. Subtract the truth to get the bias.": (
                bias + 1 / rate,
                rmse,
            ),
            "Your second number is the MSE. Take its square root.": (bias, rmse**2),
            "Square the errors, then average, and take the root last.": (bias, abs(errors).mean()),
        },
        praise="The same fits that run high for the rate have next to no bias for the mean life.",
    )


@exercise(rebuilds=["study", "table", "lows", "highs", "interval"])
def wald_misses(estimates: np.ndarray, rate: float, m: int) -> Value:
    def misses(reach: np.ndarray | float) -> tuple[float, float]:
        return float(np.mean(estimates + reach < rate)), float(np.mean(estimates - reach > rate))

    se = estimates / np.sqrt(m)
    below, above = misses(1.96 * se)
    return Value(
        (below, above),
        {
            "You swapped the sides. An interval is below the truth if its upper end is.": (
                above,
                below,
            ),
            "A real test does not know the true rate. Put its own estimate into the standard "
            "error.": misses(1.96 * rate / np.sqrt(m)),
            "A real test cannot see the other tests. Take its standard error from its own "
            "information.": misses(1.96 * estimates.std()),
            "A 95% interval reaches 1.96 standard errors each way.": misses(se),
            "The information is m / λ², so the standard error has √m underneath.": misses(
                1.96 * estimates / m
            ),
            "Those are counts. Divide by the number of tests.": (
                below * len(estimates),
                above * len(estimates),
            ),
            "Give shares from 0 to 1, not percentages.": (100 * below, 100 * above),
        },
        # An exact 1.959964 in place of 1.96 may move a test or two across.
        atol=2.5 / len(estimates),
        praise="About 5% miss, as promised, but nearly all of them on one side.",
    )


@exercise(rebuilds=READY_MADE)
def four_estimators(sample: ck.Sample) -> FourEstimators:
    return FourEstimators(sample, praise="All four are right. Run the cells below to race them.")


@exercise
def paired_lead(by_mle: np.ndarray, by_aml: np.ndarray, truth: float) -> Value:
    first, second, root = (by_mle - truth) ** 2, (by_aml - truth) ** 2, np.sqrt(len(by_mle))
    gain, unsquared = first - second, by_mle - by_aml
    nearer = abs(by_mle - truth) - abs(by_aml - truth)
    right = gain.mean() / gain.std() * root
    return Value(
        right,
        {
            "That is the MLE's lead. Subtract AML's squared error from the MLE's.": -right,
            "That treats the two as separate studies. Subtract test by test, and then take the "
            "standard deviation.": gain.mean() / np.hypot(first.std(), second.std()) * root,
            "The Monte Carlo error of a mean is the standard deviation divided by √R.": (
                right / root
            ),
            "That is the lead in MSE. Divide it by its Monte Carlo error.": gain.mean(),
            "That is the lead in absolute error. Square each error.": (
                nearer.mean() / nearer.std() * root
            ),
            "That shows only that AML is smaller. Compare the squared errors.": (
                unsquared.mean() / unsquared.std() * root
            ),
        },
        rtol=1 / len(by_mle),  # a standard deviation may divide by R or by R - 1
        praise="That is more than luck would give. The lead is small, but it is real.",
    )
