"""Checks for the lesson on Monte Carlo studies."""

import numpy as np

from censkit.classroom import Function, Value, exercise


@exercise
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


@exercise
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
