"""Files with intervals, inspections, late entries and stopping rules."""

from pathlib import Path

import numpy as np
import pytest
from support.reading import attempt

import censkit as ck
from censkit.stopping import Adaptive, Hybrid

INF, TRUTH, RULE = np.inf, ck.Weibull(1.5, 10), ck.BinomialRemovals(0.2)
LOOKS = ck.Sample.from_inspections([5, 10, 20], [3, 0, 2], [1, 2, 5])
MIXED = ck.Sample.from_intervals([0, 5, 10, 7, 12], [5, 10, INF, 7, INF])
NEW = {
    "inspections": ck.simulate_inspections(TRUTH, 40, [0.01, 2, 5, 9.5, 90, 99], RULE, rng=0),
    "listed removals": ck.simulate_inspections(TRUTH, 40, [2, 5, 9.5], [3, 50], rng=0),
    "intervals": MIXED,
    "entries": ck.Sample.from_units([3, 4.5, 4.5, 9], [1, 0, 1, 1], entry=[0, 4.5, 3, 0.1]),
    "both": ck.Sample.from_intervals([2, 4, 6], [3, 4, INF], [2, 1, 3], entry=[2, 1, 0]),
    "hybrid": ck.simulate(TRUTH, 20, 12, RULE, 0, stopping=Hybrid(16 / 3)),
    "at least": ck.simulate(TRUTH, removals=[1] * 8, rng=0, stopping=Hybrid(0.5, at_least=4)),
    "adaptive": ck.simulate(TRUTH, 20, 12, RULE, 0, stopping=Adaptive(2, 4), group_size=2),
    "groups": ck.Sample.from_first_failures([1, 2.5], [1, 0], group_size=3),
}


@pytest.mark.parametrize("name", NEW)
def test_new_kinds_of_sample_are_saved_whole_in_format_2(name):
    sample = NEW[name]
    header, *rows = ck.to_csv(sample).splitlines()
    assert dict(zip(header.split(","), rows[0].split(","), strict=False))["censkit_format"] == "2"
    for text in (ck.to_csv(sample), "\n".join([header, *rows[::-1]])):
        again, doubts = attempt(text)
        assert again == sample and not doubts
        for field in ("rule", "stopping", "planned_failures", "group_size"):
            assert getattr(again, field) == getattr(sample, field)
        assert list(again.inspections) == list(sample.inspections)


def test_the_stored_files_of_format_2_open():
    folder = Path(__file__).with_name("saved_format_2")
    assert ck.read(folder / "inspections.csv") == LOOKS
    late = ck.read(folder / "entries.csv")
    assert late == NEW["both"]
    timed = ck.read(folder / "stopping.csv")
    assert (timed.stopping, timed.planned_failures, timed.group_size) == (Hybrid(5, 1), 4, 2)
    assert (timed.n, list(timed.times), list(timed.censored_counts)) == (12, [1.5, 4], [6])


@pytest.mark.parametrize(
    ("text", "keywords", "sample"),
    [
        ("lower,upper\n0,5\n5,10\n10,\n7,7\n12,inf", {}, MIXED),
        ("L;R\n-Inf;5,0\n5;10\n10;Inf\n7;7\n12;NA", {}, MIXED),
        ("a,b\n,5\n5,10\n10,*\n7,7\n12,*", {"time": "a", "upper": "b"}, MIXED),
        ("time,failures,removals\n5,3,1\n10,0,2\n20,2,5", {"inspections": True}, LOOKS),
        ("lower,upper,failures,removals\n0,5,3,1\n5,10,0,2\n10,20,2,5", {}, LOOKS),
    ],
)
def test_layouts_of_intervals(text, keywords, sample):
    found, doubts = attempt(text, **keywords)
    assert found == sample and not doubts
    assert list(found.inspections) == list(sample.inspections)


def test_a_guess_that_the_times_are_inspections_is_not_silent():
    text = "inspection time,failures,removals\n5,3,1\n10,0,2\n20,2,5"
    sample, (doubt,) = attempt(text)
    assert sample == LOOKS and [option.value for option in doubt.options] == [True, False]
    assert list(ck.read(text, inspections=False).times) == [5, 5, 5, 20, 20]


def test_left_censoring_is_kept_when_the_user_names_only_the_exact_failures():
    text = "time,status\n5,failed\n7,left\n9,right"
    assert ck.read(text, failed="failed") == ck.Sample.from_intervals([5, 0, 9], [5, 7, INF])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time,status\n5,failed\n7,interval\n9,right", "two columns"),
        ("time,status\n5,0\n7,-1\n9,1", "two columns"),
        ("lower,upper\n1,5\nNA,inf\n2,7\n3,9", "must hold a time"),
        ("lower,upper\n1,5\n2,#DIV/0!\n2,7\n3,9", "DIV"),
        ("lower,upper\n1,5\ninf,6\n2,7\n3,9", "Row 3, column .lower. is .inf."),
        ("lower,upper\n1,5\n8,6\n2,7\n3,9", "is below column 'lower'"),
        ("entry,time,status\n1,5,1\n7,7,1\n2,9,0", "enter before"),
    ],
)
def test_bad_bounds_are_refused(text, words):
    with pytest.raises(ck.ReadError, match=words):
        ck.read(text)
