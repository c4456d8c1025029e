"""Where the papers and the mathematics differ, against figures that were computed separately."""

import numpy as np
import pytest
from scipy import stats

import censkit as ck
from censkit.replication.as_printed import PowerFunctionEndpoint
from censkit.replication.comparison import AGREES, DIFFERS, IMPOSSIBLE, NO_DATA


def by_quantity(paper, parts, replications=None, **where):
    result = ck.replicate(paper, parts, where=where, replications=replications, progress=False)
    return result.table.set_index("quantity")


def assert_close(row, expected, rounding, column="recomputed"):
    """`expected` is from another simulation, taken to be no larger than ours."""
    assert abs(row[column] - expected) < 3 * np.sqrt(2) * row[f"{column}_se"] + rounding


@pytest.fixture(scope="module")
def lomax():
    return by_quantity("lomax", ["table-1", "table-2"], 4000, n=30, m=15)


@pytest.mark.parametrize(
    ("quantity", "column", "expected"),
    [
        ("mean of rate, AML", "formula_as_printed", 0.84),
        ("mean of rate, AML", "recomputed", 0.096),
        ("RMSE of rate, AML", "recomputed", 0.059),
        ("mean of rate, EM", "recomputed", 0.1165),
        ("mean of rate, EM", "formula_as_printed", 0.131),
        ("mean of rate, Lindley", "recomputed", 0.152),
        ("mean of p, MLE", "recomputed", 0.4156),
        ("RMSE of p, MLE", "recomputed", 0.085),
    ],
)
def test_lomax_simulation(lomax, quantity, column, expected):
    assert_close(lomax.loc[quantity], expected, 0.0005, column)


def test_lomax_verdicts(lomax):
    assert (
        list(lomax.loc[["mean of rate, AML", "RMSE of rate, AML"]].agrees_with)
        == ["recomputed"] * 2
    )
    assert set(lomax.loc[["mean of rate, EM", "mean of rate, Lindley"]].verdict) == {DIFFERS}
    assert "reverse order" in lomax.loc["RMSE of p, MLE"].note


def test_lomax_table_1_has_the_right_beta_posterior():
    row = by_quantity("lomax", "table-1", 4000, n=40).loc["mean of p, Bayes"]
    assert row.agrees_with == "recomputed"


def test_lomax_example_intervals_for_p():
    limits = ["lower limit of p, Wald", "upper limit of p, Wald"]
    six, seven = (by_quantity("lomax", f"table-{i}") for i in (6, 7))
    assert set(seven.loc[limits].verdict) == {AGREES}
    assert six.loc[limits].recomputed.mean() == pytest.approx(0.476, abs=5e-4)
    assert six.loc[limits].printed.mean() == pytest.approx(0.408, abs=5e-4)
    assert seven.loc["posterior risk of p, MLE"].verdict == IMPOSSIBLE
    assert seven.loc["posterior risk of p, Bayes"].recomputed == pytest.approx(
        stats.beta(12, 15).var(), rel=1e-5
    )
    assert set(six.filter(like="of rate", axis=0).verdict) == {NO_DATA}


def test_lomax_step_stress_simulation_and_plan():
    table = by_quantity("lomax-step-stress", ["table-2", "table-4"], 3000, n=50, m=30, p=0.5)
    assert_close(table.loc["mean of acceleration"], 2.87, 0.005)
    assert_close(table.loc["RMSE of acceleration"], 1.3, 0.05)
    assert table.loc["RMSE of acceleration"].verdict == IMPOSSIBLE
    plan = table.loc[["optimal change time", "optimal GAV"]]
    assert list(plan.recomputed) == pytest.approx([2.818551, 0.0006785584], rel=1e-4)
    assert set(plan.verdict) == {DIFFERS} and plan.formula_as_printed.notna().all()


def test_lomax_step_stress_example():
    table = by_quantity("lomax-step-stress", "example", p=0.2)
    estimates = table.loc[["estimate of rate", "estimate of acceleration"]]
    assert list(estimates.recomputed) == pytest.approx([0.000365, 17.65], rel=1e-3)
    sample = ck.datasets.load("devices_p02")
    heights = [
        ck.loglik(sample, ck.StepStress(ck.Lomax(2.5, rate), 911, acceleration))
        for rate, acceleration in (estimates.printed, estimates.recomputed)
    ]
    assert heights == pytest.approx([-374.7, -356.0], abs=0.05)


def test_exponentiated_pareto():
    paper = "exponentiated-pareto-step-stress"
    table = by_quantity(paper, "table-1", n=100, m=70, p=0.4)
    for name, expected in {"power": 0.05, "acceleration": 0.09, "shape": 0.04}.items():
        assert_close(table.loc[f"relative bias of {name}"], expected, 0.005)
    assert table.loc["coverage of acceleration"].verdict == DIFFERS
    row = by_quantity(paper, "table-1", 50, n=100, m=90, p=0.4).loc["relative bias of shape"]
    assert row.verdict == IMPOSSIBLE and "below -1" in row.note


def test_an_mse_is_impossible_only_under_both_readings_of_the_bias():
    table = ck.replicate("exponentiated-pareto-step-stress", replications=20, progress=False).table
    bias, mse = (table[table.quantity.str.startswith(word)] for word in ("relative", "MSE"))
    truths = {"power": [1.5] * 3, "acceleration": [1.2, 3, 3], "shape": [0.5, 1.5, 0.5]}
    truth = np.array([truths[r.quantity[7:]][int(r.part[-1]) - 1] for r in mse.itertuples()])
    room = mse.printed.values / bias.printed.values**2  # far from 1 and from truth² in every row
    relative, plain = room < truth**2, room < 1
    assert list(mse.verdict == IMPOSSIBLE) == list(relative & plain)
    assert list(mse.note.str.contains("can be true if")) == list(relative & ~plain)
    assert (relative.sum(), (relative & plain).any()) == (152, True)


def test_two_kolmogorov_smirnov_results_are_right_as_two_sample_tests():
    devices = by_quantity("lomax-step-stress", "example", p=0.2).filter(like="KS", axis=0)
    fluid = by_quantity("lomax", "table-5")
    assert set(devices.verdict) == {AGREES} and set(devices.agrees_with) == {"formula as printed"}
    assert list(fluid.verdict) == [NO_DATA, AGREES]
    for table, size, steps in [(devices, 50, 12), (fluid, 13, 3)]:
        row = table.loc["KS p-value"]
        test = stats.ks_2samp(np.arange(size), np.arange(size) + steps - 0.5)
        assert row.formula_as_printed == pytest.approx(test.pvalue) and "two-sample" in row.note


def test_power_function_simulation():
    table = by_quantity("power-function", "table-1", n=100, m=90, shape=1.5)
    assert table.loc["mean of p"].verdict == AGREES
    assert table.loc["mean of endpoint"].agrees_with in ("both", "formula as printed")
    assert table.loc["RMSE of endpoint"].verdict == DIFFERS
    assert "below the bias" in table.loc["RMSE of endpoint"].note
    assert "would agree as a standard deviation" in table.loc["RMSE of endpoint"].note


def test_the_last_failure_time_has_its_known_mean():
    """1 - F(X_m), which here is 1 - X_m / 2, is a product of Beta(g, 1) variables."""
    scheme = np.array([3, 0, 2, 0, 1])
    at_risk = np.cumsum(scheme[::-1] + 1)
    study = ck.study(
        ck.PowerFunction(1, 2), removals=scheme, methods=[PowerFunctionEndpoint()], rng=0
    )
    row = study.table.set_index("parameter").loc["endpoint"]
    assert abs(row["mean"] - 2 * (1 - np.prod(at_risk / (at_risk + 1)))) < 3 * row.mean_se


def test_power_function_example():
    table = by_quantity("power-function", "example", m=15)
    estimates = table.loc[["estimate of shape", "estimate of endpoint"]]
    assert list(estimates.recomputed) == pytest.approx([1.2125, 67.47], rel=1e-4)
    assert set(estimates.agrees_with) == {"formula as printed"}
    assert set(table.verdict) == {AGREES}


def test_pareto_outliers_example():
    table = by_quantity("pareto-outliers", "table-8", prior="specified")
    shape = table.loc["posterior mean of shape"]
    assert [shape.formula_as_printed, shape.recomputed] == pytest.approx([0.280, 0.270], abs=5e-4)
    assert shape.verdict == DIFFERS
    scale = table.loc["posterior mean of scale"]
    assert scale.verdict == IMPOSSIBLE and "1.08" in scale.note
    assert "Jensen" in table.loc["LINEX estimate of shift"].note


def test_pareto_outliers_simulation():
    where = {"n": 20, "outliers": 3, "failed_outliers": 3}
    table = by_quantity("pareto-outliers", ["table-1", "table-4"], 20, **where)
    assert "above the upper" in table.loc["lower limit of scale"].note
    assert "between 1 and 3" in table.loc["upper limit of shift"].note
    # The first of 17 ordinary failures is on average 3% above the scale, and bounds its estimate.
    scale = table.loc["posterior mean of scale"]
    assert [scale.recomputed, scale.formula_as_printed] == pytest.approx([12.78] * 2, rel=0.04)
    assert table.loc["generalized variance of the posterior means"].recomputed > 0
