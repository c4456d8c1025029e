"""Checks for the lesson on the EM algorithm."""

from collections.abc import Callable

import numpy as np

import censkit as ck
from censkit.classroom import Function, Value, exercise


@exercise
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


@exercise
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


@exercise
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
