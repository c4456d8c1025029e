"""Where to start climbing, so that nobody has to supply a starting value."""

from __future__ import annotations

import numpy as np

from censkit.estimators.surface import Surface
from censkit.models.model import Model
from censkit.numerics.jet import Array
from censkit.samples.batch import Batch

_GRID_SIZES = {1: 72, 2: 20, 3: 8}
_STARTS = 5
FEW_FAILURES = 12  # below this, a second peak is common


def rough_start(surface: Surface) -> np.ndarray:
    """Shapes at 1, and the time scale set so that the middle failure falls where expected."""
    model, batch = surface.model, surface.batch
    base = model._unstressed()
    guess: dict[str, Array] = {
        name: float(parameter.positive)
        for name, parameter in model.parameters.items()
        if name in surface.names and not parameter.time_power
    }
    guess |= {name: value for name, value in base._guesses(batch).items() if name in guess}
    if len(base.free) == 2 and base._from_log_location_scale(0.0, 1.0):
        guess |= _line_on_probability_paper(base, batch)
    elif not base._support_parameters():
        for name in (name for name in base.free if base.parameters[name].time_power):
            parameter, (time, hazard) = base.parameters[name], batch.landmark
            standard = base._with({n: v for n, v in guess.items() if n in base.parameters})
            for other in standard.free:
                standard = standard._standard_member(other)
            stretch = time / np.clip(standard.inverse_cumulative_hazard(hazard), 1e-100, 1e100)
            guess[name] = stretch**parameter.time_power if parameter.positive else np.log(stretch)
    return with_best_multiplier(surface, surface.coordinates(guess))


def scanned_starts(surface: Surface, rough: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The best few hilltops of a wide grid: their coordinates, and the sample each belongs to."""
    axes = scanned_axes(surface)
    size, count = _GRID_SIZES.get(len(axes), 5), len(rough)
    shape = (size,) * len(axes)
    grid = np.repeat(rough[None], size ** len(axes), axis=0)
    for axis, steps in zip(axes, np.indices(shape).reshape(len(axes), -1), strict=True):
        low, high = _scan_range(surface, surface.names[axis], rough[:, axis])
        grid[:, :, axis] = low + (high - low) * steps[:, None] / (size - 1)
    block = max(1, 60_000 // surface.batch.exit_counts.size)
    for i in range(0, len(grid), block):
        grid[i : i + block] = with_best_multiplier(surface, grid[i : i + block])
    heights = surface.values(grid).reshape(*shape, count)
    tops = np.isfinite(heights)
    for axis in range(len(axes)):
        rise = np.diff(heights, axis=axis, prepend=-np.inf, append=-np.inf)
        tops &= (np.delete(rise, -1, axis) >= 0) & (np.delete(rise, 0, axis) < 0)
    ranked = np.where(tops, heights, -np.inf).reshape(-1, count)
    best = np.argsort(-ranked, axis=0)[:_STARTS]
    if len(axes) > 1 and surface.batch.m < FEW_FAILURES:
        # A ridge can slip between the grid's points, so also start from the best of each slice.
        slices = heights.reshape(-1, size, count).argmax(axis=0) * size + np.arange(size)[:, None]
        best, ranked = np.concatenate([best, slices]), heights.reshape(-1, count)
    place, rows = np.nonzero(np.isfinite(np.take_along_axis(ranked, best, 0)))
    return grid[best[place, rows], rows], rows


def scanned_axes(surface: Surface) -> list[int]:
    return [i for i in range(len(surface.names)) if i != multiplier_axis(surface)]


def multiplier_axis(surface: Surface) -> int | None:
    flags = [surface.model.parameters[name].multiplier for name in surface.names]
    return flags.index(True) if True in flags else None


def with_best_multiplier(surface: Surface, u: np.ndarray) -> np.ndarray:
    """If H is proportional to a parameter, its MLE given the rest makes the exposure equal m."""
    axis = multiplier_axis(surface)
    if axis is None:
        return u
    change = np.log(surface.batch.failures / surface.model_at(u)._exposure(surface.batch))
    u = u.copy()
    u[..., axis] += np.where(np.isfinite(change), change, 0)
    return u


def _line_on_probability_paper(base: Model, batch: Batch) -> dict[str, Array]:
    """The line through the two quartile failures."""
    pair = [batch.m // 4, 3 * batch.m // 4]
    standard = base._with(base._from_log_location_scale(0.0, 1.0) or {})
    hazards = np.cumsum(1 / (batch.at_risk + 0.5), axis=1)[:, pair]
    y, z = np.log(batch.times[:, pair]), np.log(standard.inverse_cumulative_hazard(hazards))
    sigma = np.diff(y) / np.diff(z)
    # Ties, or a time far past the quartiles, would put the start on a cliff.
    sigma = np.fmax(sigma, (np.log(batch.last_time[:, None]) - y[:, 1:]) / 6)
    sigma = np.where(sigma > 0, sigma, 1.0)
    return base._from_log_location_scale(y[:, 1:] - sigma * z[:, 1:], sigma) or {}


def _scan_range(surface: Surface, name: str, rough: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    batch, parameter, edge = surface.batch, surface.model.parameters[name], surface.model._edge()
    if edge and name == edge.name:
        return rough - 13, rough + 9
    early = np.log(np.where(batch.times > 0, batch.times, batch.last_time[:, None]).min(axis=1))
    late = np.log(batch.last_time)
    if parameter.time_power > 0:
        low, high = early - 3, late + 5
    elif parameter.time_power < 0:
        low, high = -late - 5, -early + 5
    elif any(other.time_power for other in surface.model.parameters.values()):
        low, high = -4, 4
    else:  # no parameter is declared to carry time, so any of them may
        high = 4 + abs(np.log(batch.landmark[0][:, 0]))
        low = -high
    return np.minimum(low, rough - 4), np.maximum(high, rough + 4)
