import inspect
import io
import re
import shlex

import numpy as np
import pytest
from scipy import stats

import censkit as ck
from censkit.cli import main

FLAGGED = "id,time,censor\n1,5,1\n2,6,0\n3,8,1\n4,3,1\n5,22,1\n6,11,0\n"


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    (tmp_path / "a.csv").write_text(FLAGGED)

    def run(line):
        return main(["compare", *shlex.split(line)]), *capsys.readouterr()

    return run


def estimate(out, method, parameter):
    return float(re.search(rf"^ *{method} +{parameter} +(\S+)", out, re.MULTILINE)[1])


def test_a_data_set(command):
    status, out, err = command("fluid_progressive --model lomax --fix shape=2")
    assert (status, err) == (0, "")
    assert "n = 19 units, 8 failures, 11 withdrawn" in out and "prior" in out.lower()
    assert max(map(len, out.splitlines())) <= 80
    sample = ck.datasets.load("fluid_progressive")
    times, failed = sample.to_units()
    data = stats.CensoredData.right_censored(times, ~failed)
    scale = stats.lomax.fit(data, fc=2, floc=0)[2]
    for method in ("mle", "em"):
        assert estimate(out, method, "rate") == pytest.approx(1 / scale, rel=1e-4)
    assert all(estimate(out, method, "rate") > 0 for method in ("aml", "bayes", "lindley"))


def test_an_ambiguous_file_names_the_flag_that_settles_it(command):
    status, out, err = command("a.csv --model exponential")
    assert (status, out) == (2, "")
    assert "--failed 1" in err and "failed=" not in err
    status, out, _ = command("a.csv --model exponential --failed 1 --methods mle --level 0.9")
    assert status == 0 and "90%" in out and "'1' is a failure (4 rows)" in out
    assert estimate(out, "mle", "rate") == pytest.approx(4 / 55, rel=1e-4)


def test_step_stress(command):
    _, out, _ = command("a.csv --failed 1 --model exponential --change-time 7 --methods mle")
    assert max(map(len, out.splitlines())) <= 80
    times = np.array([5, 6, 8, 3, 22, 11])
    before, after = np.minimum(times, 7).sum(), np.maximum(times - 7, 0).sum()
    assert estimate(out, "mle", "acceleration") == pytest.approx(before / after, rel=1e-4)


def test_outliers(command):
    status, out, _ = command("insulation --model pareto-outliers --outliers 2 --methods bayes")
    assert status == 0 and "outliers=2" in out and estimate(out, "bayes", "shift") > 1


def test_standard_input_with_a_scheme(command, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"1,5 2,5 4")))
    _, out, _ = command("- --model exponential --methods mle --removals '(0*2, 3)'")
    assert estimate(out, "mle", "rate") == pytest.approx(3 / 20)


def test_no_estimate_at_all_is_a_failure_with_its_reason(command):
    status, out, err = command("fluid_progressive --methods mle")
    assert status == 2 and "exponential" in out.lower() and "No method has an estimate" in err


def test_every_keyword_of_read_has_a_flag(command, capsys):
    with pytest.raises(SystemExit):
        command("--help")
    usage = capsys.readouterr().out
    for keyword in list(inspect.signature(ck.read).parameters)[1:]:
        assert f"--{keyword.replace('_', '-')} " in usage


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("fluid", "fluid_progressive"),
        ("b.csv", "There is no file"),
        ("a.csv --model wiebull", "'weibull'"),
        ("a.csv --fix shape", "--fix shape=2"),
        ("a.csv --fix scale=2", "--fix"),
        ("a.csv --fix shape=1 --fix shape=2", "twice"),
        ("a.csv --fix shape=1 --fix rate=2", "no parameter to estimate"),
        ("a.csv --fix acceleration=2", "--change-time"),
        ("a.csv --change-time -1", "--change-time"),
        ("a.csv --outliers 2", "--model pareto-outliers"),
        ("a.csv --model pareto-outliers", "--outliers 2"),
        ("a.csv --level 95", "--level"),
        ("a.csv --time hours", "--time time"),
        ("a.csv --skip-rows x", "--skip-rows"),
        ("a.csv --separator ab", "--separator tab"),
        ("a.csv --failed 1 --methods ml", "'mle'"),
        ("devices --failed 1", "--failed is for files"),
    ],
)
def test_bad_input(command, line, message):
    status, out, err = command(line)
    assert (status, out) == (2, "") and message in err


def test_a_warning_is_shown_once_with_flags_that_settle_it(command, tmp_path):
    rows = "2,1,3,A\n3,0,9,B\n5,1,1,A\n8,1,3,B\n13,0,20,A\n"
    (tmp_path / "b.csv").write_text("time,status,Anzahl,test batch\n" + rows)
    line = "b.csv --model exponential --methods mle,em"
    status, out, err = command(line)
    shown = " ".join(out.split())
    assert (status, err, shown.count("WARNING: Column 'Anzahl'")) == (0, "", 1)
    assert shown.count("was not used") == 2 and not re.search(r"(counts|where|ignore)=", shown)
    assert "--counts Anzahl" in shown and "--where 'test batch=A'" in shown
    _, out, _ = command(f"{line} --counts Anzahl --where 'test batch=A'")
    assert "WARNING" not in out and estimate(out, "mle", "rate") == pytest.approx(4 / 271, rel=1e-4)
    assert "WARNING" not in command(f"{line} --ignore Anzahl --ignore 'test batch'")[1]


def test_dates_are_settled_flag_by_flag(command, tmp_path):
    rows = "01/01/1990,01/02/2021,11/02/2021\n01/01/1990,02/02/2021,\n"
    (tmp_path / "b.csv").write_text("born,start,end\n" + rows)
    line = "b.csv --model exponential --methods mle"
    for flags in ("--time start --time end", "--date-order dmy", "--closing-date 2021-02-11"):
        status, _, err = command(line)
        assert status == 2 and flags in err
        line += f" {flags}"
    _, out, _ = command(line.replace("2021-02-11", "2021-03-04"))
    assert estimate(out, "mle", "rate") == pytest.approx(1 / 40)
