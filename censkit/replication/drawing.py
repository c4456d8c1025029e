"""Figures that keep no pyplot state, with the printed and the recomputed side by side."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from censkit.display import DataFrame
from censkit.drawing import COLOURS

_HUES = ("blue", "red", "green", "pink", "amber", "violet", "sky")
_MARKERS = "os^vD<>"
_DASHES = ("-", "--", "-.", ":", (0, (6, 2, 1, 2, 1, 2)))


class ShownFigure(Figure):
    """A notebook shows it even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        return png(self)


def png(figure: Figure, dpi: int = 90) -> bytes:
    data = io.BytesIO()
    figure.savefig(data, format="png", dpi=dpi)
    return data.getvalue()


def canvas(title: str, columns: int = 1, rows: int = 1) -> tuple[Figure, np.ndarray]:
    figure = ShownFigure(figsize=(7 if columns == 1 else 10.5, 1 + 3 * rows), layout="constrained")
    figure.suptitle(title)
    axes = figure.subplots(rows, columns, squeeze=False)
    for ax in axes.flat:
        ax.spines[["top", "right"]].set_visible(False)
        ax.grid(color=COLOURS["grid"][0])
        ax.set_axisbelow(True)
    return figure, axes


def look(index: int, hues: Sequence[str] = _HUES) -> dict[str, Any]:
    """No series relies on its hue alone."""
    return {"color": COLOURS[hues[index]][0], "linestyle": _DASHES[index % len(_DASHES)]}


def side_by_side(
    left: Axes,
    right: Axes,
    series: Mapping[str, DataFrame],
    label: str,
    hues: Sequence[str] = _HUES,
) -> None:
    """Each series is comparisons by (n, m). The two panels share their scale."""
    designs = sorted({design for rows in series.values() for design in _designs(rows)})
    for index, ((name, rows), marker) in enumerate(zip(series.items(), cycle(_MARKERS))):
        style = {**look(index, hues), "marker": marker, "markersize": 5, "markerfacecolor": "none"}
        for n, group in rows.groupby("n"):  # a line joins only designs with the same n
            x = [designs.index(design) for design in _designs(group)]
            left.plot(x, group.printed, label=name if n == rows.n.min() else None, **style)
            right.errorbar(x, group.recomputed, group.recomputed_se, **style)
    right.sharey(left)
    values = np.concatenate([rows[["printed", "recomputed"]] for rows in series.values()])
    low, high = np.nanmin(values), np.nanmax(values)
    if high > 30 * low:
        left.set(yscale="log", ylim=(low / 1.5, high * 1.5))
    else:
        left.set_ylim(0, 1.1 * high)
    for ax, title in ((left, "As printed"), (right, "Recomputed, ± 1 standard error")):
        ax.set(title=title, xlabel="n (above) and m (below)", xlim=(-0.5, len(designs) - 0.5))
        ax.set_xticks(range(len(designs)), [f"{n:g}\n{m:g}" for n, m in designs], fontsize=9)
    left.set_ylabel(label)
    left.legend(frameon=False, fontsize=9, ncols=2 if len(series) > 3 else 1)


def _designs(rows: DataFrame) -> list[tuple[int, int]]:
    return list(zip(rows.n, rows.m, strict=True))
