import numpy as np
import pytest
from scipy import stats
from support.advice import assert_advice

import censkit as ck
from censkit.classroom import lesson_18 as check

SMALL = ck.Sample([1, 2, 4, 7, 9], [3, 1, 0, 0, 2])
BEARINGS = ck.datasets.load("ball_bearings")
BRIEFS = {
    "small": (SMALL, 5, 0.5),
    "bearings": (BEARINGS, 50, 0.4),
    "fluid": (ck.datasets.load("fluid_complete"), 5, 0.8),
    "myeloma": (ck.datasets.load("myeloma"), 20.5, 0.5),
}


def test_first_look():
    worst, best, estimate = 4 / 11, 8 / 11, 10 / 11 * 6 / 7 * 4 / 5
    mistakes = {
        "At worst": (best, best, estimate),
        "known to have outlived": (2 / 11, best, estimate),
        "`worst`: That is the share that failed": (7 / 11, best, estimate),
        "At best": (worst, worst, estimate),
        "as survivors": (worst, 4 / 7, estimate),
        "up to `age`": (worst, 6 / 11, estimate),
        "`best`: That is the share that failed": (worst, 3 / 11, estimate),
        "no longer at risk": (worst, best, best),
        "from the start": (worst, best, 4 / 7),
        "halfway": (worst, best, 6 / 11),
        "not by all n": (worst, best, (10 / 11) ** 3),
        "having failed": (worst, best, 1 - estimate),
    }
    mistakes = {words: ("small", *answer) for words, answer in mistakes.items()}
    assert_advice(check.first_look, ("small", worst, best, estimate), mistakes, BRIEFS)


def test_first_look_at_counts():
    estimate = 94 / 112 * 77 / 93 * 58 / 76 * 45 / 55
    mistakes = {"that row too": ("myeloma", 55 / 112, 60 / 112, estimate * 55 / 45)}
    assert_advice(check.first_look, ("myeloma", 45 / 112, 50 / 112, estimate), mistakes, BRIEFS)


def test_the_brief_must_be_one_of_those_offered():
    for brief in ("pumps", ["fluid"], ...):
        verdict = check.first_look.judge((brief, 0.1, 0.2, 0.3), BRIEFS)
        assert verdict.status == "wrong" and '`"myeloma"`' in verdict.message
    assert check.first_look.judge(("fluid", ..., ..., ...), BRIEFS).status == "unanswered"


def test_compare_models():
    x = BRIEFS["fluid"][0].times
    plain, weibull, lognormal = (
        family.logpdf(x, *family.fit(x, floc=0)).sum()
        for family in (stats.expon, stats.weibull_min, stats.lognorm)
    )
    twice = 2 * (weibull - plain)
    p = 2 * stats.norm.sf(np.sqrt(twice))
    mistakes = {
        "lowest AIC": ("lognormal", twice, p),
        "twice the gain": ("weibull", twice / 2, p),
        "penalty": ("weibull", twice - 2, p),
        "special case": ("weibull", 2 * (lognormal - plain), p),
        "lower tail": ("weibull", twice, 1 - p),
        "one degree": ("weibull", twice, np.exp(-twice / 2)),
    }
    mistakes = {words: ("fluid", *answer) for words, answer in mistakes.items()}
    assert_advice(check.compare_models, ("fluid", "weibull", twice, p), mistakes, BRIEFS)


def test_compare_models_charges_for_a_parameter():
    briefs = {"components": (ck.datasets.load("components"), 20, 0.5)}
    verdict = check.compare_models.judge(("components", "weibull", ..., ...), briefs)
    assert verdict.status == "wrong" and "extra parameter" in verdict.message


@pytest.mark.parametrize(
    ("claim", "right", "wrong"),
    [
        (0.2, "supported", {"one side": "undecided", "may be true": "contradicted"}),
        (0.5, "undecided", {"may be false": "supported", "may be true": "contradicted"}),
        (0.8, "contradicted", {"one side": "undecided", "may be false": "supported"}),
    ],
)
def test_judge_claim(claim, right, wrong):
    data = ck.datasets.load("components")  # the exponential leads, and its interval has a formula
    low, high = np.exp(-20 * stats.gamma.ppf([0.975, 0.025], 15) / data.times.sum())
    other = ck.fit(data, ck.Weibull()).survival(20)
    mistakes = {words: ("mine", (low, high), word) for words, word in wrong.items()}
    mistakes["under the weibull"] = ("mine", (other.low, other.high), right)
    mistakes["chance of failing"] = ("mine", (1 - high, 1 - low), right)
    briefs = {"mine": (data, 20, claim)}
    assert_advice(check.judge_claim, ("mine", (low, high), right), mistakes, briefs)
