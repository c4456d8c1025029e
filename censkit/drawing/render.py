"""Draw a scene with matplotlib: on a user's axes, or as a whole figure without pyplot."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from censkit.drawing.scene import FONT, LETTER, WIDTH, Frame, Mark, Panel, Picture
from censkit.drawing.style import COLOURS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_POINT = 0.75  # points to a pixel
_ALIGN = {"start": "left", "middle": "center", "end": "right"}
_LINE = 19  # pixels to a line of the legend or the caption


def plain(text: str) -> str:
    """Text that matplotlib shows as it is, and never reads as mathematics."""
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text).replace("$", r"\$")


def draw_panel(panel: Panel, ax: Axes) -> None:
    """The panel's marks, labels and limits. Ticks and fonts stay as the user has them."""
    if panel.xlog:
        ax.set_xscale("log")
    if panel.ylog:
        ax.set_yscale("log")
    limits = panel.limits("x"), panel.limits("y")
    ax.set(xlim=limits[0], ylim=limits[1], xlabel=plain(panel.xlabel), ylabel=plain(panel.ylabel))
    for order, mark in enumerate(panel.marks):
        _draw_mark(mark, ax, limits, zorder=2 + order / 1000)
    for axis, given in ((ax.xaxis, panel.xticks), (ax.yaxis, panel.yticks)):
        if given is not None:
            shown = panel.ticks(axis.axis_name, 0)  # type: ignore[attr-defined]
            axis.set_ticks(list(shown), [plain(text) for text in shown.values()])
    if panel.title:
        ax.set_title(plain(panel.title), loc="left")
    if panel.explanation:
        text = plain(textwrap.fill(panel.explanation, 44))
        ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", va="center", size=9, zorder=4)


def figure(picture: Picture, caption: str = "", footer: int | None = None) -> Figure:
    """The picture as a widget shows it. `footer` fixes the lines kept for legend and caption."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    rows, lines = _legend_rows(picture), _caption_lines(caption)
    height = picture.height + _LINE * (footer or len(rows) + len(lines)) + 10
    result = Figure(figsize=(WIDTH / 96, height / 96), dpi=96, facecolor="white")
    FigureCanvasAgg(result)
    for panel, frame in picture.frames():
        bottom = 1 - (frame.top + frame.height) / height
        box = frame.left / WIDTH, bottom, frame.width / WIDTH, frame.height / height
        ax = result.add_axes(box, facecolor="white")
        draw_panel(panel, ax)
        _dress(ax, panel, frame)
    page = result.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(height, 0))
    page.set_axis_off()
    key, y = Panel(), picture.height + 13
    for row in rows:
        for x, label, marks in row:
            key.marks += [swatch(mark, x, y) for mark in marks]
            key.text(x + 30, y, label)
        y += _LINE
    for index, line in enumerate(lines):
        key.text(8, y + _LINE * index, line, size=FONT)
    for mark in key.marks:
        _draw_mark(mark, page, ((0, WIDTH), (0, height)), zorder=2)
    return result


def footer_lines(picture: Picture, caption: str) -> int:
    return len(_legend_rows(picture)) + len(_caption_lines(caption))


def swatch(mark: Mark, x: float, y: float) -> Mark:
    """A sample of a mark for a legend, 24 pixels wide, from (x, y)."""
    if mark.kind == "points":
        return Mark("points", np.array([x + 12]), np.array([y]), mark.style, size=4)
    if mark.kind == "area" or (mark.kind == "across" and len(mark.x) + len(mark.y) == 2):
        corners = x + np.array([2, 22, 22, 2]), y + np.array([-6, -6, 6, 6])
        return Mark("area", *corners, mark.style, opacity=max(mark.opacity, 0.2))
    return Mark("line", x + np.array([1, 23]), np.array([y, y]), mark.style, opacity=mark.opacity)


def _caption_lines(caption: str) -> list[str]:
    return textwrap.wrap(caption, int(WIDTH / LETTER) + 4)


def _legend_rows(picture: Picture) -> list[list[tuple[float, str, list[Mark]]]]:
    rows: list[list[tuple[float, str, list[Mark]]]] = []
    x = float(WIDTH)
    for label, marks in picture.legend().items():
        width = 44 + 0.88 * LETTER * len(label)
        if x + width > WIDTH:
            rows.append([])
            x = 8
        rows[-1].append((x, label, marks))
        x += width
    return rows


def _dress(ax: Axes, panel: Panel, frame: Frame) -> None:
    ink, muted, size = COLOURS["ink"][0], COLOURS["muted"][0], (FONT - 1) * _POINT
    for name, axis, pixels in (("x", ax.xaxis, frame.width), ("y", ax.yaxis, frame.height)):
        shown = panel.ticks(name, pixels)
        axis.set_ticks(list(shown), [plain(text) for text in shown.values()])
        axis.label.set(size=size, color=ink)
        axis.labelpad = 2
    ax.minorticks_off()
    ax.tick_params(length=0, labelsize=size, labelcolor=muted)
    ax.grid(True, color=COLOURS["grid"][0], linewidth=_POINT)
    ax.set_axisbelow(True)
    ax.spines[:].set_visible(False)
    ax.spines["bottom"].set(visible=bool(panel.ticks("x", frame.width)), color=muted)
    ax.set_title(plain(panel.title), loc="left", size=size, weight="bold", color=ink, y=1.0)


def _draw_mark(mark: Mark, ax: Axes, limits: Any, zorder: float) -> None:
    style, colour = mark.style, COLOURS[mark.style.colour][0]
    look: dict[str, Any] = {"color": colour, "alpha": mark.opacity, "zorder": zorder}
    if mark.label:
        look["label"] = plain(mark.label)
    pen: dict[str, Any] = {"linewidth": style.width * _POINT, "dash_capstyle": "round"}
    if style.dashes:  # matplotlib measures dashes in line widths
        pen["dashes"] = [dash / style.width for dash in style.dashes]
    x, y = _bounded(mark.x, limits[0]), _bounded(mark.y, limits[1])
    if mark.kind == "line":
        ax.plot(x, y, **pen, **look)
    elif mark.kind == "area":
        _fill(ax, x, y, look)
    elif mark.kind == "points":
        hollow = style.marker == "O"
        look |= {"marker": style.marker.replace("O", "o"), "markersize": 2 * mark.size * _POINT}
        edge = min(mark.size / 2, 2) * _POINT if style.marker in "Ox|" else 0
        keep = _inside(x, limits[0]) & _inside(y, limits[1])
        face = "white" if hollow else colour
        ax.plot(x[keep], y[keep], ls="", mew=edge, mfc=face, clip_on=False, in_layout=False, **look)
    elif mark.kind == "text":
        ax.annotate(
            plain(mark.text),
            (mark.x[0], mark.y[0]),
            (mark.offset[0] * _POINT, mark.offset[1] * _POINT),
            "axes fraction" if mark.in_corner else "data",
            "offset points",
            ha=_ALIGN[mark.anchor],
            va="center",
            size=mark.size * _POINT,
            weight="bold" if mark.bold else "normal",
            bbox={"facecolor": "white", "linewidth": 0, "pad": 0, "alpha": 0.8},
            **look,
        )
    elif len(x) + len(y) == 2:
        (ax.axvspan if len(x) else ax.axhspan)(*x, *y, linewidth=0, **look)
    else:
        (ax.axvline if len(x) else ax.axhline)(np.r_[x, y][0], **pen, **look)


def _fill(ax: Axes, x: np.ndarray, y: np.ndarray, look: dict[str, Any]) -> None:
    from matplotlib.collections import PolyCollection

    corners = np.column_stack([x, y])
    pieces = np.split(corners, np.flatnonzero(np.isnan(corners).any(axis=1)))
    shapes = [piece[~np.isnan(piece).any(axis=1)] for piece in pieces]
    ax.add_collection(PolyCollection(shapes, linewidth=0, **look), autolim=False)


def _bounded(values: np.ndarray, limits: tuple[float, float]) -> np.ndarray:
    """Infinite values, brought to where they still lie off the panel but can be drawn."""
    low, high = sorted(limits)
    reach = 1e4 * (high - low)
    return np.clip(values, low - reach, high + reach)


def _inside(values: np.ndarray, limits: tuple[float, float]) -> np.ndarray:
    return (values >= min(limits)) & (values <= max(limits))
