"""Sliders for real numbers and for whole ones."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import ipywidgets as ipw
import traitlets

from censkit import CenskitError, arguments
from censkit.drawing import number
from censkit_widgets.base.controls import Control
from censkit_widgets.base.versions import hinted


# ipywidgets sends each move back to the page that made it, which only delays the picture.
class _StopsSlider(ipw.SelectionSlider):
    index = traitlets.Int(0).tag(sync=True, echo_update=False)


class _WholeSlider(ipw.IntSlider):
    value = traitlets.CInt(0).tag(sync=True, echo_update=False)


class Slider(Control):
    """A real number, in round steps. Code may set any value that `check` accepts.

    Without `check`, that is any value from `low` to `high`. The slider runs over a list of values,
    because a browser would round a value that lies between the steps of a plain one.
    """

    def __init__(
        self,
        name: str,
        label: str,
        value: float,
        low: float,
        high: float,
        *,
        step: float | None = None,
        log: bool = False,
        check: Callable[[Any], float] | None = None,
        hint: str = "",
        main: bool = True,
    ) -> None:
        self._check = check
        self._stops = self._first_stops = _stops(low, high, step, log)
        widget = hinted(_StopsSlider(options=[0], description=label), hint or label)
        widget.add_class("ck-stops")
        super().__init__(name, widget, value, main)

    @property
    def stops(self) -> list[float]:
        return self._stops

    def span(self, low: float, high: float, step: float | None = None, log: bool = False) -> None:
        """Run over another range, keeping the value."""
        self._stops = _stops(low, high, step, log)
        super().restore(self.value)

    def restore(self, value: float) -> None:
        now, first = self._stops, self._first_stops
        if not now[0] <= value <= now[-1] and first[0] <= value <= first[-1]:
            self._stops = first
        super().restore(value)

    def check(self, value: Any) -> float:
        if self._check:
            return self._check(value)
        result, low, high = arguments.number(self.name, value), self._stops[0], self._stops[-1]
        if not low <= result <= high:
            raise CenskitError(f"{self.name} must lie from {low:g} to {high:g}, not {result:g}.")
        return result

    def extremes(self) -> list[Any]:
        return [self._stops[0], self._stops[-1]]

    def _write(self, value: float) -> None:
        options = _labelled(tuple(sorted({*self._stops, value})))
        if options != self.widget.options:
            longer = len(options) > len(self.widget.options)
            self.widget.options = options
            if longer:
                self._send_first("_options_labels")
        self.widget.value = value


class Count(Control):
    """A whole number. Code may go past the slider's end, up to `limit`."""

    def __init__(
        self,
        name: str,
        label: str,
        value: int,
        low: int,
        high: int,
        *,
        limit: int | None = None,
        hint: str = "",
        main: bool = True,
    ) -> None:
        self.low, self.limit = low, limit or high
        widget = hinted(_WholeSlider(low, low, high, description=label), hint or label)
        super().__init__(name, widget, value, main)

    def end_at(self, high: int) -> None:
        """Move the slider's end, and the value with it if that lies beyond."""
        self.limit = high
        with self.quiet():
            # A browser cannot draw a slider whose two ends meet.
            self.widget.max = max(high, self.low + 1)
            self.widget.value = min(self.value, high)

    def check(self, value: Any) -> int:
        return arguments.whole(self.name, value, self.low, self.limit)

    def extremes(self) -> list[Any]:
        return [self.low, min(self.widget.max, self.limit)]

    def _write(self, value: int) -> None:
        if value > self.widget.max:
            self.widget.max = value
            self._send_first("max")
        self.widget.value = value


@lru_cache(maxsize=64)
def _labelled(stops: tuple[float, ...]) -> tuple[tuple[str, float], ...]:
    return tuple((number(stop, 4), stop) for stop in stops)


def _stops(low: float, high: float, step: float | None, log: bool) -> list[float]:
    """Round values from low to high: about 50 to 100 of them, unless `step` says otherwise."""
    if log:
        mantissas = [*range(10, 30), *range(30, 60, 2), *range(60, 100, 5)]
        powers = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)))
        if high / low > 200:
            mantissas = [10, 12, 15, 20, 25, 30, 40, 50, 60, 80]
        inner = [float(f"{mantissa}e{power}") for power in powers for mantissa in mantissas]
    else:
        if step is None:
            decade = 10.0 ** math.floor(math.log10((high - low) / 100))
            step = next(k * decade for k in (1, 2, 5, 10) if (high - low) / (k * decade) <= 100.5)
        multiples = range(math.floor(low / step), math.ceil(high / step) + 1)
        inner = [float(f"{k * step:.12g}") for k in multiples]
    ends = float(f"{low:.12g}"), float(f"{high:.12g}")
    return sorted({*ends, *(stop for stop in inner if low < stop < high)})
