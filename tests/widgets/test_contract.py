"""What every widget promises. A widget added to `censkit_widgets.__all__` is tested here too."""

import base64
import gc
import io
import itertools
import os
import sys

import ipywidgets as ipw
import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image
from support.widgets import check_code, check_screen, move, open_widgets, screen, screen_text

import censkit as ck
import censkit_widgets
from censkit.drawing import Picture, number
from censkit_widgets.base import Action, Count, Slider, wire

pytestmark = pytest.mark.parametrize(
    "kind", [getattr(censkit_widgets, name) for name in censkit_widgets.__all__]
)


def sliders(widget):
    controls = widget.controls.values()
    return [c for c in controls if isinstance(c, Slider | Count) and c.visible]


def disturb(widget):
    for control in sliders(widget)[:2]:
        move(widget, control.name, next(x for x in control.extremes() if x != control.value))
    widget.press("new_sample")


def test_first_frame_is_a_picture_with_a_caption(make, kind):
    widget = make(kind)
    assert isinstance(widget, ipw.Box)
    assert widget.problem is None
    check_screen(widget)
    assert 20 < len(widget.caption) < 260
    assert any(panel.marks for panel in widget._picture.panels)


def test_every_control_has_a_label(make, kind):
    for name, control in make(kind).controls.items():
        assert len(control.widget.description) > 2, name


def test_shown_code_gives_numbers_that_are_on_screen(make, kind):
    widget = make(kind)
    widget._page.show_code.value = True
    assert "import censkit as ck" in widget._page.code.value
    values = np.concatenate([np.ravel(value) for value in check_code(widget).values()])
    assert any(number(float(value)) in screen_text(widget) for value in values)


def test_every_control_survives_its_extremes(make, kind):
    widget = make(kind)
    for name in [name for name, control in widget.controls.items() if control.visible]:
        control, start = widget.controls[name], widget.controls[name].value
        settings = [None] if isinstance(control, Action) else control.extremes()
        for value in settings:
            move(widget, name, value)
            check_screen(widget)
        if widget.problem is None:
            check_code(widget)
        if isinstance(control, Action | Count) or control.value != start:
            widget.reset()


def test_small_tests_and_certain_removals(make, kind):
    widget = make(kind)
    corners = [
        {"n": 6, "m": 6},
        {"n": 6, "m": 1},
        {"n": 1, "m": 1},
        {"n": 8, "m": 3, "p": 0},
        {"n": 8, "m": 3, "p": 1},
    ]
    for corner in corners:
        for name, value in corner.items():
            if name in widget.controls:
                move(widget, name, value)
        check_screen(widget)
        if widget.problem is None:
            check_code(widget)


def test_reset_returns_to_the_starting_keywords(make, kind):
    widget = make(kind, seed=7)
    first = screen(widget)
    disturb(widget)
    assert screen(widget) != first
    widget.reset()
    assert widget.state.seed == 7
    assert screen(widget) == first


def test_instances_are_independent(make, kind):
    one, other = make(kind), make(kind)
    first = screen(other)
    assert screen(one) == first
    disturb(one)
    other.set()
    assert screen(other) == first


@pytest.mark.parametrize("start", [{"seed": -1}, {"seed": "one"}, {"no_such_setting": 1}])
def test_bad_keywords_are_refused_and_leave_nothing_open(kind, start):
    before = len(open_widgets)
    with pytest.raises(ck.CenskitError, match=next(iter(start))):
        kind(**start)
    assert len(open_widgets) == before


def test_saved_notebook_gets_a_still_picture(make, kind):
    bundle = make(kind)._repr_mimebundle_()
    assert "application/vnd.jupyter.widget-view+json" in bundle
    assert bundle["text/plain"].startswith(kind.__name__)
    still = Image.open(io.BytesIO(base64.b64decode(bundle["image/png"]))).convert("RGB")
    assert still.width >= 800
    assert len(still.getcolors(1 << 24)) > 100


def test_a_thousand_updates_leak_nothing(make, kind, monkeypatch):
    widget = make(kind)
    control = sliders(widget)[0]
    pair = [control.value, next(x for x in control.extremes() if x != control.value)]

    def update(times):
        for value in itertools.islice(itertools.cycle(pair[::-1]), times):
            move(widget, control.name, value)

    def census():
        gc.collect()
        figures = sum(isinstance(item, Figure) for item in gc.get_objects())
        return figures, len(open_widgets), sys.getallocatedblocks()

    # Fitting and drawing are most of an update's time, so only the first 20 do them afresh, unless
    # CENSKIT_SLOW_TESTS=1. A view or a picture kept by each of those would exceed the limit below.
    views, pictures = {}, {}
    for value in pair[::-1]:
        move(widget, control.name, value)
        views[value], pictures[value] = widget.view, widget._picture
    drawings = {value: wire.frame(Picture([]), str(value), {}) for value in pictures}
    update(4)
    figures, widgets, blocks = census()
    update(20)
    if os.environ.get("CENSKIT_SLOW_TESTS") != "1":
        monkeypatch.setattr(widget, "compute", lambda state: views[control.value])
        monkeypatch.setattr(widget, "is_rough", lambda state, view: False)
        monkeypatch.setattr(widget, "draw", lambda state, view: pictures[control.value])
        monkeypatch.setattr(wire, "frame", lambda *_: drawings[control.value])
    update(980)
    after = census()
    assert after[:2] == (figures, widgets)
    assert after[2] - blocks < 900  # fewer than one object for each update
