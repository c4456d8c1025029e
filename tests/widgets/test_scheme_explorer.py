import pytest
from support.widgets import screen_text, touch

import censkit as ck
from censkit_widgets import SchemeExplorer


def test_dragging_moves_units_between_failures(make):
    widget = make(SchemeExplorer, removals=[1, 5, 0, 2])
    touch(widget, "r3", 4)
    assert widget.state.removals == (1, 2, 4, 1)  # each came from the fullest
    touch(widget, "r1", 0)
    assert widget.state.removals == (0, 3, 4, 1)
    touch(widget, "r4", 0)
    assert widget.state.removals == (0, 3, 5, 0)
    touch(widget, "r2", 9)  # more than the test can spare
    assert widget.state.removals == (0, 3, 5, 0)
    widget.set(m=2)
    assert widget.state.removals == (5, 5)
    widget.reset()
    assert widget.state.removals == (1, 5, 0, 2)


def test_both_schemes_have_the_planned_precision_and_duration(make):
    widget = make(SchemeExplorer, removals=[0, 0, 3, 0, 0, 11])
    table = ck.compare_schemes(
        widget.truth, {"mine": [0, 0, 3, 0, 0, 11], "best": widget.best.removals}
    )
    assert [widget.mine.value, widget.best.value] == pytest.approx(list(table.gav))
    excess, saved = (
        table.gav[0] / table.gav[1] - 1,
        1 - table.mean_duration[0] / table.mean_duration[1],
    )
    assert f"{excess:.0%} above" in widget.caption and f"{saved:.0%} shorter" in widget.caption


def test_the_best_scheme_is_hidden_until_asked_for(make):
    widget = make(SchemeExplorer)
    answer = ", ".join(map(str, widget.best.removals))
    assert answer not in screen_text(widget)
    widget.set(reveal=True)
    assert answer in screen_text(widget)
    widget.set(removals=widget.best.removals)
    assert "as precise as" in widget.caption
