"""The frames of an animation, gathered one by one and sent to the page together."""

from __future__ import annotations

from collections.abc import Sequence

from censkit_widgets.base.screen import Screen


class Reel:
    """Frames survive an interruption. New settings start a film with a new `number`."""

    def __init__(self, screen: Screen) -> None:
        self.number = 0
        self._screen = screen
        self._frames: dict[int, str] = {}

    def discard(self) -> None:
        self.number += 1
        self._frames = {}

    def lacking(self, steps: Sequence[int]) -> list[int]:
        return [step for step in steps if step not in self._frames]

    def add(self, step: int, frame: str, steps: Sequence[int]) -> None:
        self._frames[step] = frame
        if not self.lacking(steps):
            frames = ",".join(f"[{step},{self._frames[step]}]" for step in steps)
            self._screen.film = f'{{"film":{self.number},"frames":[{frames}]}}'
