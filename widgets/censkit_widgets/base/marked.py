"""Changes made by hand to one sample, which mean nothing for another."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any

from censkit_widgets.base.controls import Held


class Marked(Held):
    """Gives the state what the student's touches have built, or () once `subject` has changed.

    `change(marks, value, item)` returns the marks after one more touch.
    """

    def __init__(self, name: str, label: str, change: Callable[[Any, Any, Any], Any]) -> None:
        self.subject: Hashable = None
        self._change = change
        super().__init__(name, label, (None, ()), lambda value: value)

    @property
    def marks(self) -> Any:
        subject, marks = self.value
        return marks if subject == self.subject else ()

    def touch(self, value: Any, item: int | None) -> None:
        self.value = self.subject, self._change(self.marks, value, item)

    def clear(self) -> None:
        self.value = self.start

    def values(self) -> dict[str, Any]:
        return {self.name: self.marks}

    def keywords(self) -> list[str]:
        return []

    def take(self, given: dict[str, Any]) -> None:
        """It takes no keyword."""
