"""Each layout, in each form that people save it, gives the sample that was typed by hand here."""

import io

import openpyxl
import pandas as pd
import pytest

import censkit as ck

pytestmark = pytest.mark.filterwarnings("ignore::censkit.ReadWarning")

PROGRESSIVE = ck.Sample([0.19, 0.78, 2.5, 1250.5], [0, 3, 0, 2])
COMPLETE = ck.Sample([0.19, 0.78, 2.5, 1250.5])
UNITS = ck.Sample([0.19, 2.5], censored_times=[0.78, 1250.5])
GROUPS = ck.Sample([0.19, 0.19, 2.5], censored_times=[0.78, 1250.5], censored_counts=[3, 12])


def table(header, *columns, times="0.19 0.78 2.5 1250.5"):
    cells = zip(*(column.split() for column in (times, *columns)), strict=True)
    return [header.split(","), *map(list, cells)]


LAYOUTS = {
    "removals": (table("time,removals", "0 3 0 2"), PROGRESSIVE),
    "R names": (table("X,R", "0 3 0 2"), PROGRESSIVE),
    "long names": (table("Failure time,Number removed", "0 3 0 2"), PROGRESSIVE),
    "times": (table("time"), COMPLETE),
    "status": (table("hours,status", "1 0 1 0"), UNITS),
    "booleans": (table("time,failed", "TRUE FALSE TRUE FALSE"), UNITS),
    "censored yes": (table("time,censored", "no yes no yes"), UNITS),
    "T and F": (table("time,event", "T F T F"), UNITS),
    "F and C": (table("time,status", "F C F C"), UNITS),
    "F and S": (table("time,state", "F S F S"), UNITS),
    "words": (table("time,censor", "Failed Suspended failed. alive"), UNITS),
    "plus": (table("time", times="0.19 0.78+ 2.5 1250.5+"), UNITS),
    "star": (table("time", times="0.19 0.78* 2.5 1250.5*"), UNITS),
    "counts": (table("time,status,count", "F S F S", "2 3 1 12"), GROUPS),
    "n": (table("time,event,n", "1 0 1 0", "2 3 1 12"), GROUPS),
    "life table": (table("time,failures,censored", "2 0 1 0", "0 3 0 12"), GROUPS),
}


def text(rows, separator=",", end="\n"):
    return "".join(separator.join(row) + end for row in rows)


def commas(rows):
    return [rows[0], *([row[0].replace(".", ","), *row[1:]] for row in rows[1:])]


def beside(rows, name, cell):
    return [[name, *rows[0]], *([cell(i), *row] for i, row in enumerate(rows[1:], 1))]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([float(c) if c.replace(".", "").isdigit() else c or None for c in row])
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


FORMS = {
    "plain": text,
    "bom": lambda rows: text(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: text(rows, "\t", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda rows: text(rows).encode("utf-16-be"),
    "old Mac": lambda rows: text(rows, end="\r"),
    "cp1252": lambda rows: ("Prüfstand 7\n" + text(rows)).encode("cp1252"),
    "Shift-JIS": lambda rows: text(beside(rows, "name", lambda i: "表ポ")).encode("cp932"),
    "decimal commas": lambda rows: text(commas(rows), ";"),
    "quoted commas": lambda rows: text([[f'"{cell}"' for cell in row] for row in commas(rows)]),
    "sep line": lambda rows: "sep=;\n" + text(rows, ";"),
    "aligned": lambda rows: text(rows, "   "),
    "capitals": lambda rows: text(rows).upper(),
    "unit": lambda rows: text([[rows[0][0] + " (h)", *rows[0][1:]], *rows[1:]]),
    "units row": lambda rows: text([rows[0], ["h"], *rows[1:]]),
    "title": lambda rows: "Failure times of fans, test 3\n\n" + text(rows),
    "details": lambda rows: "Exported,2024-01-02\nUnits tested,19\n\n" + text(rows),
    "comments": lambda rows: "# rig 2, run 7\n" + text(rows[:2]) + "# paused\n" + text(rows[2:]),
    "blank rows": lambda rows: "\n" + text(rows, end="\n\n") + ",,\n",
    "index": lambda rows: text(beside(rows, "", str)),
    "R row names": lambda rows: text([rows[0], *beside(rows, "", str)[1:]], "\t"),
    "extra columns": lambda rows: text(beside(beside(rows, "volts", "3{}.5".format), "id", str)),
    "unsorted": lambda rows: text([rows[i] for i in (0, 3, 1, 4, 2)]),
    "reversed columns": lambda rows: text([row[::-1] for row in rows]),
    "total": lambda rows: text([*beside(rows, "id", str), ["Total", "1253.97"]]),
    "Markdown": lambda rows: text([["", *r, ""] for r in [rows[0], ["---"], *rows[1:]]], "|"),
    "LaTeX": lambda rows: text(rows, " & ", " \\\\\n") + "\\hline\n",
    "sideways": lambda rows: text(zip(*rows, strict=True), "\t"),
    "DataFrame": lambda rows: pd.read_csv(io.StringIO(text(rows))),
    "workbook": lambda rows: workbook(
        Notes=[["Read me"]], Data=[["Fan test"], [], *(["", *row] for row in rows)]
    ),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout_in_form(layout, form):
    rows, expected = LAYOUTS[layout]
    sample = ck.read(FORMS[form](rows))
    assert sample == expected
    # These forms add a line or a column that might well matter.
    assert not sample.warnings or form in ("details", "cp1252", "comments")


@pytest.mark.parametrize(
    ("pasted", "expected"),
    [
        ("0.19, 0.78, 2.5, 1250.5", COMPLETE),
        ("0.19 0.78 2.5 1250.5", COMPLETE),
        ("0.19\u00a00.78\u00a02.5\u00a01250.5", COMPLETE),
        ("0,19; 0,78; 2,5; 1.250,5", COMPLETE),
        ("0,19 0,78 2,5 1250,5", COMPLETE),
        ("c(0.19, 0.78,\n  2.5, 1250.5)", COMPLETE),
        ("[0.19, 0.78, 2.5, 1250.5]", COMPLETE),
        ("0.19\n0.78\n2.5\n1,250.5", COMPLETE),
        ("0.19 h\n0.78 h\n2.5 h\n1250.5 h", COMPLETE),
        ("Breakdown times at 34 kV\n0.19 0.78 2.5 1250.5", COMPLETE),
        ("times: 0.19, 0.78, 2.5, 1250.5.", COMPLETE),
        ("3 5 7 9 11\n13 15", ck.Sample([3, 5, 7, 9, 11, 13, 15])),
        ("0.19, 0.78,\n2.5, 1250.5", COMPLETE),
        ("time,R\n-,-\n0.19,0\n0.78,3\n2.5,0\n1250.5,2", PROGRESSIVE),
        ("Failures,Suspensions\n0.19,0.78\n2.5,1250.5", UNITS),
        ("failure times;censored times\n5;7\n9;", ck.Sample([5, 9], censored_times=[7])),
        ("Failures: 5, 9\nCensored: 7", ck.Sample([5, 9], censored_times=[7])),
        ("Failures: 0.19, 2.5\nCensored: 0.78, 1250.5", UNITS),
        ("failures = [0.19, 2.5]\nright_censored = [0.78, 1250.5]", UNITS),
        ("Number in State,State F or S,State End Time\n2,F,5", ck.Sample([5, 5])),
        ("[1] 3 5 7 9\n[5] 11 13", ck.Sample([3, 5, 7, 9, 11, 13])),
        ("0.19, 0.78, 2.5, 1250.5.", COMPLETE),
        ("0.19 0.78 2.5 1250.5\n(0*1, 3, 0, 2)", PROGRESSIVE),
        ("x,R,removed outliers\n5,2,1", ck.Sample([5], [2], removed_outliers=[1])),
        ("id,Failures,Suspensions,Remarks\n1,0.19,0.78,ok\n2,2.5,1250.5,ok", UNITS),
        ("100,200,300", ck.Sample([100, 200, 300])),
        ("0.19, 0.78+, 2.5, 1250.5*", UNITS),
        ("0.19 F\n0.78 S\n2.5 F\n1250.5 S", UNITS),
        ("time <- c(0.19, 0.78, 2.5, 1250.5)\nstatus <- c(1, 0, 1, 0)", UNITS),
        ("failure time status\n0.19 1\n0.78 0\n2.5 1\n1250.5 0", UNITS),
        ("0.19,0\n0.78,3\n2.5,0\n1250.5,2", PROGRESSIVE),
        ("0.19 0.78 2.5 1250.5\n0 3 0 2", PROGRESSIVE),
        ("X <- c(0.19, 0.78,\n  2.5, 1250.5)\nR <- c(0, 3, 0^1, 2)", PROGRESSIVE),
        ("x = (0.19, 0.78, 2.5, 1250.5), R = (0*1, 3, 0, 2)", PROGRESSIVE),
        ("Table 2\ni 1 2 3 4\nx_i 0.19 0.78 2.5 1250.5\nR_i 0 3 0 2", PROGRESSIVE),
        ("i 1 2\nx 0.19 0.78\nR 0 3\ni 3 4\nx 2.5 1250.5\nR 0 2", PROGRESSIVE),
        ('"X","x","R"\n1,0.19,0\n2,0.78,3\n3,2.5,0\n4,1250.5,2', PROGRESSIVE),
        ("# time removals\n0.19 0\n0.78 3\n2.5 0\n1250.5 2", PROGRESSIVE),
        ("Time: 14:30\nx,R\n0.19,0\n0.78,3\n2.5,0\n1250.5,2\nSource: our rig", PROGRESSIVE),
    ],
)
def test_pasted_text(pasted, expected):
    assert ck.read(pasted) == expected


@pytest.mark.parametrize("scheme", ["(0, 3, 0*1, 2)", "0,3,0,2", [0, 3, 0, 2]])
def test_a_scheme_follows_the_sorted_times(scheme):
    assert ck.read("2.5 0.19 1250.5 0.78", removals=scheme) == PROGRESSIVE


@pytest.mark.parametrize(
    ("header", "unit"),
    [("Time (h)", "h"), ("time_min", "min"), ("Hours", "hours"), ("t [10³ km]", "10³ km")],
)
def test_the_unit_comes_from_the_header(header, unit):
    assert ck.read(f"{header}\n3\n5").unit == unit


def test_notes_account_for_every_row_and_column():
    sample = ck.read("Fan test\nid,hours,status\nA,5,1\n\nB,7,0\nC,9,1\nTotal,21,2", skip_rows=6)
    notes = " ".join(sample.notes)
    for fact in ("row 1 'Fan test'", "Blank rows passed over: 4", "as asked: 6", "row 7 'Total"):
        assert fact in notes
    assert "'1' is a failure (1 row), '0' is censored (1 row)" in notes
    assert "Not used: column 'id'" in notes
    assert "n = 2 units, 1 failure, 1 withdrawn" in repr(sample)


def test_a_header_stays_text_in_the_display():
    shown = ck.read("time (<b>$x$</b>),<script>\n3,a\n5,b")._repr_html_()
    assert "<script>" not in shown and "<b>$" not in shown and "&lt;script&gt;" in shown


def test_every_kind_of_source(tmp_path):
    data = text(LAYOUTS["removals"][0]).encode()
    path = tmp_path / "1, 2 (copy).CSV"
    path.write_bytes(data)
    upload = {"name": path.name, "content": memoryview(data)}
    with path.open("rb") as binary, path.open() as textual:
        for source in (path, str(path), f'"{path}"', upload, (upload,), binary, binary, textual):
            sample = ck.read(source)
            assert (sample, sample.name) == (PROGRESSIVE, path.name)


def test_frames():
    assert ck.read(GROUPS.to_frame()) == GROUPS
    assert ck.read(PROGRESSIVE.to_frame().set_index("time")) == PROGRESSIVE
    assert ck.read(pd.Series(COMPLETE.times)) == COMPLETE


def test_sheets():
    book = workbook(A=LAYOUTS["times"][0], B=LAYOUTS["plus"][0])
    with pytest.raises(ck.AmbiguousError) as caught:
        ck.read(book)
    assert (caught.value.keyword, caught.value.choices) == ("sheet", ("A", "B"))
    assert ck.read(book, sheet="b") == ck.read(book, sheet=2) == UNITS


def test_a_formula_without_a_result_is_reported():
    with pytest.raises(ck.CenskitError, match="Row 4, column 'time'.*no stored result"):
        ck.read(workbook(A=[["time"], ["3"], ["4"], ["=A2*2"]]))
