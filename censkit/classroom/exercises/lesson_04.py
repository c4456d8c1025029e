"""Checks for the lesson on the approximate MLE."""

from collections.abc import Callable

import numpy as np

import censkit as ck
from censkit.classroom import Choice, Function, Value, exercise
from censkit.classroom.estimators import READY_MADE, Estimate, Estimator

_TRUE_RATE = 0.1


@exercise(rebuilds=["plotting_positions"])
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


@exercise(rebuilds=["fit", "estimates", "compare", "aml_line"])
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


@exercise(rebuilds=["table"])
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


def _at_risk(r: np.ndarray) -> np.ndarray:
    return np.cumsum((r + 1)[::-1])[::-1]


def _survival(g: np.ndarray) -> np.ndarray:
    return np.cumprod(g / (g + 1))


def _places(r: np.ndarray, shape: float) -> np.ndarray:
    return np.asarray(_survival(_at_risk(r)) ** (-1 / shape) - 1)


_PLACE_SLIPS: dict[str, Callable[[np.ndarray, float], np.ndarray]] = {
    "You left out the withdrawals. Each failure takes `r + 1` units from those at risk.": (
        lambda r, a: _survival(len(r) + r.sum() - np.arange(len(r))) ** (-1 / a) - 1
    ),
    "The unit that fails leaves too. Each failure takes `r + 1` units, not `r`.": (
        lambda r, a: _survival(len(r) + r.sum() - np.cumsum(r) + r) ** (-1 / a) - 1
    ),
    "You counted those at risk after each failure. Count them just before it: the first g is n.": (
        lambda r, a: _survival(_at_risk(r) - r - 1) ** (-1 / a) - 1
    ),
    "Your numbers at risk grow. Add up `r + 1` from the last failure backward.": (
        lambda r, a: _survival(np.cumsum(r + 1)) ** (-1 / a) - 1
    ),
    "Multiply the factors up with `np.cumprod`: each failure builds on the last.": (
        lambda r, a: (1 + 1 / _at_risk(r)) ** (1 / a) - 1
    ),
    "The running product is the mean of S, which is 1 − η. You used η in its place.": (
        lambda r, a: (1 - _survival(_at_risk(r))) ** (-1 / a) - 1
    ),
    "Your places are 1 + ν. Subtract the 1.": lambda r, a: _places(r, a) + 1,
    "To undo the power −α, use −1/α.": lambda r, a: _places(r, 1 / a),
    "Use the argument `shape` for the places. It is not always 2.": lambda r, a: _places(r, 2),
}


@exercise(rebuilds=["plotting_positions", "at_risk", "ppf"])
def places(sample: ck.Sample) -> Function:
    fluid = ck.datasets.load("fluid_progressive")
    return Function(
        _places,
        {
            "Those are the fractions η. Now turn each into a place ν.": (
                lambda r, a: 1 - _survival(_at_risk(r))
            ),
            **_PLACE_SLIPS,
        },
        at=[(np.array(sample.removals), 2.0), (np.array(fluid.removals), 0.7)],
        praise="You found them without looking at a single failure time.",
    )


@exercise(rebuilds=["aml_line", "intercept", "slope"])
def straight_score(sample: ck.Sample) -> Value:
    x, m, c, nu = sample.times, sample.m, 2 * sample.removals + 3, _places(sample.removals, 2)
    slopes = c / (1 + nu) ** 2
    a, b = m - slopes @ nu**2, slopes @ x
    return Value(
        (a, b),
        {
            "The line is A − Bβ, so B itself is positive.": (a, -b),
            "A starts from the m in the score.": (a - m, b),
            "The sum in the score is subtracted from m.": (m - a, b),
            "Both parts of each tangent are subtracted, so A is m minus a sum.": (2 * m - a, b),
            "Each tangent is multiplied by its weight c.": (
                m - np.sum(nu**2 / (1 + nu) ** 2),
                np.sum(x / (1 + nu) ** 2),
            ),
            "y is β times x, so B holds the times.": (a, slopes.sum()),
            "A needs the tangent's height at y = 0, not its height at ν.": (
                m - c @ (nu / (1 + nu)),
                b,
            ),
        },
        praise="The line crosses zero at A / B, which is the estimate.",
    )


@exercise(rebuilds=[*READY_MADE, "plotting_positions"])
def whole_aml(sample: ck.Sample) -> Estimator:
    def made(
        weights: Callable[..., np.ndarray] = lambda r, a: (r + 1) * a + 1,
        places: Callable[..., np.ndarray] = _places,
        **powers: int,
    ) -> Estimate:
        return lambda x, r, a: _root(x, weights(r, a), places(r, a), **powers)

    return Estimator(
        "aml",
        sample,
        {
            "That is B / A. Solve A − Bβ = 0 for β.": lambda x, r, a: 1 / made()(x, r, a),
            "You left out the withdrawn units. They belong in the weights `c`.": made(
                lambda r, a: 0 * r + a + 1
            ),
            "The weights are `(r + 1) * shape + 1`. You lost the last 1.": made(
                lambda r, a: (r + 1) * a
            ),
            "Use the argument `shape` in the weights. It is not always 2.": made(
                lambda r, a: 2 * r + 3
            ),
            "Both sums divide by the square of 1 + ν.": made(power=1),
            "The sum in A has ν² on top.": made(top=1),
            **{told: made(places=wrong) for told, wrong in _PLACE_SLIPS.items()},
        },
        advice={
            "own": "Print ν, A and B inside it, and compare them with exercises 1 and 2.",
            "shape": "Is there a 2 where `shape` should be, or a length that is not `len(x)`?",
        },
        praise="Your AML agrees with censkit's on every sample. Keep it for lesson 7.",
    )


@exercise(rebuilds=["fit", "estimates", "compare"])
def late_failure(sample: ck.Sample) -> Value:
    nu = _places(sample.removals, 2)
    terms = (2 * sample.removals + 3) * sample.times / (1 + nu) ** 2
    ratio = terms.sum() / terms[-1]
    return Value(
        1 + ratio,
        {
            "Doubling every time would halve the estimate. Here only one term of B grows.": 2,
            "That makes the last term equal to the old B. The whole of B must double.": ratio,
            "That makes the last term twice the old B. The other terms are still there.": 2 * ratio,
            "That is the new time. Divide it by the old one.": (1 + ratio) * sample.times[-1],
            "The times have unequal weights in B. Use the terms of B, not the times.": (
                1 + sample.times.sum() / sample.times[-1]
            ),
        },
        praise="And a later failure still would take AML as near to zero as you like.",
    )
