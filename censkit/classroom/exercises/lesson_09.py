"""Checks for the lesson on planning a test."""

from typing import Any

import numpy as np

import censkit as ck
from censkit.classroom import Function, Rule, Value, exercise

_UNITS, _FAILURES, _LONGEST, _LARGEST_ERROR = 30, 15, 12, 0.41


@exercise
def failures_needed(factor: float) -> Value:
    reach = np.log(factor)
    exact = (1.96 / reach) ** 2
    return Value(
        np.ceil(exact),
        {
            "Failures come in whole numbers: round up.": exact,
            "Round up: with one failure fewer, the interval is a little too wide.": np.floor(exact),
            "That is √m. Square it before you round.": np.ceil(1.96 / reach),
            "A 95% interval reaches 1.96 standard errors, not one.": np.ceil(1 / reach**2),
            "`factor` is the reach on each side, not the whole width.": np.ceil(4 * exact),
            "On the log scale the reach is `np.log(factor)`, not `factor - 1`.": np.ceil(
                (1.96 / (factor - 1)) ** 2
            ),
        },
        praise="You needed neither n nor the rate for that.",
    )


def _mean_duration(r: np.ndarray, rate: float) -> float:
    return ck.duration(ck.Exponential(rate), int(r.sum()) + len(r), len(r), r.tolist()).mean()


@exercise
def mean_duration() -> Function:
    return Function(
        _mean_duration,
        {
            "Withdrawn units are at risk until they leave: count them in g.": (
                lambda r, rate: _mean_duration(0 * r, rate)
            ),
            "Withdrawn units are no longer at risk: g falls by `r + 1` each time.": (
                lambda r, rate: np.sum(1 / (r.sum() + len(r) - np.arange(len(r)))) / rate
            ),
            "g counts the units that leave now or later, so add from the right.": (
                lambda r, rate: _mean_duration(r[::-1], rate)
            ),
            "You used the rate as a scale: a higher rate makes a shorter test.": (
                lambda r, rate: _mean_duration(r, 1 / rate)
            ),
        },
        at=[(np.array([2, 0, 1]), 0.1), (np.array([0, 3, 0, 0, 5]), 2.0)],
        praise="Try it on [15] + [0] * 14 and on its reverse, as NumPy arrays.",
    )


def _scheme_fault(answer: Any) -> str | None:
    if np.shape(answer) != (_FAILURES,):
        return f"Give a list of {_FAILURES} removals, one for each failure."
    if sum(answer) != _UNITS - _FAILURES:
        return f"Your removals add up to {sum(answer)}, but n − m = {_UNITS - _FAILURES}."
    row = ck.compare_schemes(ck.Weibull(2, 10), {"yours": list(answer)}, _UNITS, _FAILURES).iloc[0]
    median, error = row["median_duration"], row["se_shape"]
    figures = f"The median duration is {median:.2f} and the standard error is {error:.4f}."
    faults = []
    if median > _LONGEST:
        faults.append("Too slow: keep more spare units until the last failure.")
    if error > _LARGEST_ERROR:
        faults.append("Not precise enough: move some removals to the first failure.")
    return " ".join([figures, *faults]) if faults else None


@exercise
def scheme() -> Rule:
    return Rule(_scheme_fault, praise="Quick enough and precise enough.")


def _gav(tau: float, rate: float, n: int) -> float:
    # With an acceleration of 1, only the rate needs converting to its log.
    model = ck.StepStress(ck.Exponential(rate), tau, 1)
    information = ck.expected_information(model, n, n, free=["rate", "acceleration"])
    return 1 / (np.linalg.det(information) * rate**2)


@exercise
def gav() -> Function:
    return Function(
        _gav,
        {
            "That is det I. The GAV is 1 divided by it.": lambda tau, rate, n: (
                1 / _gav(tau, rate, n)
            ),
            "M₁ and M₂ are numbers of failures: multiply each chance by `n`.": (
                lambda tau, rate, n: _gav(tau, rate, n) * n**2
            ),
            "Both M₁ and M₂ carry a factor `n`.": lambda tau, rate, n: _gav(tau, rate, n) * n,
            "You used the rate as a scale: survival is exp(−rate × tau).": (
                lambda tau, rate, n: _gav(tau, 1 / rate, n)
            ),
            "The determinant also subtracts the product of the off-diagonal entries.": (
                lambda tau, rate, n: np.exp(rate * tau) / n**2
            ),
        },
        at=[(1.0, 0.5, 20), (0.8, 2.0, 30)],
        praise="It is least at the median life, where half of the units have failed.",
    )
