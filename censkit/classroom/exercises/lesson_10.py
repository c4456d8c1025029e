"""Checks for the lesson on the power function's unbounded likelihood."""

import numpy as np

import censkit as ck
from censkit.classroom import Function, Value, exercise


@exercise(rebuilds=["fit", "compare", "endpoint_profile"])
def best_shape(sample: ck.Sample, endpoint: float) -> Value:
    ages, r = -np.log1p(-sample.times / endpoint), sample.removals
    shape = ck.fit(sample, ck.PowerFunction(endpoint=endpoint)).estimates["shape"]
    return Value(
        shape,
        {
            "You left out the withdrawn units: `r + 1` units leave.": sample.m / ages.sum(),
            "You left out the unit that failed: `r + 1` units leave.": sample.m / (r @ ages),
            "The numerator counts the failures, m, not the units.": shape * sample.n / sample.m,
            "The logs are negative, so W needs its minus sign.": -shape,
        },
        praise="One formula has replaced the search over the shape.",
    )


def _log_spacings(x: np.ndarray, r: np.ndarray, shape: float, endpoint: float) -> float:
    return ck.log_spacings(ck.Sample(x, r), ck.PowerFunction(shape, endpoint))


@exercise(rebuilds=["log_spacings", "endpoint_profile"])
def log_spacings() -> Function:
    def log_survival(x: np.ndarray, r: np.ndarray, shape: float, endpoint: float) -> np.ndarray:
        return shape * np.log1p(-x / endpoint)

    def log_first(x: np.ndarray, r: np.ndarray, shape: float, endpoint: float) -> float:
        return np.log(ck.PowerFunction(shape, endpoint).cdf(x[0]))

    x, r = np.array([1.0, 2.5, 4.0, 7.0]), np.array([2, 0, 1, 3])
    return Function(
        _log_spacings,
        {
            "You left out the last spacing, 1 − F(xₘ). It is the one that cures the spike.": (
                lambda *given: _log_spacings(*given) - log_survival(*given)[-1]
            ),
            "You left out the first spacing, from 0 to F(x₁).": (
                lambda *given: _log_spacings(*given) - log_first(*given)
            ),
            "There are m + 1 spacings: add the one before x₁ and the one after xₘ.": (
                lambda *given: _log_spacings(*given) - log_first(*given) - log_survival(*given)[-1]
            ),
            "You left out the withdrawn units.": lambda x, r, *rest: _log_spacings(x, 0 * r, *rest),
            "The failure has its spacing, so log S is multiplied by `r`, not `r + 1`.": (
                lambda x, r, *rest: _log_spacings(x, r + 1, *rest)
            ),
        },
        at=[(x, r, 2.0, 10.0), (x, r, 0.5, 7.5)],
        praise="Every term is the log of a chance, so the total can never pass 0.",
    )


@exercise(rebuilds=["fit", "compare"])
def uniform_endpoint() -> Function:
    return Function(
        lambda x: ck.fit(ck.Sample(x), ck.PowerFunction(shape=1), "mps").estimates["endpoint"],
        {
            "That is the MLE. The last spacing would be 0 there.": lambda x: x[-1],
            "All m + 1 spacings have θ below the line, the last one too.": (
                lambda x: x[-1] * len(x) / (len(x) - 1)
            ),
            "The endpoint can't be below the last failure: turn your fraction over.": (
                lambda x: x[-1] * len(x) / (len(x) + 1)
            ),
            "Close: the step from 0 to the first failure belongs in the average too.": (
                lambda x: x[-1] + np.diff(x).mean()
            ),
            "Twice the mean is another estimator. In M, only the last time matters.": (
                lambda x: 2 * x.mean()
            ),
        },
        at=[(np.array([1.0, 2.5, 4.0, 7.0]),), (np.array([3.0, 5.0, 20.0]),)],
        praise="MPS goes one average step past the last failure.",
    )


@exercise
def shrinkage() -> Value:
    return Value(
        (100, 100**0.25),
        {
            "That is the usual square-root rule, which the last failure does not follow.": (10, 10),
            "The exponent is 1 over the shape, not the shape.": (100, 100**4),
            "At shape 4, take the fourth root of 100. Do not divide it by 4.": (100, 25),
            "The square-root rule does not hold at shape 4 either. Use the formula.": (100, 10),
            "Give the old distance divided by the new one.": (0.01, 0.01**0.25),
        },
        praise="Below shape 2 the last failure beats the square-root rule; above, it loses.",
        rtol=0.06,
    )


@exercise(rebuilds=["fit", "compare", "log_spacings", "endpoint_profile"])
def spacings_endpoint(sample: ck.Sample, endpoints: np.ndarray) -> Value:
    survival, r = (1 - sample.times / endpoints[:, None]) ** 2, sample.removals
    logs = np.log(np.diff(1 - survival, prepend=0, append=1))

    def heights(spacings: np.ndarray, counts: np.ndarray) -> np.ndarray:
        return spacings.sum(axis=1) + np.log(survival) @ counts

    def peak(spacings: np.ndarray, counts: np.ndarray) -> float:
        return endpoints[np.argmax(heights(spacings, counts))]

    return Value(
        peak(logs, r),
        {
            "You left out the last spacing, 1 − F(xₘ). It is the one that cures the spike.": (
                peak(logs[:, :-1], r)
            ),
            "You left out the first spacing, from 0 to F(x₁).": peak(logs[:, 1:], r),
            "There are m + 1 spacings: add the one before x₁ and the one after xₘ.": (
                peak(logs[:, 1:-1], r)
            ),
            "You left out the withdrawn units.": peak(logs, 0 * r),
            "The failure has its spacing, so log S is multiplied by `r`, not `r + 1`.": (
                peak(logs, r + 1)
            ),
            "That is the position of the best endpoint. Look it up in `endpoints`.": (
                np.searchsorted(endpoints, peak(logs, r))
            ),
            "That is the height of the peak. Give the endpoint at which M reaches it.": (
                heights(logs, r).max()
            ),
        },
        praise="You have built the MPS estimate, and it keeps clear of the last failure.",
        atol=0.006,  # half a step of the grid
    )


@exercise(rebuilds=["interval"])
def exact_cut(sample: ck.Sample) -> Value:
    def with_limit(cut: float) -> tuple[float, float]:
        return cut, sample.times[-1] * np.exp(cut / sample.m)

    cut, last = -np.log(0.05), sample.times[-1]
    return Value(
        with_limit(cut),
        {
            "That is the cut that catches the endpoint in only 85% of tests.": with_limit(1.92),
            "The interval can miss on one side only, so give that side the whole 5%.": (
                with_limit(-np.log(0.025))
            ),
            "That misses in 95% of tests. The chance of a miss should be 0.05.": (
                with_limit(-np.log(0.95))
            ),
            "The cut is right. The drop is m log(θ / xₘ), so divide the cut by m.": (
                cut,
                last * np.exp(cut),
            ),
            "The cut is right, but the endpoint can't lie below the last failure.": (
                cut,
                last * np.exp(-cut / sample.m),
            ),
        },
        praise="That interval catches the endpoint in exactly 95% of tests, for any m.",
        rtol=5e-3,  # the limit may be worked out from a rounded cut and a rounded last time
    )
