"""Helpers for testing widgets without a browser."""

import contextlib
import html
import io
import re
from xml.etree import ElementTree

import numpy as np

from censkit_widgets.base import Action


def screen(widget):
    """The HTML of the picture and caption, then of the table and remarks."""
    return widget._page.figure.value + widget._page.details.value


def screen_text(widget):
    return html.unescape(re.sub(r"<[^>]+>", " ", re.sub(r"</?span>", "", screen(widget))))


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
    shown = widget._page.figure.value
    if widget.problem:
        assert "<svg" not in shown
        assert "ck-problem" in shown
        return
    drawing = ElementTree.fromstring(f"<div>{shown}</div>").find("svg")
    assert drawing.get("aria-label") == widget.caption
    assert widget.caption.endswith((".", "?"))
    assert not re.search(r"\b(nan|inf|None)\b", widget.caption), widget.caption
    for element in drawing.iter():
        place = "".join(element.get(name, "") for name in "dxy")
        assert not re.search("nan|inf", place), element.attrib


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
