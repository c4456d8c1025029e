"""Play, pause, step and scrub through numbered frames."""

from __future__ import annotations

from typing import Any

from censkit_widgets.base.controls import Action, Count, Group
from censkit_widgets.base.scheduler import Scheduler, running_loop


class Player(Group):
    """The frames run from 0 to the number given to `end_at`. The state holds the frame, as `name`.

    The kernel keeps the time, so a slow frame delays the next one and none is skipped.
    """

    def __init__(
        self, name: str, label: str, value: int, last: int, *, seconds: float = 1.0
    ) -> None:
        self.seconds = seconds
        self.playing = False
        self.frame = _Frame(name, label, value, 0, last)
        self._clock = Scheduler()
        self._button = _PlayButton("play", "Play", self._toggle, icon="play")
        self._button.widget.add_class("ck-play")
        self._button.halt = self.pause
        back = Action("back", "Back", lambda: self._step(-1), icon="step-backward")
        forward = Action("forward", "Step", lambda: self._step(1), icon="step-forward")
        super().__init__([self._button, back, forward, self.frame])

    def end_at(self, last: int) -> None:
        """Call in `adjust`. A player that stood at the end stays at the end."""
        at_end = 0 < self.frame.value == self.frame.limit and not self.frame.just_placed
        self.frame.end_at(last)
        if at_end:
            self.frame.value = last
        self.frame.just_placed = False

    def pause(self) -> None:
        self._clock.cancel()
        self._label(playing=False)

    def _toggle(self) -> None:
        if self.playing:
            self.pause()
        elif running_loop() is None:  # outside a kernel nothing keeps time
            self.frame.value = self.frame.limit
        else:
            self.frame.value = (self.frame.value + 1) % (self.frame.limit + 1)
            self._label(playing=True)
            self._clock.later(self.seconds, self._tick)

    def _step(self, by: int) -> None:
        self.pause()
        self.frame.value = min(max(self.frame.value + by, 0), self.frame.limit)

    def _tick(self) -> None:
        if self.frame.widget.comm is None:  # the widget has been closed
            return
        self.frame.value = min(self.frame.value + 1, self.frame.limit)
        if self.frame.value < self.frame.limit:
            self._clock.later(self.seconds, self._tick)
        else:
            self.pause()
        if self.frame.listener:
            self.frame.listener(True)

    def _label(self, playing: bool) -> None:
        self.playing = playing
        button, word = self._button.widget, "Pause" if playing else "Play"
        with button.hold_sync():
            button.description, button.tooltip, button.icon = word, word, word.lower()


class _Frame(Count):
    just_placed = False  # by code or by Reset, which then counts for more than staying at the end

    def check(self, value: Any) -> int:
        return self.limit if isinstance(value, str) and value == "end" else super().check(value)

    def restore(self, value: int) -> None:
        super().restore(value)
        self.just_placed = True


class _PlayButton(Action):
    halt: Any

    def restore(self, value: Any) -> None:
        """Reset stops the film."""
        self.halt()
