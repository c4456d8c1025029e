"""An IPython extension that prepares each widget for a page with no kernel to ask."""

from __future__ import annotations

import json
import math
from typing import Any

from censkit_widgets.base import Explorer, explorer
from censkit_widgets.base.screen import Screen, packed

_MOST_TRIALS = 40


def load_ipython_extension(shell: Any) -> None:
    explorer.FILMING = math.inf
    shell.events.register("post_run_cell", lambda cell: add_trials(cell and cell.result))


def add_trials(widget: object) -> None:
    """Where a guess is made by trying values, keep the scene for each, as [value, scene]."""
    if not isinstance(widget, Explorer):
        return
    screen = next(child for child in widget.children if isinstance(child, Screen))
    question = json.loads(screen.scene)["question"]
    control = question and question["veiled"] and widget.controls.get(question["control"])
    if not control or not control.stops:
        return
    start, trials = control.value, []
    for value in [*control.stops[:: math.ceil(len(control.stops) / _MOST_TRIALS)], start]:
        widget.set(**{control.name: value})
        if widget.problem is None:
            trials.append([value, screen.scene])
    screen.trials = packed(trials)
