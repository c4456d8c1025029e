"""Adaptive Gauss-Legendre integration over the real line, one integral for each row of a batch."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre, polynomial

from censkit.numerics.rules import NODES, ORDER, WEIGHTS

# (coordinates (rows, N), which rows of the batch) -> the log density there
LogDensity = Callable[[np.ndarray, np.ndarray], np.ndarray]
# The same for a factor of the integrand: (the log of its size, its sign)
Factor = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray | float]]

REACH = 680.0  # exp(u) overflows soon after
_ROUNDS = 80
_TO_LEGENDRE = np.linalg.inv(legendre.legvander(NODES, ORDER - 1)).T
_TO_POWERS = np.linalg.inv(np.vander(NODES, increasing=True))
_TO_AREAS = polynomial.polyint(_TO_POWERS, lbnd=-1)


@dataclass(frozen=True, eq=False)
class Panels:
    """A log density at the nodes of panels that tile an interval, in no particular order."""

    low: np.ndarray  # (rows, panels)
    high: np.ndarray
    log_density: np.ndarray  # (rows, panels, ORDER)

    @classmethod
    def between(cls, edges: np.ndarray, density: LogDensity, rows: np.ndarray) -> Panels:
        low, high = edges[:, :-1], edges[:, 1:]
        nodes = _nodes(low, high)
        values = density(nodes.reshape(len(rows), -1), rows).reshape(nodes.shape)
        return cls(low, high, np.where(np.isfinite(values), values, -np.inf))

    @cached_property
    def nodes(self) -> np.ndarray:
        return _nodes(self.low, self.high)

    def take(self, *index: np.ndarray) -> Panels:
        return Panels(self.low[index], self.high[index], self.log_density[index])

    def ordered(self) -> Panels:
        return self.take(np.arange(len(self.low))[:, None], np.lexsort((self.high, self.low)))


@dataclass(frozen=True, eq=False)
class Integral:
    panels: Panels
    log_size: np.ndarray
    sign: np.ndarray
    error: np.ndarray  # relative; an overestimate wherever the integrand is smooth


def integrate(
    panels: Panels, density: LogDensity, tolerance: float, factor: Factor | None = None
) -> Integral:
    """∫ factor × density. Each round, a row splits its worst panel or adds an outer one."""
    count = len(panels.low)
    log_size, sign, error = np.empty((3, count))
    rows, work = np.arange(count), panels
    finished: list[tuple[np.ndarray, Panels]] = []
    for remaining in range(_ROUNDS, -1, -1):
        log_size[rows], sign[rows], flaws = _assess(work, rows, factor)
        error[rows] = flaws.max(axis=1)
        stuck = np.stack([work.low.min(axis=1) <= -REACH, work.high.max(axis=1) >= REACH], axis=1)
        flaws[:, -2:] = np.where(stuck, 0, 100 * flaws[:, -2:])  # a lost tail is a real error
        going = (flaws.max(axis=1) > tolerance) & (remaining > 0)
        if not going.all():
            finished.append((rows[~going], work.take(~going) if going.any() else work))
        if not going.any():
            break
        rows = rows[going]
        work = _improve(work.take(going), flaws[going].argmax(axis=1), density, rows)
    return Integral(_merge(finished, count) if factor is None else panels, log_size, sign, error)


def polynomials(values: np.ndarray, areas: bool = False) -> np.ndarray:
    """On a first axis, the coefficients of 1, t, t², ... through a panel's values, or of the area
    under them. t runs from -1 to 1.
    """
    return np.moveaxis(values @ (_TO_AREAS if areas else _TO_POWERS).T, -1, 0)


def _nodes(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    return low[..., None] + (high - low)[..., None] * ((1 + NODES) / 2)


def _assess(panels: Panels, rows: np.ndarray, factor: Factor | None) -> tuple[np.ndarray, ...]:
    """The integral's log size and sign, and the flaw of each panel, then of both tails."""
    logs, signs = panels.log_density, 1.0
    if factor is not None:
        log_factor, signs = factor(panels.nodes, rows)  # type: ignore[assignment]
        logs = np.fmax(logs + log_factor, -np.inf)
    top = logs.reshape(len(rows), -1).max(axis=1)
    sizes = np.exp(logs - top[:, None, None])
    half, signed = (panels.high - panels.low) / 2, sizes * signs
    whole = np.einsum("rp,rp->r", sizes @ WEIGHTS, half)
    value = np.einsum("rp,rp->r", signed @ WEIGHTS, half)
    # If the last terms of a panel's polynomial are small, the polynomial has caught the function.
    rough = (abs(signed @ _TO_LEGENDRE[:, -1]) + abs(signed @ _TO_LEGENDRE[:, -2])) * half
    each, (first, last) = np.arange(len(rows)), _outermost(panels)
    tails = [sizes[each, end, node] * half[each, end] for end, node in ((first, 0), (last, -1))]
    flaws = np.nan_to_num(np.column_stack([rough, *tails]) / whole[:, None])
    return np.where(top == -np.inf, top, top + np.log(abs(value))), np.sign(value), flaws


def _outermost(panels: Panels) -> tuple[np.ndarray, np.ndarray]:
    real = panels.high > panels.low
    first = np.where(real, panels.low, np.inf).argmin(axis=1)
    return first, np.where(real, panels.high, -np.inf).argmax(axis=1)


def _improve(panels: Panels, worst: np.ndarray, density: LogDensity, rows: np.ndarray) -> Panels:
    each, count, (first, last) = np.arange(len(rows)), panels.low.shape[1], _outermost(panels)
    left, right = worst == count, worst == count + 1
    chosen = np.where(left, first, np.where(right, last, worst))
    low, high = panels.low[each, chosen], panels.high[each, chosen]
    lower, higher = np.clip([low - 2 * (high - low), high + 2 * (high - low)], -REACH, REACH)
    halved = [low, (low + high) / 2, high]
    edges = np.select([left, right], [[lower, low, high], [low, high, higher]], halved)
    pair = Panels.between(edges.T, density, rows)
    grown = []
    for name in ("low", "high", "log_density"):
        column = np.concatenate([getattr(panels, name), getattr(pair, name)[:, 1:]], axis=1)
        column[each, chosen] = getattr(pair, name)[:, 0]
        grown.append(column)
    return Panels(*grown)


def _merge(parts: list[tuple[np.ndarray, Panels]], count: int) -> Panels:
    """Back into one batch, filling short rows with empty panels at their upper end."""
    if len(parts) == 1:
        return parts[0][1]
    shape = count, parts[-1][1].low.shape[1]
    merged = Panels(np.empty(shape), np.empty(shape), np.full((*shape, ORDER), -np.inf))
    for rows, part in parts:
        used = part.low.shape[1]
        merged.low[rows] = merged.high[rows] = part.high.max(axis=1, keepdims=True)
        merged.low[rows, :used], merged.high[rows, :used] = part.low, part.high
        merged.log_density[rows, :used] = part.log_density
    return merged
