import numpy as np
import pandas as pd
import pytest
from scipy.stats import gamma
from support.advice import assert_advice

import censkit as ck
from censkit.classroom import lesson_16 as check

# Unit 4 fails and takes 1 and 2 with it; 5 takes 3; 8 takes 6. Units 7, 9 and 10 are left.
BY_HAND = np.array([22, 17, 8, 2, 4, 29, 18, 12, 26, 15]), [2, 1, 1, 1, 0], 14.5
CUT = ck.Sample(
    [1, 3],
    [2, 1],
    censored_times=[6],
    censored_counts=[4],
    stopping=ck.stopping.Hybrid(6),
    planned_failures=5,
)
RULES = pd.DataFrame(
    [
        (20, 8, 21, 43.1),
        (20, 7.1, 12.8, 14),
        (20, 5.2, 5, 5),
        (20, 8, 10.3, 19.6),
        (60, 8, 7, 14.4),
    ],
    index=["wait", "hybrid 14", "hybrid 5", "adaptive 3", "groups of 3"],
    columns=["units", "mean_failures", "mean_days", "days_95"],
)


def test_by_hand():
    times = [2, 4, 12]
    mistakes = {
        "nobody saw them fail": ([2, 4, 8, 12], 3),
        "past the deadline": ([2, 4, 12, 15, 26], 0),
        "not the highest": ([2, 4, 8], 3),
        "units' numbers": ([4, 5, 8], 3),
        "no longer running": (times, 7),
        "withdrawn before it": (times, 6),
        "still lacked": (times, 2),
    }
    assert_advice(check.by_hand, (times, 3), mistakes, *BY_HAND)


def test_by_hand_when_the_last_failure_beats_the_deadline():
    assert_advice(check.by_hand, ([2, 4, 12, 15, 26], 0), {}, *BY_HAND[:2], 27)


def test_deadline_mle():
    mistakes = {
        "one unit": (-0.6, 2 / 33),
        "S, not f": (4 * np.log(0.1) - 2.4, 2 / 33),
        "Take its log": (np.exp(-2.4), 2 / 33),
        "known to have lasted": (-1.2, 2 / 33),
        "Their time counts": (-2.4, 2 / 9),
        "were planned": (-2.4, 5 / 33),
        "withdrawn at failures": (-2.4, 2 / 28),
        "ran to the deadline": (-2.4, 2 / 21),
        "not to the failures": (-2.4, 6 / 33),
    }
    assert_advice(check.deadline_mle, (-2.4, 2 / 33), mistakes, CUT)


@pytest.mark.parametrize(
    ("answer", "status", "words"),
    [
        ((..., ...), "unanswered", "Replace each"),
        ((..., 2 / 33), "unanswered", "Replace each"),
        ((-2.4, ...), "unanswered", "`extra_term` is right. Now do `rate_hat`."),
        ((-0.6, ...), "wrong", "`extra_term`: That is the term of one unit"),
        (-2.4, "wrong", "(extra_term, rate_hat)"),
    ],
)
def test_an_answer_in_parts_can_be_checked_step_by_step(answer, status, words):
    verdict = check.deadline_mle.judge(answer, CUT)
    assert verdict.status == status and words in verdict.message


def test_no_failure():
    def bound(chance, units=23):
        mean = units * 310 / gamma.isf(chance, 1)
        return mean, 310 * 10_000 / mean

    mistakes = {
        "one unit": bound(0.05, 1),
        "to 95%": bound(0.95),
        "one side": bound(0.025),
        "extra hours": (bound(0.05)[0], bound(0.05)[1] - 310),
        "one unit had failed": (23 * 310, 10_000 / 23),
        "`hours_needed`: That is for one unit": (bound(0.05)[0], bound(0.05, 1)[1]),
    }
    assert_advice(check.no_failure, bound(0.05), mistakes, 23, 310, 10_000)


def test_no_failure_accepts_the_rule_of_three():
    for units in range(12, 40):
        assert_advice(check.no_failure, (units * 470 / 3, 30_000 / units), {}, units, 470, 10_000)


def test_misses():
    rng = np.random.default_rng(0)
    failures, total = rng.integers(1, 8, 3001), rng.uniform(5, 90, 3001)

    def shares(shape, time=total, tail=0.025):
        low, high = gamma.ppf(tail, shape) / time, gamma.isf(tail, shape) / time
        return np.mean(high < 0.1), np.mean(low > 0.1)

    right = shares(failures)
    mistakes = {
        "swapped": right[::-1],
        "wrong ends": (
            np.mean(gamma.ppf(0.025, failures) / total < 0.1),
            np.mean(gamma.isf(0.025, failures) / total > 0.1),
        ),
        "planned": shares(8),
        "twice the number": shares(failures / 2),
        "by 2T": shares(failures, total / 2),
        "90%": shares(failures, tail=0.05),
        "counts": np.round(3001 * np.array(right)),
        "percentages": 100 * np.array(right),
    }
    assert_advice(check.misses, right, mistakes, failures, total)


def test_best_rule():
    client = {"days": 15, "relative_error": 0.4, "unit_price": 30, "day_price": 110}
    mistakes = {
        "past the client's limit": ("adaptive 3", 1733),
        "too few failures": ("hybrid 5", 1150),
        "cheaper one": ("groups of 3", 2570),
        "on average": ("hybrid 14", 2140),
        "of the days": ("hybrid 14", 600),
        "of the units": ("hybrid 14", 1408),
    }
    assert_advice(check.best_rule, ("hybrid 14", 2008), mistakes, RULES, client)
    assert_advice(check.best_rule, ("hybrid 14", 2010), {}, RULES, client)
    assert_advice(check.best_rule, ("adaptive 3", 1733), {}, RULES, client | {"days": 21})
    strict = client | {"relative_error": 0.36}
    per_group = {"every group": ("groups of 3", 1370)}
    assert_advice(check.best_rule, ("groups of 3", 2570), per_group, RULES, strict)
