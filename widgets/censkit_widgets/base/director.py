"""What the page is told: the frame, the tasks, the question, and where the clock stands."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from censkit_widgets.base.player import Player
from censkit_widgets.base.reel import Reel
from censkit_widgets.base.screen import Screen, packed
from censkit_widgets.base.staging import Question, Staging
from censkit_widgets.base.wire import Data

TRANSPORT = ("play", "back", "forward", "step", "speed")


class Director:
    """The page owns the step and the guess, and Python overrules it only when they have changed.

    Otherwise a late answer from the kernel would pull a playing film back.
    """

    def __init__(self, screen: Screen, staging: Staging, player: Player | None) -> None:
        self.reel = Reel(screen)
        self._screen, self._staging, self._player = screen, staging, player
        self._order = 0
        self._agreed: tuple[Any, ...] | None = None
        self._guess: Data | None = None

    def heard(self) -> None:
        """The step and the guess are as the page has just reported them."""
        player = self._player
        clock = player and (player.frame.value, player.playing)
        self._agreed = clock, self._staging.prediction.value

    def overrule(self) -> None:
        self._agreed = None

    def show(self, frame: Data, question: Question | None, veiled: Data | None) -> None:
        agreed = self._agreed
        self.heard()
        self._order += agreed != self._agreed
        guess = self._staging.prediction.value
        if guess is None:
            self._guess = None
        elif question and (self._guess is None or self._guess["value"] != guess):
            self._guess = {"at": question.place(guess), "value": guess, "answer": question.answer}
        scene = {
            "frame": frame,
            "order": self._order,
            "tasks": self._staging.tasks.value,
            "timeline": None if "problem" in frame else self._timeline(self._staging.front.value),
            "question": question and _asked(question, veiled),
            "guess": self._guess,
        }
        self._screen.scene = packed(scene)

    def _timeline(self, front: Collection[str] | None) -> Data | None:
        player = self._player
        if player is None or not player.steps:
            return None
        return {
            "film": self.reel.number,
            "step": player.frame.value,
            "last": player.frame.limit,
            "label": player.frame.label,
            "seconds": player.seconds,
            "playing": player.playing,
            "folded": [name for name in TRANSPORT if front is not None and name not in front],
        }


def _asked(question: Question, veiled: Data | None) -> Data:
    plain = {name: getattr(question, name) for name in ("panel", "beside", "control", "answer")}
    plain["axis"] = "x" if question.beside is None else "y"
    return {**plain, "at": question.place(question.value), "veiled": veiled}
