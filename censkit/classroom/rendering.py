"""A notebook's cells as HTML that needs no script and no network."""

from __future__ import annotations

import re
from collections.abc import Collection
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from math_core import LatexError, LatexToMathML
from nbconvert.filters.ansi import strip_ansi
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from nbformat import NotebookNode

from censkit.classroom.notebook import tags

_WIDGET = "application/vnd.jupyter.widget-view+json"
_TAG = re.compile(r"\\tag\{([^{}]*)\}")
_NOTEBOOK_LINK = re.compile(r"(?:\./)?([^:#]+)\.ipynb(#.*)?")


class Renderer(IPythonRenderer):
    """`pages` holds the stems of the notebooks that become pages, for the links between them."""

    def __init__(self, folder: Path, pages: Collection[str]) -> None:
        super().__init__(escape=False, embed_images=True, path=str(folder))
        self.problems: list[str] = []
        self._pages = pages
        self._maths = LatexToMathML(allow_unreliable_rendering=True, fancy_error=False)

    def cell(self, cell: NotebookNode) -> str:
        if cell.cell_type == "markdown":
            self.attachments = cell.get("attachments", {})
            return self._markdown(cell.source)
        if cell.cell_type == "raw":
            return f"<pre>{escape(cell.source)}</pre>"
        if any(tag.startswith("check:") for tag in tags(cell)):
            return ""  # there is no answer to check on paper
        return self.block_code(cell.source, "python") + "".join(map(self._output, cell.outputs))

    def _markdown(self, source: str) -> str:
        return MarkdownWithMath(renderer=self).render(source)

    def _output(self, output: NotebookNode) -> str:
        data = output.get("data", {})
        picture = next((kind for kind in ("image/png", "image/jpeg") if kind in data), None)
        if picture:
            body = _picture(picture, data, output.metadata.get(picture, {}).get("width"))
        elif "image/svg+xml" in data or "text/html" in data:
            body = data.get("image/svg+xml") or data["text/html"]
        elif "text/markdown" in data or "text/latex" in data:
            body = self._markdown(data.get("text/markdown") or data["text/latex"])
        elif _WIDGET in data:
            body = "<figcaption>A widget stands here. Open the notebook to use it.</figcaption>"
        else:
            text = output.get("text") or "\n".join(output.get("traceback", ()))
            body = f"<pre>{escape(strip_ansi(text or data.get('text/plain', '')))}</pre>"
        return f'<figure class="output">{body}</figure>'

    def block_html(self, html: str) -> str:
        # Embedding images closes open tags, which would put a solution outside its <details>.
        return super().block_html(html) if "<img" in html else f"{html}\n"

    def inline_html(self, html: str) -> str:
        return super().inline_html(html) if "<img" in html else html

    def link(self, text: str, url: str, title: str | None = None) -> str:
        if found := _NOTEBOOK_LINK.fullmatch(url):
            stem = unquote(found[1])
            if stem not in self._pages:
                return text
            url = f"{quote(stem)}.html{found[2] or ''}"
        return super().link(text, url, title)

    def inline_math(self, body: str) -> str:
        return self._formula(body, display=False)

    def block_math(self, body: str) -> str:
        return f'<span class="formula">{self._formula(body, display=True)}</span>'

    def latex_environment(self, name: str, body: str) -> str:
        return self.block_math(rf"\begin{{{name}}}{body}\end{{{name}}}")

    def _formula(self, latex: str, display: bool) -> str:
        # MathJax takes an equation's \tag anywhere; the converter only in a numbered environment.
        tagged = _TAG.sub(r"\\qquad\\text{(\1)}", latex)
        try:
            return self._maths.convert_with_global_state(tagged, displaystyle=display)
        except LatexError as error:
            self.problems.append(f"the formula {latex.strip()} is left as LaTeX ({error})")
            return f"<code>{escape(latex)}</code>"


def _picture(kind: str, data: Any, width: int | None) -> str:
    size = f' width="{int(width)}"' if width else ""
    description = escape(data.get("text/plain", "")[:300])
    image = f'<img src="data:{kind};base64,{data[kind].strip()}" alt="{description}"{size}>'
    if _WIDGET in data:
        return f"{image}<figcaption>A still picture. Open the notebook to move it.</figcaption>"
    return image
