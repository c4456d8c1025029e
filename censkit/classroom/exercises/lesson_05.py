"""Checks for the lesson on the EM algorithm."""

from collections.abc import Callable
from typing import Any

import numpy as np

import censkit as ck
from censkit.classroom import Function, Value, exercise
from censkit.classroom.estimators import READY_MADE, Estimate, Estimator


@exercise(rebuilds=["em_steps", "history"])
def three_steps(sample: ck.Sample) -> Value:
    x, r, n, m = sample.times, sample.removals, sample.n, sample.m
    history = ck.em_steps(sample, ck.Exponential(), start={"rate": 1.0}, steps=3)

    def thrice(step: Callable[[float], float]) -> float:
        return step(step(step(1.0)))

    return Value(
        history[3].estimates["rate"],
        {
            "A withdrawn unit has already lived to `x`. Add that to its further life.": thrice(
                lambda rate: n / np.sum(x + r / rate)
            ),
            "The mean further life is `1 / rate`. You used the rate as a scale.": thrice(
                lambda rate: n / np.sum(x + r * (x + rate))
            ),
            "In the completed data all n units have failed, so divide n by the total.": thrice(
                lambda rate: m / np.sum(x + r * (x + 1 / rate))
            ),
            "Each expected lifetime counts `r` times, once for each unit withdrawn.": thrice(
                lambda rate: n / np.sum(2 * x + 1 / rate)
            ),
            "A unit that failed has no further life. Its lifetime is just `x`.": thrice(
                lambda rate: n / np.sum((r + 1) * (x + 1 / rate))
            ),
            "You left out the lifetimes of the units that failed.": thrice(
                lambda rate: n / np.sum(r * (x + 1 / rate))
            ),
            "That is the rate after one step. Each E-step must use the newest rate.": (
                history[1].estimates["rate"]
            ),
            "That is the MLE, where EM ends. Stop after three steps.": (
                ck.fit(sample, ck.Exponential()).estimates["rate"]
            ),
        },
        praise="That matches step 3 of `ck.em_steps`.",
    )


def _outlived(x: float, w: float, shape: float, rate: float) -> float:
    lomax = ck.Lomax(shape, rate)
    return float(lomax.ppf(1 - w * lomax.sf(x)))


@exercise(rebuilds=["imputed_lifetimes"])
def impute() -> Function:
    return Function(
        _outlived,
        {
            "That is the lifetime of a new unit. This one is known to have reached `x`.": (
                lambda x, w, a, b: _outlived(0, w, a, b)
            ),
            "You added a new unit's life to `x`. Only exponential units forget their age.": (
                lambda x, w, a, b: x + _outlived(0, w, a, b)
            ),
            "That is the further life. Return the whole lifetime, from time 0.": (
                lambda x, w, a, b: _outlived(x, w, a, b) - x
            ),
            "`w` is the fraction that outlive z, and you used it as the fraction that fail.": (
                lambda x, w, a, b: _outlived(x, 1 - w, a, b)
            ),
            "You used the rate as a scale. The rate multiplies the time.": (
                lambda x, w, a, b: _outlived(x, w, a, 1 / b)
            ),
            "To undo the power −α, use −1/α.": lambda x, w, a, b: _outlived(x, w, 1 / a, b),
        },
        at=[(0.96, 0.25, 2.0, 0.3), (7.35, 0.9, 0.8, 0.05)],
        praise="Those are the lifetimes that `ck.explain.imputed_lifetimes` gives.",
    )


def _log_f(rate: float, times: np.ndarray) -> np.ndarray:
    return np.asarray(np.log(ck.Lomax(2, rate).pdf(times)))


@exercise(rebuilds=["em_surrogate"])
def q_function() -> Function:
    fluid = ck.datasets.load("fluid_progressive")
    imputed = ck.explain.imputed_lifetimes(fluid, ck.Lomax(2, 0.3))
    z = np.repeat(imputed.ppf(np.linspace(0.001, 0.999, 500)), imputed.counts, axis=1)

    def with_unseen(unseen: Callable[[float, np.ndarray], float]) -> Callable[..., float]:
        return lambda rate, x, z: _log_f(rate, x).sum() + unseen(rate, z)

    return Function(
        with_unseen(lambda rate, z: _log_f(rate, z).sum() / len(z)),
        {
            "You averaged the lifetimes: the tempting mistake. Average their log densities.": (
                with_unseen(lambda rate, z: _log_f(rate, z.mean(axis=0)).sum())
            ),
            "You added all the rows, as if each held new units. Average over the rows.": (
                with_unseen(lambda rate, z: _log_f(rate, z).sum())
            ),
            "You averaged over the units too. Add along each row, then average the rows.": (
                with_unseen(lambda rate, z: _log_f(rate, z).mean())
            ),
            "You added down the columns. The units lie along each row: use `axis=1`.": (
                with_unseen(lambda rate, z: _log_f(rate, z).sum(axis=0).mean())
            ),
            "You left out the withdrawn units.": with_unseen(lambda rate, z: 0.0),
        },
        at=[(rate, np.array(fluid.times), z) for rate in (0.1, 0.3)],
        praise="That is the E-step. The M-step finds the peak of this function.",
    )


@exercise
def steps_needed() -> Value:
    exact = np.log(0.001) / np.log(0.9)
    return Value(
        np.ceil(exact),
        {
            "The factor is the fraction withdrawn, 0.9, not the fraction that failed.": 3,
            "The factor is the fraction withdrawn, (n − m) / n, not m / n.": 4,
            "That leaves the error just over a thousandth. Round up.": np.floor(exact),
            "Steps come in whole numbers. Round up.": exact,
        },
        praise="Heavy censoring makes EM slow.",
    )


def _wear(rate: float, x: np.ndarray, r: np.ndarray, failed: float, withdrawn: float) -> float:
    """The wear so far, if the two kinds of unit have frailties of these Gamma shapes."""
    return float((failed + withdrawn * r) @ (x / (1 + rate * x)))


def _total_wear(rate: float, x: np.ndarray, r: np.ndarray, shape: float) -> float:
    return _wear(rate, x, r, shape + 1, shape) + r.sum() / rate


_WEAR_SLIPS: dict[str, Callable[..., float]] = {
    "A failure brings one more factor v, so its Gamma has shape α + 1.": (
        lambda b, x, r, a: _wear(b, x, r, a, a) + r.sum() / b
    ),
    "A withdrawn unit did not fail, so its Gamma keeps the shape α.": (
        lambda b, x, r, a: _wear(b, x, r, a + 1, a + 1) + r.sum() / b
    ),
    "A withdrawn unit goes on wearing after it leaves. Add the wear that is still to come.": (
        lambda b, x, r, a: _wear(b, x, r, a + 1, a)
    ),
    "A withdrawn unit had already worn for a time x. Add that to the wear still to come.": (
        lambda b, x, r, a: _wear(b, x, r, a + 1, 0) + r.sum() / b
    ),
    "Each withdrawn unit's wear counts `r` times, once for each unit withdrawn.": (
        lambda b, x, r, a: _total_wear(b, x, 0 * r + 1, a)
    ),
    "The further life has mean 1 / (βV), so V cancels from the wear still to come.": (
        lambda b, x, r, a: _wear(b, x, r, a + 1, a) + r @ (a / (1 + b * x)) / b
    ),
    "Use the argument `shape`. It is not always 2.": lambda b, x, r, a: _total_wear(b, x, r, 2),
}


@exercise
def e_step(sample: ck.Sample) -> Function:
    fluid = ck.datasets.load("fluid_progressive")
    return Function(
        _total_wear,
        {
            **_WEAR_SLIPS,
            "A unit that failed has no wear still to come. Its lifetime is just x.": (
                lambda b, x, r, a: _total_wear(b, x, r, a) + len(x) / b
            ),
            "Wear is frailty times lifetime. For a failed unit you gave only the lifetime.": (
                lambda b, x, r, a: x.sum() + _wear(b, x, r, 0, a) + r.sum() / b
            ),
            "Wear is frailty times lifetime. For a failed unit you gave only the frailty.": (
                lambda b, x, r, a: (
                    np.sum((a + 1) / (1 + b * x)) + _wear(b, x, r, 0, a) + r.sum() / b
                )
            ),
        },
        at=[
            (rate, np.array(test.times), np.array(test.removals), shape)
            for rate, test, shape in [(0.3, sample, 2.0), (0.1, fluid, 0.7)]
        ],
        praise="That one number is all that Q needs.",
    )


@exercise
def m_step(sample: ck.Sample) -> Function:
    r = np.array(sample.removals)
    return Function(
        lambda wear, r: (len(r) + r.sum()) / wear,
        {
            "In the completed data all n units have failed, not only m.": (
                lambda wear, r: len(r) / wear
            ),
            "`r` adds up to n − m. Count the failures too.": lambda wear, r: r.sum() / wear,
            "That is right for your test only. Work out n from the argument `r`.": (
                lambda wear, r: sample.n / wear
            ),
            "That is the mean wear of a unit. The rate is 1 divided by it.": (
                lambda wear, r: wear / (len(r) + r.sum())
            ),
        },
        at=[(_total_wear(0.3, sample.times, r, 2), r), (50.0, np.array([1, 0, 3]))],
        praise="That is the peak of Q, with no search.",
    )


def _settled(wear: Callable[..., float], units: Callable[[np.ndarray], float]) -> Estimate:
    def estimate(x: np.ndarray, r: np.ndarray, shape: float) -> float:
        rate = 1.0
        for _ in range(500):
            rate = units(r) / np.float64(wear(rate, x, r, shape))
        return rate

    return estimate


@exercise(rebuilds=READY_MADE)
def em(sample: ck.Sample) -> Estimator:
    x, r = sample.times, sample.removals

    def units(r: np.ndarray) -> float:
        return float(len(r) + r.sum())

    def fault(answer: Any) -> str | None:
        # Newton's method ends at the same place, so look at how the function gets there.
        try:
            first, second = (answer(np.array(x), np.array(r), 2.0, steps=k) for k in (1, 2))
        except TypeError:
            return "It ends at the MLE. Give it the argument `steps` too, as in lesson 5."
        after = sample.n / _total_wear(first, x, r, 2.0)
        if second != first and np.isclose(second, after, rtol=1e-6, atol=0):
            return None
        return (
            "It ends at the MLE, but not by EM: the result for `steps=2` should be one E-step and "
            "one M-step on from the result for `steps=1`."
        )

    too_soon = "Did it stop too soon? Use `abs` on the change, and keep `return` outside the loop."
    return Estimator(
        "mle",
        sample,
        {told: _settled(wear, units) for told, wear in _WEAR_SLIPS.items()},
        advice={
            "own": f"Each E-step must use the newest rate, and the M-step needs n. {too_soon}",
            "negative": "The E-step divides by the rate, so keep it positive. The M-step needs n.",
            "slow": "This rate is tiny. Compare the change with the rate, not with a fixed number.",
            "fast": f"Here the rate may have to rise. {too_soon}",
            "few": "Nearly all the information is missing, so each step is far smaller than the "
            "distance still to go. Ask for a smaller change, and allow thousands of steps.",
        },
        fault=fault,
        praise="Your EM ends at the MLE on every sample. Keep it for lesson 7.",
    )
