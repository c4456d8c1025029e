import numpy as np
import pandas as pd
import pytest

import censkit as ck


def test_rows_are_sorted_with_their_removals():
    sample = ck.Sample([0.96, 0.19, 0.78], removals=[1, 0, 2])
    assert (sample.times.tolist(), sample.removals.tolist()) == ([0.19, 0.78, 0.96], [0, 2, 1])
    assert (sample.n, sample.m, sample.withdrawn, sample.at_risk.tolist()) == (6, 3, 3, [6, 5, 2])


def test_a_sample_is_immutable_and_does_not_share_its_input():
    times = np.array([1.0, 2.0])
    sample = ck.Sample(times)
    times[0] = 9
    assert sample.times[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        sample.times[0] = 5
    with pytest.raises(AttributeError):
        sample.unit = "h"


def test_units_round_trip_and_count_who_is_at_risk():
    rng = np.random.default_rng(0)
    for _ in range(50):
        times, failed = rng.integers(0, 8, 12).astype(float), rng.random(12) < 0.5
        failed[0] = True
        sample = ck.Sample.from_units(pd.Series(times), failed)
        assert sorted(zip(*sample.to_units(), strict=True)) == sorted(
            zip(times, failed, strict=True)
        )
        distinct, first = np.unique(sample.times, return_index=True)
        assert sample.at_risk[first].tolist() == [(times >= t).sum() for t in distinct]
        assert ck.replay(sample).exit_times.tolist() == sorted(times)


def test_until_censors_everything_still_running():
    sample = ck.datasets.load("fluid_progressive")
    assert sample.until(3) == ck.Sample([0.19, 0.78, 0.96], [0, 0, 16])


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda: ck.Sample([1, 2], [1]), "2 times but 1"),
        (lambda: ck.Sample([1, 2], [0, 1.5]), "row 2"),
        (lambda: ck.Sample([1, 2], [-1, 0]), "row 1"),
        (lambda: ck.Sample([1, "x"]), "row 2"),
        (lambda: ck.Sample([1, None]), "row 2"),
        (lambda: ck.Sample("1 2 3"), "censkit.read"),
        (lambda: ck.Sample([[1, 2]]), "flat"),
        (lambda: ck.Sample([1], [10**12]), "at most 1,000,000"),
        (lambda: ck.Sample(range(10**12)), "at most 1,000,000"),
        (lambda: ck.Sample.from_units([1], [1], counts=[10**12]), "at most 1,000,000"),
        (lambda: ck.Sample.from_units([1, 2], [1, 2]), "row 2"),
        (lambda: ck.Sample([1], [1], removed_outliers=[2]), "row 1"),
        (lambda: ck.BinomialRemovals(40), "probability"),
        (lambda: ck.datasets.load("fluid_progresive"), "Did you mean 'fluid_progressive'"),
    ],
)
def test_mistakes_are_explained(mistake, words):
    with pytest.raises(ck.CenskitError, match=words):
        mistake()


def test_display_says_how_it_was_read_and_keeps_text_as_text():
    sample = ck.Sample([1, 2], [3, 0], name="<b>$x$</b>", unit="<i>", notes=["\x1b[2J"])
    assert "n = 5 units, 2 failures, 3 withdrawn" in repr(sample)
    assert "\x1b" not in repr(sample)
    assert not any(markup in sample._repr_html_() for markup in ("<b>$", "<i>", "$x$"))


@pytest.mark.parametrize(
    ("name", "n", "m", "total"),
    [
        ("fluid_complete", 19, 19, 272.82),
        ("fluid_progressive", 19, 8, 24.72),
        ("devices", 100, 50, 32198),
        ("components", 15, 15, 413.2),
        ("insulation", 25, 15, 472.88),
    ],
)
def test_data_sets(name, n, m, total):
    sample = ck.datasets.load(name)
    assert (sample.n, sample.m, sample.times.sum()) == pytest.approx((n, m, total))
    assert sample.unit and sample.description and sample.citation
