"""Eighty model-written files in many layouts and languages, made without sight of the reader."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.reading import attempt, reachable

import censkit as ck

FOLDER = Path(__file__).with_name("model_written")
EXPECTED = json.loads((FOLDER / "expected.json").read_text("utf-8"))
# Prose, event logs and other packages' listings, which must first be retyped as a table.
OUT_OF_REACH = {"a09", "a11", "b06", "b12", "b14", "b15", "b17", "b23", "b34", "b35", "b36"}
OUT_OF_REACH |= {"b39", "b40"}  # both bounds in one cell, and current-status counts
KNOWN_ONLY_TO_THE_AUTHOR = {"b18_implants.xlsx": {"closing_date": "2023-12-31"}}


def by_pandas(name, sep=None, **options):
    return (
        pd.read_csv(FOLDER / name, sep=sep, engine="python", encoding="latin-1", **options)
        .to_numpy()
        .T
    )


_, entry, age, died = by_pandas("a37_residents.csv")
EXPECTED["a37_residents.csv"]["sample"] = ck.Sample.from_units(age, died, entry=entry)
count, low, state, high = by_pandas("a38_inspections.csv")
high = np.where(state == "F", high, np.inf)
EXPECTED["a38_inspections.csv"]["sample"] = ck.Sample.from_intervals(low, high, count)
_, days, side = by_pandas("a39_corrosion.txt")
low, high = np.where(side == "left", 0, days), np.where(side == "right", np.inf, days)
EXPECTED["a39_corrosion.txt"]["sample"] = ck.Sample.from_intervals(low, high)
_, low, high = by_pandas("a40_risspruefung.csv", sep=";")
high = np.nan_to_num(high.astype(float), nan=np.inf)
EXPECTED["a40_risspruefung.csv"]["sample"] = ck.Sample.from_intervals(low, high)
low, high, count = by_pandas("b37_minitab_arbitrary.txt")
low, high = np.where(low == "*", 0, low), np.where(high == "*", np.inf, high)
EXPECTED["b37_minitab_arbitrary.txt"]["sample"] = ck.Sample.from_intervals(low, high, count)
_, entry, age, died = by_pandas("b38_transformateurs.csv", sep=";", decimal=",")
EXPECTED["b38_transformateurs.csv"]["sample"] = ck.Sample.from_units(age, died, entry=entry)


def is_right(sample, entry):
    if "failures" not in entry:
        return sample == entry.get("sample")
    if len(sample.intervals) + len(sample.entries):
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


@pytest.mark.parametrize("name", [n for n in EXPECTED if n[:3] not in OUT_OF_REACH])
def test_the_options_lead_to_the_right_sample(name):
    samples = reachable(FOLDER / name, **KNOWN_ONLY_TO_THE_AUTHOR.get(name, {}))
    assert any(is_right(sample, EXPECTED[name]) for sample, _ in samples)
