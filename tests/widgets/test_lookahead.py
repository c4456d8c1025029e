"""The picture that is sent in advance is the true one, and making it disturbs nothing."""

import asyncio
import json

import pytest
from support.widgets import move_from_browser, scene

import censkit_widgets
from censkit_widgets.base import Count, Slider, lookahead
from censkit_widgets.base.screen import packed


def next_values(slider):
    """Two steps, away from the nearer end."""
    box = slider.widget
    values = (
        [v for _, v in box.options] if isinstance(slider, Slider) else range(box.min, box.max + 1)
    )
    place = values.index(slider.value)
    return (values[place + 1 :] if 2 * place < len(values) else values[:place][::-1])[:2]


@pytest.mark.parametrize("name", censkit_widgets.__all__)
def test_every_slider(make, monkeypatch, name):
    widget, sent, heard, compared = make(getattr(censkit_widgets, name)), [], [], []
    monkeypatch.setattr(lookahead, "_QUICK", 60)
    monkeypatch.setattr(widget._ahead._scheduler, "later", lambda _, look: sent.append(look))
    monkeypatch.setattr(widget._ahead, "_send", sent.append)
    sliders = [c for c in widget.controls.values() if isinstance(c, Slider | Count)]
    boxes = [control.widget for control in widget._parts.owned()]
    for box in boxes:
        box._send = lambda message, buffers=None: heard.append(message)

    def move(slider, value):
        move_from_browser(widget, slider.name, value)
        widget._refresh(live=True)

    async def student():
        for slider in (s for s in sliders if s.visible and s.name != "step"):
            first, second = next_values(slider)
            sent.clear()
            move(slider, first)
            before = [box.get_state() for box in boxes], repr(widget.state)
            heard.clear()
            sent.pop()()
            assert ([box.get_state() for box in boxes], repr(widget.state)) == before, slider.name
            assert heard == []
            (ahead,) = sent
            move(slider, second)
            assert (ahead["slider"], ahead["place"]) == (slider.label, lookahead._place(slider))
            assert json.loads(packed(ahead["frame"])) == scene(widget)["frame"], slider.name
            compared.append(slider.name)
            widget.reset()

    asyncio.run(student())
    assert compared
