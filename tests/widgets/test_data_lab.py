import base64
import csv
import io
import re
from datetime import UTC, datetime
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from PIL import Image
from support.widgets import check_code, check_screen, move, screen_text

import censkit as ck
from censkit.drawing import number
from censkit_widgets import DataLab

FEW = {"models": ["exponential", "weibull"], "methods": ["mle", "aml"]}
FLAGGED = "time,censor\n2,1\n3,0\n5,1\n8,1\n13,0\n"
MARKUP = ["<img src=x onerror=alert(1)>", r"$\frac{a$", "=1+2"]


@pytest.fixture
def lab(make):
    return make(DataLab, **FEW)


def upload(widget, name, content):
    file = {"name": name, "type": "", "size": len(content), "content": memoryview(content)}
    move(widget, "upload", [{**file, "last_modified": datetime.now(UTC)}])


def paste(widget, text):
    widget.controls["text"].widget.value = text
    widget.press("read_text")


def click_answer(widget, words):
    buttons = widget.controls["answer"].widget
    buttons.index = next(i for i, (label, _) in enumerate(buttons.options) if words in label)


def notice(widget, name="reading"):
    return widget.controls[name].widget.value


def rows_of(path):
    return list(csv.DictReader(io.StringIO(path.read_text("utf-8-sig"))))


def test_each_step_shows_the_librarys_numbers(make):
    widget, sample = make(DataLab), ck.datasets.load("fluid_complete")
    pd.testing.assert_frame_equal(widget.ranking, ck.rank(sample))
    for aic in ck.rank(sample).aic.dropna():
        assert f"{aic:.2f}" in screen_text(widget)
    assert widget.model == ck.Weibull()

    moves = {"model": ck.Lognormal(), "stage": "compare", "parameter": "sigma", "level": 0.9}
    for name, value in {**moves, "show_em": False}.items():
        move(widget, name, value)
    table = ck.compare(sample, ck.Lognormal(), ["mle", "aml", "mps", "bayes", "lindley"], level=0.9)
    pd.testing.assert_frame_equal(widget.table, table)
    sigmas = table.estimate[table.parameter == "sigma"]
    assert f"sigma between {number(sigmas.min())} and {number(sigmas.max())}" in widget.caption
    check_code(widget)

    move(widget, "stage", "check")
    fit = widget.fits["mle"]
    test = ck.ks_test(fit, rng=1)
    assert f"{number(test.statistic)}, with bootstrap p-value {test.p_value:.2g}" in widget.caption
    pp, qq = (panel.marks[-1] for panel in widget._picture.panels)
    assert pp.y == pytest.approx(fit.model.cdf(sample.times))
    assert qq.x == pytest.approx(fit.model.ppf([i / 20 for i in range(1, 20)]))
    check_code(widget)


def test_censoring_is_optional_and_new_data_arrive_whole(lab):
    whole = lab.original
    assert lab.sample == whole
    for name, value in {"m": 9, "p": 0.5, "seed": 4}.items():
        move(lab, name, value)
    assert lab.sample == ck.censor(whole, 9, ck.BinomialRemovals(0.5), rng=4)
    for rule, scheme in (("first", [10] + [0] * 8), ("last", [0] * 8 + [10])):
        move(lab, "rule", rule)
        assert lab.sample.removals.tolist() == scheme
        check_code(lab)
    move(lab, "data", "components")
    assert lab.sample == ck.datasets.load("components")
    move(lab, "data", "insulation")
    assert not lab.controls["m"].visible
    with pytest.raises(ck.CenskitError, match="censored already"):
        lab.set(m=5)


def test_an_ambiguous_upload_asks_and_can_be_answered_again(lab):
    upload(lab, "test.csv", FLAGGED.encode("utf-16"))
    assert "censor" in lab.problem
    assert "time,censor" in notice(lab)
    assert {(keyword, value) for keyword, value, _ in lab.choices} == {("failed", 0), ("failed", 1)}
    click_answer(lab, "'1' is a failure")
    assert lab.sample == ck.read(FLAGGED, failed=1)
    assert "n = 5 units, 3 failures, 2 withdrawn" in notice(lab)
    assert lab.caption.endswith("is that what happened?")
    check_code(lab)
    move(lab, "failed_box", "0")
    assert lab.sample.times.tolist() == [3, 13]
    lab.press("afresh")
    assert lab.choices
    lab.answer(failed=1)
    lab.press("confirm")
    assert "lowest AIC" in lab.caption

    move(lab, "data", "components")
    move(lab, "data", "test.csv")
    assert lab.sample.m == 3


def test_one_question_can_follow_another(lab):
    book = openpyxl.Workbook()
    book.active.title = "One"
    for sheet in (book.active, book.create_sheet("Two")):
        for row in (["time", "censor"], [2, 1], [3, 0], [len(book.worksheets) + 5, 1]):
            sheet.append(row)
    book.save(content := io.BytesIO())
    upload(lab, "test.xlsx", content.getvalue())
    click_answer(lab, "Two")
    click_answer(lab, "'1'")
    assert lab.sample.times.tolist() == [2, 7]


def test_a_warning_stands_once_above_every_step_until_it_is_settled(lab):
    paste(lab, "time,status,<i>Anzahl\n2,1,3\n3,0,9\n5,1,1\n8,1,3\n13,0,20")
    (warning,) = lab.sample.warnings
    for stage in ("data", "rank", "compare", "check"):
        lab.set(stage=stage)
        assert lab.controls["warning"].visible
        assert (notice(lab, "warning") + notice(lab) + screen_text(lab)).count("was not used") == 1
    assert "<i>" not in notice(lab, "warning") and "counts=" in warning
    buttons = lab.controls["remedy"].widget
    buttons.index = [label for label, _ in buttons.options].index("Counts in column '<i>Anzahl'")
    assert (lab.sample.n, lab.sample.warnings) == (36, ())
    assert not lab.controls["warning"].visible and not lab.controls["remedy"].visible


def test_a_sample_brings_its_warnings(lab):
    lab.set(sample=ck.Sample([1, 2, 4], warnings=["Rig 2 ran hot."]))
    assert "Rig 2 ran hot." in notice(lab, "warning")


def test_the_closing_date_can_be_typed_or_chosen(lab):
    paste(lab, "start,end\n2021-01-01,2021-01-11\n2021-01-02,\n2021-01-03,2021-01-23")
    assert lab.controls["closing_date_box"].visible
    click_answer(lab, "2021-01-23")
    assert lab.sample == ck.Sample([10, 20], censored_times=[21])
    move(lab, "closing_date_box", "soon")
    assert "closing date" in lab.problem and lab.controls["closing_date_box"].visible
    move(lab, "closing_date_box", "2021-02-01")
    assert lab.sample == ck.Sample([10, 20], censored_times=[30])
    check_code(lab)


def test_bad_rows_are_skipped_only_when_asked(lab):
    paste(lab, "time\n1\n2\noops\n4\n-5\n6\n7\n8\n9\n")
    for _ in range(2):
        assert re.search(r"(?i)row \d", lab.problem)
        click_answer(lab, "Skip")
    assert lab.sample.times.tolist() == [1, 2, 4, 6, 7, 8, 9]


def test_pasted_times_take_a_scheme_and_other_columns(lab):
    paste(lab, "1.5 2.5 4 7")
    move(lab, "removals_box", "(2, 0*2, 1)")
    assert lab.sample == ck.Sample([1.5, 2.5, 4, 7], [2, 0, 0, 1])
    paste(lab, "time,cycles,status\n1,10,F\n2,30,C\n3,50,F")
    move(lab, "time_box", "cycles")
    assert lab.sample.times.tolist() == [10, 50]
    move(lab, "status_box", "none")
    assert lab.sample.times.tolist() == [10, 30, 50]


def test_pasted_text_is_never_a_path(lab):
    Path("private.csv").write_text("time\n1\n2\n")
    paste(lab, "private.csv")
    assert lab.problem
    lab.set(sample="private.csv")
    assert "ck.read('private.csv')" in lab.code
    check_code(lab)


@pytest.mark.parametrize("content", [b"", b"\x89PNG\r\n", b"PK\x03\x04junk", b"1\n" * 20_001])
def test_unreadable_uploads_are_explained_and_lose_nothing(lab, content):
    paste(lab, "1 2 3")
    upload(lab, "bad.csv", content)
    assert lab.problem
    check_screen(lab)
    move(lab, "data", "pasted data")
    assert lab.sample.m == 3


@pytest.mark.parametrize(
    "sample",
    [
        ck.Sample([7, 7, 7, 7]),
        ck.Sample([0, 1.2, 3, 4.5], [0, 0, 0, 1]),
        ck.Sample.from_units([15, 30, 50, 70, 80], [1, 1, 1, 1, 0], [1, 1, 1, 1, 1500]),
        ck.Sample([0, 0]),
    ],
)
def test_hard_samples_get_a_picture_at_every_step(make, sample):
    widget = make(DataLab, sample=sample, **FEW)
    for stage in ("data", "rank", "compare", "check"):
        widget.set(stage=stage, model="weibull" if stage == "check" else "best")
        assert widget.problem is None
        check_screen(widget)
        check_code(widget)


def test_a_model_that_depends_on_the_time_unit_says_so(lab):
    assert "no scale parameter" not in screen_text(lab)
    move(lab, "model", ck.ExponentiatedPareto())
    assert "no scale parameter" in screen_text(lab)


def test_candidates_of_ones_own(make):
    models = [ck.StepStress(ck.Exponential(), change_time=911), ck.Weibull(shape=2)]
    widget = make(DataLab, sample="devices", models=models)
    assert widget.model == models[0]
    assert "Exponential, stress at 911 has the lowest AIC" in widget.caption
    check_code(widget)


def test_saving_never_overwrites_and_links_hold_the_same_files(lab):
    first = lab.save()
    first[0].write_text("my notes")
    lab.press("save")
    assert first[0].read_text() == "my notes"
    second = Path("results-fluid_complete-2")
    linked = re.findall(r'base64,([^"]+)">([^<]+)<', notice(lab, "saved"))
    assert [name for _, name in linked] == [path.name for path in first]
    for content, name in linked:
        assert base64.b64decode(content) == (second / name).read_bytes()
    assert [float(row["aic"]) for row in rows_of(second / "ranking.csv")] == list(lab.ranking.aic)
    estimates = [float(row["estimate"]) for row in rows_of(second / "estimates.csv")]
    assert estimates == list(lab.table.estimate)
    assert ck.read(second / "sample.csv") == lab.sample
    assert Image.open(second / "figure.png").width > 1600
    move(lab, "m", 10)
    assert not notice(lab, "saved")


def test_links_are_offered_where_the_folder_is_read_only(lab, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(Path, "mkdir", refuse)
    with pytest.raises(ck.CenskitError, match="Permission denied"):
        lab.save()
    lab.press("save")
    assert "cannot be written" in notice(lab, "saved")
    assert notice(lab, "saved").count("<a download=") == 4


@pytest.mark.parametrize("text", MARKUP)
def test_a_header_stays_text(lab, text, tmp_path):
    upload(lab, f"{text}/../a.csv", f'"time ({text})","{text}"\n1,a\n2,b\n4,c\n'.encode())
    lab.answer(time=1, status=False, unit=text, name=text)
    lab._page.show_code.value = True
    assert text in screen_text(lab)
    lab.press("save")
    shown = notice(lab) + notice(lab, "saved") + lab._page.code.value
    assert "<img" not in shown
    check_code(lab)
    (folder,) = tmp_path.iterdir()
    assert re.fullmatch(r"[\w-]+", folder.name)
    for table in folder.glob("*.csv"):
        assert not any(cell.startswith("=") for row in rows_of(table) for cell in row.values())
    assert rows_of(folder / "ranking.csv")[0]["time_unit"].lstrip("'") == text
