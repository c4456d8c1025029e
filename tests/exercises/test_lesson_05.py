import numpy as np
from scipy.stats import lomax
from support.advice import assert_advice

import censkit as ck
from censkit.classroom import lesson_05 as check


def test_three_steps():
    sample = ck.Sample([1, 2, 4], removals=[2, 0, 3])  # Σx = 7, Σrx = 14, Σr = 5

    def thrice(step):
        return step(step(step(1)))

    mistakes = {
        "already lived": thrice(lambda rate: 8 / (7 + 5 / rate)),
        "as a scale": thrice(lambda rate: 8 / (21 + 5 * rate)),
        "all n units": thrice(lambda rate: 3 / (21 + 5 / rate)),
        "counts `r` times": thrice(lambda rate: 8 / (14 + 3 / rate)),
        "units that failed": thrice(lambda rate: 8 / (14 + 5 / rate)),
        "one step": 8 / 26,
        "the MLE": 3 / 21,
    }
    assert_advice(check.three_steps, thrice(lambda rate: 8 / (21 + 5 / rate)), mistakes, sample)


def impute(x, w, a, b):
    return ((1 + b * x) / w ** (1 / a) - 1) / b


def test_impute():
    mistakes = {
        "known to have reached": lambda x, w, a, b: lomax.isf(w, a) / b,
        "forget their age": lambda x, w, a, b: x + lomax.isf(w, a) / b,
        "further life": lambda x, w, a, b: (x + 1 / b) * lomax.isf(w, a),
        "fraction that fail": lambda x, w, a, b: impute(x, 1 - w, a, b),
        "as a scale": lambda x, w, a, b: b * ((1 + x / b) * w ** (-1 / a) - 1),
        "undo the power": lambda x, w, a, b: ((1 + b * x) * w**-a - 1) / b,
    }
    assert_advice(check.impute, impute, mistakes)


def q_with(unseen):
    def q(rate, x, z):
        log_f = lomax(2, scale=1 / rate).logpdf
        return log_f(x).sum() + unseen(log_f, z)

    return q


def test_q_function():
    mistakes = {
        "tempting mistake": q_with(lambda log_f, z: log_f(z.mean(axis=0)).sum()),
        "all the rows": q_with(lambda log_f, z: log_f(z).sum()),
        "over the units too": q_with(lambda log_f, z: log_f(z).mean()),
        "down the columns": q_with(lambda log_f, z: log_f(z).sum(axis=0).mean()),
        "withdrawn units": q_with(lambda log_f, z: 0),
    }
    assert_advice(check.q_function, q_with(lambda log_f, z: log_f(z).mean(axis=0).sum()), mistakes)


def test_steps_needed_is_what_em_takes():
    sample = ck.Sample(np.arange(1, 11), removals=[9] * 10)
    history = ck.em_steps(sample, ck.Exponential(), start={"rate": 1}, steps=70)
    errors = abs(np.array([1 / step.estimates["rate"] for step in history]) - 55)
    mistakes = {"that failed": 3, "not m / n": 4, "just over": 65, "whole numbers": 65.563}
    assert_advice(check.steps_needed, int(np.argmax(errors < errors[0] / 1000)), mistakes)
