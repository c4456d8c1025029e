"""Checks for the lesson on checking a published paper."""

import numpy as np

import censkit as ck
from censkit.classroom import Choice, Value, exercise


@exercise
def implied_rmse() -> Value:
    mean, truth, spread = 1.1029, 2.5, 0.3550
    bias = truth - mean
    return Value(
        np.hypot(bias, spread),
        {
            "That is the MSE. Take its square root.": bias**2 + spread**2,
            "Bias and standard deviation add as squares.": bias + spread,
            "That is the size of the bias alone. Add the variance to its square.": bias,
            "The bias is the mean minus the truth, not the mean itself.": np.hypot(mean, spread),
            "Square the standard deviation to get the variance.": np.sqrt(bias**2 + spread),
        },
        praise="Nearly all of that is bias.",
        rtol=2e-3,
    )


@exercise
def interval_for_p() -> Value:
    def wald(p: float, trials: int, errors: float = 1.96) -> tuple[float, float]:
        reach = errors * np.sqrt(p * (1 - p) / trials)
        return p - reach, p + reach

    scheme = ck.Sample(np.arange(1, 51), [2, 5, 2, 0, 1] + [0] * 45)
    left, stayed = 10, 13
    p = left / (left + stayed)
    return Value(
        ck.fit(scheme, ck.BinomialRemovals()).interval("p", method="wald"),
        {
            "s / k is the odds. The chance is s / (s + k).": wald(left / stayed, left + stayed),
            "The number of trials is s + k, not n.": wald(p, scheme.n),
            "The number of trials is s + k, not m.": wald(p, scheme.m),
            "For k, count the pool after each removal, not before it.": wald(10 / 33, 33),
            "A 95% interval reaches 1.96 standard errors each way.": wald(p, left + stayed, 1),
        },
        praise="You have reproduced a published result.",
    )


@exercise
def z_score(estimates: np.ndarray) -> Value:
    ours, theirs = 1 / len(estimates), 1 / 10_000
    gap = (estimates.mean() - 0.0952) / estimates.std()
    return Value(
        gap / np.sqrt(ours + theirs),
        {
            "Their mean has a Monte Carlo error too. Count both.": gap / np.sqrt(ours),
            "Our mean has a Monte Carlo error too. Count both.": gap / np.sqrt(theirs),
            "Add the variances, not the standard errors.": gap / (np.sqrt(ours) + np.sqrt(theirs)),
            "σ is the spread of one estimate. A mean varies far less.": gap,
        },
        praise="Between −3 and 3, chance alone can explain the difference.",
        rtol=1e-3,
    )


@exercise
def letter() -> Choice:
    return Choice(
        "c",
        {
            "That claims more than you showed: you checked one row, of one copy.": "a",
            "Part of the table did agree, and this gives the authors nothing to check.": "b",
            "The gap is more than 25 Monte Carlo errors. Courtesy must still be accurate.": "d",
        },
        praise="Specific, fair and easy to answer.",
    )
