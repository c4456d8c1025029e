"""Controls that hand something over or show a message, and hold no setting of their own."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import ipywidgets as ipw

from censkit_widgets.base import Control


class Inlet(Control):
    """Passes each new value from the student to `receive`, and the widget then redraws."""

    def __init__(
        self, name: str, widget: Any, receive: Callable[[Any], None], main: bool = True
    ) -> None:
        self._receive = receive
        super().__init__(name, widget, None, main)

    def restore(self, value: Any) -> None:
        """What it shows follows from other controls, so there is nothing to put back."""

    def show(self, value: Any) -> None:
        with self.quiet():
            self.widget.value = value

    def values(self) -> dict[str, Any]:
        return {}

    def keywords(self) -> list[str]:
        return []

    def take(self, given: dict[str, Any]) -> None:
        """It takes no keyword."""

    def _changed(self, change: Any) -> None:
        if not self._writing:
            self._receive(change.new)
            super()._changed(change)


class Notice(Inlet):
    """A line of HTML across the widget. Whatever is shown must be escaped already."""

    def __init__(self, name: str, label: str) -> None:
        super().__init__(name, ipw.HTML(description=label), lambda _: None)
        self.widget.add_class("ck-wide").add_class("ck-notice")


class Draft(Inlet):
    """A box to paste into. Typing in it redraws nothing."""

    def __init__(self, name: str, label: str, example: str) -> None:
        box = ipw.Textarea(description=label, placeholder=example, rows=4)
        super().__init__(name, box.add_class("ck-wide"), lambda _: None)

    def _changed(self, change: Any) -> None:
        """The text is read when the student asks."""
