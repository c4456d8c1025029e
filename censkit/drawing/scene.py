"""A picture as plain data, which a widget sends to its page and `render` draws with matplotlib."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from censkit.drawing.live import SWITCH, Cue, Handle, Reading, Target
from censkit.drawing.style import Style, style_of
from censkit.drawing.ticks import Limits, ticks, widened

WIDTH = 840  # pixels: what a notebook has at 1280 × 720 with its sidebar open
FONT = 13.0
LETTER = 0.58 * FONT  # a generous mean width, for laying out text without measuring it


@dataclass(frozen=True)
class Mark:
    """`kind` is line, area, points, text, or across (one of x and y, over the whole panel)."""

    kind: str
    x: np.ndarray
    y: np.ndarray
    style: Style
    label: str = ""
    opacity: float = 1.0
    size: float = 0.0
    text: str = ""
    anchor: str = "start"
    offset: tuple[float, float] = (0, 0)
    bold: bool = False
    in_corner: bool = False  # x and y are fractions of the panel
    layer: str = ""  # a name by which a lesson can leave it out
    key: str = ""  # a name by which the next frame finds it
    cue: Cue | None = None


@dataclass
class Panel:
    """One pair of axes. Limits left out follow the marks. NaN breaks a line.

    Every drawing method takes a style name, and as keywords `label` (for the legend; True for
    the style's own), `opacity`, `key`, `cue`, and any of `colour`, `width`, `dashes` and `marker`.

    `reads` names the x and y values for the pointer to read, where the axes' labels do not.
    """

    title: str = ""
    xlabel: str = ""
    ylabel: str = ""
    xlim: Limits | None = None
    ylim: Limits | None = None
    xlog: bool = False
    ylog: bool = False
    xticks: Mapping[float, str] | None = None  # {} for none
    yticks: Mapping[float, str] | None = None
    weight: float = 1.0  # its share of the height of a column
    marks: list[Mark] = field(default_factory=list)
    explanation: str = ""  # written across the middle, where there is nothing to draw
    name: str = ""  # by which a lesson can leave it out
    gutter: float = 0.0  # pixels kept free on the right, for labels
    switch: float = SWITCH  # when, on the way to this frame, the last one gives way
    reads: tuple[str, str] | None = None
    passing: list[Mark] = field(default_factory=list)  # seen only on the way to this frame
    handles: list[Handle] = field(default_factory=list)
    targets: list[Target] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)
    _layer: str = field(default="", init=False, repr=False)

    @contextmanager
    def layer(self, name: str) -> Iterator[None]:
        """What is drawn inside the block can be left out by this name."""
        outer, self._layer = self._layer, name
        try:
            yield
        finally:
            self._layer = outer

    def read(self, x: Any, y: Any, texts: Iterable[str]) -> None:
        """Say what the pointer reads at each of these places."""
        places = np.broadcast_arrays(np.atleast_1d(x), np.atleast_1d(y))
        for a, b, text in zip(*(each.tolist() for each in places), texts, strict=True):
            self.readings.append(Reading(a, b, text, self._layer))

    def without(self, layers: Collection[str]) -> Panel:
        return replace(
            self,
            marks=[mark for mark in self.marks if mark.layer not in layers],
            passing=[mark for mark in self.passing if mark.layer not in layers],
            readings=[each for each in self.readings if each.layer not in layers],
        )

    def line(self, x: ArrayLike, y: ArrayLike, style: str | Style = "ink", **look: Any) -> None:
        self._add("line", x, y, style, **look)

    def steps(self, x: ArrayLike, y: ArrayLike, style: str | Style = "ink", **look: Any) -> None:
        """y[i] holds from x[i] to x[i + 1]."""
        self._add("line", *staircase(x, y), style, **look)

    def segments(
        self, x0: Any, y0: Any, x1: Any, y1: Any, style: str | Style = "ink", **look: Any
    ) -> None:
        x0, y0, x1, y1 = np.broadcast_arrays(x0, y0, x1, y1)
        self._add("line", _pieces(x0, x1), _pieces(y0, y1), style, **look)

    def points(self, x: ArrayLike, y: ArrayLike, style: str | Style = "ink", **look: Any) -> None:
        """`size` is the radius in pixels. Points outside the limits are left out."""
        self._add("points", x, y, style, **{"size": 4.0, **look})

    def polygon(self, x: ArrayLike, y: ArrayLike, style: str | Style = "ink", **look: Any) -> None:
        self._add("area", x, y, style, **{"opacity": 0.18, **look})

    def band(self, x: Any, low: Any, high: Any, style: str | Style = "ink", **look: Any) -> None:
        """Shade between two curves."""
        columns = np.array(np.broadcast_arrays(x, low, high), dtype=float)
        x, low, high = columns[:, ~np.isnan(columns).any(axis=0)]
        self.polygon(np.r_[x, x[::-1]], np.r_[low, high[::-1]], style, **look)

    def bars(
        self, left: Any, right: Any, bottom: Any, top: Any, style: str | Style = "ink", **look: Any
    ) -> None:
        left, right, bottom, top = np.broadcast_arrays(left, right, bottom, top)
        x, y = _pieces(left, right, right, left), _pieces(bottom, bottom, top, top)
        self.polygon(x, y, style, **{"opacity": 0.7, **look})

    def contours(
        self, x: Any, y: Any, z: Any, levels: Sequence[float], style: str | Style, **look: Any
    ) -> None:
        """The curves on which z, of shape (len(y), len(x)), equals each level."""
        from contourpy import contour_generator

        tracer = contour_generator(x, y, np.ma.masked_invalid(z), line_type="Separate")
        gap = np.full((1, 2), np.nan)
        curves: list[Any] = [curve for level in levels for curve in tracer.lines(level)]
        path = np.concatenate([gap, *(part for curve in curves for part in (curve, gap))])
        self.line(path[:, 0], path[:, 1], style, **{"width": 1.2, **look})

    def vline(self, x: float, style: str | Style = "guide", **look: Any) -> None:
        self._add("across", [x], None, style, **look)

    def hline(self, y: float, style: str | Style = "guide", **look: Any) -> None:
        self._add("across", None, [y], style, **look)

    def vspan(self, low: float, high: float, style: str | Style = "muted", **look: Any) -> None:
        self._add("across", [low, high], None, style, **{"opacity": 0.12, **look})

    def text(self, x: float, y: float, text: str, style: str | Style = "ink", **look: Any) -> None:
        """Takes `anchor` (start, middle, end), `offset` (pixels right and up), `size`, `bold`."""
        self._add("text", x, y, style, **{"text": text, "size": FONT - 1, **look})

    def corner(
        self, text: str, style: str | Style = "muted", where: str = "top right", row: int = 0
    ) -> None:
        """Text in a corner, `row` lines in from the edge."""
        top, right = "top" in where, "right" in where
        offset = (-6 if right else 6, (11 + 16 * row) * (-1 if top else 1))
        anchor = "end" if right else "start"
        self.text(right, top, text, style, anchor=anchor, offset=offset, in_corner=True)

    def limits(self, axis: str) -> Limits:
        given, log = (self.xlim, self.xlog) if axis == "x" else (self.ylim, self.ylog)
        if given is not None:
            return widened(given, log)
        drawn = [getattr(mark, axis) for mark in self.marks if mark.kind != "text"]
        values = np.concatenate([[], *drawn])
        values = values[np.isfinite(values) & ((values > 0) | (not log))]
        if not values.size:
            return widened((0, 1), log)
        low, high = widened((values.min(), values.max()), log, margin=0.05)
        return (0.0 if values.min() == 0 < values.max() else low), high

    def ticks(self, axis: str, pixels: float) -> Mapping[float, str]:
        given, log = (self.xticks, self.xlog) if axis == "x" else (self.yticks, self.ylog)
        limits = self.limits(axis)
        if given is None:
            return {} if self.is_blank else ticks(limits, pixels / (70 if axis == "x" else 42), log)
        return {at: text for at, text in given.items() if min(limits) <= at <= max(limits)}

    @property
    def is_blank(self) -> bool:
        return not self.marks and bool(self.explanation)

    def _add(
        self, kind: str, x: Any, y: Any, style: str | Style, label: str | bool = "", **look: Any
    ) -> None:
        changes = {k: look.pop(k) for k in ("colour", "width", "dashes", "marker") if k in look}
        chosen = replace(style_of(style), **changes) if changes else style_of(style)
        x, y = (np.asarray([] if v is None else v, dtype=float).ravel() for v in (x, y))
        if kind != "across" and x.size != y.size:
            x, y = np.broadcast_arrays(x, y)
        name = chosen.label if label is True else label or ""
        mark = Mark(kind, x, y, chosen, name, layer=self._layer, **look)
        (self.passing if mark.cue and mark.cue.until else self.marks).append(mark)


@dataclass(frozen=True)
class Frame:
    """Where a panel's axes lie, in pixels from the picture's top left."""

    left: float
    top: float
    width: float
    height: float


@dataclass(frozen=True)
class Picture:
    """Columns of panels, side by side. A column is one panel, or a list of them from the top."""

    columns: Sequence[Panel | Sequence[Panel]]
    widths: Sequence[float] = ()
    height: int = 300

    @property
    def panels(self) -> list[Panel]:
        return [panel for column in self.stacks() for panel in column]

    def without(self, names: Collection[str]) -> Picture:
        """The picture less the panels and the layers that have these names."""
        widths = self.widths or [1] * len(self.columns)
        kept = [[p.without(names) for p in stack if p.name not in names] for stack in self.stacks()]
        shares = [width for width, stack in zip(widths, kept, strict=True) if stack]
        return Picture([stack for stack in kept if stack], shares, self.height)

    def legend(self) -> dict[str, list[Mark]]:
        """The marks under each label, in the order they were drawn."""
        entries: dict[str, list[Mark]] = {}
        for mark in (mark for panel in self.panels for mark in panel.marks if mark.label):
            entries.setdefault(mark.label, []).append(mark)
        return entries

    def frames(self) -> Iterator[tuple[Panel, Frame]]:
        widths = self.widths or [1] * len(self.columns)
        left = 0.0
        for stack, share in zip(self.stacks(), widths, strict=True):
            width, top = WIDTH * share / sum(widths), 0.0
            indent = max(_left_margin(panel) for panel in stack)
            gutter = 20 + max(panel.gutter for panel in stack)
            for panel in stack:
                height = self.height * panel.weight / sum(other.weight for other in stack)
                above = 24 if panel.title else 8
                below = 4 + 17 * (panel.xticks != {}) + 18 * bool(panel.xlabel)
                inner = width - indent - gutter, max(height - above - below, 8)
                yield panel, Frame(left + indent, top + above, *inner)
                top += height
            left += width

    def stacks(self) -> list[Sequence[Panel]]:
        return [[column] if isinstance(column, Panel) else column for column in self.columns]


def staircase(x: ArrayLike, y: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """The corners of a step function. x may have one more entry than y, to end the last step."""
    corners, levels = np.repeat(x, 2)[1:], np.repeat(y, 2)
    count = min(len(corners), len(levels))
    return corners[:count], levels[:count]


def _pieces(*corners: np.ndarray) -> np.ndarray:
    columns = [np.ravel(corner) for corner in corners]
    return np.column_stack([*columns, np.full(len(columns[0]), np.nan)]).ravel()


def _left_margin(panel: Panel) -> float:
    # Room for four digits at least, so that the axes do not jump as the labels change.
    longest = max(map(len, panel.ticks("y", 220).values()), default=0)
    letters = max(longest, 4) if panel.yticks is None else longest
    return 10 + 18 * bool(panel.ylabel) + LETTER * min(letters, 24)
