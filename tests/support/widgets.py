"""Helpers for testing widgets without a browser."""

import base64
import contextlib
import io
import json
import re
from unittest import mock

import ipywidgets as ipw
import numpy as np

from censkit_widgets.base import Action, explorer

# ipywidgets 8 keeps them in its module, and 7 on the class.
open_widgets = vars(ipw.widgets.widget).get("_instances", vars(ipw.Widget).get("widgets"))


def scene(widget):
    """What the page has last been sent."""
    return json.loads(widget._page.screen.scene)


def film(widget):
    """The frames that the page gets when the widget is displayed, by step."""
    with mock.patch.object(explorer, "FILMING", np.inf):  # a busy machine is not a failure
        widget._repr_mimebundle_()
    sent = json.loads(widget._page.screen.film)
    assert sent["film"] == scene(widget)["timeline"]["film"]
    return dict(sent["frames"])


def screen(widget):
    """The frame on show: picture, caption, table and remarks."""
    sent = scene(widget)
    return (sent["question"] or {}).get("veiled") or sent["frame"]


def panels_of(frame):
    return [panel for column in frame["columns"] for panel in column]


def text_of(frame):
    """Every word that a student can read in a frame."""
    words = [frame["caption"], frame.get("problem", ""), *frame["remarks"]]
    words += [label for label, _ in frame["legend"]]
    if table := frame["table"]:
        words += [table["title"], *table["header"], *(c for row in table["rows"] for c in row)]
    for panel in panels_of(frame):
        words += [panel["title"], panel["explanation"]]
        words += [mark.get("text", "") for mark in panel["marks"]]
        for axis in (panel["x"], panel["y"]):
            words += [axis["label"], *(text for _, text in axis["ticks"])]
    return " ".join(words)


def screen_text(widget):
    return text_of(screen(widget))


def touch(widget, control, value, **more):
    """The message that the page sends for a drag, a click, a guess or a step."""
    widget._page.screen._handle_custom_msg({"control": control, "value": value, **more}, [])


def move(widget, name, value):
    """Move one control through its ipywidget, as a student's click does."""
    control = widget.controls[name]
    if isinstance(control, Action):
        control.widget.click()
    else:
        control.widget.value = value


def move_from_browser(widget, name, value):
    """The same by the message that a browser sends, which is answered through the event loop."""
    box = widget.controls[name].widget
    if box.has_trait("index"):
        box.set_state({"index": [option for _, option in box.options].index(value)})
    else:
        box.set_state({"value": value})


def check_screen(widget):
    """Either a well-formed picture with a caption, or an explanation and no picture."""
    problem, shown = widget.problem, screen(widget)
    assert shown.get("problem") == problem
    assert bool(shown["columns"]) != bool(problem)
    if problem:
        return
    assert shown["caption"] == widget.caption
    assert widget.caption.endswith((".", "?"))
    assert not re.search(r"\b(nan|inf|None)\b", widget.caption), widget.caption
    for mark in (mark for panel in panels_of(shown) for mark in panel["marks"]):
        assert not np.isinf(np.frombuffer(base64.b64decode(mark["at"]), "<f4")).any(), mark


def check_code(widget, **namespace):
    """Run the shown code, and compare what it gives with the numbers behind the screen."""
    shows = widget.script(widget.state, widget.view).shows
    assert shows, "the shown code reproduces no number"
    with contextlib.redirect_stdout(io.StringIO()):
        exec(widget.code, namespace)
    for expression, shown in shows.items():
        computed = np.asarray(eval(expression, namespace), dtype=float)
        np.testing.assert_allclose(computed, shown, rtol=1e-9, err_msg=expression)
    return shows
