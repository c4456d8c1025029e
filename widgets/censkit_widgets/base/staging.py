"""What a lesson puts on show: which panels and controls, with what tasks, and a guess first."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from censkit import CenskitError, arguments
from censkit.drawing import Grip, Handle, Panel, Picture
from censkit_widgets.base.controls import Control, Held, Part, Toggle

_GUESS = "prediction"


@dataclass(frozen=True)
class Outline:
    """A widget's panels, and the layers on them, as {name: what it is}. `extra` ones start off."""

    panels: Mapping[str, str]
    layers: Mapping[str, str]
    extra: Collection[str] = ()


@dataclass(frozen=True)
class Question:
    """Until a guess is placed in `panel`, the panels and layers in `hides` are left out.

    The guess is placed with the handle of `control`, or else with one of its own. `place` says
    where a value lies on the axis, if not at itself, and `answer` is a sentence that gives `value`.
    The guess is made along x, or else along y at the x given as `beside`.
    """

    prompt: str
    panel: str
    value: float
    answer: str
    hides: Collection[str]
    control: str = _GUESS
    beside: float | None = None
    place: Callable[[float], float] = float

    def veil(self, picture: Picture) -> Picture:
        veiled = picture.without(self.hides)
        for panel in veiled.panels:
            mine = (h for h in panel.handles if h.across and h.across.control == self.control)
            panel.handles = [replace(h, up=None) for h in mine if panel.name == self.panel]
        if self.control == _GUESS:
            panel = [panel for panel in veiled.panels if panel.name == self.panel][-1]
            x, y, grip = _middle(panel, "x"), _middle(panel, "y"), Grip(_GUESS)
            panel.handles = [Handle(x, y, grip, colour="violet")]
            if self.beside is not None:
                panel.vline(self.beside)
                panel.handles = [Handle(self.beside, y, up=grip, colour="violet")]
        return veiled


class Staging(Part):
    """Takes `panels`, `controls`, `tasks`, `predict` and `prediction`. Gives the state `panels`."""

    def __init__(self, outline: Outline, can_ask: bool) -> None:
        self._outline, self._can_ask = outline, can_ask
        self._boxes = {
            name: Toggle(f"panel_{name}", f"Show {what}", name not in outline.extra, main=False)
            for name, what in {**outline.panels, **outline.layers}.items()
        }
        self.front = Held("controls", "Controls on show", None, _names)
        self.tasks = Held("tasks", "Tasks", (), _tasks)
        self.predict = Held("predict", "Guess first", False, self._check_predict)
        self.prediction = Held(_GUESS, "Your guess", None, _guess)
        self._held = [self.front, self.tasks, self.predict, self.prediction]

    def controls(self) -> list[Control]:
        return list(self._boxes.values())

    def owned(self) -> list[Control]:
        return [*self._boxes.values(), *self._held]

    def keywords(self) -> list[str]:
        return ["panels", *(control.name for control in self.owned())]

    def values(self) -> dict[str, Any]:
        shown = {name for name, box in self._boxes.items() if box.value and box.visible}
        offered = [name for name in self._outline.panels if self._boxes[name].visible]
        if shown.isdisjoint(offered):  # as after a change to a view that the lesson did not stage
            shown.update(name for name in offered if name not in self._outline.extra)
        return {"panels": tuple(name for name in self._boxes if name in shown)}

    def take(self, given: dict[str, Any]) -> None:
        if "panels" in given:
            names = _names(given.pop("panels"))
            usual = self._boxes.keys() - set(self._outline.extra)
            chosen = {arguments.one_of("panel", name, self._boxes) for name in names or ()}
            for name, box in self._boxes.items():
                box.value = name in (usual if names is None else chosen)
        if "predict" in given:
            self.prediction.value = None
        for control in self.owned():
            if control.name in given:
                control.value = given.pop(control.name)

    def withhold(self, names: Collection[str]) -> None:
        for name, box in self._boxes.items():
            box.visible = name not in names

    def _check_predict(self, value: Any) -> bool:
        if not isinstance(value, bool | np.bool_):
            raise CenskitError(f"predict must be True or False, not {value!r}.")
        if value and not self._can_ask:
            raise CenskitError("This widget has nothing to predict. Leave predict out.")
        return bool(value)


def _middle(panel: Panel, axis: str) -> float:
    low, high = panel.limits(axis)
    return float(np.sqrt(low) * np.sqrt(high) if getattr(panel, f"{axis}log") else (low + high) / 2)


def _names(value: Any) -> tuple[Any, ...] | None:
    if value is None:
        return None
    return tuple(value) if isinstance(value, Iterable) and not isinstance(value, str) else (value,)


def _tasks(value: Any) -> Sequence[str]:
    tasks = _names(value) or ()
    if not all(isinstance(task, str) for task in tasks):
        raise CenskitError('tasks must be a list of sentences, as in ["Press **Play**."].')
    return tasks


def _guess(value: Any) -> float | None:
    return None if value is None else arguments.number(_GUESS, value)
