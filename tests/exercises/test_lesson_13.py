"""Wrong answers, written as a student would write them, get the right advice."""

from math import erfc

import numpy as np
from support.advice import assert_advice

import censkit as ck
from censkit.classroom import lesson_13 as check


def test_pumps_whichever_code_means_a_failure():
    times = np.minimum(np.arange(1, 13), 8)
    for broke in (0, 1):
        rows = [f"{t},{broke if i < 8 else 1 - broke}" for i, t in enumerate(times)]
        log = "\n".join(["hours,censor", *rows])
        wrong = {
            "Swap the code": ck.read(log, failed=1 - broke),
            "every pump": ck.Sample(times),
            "dropped": ck.Sample(times[:8]),
            "`ck.read` returns": broke,
            "not the sample": ck.Sample([1, 2]),
        }
        assert_advice(check.pumps, ck.Sample(times[:8], [0] * 7 + [4]), wrong, log)


def test_aic_difference():
    sample = ck.datasets.load("components")
    gain = ck.fit(sample, ck.Weibull()).loglik - ck.fit(sample, ck.Exponential()).loglik
    wrong = {"charge": -2 * gain, "doubled": 2 - gain, "from the Weibull's": 2 * gain - 2}
    assert_advice(check.aic_difference, 2 - 2 * gain, wrong, sample)


def test_own_model_is_checked_through_the_students_class():
    def answer(formula):
        class Own(ck.Model):
            rate = ck.Parameter("rate")
            scale = ck.Parameter("scale")

            def cumulative_hazard(self, x):
                return formula(x, self.rate, self.scale)

        return lambda x, rate, scale: Own(rate, scale).cumulative_hazard(x)

    wrong = {
        "That is the hazard": answer(lambda x, a, b: a + 2 * x / b**2),
        "no 2 left": answer(lambda x, a, b: a * x + 2 * x**2 / b**2),
        "constant too": answer(lambda x, a, b: a + x**2 / b**2),
    }
    assert_advice(check.own_model, answer(lambda x, a, b: a * x + x**2 / b**2), wrong)
    assert check.own_model.judge(answer(lambda x, a, b: ...)).status == "unanswered"


def test_aic_as_a_test():
    def beyond(value):  # a chi-squared variable with one degree of freedom is a squared normal
        return erfc(np.sqrt(value / 2))

    sample = ck.datasets.load("components")
    gain = ck.fit(sample, ck.Weibull()).loglik - ck.fit(sample, ck.Exponential()).loglik
    p, level = beyond(2 * gain), beyond(2)
    wrong = {
        "before you look": (beyond(gain), level),
        "both for": (beyond(gain), beyond(1)),
        "one degree": (np.exp(-gain), np.exp(-1)),
        "smaller value": (1 - p, 1 - level),
        "Subtract": (1, level),
        "passes 2": (p, beyond(1)),
        "not two": (p, beyond(4)),
        "chance of passing": (p, 2),
    }
    assert_advice(check.aic_as_a_test, (p, level), wrong, sample)


def test_b10_range():
    def lives(sample, q=0.1):
        return [ck.fit(sample, model).quantile(q).value for model in models]

    models = [ck.Exponential(), ck.Weibull(), ck.Rayleigh()]
    fluid = ck.datasets.load("fluid_complete")
    sample = ck.Sample(fluid.times[:17], [0] * 16 + [2])
    ranking = ck.rank(sample, models).set_index("model")["delta_aic"]
    assert ranking["Weibull()"] == 0 < ranking["Exponential()"] < 2 < ranking["Rayleigh()"]
    exponential, weibull, rayleigh = lives(sample)
    wrong = {
        "more than 2": (weibull, rayleigh),
        "leader alone": (weibull, weibull),
        "0.1 quantile": sorted(lives(sample, 0.9)[:2]),
        "complete record": sorted(lives(fluid)[:2]),
    }
    assert_advice(check.b10_range, (weibull, exponential), wrong, sample, models)
