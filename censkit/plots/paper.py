"""Probability paper: an axis of percentages, ruled so that a model's curve comes out straight."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from censkit.models import Lognormal, Weibull
from censkit.models.forms import formula_class
from censkit.models.model import Model

Ruling = Callable[[np.ndarray], np.ndarray]  # from the share failed to a height on the page

# In the order in which they are given room.
_PERCENTS = (50, 10, 90, 1, 99, 0.1, 99.9, 0.01, 0.001, 5, 95, 30, 70, 20, 80, 2, 98, 40, 60, 0.5)


def ruling(model: Model, times: np.ndarray) -> tuple[Ruling, bool]:
    """The paper, and whether time goes on a log axis."""
    if formula_class(model) is Weibull:
        return lambda share: np.log(-np.log1p(-share)), True  # = shape × log(x / scale)
    if formula_class(model) is Lognormal:
        return ndtri, True  # = (log x - mu) / sigma
    if times[0] > 0 and times[-1] > 30 * times[0]:
        return lambda share: np.log(model.ppf(share)), True
    return model.ppf, False


def percent_ticks(height: Ruling, first: float, last: float) -> dict[float, str]:
    """Round percentages between two shares, as many as fit without crowding."""
    low, high = height(np.array([first, last]))
    ticks: dict[float, str] = {}
    for percent, y in zip(_PERCENTS, height(np.array(_PERCENTS) / 100), strict=True):
        if low <= y <= high and all(abs(y - other) > (high - low) / 17 for other in ticks):
            ticks[float(y)] = f"{percent:g}%"
    return dict(sorted(ticks.items()))
