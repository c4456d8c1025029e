"""Checks for the lesson on the approximate MLE."""

import numpy as np

import censkit as ck
from censkit.classroom import Choice, Function, Value, exercise

_TRUE_RATE = 0.1


@exercise
def expected_places(sample: ck.Sample) -> Value:
    eta, g = ck.plotting_positions(sample), sample.at_risk
    place = ck.Lomax(shape=2, rate=1).ppf
    return Value(
        place(eta),
        {
            "Those are the fractions η. Now turn each into a place ν.": eta,
            "You left out the withdrawals. Use the numbers at risk, `g`.": place(
                np.arange(1, sample.m + 1) / (sample.n + 1)
            ),
            "Multiply the factors up with `np.cumprod`: each failure builds on the last.": place(
                1 / (g + 1)
            ),
            "The product is the mean of S. Take it from 1 to get η.": place(1 - eta),
            "Those are Kaplan-Meier's factors. Use g / (g + 1).": (
                np.cumprod(1 - 1 / g) ** -0.5 - 1
            ),
            "That is 1 + ν. Subtract the 1.": place(eta) + 1,
            "The power is −1/α, not −α.": (1 - eta) ** -2.0 - 1,
        },
        praise="You found them without looking at a single failure time.",
    )


def _root(x: np.ndarray, c: np.ndarray, nu: np.ndarray, power: int = 2, top: int = 2) -> float:
    slopes = c / (1 + nu) ** power
    return float((len(x) - slopes @ nu**top) / (slopes @ x))


@exercise
def aml() -> Function:
    fluid = ck.datasets.load("fluid_progressive")
    x, r, eta = np.array(fluid.times), np.array(fluid.removals), ck.plotting_positions(fluid)

    def estimate(x: np.ndarray, r: np.ndarray, nu: np.ndarray, shape: float) -> float:
        return ck.fit(ck.Sample(x, removals=r), ck.Lomax(shape=shape), "aml").estimates["rate"]

    return Function(
        estimate,
        {
            "You left out the withdrawn units. They belong in the weights `c`.": (
                lambda x, r, nu, a: _root(x, 0 * r + a + 1, nu)
            ),
            "The weights are `(r + 1) * shape + 1`. You lost the last 1.": (
                lambda x, r, nu, a: _root(x, (r + 1) * a, nu)
            ),
            "The weights need `r + 1`: the unit that failed ran the same risk.": (
                lambda x, r, nu, a: _root(x, r * a + 1, nu)
            ),
            "Use the argument `shape` in the weights. It is not always 2.": (
                lambda x, r, nu, a: _root(x, (r + 1) * 2 + 1, nu)
            ),
            "Both sums divide by the square of 1 + ν.": (
                lambda x, r, nu, a: _root(x, (r + 1) * a + 1, nu, power=1)
            ),
            "The sum in A has ν² on top.": (
                lambda x, r, nu, a: _root(x, (r + 1) * a + 1, nu, top=1)
            ),
        },
        at=[(x, r, np.array(ck.Lomax(shape, 1).ppf(eta)), shape) for shape in (2.0, 0.5)],
        praise="That matches censkit's AML, with no search.",
    )


@exercise
def rmse(by_mle: np.ndarray, by_aml: np.ndarray) -> Value:
    errors = np.array([by_mle, by_aml]) - _TRUE_RATE
    squared = np.mean(errors**2, axis=1)
    sd, bias, absolute = errors.std(axis=1), errors.mean(axis=1), abs(errors).mean(axis=1)
    return Value(
        np.sqrt(squared),
        {
            "That is the mean squared error. Take its square root.": squared,
            "That is the spread about the estimates' own mean. Measure from the truth, 0.1.": sd,
            "That is the size of the bias. Square the errors before you average.": abs(bias),
            "That is the mean absolute error. Take the root after the mean.": absolute,
        },
        praise="Closer to the MLE and closer to the truth are different things.",
    )


@exercise
def exponential_aml() -> Choice:
    return Choice(
        "b",
        {
            "For the Lomax that came from the bend in y / (1 + y). Is anything bent here?": "a",
            "That would be so for a curve. How far is a straight line from its tangent?": "c",
        },
        praise="A straight line is its own tangent.",
    )
