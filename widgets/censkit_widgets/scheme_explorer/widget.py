"""The SchemeExplorer widget."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

import censkit as ck
from censkit import arguments
from censkit.drawing import Card, Grip, Handle, Panel, Picture, number, widened
from censkit_widgets.base import (
    Choice,
    ModelExplorer,
    ModelPicker,
    Outline,
    Progress,
    Script,
    Slider,
    State,
    Toggle,
    model_code,
)
from censkit_widgets.base.memo import Memo
from censkit_widgets.scheme_explorer.scheme import SchemeControls
from censkit_widgets.single_fit.explorer import whole_ticks

_CRITERIA = {"gav": "Generalized variance", "quantile": "Variance of a quantile"}
_INDEPENDENT = [name for name, kind in ck.MODELS.items() if not kind.has_outliers]


@dataclass(frozen=True)
class Contest:
    """Three schemes judged alike. All are None while the best is still being sought."""

    mine: Any = None
    best: Any = None
    type_two: Any = None
    landmarks: tuple[Any, ...] = ()  # those that withdraw every unit at one failure


class SchemeExplorer(ModelExplorer[Contest]):
    """Drag removals from one failure to another, and race the best scheme on precision and time.

    Keywords, which `.set(...)` takes too:

    - `removals`: your scheme, as a list. Or give `n` and `m`, and start from an even one.
    - `truth` and `model`: the planning values, and which of them the test is to estimate.
    - `criterion`: "gav", or "quantile" for the variance of the `q` quantile.
    - `reveal`: show the best scheme's removals.
    """

    outline = Outline({"scheme": "your scheme", "race": "the race"}, {"table": "the table"})

    def __init__(self, **start: Any) -> None:
        picker = ModelPicker(ck.Weibull(2, 10), ["shape", "scale"], families=_INDEPENDENT)
        criterion = Choice("criterion", "Precision", "gav", _CRITERIA)
        self._q = Slider("q", "Quantile", 0.5, 0.05, 0.95, step=0.05, check=arguments.level)
        self._rivals = Memo(_rivals)
        reveal = Toggle("reveal", "Show the best scheme")
        super().__init__([picker, SchemeControls(), criterion, self._q], start, toolbar=[reveal])

    @property
    def best(self) -> Any:
        """The result of `ck.optimal_removals`."""
        return self.view.best

    @property
    def mine(self) -> Any:
        """Your scheme, judged in the same way."""
        return self.view.mine

    def adjust(self) -> None:
        self._q.visible = self.state.criterion == "quantile"
        self.uses_seed(False)

    def compute(self, state: State, wait: bool = False) -> Contest:
        asked = state.truth, state.model.free, state.n, state.m, state.criterion, state.q
        found = (self._rivals if wait else self._rivals.held)(*asked)
        if found is None:
            return Contest()
        best, landmarks = found
        return Contest(best.score(state.removals), best, landmarks[-1], landmarks)

    def is_rough(self, state: State, view: Contest) -> bool:
        return view.best is None

    def refine(self, state: State, view: Contest, progress: Progress) -> Iterator[Contest]:
        yield self.compute(state, wait=True)

    def draw(self, state: State, view: Contest) -> Picture:
        return Picture([_stacks(state, view), _race(state, view)], height=300)

    def describe(self, state: State, view: Contest) -> str:
        mine, best = view.mine, view.best
        if best is None:
            return f"Looking for the best way to withdraw {state.n - state.m} units."
        excess, saved = mine.value / best.value - 1, 1 - mine.duration / best.duration
        what, rival = (
            _CRITERIA[state.criterion].lower(),
            "best scheme" + " found" * (not best.exhaustive),
        )
        if math.isinf(excess):
            return "With these removals the test cannot tell the parameters apart."
        precision = f"Your {what} is {_share(excess)} {'above' if excess > 0 else 'below'} that of"
        if abs(excess) < 1e-6:
            precision = "Your scheme is as precise as"
        time = f"is {_share(saved)} {'shorter' if saved > 0 else 'longer'}"
        if math.isinf(mine.duration) or math.isinf(best.duration):
            time = "has a finite mean length" if mine.duration < math.inf else "has no mean length"
        elif abs(saved) < 1e-6:
            time = "lasts as long"
        return f"{precision} the {rival}, and your test {time}."

    def tabulate(self, state: State, view: Contest) -> Card:
        header = ["Scheme", "Removals", _CRITERIA[state.criterion], "Mean duration"]
        if view.best is None:
            return Card("", header, [[name, *["…"] * 3] for name in _LOOKS])
        rows = [
            [name, ", ".join(map(str, one.removals)), one.value, one.duration]
            for name, one in zip(_LOOKS, (view.mine, view.best, view.type_two), strict=True)
        ]
        rows[1][1] = rows[1][1] if state.reveal else "?"
        return Card("", header, rows)

    def remarks(self, state: State, view: Contest) -> list[str]:
        notes = view.best.notes if view.best else ()
        return [*notes, "Variances are asymptotic, so they are only a guide in so small a test."]

    def script(self, state: State, view: Contest) -> Script:
        goal = f'"{state.criterion}", q={state.q}, free={list(state.model.free)}'
        lines = [
            f"truth = {model_code(state.truth)}",
            f"best = ck.optimal_removals(truth, {state.n}, {state.m}, {goal})",
            f"mine = best.score({list(state.removals)})",
        ]
        both = {"mine": view.mine, "best": view.best}
        return Script(
            lines, {f"{k}.value, {k}.duration": (v.value, v.duration) for k, v in both.items()}
        )


_LOOKS = {"Yours": ("violet", "o"), "Most precise": ("green", "D"), "Type-II": ("blue", "s")}


def _rivals(
    truth: ck.Model, free: tuple[str, ...], n: int, m: int, criterion: str, q: float
) -> tuple[Any, tuple[Any, ...]]:
    best = ck.optimal_removals(truth, n, m, criterion, q=q, free=free)
    return best, tuple(best.score(scheme) for scheme in (n - m) * np.eye(m, dtype=int))


def _share(change: float) -> str:
    return f"{number(100 * abs(change), 2)}%"


def _stacks(state: State, view: Contest) -> Panel:
    spare, at = state.n - state.m, np.arange(1, state.m + 1)
    limits = -0.06 * max(spare, 1), 1.08 * max(spare, 1)
    labels = "Drag a ring to move removals", "At failure", "Units withdrawn"
    panel = Panel(*labels, (0.4, state.m + 0.6), limits, name="scheme")
    panel.xticks, panel.yticks = {int(i): str(i) for i in at}, whole_ticks(limits)
    panel.bars(at - 0.3, at + 0.3, 0, state.removals, "violet", opacity=0.35)
    if state.reveal and view.best:
        heights = view.best.removals
        look: dict[str, Any] = {"width": 3, "label": "Most precise"}
        panel.segments(at - 0.42, heights, at + 0.42, heights, "green", **look)
    for i, count in zip(at.tolist(), state.removals, strict=True) if spare and state.m > 1 else ():
        panel.handles.append(Handle(i, count, up=Grip(f"r{i}"), colour="violet"))
    return panel


def _race(state: State, view: Contest) -> Panel:
    if view.best is None:
        return Panel("Lower and further left is better", name="race", explanation="Working…")
    labels = "Mean duration", "Variance, times the best"
    panel = Panel("Lower and further left is better", *labels, name="race")
    three = view.mine, view.best, view.type_two
    x, y = np.array([(s.duration, s.value / view.best.value) for s in (*three, *view.landmarks)]).T
    if not np.isfinite(x).any():
        panel.explanation = "Under so heavy a tail, no test has a finite mean duration."
        return panel
    wide, tall = (values[np.isfinite(values)] for values in (x, y))
    panel.xlim = 0, 1.1 * wide.max()
    panel.ylim = widened((min(tall.min(), 0.99), max(tall.max(), 1.02)), margin=0.12)
    panel.hline(1)
    panel.points(x[3:], y[3:], "muted", size=2.5, label="All at one failure")
    for i, (name, (colour, marker)) in reversed(list(enumerate(_LOOKS.items()))):
        panel.points(x[i], y[i], colour, marker=marker, size=7.5 - 2 * (i == 0), label=name)
    return panel
