"""Sliders that place a point among the parameters: a guess, or where EM starts."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Hashable, Mapping
from typing import Any

import numpy as np

import censkit as ck
from censkit import arguments
from censkit_widgets.base import Control, Slider, State, sample_of
from censkit_widgets.base.controls import Part
from censkit_widgets.single_fit.explorer import slider_key
from censkit_widgets.single_fit.landscape import landscape_of

_DROP = 4.0  # how far below the peak a slider starts, so that there is something to climb


class PointSliders(Part):
    """Gives the state `keyword`: a value for each parameter to estimate.

    The keyword takes a dict, a model, or a number for the parameter in view. Each slider covers
    the axis that its parameter is drawn on.
    """

    def __init__(
        self, keyword: str, label: str, state: Callable[[], State], endpoints: bool = True
    ) -> None:
        self._keyword, self._label, self._state, self._endpoints = keyword, label, state, endpoints
        self._made: dict[Hashable, Slider] = {}
        self._current: dict[str, Slider] = {}
        self._chosen: set[str] | None = set()

    def settle(self) -> None:
        """Until now, sliders that no keyword has set have followed the sample. Now they stay."""
        self._chosen = None

    def controls(self) -> list[Control]:
        return list(self._current.values())

    def owned(self) -> list[Control]:
        return list(self._made.values())

    def keywords(self) -> list[str]:
        return [self._keyword, *super().keywords()]

    def values(self) -> dict[str, Any]:
        return {self._keyword: {name: slider.value for name, slider in self._current.items()}}

    def take(self, given: dict[str, Any]) -> None:
        self.adjust()
        point = given.pop(self._keyword, {})
        if isinstance(point, ck.Model):
            point = {name: value for name, value in point.known.items() if name in self._current}
        if not isinstance(point, Mapping):
            point = {self._state().parameter: point}
        by_name = {name: given.pop(s.name) for name, s in self._current.items() if s.name in given}
        self.move_to({**point, **by_name})

    def move_to(self, point: Mapping[str, float]) -> None:
        for name, value in point.items():
            arguments.one_of(f"parameter in {self._keyword}", name, self._current)
            self._current[name].value = value
            if self._chosen is not None:
                self._chosen.add(name)

    def adjust(self) -> None:
        state = self._state()
        parameters = {name: state.model.parameters[name] for name in state.model.free}
        shown = {name: p for name, p in parameters.items() if self._endpoints or not p.is_endpoint}
        fresh = [name for name in shown if slider_key(state, name) not in self._made]
        for name in fresh:
            label, check = f"{self._label} {name.replace('_', ' ')}", shown[name].check
            self._made[slider_key(state, name)] = Slider(
                f"{self._keyword}_{name}",
                label,
                shown[name].example,
                *shown[name].span,
                check=check,
            )
        self._current = {name: self._made[slider_key(state, name)] for name in shown}
        if self._chosen is not None:
            fresh = [name for name in shown if name not in self._chosen]
        with contextlib.suppress(ck.CenskitError):  # there is no sample, and `compute` says why
            self._follow(state, fresh)

    def _follow(self, state: State, unplaced: list[str]) -> None:
        land = landscape_of(state)
        for name, slider in self._current.items():
            window = land.windows[name]
            if slider.extremes() != [window.low, window.high]:
                slider.span(window.low, window.high, log=window.log)
        point = land.centre
        for rank, name in enumerate(unplaced, 1):
            sample, slider = sample_of(state), self._current[name]
            values = land.windows[name].grid(60)
            digits = 2 if np.ptp(values) > abs(values).max() / 3 else 4
            values = np.array([float(f"{value:.{digits}g}") for value in values[:-1]])
            wanted = ck.loglik(sample, land.centre) - _DROP * rank / len(unplaced)
            with np.errstate(invalid="ignore"):
                misses = abs(ck.loglik(sample, point, **{name: values}) - wanted)
            misses += _DROP / 2 * (values < land.centre.known[name])  # above, where that will do
            slider.value = values[np.argmin(np.nan_to_num(misses, nan=np.inf))]
            slider.start = slider.value
            point = point.replace(**{name: slider.value})
