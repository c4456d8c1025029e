"""Python's side of the clock. The buttons and the time itself are in the page."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np

from censkit_widgets.base.controls import Action, Group
from censkit_widgets.base.scheduler import running_loop
from censkit_widgets.base.sliders import Count

_MOST_FRAMES = 60  # a longer film shows its opening in full, and then ever fewer of its steps
_OPENING = 20


class Player(Group):
    """The steps run from 0 to the number given to `end_at`. The state holds the step as `step`."""

    def __init__(self, label: str, value: int, last: int, *, seconds: float = 1.0) -> None:
        self.seconds = seconds
        self.playing = False
        self.frame = _Frame("step", label, value, 0, last)
        back = Action("back", "Back", lambda: self._step(-1))
        forward = Action("forward", "Step", lambda: self._step(1))
        super().__init__([Action("play", "Play", self._toggle), back, forward, self.frame])

    @property
    def steps(self) -> tuple[int, ...]:
        """Those that the film has a frame for."""
        return film_steps(self.frame.limit) if self.frame.visible else ()

    def end_at(self, last: int) -> None:
        """Call in `adjust`. A player that stood at the end stays at the end."""
        at_end = 0 < self.frame.value == self.frame.limit and not self.frame.just_placed
        self.frame.end_at(last)
        if at_end:
            self.frame.value = last
        self.frame.just_placed = False

    def show(self, shown: bool) -> None:
        for control in self.controls():
            control.visible = shown

    def _toggle(self) -> None:
        if running_loop() is None:  # outside a kernel there is no page to keep time
            self.frame.value = self.frame.limit
        else:
            self.playing = not self.playing

    def _step(self, by: int) -> None:
        self.playing = False
        self.frame.value = min(max(self.frame.value + by, 0), self.frame.limit)


@lru_cache(maxsize=16)
def film_steps(last: int) -> tuple[int, ...]:
    if last <= _MOST_FRAMES:
        return tuple(range(last + 1))
    later = np.geomspace(_OPENING, last, _MOST_FRAMES - _OPENING).round().astype(int)
    return tuple(sorted({*range(_OPENING), *later.tolist()}))


def step_before(step: int, last: int) -> int:
    """The step whose frame comes before this one in the film."""
    return max((each for each in film_steps(last) if each < step), default=0)


class _Frame(Count):
    just_placed = False  # by code or by Reset, which then counts for more than staying at the end

    def check(self, value: Any) -> int:
        return self.limit if isinstance(value, str) and value == "end" else super().check(value)

    def restore(self, value: int) -> None:
        super().restore(value)
        self.just_placed = True

    def touch(self, value: Any, item: int | None) -> None:
        super().touch(value, item)
        self.just_placed = False
