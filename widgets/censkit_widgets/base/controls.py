"""Labelled controls that hold checked Python values."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import ipywidgets as ipw
import numpy as np

from censkit import CenskitError, arguments

Listener = Callable[[bool], None]  # told whether the change came from the browser


class Part:
    """A control, or a group of controls that belong together."""

    def controls(self) -> list[Control]:
        """The controls that apply now."""
        raise NotImplementedError

    def owned(self) -> list[Control]:
        """Every control, including those put aside."""
        return self.controls()

    def values(self) -> dict[str, Any]:
        """What this adds to the widget's state."""
        return {control.name: control.value for control in self.controls()}

    def keywords(self) -> list[str]:
        return [control.name for control in self.controls()]

    def take(self, given: dict[str, Any]) -> None:
        """Apply the keywords that are this part's, and remove them from `given`."""
        for control in self.controls():
            if control.name in given:
                control.value = given.pop(control.name)

    def adjust(self) -> None:
        """Bring controls that depend on one another into line."""


class Control(Part):
    """`main=False` puts it under "More settings". Set `visible` in a widget's `adjust`."""

    def __init__(self, name: str, widget: Any, value: Any, main: bool = True) -> None:
        self.name, self.widget, self.main = name, widget, main
        self.visible = True
        self.listener: Listener | None = None
        self._writing = self._from_browser = False
        self.value = value
        self.start = self.value
        if widget.has_trait("value"):
            widget.observe(self._changed, "value")
            widget.set_state = self._apply_message

    @property
    def value(self) -> Any:
        return self.widget.value

    @value.setter
    def value(self, value: Any) -> None:
        self.restore(self.check(value))

    @property
    def label(self) -> str:
        return str(self.widget.description)

    @property
    def stops(self) -> list[float]:
        """The values that a handle in the picture can give it. With none, it takes any."""
        return []

    def touch(self, value: Any, item: int | None) -> None:
        """Take what was dragged or clicked in the picture."""
        self.value = value

    def restore(self, value: Any) -> None:
        """Put back a value that this control has held."""
        with self.quiet():
            self._write(value)

    def check(self, value: Any) -> Any:
        return value

    def extremes(self) -> list[Any]:
        """The settings most likely to go wrong, for tests."""
        return []

    def controls(self) -> list[Control]:
        return [self]

    @contextmanager
    def quiet(self) -> Iterator[None]:
        """Change the ipywidget without setting off a redraw."""
        before, self._writing = self._writing, True
        try:
            with self.widget.hold_sync():
                yield
        finally:
            self._writing = before

    def _write(self, value: Any) -> None:
        self.widget.value = value

    def _send_first(self, trait: str) -> None:
        """A browser that hears of a value before its wider range clips it, and sends that back."""
        self.widget.send_state(trait)

    def _changed(self, _: Any) -> None:
        if self.listener and not self._writing:
            self.listener(self._from_browser)

    def _apply_message(self, state: dict[str, Any]) -> None:
        """ipywidgets passes each message from the browser to `set_state`, which this wraps."""
        self._from_browser = True
        try:
            type(self.widget).set_state(self.widget, state)
        finally:
            self._from_browser = False


class Choice(Control):
    """One of `options`, given as {value: label}. `buttons=True` shows them all in a row."""

    def __init__(
        self,
        name: str,
        label: str,
        value: Any,
        options: Mapping[Any, str],
        *,
        buttons: bool = False,
        main: bool = True,
    ) -> None:
        kind = ipw.ToggleButtons if buttons else ipw.Dropdown
        self.options = dict(options)
        widget = kind(options=[(text, key) for key, text in options.items()], description=label)
        super().__init__(name, widget, value, main)

    def offer(self, options: Mapping[Any, str]) -> None:
        """Change the options, keeping the value if it is still among them."""
        if list(options.items()) != list(self.options.items()):
            value, self.options = self.value, dict(options)
            with self.quiet():
                self.widget.options = [(text, key) for key, text in options.items()]
                self.widget.value = value if value in options else next(iter(options))

    def restore(self, value: Any) -> None:
        if value not in self.options:  # `adjust` is about to offer it again
            self.offer({**self.options, value: str(value)})
        super().restore(value)

    def check(self, value: Any) -> Any:
        if all(isinstance(key, str) for key in self.options):
            return arguments.one_of(self.name, value, self.options)
        for key in self.options:
            if not isinstance(value, np.ndarray) and key == value:
                return key
        listed = ", ".join(map(repr, self.options))
        raise CenskitError(f"{self.name} must be one of {listed}, not {value!r}.")

    def extremes(self) -> list[Any]:
        return list(self.options)


class Toggle(Control):
    def __init__(self, name: str, label: str, value: bool = False, *, main: bool = True) -> None:
        super().__init__(name, ipw.Checkbox(description=label, indent=False), value, main)

    def check(self, value: Any) -> bool:
        if not isinstance(value, bool | np.bool_):
            raise CenskitError(f"{self.name} must be True or False, not {value!r}.")
        return bool(value)

    def extremes(self) -> list[Any]:
        return [not self.value, self.value]


class Seed(Control):
    LARGEST = 2**53 - 1  # a browser holds whole numbers exactly up to here

    def __init__(self, value: int = 1) -> None:
        # Pyodide would send the largest itself as a BigInt, which its kernel cannot write.
        most = self.LARGEST - (sys.platform == "emscripten")
        box = ipw.BoundedIntText(min=0, max=most, description="Seed")
        super().__init__("seed", box, value)

    def check(self, value: Any) -> int:
        return arguments.whole("seed", value, 0, self.LARGEST)

    def extremes(self) -> list[Any]:
        return [0, self.LARGEST]

    def advance(self) -> None:
        self.value = (self.value + 1) % (self.LARGEST + 1)


class Held(Control):
    """A setting with no box of its own: a keyword gives it, or a touch of the picture."""

    def __init__(self, name: str, label: str, value: Any, check: Callable[[Any], Any]) -> None:
        self._check = check
        super().__init__(name, ipw.Label(description=label), value, main=False)
        self.visible = False

    @property
    def value(self) -> Any:
        return self._value

    @value.setter
    def value(self, value: Any) -> None:
        self._value = self._check(value)

    def restore(self, value: Any) -> None:
        self._value = value


class Action(Control):
    """A button. `act` changes other controls' values, and the widget then redraws."""

    def __init__(
        self, name: str, label: str, act: Callable[[], Any], *, icon: str = "", main: bool = True
    ) -> None:
        self._act = act
        super().__init__(name, _Button(self.press, description=label, icon=icon), None, main)

    @property
    def value(self) -> None:
        return None

    @value.setter
    def value(self, value: Any) -> None:
        """A button holds no value."""

    def restore(self, value: Any) -> None:
        """A button holds no value."""

    def values(self) -> dict[str, Any]:
        return {}

    def keywords(self) -> list[str]:
        return []

    def take(self, given: dict[str, Any]) -> None:
        """A button takes no keyword."""

    def press(self, from_browser: bool = False) -> None:
        self._act()
        if self.listener:
            self.listener(from_browser)


class _Button(ipw.Button):
    """Calls its handler directly: `on_click` would catch an exception and only log it."""

    def __init__(self, handler: Listener, **traits: Any) -> None:
        super().__init__(tooltip=traits["description"], **traits)
        self._handler = handler

    def click(self) -> None:
        self._handler(False)

    def _handle_custom_msg(self, content: dict[str, Any], buffers: Any) -> None:
        if content.get("event") == "click":
            self._handler(True)


class Group(Part):
    """Parts that act as one."""

    def __init__(self, parts: Iterable[Part]) -> None:
        self.parts: Sequence[Part] = list(parts)

    def controls(self) -> list[Control]:
        return [control for part in self.parts for control in part.controls()]

    def owned(self) -> list[Control]:
        return [control for part in self.parts for control in part.owned()]

    def values(self) -> dict[str, Any]:
        return {name: value for part in self.parts for name, value in part.values().items()}

    def keywords(self) -> list[str]:
        return [name for part in self.parts for name in part.keywords()]

    def take(self, given: dict[str, Any]) -> None:
        for part in self.parts:
            part.take(given)

    def adjust(self) -> None:
        for part in self.parts:
            part.adjust()


def take_keywords(areas: Group, given: dict[str, Any], adjust: Callable[[], None]) -> None:
    """One keyword may widen the range of another, so a refused one gets a second try."""
    late = {}
    for area in areas.parts:
        for member in area.parts:  # type: ignore[attr-defined]
            mine = {name: given[name] for name in member.keywords() if name in given}
            try:
                member.take(given)
            except CenskitError:
                if not isinstance(member, Control):
                    raise
                late.update(mine)
        adjust()
    given.update(late)
    areas.take(given)
