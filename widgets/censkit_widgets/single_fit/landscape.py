"""Where the log-likelihood is worth looking at, and its curve or contours there."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

import censkit as ck
from censkit.drawing import Grip, Handle, Limits, Panel, number, round_up
from censkit_widgets.base import State, sample_of
from censkit_widgets.single_fit.explorer import attempt

_REACH = 3.2  # standard errors on each side of the estimate
_DROPS = (0.5, 1.5, 3, 6, 12, 24, 48)  # of the contours, below the peak
_DEPTH = 8.0


@dataclass(frozen=True)
class Window:
    """A range of one parameter with round ends, for an axis and for a slider."""

    low: float
    high: float
    positive: bool

    @classmethod
    def around(cls, values: Sequence[float], positive: bool) -> Window:
        low, high = min(values), max(values)
        if positive and high > 3 * low:
            return cls(float(f"{1 / round_up(1 / low):.1g}"), round_up(high), positive)
        step = 10.0 ** math.floor(math.log10((high - low or abs(high) or 1) / 4))
        ends = math.floor(low / step) * step, (math.floor(high / step) + 1) * step
        return cls(float(f"{ends[0] or low:.12g}"), float(f"{ends[1]:.12g}"), positive)

    def holding(self, *values: float) -> Window:
        if all(self.low <= value <= self.high for value in values):
            return self
        return Window.around([self.low, self.high, *values], self.positive)

    @property
    def log(self) -> bool:
        return self.positive and self.high > 30 * self.low

    @property
    def limits(self) -> Limits:
        from_zero = self.positive and not self.log and self.high > 6 * self.low
        return 0.0 if from_zero else self.low, self.high

    def grid(self, count: int = 120) -> np.ndarray:
        low, high = self.limits
        if self.log:
            return np.geomspace(low, high, count)
        return np.linspace(low or high / 200 * self.positive, high, count)

    def label(self, name: str) -> str:
        return f"{name} (log scale)" if self.log else name


@dataclass(frozen=True)
class Landscape:
    """The MLE, or the `reason` that there is none, and a window on each parameter."""

    fit: ck.Fit | None
    reason: str
    centre: ck.Model
    windows: Mapping[str, Window]


def landscape_of(state: State) -> Landscape:
    return landscape(sample_of(state), state.model, state.truth)


@lru_cache(maxsize=8)
def landscape(sample: ck.Sample, model: ck.Model, truth: ck.Model | None) -> Landscape:
    reasons: list[str] = []
    fit = attempt(lambda: ck.fit(sample, model), reasons)
    centre, windows = fit.model if fit else truth or _somewhere(sample, model), {}
    for name in model.free:
        parameter, value = model.parameters[name], centre.known[name]
        error = fit.standard_errors[name] if fit else math.nan
        spread = error / value if parameter.positive else error
        if not spread > 0:
            spread = 0.12 if parameter.is_endpoint else 0.6
        reach = _REACH * min(spread, 1.2 if parameter.positive else 10) * np.array([-1, 1])
        ends = value * np.exp(reach) if parameter.positive else value + reach
        truly = [truth.known[name]] if truth else []
        windows[name] = Window.around([*ends.tolist(), *truly], parameter.positive)
    return Landscape(fit, "".join(reasons), centre, windows)


def _somewhere(sample: ck.Sample, model: ck.Model) -> ck.Model:
    """Values of about the right size, where there is neither an estimate nor a truth."""
    steps = attempt(lambda: ck.em_steps(sample, model, steps=0), [])
    examples = {name: model.parameters[name].example for name in model.free}
    return model.replace(**(steps[0].estimates if steps else examples))


@dataclass(frozen=True)
class Relief:
    """The log-likelihood over one parameter or two, with any others held as in a given model."""

    windows: Mapping[str, Window]
    axes: Mapping[str, np.ndarray]
    heights: np.ndarray
    landscape: Landscape

    @classmethod
    def of(
        cls, sample: ck.Sample, held: ck.Model, windows: Mapping[str, Window], land: Landscape
    ) -> Relief:
        grids = [window.grid(120 if len(windows) == 1 else 44) for window in windows.values()]
        if len(windows) == 1 and land.fit:  # so that a peak at a cliff is drawn where it is
            grids = [np.union1d(grids[0], [land.centre.known[name] for name in windows])]
        axes = dict(zip(windows, np.meshgrid(*grids), strict=True))
        return cls(windows, axes, ck.loglik(sample, held, **axes), land)

    @property
    def is_curve(self) -> bool:
        return len(self.windows) == 1

    @property
    def peak(self) -> float:
        finite = self.heights[np.isfinite(self.heights)]
        fit = self.landscape.fit
        return fit.loglik if fit and math.isfinite(fit.loglik) else max(finite, default=0.0)

    def place(self, values: Mapping[str, float], height: float) -> tuple[float, float]:
        """Where a point goes on the panel."""
        x, y, *_ = (*(values[name] for name in self.windows), height)
        return x, y

    def handle(self, keyword: str, values: Mapping[str, float], height: float) -> Handle:
        """On a point that the sliders of `PointSliders(keyword)` place."""
        grips = [Grip(f"{keyword}_{name}") for name in self.windows]
        x, y = self.place(values, height)
        return (
            Handle(x, y, grips[0], rail="curve")
            if self.is_curve
            else Handle(x, y, grips[0], grips[1])
        )

    def contours(
        self, panel: Panel, heights: np.ndarray, levels: Sequence[float], style: str, **look: Any
    ) -> None:
        x, y = self.axes.values()
        panel.contours(x, y, heights, levels, style, **look)

    def panel(self, title: str, truth: ck.Model | None, lowest: float = math.inf) -> Panel:
        """The curve or contours with the MLE and the truth. A curve goes down to `lowest`."""
        (name, across), *rest = self.windows.items()
        panel = Panel(title, across.label(name), xlim=across.limits, xlog=across.log)
        if rest:
            other, up = rest[0]
            panel.ylabel, panel.ylim, panel.ylog = up.label(other), up.limits, up.log
            with panel.layer("hill"):
                for rank, drop in enumerate(_DROPS):
                    label = "Log-likelihood" * (rank == 0)
                    look: dict[str, Any] = {"opacity": 0.72**rank, "label": label}
                    self.contours(panel, self.heights, [self.peak - drop], "likelihood", **look)
            if truth:
                panel.points(*self.place(truth.known, 0), "truth", marker="x", label=True)
        else:
            gap = self.peak - lowest if math.isfinite(lowest) else 0
            depth = round_up(max(_DEPTH, 1.1 * gap))
            panel.ylim = (self.peak - depth, self.peak + depth / 7)
            if truth:
                panel.vline(truth.known[name], "truth", label=True)
            panel.reads = name, "log-likelihood"
            with panel.layer("hill"):
                look = {"width": 2.5, "label": "Log-likelihood", "key": "curve"}
                panel.line(self.axes[name], self.heights, "likelihood", **look)
        if fit := self.landscape.fit:
            at = self.place(fit.estimates, fit.loglik)
            with panel.layer("peak"):
                panel.points(*at, "mle", size=5.5, label=mle_label(fit))
        return panel


def windows_in_view(
    state: State, land: Landscape, *points: Mapping[str, float]
) -> dict[str, Window]:
    """For the parameter in view and the next, if there is one, wide enough for these points."""
    names = sorted(state.model.free, key=lambda name: name != state.parameter)[:2]
    return {name: land.windows[name].holding(*(point[name] for point in points)) for name in names}


def mle_label(fit: ck.Fit) -> str:
    return f"MLE {', '.join(map(number, fit.estimates.values()))}"


def spoken(values: Mapping[str, float]) -> str:
    return ", ".join(f"{name} {number(value)}" for name, value in values.items())
