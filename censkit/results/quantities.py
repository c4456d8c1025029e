"""Quantities that follow from the parameters: survival, hazard, quantiles and mean life."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from censkit import arguments
from censkit.display import Card, Displayed, abridged, read_only
from censkit.errors import CenskitError
from censkit.intervals.choice import Interval
from censkit.models.model import Model, log_hazard_at, minus_log_sf


@dataclass(frozen=True, repr=False, eq=False)
class Estimate(Displayed):
    """A `value` between `low` and `high`. Each is an array if several points were asked for."""

    name: str
    at: Any
    value: Any
    low: Any
    high: Any
    level: float
    method: str
    notes: tuple[str, ...]

    def _card(self) -> Card:
        columns = [np.ravel(column) for column in (self.value, self.low, self.high)]
        header = ["estimate", "low", "high"]
        if self.at is not None:
            columns, header = [np.ravel(self.at), *columns], ["at", *header]
        rows = list(zip(*columns, strict=True))
        how = f"{100 * self.level:g}% interval: {self.method}."
        return Card(self.name, header, abridged(rows, 30), [how, *self.notes])


@dataclass(frozen=True)
class Quantity:
    """A positive function of the model. Survival is worked with as H, so it cannot leave [0, 1]."""

    name: str
    at: np.ndarray | None
    formula: Callable[[Model, np.ndarray], np.ndarray]
    is_survival: bool = False

    def of(self, model: Model, n: int) -> np.ndarray:
        """Values of shape (..., points) for parameters of shape (..., 1)."""
        points = np.ones(1) if self.at is None else self.at.ravel()
        shapes = [np.shape(value) for value in model.known.values()]
        values = self.formula(model.marginal(n), points)
        return np.broadcast_to(values, np.broadcast_shapes(points.shape, *shapes))

    def estimate(self, value: np.ndarray, interval: Interval, level: float) -> Estimate:
        low, high, method, notes = interval
        if self.is_survival:
            value, low, high = np.exp(-value), np.exp(-high), np.exp(-low)
        at = None if self.at is None else self._shaped(self.at)
        value, low, high = map(self._shaped, (value, low, high))
        return Estimate(self.name, at, value, low, high, level, method, notes)

    def _shaped(self, values: np.ndarray) -> Any:
        """As the points were given: an array, or one number."""
        array = read_only(np.reshape(values, () if self.at is None else self.at.shape))
        return array if array.ndim else float(array)


def survival(t: ArrayLike) -> Quantity:
    return Quantity("Survival", _times(t), minus_log_sf, is_survival=True)


def hazard(t: ArrayLike) -> Quantity:
    def formula(model: Model, x: np.ndarray) -> np.ndarray:
        return np.where(x >= model.support()[1], np.inf, np.exp(log_hazard_at(model, x)))

    return Quantity("Hazard", _times(t), formula)


def quantile(q: ArrayLike) -> Quantity:
    return Quantity("Quantile", arguments.probabilities("q", q), lambda model, x: model.ppf(x))


def mean_life() -> Quantity:
    return Quantity("Mean life", None, lambda model, _: model.mean())


def _times(t: ArrayLike) -> np.ndarray:
    times = arguments.numeric_array("t", t)
    if not np.all(np.isfinite(times) & (times >= 0)):
        raise CenskitError("t must be a finite time of 0 or more, or a list of them.")
    return times
