"""Newton's method, climbing one objective for each row of a batch at the same time."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Protocol, Self

import numpy as np

from censkit.numerics.derivatives import Derivatives


class Differentiable(Protocol):
    def derivatives(self, u: np.ndarray) -> Derivatives: ...

    def take(self, rows: np.ndarray) -> Self: ...

    def escaped(self, u: np.ndarray) -> np.ndarray | bool:
        """Rows that have gone where no maximum can be."""


@dataclass
class NewtonResult:
    """Where each row's climb ended. Only a row marked `peak` stands on a maximum."""

    point: np.ndarray  # (rows, k)
    value: np.ndarray
    hessian: np.ndarray
    peak: np.ndarray
    level: np.ndarray  # the objective went flat: a ridge, or the approach to a limit
    local: Any = None  # a search saw higher values elsewhere, but no peak among them

    def __post_init__(self) -> None:
        self.local = self.peak & False if self.local is None else self.local

    @classmethod
    def at(cls, value: np.ndarray) -> NewtonResult:
        """For a function of no variables, which is at its maximum wherever it is finite."""
        nothing = np.empty((len(value), 0, 0))
        return cls(nothing.sum(axis=2), value, nothing, np.isfinite(value), value > np.inf)

    def take(self, rows: np.ndarray) -> NewtonResult:
        return NewtonResult(*(column[rows] for column in vars(self).values()))

    def put(self, rows: np.ndarray, other: NewtonResult) -> None:
        for name, column in vars(self).items():
            column[rows] = getattr(other, name)


def maximise(
    objective: Differentiable,
    start: np.ndarray,
    tolerance: float = 1e-6,
    steps: int = 150,
    flat: float = 1e-10,
) -> NewtonResult:
    """Climb until a step is shorter than `tolerance`. That last step leaves about its square.

    A long step that promises to gain less than `flat` ends the climb too, on level ground.
    """
    count, point = len(start), start
    value, gradient, hessian = _usable(objective.derivatives(point))
    end = NewtonResult(start.copy(), value.copy(), hessian.copy(), *np.zeros((2, count), bool))
    rows, running, radius = np.arange(count), value > -np.inf, np.full(count, 2.0)
    for remaining in range(steps, -1, -1):
        step, curved = newton_step(gradient, hessian)
        length = largest(abs(step))
        gain = np.einsum("ri,ri->r", gradient, step) / 2
        peak = curved & (length < tolerance) & (gain < 1e4 * tolerance**2)
        if remaining == steps and peak.all() and running.all():
            return NewtonResult(point + step, value + gain, hessian, peak, ~peak)
        level = (gain < flat) & ((length > 0.03) | ~curved)
        lost = (radius < 1e-13) | ~np.isfinite(gain) | objective.escaped(point) | (remaining == 0)
        stops = running & (peak | level | lost)
        if stops.any():
            arrived = np.where(peak[:, None], point + step, point)
            here = NewtonResult(arrived, np.where(peak, value + gain, value), hessian, peak, level)
            end.put(rows[stops], here.take(stops))
            running = running & ~stops
        if not running.any():
            break
        if running.mean() < 0.7:  # dropping finished rows costs a copy, so wait until it pays
            keep = np.flatnonzero(running)
            objective = objective.take(keep)
            rows, running, radius = rows[keep], running[keep], radius[keep]
            point, value, gradient, hessian = (a[keep] for a in (point, value, gradient, hessian))
            step, length, gain = step[keep], length[keep], gain[keep]
        trial = point + step * np.fmin(1, radius / length)[:, None]
        new = _usable(objective.derivatives(trial))
        # A gain below rounding error cannot be confirmed, so it is taken on trust.
        slight = (gain < 1e-12 * (100 + abs(value))) & (new.value > -np.inf)
        better, taken = (new.value >= value) | slight, np.fmin(length, radius)
        radius = np.where(better, np.clip(2 * taken, radius, 50), taken / 4)
        if better.all():
            point, (value, gradient, hessian) = trial, new
        else:
            point = np.where(better[:, None], trial, point)
            value = np.where(better, new.value, value)
            gradient = np.where(better[:, None], new.gradient, gradient)
            hessian = np.where(better[:, None, None], new.hessian, hessian)
    return end


def maximise_roughly(objective: Differentiable, start: np.ndarray) -> NewtonResult:
    """For the height alone, to about 0.001."""
    return maximise(objective, start, tolerance=0.03, steps=20, flat=1e-3)


def newton_step(gradient: np.ndarray, hessian: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """An uphill step, and whether the objective curves down in every direction."""
    inverse, curved = invert(-hessian)
    if not curved.all():
        # Where it curves up, Newton would walk downhill. Turn those directions around.
        matrix = -hessian[~curved]
        size = np.sqrt(np.maximum(abs(np.einsum("rii->ri", matrix)), 1e-30))
        sizes = size[:, :, None] * size[:, None, :]
        bends, axes = np.linalg.eigh(np.nan_to_num(matrix / sizes, posinf=0, neginf=0))
        bends = np.maximum(abs(bends), 1e-13)
        inverse[~curved] = np.einsum("ria,ra,rja->rij", axes, 1 / bends, axes) / sizes
    return np.einsum("rij,rj->ri", inverse, gradient), curved


def invert(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The inverses of small symmetric matrices, and which of them are positive definite.

    Gauss-Jordan sweeps, because np.linalg raises for a whole batch when one matrix is singular.
    """
    if matrix.shape[1] == 1:
        return 1 / matrix, matrix[:, 0, 0] > 0
    work = matrix.transpose(1, 2, 0).copy()
    definite = np.ones(len(matrix), dtype=bool)
    for i in range(len(work)):
        pivot = work[i, i].copy()
        definite &= pivot > 1e-14 * abs(matrix[:, i, i])
        column, row = work[:, i] / pivot, work[i].copy()
        work -= column[:, None] * row
        work[i], work[:, i] = row / pivot, -column
        work[i, i] = 1 / pivot
    return work.transpose(2, 0, 1), definite


def inverse(matrix: np.ndarray) -> np.ndarray:
    """The inverses of those that are positive definite, and NaN for the rest."""
    inverses, definite = invert(matrix)
    return np.where(definite[:, None, None], inverses, np.nan)


def largest(table: np.ndarray) -> np.ndarray:
    """The largest entry of each short row; quicker than max(axis=1) on a tall table."""
    result = table[:, 0] if table.shape[1] else np.zeros(len(table))
    for column in table.T[1:]:
        result = np.maximum(result, column)
    return result


def _usable(found: Derivatives) -> Derivatives:
    """Count a point as lowest of all unless its value and derivatives are numbers."""
    check = found.value + np.einsum("ri->r", found.gradient) + np.einsum("rij->r", found.hessian)
    value = np.where(np.isfinite(check), found.value, -np.inf)
    return Derivatives(value, found.gradient, found.hessian)
