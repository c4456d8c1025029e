"""The HTML around the picture. Everything passed in is text, and is escaped here."""

from __future__ import annotations

import html
import numbers
from collections.abc import Sequence
from typing import Any

from censkit.drawing import WIDTH, Card, escape, number


def caption(text: str) -> str:
    return f'<div class="ck-caption"><div>{escape(text)}</div></div>'


def problem(text: str, height: int) -> str:
    """As tall as the picture it replaces, so that the controls stay under the pointer."""
    shape = f"aspect-ratio:{WIDTH}/{height}"
    return f'<div class="ck-problem" role="alert" style="{shape}"><div>{escape(text)}</div></div>'


def details(table: Card | None, remarks: Sequence[str]) -> str:
    lines = dict.fromkeys([*remarks, *(table.remarks if table else ())])
    paragraphs = "".join(f"<p>{escape(line)}</p>" for line in lines)
    return f'<div class="ck-details">{paragraphs}{_table(table) if table else ""}</div>'


def code(text: str) -> str:
    return f'<pre class="ck-code">{html.escape(text)}</pre>'


def progress(done: float | None = None, total: float = 1) -> str:
    if done is None:
        return '<div role="status"><progress></progress>Working…</div>'
    bar = f'<progress value="{done}" max="{total}"></progress>'
    return f'<div role="status">{bar}{done / max(total, 1e-300):.0%}</div>'


def _table(table: Card) -> str:
    head = "".join(f'<th scope="col">{escape(name)}</th>' for name in table.header)
    rows = ("".join(f"<td>{escape(_cell(cell))}</td>" for cell in row) for row in table.rows)
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return f"<table><caption>{escape(table.title)}</caption><tr>{head}</tr>{body}</table>"


def _cell(value: Any) -> str:
    if isinstance(value, numbers.Integral):
        return f"{value:,}"
    return number(float(value)) if isinstance(value, numbers.Real) else str(value)
