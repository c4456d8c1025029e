"""Checks for the lesson on one's own data and model."""

from typing import Any

import numpy as np

import censkit as ck
from censkit.classroom import Function, Rule, Value, exercise

_PUMP_FAILURES = 8


@exercise
def pumps(log: str) -> Rule:
    readings = [ck.read(log, failed=code) for code in (0, 1)]
    right, swapped = sorted(readings, key=lambda sample: sample.m != _PUMP_FAILURES)

    def fault(answer: Any) -> str | None:
        if not isinstance(answer, ck.Sample):
            return "Give the check the sample that `ck.read` returns."
        if answer == right:
            return None
        if answer == swapped:
            return f"That reading has {answer.m} failures, and the note says 8. Swap the code."
        if answer.m == right.n:
            return "That counts every pump as failed, but four were still running."
        if answer.n == right.m:
            return "You dropped the four pumps that were still running. They are data too."
        return "That is not the sample in `log`. Read it with `ck.read(log, failed=...)`."

    return Rule(fault, praise="Twelve pumps and eight failures, as the note says.")


@exercise
def aic_difference(sample: ck.Sample) -> Value:
    simple, flexible = ck.fit(sample, ck.Exponential()), ck.fit(sample, ck.Weibull())
    gain, difference = flexible.loglik - simple.loglik, flexible.aic - simple.aic
    return Value(
        difference,
        {
            "You left out the charge of 2 for each parameter.": -2 * gain,
            "The log-likelihood is doubled too.": 2 - gain,
            "Each parameter costs 2, not 1.": 1 - 2 * gain,
            "A higher log-likelihood lowers the AIC: subtract it.": 2 + 2 * gain,
            "Subtract the exponential's AIC from the Weibull's.": -difference,
        },
        praise="Below 0 favours the Weibull, and within 2 of 0 is too close to call.",
    )


@exercise
def own_model() -> Function:
    x = np.array([0.5, 4.0, 25.0])
    return Function(
        lambda x, rate, scale: rate * x + (x / scale) ** 2,
        {
            "That is the hazard. Integrate it from 0 to x.": (
                lambda x, rate, scale: rate + 2 * x / scale**2
            ),
            "The integral of 2x is x², with no 2 left over.": (
                lambda x, rate, scale: rate * x + 2 * (x / scale) ** 2
            ),
            "Integrate the constant too: it gives rate × x.": (
                lambda x, rate, scale: rate + (x / scale) ** 2
            ),
            "The scale is squared as well as x.": lambda x, rate, scale: rate * x + x**2 / scale,
            "That is the survival function. Return H = −log S.": (
                lambda x, rate, scale: np.exp(-rate * x - (x / scale) ** 2)
            ),
        },
        at=[(x, 0.02, 30.0), (x, 0.5, 4.0)],
        praise="Your model is ready for `ck.fit`, `ck.simulate` and the widgets.",
    )
