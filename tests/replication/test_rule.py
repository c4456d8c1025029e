"""The ranges, the impossibility checks and the verdicts."""

import numpy as np
import pytest
from scipy import stats

from censkit.replication import impossible
from censkit.replication.comparison import AGREES, DIFFERS, IMPOSSIBLE, NO_DATA, Comparison
from censkit.replication.printed import Printed
from censkit.replication.ranges import Averages, Figure, exact, one_draw

N = Printed.of


def test_the_range_counts_both_runs():
    values = np.random.default_rng(0).normal(size=400)
    figure, spread = Averages(theirs=100).mean(values), values.std(ddof=1)
    assert figure.error == pytest.approx(spread / 20)
    assert figure.high - figure.value == pytest.approx(3 * spread * np.sqrt(1 / 400 + 1 / 100))


SUMMARIES = {
    "mean": (lambda over, x: over.mean(x[0]), lambda x: x[0].mean()),
    "relative bias": (lambda over, x: over.relative_bias(x[0], 4), lambda x: x[0].mean() / 4 - 1),
    "rmse": (lambda over, x: over.rmse(x[0], 8), lambda x: np.sqrt(np.mean((x[0] - 8) ** 2))),
    "sd": (lambda over, x: over.sd(x[0]), lambda x: x[0].std(ddof=1)),
    "coverage": (lambda over, x: over.coverage(0 * x[0], x[0], 4), lambda x: np.mean(x[0] >= 4)),
    "determinant": (
        lambda over, x: over.generalized_variance(list(x)),
        lambda x: np.linalg.det(np.cov(x)),
    ),
}


@pytest.mark.parametrize("name", SUMMARIES)
def test_an_honest_paper_agrees_and_another_distribution_does_not(name):
    ours, theirs = SUMMARIES[name]
    rng, honest, other = np.random.default_rng(1), 0, 0
    for _ in range(100):
        figure = ours(Averages(500), rng.gamma(8, size=(2, 1000)))
        honest += figure.low <= theirs(rng.gamma(8, size=(2, 500))) <= figure.high
        other += figure.low <= theirs(rng.gamma(4, size=(2, 500))) <= figure.high
    assert honest >= 97  # 3 standard errors miss 0.27%
    assert other == 0


@pytest.mark.parametrize("sign", [1, -1])
def test_one_huge_replication_does_not_make_everything_agree(sign):
    values = np.append(np.random.default_rng(0).gamma(4, 25, size=999), 1e9)
    figure = Averages(1000).mean(sign * values)
    assert abs(figure.value) < 3 * figure.error  # so plain limits would take in 0
    assert "unsteady" in Comparison("x", N("100"), figure.scaled(2)).note
    assert not Averages(1000).mean(values[:-1]).erratic
    assert 90 < min(sign * figure.low, sign * figure.high) < 100


def test_coverage_has_wilsons_limits():
    figure = Averages(100).coverage(np.zeros(100), np.ones(100), 0.5)
    level = 1 - 2 * stats.norm.sf(3)
    expected = stats.binomtest(50, 50).proportion_ci(level, method="wilson")
    assert (figure.low, figure.high) == pytest.approx(tuple(expected))


def test_replications_without_an_estimate_are_counted():
    some = Averages(10).mean(np.array([1, 2, 3, np.nan]))
    none = Averages(10).mean(np.full(5, np.nan))
    assert (some.value, some.missing) == (2, 1)
    one = Comparison("x", N("2"), none)
    assert one.verdict == DIFFERS and "no value in 5" in one.note


def test_a_single_draw_may_fall_anywhere_among_ours():
    figure = one_draw([*np.linspace(0, 1, 99), 50, np.nan])
    assert figure.low < 0 and figure.high == 50 and figure.missing == 1


@pytest.mark.parametrize(
    ("check", "bad", "borderline"),
    [
        (lambda x: impossible.rmse_below_bias(N(x), N("1.80"), 2.5), "0.67", "0.69"),
        (lambda x: impossible.mse_below_squared_bias(N(x), N("-0.50"), 2), "0.94", "0.96"),
        (lambda x: impossible.negative_mean(N(x)), "-1.02", "-1.00"),
        (lambda x: impossible.outside(N(x), "x", 1, 3), "3.02", "3.00"),
        (lambda x: impossible.outside(N(x), "x", 1, 3), "0.98", "1.00"),
        (lambda x: impossible.reversed_limits(N(x), N("3.174")), "3.179", "3.175"),
        (lambda x: impossible.linex_above_mean(N(x), N("2.05")), "2.08", "2.06"),
        (lambda x: impossible.risk_below_least(N(x), N("0.0019")), "0.0016", "0.0018"),
    ],
)
def test_impossible_only_beyond_the_printed_digits(check, bad, borderline):
    assert check(bad)
    assert not check(borderline)


@pytest.mark.parametrize(
    ("options", "verdict", "agrees_with"),
    [
        ({"recomputed": exact(0.2329)}, AGREES, "recomputed"),  # cut off, not rounded
        ({"recomputed": exact(0.2331)}, DIFFERS, ""),
        ({"recomputed": Figure(0.25, 0.005, 0.2325, 0.27)}, AGREES, "recomputed"),
        ({"recomputed": exact(1), "formula": exact(0.232)}, AGREES, "formula as printed"),
        ({"recomputed": exact(0.232), "formula": exact(0.232)}, AGREES, "both"),
        ({"recomputed": exact(1), "asides": {"so": exact(0.232)}}, DIFFERS, ""),
        ({"recomputed": exact(0.232), "lacking": "Other data."}, NO_DATA, ""),
        ({"impossible": "No.", "lacking": "No data."}, IMPOSSIBLE, ""),
        ({"impossible": "No.", "unless": "it means something else"}, DIFFERS, ""),
    ],
)
def test_verdicts(options, verdict, agrees_with):
    one = Comparison("x", N("0.232"), **options)
    assert (one.verdict, one.agrees_with) == (verdict, agrees_with)
    assert ("It would agree so." in one.note) == ("asides" in options)
