"""Checks for the lesson on checking a published paper."""

from typing import Any

import numpy as np

import censkit as ck
from censkit.classroom import Choice, Rule, Value, exercise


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


@exercise(rebuilds=["fit", "interval", "standard_errors"])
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
            "Those are the paper's figures. Give your own, which differ in the last digit.": (
                0.2321,
                0.6373,
            ),
        },
        praise="You have reproduced a published result, to within one unit in its last digit.",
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


@exercise
def impossible_rows(table: Any) -> Rule:
    bias, middle = table["mean"] - 2.5, (table["low"] + table["high"]) / 2
    missed = {
        "Compare each RMSE with its bias, the mean minus 2.5.": table["rmse"] < bias,
        "A negative bias counts too: compare the RMSE with its size.": table["rmse"] < -bias,
        "Each Wald interval is centred on its estimate. Where is the average one centred?": (
            abs(middle - table["mean"]) > 0.002
        ),
    }
    faulty = {message: set(table.index[found]) for message, found in missed.items()}

    def fault(answer: Any) -> str | None:
        given = set(answer) if isinstance(answer, set) or np.ndim(answer) == 1 else {None}
        if not given <= set(table.index):
            return "Give a list of row numbers, as the table prints them: from 1 to 8."
        if given.difference(*faulty.values()):
            return (
                "You accuse a row that could be right. A large bias is not impossible, and the "
                "ends of an interval are rounded."
            )
        hints = (message for message, rows in faulty.items() if not rows <= given)
        return next((f"You missed a row. {message}" for message in hints), None)

    return Rule(fault, praise="You found all three with arithmetic alone.")


@exercise
def expected_log(model: ck.Lomax, time: float) -> Value:
    shape, rate = model.known["shape"], model.known["rate"]
    so_far, survival = np.log1p(rate * time), model.sf(time)
    right = so_far + 1 / shape
    return Value(
        right,
        {
            "That is what the notes give. Test them by integrating.": so_far + 1 / (shape + 1),
            "Given that the unit reached x, its density is f(z) divided by S(x).": right * survival,
            "That is the average for a new unit. This one is known to have reached x.": 1 / shape,
            "The unit can't have failed before it left, so start the integral there.": (
                1 / shape / survival
            ),
            "That is the value at the withdrawal. The unit lived on beyond it.": so_far,
        },
        praise="The notes are wrong: the last term should be 1 / α.",
    )
