"""Files as other packages export them and as people type them, each with its known outcome."""

import json
from pathlib import Path

import pytest
from support.reading import attempt, reachable

import censkit as ck

FOLDER = Path(__file__).with_name("typed")
EXPECTED = json.loads((FOLDER / "expected.json").read_text())


def named(*outcomes):
    return [name for name, entry in EXPECTED.items() if entry["outcome"] in outcomes]


def is_right(sample, entry):
    if (sample.n, sample.m) != (entry["n"], entry["m"]):
        return False
    if "shape" not in entry:
        return True
    try:
        model = ck.fit(sample, ck.Weibull()).model
    except ck.NoEstimateError:
        return False
    return [model.shape, model.scale] == pytest.approx([entry["shape"], entry["scale"]], rel=2e-4)


@pytest.mark.parametrize("name", named("read"))
def test_read_with_no_keyword_and_no_warning(name):
    sample, doubts = attempt(FOLDER / name)
    assert is_right(sample, EXPECTED[name]) and not doubts


@pytest.mark.parametrize("name", named("ask"))
def test_a_choice_leads_to_the_right_sample(name):
    first, _ = attempt(FOLDER / name)
    if not isinstance(first, ck.AmbiguousError):
        assert is_right(first, EXPECTED[name])
    assert any(is_right(sample, EXPECTED[name]) for sample, _ in reachable(FOLDER / name))


@pytest.mark.parametrize("name", named("interval or entry"))
def test_intervals_and_entry_times_are_read(name):
    sample, doubts = attempt(FOLDER / name)
    assert not doubts and is_right(sample, {"n": sample.n, "m": sample.m} | EXPECTED[name])
    assert len(sample.entries if name == "entry.csv" else sample.intervals)
    if name == "left_rows.csv":
        lows, highs = [2, 4, 6, 8, 7, 0], [*[float("inf")] * 4, 7, 9]
        assert sample == ck.Sample.from_intervals(lows, highs, [30, 25, 20, 10, 1, 3])


@pytest.mark.parametrize("name", named("refuse"))
def test_refused_with_the_true_reason_and_no_way_round(name):
    with pytest.raises(ck.ReadError, match="needs the time at which it was last seen") as caught:
        ck.read(FOLDER / name)
    assert not caught.value.options
