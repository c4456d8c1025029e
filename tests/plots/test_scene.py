import base64
import json
import math

import numpy as np
import pytest

from censkit.drawing import COLOURS, ESTIMATORS, Panel, Picture, number, render, ticks, widened
from censkit_widgets.base import wire


def test_estimators_differ_in_colour_dashes_and_marker():
    for look in ("colour", "dashes", "marker"):
        assert len({getattr(style, look) for style in ESTIMATORS.values()}) == len(ESTIMATORS)
    assert {style.colour for style in ESTIMATORS.values()} <= COLOURS.keys()


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.012345, "0.0123"),
        (-2.5, "−2.5"),
        (999.7, "1,000"),
        (12345.6, "12,346"),
        (1.234e-7, "1.23e-07"),
        (-0.0, "0"),
        (math.nan, "–"),
        (math.inf, "∞"),
    ],
)
def test_number(value, text):
    assert number(value) == text


def test_tick_labels_say_where_their_ticks_are():
    rng = np.random.default_rng(1)
    for _ in range(300):
        low = 10 ** rng.uniform(-12, 12)
        log = bool(rng.integers(2))
        limits = widened((low, low * (1 + 10 ** rng.uniform(-6, 6))), log)
        found = ticks(limits, 5, log)
        assert 1 <= len(found) <= 9
        for at, label in found.items():
            assert float(label.replace(",", "")) == pytest.approx(at, rel=1e-9, abs=0)


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("values", [[], [3], [0, 0], [np.nan, np.inf], [-np.inf, 1e-300, 1e300]])
def test_awkward_values_can_be_drawn(values, log):
    panel = Panel(xlog=log, ylog=log)
    for draw in (panel.line, panel.steps, panel.points, panel.polygon):
        draw(values, values)
    panel.vspan(1, np.inf)
    frame = wire.frame(Picture([panel]), "", {})
    json.dumps(frame, allow_nan=False)
    for mark in frame["columns"][0][0]["marks"]:
        assert not np.isinf(np.frombuffer(base64.b64decode(mark["at"]), "<f4")).any()
    render.figure(Picture([panel])).canvas.draw()
