import numpy as np
from scipy.integrate import quad
from scipy.optimize import minimize_scalar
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
        "no further life": thrice(lambda rate: 8 / (21 + 8 / rate)),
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


OWN = ck.Sample([0.4, 1.1, 2.5, 6.0, 9.0], removals=[2, 0, 3, 0, 1])


def wear(failed=1, withdrawn=0, before=1, after=lambda b, frailty: 1 / b, counts=lambda r: r):
    def e_step(b, x, r, a):
        frailty = (a + withdrawn) / (1 + b * x)
        each = before * frailty * x + after(b, frailty)
        return np.sum((a + failed) * x / (1 + b * x) + counts(r) * each)

    return e_step


WEAR_MISTAKES = {
    "one more factor": wear(failed=0),
    "did not fail": wear(withdrawn=1),
    "goes on wearing": wear(after=lambda b, frailty: 0),
    "already worn": wear(before=0),
    "V cancels": wear(after=lambda b, frailty: frailty / b),
    "counts `r` times": wear(counts=np.ones_like),
    "not always 2": lambda b, x, r, a: wear()(b, x, r, 2),
}


def test_e_step_is_the_integral_over_frailty():
    def mean(value, weight, a):
        def area(g):
            return quad(lambda v: g(v) * weight(v) * v ** (a - 1) * np.exp(-v), 0, np.inf)[0]

        return area(value) / area(lambda v: 1)

    def at_one_time(b, t, count, a):
        failed = mean(lambda v: v * t, lambda v: b * v * np.exp(-b * v * t), a)
        return failed + count * mean(
            lambda v: v * (t + 1 / (b * v)), lambda v: np.exp(-b * v * t), a
        )

    def integrated(b, x, r, a):
        return sum(at_one_time(b, t, count, a) for t, count in zip(x, r, strict=True))

    def with_failed(share):
        return lambda b, x, r, a: wear(failed=-a)(b, x, r, a) + np.sum(share(b, x, a))

    mistakes = {
        "no wear still to come": with_failed(lambda b, x, a: (a + 1) * x / (1 + b * x) + 1 / b),
        "only the lifetime": with_failed(lambda b, x, a: x),
        "only the frailty": with_failed(lambda b, x, a: (a + 1) / (1 + b * x)),
    }
    assert_advice(check.e_step, integrated, WEAR_MISTAKES | mistakes, OWN)


def test_m_step():
    def peak(total, r):
        n = sum(r + 1)
        return minimize_scalar(
            lambda b: b * total - n * np.log(b), bounds=(1e-3, 5), options={"xatol": 1e-10}
        ).x

    mistakes = {
        "not only m": lambda total, r: len(r) / total,
        "failures too": lambda total, r: sum(r) / total,
        "your test only": lambda total, r: 11 / total,
        "mean wear": lambda total, r: total / sum(r + 1),
    }
    assert_advice(check.m_step, peak, mistakes, OWN)


def looped(e_step=None, stop=lambda change, b: abs(change) < 1e-9 * b, most=100_000):
    def em(x, r, shape, steps=most):
        b = 1.0
        for _ in range(steps):
            old, b = b, np.sum(r + 1) / (e_step or wear())(b, x, r, shape)
            if stop(b - old, b):
                break
        return b

    return em


def test_em():
    mistakes = {
        "Use `abs`": looped(stop=lambda change, b: change < 1e-9 * b),
        "fixed number": looped(stop=lambda change, b: abs(change) < 1e-7),
        "smaller change": looped(stop=lambda change, b: abs(change) < 1e-6 * b),
        "thousands of steps": looped(most=500),
        "long after": looped(stop=lambda change, b: False),
        "not by EM": lambda x, r, a, steps=1: looped()(x, r, a) * (1 + 1e-5 * steps),
        "argument `steps`": lambda x, r, a: looped()(x, r, a),
        **{words: looped(e_step) for words, e_step in WEAR_MISTAKES.items()},
    }
    mistakes["never settle"] = mistakes.pop("V cancels")  # that rate falls for ever
    assert_advice(check.em, looped(), mistakes, OWN)


def test_another_route_to_the_mle_is_not_em():
    def disguised(x, r, shape, steps=1):
        return ck.fit(ck.Sample(x, r), ck.Lomax(shape=shape)).estimates["rate"]

    assert "not by EM" in check.em.judge(disguised, OWN).message
