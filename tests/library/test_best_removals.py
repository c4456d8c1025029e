"""The best scheme against brute force and closed forms."""

from itertools import product

import numpy as np
import pytest
from scipy.special import gamma

import censkit as ck
from censkit.planning import best_removals

WEIBULL = ck.Weibull(2, 10)
COSTS = {"unit": 2, "failure": 1, "time": 1, "gav": 3}


def every_scheme(n, m):
    return [list(r) for r in product(range(n - m + 1), repeat=m) if sum(r) == n - m]


@pytest.mark.parametrize(
    "model", [WEIBULL, ck.Lomax(0.6, 1), ck.StepStress(ck.Exponential(0.1), 4, 2.5)], ids=repr
)
def test_the_best_of_all_schemes(model):
    schemes = every_scheme(9, 3)
    table = ck.compare_schemes(model, dict(enumerate(schemes)))
    cost = 2 * 9 + 3 + table["mean_duration"] + 3 * table["gav"]
    limit = table["mean_duration"].median() * 1.001
    for options, values in [
        ({}, table["gav"]),
        ({"criterion": "cost", "costs": COSTS}, cost),
        ({"costs": {"time": 1}, "budget": limit}, table["gav"][table["mean_duration"] < limit]),
    ]:
        best = ck.optimal_removals(model, n=9, m=3, **options)
        assert best.exhaustive and best.removals == schemes[values.idxmin()]
        assert best.value == pytest.approx(values.min(), rel=1e-9)
        assert best.score(schemes[values.idxmax()]).value == pytest.approx(values.max(), rel=1e-9)


@pytest.mark.parametrize("q", [0.1, 0.9])
def test_a_quantiles_variance(q):
    z, schemes = -np.log1p(-q), every_scheme(9, 3)
    slopes = np.array([-10 * np.sqrt(z) * np.log(z) / 4, np.sqrt(z)])  # of scale z^(1 / shape)
    variances = [
        slopes @ np.linalg.solve(ck.expected_information(WEIBULL, removals=r), slopes)
        for r in schemes
    ]
    best = ck.optimal_removals(WEIBULL, 9, 3, "quantile", q=q)
    assert best.removals == schemes[np.argmin(variances)]
    assert best.value == pytest.approx(min(variances), rel=1e-9)


@pytest.mark.parametrize(("n", "m"), [(20, 6), (30, 10)])
def test_every_exponential_scheme_ties(n, m):
    best = ck.optimal_removals(ck.Exponential(2), n, m)
    assert best.value == pytest.approx(4 / m) and "same value" in repr(best)
    assert best.removals == [0] * (m - 1) + [n - m]
    assert best.duration == pytest.approx(sum(1 / (n - i) for i in range(m)) / 2)
    assert best.exhaustive == (n == 20) == ("A better one may exist" not in repr(best))


@pytest.mark.parametrize("model", [WEIBULL, ck.Lognormal(2, 0.8), ck.Lomax(2, 0.1)], ids=repr)
def test_the_search_finds_what_enumeration_does(model, monkeypatch):
    options = [{}, {"criterion": "quantile", "q": 0.2}, {"criterion": "cost", "costs": COSTS}]
    best = [ck.optimal_removals(model, 18, 6, **one).value for one in options]
    monkeypatch.setattr(best_removals, "_ENUMERATION", 0)
    found = [ck.optimal_removals(model, 18, 6, **one) for one in options]
    assert not any(one.exhaustive for one in found)
    assert [one.value for one in found] == pytest.approx(best, rel=1e-9)


def test_the_best_p():
    best = ck.optimal_removals(WEIBULL, 20, 6, "cost", costs=COSTS, binomial=True)
    grid = np.linspace(0, 1, 101)
    table = ck.compare_schemes(WEIBULL, {p: ck.BinomialRemovals(p) for p in grid}, 20, 6)
    cost = 46 + table["mean_duration"] + 3 * table["gav"]
    assert 0 < best.removals.p < 1 and abs(best.removals.p - grid[cost.idxmin()]) < 0.01
    assert cost.min() - 1e-3 < best.value <= cost.min()


@pytest.mark.parametrize("binomial", [False, True])
def test_the_first_of_k_weibull_lives_is_weibull(binomial):
    """Its scale is scale × k^(-1 / shape), a change of parameters with that Jacobian."""
    shrink = 3**-0.5
    groups = ck.optimal_removals(WEIBULL, 10, 4, group_size=3, binomial=binomial)
    single = ck.optimal_removals(ck.Weibull(2, 10 * shrink), 10, 4, binomial=binomial)
    assert groups.value == pytest.approx(single.value / shrink**2, rel=1e-6)
    for rule in [2, 0, 3, 1], ck.BinomialRemovals(0.3):
        assert groups.score(rule).duration == pytest.approx(single.score(rule).duration, rel=1e-6)
        assert groups.score(rule).gav == pytest.approx(single.score(rule).gav * 3, rel=1e-6)
    first = ck.optimal_removals(WEIBULL, 10, 1, "cost", costs={"unit": 1, "time": 1}, group_size=3)
    assert first.value == pytest.approx(30 + 10 * gamma(1.5) / np.sqrt(30))


@pytest.mark.parametrize(
    ("options", "why"),
    [
        ({"criterion": "gva"}, "Did you mean"),
        ({"criterion": "cost"}, "Give costs"),
        ({"costs": {"hours": 1}}, "Unknown cost"),
        ({"costs": {"time": -1}}, "negative"),
        ({"costs": {"unit": 1}, "budget": 5}, "cheapest found costs 9"),
        ({"q": 10}, "write 0.1"),
        ({"m": 12}, "from 1 to 9"),
        ({"group_size": 0}, "group_size"),
        ({"model": ck.Weibull()}, "to be estimated"),
        ({"model": ck.StepStress(ck.Exponential(1), 1e4, 2)}, "tell the parameters apart"),
    ],
)
def test_bad_input(options, why):
    with pytest.raises(ck.CenskitError, match=why):
        ck.optimal_removals(**{"model": WEIBULL, "n": 9, "m": 3, **options})


def test_a_score_is_for_the_same_test():
    with pytest.raises(ck.CenskitError, match="add up to"):
        ck.optimal_removals(WEIBULL, 9, 3).score([1, 1, 1])
