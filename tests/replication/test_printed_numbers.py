"""The transcription of the papers' tables."""

import pytest

import censkit as ck
from censkit.replication import printed
from censkit.replication.papers.power_function import components
from censkit.replication.run import PAPERS, load

# Rows times columns of each table, as the papers lay them out.
SIZES = {
    "lomax": [8 * 10, 8 * 10, 8 * 4, 6 * 5, 0, 2, 14, 14, 0],
    "lomax-step-stress": [14 * 8, 13 * 8, 13 * 8, 14 * 6, 10],
    "exponentiated-pareto-step-stress": [42 * 9] * 3 + [0] * 5,
    "power-function": [18 * 6] * 3 + [14, 0, 0, 2, 2, 2],
    "pareto-outliers": [20 * 8, 20 * 6, 20 * 8, 20 * 6, 30 * 8] + [2 * 12] * 5,
}
EP = "exponentiated-pareto-step-stress"


@pytest.mark.parametrize("paper", PAPERS)
def test_every_cell_is_there_once(paper):
    tables = [printed.rows(paper, part) for part in load(paper).parts]
    assert [sum(len(row.cells) for row in rows) for rows in tables] == SIZES[paper]
    for rows in tables:
        assert len({tuple(row.settings.values()) for row in rows}) == len(rows)


@pytest.mark.parametrize(
    ("paper", "part", "settings", "column", "text"),
    [
        ("lomax", "table-1", (100, 65), "bayes_high", "0.4380"),
        ("lomax", "table-2", (50, 35), "entropy", "0.0751"),
        ("lomax", "table-4", (20, 15), "rate_mle", "0.00548"),
        ("lomax", "table-7", (60, 50), "rate_risk_linex", "0.00001"),
        ("lomax-step-stress", "table-2", (50, 20, 0.5), "rate_low", "-0.3301"),
        ("lomax-step-stress", "table-4", (100, 30, 0.75), "change_time", "12.6231"),
        (EP, "table-1", (100, 90, 0.4), "shape_bias", "-1.16627"),
        (EP, "table-2", (100, 70, 0.6), "power_mse", "0.317774"),
        (EP, "table-3", (150, 140, 0.8), "acceleration_mse", "1.021566"),
        ("power-function", "table-2", (50, 40, 0.5, 1, 0.5), "shape_mean", "1.41970"),
        ("power-function", "example", (15, 10), "shape", "0.7553"),
        ("pareto-outliers", "table-2", (10, 3, 2, 0.05), "scale_high", "17.624"),
        ("pareto-outliers", "table-3", (10, 2, 1, 0.05), "scale", "9.514e+01"),
        ("pareto-outliers", "table-4", (30, 3, 3, 0.05), "shift_low", "3.365"),
        ("pareto-outliers", "table-5", (40, 3, 3, 0.5), "variance_linex", "3.017e-06"),
    ],
)
def test_spot_checks(paper, part, settings, column, text):
    [row] = [row for row in printed.rows(paper, part) if tuple(row.settings.values()) == settings]
    assert row[column].text == text


@pytest.mark.parametrize(
    ("text", "unit"), [("0.4380", 1e-4), ("743", 1), ("1.417e+01", 0.01), ("7.503e-07", 1e-10)]
)
def test_a_number_remembers_its_last_digit(text, unit):
    assert printed.Printed.of(text).unit == pytest.approx(unit)


def test_the_printed_coverages_are_all_shares_of_400():
    rows = [row for i in (1, 2, 3) for row in printed.rows(EP, f"table-{i}")]
    shares = [v.value for row in rows for name, v in row.cells.items() if "coverage" in name]
    assert len(shares) == 378
    assert all(400 * share == pytest.approx(round(400 * share)) for share in shares)


def test_the_censored_components():
    assert [(components(m).n, components(m).m) for m in range(10, 16)] == [
        (15, m) for m in range(10, 16)
    ]
    known = ck.datasets.load("components_m12")
    assert list(components(12).times) == list(known.times)
    assert list(components(12).removals) == list(known.removals)
    assert list(components(10).times) == [1.4, 5.1, 6.3, 10.8, 12.1, 18.5, 19.7, 22.2, 37.3, 46.3]
    assert list(components(10).removals) == [1, 0, 1, 1, 0, 0, 1, 0, 0, 1]
