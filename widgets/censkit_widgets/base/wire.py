"""A picture as the plain data that the page draws. page/types.js describes the same shapes."""

from __future__ import annotations

import base64
import math
import numbers
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from censkit.drawing import Card, Cue, Frame, Grip, Handle, Mark, Panel, Picture, number, render
from censkit_widgets.base.controls import Control

Data = dict[str, Any]

_FAR = 40  # panel widths: well off the panel, yet near enough for a browser to dash quickly
_CURVE = 8  # a line with more points than this is a curve, which the pointer can read


@np.errstate(all="ignore")
def frame(
    picture: Picture,
    caption: str,
    controls: Mapping[str, Control],
    table: Card | None = None,
    remarks: Sequence[str] = (),
) -> Data:
    boxes = {id(panel): box for panel, box in picture.frames()}
    stacks = picture.stacks()
    return {
        "columns": [[_panel(p, boxes[id(p)], controls) for p in stack] for stack in stacks],
        "widths": list(picture.widths or [1] * len(stacks)),
        "height": picture.height,
        "legend": [[label, _swatches(marks)] for label, marks in picture.legend().items()],
        "caption": caption,
        "remarks": list(dict.fromkeys([*remarks, *(table.remarks if table else ())])),
        "table": table and _table(table),
    }


def problem(text: str, caption: str, height: int) -> Data:
    return {**frame(Picture([], height=height), caption, {}), "problem": text}


def _shares(limits: tuple[float, float], log: bool, values: Any) -> Any:
    low, high = map(math.log, limits) if log else limits
    along = np.log(np.maximum(values, 0)) if log else values
    return np.minimum(np.maximum((along - low) / (high - low), -_FAR), _FAR)


def _panel(panel: Panel, box: Frame, controls: Mapping[str, Control]) -> Data:
    x, y = _axis(panel, "x", box.width), _axis(panel, "y", box.height)
    across, up = (partial(_shares, axis["limits"], axis["log"]) for axis in (x, y))
    marks = []
    for mark in (*panel.marks, *panel.passing):
        if mark.kind == "across":
            marks.append(_mark(*_rule(mark, across(mark.x), up(mark.y))))
        elif mark.x.size:
            a, b = (mark.x, mark.y) if mark.in_corner else (across(mark.x), up(mark.y))
            marks.append(_mark(mark, a, b, read=bool(x["reads"] or y["reads"])))
    handles = (_handle(each, across, up, controls) for each in panel.handles)
    read = np.reshape([(each.x, each.y) for each in panel.readings], (-1, 2))
    readings = zip(
        across(read[:, 0]).tolist(), up(read[:, 1]).tolist(), panel.readings, strict=True
    )
    return {
        **{
            key: getattr(panel, key)
            for key in ("name", "title", "explanation", "weight", "gutter", "switch")
        },
        "x": x,
        "y": y,
        "marks": marks,
        "handles": [handle for handle in handles if handle],
        "targets": [{**vars(target), "y": float(up(target.y))} for target in panel.targets],
        "readings": [[round(a, 4), round(b, 4), r.text] for a, b, r in readings if a + b == a + b],
    }


def _axis(panel: Panel, name: str, pixels: float) -> Data:
    ticks, label = panel.ticks(name, pixels), getattr(panel, f"{name}label")
    # Ticks that a panel gives itself may stand for rows or for another scale.
    automatic = getattr(panel, f"{name}ticks") is None
    plain = re.sub(r" \(log scale\)|, log scale", "", label) * automatic
    return {
        "limits": panel.limits(name),
        "log": bool(getattr(panel, f"{name}log")),
        "label": label,
        "ticks": [[float(at), text] for at, text in ticks.items()],
        "letters": max(4 * automatic, *map(len, ticks.values()), 0),
        "reads": panel.reads[name == "y"] if panel.reads else plain,
    }


def _rule(mark: Mark, x: np.ndarray, y: np.ndarray) -> tuple[Mark, np.ndarray, np.ndarray]:
    """A line or a band over the whole panel."""
    at = x if len(x) else y
    along, over = np.repeat(at, 2), np.array([0, 1, 1, 0])[: 2 * len(at)]
    shape = replace(mark, kind="area" if len(at) == 2 else "line")
    return (shape, along, over) if len(x) else (shape, over, along)


def _mark(mark: Mark, x: np.ndarray, y: np.ndarray, read: bool = False) -> Data:
    style = mark.style
    data: Data = {
        "kind": mark.kind,
        "at": base64.b64encode(np.concatenate([x, y]).astype("<f4").tobytes()).decode(),
        "colour": style.colour,
        "opacity": float(mark.opacity),
    }
    more: Data = {"key": mark.key, "cue": mark.cue and _cue(mark.cue), "pinned": mark.in_corner}
    if mark.kind == "line":
        more |= {"width": float(style.width), "dashes": style.dashes}
        read = read and len(x) > _CURVE and not np.isnan(x).any()
    elif mark.kind == "points":
        more |= {"marker": style.marker, "size": float(mark.size)}
        read = read and bool(mark.label or style.label)
    elif mark.kind == "text":
        more |= {"text": mark.text, "size": mark.size, "anchor": mark.anchor, "bold": mark.bold}
        more["offset"] = [float(pixels) for pixels in mark.offset]
    if read and mark.kind in ("line", "points"):
        # A label such as "MLE 0.06" has a number of its own, which the reading would repeat.
        plain = style.label and (not mark.label or mark.label.startswith(style.label))
        data["name"] = style.label if plain else mark.label
    return data | {key: value for key, value in more.items() if value}


def _cue(cue: Cue) -> Data:
    optional = {"until": cue.until, "source": cue.source, "turns": np.round(cue.turns, 3).tolist()}
    given = {key: value for key, value in optional.items() if value}
    return {"effect": cue.effect, "start": cue.start, "end": cue.end, **given}


def _handle(handle: Handle, across: Any, up: Any, controls: Mapping[str, Control]) -> Data | None:
    """None if its controls do not apply now. One whose value is off the panel waits at the edge."""
    wanted = {"across": (handle.across, handle.x), "up": (handle.up, handle.y)}
    grips = {
        way: _grip(grip, at, controls[grip.control])
        for way, (grip, at) in wanted.items()
        if grip and grip.control in controls
    }
    x, y = np.clip(np.nan_to_num([across(handle.x), up(handle.y)]), 0, 1).tolist()
    return grips and {"x": x, "y": y, "colour": handle.colour, "rail": handle.rail, **grips} or None


def _grip(grip: Grip, at: float, control: Control) -> Data:
    data = {"control": grip.control, "item": grip.item, "label": grip.label or control.label}
    if not control.stops:
        return {**data, "value": float(at)}
    values = np.array(control.stops)
    places = np.nan_to_num(grip.place(values)) if grip.place else values
    return {**data, "value": control.value, "values": control.stops, "places": places.tolist()}


def _swatches(marks: list[Mark]) -> list[Data]:
    samples = {mark.kind: render.swatch(mark, 0, 8) for mark in marks}.values()
    return [_mark(sample, sample.x / 24, sample.y / 16) for sample in samples]


def _table(table: Card) -> Data:
    rows = [[_cell(cell) for cell in row] for row in table.rows]
    return {"title": table.title, "header": list(table.header), "rows": rows}


def _cell(value: Any) -> str:
    if isinstance(value, numbers.Integral):
        return f"{value:,}"
    return number(float(value)) if isinstance(value, numbers.Real) else str(value)
