"""What is ambiguous is asked about, and what is wrong is located."""

import pickle

import numpy as np
import pandas as pd
import pytest

import censkit as ck

pytestmark = pytest.mark.filterwarnings("ignore::censkit.ReadWarning")

FIRST_FAILS = ck.Sample([5, 9], censored_times=[7])


@pytest.mark.parametrize(
    ("source", "keyword", "choices", "answer", "expected"),
    [
        ("time,censor\n5,1\n7,0\n9,1", "failed", (0, 1), 1, FIRST_FAILS),
        ("time,censored\n5,0\n7,1\n9,0", "failed", (0, 1), 0, FIRST_FAILS),
        ("x,c\n5,0\n7,1\n9,0", "failed", (0, 1), 0, FIRST_FAILS),
        ("time,status\n5,2\n7,1\n9,2", "failed", (1, 2), 2, FIRST_FAILS),
        (
            "time,status\n5,kaputt\n7,ok\n9,kaputt",
            "failed",
            ("kaputt", "ok"),
            "kaputt",
            FIRST_FAILS,
        ),
        ("time,censor\n5,yes\n7,no\n9,yes", "failed", ("no", "yes"), True, FIRST_FAILS),
        ("time,z\n5,F\n7,S\n9,F", "status", ("z", False), "z", FIRST_FAILS),
        ("time,z\n5,1\n7,0\n9,1", "status", ("z", False), False, ck.Sample([5, 7, 9])),
        ("time,z\n5,4\n7,0\n9,1", "removals", ("z", False), "z", ck.Sample([5, 7, 9], [4, 0, 1])),
        ("time,status,event\n5,1,0\n7,0,1\n9,1,0", "status", ("status", "event"), 2, FIRST_FAILS),
        ("time,failed,withdrawn\n5,1,0\n7,0,0\n9,1,0", "status", ("failed", False), 2, FIRST_FAILS),
        ("time,status,n\n5,1,3\n7,0,2\n9,1,1", "counts", ("n", False), False, FIRST_FAILS),
        ("time 1,time 2\n5,6\n7,8", "time", ("time 1", "time 2"), 2, ck.Sample([6, 8])),
        ("3 5 7\n9 11 13", "time", (1, 2, 3, "all"), "all", ck.Sample([3, 5, 7, 9, 11, 13])),
        (
            "Fluid times\n3 5\n7 9",
            "time",
            ("Fluid", "times", "all"),
            "all",
            ck.Sample([3, 5, 7, 9]),
        ),
        ("time\n1,200\n950", "decimal", (".", ","), ".", ck.Sample([1200, 950])),
        ("time;R\n1.200;0\n950;0", "decimal", (".", ","), ",", ck.Sample([1200, 950])),
        ("time\n450\n1.150", "decimal", (".", ","), ",", ck.Sample([450, 1150])),
        ("1,5\n2,7", "decimal", (",", "."), ",", ck.Sample([1.5, 2.7])),
        ("0,19, 0,78", "separator", (", ", ","), ", ", ck.Sample([0.19, 0.78])),
        ("x = 0,19 0,78", "separator", (" ", ","), " ", ck.Sample([0.19, 0.78])),
    ],
)
def test_an_ambiguity_carries_its_remedy(source, keyword, choices, answer, expected):
    with pytest.raises(ck.AmbiguousError) as caught:
        ck.read(source)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.keyword, error.choices) == (keyword, choices)
    assert f"{keyword}={choices[0]!r}" in str(error)
    assert ck.read(source, **{keyword: answer}) == expected


def test_questions_follow_each_other_until_the_data_are_read():
    answers = {"status": 2, "failed": 1}
    given = {}
    for keyword, value in answers.items():
        with pytest.raises(ck.AmbiguousError) as caught:
            ck.read("5 1\n7 0\n9 1", **given)
        assert caught.value.keyword == keyword and value in caught.value.choices
        given[keyword] = value
    assert ck.read("5 1\n7 0\n9 1", **given) == FIRST_FAILS


@pytest.mark.parametrize(
    "bad", ["n/a", "NaN", "inf", "-2", "#DIV/0!", "about 12", "1.2.3", "1e999"]
)
@pytest.mark.parametrize("position", range(3))
@pytest.mark.parametrize(
    ("header", "rest"), [("", ""), ("time\n", ""), ("time,status\n", ",F"), ("", ",F")]
)
def test_a_bad_time_is_located_wherever_it_stands(bad, position, header, rest):
    cells = ["5", "7"]
    cells.insert(position, bad)
    source = header + "".join(f"{cell}{rest}\n" for cell in cells)
    row = position + 1 + bool(header)
    with pytest.raises(ck.CenskitError, match=rf"Row {row}, column .*skip_rows=\[{row}\]"):
        ck.read(source)
    assert ck.read(source, skip_rows=[row]) == ck.Sample([5, 7])


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("failures,suspensions\n5,7\n9,?", "Row 3, column 'suspensions'"),
        ("time,comment\n5,fine\n7,censored", "status='comment'"),
        ("failure times,censored\n5,1\n7,1", "failed=1"),
        ("x,R,removed_outliers\n5,0,0\n7,1,2", "Row 3, column 'removed_outliers'"),
        ("time,R\n5,0\n7,", "Row 3, column 'R' is empty"),
        ("time,R\n5,0\n,2\n7,1", "Row 3, column 'time' is empty"),
        ("time,R\n5,0\n7,1.5", "Row 3, column 'R' is '1.5'"),
        ("time,R\n5,0\n7,-1", "Row 3, column 'R' is '-1'"),
        ("time,status\n5,1\n7,NA", "Row 3, column 'status' is 'NA'"),
        ("time,status\n5,F\n7,S\n8,Fialed", "Row 4, column 'status' is 'fialed'"),
        ("time,status\n5,F\n7,left", "not left or interval"),
        ("time,status\n5+,F\n7,F", "Row 2.*mark says censored"),
        ("time,status,R\n5,F,0\n7,C,2", "Row 3, column 'R'"),
        ("time,status\n5,0\n7,0", "no failure"),
        ("time (h)\n5 h\n7 min", "Row 3.*same unit"),
        ("time\n10²\n7", "Row 2"),
        ("time;R\n1,5;0\n2,5;0\n3.5;1", "Row 4.*decimal comma"),
        ("time,R\n1,5,0\n2,1", "Row 2 has 3 cells"),
        ("id time R\n1 5 0\n2 3\n3 9 1", "Row 3 has 2 cells"),
        ('time,note\n5,"six inch\n7,b\n9,c', "quotation mark in row 2"),
        ("time\n2024-01-02\n2024-02-03", "Row 2.*durations"),
        ("5, 7, oops, 9", "Row 1, column 3 is 'oops'"),
        ("5, 7,, 9", "Row 1, column 3 is empty"),
        ("x = (5, 7)\nR = (0*3)", "3 counts, but there are 2 failures"),
        ("x = (5, 7)\nstatus = (1, 0, 1)", "differ in length"),
        ("(8, 6, 0*34)", "censoring scheme"),
        ("time,R\n", "no row of data"),
        ("", "empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old .xls"),
        (b"PK\x03\x04 cut short", "not a readable .xlsx"),
        (bytes(range(256)), "not a text file"),
        ([5, 7], "censkit.Sample"),
        (pd.DataFrame({"time": [5, np.nan, 7]}), "Row 2, column 'time'"),
        (pd.DataFrame({"time": pd.to_timedelta([5, 7], unit="h")}), "Row 1.*durations"),
    ],
)
def test_bad_data(source, message):
    with pytest.raises(ck.CenskitError, match=message):
        ck.read(source)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"time": "tim"}, "time='time'"),
        ({"failed": 2}, "failed=0.*failed=1"),
        ({"status": "time", "time": 1}, "cannot hold both"),
        ({"removals": "(0, 1)"}, "withdraw units twice"),
        ({"decimal": ";"}, "decimal mark"),
        ({"separator": "ab"}, "separator=','"),
        ({"encoding": "klingon"}, "klingon"),
        ({"skip_rows": "two"}, "row to skip"),
    ],
)
def test_bad_keywords(keywords, message):
    with pytest.raises(ck.CenskitError, match=message):
        ck.read(b"time,status\n5,1\n7,0\n9,1", **keywords)


def test_a_slip_is_not_counted_as_censored_just_because_failures_are_named():
    source = "time,status\n5,kaputt\n6,ok\n7,ok\n9,kaput"
    with pytest.raises(ck.CenskitError, match="Row 5"):
        ck.read(source, failed="kaputt")
    assert ck.read(source, failed=["kaputt", "kaput"]).m == 2


@pytest.mark.parametrize(
    "path",
    [
        "fan.csv",
        "fans",
        "2024",
        "1.5",
        "2024 01.csv",
        "1,2.txt",
        "3 4/5 6",
        "data\new.csv",
        "C:\\1 2",
    ],
)
def test_a_mistyped_path_is_never_read_as_data(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(ck.CenskitError, match="There is no file"):
        ck.read(path)


def test_path_advice(tmp_path):
    (tmp_path / "fans.csv").write_text("time\n5\n")
    with pytest.raises(ck.CenskitError, match="Did you mean .*fans.csv"):
        ck.read(tmp_path / "fan.csv")
    with pytest.raises(ck.CenskitError, match="is a folder"):
        ck.read(tmp_path)
