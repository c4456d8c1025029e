"""Checks for the lesson on the Pareto model with outliers."""

from collections.abc import Callable
from itertools import combinations, combinations_with_replacement
from math import comb, prod

import numpy as np

import censkit as ck
from censkit.classroom import Choice, Function, Value, exercise


@exercise(rebuilds=["fit", "compare"])
def pareto_mle(sample: ck.Sample) -> Value:
    found = ck.fit(sample, ck.Pareto()).estimates
    shape, scale, logs = found["shape"], found["scale"], np.log(sample.times)
    wrong_shapes = {
        "You left out the withdrawn units: `r + 1` units leave at each failure.": (
            sample.m / np.sum(logs - logs[0])
        ),
        "Divide each time by the scale before you take its log.": (
            sample.m / ((sample.removals + 1) @ logs)
        ),
        "The numerator counts the failures, m, not the units.": shape * sample.n / sample.m,
        "Your shape is upside down: the failures go on top.": 1 / shape,
    }
    return Value(
        (shape, scale),
        {message: (wrong, scale) for message, wrong in wrong_shapes.items()},
        praise="Everything is measured from the first failure.",
    )


def _weights(
    x: np.ndarray, failed: np.ndarray, shape: float, scale: float, shift: float
) -> np.ndarray:
    ordinary, outlier = ck.Pareto(shape, scale), ck.Pareto(shape, scale * shift)
    return np.where(failed, outlier.pdf(x) / ordinary.pdf(x), outlier.sf(x) / ordinary.sf(x))


@exercise
def weights() -> Function:
    def where_failed(
        weight: Callable[..., np.ndarray | float], flag: bool
    ) -> Callable[..., object]:
        """The right weights, but for the units whose `failed` is `flag`."""
        return lambda x, failed, *rest: np.where(
            failed == flag, weight(x, *rest), _weights(x, failed, *rest)
        )

    x = np.array([2.4, 2.4, 4.0, 4.0, 8.0, 8.0])
    failed = np.array([True, False] * 3)
    return Function(
        _weights,
        {
            "A unit that fails before shift × scale can't be an outlier: its weight is 0.": (
                where_failed(lambda x, shape, scale, shift: shift**shape, True)
            ),
            "Outliers start to fail at shift × scale, not at the shift.": where_failed(
                lambda x, shape, scale, shift: (x >= shift) * shift**shape, True
            ),
            "A withdrawn unit's weight stops growing at shift × scale: take the minimum.": (
                where_failed(lambda x, shape, scale, shift: (x / scale) ** shape, False)
            ),
            "An outlier is sure to survive that long. Divide its 1 by an ordinary unit's chance.": (
                where_failed(
                    lambda x, shape, scale, shift: np.where(x < shift * scale, 1, shift**shape),
                    False,
                )
            ),
            "An ordinary unit survives with chance (scale / x) ** shape: keep the scale.": (
                where_failed(
                    lambda x, shape, scale, shift: np.where(x < shift * scale, x, shift) ** shape,
                    False,
                )
            ),
            "A unit withdrawn early may still be an outlier: it has its own formula.": (
                lambda x, failed, *rest: _weights(x, np.ones_like(failed), *rest)
            ),
            "You have swapped the failures and the withdrawals.": (
                lambda x, failed, *rest: _weights(x, ~failed, *rest)
            ),
        },
        at=[(x, failed, 2.0, 2.0, 3.0), (x, failed, 0.5, 1.5, 2.0)],
        praise="Only an early failure clears a unit completely.",
    )


def _sum_over_sets(w: np.ndarray, k: int) -> float:
    return sum(map(prod, combinations(w, k)))


@exercise
def sum_over_sets() -> Function:
    w = np.array([0.5, 1.44, 0.0, 9.0, 2.0, 3.0])
    return Function(
        _sum_over_sets,
        {
            "A unit got into a set twice: use the old e[j − 1], or run j downward.": (
                lambda w, k: sum(map(prod, combinations_with_replacement(w, k)))
            ),
            "That is e[k − 1]. The list needs k + 1 entries.": lambda w, k: _sum_over_sets(
                w, k - 1
            ),
            "That is the average over the sets. Return their sum.": (
                lambda w, k: _sum_over_sets(w, k) / comb(len(w), k)
            ),
            "Start with e[0] = 1, or everything stays 0.": lambda w, k: 0.0,
        },
        at=[(w, 2), (w, 3), (w[:4], 1)],
        praise="That matches the sum over every set, without listing any.",
    )


@exercise
def reading() -> Choice:
    return Choice(
        "b",
        {
            "Compare the posterior with the prior first. Did the data move it?": "a",
            "This model's outliers live longer than the rest, and that one failed first.": "c",
        },
        praise="A posterior that repeats its prior has learned nothing from the data.",
    )


def _by_recursion(w: np.ndarray, k: int, repeats: bool = False) -> float:
    e = [1.0] + [0.0] * k
    for weight in w:
        for j in range(1, k + 1) if repeats else range(k, 0, -1):
            e[j] += weight * e[j - 1]
    return e[k]


@exercise(rebuilds=["outlier_probabilities", "loglik"])
def last_suspect(w: np.ndarray) -> Value:
    total, others = _by_recursion(w, 4), _by_recursion(w[:-1], 3)
    chance, repeated = w[-1] * others / total, _by_recursion(w, 4, repeats=True)
    chances = {
        "The sets that contain the unit carry its own weight too.": others / total,
        "Its three companions come from the other units, so leave it out of e₃.": (
            w[-1] * _by_recursion(w, 3) / total
        ),
        "The unit is one of the four, so it has three companions, not four.": (
            w[-1] * _by_recursion(w[:-1], 4) / total
        ),
        "That is the chance that it is not an outlier.": 1 - chance,
        "Its share of the weights would be right for one outlier, but there are four.": (
            w[-1] / w.sum()
        ),
        "Four times its share of the weights would let a unit be picked twice.": (
            4 * w[-1] / w.sum()
        ),
    }
    return Value(
        (total, chance),
        {
            **{f"e₄ is right. {message}": (total, wrong) for message, wrong in chances.items()},
            "A unit got into a set twice: use the old e[j − 1], or run j downward.": (
                repeated,
                w[-1] * _by_recursion(w[:-1], 3, repeats=True) / repeated,
            ),
            "That is e[k − 1]. The list needs k + 1 entries.": (
                _by_recursion(w, 3),
                w[-1] * _by_recursion(w[:-1], 2) / _by_recursion(w, 3),
            ),
        },
        praise="That matches the sum over every set, without listing any.",
    )
