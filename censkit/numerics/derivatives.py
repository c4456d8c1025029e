"""Derivatives of any formula: exact where jets can follow it, else by differences."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from censkit.numerics.jet import Array, Jet, level_of, plain

Formula = Callable[[list[Array]], Array]

# Fourth-order differences at this step balance truncation against rounding, near 1e-10.
_STEP = 2e-3


class Derivatives(NamedTuple):
    value: np.ndarray  # (...)
    gradient: np.ndarray  # (..., k)
    hessian: np.ndarray  # (..., k, k)


def differentiate(formula: Formula, point: Sequence[Array], second: bool = True) -> Derivatives:
    """Differentiate an elementwise formula of k arrays. Without `second` the Hessian is empty."""
    try:
        result = formula([Jet(x, {i: 1.0}, {} if second else None) for i, x in enumerate(point)])
    except (TypeError, AttributeError):  # the formula uses something that jets have no rule for
        result = _by_differences(formula, point, second)
    if not isinstance(result, Jet):
        result = Jet(result, {}, {})
    value, k = np.asarray(result.value), len(point)
    gradient = np.zeros((*value.shape, k))
    hessian = np.zeros((*value.shape, k * second, k * second))
    for i, d in result.first.items():
        gradient[..., i] = d
    for (i, j), d in (result.second or {}).items():
        hessian[..., i, j] = hessian[..., j, i] = d
    return Derivatives(value, gradient, hessian)


def gradient(formula: Formula, point: Sequence[Array]) -> np.ndarray:
    return differentiate(formula, point, second=False).gradient


def takes_jets(formula: Callable[[Array], Array], at: Array) -> bool:
    """If not, its derivatives come from differences, at many times the cost."""
    try:
        return isinstance(formula(Jet(at, {0: 1.0}, None)), Jet)
    except (TypeError, AttributeError):
        return False


def slope(formula: Callable[[Array], Array], x: Array, level: int) -> Array:
    """d formula / dx for x >= 0. The formula may hold jets of lower `level`, and so may x."""
    try:
        result = formula(Jet(x, {0: 1.0}, None, level))
        return result.first.get(0, 0.0) + 0 * plain(x) if level_of(result) == level else 0 * x
    except (TypeError, AttributeError):
        x = np.maximum(x, 1e-300)
        near, far = (formula(x * np.exp(h)) - formula(x * np.exp(-h)) for h in (_STEP, 2 * _STEP))
        return (8 * near - far) / (12 * _STEP * x)


def _by_differences(formula: Formula, point: Sequence[Array], second: bool) -> Jet:
    centre = formula(list(point))

    def along(*axes: int) -> tuple[Array, Array]:
        up, down, far_up, far_down = (
            formula([x + steps * _STEP * (i in axes) for i, x in enumerate(point)])
            for steps in (1, -1, 2, -2)
        )
        first = (8 * (up - down) - (far_up - far_down)) / (12 * _STEP)
        return first, (16 * (up + down) - (far_up + far_down) - 30 * centre) / (12 * _STEP**2)

    axes = [along(i) for i in range(len(point))]
    bends = {(i, i): bend for i, (_, bend) in enumerate(axes)} if second else None
    if bends is not None:
        for i, j in combinations(range(len(point)), 2):
            bends[i, j] = (along(i, j)[1] - bends[i, i] - bends[j, j]) / 2
    return Jet(centre, {i: first for i, (first, _) in enumerate(axes)}, bends)


def gather(
    names: Sequence[str],
    value: np.ndarray,
    first: dict[str, np.ndarray],
    second: dict[tuple[str, str], np.ndarray],
) -> Derivatives:
    """Arrange hand-derived derivatives in the order of `names`."""
    gradient = np.empty((len(value), len(names)))
    hessian = np.empty((len(value), len(names), len(names)))
    for i, a in enumerate(names):
        gradient[:, i] = first[a]
        for j, b in enumerate(names):
            hessian[:, i, j] = second[(a, b) if (a, b) in second else (b, a)]
    return Derivatives(value, gradient, hessian)
