"""Repeat a step that converges linearly, as EM's does, for each row of a batch."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from censkit.numerics.newton import largest

_TOLERANCE = 5e-8  # on the distance still to go


def repeat_until_settled(
    step: Callable[[Any, np.ndarray], np.ndarray], data: Any, start: np.ndarray, budget: int
) -> list[np.ndarray]:
    """u = step(data, u). A row stops early if `budget` steps will not do.

    For one row the result is the whole path. For more, it is the start and the end.
    """
    u, path = start.copy(), [start]
    rows, running, last_change = np.arange(len(u)), np.ones(len(u), bool), np.full(len(u), np.nan)
    for taken in range(1, budget + 1):
        new = step(data, u[rows])
        change = largest(abs(new - u[rows]))
        u[rows[running]] = new[running]
        path += [u.copy()] if len(u) == 1 else []
        rate, last_change = np.minimum(change / last_change, 1), change  # each is about the same
        to_go = change / (1 - rate)
        hopeless = (taken >= budget // 8) & (to_go * rate ** (budget - taken) > _TOLERANCE)
        running &= ~(to_go < _TOLERANCE) & (change > 0) & ~hopeless
        if not running.any():
            break
        if running.mean() < 0.7:
            keep = np.flatnonzero(running)
            rows, data = rows[keep], data.take(keep)
            running, last_change = running[keep], last_change[keep]
    return path if len(u) == 1 else [start, u]
