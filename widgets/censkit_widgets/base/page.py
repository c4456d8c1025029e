"""Where a widget's picture, controls and text go."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import ipywidgets as ipw

from censkit_widgets.base.controls import Control
from censkit_widgets.base.theme import STYLE_SHEET


class Page:
    """From the top: picture and caption, toolbar, controls, footer, more controls, code, table."""

    def __init__(self, on_code: Callable[[], None]) -> None:
        self.figure = _classed(ipw.HTML(), "ck-figure")
        self.status = _classed(ipw.HTML(), "ck-status")
        self.code, self.details = ipw.HTML(), ipw.HTML()
        self.show_code = ipw.ToggleButton(description="Show the code", icon="code")
        self.show_more = ipw.ToggleButton(description="More settings", icon="sliders")
        self._toolbar, self._footer = (_classed(ipw.Box(), "ck-row") for _ in range(2))
        self._main, self._more = (_classed(ipw.Box(), "ck-controls") for _ in range(2))
        self.show_code.observe(lambda _: on_code(), "value")
        self.show_more.observe(lambda _: self._fold(), "value")
        self._fold()
        self.children = [
            _classed(ipw.HTML(STYLE_SHEET), "ck-hidden"),
            self.figure,
            self._toolbar,
            self._main,
            self._footer,
            self._more,
            self.code,
            self.details,
        ]

    def arrange(
        self, toolbar: Sequence[Control], controls: Sequence[Control], footer: Sequence[Control]
    ) -> None:
        _fill(self._toolbar, toolbar)
        _fill(self._main, [control for control in controls if control.main])
        _fill(self._more, [control for control in controls if not control.main])
        _fill(self._footer, footer, self.status, self.show_more, self.show_code)
        _hide(self.show_more, not any(c.visible and not c.main for c in controls))

    def _fold(self) -> None:
        _hide(self._more, not self.show_more.value)


def family(widget: Any) -> Iterator[Any]:
    """A widget and every widget that it holds open: children, layout and style."""
    for child in getattr(widget, "children", ()):
        yield from family(child)
    for part in (getattr(widget, "layout", None), getattr(widget, "style", None), widget):
        if isinstance(part, ipw.Widget):
            yield part


def _fill(box: ipw.Box, controls: Sequence[Control], *others: ipw.Widget) -> None:
    box.children = (*(control.widget for control in controls if control.visible), *others)


def _hide(widget: ipw.DOMWidget, hidden: bool) -> None:
    (widget.add_class if hidden else widget.remove_class)("ck-hidden")


def _classed(widget: Any, name: str) -> Any:
    widget.add_class(name)
    return widget
