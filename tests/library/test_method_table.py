"""Keeps the model × estimator table of docs/methods.md true."""

import re
from pathlib import Path

import pytest
from support.zoo import base_of, samples_with_a_maximum

import censkit as ck

PAGE = (Path(__file__).parents[2] / "docs" / "methods.md").read_text(encoding="utf-8")
LINES = (
    re.search(r"^\| Model \| mle .*?\n\n", PAGE, re.MULTILINE | re.DOTALL)[0].strip().splitlines()
)
HEADER, _, *ROWS = ([cell.strip(" `") for cell in line.split("|")[1:-1]] for line in LINES)
REASONS = {
    "1": "score is zero",
    "2": "smooth peak",
    "3": "one common distribution",
    "4": "at most 3",
}
NOTES = {"one-step": "one-step", "ECME": "ECME", "local": "local maximum"}


def test_the_table_has_every_model_and_estimator():
    assert {row[0].split("(")[0] for row in ROWS} == {
        m.__name__ for m in (*ck.MODELS.values(), ck.StepStress)
    }
    assert (
        HEADER[1:]
        == ck.compare(ck.datasets.load("components"), ck.Exponential())["method"].tolist()
    )


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row[0])
def test_each_cell_is_what_happens(row):
    model = eval(row[0], vars(ck).copy())
    truth = model.replace(**{name: model.parameters[name].example for name in model.free})
    if isinstance(base_of(model), ck.PowerFunction):
        truth = truth.replace(shape=3)  # so that an interior maximum is usual
    [(sample, _)] = samples_with_a_maximum(truth, model, 1)
    table = ck.compare(sample, model)
    for method, cell in zip(HEADER[1:], row[1:], strict=True):
        found = table[table["method"] == method]
        note = found["note"].iloc[0]
        assert found["estimate"].isna().tolist() == [cell.startswith("no")] * len(model.free), note
        if cell.startswith("no"):
            assert REASONS[cell[-2]] in note
        elif cell in NOTES:
            assert NOTES[cell] in note
        else:
            assert not any(words in note for words in NOTES.values())
