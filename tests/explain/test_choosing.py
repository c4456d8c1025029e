import numpy as np
import pytest

import censkit as ck
from censkit.explain import chosen_estimates, chosen_test

TRUTH, MODEL = ck.Exponential(2), ck.Exponential()


def test_ranks_count_the_survivors_from_the_weakest():
    run = ck.run_test(ck.Sample([1, 2, 3, 4, 5, 6, 7]), m=3, rng=1)
    chosen = chosen_test(run, [[0, 5], [1]])
    assert chosen.sample == ck.Sample([1, 3, 4], [2, 1, 1])
    order = np.argsort(chosen.lifetimes)
    assert chosen.exit_times[order].tolist() == [1, 1, 3, 4, 3, 4, 1]
    assert chosen.failed[order].tolist() == [True, False, True, True, False, False, False]


@pytest.mark.parametrize("method", ["mle", "aml", "em", "mps", "bayes", "lindley"])
def test_estimates_are_those_of_one_test_at_a_time(method):
    truth, model, ranks = ck.Lomax(2, 0.1), ck.Lomax(shape=2), [[0, 3], [], [1], [], [], [], []]
    found = chosen_estimates(truth, model, 14, ranks, [method], 3, rng=4)[method]["rate"]
    lives = truth.inverse_cumulative_hazard(np.random.default_rng(4).standard_exponential((3, 14)))
    for estimate, row in zip(found, lives, strict=True):
        sample = chosen_test(ck.run_test(ck.Sample(row), m=8), ranks).sample
        table = ck.compare(sample, model, methods=[method])
        assert estimate == pytest.approx(table.estimate[0], rel=1e-3)


def test_the_mean_life_has_its_exact_expectation_either_way():
    """The k-th least of n exponentials has mean (1/n + ... + 1/(n - k + 1)) / rate."""
    ordered = np.cumsum(1 / np.arange(6, 0, -1)) / 2
    exposure = {False: 3 * ordered[0] + ordered[3] + 2 * ordered[4], True: 3 / 2}
    for at_random, expected in exposure.items():
        found = chosen_estimates(TRUTH, MODEL, 6, [[0, 1], []], "mle", 4000, 1, at_random)
        totals = 3 / found["mle"]["rate"]
        assert abs(totals.mean() - expected) < 4 * totals.std() / np.sqrt(4000)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: chosen_test(ck.replay(ck.Sample([1, 2], [0, 1])), [[]]), "every unit's lifetime"),
        (lambda: chosen_estimates(TRUTH, MODEL, 3, [[0, 1]]), "need over 3 units"),
        (lambda: chosen_estimates(TRUTH, MODEL, 5, [[4]]), "A rank"),
        (lambda: chosen_estimates(TRUTH, MODEL, 5, [[]], ["ml"]), "Unknown method"),
        (lambda: chosen_estimates(ck.ParetoOutliers.example(), ck.Pareto(), 9, []), "independent"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ck.CenskitError, match=message):
        call()
