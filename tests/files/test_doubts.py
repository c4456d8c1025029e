"""Warnings, the lines around a table, groups, dates and the remedies that are offered."""

import io
import pickle
from datetime import date, timedelta

import openpyxl
import pytest
from support.reading import attempt

import censkit as ck

TIMES = "time\n5\n7\n9\n"
UNITS = "time,status\n5,1\n7,0\n9,1\n"
FIRST_FAILS = ck.Sample([5, 9], censored_times=[7])
GROUPS = "time,status,batch\n5,1,A\n7,0,A\n9,1,A\n6,1,B\n8,1,B\n4,1,C\n"


def options_of(problem):
    return [(keyword, value) for keyword, value, _ in problem.options]


def test_a_warning_points_at_the_caller_and_stays_with_the_sample(tmp_path):
    with pytest.warns(ck.ReadWarning, match="'Anzahl'.*counts='Anzahl'") as caught:
        sample = ck.read("time,status,Anzahl\n5,1,12\n7,0,3\n9,1,3")
    (record,) = caught
    assert record.filename == __file__ and sample.warnings[0] in repr(sample)
    assert pickle.loads(pickle.dumps(record.message)).options == record.message.options
    path = ck.save(sample, tmp_path / "a.csv")
    assert attempt(path)[0].warnings == sample.warnings
    assert attempt(path, ignore="warnings") == (sample, [])


def test_a_time_under_an_unknown_name_is_a_guess():
    _, (doubt,) = attempt("Laufzeit,status\n5,1\n7,0\n9,1")
    assert options_of(doubt) == [("time", "Laufzeit")]


@pytest.mark.parametrize(
    "text",
    [
        "n = 20\n" + TIMES,
        "Versuch mit 20 Prüflingen\n" + TIMES,
        "Type II censored data\n" + TIMES,
        "Versuch abgebrochen, die übrigen Prüflinge liefen noch\n" + TIMES,
        TIMES + "The other 12 were still running",
        TIMES + "Los demás seguían funcionando",
        "time\n5\n# zensiert\n7\n9",
        UNITS + "dazu 40 weitere ohne Ausfall",
        "# 1 = zensiert\n" + UNITS,
        "time\n5\n7*\n9\n* an outlier",
        "x: 5, 7, 9\nn = 20",
        "time,status\n5,1\n7,0\nAt 170 °C\ntime,status\n9,1",
    ],
)
def test_a_line_that_may_change_the_sample_is_named(text):
    sample, (doubt,) = attempt(text)
    keyword, line = options_of(doubt)[-1]
    assert keyword == "ignore" and doubt.cause.lower().startswith(line)
    assert attempt(text, ignore=line) == (sample, [])


@pytest.mark.parametrize(
    "text",
    [
        "Table 3: Failure times of 3 bearings at 120 °C (Nelson, 1982)\n" + TIMES,
        "Insulating fluid at 34 kV\n" + TIMES + "Source: Lawless (2003), p. 3",
        "Exported 2024-01-02 14:30\n" + UNITS + "Total,2",
        "# status: 1 = failure, 0 = censored\n" + UNITS,
        "n = 10, m = 3, R = (2, 0, 5)\n" + TIMES,
    ],
)
def test_a_harmless_line_is_only_noted(text):
    sample, doubts = attempt(text)
    assert not doubts and "not read as data" in " ".join(sample.notes)


def test_a_sample_size_in_the_title_offers_type_two_censoring():
    _, (doubt,) = attempt("n = 20\n" + TIMES)
    keyword, scheme = options_of(doubt)[0]
    assert attempt("n = 20\n" + TIMES, **{keyword: scheme}) == (
        ck.Sample([5, 7, 9], [0, 0, 17]),
        [],
    )


@pytest.mark.parametrize(
    ("text", "keyword", "value", "expected"),
    [
        ("0 = failed, 1 = censored\ntime,status\n5,0\n7,1\n9,0", "failed", 0, FIRST_FAILS),
        ("time,failed (1=censored)\n5,0\n7,1\n9,0", "failed", 0, FIRST_FAILS),
        ("time,failed\n5,x\n7,\n9,x", "failed", "filled", FIRST_FAILS),
        ("Ausfall,Läufer\n5,7\n9,", "failed", "Ausfall", FIRST_FAILS),
        ("Schema: (2, 0, 5)\n" + TIMES, "removals", "(2, 0, 5)", ck.Sample([5, 7, 9], [2, 0, 5])),
        ("log10(time)\n0\n1\n2", "log_base", 10, ck.Sample([1, 10, 100])),
        ("start,end\n01/02/2021,03/02/2021", "date_order", "dmy", ck.Sample([2])),
        ("start,end\n01/02/2021,03/02/2021", "date_order", "mdy", ck.Sample([59])),
        (
            "time,n.risk,n.event,arm\n5,9,1,a\n7,3,1,a\n6,12,1,b",
            "where",
            {"arm": "a"},
            ck.Sample([5, 7], [5, 2]),
        ),
    ],
)
def test_a_question_and_its_answer(text, keyword, value, expected):
    question, _ = attempt(text)
    assert question.keyword == keyword and value in question.choices
    assert attempt(text, **{keyword: value}) == (expected, [])


def test_groups_are_said_to_be_pooled_and_can_be_chosen():
    pooled, (doubt,) = attempt(GROUPS)
    assert "pooled" in doubt.cause and ("where", {"batch": "A"}) in options_of(doubt)
    assert attempt(GROUPS, where={"batch": "A"}) == (FIRST_FAILS, [])
    assert ck.read(GROUPS, where={3: ["b", "c"]}) == ck.Sample([4, 6, 8])
    assert attempt(GROUPS, ignore="batch") == (pooled, [])
    assert {"batch": "B"} in attempt(GROUPS, where={"batch": "D"})[0].choices
    by_voltage, doubts = attempt(GROUPS.replace("batch", "voltage"))
    assert not doubts and "pooled; where={'voltage': 'A'}" in " ".join(by_voltage.notes)


@pytest.mark.parametrize(
    "form", ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%y", "%d-%b-%Y", '"%B %d, %Y"', "%Y-%m-%d 08:15:00"]
)
def test_dates_become_days(form):
    start = date(2020, 2, 25)  # before a leap day
    lines = [
        f"{start:{form}},{start + timedelta(days):{form}},{code}"
        for days, code in ((5, "F"), (7, "S"), (9, "F"))
    ]
    sample, doubts = attempt("\n".join(["start,end,status", *lines]))
    assert (sample, sample.unit, doubts) == (FIRST_FAILS, "days", [])


def test_clock_times_and_zones_count():
    text = "start,end\n2021-01-01 6:00 PM,2021-01-02T08:00+02:00\n2021-01-01,2021-01-03 12:00"
    assert ck.read(text) == ck.Sample([0.5, 2.5])


def test_date_numbers_from_a_spreadsheet():
    text = "start date,end date\n44200,44205\n44201,\n44190,44199"
    assert ck.read(text, closing_date="2021-01-12") == FIRST_FAILS


def test_the_closing_date():
    text = "start,end\n2021-01-01,2021-01-06\n2021-01-05,\n2021-01-01,2021-01-10"
    question, _ = attempt(text)
    assert (question.keyword, question.choices) == ("closing_date", ("2021-01-10",))
    for closing in ("2021-01-12", date(2021, 1, 12), "12 Jan 2021"):
        assert ck.read(text, closing_date=closing) == FIRST_FAILS
    for closing, reason in (("2021-01-08", "before 2021-01-10"), ("01/12/2021", "two readings")):
        with pytest.raises(ck.ReadError, match=reason):
            ck.read(text, closing_date=closing)


def test_durations_in_a_workbook():
    book = openpyxl.Workbook()
    book.active.append(["run time", "status"])
    for hours, code in ((26.5, "F"), (140.25, "S"), (7.75, "F")):
        book.active.append([timedelta(hours=hours), code])
        book.active.cell(book.active.max_row, 1).number_format = "[h]:mm"
    book.save(file := io.BytesIO())
    sample, doubts = attempt(file)
    assert sample == ck.Sample([7.75, 26.5], censored_times=[140.25])
    assert (sample.unit, doubts) == ("hours", [])


def test_a_table_of_numbers_at_risk_says_where_it_put_the_units():
    sample = ck.read("time,at risk,deaths\n5,10,2\n7,5,1")
    assert sample == ck.Sample([5, 5, 7], [0, 3, 4]) and "earlier failure" in " ".join(sample.notes)


@pytest.mark.parametrize(
    "text",
    [
        "time,status\n5,1\nNA,0\n9,1",
        "time,removals\n5,0\n?,4\n9,1",
        "time,removals\n5,0\n7,x\n9,1",
        "time\n5\nNA\nNA\n9",
        "days to failure\n5\nNA\n9",
        "time\n5\n(7)\n9",
        "time\n5\n7 S\n9",
        "time\n5\n-7\n-8\n9",
        "time\n5\nSuspensions\n9",
        "time\n5\n<7\n9",
        "time,Zustand\n5,kaputt\n,läuft\n9,kaputt",
        "time,status\n5,F\n7,left\n9,F",
    ],
)
def test_rows_that_may_hold_censored_units_are_never_offered_for_skipping(text):
    refusal, _ = attempt(text)
    assert isinstance(refusal, ck.ReadError) and "skip_rows" not in str(refusal)


def test_entry_times_are_refused_unless_the_user_says_what_they_are():
    text = "start,stop,event\n1,6,1\n2,9,0\n3,12,1"
    with pytest.raises(ck.ReadError, match="left truncation"):
        ck.read(text)
    assert ck.read(text, time=("start", "stop")) == FIRST_FAILS
    assert ck.read(text, time="stop", ignore="start") == ck.Sample([6, 12], censored_times=[9])
    assert attempt("entry,time,event\n0,5,1\n0,7,0\n0,9,1") == (FIRST_FAILS, [])


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"where": "batch"}, "where takes"),
        ({"where": {"lot": "A"}}, "No single column"),
        ({"ignore": "lot"}, "No single column"),
        ({"date_order": "day"}, "dmy"),
        ({"log_base": 3}, "log_base='e'"),
        ({"closing_date": "2021-01-01"}, "no start and end dates"),
    ],
)
def test_bad_keywords(keywords, message):
    with pytest.raises(ck.CenskitError, match=message):
        ck.read(GROUPS, **keywords)
