"""Eighty model-written files in many layouts and languages, made without sight of the reader."""

import json
from pathlib import Path

import pytest
from support.reading import attempt, reachable

import censkit as ck

FOLDER = Path(__file__).with_name("model_written")
EXPECTED = json.loads((FOLDER / "expected.json").read_text("utf-8"))
# Prose, event logs and other packages' listings, which must first be retyped as a table.
OUT_OF_REACH = {"a09", "a11", "b06", "b12", "b14", "b15", "b17", "b23", "b34", "b35", "b36"}
KNOWN_ONLY_TO_THE_AUTHOR = {"b18_implants.xlsx": {"closing_date": "2023-12-31"}}


def is_right(sample, entry):
    if "failures" not in entry:  # entry times or intervals
        return False
    times, failed = sample.to_units()
    censored = sorted(time for time, count in entry["censored"] for _ in range(count))
    wanted = sorted(entry["failures"]) + censored
    found = [*times[failed], *times[~failed]]
    return sample.m == len(entry["failures"]) and found == pytest.approx(wanted, rel=1e-3)


@pytest.mark.parametrize("name", EXPECTED)
def test_never_wrong_in_silence(name):
    result, doubts = attempt(FOLDER / name)
    assert doubts or is_right(result, EXPECTED[name])


@pytest.mark.parametrize(
    "name", [n for n in EXPECTED if "failures" in EXPECTED[n] and n[:3] not in OUT_OF_REACH]
)
def test_the_options_lead_to_the_right_sample(name):
    samples = reachable(FOLDER / name, **KNOWN_ONLY_TO_THE_AUTHOR.get(name, {}))
    assert any(is_right(sample, EXPECTED[name]) for sample, _ in samples)


@pytest.mark.parametrize("name", [name for name in EXPECTED if "failures" not in EXPECTED[name]])
def test_entry_times_and_intervals_are_not_read_at_first(name):
    with pytest.raises(ck.ReadError):
        ck.read(FOLDER / name)
