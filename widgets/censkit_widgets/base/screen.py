"""The one anywidget: it carries frames to the page, and the page's touches back."""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from graphlib import TopologicalSorter
from importlib.resources import files
from typing import Any

import anywidget
import traitlets

from censkit.drawing import COLOURS
from censkit_widgets.base.wire import Data

_PAGE = files("censkit_widgets") / "page"
_SHEETS = "controls", "picture", "data_lab"
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./(\w+\.js)";\n', re.MULTILINE)


def script() -> str:
    """The page's modules as one, because anywidget loads a single text that can import nothing."""
    texts = {f.name: f.read_text("utf-8") for f in _PAGE.iterdir() if f.name.endswith(".js")}
    needs = {name: _IMPORT.findall(texts[name]) for name in sorted(texts) if name != "types.js"}
    return "\n".join(_IMPORT.sub("", texts[n]) for n in TopologicalSorter(needs).static_order())


def style_sheet() -> str:
    light, dark = (
        "".join(f"--ck-{name}:{pair[side]};" for name, pair in COLOURS.items()) for side in (0, 1)
    )
    rules = ((_PAGE / f"{name}.css").read_text("utf-8") for name in _SHEETS)
    return (
        f".ck-widget {{{light}color-scheme:light}}"
        f'[data-jp-theme-light="false"] .ck-widget {{{dark}color-scheme:dark}}{"".join(rules)}'
    )


def packed(data: Any) -> str:
    return json.dumps(data, separators=(",", ":"), allow_nan=False, check_circular=False)


class Screen(anywidget.AnyWidget):
    """`scene` is what to show now, and `film` every frame of the animation. Both are JSON.

    A page with these two texts, `script()` and `style_sheet()` plays with no kernel.
    """

    _esm = traitlets.Unicode(script()).tag(sync=True)
    _css = traitlets.Unicode(style_sheet()).tag(sync=True)
    scene = traitlets.Unicode(packed(None)).tag(sync=True)
    film = traitlets.Unicode().tag(sync=True)
    trials = traitlets.Unicode("[]").tag(sync=True)  # see censkit_widgets.exporting

    def __init__(self, on_touch: Callable[[Data], None]) -> None:
        super().__init__()
        self._on_touch = on_touch

    def _handle_custom_msg(self, content: Data, buffers: Any) -> None:
        """Called directly: `on_msg` would catch an exception and only log it."""
        self._on_touch(content)
