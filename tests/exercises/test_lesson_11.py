"""Wrong answers, written as a student would write them, get the right advice."""

from itertools import combinations, combinations_with_replacement

import numpy as np
from support.advice import assert_advice

import censkit as ck
from censkit.classroom import lesson_11 as check


def test_pareto_mle():
    sample = ck.Sample(np.exp([1, 2, 4]), [1, 2, 0])
    wrong = {
        "withdrawn": (3 / 4, np.e),
        "Divide each time": (3 / 12, np.e),
        "not the units": (6 / 6, np.e),
        "upside down": (2, np.e),
    }
    assert_advice(check.pareto_mle, (3 / 6, np.e), wrong, sample)


def test_weights():
    def answer(start=lambda scale, shift: scale * shift, cap=np.minimum, chosen=lambda f: f):
        return lambda x, failed, shape, scale, shift: np.where(
            chosen(failed),
            (x >= start(scale, shift)) * shift**shape,
            cap(shift, x / scale) ** shape,
        )

    wrong = {
        "its weight is 0": answer(start=lambda scale, shift: 0),
        "not at the shift": answer(start=lambda scale, shift: shift),
        "minimum": answer(cap=lambda shift, ratio: ratio),
        "its own formula": answer(chosen=lambda failed: True),
        "swapped": answer(chosen=np.logical_not),
    }
    assert_advice(check.weights, answer(), wrong)


def test_sum_over_sets():
    def answer(step, empty=1):
        def total(w, k):
            e = [empty] + [0] * k
            for weight in w:
                for j in range(1, k + 1)[::step]:
                    e[j] += weight * e[j - 1]
            return e[k]

        return total

    wrong = {"twice": answer(step=1), "e[0] = 1": answer(step=-1, empty=0)}
    assert_advice(check.sum_over_sets, answer(step=-1), wrong)


def test_reading():
    assert_advice(check.reading, "b", {"prior": "a", "live longer": "c"})


def test_last_suspect():
    def e(w, k, sets=combinations):
        return sum(map(np.prod, sets(w, k)))

    w = np.array([0, 9, 9, 1.2, 1.5, 2.5, 3.1, 4.3])
    total, again = e(w, 4), combinations_with_replacement
    chance = sum(w[list(s)].prod() for s in combinations(range(8), 4) if 7 in s) / total
    wrong = {
        "own weight": (total, chance / 4.3),
        "leave it out": (total, 4.3 * e(w, 3) / total),
        "not four": (total, 4.3 * e(w[:-1], 4) / total),
        "not an outlier": (total, 1 - chance),
        "for one outlier": (total, 4.3 / 30.6),
        "picked twice": (total, 4 * 4.3 / 30.6),
        "set twice": (e(w, 4, again), 4.3 * e(w[:-1], 3, again) / e(w, 4, again)),
        "k + 1 entries": (e(w, 3), 4.3 * e(w[:-1], 2) / e(w, 3)),
    }
    assert_advice(check.last_suspect, (total, chance), wrong, w)


def test_weights_of_early_withdrawals():
    def with_early(weight):
        return lambda x, failed, shape, scale, shift: [
            shift**shape if t >= shift * scale else 0 if broke else weight(t, shape, scale)
            for t, broke in zip(x, failed, strict=True)
        ]

    wrong = {
        "sure to survive": with_early(lambda t, shape, scale: 1),
        "keep the scale": with_early(lambda t, shape, scale: t**shape),
    }
    assert_advice(check.weights, with_early(lambda t, shape, scale: (t / scale) ** shape), wrong)
