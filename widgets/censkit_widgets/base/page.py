"""Where a widget's picture, controls and text go."""

from __future__ import annotations

import html
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any

import ipywidgets as ipw

from censkit_widgets.base.controls import Action, Control, Toggle
from censkit_widgets.base.screen import Screen


class Page:
    """From the top: picture and caption, toolbar, controls, footer, more controls, code, table."""

    def __init__(
        self,
        root: ipw.Box,
        screen: Screen,
        on_code: Callable[[], None],
        on_stop: Callable[[], None],
    ) -> None:
        self._root, self.screen = root, screen
        self.status, self.code = ipw.HTML().add_class("ck-status"), ipw.HTML()
        self.show_code = ipw.ToggleButton(description="Show the code", icon="code")
        self.show_more = ipw.ToggleButton(description="More settings", icon="sliders")
        self.show_more.add_class("ck-more")
        self.stop = Action("stop", "Stop", on_stop, icon="stop").widget.add_class("ck-stop")
        self._toolbar, self._footer, self._rest = (ipw.Box().add_class("ck-row") for _ in range(3))
        self._main, self._more = (ipw.Box().add_class("ck-controls") for _ in range(2))
        self._toolbar_leads = False
        self.show_code.observe(lambda _: on_code(), "value")
        self.show_more.observe(lambda _: self._fold(), "value")
        for box in (self._more, self._rest):
            box.add_class("ck-rest")
        self.children = [screen, self._toolbar, self._main, self._footer]
        self.children += [self._more, self._rest, self.code]

    def lead_with_toolbar(self) -> None:
        """Put the toolbar above the picture, where no lesson can fold it away."""
        self._toolbar_leads = True
        self.children[:2] = self._toolbar, self.screen

    def arrange(
        self,
        toolbar: Sequence[Control],
        controls: Sequence[Control],
        footer: Sequence[Control],
        front: Collection[str] | None,
    ) -> None:
        """`front` names the controls on show, in a lesson that chooses them."""
        end = self.status, self.stop, self.show_more
        if front is None:
            _fill(self._toolbar, toolbar)
            _fill(self._main, [control for control in controls if control.main])
            _fill(self._footer, footer, *end, self.show_code)
            _fill(self._more, [control for control in controls if not control.main])
            _fill(self._rest, [])
            return
        leading, toolbar = (toolbar, []) if self._toolbar_leads else ([], toolbar)
        shown = [c for c in (*toolbar, *controls, *footer) if c.name in front]
        # One slider or menu shares the buttons' row, unless a tick box's long label is there.
        wide = [c for c in shown if not isinstance(c, Action | Toggle) and c.visible]
        grid = wide if len(wide) + any(isinstance(c, Toggle) for c in shown) > 1 else []
        code = [self.show_code]
        _fill(self._toolbar, leading)
        _fill(self._main, grid)
        _fill(self._footer, [c for c in shown if c not in grid], *end, *code * ("code" in front))
        _fill(self._more, [c for c in (*toolbar, *controls) if c not in shown])
        _fill(self._rest, [c for c in footer if c not in shown], *code * ("code" not in front))

    def show_progress(self, done: float | None = None, total: float = 1) -> None:
        amount = "" if done is None else f' value="{done}" max="{total}"'
        text = "Working…" if done is None else f"{done / max(total, 1e-300):.0%}"
        bar = f'<progress aria-label="Progress"{amount}></progress>'
        self.status.value = f'<div role="status">{bar}{text}</div>'
        self._footer.add_class("ck-working")

    def clear_progress(self) -> None:
        if self.status.value:
            self.status.value = ""
            self._footer.remove_class("ck-working")

    def write_code(self, text: str) -> None:
        self.code.value = text and f'<pre class="ck-code">{html.escape(text)}</pre>'

    def _fold(self) -> None:
        (self._root.add_class if self.show_more.value else self._root.remove_class)("ck-unfolded")


def family(widget: Any) -> Iterator[Any]:
    """A widget and every widget that it holds open: children, layout and style."""
    for child in getattr(widget, "children", ()):
        yield from family(child)
    for part in (getattr(widget, "layout", None), getattr(widget, "style", None), widget):
        if isinstance(part, ipw.Widget):
            yield part


def _fill(box: ipw.Box, controls: Sequence[Control], *others: ipw.Widget) -> None:
    children = (*(control.widget for control in controls if control.visible), *others)
    if children != box.children:
        box.children = children
