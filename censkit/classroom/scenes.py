"""The lessons' widgets with their questions, for showing one at a time to a class."""

from __future__ import annotations

import ast
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from censkit.classroom.course import START_PAGE, course_notebooks
from censkit.classroom.notebook import read_notebook, title
from censkit.classroom.rendering import Renderer
from censkit.classroom.statements import needed_for, parsed, sets

_PREDICT = "**Predict.**"
_ANSWER = re.compile(r"<details>\s*<summary>.*?prediction.*?</summary>(.*)</details>", re.DOTALL)
_HEADING = re.compile(r"^#{2,} (?!Exercise)(.+)$", re.MULTILINE)


@dataclass(frozen=True)
class Scene:
    """`question` and `answer` are HTML. The last statement of `code` is the widget."""

    title: str
    question: str
    answer: str
    code: Sequence[ast.stmt]

    def build(self) -> Any:
        names: dict[str, Any] = {"__name__": "__main__"}
        *setup, last = self.code
        exec(compile(ast.Module(setup, []), self.title, "exec"), names)
        return eval(ast.unparse(last), names)


def lesson_scenes(folder: Path) -> dict[str, list[Scene]]:
    """By lesson title, from the lecturer's copies in `folder`, or else the course's own."""
    paths = sorted(folder.glob("[0-9][0-9]_*.ipynb")) or course_notebooks()
    lessons = ((path, read_notebook(path)) for path in paths if path.name != START_PAGE)
    found = {title(notebook): _scenes(notebook, path.parent) for path, notebook in lessons}
    return {name: scenes for name, scenes in found.items() if scenes}


def _scenes(notebook: NotebookNode, folder: Path) -> list[Scene]:
    def html(markdown: str) -> str:
        return Renderer(folder, ()).cell(new_markdown_cell(markdown))

    scenes: list[Scene] = []
    earlier: list[ast.stmt] = []
    heading, question = title(notebook), ""
    for cell, following in zip(notebook.cells, [*notebook.cells[1:], None], strict=True):
        if cell.cell_type == "markdown":
            heading = [heading, *_HEADING.findall(cell.source)][-1]
            question = cell.source.rpartition(_PREDICT)[2] * (_PREDICT in cell.source)
        elif cell.cell_type == "code" and (statements := parsed(cell.source)):
            earlier += statements
            if _is_widget(earlier):
                answer = following and _ANSWER.match(following.source)
                name = re.sub(r"[$`*\\]", "", heading)
                repeats = sum(scene.title.startswith(name) for scene in scenes)
                name += f" ({repeats + 1})" * bool(repeats)
                texts = html(question), html(answer[1] if answer else "")
                # Only what the widget depends on is run: a lesson's studies take seconds.
                code = [*needed_for(earlier[-1], earlier[:-1]), earlier[-1]]
                scenes.append(Scene(name, *texts, code))
    return scenes


def _is_widget(statements: Sequence[ast.stmt]) -> bool:
    """Whether the last one calls something that was imported from the widgets' package."""
    imports = (s for s in statements if isinstance(s, ast.ImportFrom))
    kinds = sets(*(s for s in imports if s.module == "censkit_widgets"))
    match statements[-1]:
        case ast.Expr(ast.Call(ast.Name(name))):
            return name in kinds
    return False
