"""Checks for the lesson on one's own data and model."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.stats import chi2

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


@exercise(rebuilds=["aic", "rank"])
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


@exercise
def aic_as_a_test(sample: ck.Sample) -> Value:
    gain = ck.fit(sample, ck.Weibull()).loglik - ck.fit(sample, ck.Exponential()).loglik
    p_value, level = chi2.sf([2 * gain, 2], 1)
    return Value(
        (p_value, level),
        {
            "Double the gain in log-likelihood before you look it up.": (chi2.sf(gain, 1), level),
            "Double the gain, both for the p-value and for AIC's threshold.": chi2.sf([gain, 1], 1),
            "The models differ by one parameter, so there is one degree of freedom.": (
                chi2.sf([2 * gain, 2], 2)
            ),
            "Those are the chances of a smaller value. Use `sf`.": (1 - p_value, 1 - level),
            "Subtract the exponential's log-likelihood from the Weibull's.": (1, level),
            "The p-value is right. AIC switches when twice the gain passes 2, not 1.": (
                p_value,
                chi2.sf(1, 1),
            ),
            "The p-value is right. The Weibull pays for one more parameter, not two.": (
                p_value,
                chi2.sf(4, 1),
            ),
            "The p-value is right. The level is the chance of passing that threshold.": (
                p_value,
                2,
            ),
        },
        praise="Between these two models, AIC is a likelihood-ratio test at about 16%.",
    )


@exercise
def b10_range(sample: ck.Sample, models: Sequence[ck.Model]) -> Value:
    def ends(fits: Sequence[Any], margin: float = 2, q: float = 0.1) -> tuple[float, float]:
        least = min(fit.aic for fit in fits)
        lives = [fit.model.ppf(q) for fit in fits if fit.aic <= least + margin]
        return min(lives), max(lives)

    fluid = ck.datasets.load("fluid_complete")
    own, complete = ([ck.fit(data, model) for model in models] for data in (sample, fluid))
    return Value(
        ends(own),
        {
            "You kept a model whose AIC is more than 2 above the lowest.": ends(own, np.inf),
            "That is the leader alone. Keep every model within 2 of it.": ends(own, 0),
            "By the B10 life 10% have failed, so it is the 0.1 quantile.": ends(own, q=0.9),
            "You fitted the complete record. Use your censored test, `mine`.": ends(complete),
        },
        praise="Report that range beside the leading model's interval.",
    )
