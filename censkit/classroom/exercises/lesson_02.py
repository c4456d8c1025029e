"""Checks for the lesson on binomial removals."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

import censkit as ck
from censkit.classroom import Function, Rule, Value, exercise

_DRAWS = 2000
_STANDARD_ERRORS = 6  # so that a right simulation passes however it uses the generator


def _simulation_fault(draw: Callable[..., Any]) -> str | None:
    if not callable(draw):
        return "Give the check the function itself, without calling it."
    n, m, p = 30, 5, 0.2
    rng = np.random.default_rng(0)
    tests = [draw(n, m, p, rng) for _ in range(_DRAWS)]
    if tests[0] is None:
        return "Your function returns nothing. Is `return` missing?"
    if any(np.shape(test) != (m,) for test in tests):
        return "Return m numbers, one for each failure."
    r = np.array([[float(count) for count in test] for test in tests])
    if (r == r[0]).all():
        return "Every test came out the same. Draw each number with `rng.binomial`."
    if (r % 1).any():
        return "The removals must be whole numbers."

    def averages(step: int, expected: float) -> bool:
        error = r[:, step].std() / np.sqrt(_DRAWS)
        return bool(abs(r[:, step].mean() - expected) <= _STANDARD_ERRORS * error)

    expected = p * ck.explain.expected_pool(n, m, p)
    if not averages(0, expected[0]):
        if averages(0, (n - m) * (1 - p)):
            return "`p` is the chance of leaving, and you used it as the chance of staying."
        if averages(0, n * p) or averages(0, (n - 1) * p):
            return "You tossed a coin for every unit on test. Toss only for the n − m in the pool."
    elif averages(m - 2, expected[0]):
        return "Your draws do not shrink with the pool. Toss only for the tickets that are left."
    if averages(1, expected[1] - p) and not averages(m - 2, expected[m - 2]):
        return "The unit that fails uses no ticket: take only `r` from the pool."
    if not all(averages(step, expected[step]) for step in range(m - 1)):
        return "On average the wrong number leave. Each `r` is binomial, with `pool` tosses."
    if (r.sum(axis=1) != n - m).any() or (r < 0).any():
        return "The removals must add up to n − m: the last failure takes all that is left."
    if not 0.8 < r[:, 0].var() / (expected[0] * (1 - p)) < 1.2:
        return "The averages are right, but the spread is not binomial. Use `rng.binomial`."
    return None


@exercise(rebuilds=["BinomialRemovals", "simulate", "run_test", "censor"])
def draw_removals() -> Rule:
    return Rule(_simulation_fault, praise="Your pool drains as `ck.explain.expected_pool` says.")


@exercise(rebuilds=["fit", "removal_counts"])
def estimate_p(sample: ck.Sample) -> Value:
    heads, tails = ck.explain.removal_counts(sample)
    tosses, last, pool = heads + tails, sample.removals[-1], sample.n - sample.m
    return Value(
        ck.fit(sample, ck.BinomialRemovals()).estimates["p"],
        {
            "That is heads over tails, the odds. Divide by all the tosses.": np.divide(
                heads, tails
            ),
            "You counted the last removal. It is forced, so it is no toss of a coin.": (
                (heads + last) / (tosses + last)
            ),
            "The last removal is forced, so leave it out of the heads too.": pool / tosses,
            "No coins are tossed at the last failure, so leave its pool out of the tosses.": (
                heads / (tosses + last)
            ),
            "You counted each ticket once. It gets a new toss at every failure that it sees.": (
                heads / pool
            ),
            "You tossed for the whole pool each time, but the pool shrinks.": (
                heads / (pool * (sample.m - 1))
            ),
            "That is the chance of staying. Count the heads.": tails / tosses,
        },
        praise="That matches `ck.fit(mine, ck.BinomialRemovals())`.",
        rtol=5e-3,  # this one may be done by hand, to three figures
    )


@exercise(rebuilds=["posterior"])
def posterior_mean() -> Function:
    return Function(
        lambda s, k, a, b: (a + s) / (a + b + s + k),
        {
            "That is the MLE. The prior adds a heads and b tails.": lambda s, k, a, b: s / (s + k),
            "That is the prior's mean. Add the data to it.": lambda s, k, a, b: a / (a + b),
            "That is the posterior's peak. In Beta(A, B) the powers are A − 1 and B − 1.": (
                lambda s, k, a, b: (a + s - 1) / (a + b + s + k - 2)
            ),
            "That is A / B. The mean of Beta(A, B) is A / (A + B).": (
                lambda s, k, a, b: (a + s) / (b + k)
            ),
            "You swapped a and b: a goes with the heads, s.": (
                lambda s, k, a, b: (b + s) / (a + b + s + k)
            ),
            "k counts only the tails, so the total needs s as well.": (
                lambda s, k, a, b: (a + s) / (a + b + k)
            ),
        },
        at=[(50, 166, 5, 45), (3, 4, 2, 1)],
        praise="The posterior is Beta(a + s, b + k).",
    )


@exercise
def choose_p() -> Value:
    return Value(
        1 - 0.5 ** (1 / 4),
        {
            "Four rounds of 12.5% release less than half, because the pool shrinks.": 0.5 / 4,
            "That is the chance of staying, 1 − p.": 0.5 ** (1 / 4),
            "That takes three rounds. After four, the power of 1 − p is 4.": 1 - 0.5 ** (1 / 3),
            "That takes five rounds. After four, the power of 1 − p is 4.": 1 - 0.5 ** (1 / 5),
        },
        praise="Each ticket then has an even chance of lasting four tosses.",
        rtol=1e-2,
    )


@exercise(rebuilds=["posterior"])
def two_updates(counts: Sequence[tuple[int, int]]) -> Value:
    def beta(a: int, b: int) -> tuple[int, int, float]:
        return a, b, a / (a + b)

    s, k = np.sum(counts, axis=0).tolist()
    a, b = 5 + s, 45 + k
    return Value(
        beta(a, b),
        {
            "Those are the powers of p and 1 − p, which are A − 1 and B − 1.": beta(a - 1, b - 1),
            "You left out the prior. It adds its own heads and tails.": beta(s, k),
            "You counted the prior twice. The second test's prior is the first's posterior.": (
                beta(a + 5, b + 45)
            ),
            "That is the posterior after the first test. Now update it with the second.": (
                beta(5 + counts[0][0], 45 + counts[0][1])
            ),
            "You forgot the first test. Its posterior is the second test's prior.": (
                beta(5 + counts[1][0], 45 + counts[1][1])
            ),
            "The heads go with p, and so with a. The tails go with b.": beta(5 + k, 45 + s),
            "B gains only the tails, not all the tosses.": beta(a, b + s),
            "A and B are right. The mean of Beta(A, B) is A / (A + B).": (a, b, a / b),
        },
        praise="Each test turns Beta(a, b) into Beta(a + s, b + k). That is conjugacy.",
    )


@exercise
def release_pace(share: float, rounds: int) -> Value:
    staying = (1 - share) ** (1 / rounds)
    return Value(
        1 - staying,
        {
            "Equal slices release too few, because the pool shrinks.": share / rounds,
            "That is the chance of staying, 1 − p.": staying,
            "That leaves their share in the pool. It should be released.": (
                1 - share ** (1 / rounds)
            ),
            "A ticket leaves on its first head. It stays only if every toss is a tail.": (
                share ** (1 / rounds)
            ),
            "That is one round too few: the power of 1 − p is `rounds`.": (
                1 - (1 - share) ** (1 / (rounds - 1))
            ),
            "That is one round too many: the power of 1 − p is `rounds`.": (
                1 - (1 - share) ** (1 / (rounds + 1))
            ),
        },
        praise="You followed one ticket, and the size of the pool never came into it.",
    )
