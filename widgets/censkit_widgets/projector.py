"""The page that `censkit projector` shows: each lesson's scenes, one at a time, in large type."""

from __future__ import annotations

import traceback
from collections.abc import Mapping, Sequence
from importlib.resources import files
from typing import TYPE_CHECKING, Any

import ipywidgets as ipw

from censkit.drawing import escape

if TYPE_CHECKING:
    from censkit.classroom.scenes import Scene


class Projector(ipw.VBox):
    """A scene is built when it is first chosen, and then found as it was left."""

    def __init__(self, lessons: Mapping[str, Sequence[Scene]]) -> None:
        self._lessons = lessons
        self._built: dict[tuple[str, int], ipw.Widget] = {}
        self._lesson = ipw.Dropdown(options=list(lessons), description="Lesson")
        self._scene = ipw.ToggleButtons()
        self._question = ipw.HTML().add_class("ck-question")
        self._answer = ipw.HTML().add_class("ck-solution")
        self._stage = ipw.VBox()
        self._lesson.observe(lambda _: self._list_scenes(), "value")
        self._scene.observe(lambda _: self._show(), "value")
        self._list_scenes()
        style = (files("censkit_widgets") / "page" / "projector.css").read_text("utf-8")
        menu = ipw.Box([self._lesson, self._scene]).add_class("ck-menu")
        sheet = ipw.HTML(f"<style>{style}</style>", layout={"display": "none"})
        super().__init__([sheet, menu, self._question, self._stage, self._answer])
        self.add_class("ck-projector")

    def _list_scenes(self) -> None:
        lesson = self._lesson.value
        scenes = enumerate(self._lessons.get(lesson, ()))
        self._scene.options = [(scene.title, (lesson, place)) for place, scene in scenes]
        self._scene.index = 0 if self._scene.options else None

    def _show(self) -> None:
        if self._scene.value is None:
            return
        lesson, place = key = self._scene.value
        scene = self._lessons[lesson][place]
        if key not in self._built:
            self._built[key] = _built(scene)
        self._question.value = scene.question
        fold = f"<details><summary>Show the answer</summary>{scene.answer}</details>"
        self._answer.value = fold if scene.answer else ""
        self._stage.children = [self._built[key]]


def _built(scene: Scene) -> Any:
    try:
        return scene.build()
    except Exception as error:  # a lecturer's edit must not take the whole page down
        cause = escape("".join(traceback.format_exception_only(error)))
        return ipw.HTML(f'<p role="alert">This scene\'s cell did not run. {cause}</p>')
