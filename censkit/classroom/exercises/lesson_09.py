"""Checks for the lesson on planning a test."""

from typing import Any

import numpy as np

import censkit as ck
from censkit.classroom import Function, Rule, Value, exercise
from censkit.classroom.compound import AnyOf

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


@exercise(rebuilds=["duration", "compare_schemes"])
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
            "The unit that fails leaves too: g falls by `r + 1`, not by `r`.": (
                lambda r, rate: np.sum(1 / (len(r) + np.cumsum(r[::-1]))) / rate
            ),
            "Some g is 0. Count just before each failure, from n = `len(r) + r.sum()`.": (
                lambda r, rate: np.inf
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


@exercise(rebuilds=["optimal_removals"])
def scheme() -> Rule:
    return Rule(_scheme_fault, praise="Quick enough and precise enough.")


def _gav(tau: float, rate: float, n: int) -> float:
    # With an acceleration of 1, only the rate needs converting to its log.
    model = ck.StepStress(ck.Exponential(rate), tau, 1)
    information = ck.expected_information(model, n, n, free=["rate", "acceleration"])
    return 1 / (np.linalg.det(information) * rate**2)


@exercise(rebuilds=["expected_information", "optimal_change_time", "planned_precision"])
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


@exercise(rebuilds=["optimal_removals"])
def scheme_in_time(units: int, limit: float) -> Rule:
    best = ck.optimal_removals(ck.Weibull(2, 10), units, 6, costs={"time": 1}, budget=limit)

    def fault(answer: Any) -> str | None:
        if np.shape(answer) != (6,):
            return "Give a list of 6 removals, one for each failure."
        if any(count < 0 or count % 1 for count in answer):
            return "Each removal must be a whole number, 0 or more."
        if sum(answer) != units - 6:
            return f"Your removals add up to {sum(answer)}, but n − m = {units - 6}."
        mine = best.score([int(count) for count in answer])
        if mine.duration > limit:
            return (
                f"Too slow: the mean duration is {mine.duration:.3f}, and the limit is {limit}. "
                "Keep more spare units until the last failure."
            )
        if mine.gav > 1.1 * best.gav:
            return (
                f"In time, at {mine.duration:.2f}, but the GAV is {mine.gav / best.gav - 1:.1%} "
                "above the least that the limit allows. Move removals to the second failure."
            )
        return None

    return Rule(fault, praise="In time, and nearly as precise as any scheme that is.")


@exercise(rebuilds=["optimal_change_time"])
def change_from_pilot(pilot: ck.Sample) -> AnyOf:
    life = 1 / ck.fit(pilot, ck.Exponential()).estimates["rate"]
    median = life * np.log(2)
    rtol = 6e-3  # the rate may have been rounded to three figures
    at_median = Value(
        median,
        {
            "That is the mean life, by which 63% have failed. You want half.": life,
            "Half of the mean life is too early: only 39% have failed by then.": life / 2,
            "The pilot's own failures lean toward the short lives. Use the fitted model.": (
                np.median(pilot.times)
            ),
            "Your rate leaves out the time that the withdrawn units ran.": (
                pilot.times.mean() * np.log(2)
            ),
            "The rate is the failures over the total time, not the units over it.": (
                median * pilot.m / pilot.n
            ),
            "A higher rate means an earlier change, so divide by it.": np.log(2) / life,
            "That uses the true rate, which a planner cannot know. Use the pilot's MLE.": (
                np.log(2) / 0.02
            ),
        },
        praise="At the median life, half of the units have failed and half are still to fail.",
        rtol=rtol,
    )
    at_middle_failure = Value(
        life * np.sum(1 / np.arange(21, 41)),
        {},
        praise="That is the mean time of the 20th failure. The median life is 2% later.",
        rtol=rtol,
    )
    return AnyOf([at_median, at_middle_failure])
