"""Drag a failure time, and see which estimator it pulls most."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

import censkit as ck
from censkit import arguments
from censkit.drawing import Grip, Handle, Panel, number, panels, round_up, style_of

Moves = tuple[tuple[int, float], ...]  # each failure that was moved, by its place, and its new time

_MOST_HANDLES = 20
_MOST_DRAWN = 200


def with_move(moves: Moves, time: float, index: int) -> Moves:
    place = arguments.whole("A failure's place", index, 0, 10**6)
    return (
        *(move for move in moves if move[0] != place),
        (place, arguments.positive("time", time)),
    )


def moved_times(sample: ck.Sample, moves: Moves) -> np.ndarray:
    new = dict(moves)
    return np.array([new.get(i, time) for i, time in enumerate(sample.times.tolist())])


def moved_sample(sample: ck.Sample, moves: Moves) -> ck.Sample:
    """The units that were withdrawn at a failure go with it."""
    return sample.replace(times=moved_times(sample, moves), name="") if moves else sample


def failures_panel(original: ck.Sample, moves: Moves) -> Panel:
    m, times = original.m, moved_times(original, moves)
    positive = original.times[original.times > 0].tolist() or [1.0]
    start, end = 1 / round_up(4 / positive[0]), round_up(20 * positive[-1])
    label = panels.time_label(original, log=True)
    panel = Panel("Drag a failure time", label, "", (start, end), (0.3, m + 0.7), xlog=True)
    panel.yticks, panel.name = {}, "failures"
    rows, drawn = np.arange(m, 0, -1), _spread(m, _MOST_DRAWN)
    panel.segments(start, rows[drawn], times[drawn], rows[drawn], "failure", width=1, opacity=0.3)
    for index, time in moves:
        panel.line([original.times[index], time], m - index, "guide")
        panel.points(original.times[index], m - index, "muted", size=3, label="Before your change")
    panel.points(times[drawn], rows[drawn], "failure", size=3)
    for index in _spread(m, _MOST_HANDLES).tolist():
        grip = Grip("moves", item=index, label=f"Time of failure {index + 1}")
        panel.handles.append(Handle(times[index], m - index, grip, colour="red"))
    return panel


def read_pull(
    original: ck.Sample,
    moves: Moves,
    name: str,
    pairs: Mapping[str, tuple[float, float]],
    positive: bool,
) -> str:
    """`pairs` has each method's estimate before and after. Positive ones compare as ratios."""
    index, time = moves[-1]
    what = f"Moving failure {index + 1} from {number(original.times[index])} to {number(time)}"
    if len(moves) > 1:
        what = f"Moving {len(moves)} failures"
    found = {method: pair for method, pair in pairs.items() if not math.isnan(sum(pair))}
    shifts = {m: math.log(b / a) if positive else b - a for m, (a, b) in found.items()}
    if not shifts:
        return f"{what} leaves no estimate of {name} to compare; the reasons are below."
    order = sorted(shifts, key=lambda method: -abs(shifts[method]))

    def change(method: str) -> str:
        return "from {} to {}".format(*map(number, pairs[method]))

    def tied(method: str) -> str:
        alike = (m for m in shifts if math.isclose(shifts[m], shifts[method], rel_tol=1e-3))
        return " and ".join(style_of(each).label for each in alike)

    most, least = order[0], order[-1]
    if tied(most) == tied(least) or all(len(set(map(number, pairs[m]))) == 1 for m in order):
        return f"{what} takes {style_of(most).label}'s estimate of {name} {change(most)}."
    return (
        f"{what} pulls {tied(most)} most{' in proportion' * positive}, {change(most)}, "
        f"and {tied(least)} least, {change(least)}."
    )


def _spread(count: int, most: int) -> np.ndarray:
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(int))
