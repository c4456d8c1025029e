"""Choosing, running, showing and saving a replication, from Python and from the command."""

import multiprocessing
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import pytest

import censkit as ck
from censkit.cli import main
from censkit.replication import paper as bench_module
from censkit.replication import printed
from censkit.replication.comparison import IMPOSSIBLE, NO_DATA
from censkit.replication.run import PAPERS, load

QUICK = {"replications": 20, "progress": False}
EP = "exponentiated-pareto-step-stress"
TRUTH = ck.Lomax(0.5, 0.4)


@pytest.mark.parametrize("paper", PAPERS)
def test_every_printed_number_of_every_part_is_judged(paper):
    for part in load(paper).parts:
        for row in printed.rows(paper, part)[:1]:
            table = ck.replicate(paper, part, where=row.settings, **QUICK).table
            assert sorted(table.printed) == sorted(cell.value for cell in row.cells.values())
            assert table.quantity.is_unique
            assert (table.recomputed.notna() | table.note.str.contains("sample")).all()


def test_the_default_is_the_papers_own_count():
    result = ck.replicate("lomax", "Table 7")
    assert result.replications == 10_000 and result.complete
    assert sum(result.counts.values()) == len(result.table) == 14
    assert any("no shape" in note for note in result.notes)


def test_a_seed_gives_a_row_the_same_numbers_in_any_selection_and_executor():
    def table(**options):
        return ck.replicate("lomax-step-stress", "table-1", **QUICK, **options).table

    both = table(where={"n": 20})
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        pd.testing.assert_frame_equal(both, table(where={"n": 20}, executor=executor))
    alone = table(where={"n": 20, "m": 15})
    pd.testing.assert_frame_equal(both[both.m == 15].reset_index(drop=True), alone)
    assert (table(where={"n": 20, "m": 15}, rng=1).recomputed != alone.recomputed).all()


def test_progress_counts_rows(capsys):
    calls = []
    ck.replicate("lomax", ["table-6", "table-7"], progress=lambda *done: calls.append(done))
    assert calls == [(1, 2), (2, 2)]
    ck.replicate("lomax", "table-6", progress=True)
    assert "1 of 1 printed rows\n" in "".join(capsys.readouterr())


def test_an_interrupt_keeps_whole_rows_only(monkeypatch):
    def interrupted_at_15(*args, progress, **options):
        def stop(done, total):
            if options["m"] == 15:
                raise KeyboardInterrupt

        return ck.study(*args, progress=stop, **options)

    monkeypatch.setattr(bench_module, "study", interrupted_at_15)
    result = ck.replicate("lomax-step-stress", "table-1", where={"n": 20}, progress=False)
    assert not result.complete and set(result.table.m) == {10}
    assert "Interrupted" in repr(result)


def test_a_figure_brings_its_table_and_draws_its_numbers():
    result = ck.replicate(EP, "figure-2", where={"n": 100, "m": [50, 70], "p": 0.4}, **QUICK)
    rows = result.table[result.table.quantity == "MSE of shape"]
    left, right = result.figures["figure-2"].axes
    assert list(left.lines[0].get_ydata()) == [0.816596, 0.781813]
    assert list(right.lines[0].get_ydata()) == list(rows.recomputed)
    assert not ck.replicate(EP, "figure-2", where={"n": 50, "m": 40, "p": 0.4}, **QUICK).figures


def test_the_likelihood_figure_peaks_at_the_listed_estimate():
    result = ck.replicate("power-function", ["figure-2", "figure-4"])
    x, y = result.figures["figure-4"].axes[0].lines[0].get_data()
    assert x[np.argmax(y)] == pytest.approx(result.table.recomputed[1], rel=0.02)
    x, y = result.figures["figure-2"].axes[0].lines[-1].get_data()
    assert y == pytest.approx(4 / (1 - x))


def test_a_notebook_display_needs_no_pyplot():
    script = """import sys, censkit
assert not {"pandas", "matplotlib", "scipy.stats"} & set(sys.modules)
page = censkit.replicate("lomax", "figure-1", where={"n": 40}, replications=20)._repr_html_()
assert "data:image/png" in page and "0.0957" in page and "matplotlib.pyplot" not in sys.modules"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_complete_sample_of_60_is_censored_and_judged():
    times = ck.simulate(TRUTH, 60, 60, rng=0).times
    result = ck.replicate("lomax", ["table-5", "table-6", "figure-2"], sample=list(times), **QUICK)
    assert result.counts[NO_DATA] == 0 and len(result.figures["figure-2"].axes) == 3
    row = result.table.set_index("quantity").loc["upper limit of rate, Bayes"]
    assert row.low < row.recomputed < row.high and row.recomputed_se > 0


def test_another_sample_is_analysed_but_not_judged():
    sample = ck.datasets.load("fluid_progressive")
    row = ck.replicate("lomax", "table-6", sample=sample).table.iloc[-1]
    belief = ck.posterior(sample, ck.Lomax(0.5), prior={"rate": ck.priors.Gamma(1, 2)})
    assert row.recomputed == pytest.approx(belief.interval("rate")[1])
    assert row.verdict == NO_DATA and "not judged" in row.note


def test_the_hiv_tables_take_censoring_between_failures():
    failures, withdrawn = np.geomspace(1, 60, 80), np.linspace(1.5, 70, 20)
    given = ck.Sample.from_units([*failures, *withdrawn], [True] * 80 + [False] * 20)
    run = {"parts": "table-7", "where": {"prior": "specified"}}
    without, result = (ck.replicate("pareto-outliers", **run, sample=s) for s in (None, given))
    assert result.counts[NO_DATA] == 0
    assert result.counts[IMPOSSIBLE] == without.counts[IMPOSSIBLE] + 1  # a limit above x_1
    moved = [failures[failures <= time].max() for time in withdrawn]
    plain = ck.Sample.from_units([*failures, *moved], [True] * 80 + [False] * 20)
    pd.testing.assert_frame_equal(
        result.table, ck.replicate("pareto-outliers", **run, sample=plain).table
    )


@pytest.mark.parametrize(
    ("paper", "options", "words"),
    [
        ("lomx", {}, "Did you mean 'lomax'"),
        ("lomax", {"parts": "table-9"}, "Unknown part"),
        ("lomax", {"parts": []}, "empty"),
        ("lomax", {"where": "n=30"}, "dict"),
        ("lomax", {"where": {"size": 30}}, "Unknown setting"),
        ("lomax", {"parts": "table-2", "where": {"n": 30, "m": 85}}, "Choose from: 15, 20"),
        ("lomax", {"where": {"n": []}}, "None of these rows"),
        ("lomax", {"replications": 1}, "from 20"),
        ("lomax", {"rng": -1}, "rng"),
        ("lomax", {"executor": 4}, "executor"),
        ("lomax", {"parts": "table-2", "sample": [1, 2]}, "It is for table-5"),
        ("lomax", {"sample": "times.csv"}, "censkit.read"),
        ("lomax", {"sample": [1, -2]}, "row 2"),
        ("power-function", {"parts": "figure-1", "where": {"n": 25}}, "no rows"),
        ("pareto-outliers", {"parts": "table-7", "sample": [1, 2, 3]}, "one withdrawal"),
    ],
)
def test_refusals(paper, options, words):
    with pytest.raises(ck.CenskitError, match=words):
        ck.replicate(paper, **options)


def test_the_command_saves_and_never_overwrites(tmp_path, capsys):
    command = ["replicate", "power-function", "--part", "figure-3", "--save", str(tmp_path)]
    assert main(command) == 0
    first = tmp_path / "power-function"
    assert (first / "figure-3.png").read_bytes().startswith(b"\x89PNG")
    assert list(pd.read_csv(first / "table.csv").printed) == [1.71, 1.75]
    assert "largest time" in capsys.readouterr().out
    (first / "table.csv").write_text("my own work")
    assert main([*command, "--seed", "5"]) == 0
    assert (first / "table.csv").read_text() == "my own work"
    assert "Readings" in (tmp_path / "power-function-2" / "report.txt").read_text("utf-8")


def test_the_command_picks_rows_and_reads_a_sample(tmp_path, capsys):
    assert (
        main(
            [
                "replicate",
                "lomax",
                "--part",
                "table-3",
                "--where",
                "n=30,40",
                "--replications",
                "20",
            ]
        )
        == 0
    )
    shown = capsys.readouterr().out
    assert "0.2436" in shown and "0.1257" not in shown
    file = ck.save(ck.datasets.load("insulation"), tmp_path / "mine.csv")
    assert main(["replicate", "pareto-outliers", "--part", "table-6", "--sample", str(file)]) == 0
    assert "0.27977" in capsys.readouterr().out
    assert main(["replicate", "lomax", "--list"]) == 0
    assert "takes --sample" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--where", "n"], "one setting"),
        (["--failed", "1"], "goes with --sample"),
        (["--jobs", "0"], "--jobs"),
        (["--seed", "-1"], "--seed"),
        (["--save", __file__], "not a folder"),
    ],
)
def test_the_command_refuses_before_it_computes(flags, words, capsys):
    assert main(["replicate", "lomax", *flags]) == 2
    assert words in capsys.readouterr().err
