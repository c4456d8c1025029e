"""The course as a folder of HTML pages, each complete in itself."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from pathlib import Path
from urllib.parse import quote

from pygments.formatters import HtmlFormatter

from censkit.classroom import notebook as parts
from censkit.classroom.rendering import Renderer
from censkit.classroom.running import data_files, run_notebook
from censkit.errors import CenskitError

INDEX = "index.html"
_HEAD = '<!DOCTYPE html>\n<html lang="en"><head><meta name="generator" content="censkit">'


class Site:
    def __init__(self, lessons: Sequence[Path], folder: Path, solutions: bool = True) -> None:
        self.lessons = list(dict.fromkeys(lessons))
        self._notebooks = {path: parts.read_notebook(path) for path in self.lessons}
        self._folder, self._solutions = folder, solutions
        pages = [INDEX, *(f"{path.stem}.html" for path in self.lessons)]
        if len({page.casefold() for page in pages}) < len(pages):
            raise CenskitError("Two pages would have the same name. Rename one of the notebooks.")
        for page in (folder / name for name in pages):
            if page.exists() and not page.read_bytes().startswith(_HEAD.encode()):
                raise CenskitError(f"{page} was not written by censkit. Export to another folder.")
        folder.mkdir(parents=True, exist_ok=True)

    def write_index(self) -> None:
        items = "".join(f"<li>{self._link(path)}</li>" for path in self.lessons)
        self._write(INDEX, "Contents", f'<h1>Contents</h1><ul class="contents">{items}</ul>')

    def write_lesson(self, path: Path, seconds: float) -> list[str]:
        """Run a lesson, write its page, and return whatever went wrong."""
        notebook = self._notebooks[path]
        if not self._solutions:
            notebook = parts.without_solutions(notebook)
        run = run_notebook(notebook, seconds, data_files(path, notebook))
        renderer = Renderer(path.parent, {lesson.stem for lesson in self.lessons})
        cells = "\n".join(map(renderer.cell, run.notebook.cells))
        navigation = self._navigation(self.lessons.index(path))
        self._write(f"{path.stem}.html", parts.title(notebook), navigation + cells + navigation)
        return run.problems + renderer.problems

    def _link(self, path: Path) -> str:
        title = escape(parts.title(self._notebooks[path]).replace("$", "").replace("`", ""))
        return f'<a href="{quote(path.stem)}.html">{title}</a>'

    def _navigation(self, place: int) -> str:
        before = f"← {self._link(self.lessons[place - 1])}" if place else ""
        after = f"{self._link(self.lessons[place + 1])} →" if place + 1 < len(self.lessons) else ""
        contents = f'<a href="{INDEX}">Contents</a>'
        return f"<nav><span>{before}</span>{contents}<span>{after}</span></nav>"

    def _write(self, name: str, title: str, body: str) -> None:
        style = Path(__file__).with_name("course.css").read_text(encoding="utf-8")
        style += HtmlFormatter().get_style_defs(".highlight")
        page = (
            f'{_HEAD}<meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f"<title>{escape(title)}</title><style>{style}</style></head>\n"
            f"<body><main>\n{body}\n</main></body></html>\n"
        )
        (self._folder / name).write_bytes(page.encode(errors="replace"))
