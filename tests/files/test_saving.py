import csv
import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import censkit as ck

FULL = ck.Sample(
    [0.1 + 0.2, 1.234, 1.234, 5e-324, 1e300],
    [2, 3, 0, 0, 1],
    censored_times=[0, 7.5],
    censored_counts=[1, 4],
    removed_outliers=[1, 2, 0, 0, 0],
    unit="µs",
    name="=Rig 7",
    description='Two lines,\nwith "quotes"; and a \\ too',
    citation="Student A (2024)",
    rule=ck.BinomialRemovals(0.4),
)
AWKWARD = ["=1+1", "+1", "-1", "@A1", "\t=1", "\r=1", " =1 ", "a;=1", "a\n=1", "'a", "007", "Total"]


def everything(sample):
    return sample, sample.unit, sample.name, sample.description, sample.citation, sample.rule


def test_a_file_saved_in_format_1_still_opens():
    assert everything(ck.read(Path(__file__).with_name("saved_format_1.csv"))) == everything(FULL)


@pytest.mark.parametrize(
    "rule",
    [
        None,
        ck.BinomialRemovals(),
        ck.BinomialRemovals(1 / 3),
        ck.UniformRemovals(),
        ck.FixedRemovals([0, 2, 3, 0, 1]),
        ck.FixedRemovals([0, 0, 0, 0, 6]),
    ],
)
def test_round_trip(rule, tmp_path):
    sample = FULL.replace(rule=rule)
    assert everything(ck.read(ck.save(sample, tmp_path / "a.csv"))) == everything(sample)


def test_random_samples_and_labels_read_back_exactly():
    rng = np.random.default_rng(1)
    pieces = [*AWKWARD, *',;"\\|#\0\x1b\u2028\ufeff\ud800é表😀', "\\n", "time", "x: 1 2", "---"]
    for _ in range(300):
        size, scale = rng.integers(1, 9), 10.0 ** rng.integers(-12, 12)
        texts = {
            field: "".join(pieces[i] for i in rng.integers(len(pieces), size=rng.integers(4)))
            for field in ("unit", "name", "description", "citation")
        }
        sample = ck.Sample(
            rng.integers(5, size=size) * scale / 3,
            rng.integers(3, size=size),
            censored_times=rng.integers(9, size=rng.integers(3)) * scale / 3,
            **texts,
        )
        assert everything(ck.read(ck.to_csv(sample).encode())) == everything(sample)


@pytest.mark.parametrize("text", AWKWARD)
@pytest.mark.parametrize("separator", ",;\t")
def test_no_cell_is_a_formula_however_a_spreadsheet_splits_it(text, separator):
    saved = ck.to_csv(FULL.replace(name=text, description=text))
    cells = [cell for row in csv.reader(io.StringIO(saved), delimiter=separator) for cell in row]
    assert not [cell for cell in cells if cell.strip().startswith(tuple("=+-@"))]


def test_other_programs_read_it_without_options_and_may_sort_it():
    frame = pd.read_csv(io.StringIO(ck.to_csv(FULL)))
    assert (frame.failed.sum(), frame.withdrawn.sum()) == (FULL.m, FULL.withdrawn)
    sample = FULL.replace(times=[1.5, 2, 3, 4, 5])
    frame = pd.read_csv(io.StringIO(ck.to_csv(sample)))[::-1]
    resaved = frame.to_csv(sep=";", decimal=",", index=False)
    assert everything(ck.read(resaved)) == everything(sample)


def test_a_file_is_replaced_only_on_request(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("mine")
    with pytest.raises(ck.CenskitError, match="overwrite=True"):
        ck.save(FULL, path)
    assert path.read_text() == "mine"
    assert ck.read(ck.save(FULL, path, overwrite=True)) == FULL
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(("name", "message"), [("a.xlsx", ".csv"), ("no/a.csv", "folder exists")])
def test_bad_paths(name, message, tmp_path):
    with pytest.raises(ck.CenskitError, match=message):
        ck.save(FULL, tmp_path / name)


def test_a_later_format_is_refused():
    with pytest.raises(ck.CenskitError, match="Upgrade"):
        ck.read("time,failed,withdrawn,censkit_format\n5,1,0,2\n")
