"""The walk from above, each chain's trace, and the draws against the exact density."""

from __future__ import annotations

from typing import Any

import numpy as np

from censkit.drawing import Cue, Panel, Picture
from censkit_widgets.base import State
from censkit_widgets.chain_explorer.walk import SHARES, STEPS, WARMUP, Walk, axis_grid

_COLOURS = ("blue", "green", "amber", "red", "violet", "sky")
_TRAIL, _POINTS = 30, 400


def picture(state: State, walk: Walk) -> Picture:
    columns: list[Any] = [_from_above(walk), [_trace(state, walk), _draws(state, walk)]]
    return Picture(columns, [1, 1.1], height=330)


def _axis(walk: Walk, name: str, axis: str) -> dict[str, Any]:
    """A positive parameter steps in its log, so that is how it is drawn."""
    if walk.exact is None:
        return {f"{axis}label": name}
    window = walk.exact.windows[name]
    label = f"{name} (log scale)" if window.positive else name
    return {
        f"{axis}label": label,
        f"{axis}lim": (window.low, window.high),
        f"{axis}log": window.positive,
    }


def _from_above(walk: Walk) -> Panel:
    first, *rest = walk.paths
    panel = Panel("The chains on the exact posterior", name="walk", **_axis(walk, first, "x"))
    x = walk.so_far(first)
    if rest:
        y = walk.so_far(rest[0])
        vars(panel).update(_axis(walk, rest[0], "y"))
    else:
        y, panel.ylim, panel.yticks = np.arange(len(x))[:, None] + 0 * x, (-0.5, len(x) - 0.5), {}
        panel.title = "A row for each chain"
    if walk.exact and walk.exact.heights is not None:
        label = f"Exact posterior: {', '.join(f'{share:.0%}' for share in SHARES)}"
        across, up = walk.exact.grids
        panel.contours(across, up, walk.exact.heights, walk.exact.levels, "posterior", label=label)
    earlier = slice(None, -_TRAIL, -(-x.shape[1] // (_POINTS // 2)))
    for i, colour in enumerate(_COLOURS[: len(x)]):
        panel.points(x[i, earlier], y[i, earlier], colour, size=1.5, opacity=0.45)
        panel.line(x[i, -_TRAIL:], y[i, -_TRAIL:], colour, width=1.2, opacity=0.8)
        look: dict[str, Any] = {"key": f"chain {i}", "cue": Cue("glide", 0, 0.75)}
        here = x[i, -1], y[i, -1]
        shown = [np.clip(v, *panel.limits(axis)) for v, axis in zip(here, "xy", strict=True)]
        panel.points([], [], colour, size=5.5, label=f"Chain {i + 1}")
        if not np.allclose(shown, here, atol=0):
            panel.points([], [], "muted", marker="O", label="Off the picture")
            look["marker"] = "O"
        panel.points(shown[0], shown[1], colour, size=5.5, **look)
    return panel


def _trace(state: State, walk: Walk) -> Panel:
    paths, axis = walk.so_far(state.parameter), _axis(walk, state.parameter, "y")
    end = next(end for end in (25, 250, 1000, STEPS) if end >= paths.shape[1] - 1)
    panel = Panel(
        "Trace", "Step", xlim=(0, end), name="trace", **{**axis, "ylabel": state.parameter}
    )
    panel.vspan(0, WARMUP, "muted", label="Warm-up, thrown away")
    steps = np.arange(0, paths.shape[1], -(-paths.shape[1] // _POINTS))
    for path, colour in zip(paths, _COLOURS, strict=False):
        panel.line(steps, path[steps], colour, width=1, opacity=0.75)
    return panel


def _draws(state: State, walk: Walk) -> Panel:
    name = state.parameter
    panel = Panel("The draws that are kept", name="draws", yticks={}, **_axis(walk, name, "x"))
    if walk.exact is None:
        return Panel(panel.title, name="draws", explanation="Working…")
    edges = axis_grid(walk.exact.windows[name], 37)
    shares = np.diff(walk.exact.posterior.cdf(name, edges))
    panel.ylim, kept = (0, 1.7 * shares.max()), walk.so_far(name)[:, WARMUP + 1 :]
    heights = np.histogram(kept, edges)[0] / max(kept.size, 1)
    look: dict[str, Any] = {"opacity": 0.45, "key": "draws", "cue": Cue("glide", 0.3)}
    panel.bars(edges[:-1], edges[1:], 0, heights, "muted", label="Draws", **look)
    panel.steps(edges, shares, "posterior", label="Exact share of each bar")
    return panel
