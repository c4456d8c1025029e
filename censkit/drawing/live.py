"""What a picture does on a live page: how marks arrive, and what can be dragged or clicked."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

# Between two frames the clock runs from 0 to 1. Here the old frame usually gives way.
SWITCH = 0.75


@dataclass(frozen=True)
class Cue:
    """How a mark arrives, between the times `start` and `end`.

    - "appear" fades in, and "grow" is uncovered from the left.
    - "glide" moves from the last frame's mark whose `key` is `source`, or else is this mark's own.
    - "clock" glides, and its text is the x value that it has reached.
    - For points: "toss" spins like a coin, "drop" falls from above, and "leave" sinks and fades.

    `turns` gives each point a place in a queue, from 0 to 1. A mark with `until` is seen only on
    the way to its frame, and never in a still.
    """

    effect: str
    start: float = SWITCH
    end: float = 1.0
    until: float | None = None
    source: str = ""
    turns: Sequence[float] | np.ndarray = ()


@dataclass(frozen=True)
class Grip:
    """The control that a handle moves along one axis.

    `place` says where the control's values lie on that axis, if not at themselves. `item` tells
    apart the handles that share a control.
    """

    control: str
    place: Callable[[np.ndarray], Any] | None = None
    item: int | None = None
    label: str = ""


@dataclass(frozen=True)
class Handle:
    """A point to drag. It rides on the line whose `key` is `rail`, if one is named."""

    x: float
    y: float
    across: Grip | None = None
    up: Grip | None = None
    colour: str = "ink"
    rail: str = ""


@dataclass(frozen=True)
class Target:
    """A row of the panel, one unit high, which hands `value` to a control when it is clicked."""

    y: float
    control: str
    value: int
    label: str
    pressed: bool = False


@dataclass(frozen=True)
class Reading:
    """What the pointer reads at a place, where the axes alone would not say it."""

    x: float
    y: float
    text: str
    layer: str = ""
