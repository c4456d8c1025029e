import numpy as np
from support.advice import assert_advice

import censkit as ck
from censkit.classroom import lesson_02 as check


def simulation(draw=lambda n, m, pool, p, rng: rng.binomial(pool, p), extra=0, last=None):
    def draw_removals(n, m, p, rng):
        pool, removals = n - m, []
        for _ in range(m - 1):
            removals.append(draw(n, m, pool, p, rng))
            pool -= removals[-1] + extra
        return [*removals, pool if last is None else last(pool, p, rng)]

    return draw_removals


def test_any_right_simulation_passes():
    coins = simulation(lambda n, m, pool, p, rng: (rng.random(pool) < p).sum())
    assert_advice(check.draw_removals, coins, {})


def test_wrong_simulations():
    mistakes = {
        "chance of staying": simulation(lambda n, m, pool, p, rng: rng.binomial(pool, 1 - p)),
        "every unit": simulation(lambda n, m, pool, p, rng: rng.binomial(pool + m, p)),
        "do not shrink": simulation(lambda n, m, pool, p, rng: rng.binomial(n - m, p)),
        "no ticket": simulation(lambda n, m, pool, p, rng: rng.binomial(max(pool, 0), p), extra=1),
        "wrong number": simulation(lambda n, m, pool, p, rng: rng.binomial(pool, p / 2)),
        "add up": simulation(last=lambda pool, p, rng: rng.binomial(pool, p)),
        "the same": simulation(lambda n, m, pool, p, rng: round(pool * p)),
        "whole numbers": simulation(lambda n, m, pool, p, rng: pool * rng.random()),
        "spread": simulation(lambda n, m, pool, p, rng: pool * (rng.random() < p)),
        "m numbers": lambda n, m, p, rng: [n - m],
        "returns nothing": lambda n, m, p, rng: None,
        "function itself": [5, 4, 3, 2, 11],
    }
    assert_advice(check.draw_removals, simulation(), mistakes)


def test_a_partly_filled_simulation_is_unanswered():
    assert check.draw_removals.judge(simulation(last=lambda *_: ...)).status == "unanswered"


def test_estimate_p():
    sample = ck.Sample(np.arange(1, 5), removals=[3, 1, 2, 4])  # the pool is 10, 7, 6, then 4
    mistakes = {
        "the odds": 6 / 17,
        "counted the last removal": 10 / 27,
        "out of the heads": 10 / 23,
        "out of the tosses": 6 / 27,
        "each ticket once": 6 / 10,
        "pool shrinks": 6 / 30,
        "chance of staying": 17 / 23,
    }
    assert_advice(check.estimate_p, 0.261, mistakes, sample)


def test_posterior_mean():
    def by_integration(s, k, a, b):
        p = np.linspace(0, 1, 200_001)
        return np.average(p, weights=ck.priors.Beta(a, b).pdf(p) * p**s * (1 - p) ** k)

    mistakes = {
        "the MLE": lambda s, k, a, b: s / (k + s),
        "prior's mean": lambda s, k, a, b: a / (b + a),
        "peak": lambda s, k, a, b: (s + a - 1) / (s + a - 1 + k + b - 1),
        "A / B": lambda s, k, a, b: (s + a) / (k + b),
        "swapped": lambda s, k, a, b: by_integration(s, k, b, a),
        "only the tails": lambda s, k, a, b: (s + a) / (k + a + b),
    }
    assert_advice(check.posterior_mean, by_integration, mistakes)


def test_choose_p():
    assert np.isclose(ck.explain.expected_pool(30, 15, 0.159)[4], 7.5, atol=0.01)
    mistakes = {"shrinks": 0.125, "staying": 0.841, "three rounds": 0.206, "five rounds": 0.129}
    assert_advice(check.choose_p, 0.159, mistakes)


def test_two_updates():
    def beta(a, b):
        return a, b, a / (a + b)

    p = np.linspace(0, 1, 2001)
    density = p**4 * (1 - p) ** 44 * p**10 * (1 - p) ** 50 * p**20 * (1 - p) ** 70
    mistakes = {
        "the powers": beta(34, 164),
        "left out the prior": beta(30, 120),
        "prior twice": beta(40, 210),
        "after the first": beta(15, 95),
        "forgot the first": beta(25, 115),
        "heads go with": beta(125, 75),
        "only the tails": beta(35, 195),
        "A and B are right": (35, 165, 35 / 165),
    }
    right = 35, 165, p @ density / density.sum()
    assert_advice(check.two_updates, right, mistakes, [(10, 50), (20, 70)])


def test_release_pace():
    share = 1 - ck.explain.expected_pool(30, 15, 0.3)[4] / 15
    mistakes = {
        "Equal slices": share / 4,
        "chance of staying": 0.7,
        "in the pool": 1 - share**0.25,
        "first head": share**0.25,
        "too few: the power": 1 - 0.7 ** (4 / 3),
        "too many": 1 - 0.7 ** (4 / 5),
    }
    assert_advice(check.release_pace, 0.3, mistakes, share, 4)
