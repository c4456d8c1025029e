"""Time limits and groups in LifeTest, and intervals and late entries in DataLab."""

import re

import numpy as np
import pytest
from support.widgets import check_code, check_screen, film, panels_of, screen, screen_text, touch

import censkit as ck
from censkit.stopping import Adaptive, Hybrid
from censkit_widgets import DataLab, EMStepper, LifeTest, RemovalExplorer

RULES = [Hybrid(3), Hybrid(0.2, at_least=4), Hybrid(900), Adaptive(1), Adaptive(1, 3), None]


@pytest.mark.parametrize("size", [1, 2])
@pytest.mark.parametrize("rule", RULES, ids=str)
def test_life_test_plays_the_librarys_test_under_each_rule(make, rule, size):
    widget = make(LifeTest, stopping=rule, group_size=size, methods=["mle"], step="end")
    run = ck.run_test(
        widget.truth, 20, 10, ck.BinomialRemovals(0.2), 1, stopping=rule, group_size=size
    )
    assert widget.state.stopping == rule and widget.sample == run.sample
    frames = film(widget)
    assert max(frames) == run.sample.m + (not run.sample.is_progressive)
    assert ("deadline ends" in widget.caption) == (not run.sample.is_progressive)
    for step, time in enumerate(run.sample.times[:-1], 1):
        late = isinstance(rule, Adaptive) and time > rule.time
        assert ("too late" in frames[step]["caption"]) == late
        running = np.count_nonzero(run.exit_times > time) // size
        assert re.search(rf"and {running} (groups? )?still running", frames[step]["caption"])
    for step in (run.sample.m, "end"):
        widget.set(step=step)
        check_screen(widget)
        check_code(widget)


def test_dragging_the_deadline_changes_the_test(make):
    widget = make(LifeTest, stopping=Hybrid(3), methods=[], step="end")
    before, seen = panels_of(screen(widget))[0], widget.sample.m
    assert [handle["across"]["control"] for handle in before["handles"]] == ["deadline"]
    touch(widget, "deadline", 0.5)
    assert widget.sample.m < seen and widget.sample.censored_times[-1] == 0.5
    touch(widget, "deadline", 1e-6)
    assert "No unit failed" in widget.problem
    widget.reset()
    assert widget.state.stopping == Hybrid(3) and widget.sample.m == seen


def test_a_recorded_test_is_replayed_with_its_rule(make):
    sample = ck.censor(ck.datasets.load("ball_bearings"), 20, stopping=Hybrid(60))
    widget = make(LifeTest, sample=sample, model=ck.Weibull(), methods=["mle"], step="end")
    assert "11 of the 20 failures" in widget.caption and "Deadline" in screen_text(widget)
    check_code(widget)
    assert "no time limit" in make(RemovalExplorer, sample=sample).problem
    with pytest.raises(ck.CenskitError, match="Use DataLab"):
        EMStepper(sample="myeloma")


@pytest.mark.parametrize(
    "sample",
    [
        "myeloma",
        "microprocessors",
        "lower,upper\n0,5\n2,10\n10,\n7,7\n3,4\n12,14",
        "entry,time,status\n1,5,1\n2,7,0\n3,9,1\n1,4,1",
        ck.Sample.from_intervals([0, 2, 7, 3], [5, 10, 7, 4]),
    ],
    ids=range(5),
)
def test_data_lab_takes_intervals_and_late_entries(make, sample, tmp_path):
    widget = make(DataLab, sample=sample, models=["exponential", "weibull"])
    for stage in ("data", "rank", "compare", "check"):
        widget.set(stage=stage)
        assert widget.problem is None
        check_screen(widget)
        check_code(widget)
    assert not widget.controls["m"].visible
    (saved,) = (path for path in widget.save(tmp_path) if path.name == "sample.csv")
    assert ck.read(saved) == widget.sample
