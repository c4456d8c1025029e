"""A notebook's cells as HTML that needs no kernel and no network."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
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
    """`pages` holds the stems of the notebooks that become pages, for the links between them.

    `widgets` is a run notebook's widget state, and `live` its address in JupyterLite.
    """

    def __init__(
        self,
        folder: Path,
        pages: Collection[str],
        widgets: Mapping[str, Any] | None = None,
        live: str = "",
        open_hints: bool = False,
    ) -> None:
        super().__init__(escape=False, embed_images=True, path=str(folder))
        self.problems: list[str] = []
        self.screens: list[Mapping[str, str]] = []
        """The state of each moving picture, in the page's order."""
        self._pages, self._widgets, self._live = pages, widgets or {}, live
        self._open_hints = open_hints
        self._maths = LatexToMathML(allow_unreliable_rendering=True, fancy_error=False)

    def cell(self, cell: NotebookNode) -> str:
        kinds = {tag.partition(":")[0] for tag in tags(cell)}
        if cell.cell_type == "markdown":
            self.attachments = cell.get("attachments", {})
            html = self._markdown(cell.source)
            html = html.replace("<table>", '<table tabindex="0">')
            opened = self._open_hints and "hint" in kinds
            return html.replace("<details>", "<details open>") if opened else html
        if cell.cell_type == "raw":
            return f'<div class="highlight"><pre>{escape(cell.source)}</pre></div>'
        if "check" in kinds:  # there is no answer to check on paper
            return self._open_live(cell, "Answer and check this in the live lesson")
        outputs = "".join(self._output(output, cell) for output in cell.outputs)
        if "test" in kinds:
            return outputs
        code = self.block_code(cell.source, "python")
        if cell.metadata.get("jupyter", {}).get("source_hidden"):
            return f'{outputs}<details class="code"><summary>The code</summary>{code}</details>'
        return code + outputs

    def _open_live(self, cell: NotebookNode, text: str) -> str:
        address = escape(f"{self._live}&cell={quote(cell.get('id', ''))}")
        return f'<p class="live"><a href="{address}">{text}</a></p>' if self._live else ""

    def _screen(self, identifier: str) -> Mapping[str, str] | None:
        """The part of a censkit widget that holds its frames."""
        state = self._widgets.get(identifier, {}).get("state", {})
        if "scene" in state and "film" in state:
            return state
        children = (child.removeprefix("IPY_MODEL_") for child in state.get("children", ()))
        return next(filter(None, map(self._screen, children)), None)

    def _widget(self, identifier: str, still: str, cell: NotebookNode) -> str:
        note = self._open_live(cell, "Open this live, for the sliders, buttons and dragging")
        note = (
            note or "<figcaption>Open the notebook for sliders, buttons and dragging.</figcaption>"
        )
        if not (screen := self._screen(identifier)):
            return f'<figure class="output">{still}{note}</figure>'
        self.screens.append(screen)
        host = '<div class="ck-widget"><div></div></div>'
        return f'<figure class="moving">{note}{still}{host}</figure>'

    def _markdown(self, source: str) -> str:
        return MarkdownWithMath(renderer=self).render(source)

    def _output(self, output: NotebookNode, cell: NotebookNode) -> str:
        data = output.get("data", {})
        picture = next((kind for kind in ("image/png", "image/jpeg") if kind in data), None)
        if _WIDGET in data:
            caption = data.get("text/plain", "").partition(": ")[2]
            still = _picture(picture, output, caption) if picture else ""
            return self._widget(data[_WIDGET]["model_id"], still, cell)
        if picture:
            body = _picture(picture, output, cell.metadata.get("alt") or data.get("text/plain", ""))
        elif "image/svg+xml" in data or "text/html" in data:
            body = data.get("image/svg+xml") or data["text/html"]
        elif "text/markdown" in data or "text/latex" in data:
            body = self._markdown(data.get("text/markdown") or data["text/latex"])
        else:
            text = output.get("text") or "\n".join(output.get("traceback", ()))
            body = f"<pre>{escape(strip_ansi(text or data.get('text/plain', '')))}</pre>"
        return f'<figure class="output" tabindex="0">{body}</figure>'  # it may need scrolling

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
        return f'<span class="formula" tabindex="0">{self._formula(body, display=True)}</span>'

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


def _picture(kind: str, output: NotebookNode, description: str) -> str:
    width = output.metadata.get(kind, {}).get("width")
    size = f' width="{int(width)}"' if width else ""
    source = f"data:{kind};base64,{output.data[kind].strip()}"
    return f'<img src="{source}" alt="{escape(str(description))}"{size}>'
