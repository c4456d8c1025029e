"""A scene as SVG text: quick to make and send, sharp at any density, and coloured by the theme."""

from __future__ import annotations

import html
import math
import textwrap
from functools import lru_cache

import numpy as np

from censkit.drawing import FONT, LETTER, WIDTH, Frame, Mark, Panel, Picture, render

_FAR = 30_000  # pixels: well off the panel, yet small enough for a browser to dash quickly


@np.errstate(all="ignore")
def picture_html(picture: Picture, alt: str, animate: bool = False) -> str:
    panels = "".join(_panel(panel, frame) for panel, frame in picture.frames())
    legend = "".join(
        f'<span><svg viewBox="0 -8 24 16" aria-hidden="true">{_swatches(marks)}</svg>'
        f"{html.escape(label)}</span>"
        for label, marks in picture.legend().items()
    )
    return (
        f'<svg class="ck-plot{" ck-animate" * animate}" viewBox="0 0 {WIDTH} {picture.height}" '
        f'role="img" aria-label="{html.escape(alt)}">{panels}</svg>'
        f'<div class="ck-legend">{legend}</div>'
    )


class _Scale:
    """Data to pixels along one axis, from the top left of the panel."""

    def __init__(self, panel: Panel, axis: str, pixels: float) -> None:
        self.log = panel.xlog if axis == "x" else panel.ylog
        limits = panel.limits(axis)
        low, high = np.log(limits) if self.log else limits
        self.start, self.end = (low, high) if axis == "x" else (high, low)
        self.pixels = pixels

    def __call__(self, values: np.ndarray) -> np.ndarray:
        along = np.log(np.maximum(values, 0)) if self.log else values
        share = (along - self.start) / (self.end - self.start)
        return np.minimum(np.maximum(share * self.pixels, -_FAR), _FAR)


def _panel(panel: Panel, frame: Frame) -> str:
    width, height = frame.width, frame.height
    across, down = _Scale(panel, "x", width), _Scale(panel, "y", height)
    parts = [_axes(panel, frame, across, down)]
    # An inner <svg> clips without an id, which two widgets on one page would have to share.
    box = f'x="-1" y="-2" width="{width + 2:.1f}" height="{height + 4:.1f}"'
    clip = f'<svg {box} viewBox="-1 -2 {width + 2:.1f} {height + 4:.1f}">'
    for mark in panel.marks:
        if not (mark.x.size or mark.y.size):
            continue
        if mark.in_corner:
            x, y = mark.x * width, (1 - mark.y) * height
        else:
            x, y = across(mark.x), down(mark.y)
        if mark.kind in ("points", "text"):
            keep = (x >= -0.5) & (x <= width + 0.5) & (y >= -0.5) & (y <= height + 0.5)
            parts.append(_mark(mark, x[keep], y[keep]))
        else:
            parts += [clip, _mark(mark, *_corners(mark, x, y, frame)), "</svg>"]
    lines = textwrap.wrap(panel.explanation, max(int(width / LETTER), 12))
    for index, line in enumerate(lines):
        y_line = height / 2 + 17 * (index - (len(lines) - 1) / 2)
        parts.append(_text(width / 2, y_line, line, "middle", 'class="ck-halo"'))
    return f'<g transform="translate({frame.left:.1f} {frame.top:.1f})">{"".join(parts)}</g>'


def _axes(panel: Panel, frame: Frame, across: _Scale, down: _Scale) -> str:
    width, height = frame.width, frame.height
    xticks, yticks = panel.ticks("x", width), panel.ticks("y", height)
    xs, ys = across(np.array(list(xticks), float)), down(np.array(list(yticks), float))
    grid = [f"M{x:.1f} 0V{height:.1f}" for x in xs] + [f"M0 {y:.1f}H{width:.1f}" for y in ys]
    parts = [f'<path class="ck-grid" d="{"".join(grid)}"/>']
    if xticks:
        parts.append(f'<path class="ck-axis" d="M0 {height:.1f}H{width:.1f}"/>')
    tick = 'class="ck-tick"'
    for x, text in zip(xs, xticks.values(), strict=True):
        parts.append(_text(x, height + 12, text, "middle", tick))
    for y, text in zip(ys, yticks.values(), strict=True):
        parts.append(_text(-7, y, text, "end", tick))
    parts.append(_text(0, -14, panel.title, "start", 'class="ck-title"'))
    parts.append(_text(width / 2, height + 12 + 17 * bool(xticks), panel.xlabel, "middle"))
    letters = max(map(len, yticks.values()), default=0)
    indent = 18 + 0.95 * LETTER * (max(letters, 4) if panel.yticks is None else letters)
    parts.append(_text(-height / 2, -indent, panel.ylabel, "middle", 'transform="rotate(-90)"'))
    return "".join(parts)


def _corners(
    mark: Mark, x: np.ndarray, y: np.ndarray, frame: Frame
) -> tuple[np.ndarray, np.ndarray]:
    if mark.kind != "across":
        return x, y
    at, length = (x, frame.height) if len(x) else (y, frame.width)
    pair = np.repeat(at, 2), np.array([0, length, length, 0])[: 2 * len(at)]
    return pair if len(x) else pair[::-1]


def _mark(mark: Mark, x: np.ndarray, y: np.ndarray) -> str:
    if not len(x):
        return ""
    style, colour = mark.style, f"var(--ck-{mark.style.colour})"
    classes = f"ck-{mark.enter}" if mark.enter else ""
    if mark.kind == "text":
        css = f"fill:{colour};font-size:{mark.size or FONT}px" + ";font-weight:600" * mark.bold
        extra = f'class="ck-halo {classes}" style="{css}" opacity="{mark.opacity}"'
        return _text(x[0] + mark.offset[0], y[0] - mark.offset[1], mark.text, mark.anchor, extra)
    if mark.kind == "points":
        shape = _marker(style.marker, mark.size)
        path = "".join(
            f"M{a:.1f} {b:.1f}{shape}" for a, b in zip(x.tolist(), y.tolist(), strict=True)
        )
        css = f"fill:{colour}"
        if style.marker in "Ox|":
            css = f"fill:var(--ck-paper);stroke:{colour};stroke-width:{min(mark.size / 2, 2):.2f}"
    elif mark.kind == "area" or (mark.kind == "across" and len(x) == 4):
        path, css = _path(x, y), f"fill:{colour}"
    else:
        path, css = _path(x, y), f"fill:none;stroke:{colour};stroke-width:{style.width:.2f}"
        if style.dashes:
            css += f";stroke-dasharray:{' '.join(map(str, style.dashes))}"
    return f'<path class="{classes}" d="{path}" style="{css}" opacity="{mark.opacity:.3g}"/>'


def _path(x: np.ndarray, y: np.ndarray) -> str:
    if not np.isnan(x + y).any():  # the usual case, formatted in one call
        return "M" + "L".join(["%.1f %.1f"] * len(x)) % tuple(
            np.column_stack([x, y]).ravel().tolist()
        )
    parts, pen = [], "M"
    for a, b in zip(x.tolist(), y.tolist(), strict=True):
        if math.isnan(a + b):
            pen = "M"
        else:
            parts.append(f"{pen}{a:.1f} {b:.1f}")
            pen = "L"
    return "".join(parts)


@lru_cache(maxsize=64)
def _marker(marker: str, radius: float) -> str:
    """The outline of a marker, relative to its centre."""
    r = round(radius * {"x": 0.9, "s": 0.9, "o": 1, "O": 0.95}.get(marker, 1.2), 1)
    d = 2 * r
    circle = f"m{-r} 0a{r} {r} 0 1 0 {d} 0a{r} {r} 0 1 0 {-d} 0"
    return {
        "o": circle,
        "O": circle,
        "x": f"m{-r} {-r}l{d} {d}m0 {-d}l{-d} {d}",
        "|": f"m0 {-r}v{d}",
        "s": f"m{-r} {-r}h{d}v{d}h{-d}z",
        "D": f"m0 {-r}l{r} {r}l{-r} {r}l{-r} {-r}z",
        "^": f"m0 {-r}l{r} {d}h{-d}z",
        "v": f"m0 {r}l{r} {-d}h{-d}z",
        ">": f"m{r} 0l{-d} {r}v{-d}z",
        "<": f"m{-r} 0l{d} {r}v{-d}z",
    }[marker]


def _text(x: float, y: float, text: str, anchor: str, extra: str = "") -> str:
    if not text:
        return ""
    place = f'x="{x:.1f}" y="{y:.1f}" dy=".35em" text-anchor="{anchor}"'
    return f"<text {place} {extra}>{html.escape(text)}</text>"


def _swatches(marks: list[Mark]) -> str:
    samples = {mark.kind: render.swatch(mark, 0, 0) for mark in marks}.values()
    return "".join(_mark(sample, sample.x, sample.y) for sample in samples)
