"""The course as a folder of HTML pages, each complete in itself."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path
from urllib.parse import quote

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell
from pygments.formatters import HtmlFormatter

from censkit.classroom import describing
from censkit.classroom import notebook as parts
from censkit.classroom.course import START_PAGE, course_folder, course_notebooks
from censkit.classroom.rendering import Renderer
from censkit.classroom.running import Run, data_files, run_notebook
from censkit.errors import CenskitError

INDEX = "index.html"
_HEAD = '<!DOCTYPE html>\n<html lang="en"><head><meta name="generator" content="censkit">'


class Site:
    """`live` is the address of JupyterLite, if the folder is to hold that too."""

    def __init__(
        self,
        lessons: Sequence[Path],
        folder: Path,
        solutions: bool = True,
        open_hints: bool = False,
        live: str = "",
    ) -> None:
        self.lessons = list(dict.fromkeys(lessons))
        prepared = parts.without_outputs if solutions else parts.without_solutions
        self.notebooks = {path: prepared(parts.read_notebook(path)) for path in self.lessons}
        self._folder, self._open_hints, self._live = folder, open_hints, live
        pages = [INDEX, *(f"{path.stem}.html" for path in self.lessons)]
        if len({page.casefold() for page in pages}) < len(pages):
            raise CenskitError("Two pages would have the same name. Rename one of the notebooks.")
        for page in (folder / name for name in pages):
            if page.exists() and not page.read_bytes().startswith(_HEAD.encode()):
                raise CenskitError(f"{page} was not written by censkit. Export to another folder.")
        folder.mkdir(parents=True, exist_ok=True)

    def write_index(self) -> None:
        self._write(INDEX, "Contents", f"<h1>Contents</h1>{self._contents()}")

    def write_front_page(self, seconds: float) -> list[str]:
        """The life test playing, then the start page's routes if the whole course is here."""
        start = course_folder() / START_PAGE
        notebook = parts.read_notebook(Path(__file__).with_name("front_page.ipynb"))
        whole = set(course_notebooks()) <= set(self.lessons)
        routes = [c for c in parts.read_notebook(start).cells if "routes" in parts.tags(c)]
        notebook.cells += routes if whole else [new_markdown_cell("## The lessons")]
        run, renderer = self._run(start, notebook, seconds, live="")
        for cell in run.notebook.cells:
            cell.metadata.tags = ["test"]  # which leaves its code out
        cells = list(map(renderer.cell, run.notebook.cells))
        first = self.lessons[min(whole, len(self.lessons) - 1)]
        cells.insert(2, self._ways_in(first))
        body = f'<div class="autoplay">{"".join(cells)}</div>{"" if whole else self._contents()}'
        self._write(INDEX, parts.title(notebook), body, renderer)
        return run.problems + renderer.problems

    def write_lesson(self, path: Path, seconds: float) -> list[str]:
        """Run a lesson, write its page, and return whatever went wrong."""
        notebook, live = self.notebooks[path], self._live and self._address(path)
        run, renderer = self._run(path, notebook, seconds, live)
        cells = "\n".join(map(renderer.cell, run.notebook.cells))
        navigation = self._navigation(self.lessons.index(path))
        opening = live and f'<p class="live"><a href="{live}">Open this lesson live</a></p>'
        body = navigation + opening + cells + navigation
        self._write(f"{path.stem}.html", parts.title(notebook), body, renderer)
        return run.problems + renderer.problems

    def _run(
        self, path: Path, notebook: NotebookNode, seconds: float, live: str
    ) -> tuple[Run, Renderer]:
        extensions = describing.__name__, "censkit_widgets.exporting"
        run = run_notebook(notebook, seconds, data_files(path, notebook), extensions=extensions)
        saved = run.notebook.metadata.get("widgets", {}).values()
        widgets = {name: widget for kind in saved for name, widget in kind["state"].items()}
        pages = {lesson.stem for lesson in self.lessons}
        return run, Renderer(path.parent, pages, widgets, live, self._open_hints)

    def _address(self, path: Path) -> str:
        return f"{self._live}?path={quote(path.name)}"

    def _ways_in(self, path: Path) -> str:
        return (
            f'<p class="live"><a href="{quote(path.stem)}.html">Read the first lesson</a> '
            f'<a href="{self._address(path)}">Work it live</a></p>'
        )

    def _contents(self) -> str:
        items = "".join(f"<li>{self._link(path)}</li>" for path in self.lessons)
        return f'<ul class="contents">{items}</ul>'

    def _link(self, path: Path) -> str:
        title = escape(parts.title(self.notebooks[path]).replace("$", "").replace("`", ""))
        return f'<a href="{quote(path.stem)}.html">{title}</a>'

    def _navigation(self, place: int) -> str:
        before = f"← {self._link(self.lessons[place - 1])}" if place else ""
        after = f"{self._link(self.lessons[place + 1])} →" if place + 1 < len(self.lessons) else ""
        contents = f'<a href="{INDEX}">Contents</a>'
        return f"<nav><span>{before}</span>{contents}<span>{after}</span></nav>"

    def _write(self, name: str, title: str, body: str, renderer: Renderer | None = None) -> None:
        style = Path(__file__).with_name("course.css").read_text(encoding="utf-8")
        style += HtmlFormatter().get_style_defs(".highlight")
        if renderer and renderer.screens:
            style += renderer.screens[0]["_css"]
            body += _player(renderer.screens)
        page = (
            f'{_HEAD}<meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f"<title>{escape(title)}</title><style>{style}</style></head>\n"
            f"<body><main>\n{body}\n</main></body></html>\n"
        )
        (self._folder / name).write_bytes(page.encode(errors="replace"))


def _player(screens: Sequence[Mapping[str, str]]) -> str:
    frames = [{name: screen[name] for name in ("scene", "film", "trials")} for screen in screens]
    # No text of a lesson's may close the script element.
    data = json.dumps({"source": screens[0]["_esm"], "screens": frames}).replace("<", "\\u003c")
    script = Path(__file__).with_name("reader.js").read_text(encoding="utf-8")
    return (
        f'<script type="application/json" id="ck-data">{data}</script>'
        f'<script type="module">{script}</script>'
    )
