"""Controls for a time limit and for groups, and their marks on the lifelines."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import censkit as ck
from censkit import arguments
from censkit.drawing import Grip, Handle, Panel
from censkit.stopping import Adaptive, Hybrid
from censkit_widgets.base import Choice, Control, Count, Group, Slider

_ENDINGS = {
    "none": "None",
    "hybrid": "Hybrid: a deadline",
    "adaptive": "Adaptive: stop withdrawing",
    "both": "Adaptive, and a deadline",
}
# name: (label, the share of lifetimes below its first value)
_TIMES = {"last_removal": ("No withdrawals after", 0.1), "deadline": ("Deadline", 0.45)}


class Rules(Group):
    """Gives the state `stopping` and `group_size`, and takes both as keywords."""

    def __init__(self, scenario: Callable[[], dict[str, Any]]) -> None:
        self._scenario = scenario
        self._ending = Choice("time_limit", "Time limit", "none", _ENDINGS, main=False)
        self._least = Count("at_least", "But wait for at least", 0, 0, 10, limit=1000)
        self._size = Count("group_size", "Units in a group", 1, 1, 5, limit=20, main=False)
        self._sliders: dict[Any, list[Slider]] = {}  # times mean nothing for another family
        super().__init__([self._ending, self._least, self._size])

    @property
    def is_on(self) -> bool:
        return bool(self._ending.value != "none" or self._size.value > 1)

    def controls(self) -> list[Control]:
        return [self._ending, *self._times(), self._least, self._size]

    def owned(self) -> list[Control]:
        self._times()
        return [*super().owned(), *(each for pair in self._sliders.values() for each in pair)]

    def keywords(self) -> list[str]:
        return ["stopping", *super().keywords(), *_TIMES]

    def take(self, given: dict[str, Any]) -> None:
        if "stopping" in given:
            given.update(_as_settings(given.pop("stopping")))
        self._least.end_at(self._scenario()["m"])
        for control in self.controls():
            control.take(given)

    def adjust(self) -> None:
        scenario, ending = self._scenario(), self._ending.value
        free = self._ending.visible = self._size.visible = scenario["sample"] is None
        last_removal, deadline = self._times()
        last_removal.visible = free and ending in ("adaptive", "both")
        deadline.visible = free and ending in ("hybrid", "both")
        self._least.visible = free and ending == "hybrid"
        self._least.end_at(scenario["m"])
        self._ending.main, self._size.main = ending != "none", self._size.value > 1

    def values(self) -> dict[str, Any]:
        if (real := self._scenario()["sample"]) is not None:
            return {"stopping": real.stopping, "group_size": real.group_size}
        last_removal, deadline = (slider.value for slider in self._times())
        rules = {
            "hybrid": Hybrid(deadline, self._least.value),
            "adaptive": Adaptive(last_removal),
            "both": Adaptive(min(last_removal, deadline), deadline),
        }
        return {"stopping": rules.get(self._ending.value), "group_size": self._size.value}

    def _times(self) -> list[Slider]:
        truth = self._scenario()["truth"] or ck.Exponential(1)
        family = type(getattr(truth, "base", truth))
        if family not in self._sliders:
            self._sliders[family] = [_slider(name, truth.marginal(1000)) for name in _TIMES]
        return self._sliders[family]


def limits_of(rule: Any) -> dict[str, float]:
    """The rule's times, by the names of their sliders."""
    if isinstance(rule, Hybrid):
        return {"deadline": rule.time}
    times = {"last_removal": rule.time, "deadline": rule.deadline} if rule else {}
    return {name: time for name, time in times.items() if time}


def draw_rules(panel: Panel, sample: ck.Sample, rows: int, movable: bool) -> None:
    size, edge = sample.group_size, panel.limits("x")
    if size > 1 and rows == sample.n and movable:  # a replay does not know who stood with whom
        tops = np.arange(rows, 0, -2 * size) + 0.5
        panel.bars(*edge, tops - size, tops, "muted", opacity=0.1, label=f"A group of {size}")
    for name, time in limits_of(sample.stopping).items():
        colour, height = ("red", 0.35) if name == "deadline" else ("green", 0.65)
        label = "Deadline" if name == "deadline" else "Withdrawals stop"
        panel.vline(time, colour, width=2, dashes=(6, 4), label=label)
        if movable:
            panel.handles.append(Handle(time, height * rows, Grip(name), colour=colour))


def _slider(name: str, unit: ck.Model) -> Slider:
    label, share = _TIMES[name]
    usual, low, high = (float(f"{x:.2g}") for x in unit.ppf([share, 0.01, 0.999]))
    check = partial(arguments.positive, name)
    return Slider(name, label, usual, low, min(high, 100 * usual), log=True, check=check)


def _as_settings(rule: Any) -> dict[str, Any]:
    if isinstance(rule, Hybrid):
        return {"time_limit": "hybrid", "at_least": rule.at_least, **limits_of(rule)}
    if isinstance(rule, Adaptive):
        return {"time_limit": "both" if rule.deadline else "adaptive", **limits_of(rule)}
    if rule is not None:
        raise ck.CenskitError("stopping must be a rule such as censkit.stopping.Hybrid(time=5).")
    return {"time_limit": "none"}
