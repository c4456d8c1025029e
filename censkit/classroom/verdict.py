"""What a check says about an answer."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from censkit.display import escape

Status = Literal["correct", "wrong", "borrowed", "unanswered", "unchecked"]

# The mark and the heading carry the meaning; the colour only repeats it.
_LOOKS = {
    "correct": ("✓", "Correct.", "#009E73"),
    "wrong": ("✗", "Not yet.", "#D55E00"),
    "borrowed": ("↻", "Right, but not yet your own.", "#E69F00"),
    "unanswered": ("○", "Not answered yet.", "#888888"),
    "unchecked": ("!", "Could not be checked.", "#E69F00"),
}


@dataclass(frozen=True)
class Verdict:
    status: Status
    message: str = ""
    answer: str = ""
    """The answer as it was given, for an answer key or a table of results."""

    def text(self) -> str:
        return f"{_LOOKS[self.status][1]} {self.message}".strip()

    def html(self) -> str:
        mark, heading, colour = _LOOKS[self.status]
        pieces = [escape(piece) for piece in self.message.split("`")]
        pieces[1::2] = [f"<code>{piece}</code>" for piece in pieces[1::2]]
        style = f"border-left:4px solid {colour};background:{colour}1f;padding:0.5em 0.8em"
        return f'<div role="status" style="{style}"><b>{mark} {heading}</b> {"".join(pieces)}</div>'


UNANSWERED = Verdict(
    "unanswered", "Replace each `...` in the cell above, run that cell, then run this one."
)
