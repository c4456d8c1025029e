"""A slider that has just moved will likely move on, so its next picture is sent in advance.

The page shows that picture without waiting for the kernel, whose own answer then follows as usual.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from censkit_widgets.base.controls import Control, Part
from censkit_widgets.base.scheduler import Scheduler
from censkit_widgets.base.sliders import Count, Slider
from censkit_widgets.base.wire import Data

_IDLE = 0.015  # seconds in which no other event has come
_QUICK = 0.15  # a slower picture would keep the next event waiting


class Lookahead:
    def __init__(
        self,
        parts: Part,
        adjust: Callable[[], None],
        frame: Callable[[], Data],
        send: Callable[[Data], None],
    ) -> None:
        self._parts, self._adjust, self._frame, self._send = parts, adjust, frame, send
        self._scheduler = Scheduler()
        self._places: dict[Control, int] = {}
        self._moving: tuple[Control, int] | None = None

    def noticed(self) -> None:
        """Some setting has changed. Call before other controls have adjusted to it."""
        self.cancel()
        moves = [(c, _place(c) - old) for c, old in self._places.items() if _place(c) != old]
        self._moving = moves[0] if len(moves) == 1 else None

    def settled(self, seconds: float | None) -> None:
        """The picture is drawn. `seconds` is what it took, if a browser asked for it."""
        sliders = (c for c in self._parts.controls() if isinstance(c, Slider | Count) and c.visible)
        self._places = {slider: _place(slider) for slider in sliders}
        moving, self._moving = self._moving, None
        if moving and moving[0] in self._places and seconds is not None and seconds < _QUICK:
            self._scheduler.later(_IDLE, lambda: self._look(moving[0], 1 if moving[1] > 0 else -1))

    def cancel(self) -> None:
        self._scheduler.cancel()

    def _look(self, slider: Control, way: int) -> None:
        box, place = slider.widget, _place(slider) + way
        values = [value for _, value in box.options] if isinstance(slider, Slider) else None
        if place not in (range(len(values)) if values else range(box.min, box.max + 1)):
            return
        controls = self._parts.owned()
        before = [(control, control.value) for control in controls]
        with _unsent([control.widget for control in controls]):
            try:
                with suppress(Exception):  # the real move will meet it too, and explain
                    slider.restore(values[place] if values else place)
                    self._adjust()
                    self._send({"slider": slider.label, "place": place, "frame": self._frame()})
            finally:
                for control, value in before:
                    control.restore(value)
                self._adjust()


def _place(slider: Control) -> int:
    return int(slider.widget.index if isinstance(slider, Slider) else slider.widget.value)


@contextmanager
def _unsent(boxes: Sequence[Any]) -> Iterator[None]:
    """The browser hears only of the changes that are still there afterwards."""
    before = [box.get_state() for box in boxes]
    for box in boxes:
        box.send_state = lambda key=None: None
    try:
        yield
    finally:
        for box, old in zip(boxes, before, strict=True):
            del box.send_state
            if changed := [key for key, value in box.get_state().items() if value != old[key]]:
                box.send_state(changed)
