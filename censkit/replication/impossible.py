"""Checks that need only the printed numbers. Each gives a reason, or "" if the numbers can be true.

Every number gets the benefit of one unit in its last digit.
"""

from __future__ import annotations

import math

from censkit.replication.printed import Printed


def rmse_below_bias(rmse: Printed, mean: Printed, truth: float) -> str:
    if rmse.high >= abs(mean.value - truth) - mean.unit:
        return ""
    return "The RMSE is below the bias of the printed mean, but RMSE² = bias² + variance."


def mse_below_squared_bias(mse: Printed, bias: Printed, per: float) -> str:
    """The printed bias is in units of `per`: the truth if it is relative, and otherwise 1."""
    if mse.high >= (per * max(abs(bias.value) - bias.unit, 0)) ** 2:
        return ""
    return "The MSE is below the square of the printed bias, but MSE = bias² + variance."


def negative_mean(bias: Printed, least: float = -1) -> str:
    """`least` is the bias of an estimate that is always 0."""
    if bias.high >= least:
        return ""
    return "A relative bias below -1 means a negative average of positive estimates."


def outside(number: Printed, what: str, low: float = 0.0, high: float = math.inf) -> str:
    if number.high >= low and number.low <= high:
        return ""
    return f"{what} must lie between {low:g} and {high:g}."


def reversed_limits(low: Printed, high: Printed) -> str:
    return "The lower limit is above the upper one." if low.low > high.high else ""


def linex_above_mean(linex: Printed, mean: Printed) -> str:
    if linex.low <= mean.high:
        return ""
    return "With c > 0 a LINEX estimate cannot exceed the posterior mean (Jensen's inequality)."


def risk_below_least(risk: Printed, of_posterior_mean: Printed) -> str:
    if risk.high >= of_posterior_mean.low:
        return ""
    return "No estimate has a smaller squared-error posterior risk than the posterior mean."
