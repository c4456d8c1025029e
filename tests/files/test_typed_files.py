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


@pytest.mark.parametrize("name", named("interval or entry", "refuse"))
def test_refused_with_the_true_reason_and_no_way_round(name):
    reason = {
        "entry.csv": "'entry'.*left truncation",
        "last_inspected.tsv": "'Last Inspected'.*interval censoring",
        "left_rows.csv": "'Left'.*not left or interval",
        "censored_time_blank.csv": "needs the time at which it was last seen",
    }
    with pytest.raises(ck.ReadError, match=reason[name]) as caught:
        ck.read(FOLDER / name)
    assert not caught.value.options
