"""Where to start climbing, so that nobody has to supply a starting value."""

from __future__ import annotations

import numpy as np

from censkit.irregularities.support import support_of
from censkit.models import forms
from censkit.models.exponentiated import ExponentiatedPareto, inner_hazard
from censkit.models.family import with_values
from censkit.models.model import Model
from censkit.numerics.functions import in_blocks
from censkit.numerics.jet import Array
from censkit.samples.batch import Batch
from censkit.samples.ranks import at_shares, landmark
from censkit.search.criterion import exposure
from censkit.search.objective import Objective

_GRID_SIZES = {1: 72, 2: 20, 3: 8}
_STARTS = 5
FEW_FAILURES = 12  # below this, a second peak is common


def rough_start(objective: Objective) -> np.ndarray:
    """Shapes at 1, and the time scale set so that the middle failure falls where expected."""
    model, batch = objective.model, objective.batch
    base = forms.unstressed(model)
    guess: dict[str, Array] = {
        name: float(parameter.positive)
        for name, parameter in model.parameters.items()
        if name in objective.names and not parameter.time_power
    }
    if isinstance(base, ExponentiatedPareto):  # its shape does the work of a rate
        time, hazard = landmark(batch)
        guess["shape"] = inner_hazard(hazard, base.known.get("power", 1.0)) / np.log1p(time)
    elif forms.is_log_location_scale(base):
        guess |= _line_on_probability_paper(base, batch)
    elif not support_of(base).parameters():
        for name in (name for name in base.free if base.parameters[name].time_power):
            parameter, (time, hazard) = base.parameters[name], landmark(batch)
            standard = forms.standard_member(with_values(base, guess))
            stretch = time / np.clip(standard.inverse_cumulative_hazard(hazard), 1e-100, 1e100)
            guess[name] = stretch**parameter.time_power if parameter.positive else np.log(stretch)
    return with_best_multiplier(objective, objective.coordinates(guess))


def scanned_starts(objective: Objective, rough: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The best few hilltops of a wide grid: their coordinates, and the sample each belongs to."""
    axes = scanned_axes(objective)
    size, count = _GRID_SIZES.get(len(axes), 5), len(rough)
    shape = (size,) * len(axes)
    grid = np.repeat(rough[None], size ** len(axes), axis=0)
    for axis, steps in zip(axes, np.indices(shape).reshape(len(axes), -1), strict=True):
        low, high = _scan_range(objective, objective.names[axis], rough[:, axis])
        grid[:, :, axis] = low + (high - low) * steps[:, None] / (size - 1)
    grid = in_blocks(lambda some: with_best_multiplier(objective, some), grid, objective.batch.size)
    heights = objective.values(grid).reshape(*shape, count)
    tops = np.isfinite(heights)
    for axis in range(len(axes)):
        rise = np.diff(heights, axis=axis, prepend=-np.inf, append=-np.inf)
        tops &= (np.delete(rise, -1, axis) >= 0) & (np.delete(rise, 0, axis) < 0)
    ranked = np.where(tops, heights, -np.inf).reshape(-1, count)
    best = np.argsort(-ranked, axis=0)[:_STARTS]
    if len(axes) > 1 and objective.batch.failures[0] < FEW_FAILURES:
        # A ridge can slip between the grid's points, so also start from the best of each slice.
        slices = heights.reshape(-1, size, count).argmax(axis=0) * size + np.arange(size)[:, None]
        best, ranked = np.concatenate([best, slices]), heights.reshape(-1, count)
    place, rows = np.nonzero(np.isfinite(np.take_along_axis(ranked, best, 0)))
    return grid[best[place, rows], rows], rows


def scanned_axes(objective: Objective) -> list[int]:
    return [i for i in range(len(objective.names)) if i != multiplier_axis(objective)]


def multiplier_axis(objective: Objective) -> int | None:
    flags = [objective.model.parameters[name].multiplier for name in objective.names]
    return flags.index(True) if True in flags else None


def with_best_multiplier(objective: Objective, u: np.ndarray) -> np.ndarray:
    """If H is proportional to a parameter, its MLE given the rest makes the exposure equal m."""
    axis = multiplier_axis(objective)
    if axis is None:
        return u
    batch, u = objective.batch, u.copy()
    change = np.log(batch.failures / exposure(objective.model_at(u), batch.rough))
    u[..., axis] += np.where(np.isfinite(change), change, 0)
    return u


def better_start(objective: Objective, guess: np.ndarray) -> np.ndarray:
    """A guess from elsewhere can be far off, so take a fresh start where that is higher."""
    if not objective.names:
        return guess
    starts = np.array([guess, with_best_multiplier(objective, guess), rough_start(objective)])
    return starts[objective.values(starts).argmax(axis=0), np.arange(len(guess))]


def _line_on_probability_paper(base: Model, batch: Batch) -> dict[str, Array]:
    """The line through the two quartile failures."""
    standard = forms.standard_member(base)
    times, hazards = at_shares(batch, [0.25, 0.75], extra=0.5)
    y, z = np.log(times), np.log(standard.inverse_cumulative_hazard(hazards))
    sigma = np.diff(y) / np.diff(z)
    # Ties, or a time far past the quartiles, would put the start on a cliff.
    sigma = np.fmax(sigma, (np.log(batch.rough.last_time[:, None]) - y[:, 1:]) / 6)
    sigma = np.where(sigma > 0, sigma, 1.0)
    return forms.from_log_location_scale(base, y[:, 1:] - sigma * z[:, 1:], sigma)


def _scan_range(
    objective: Objective, name: str, rough: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    batch, parameter = objective.batch.rough, objective.model.parameters[name]
    if (edge := support_of(objective.model).edge()) and name == edge.name:
        return rough - 13, rough + 9
    early = np.log(np.where(batch.times > 0, batch.times, batch.last_time[:, None]).min(axis=1))
    late = np.log(batch.last_time)
    if parameter.time_power > 0:
        low, high = early - 3, late + 5
    elif parameter.time_power < 0:
        low, high = -late - 5, -early + 5
    elif any(other.time_power for other in objective.model.parameters.values()):
        low, high = -4, 4
    else:  # no parameter is declared to carry time, so any of them may
        high = 4 + abs(np.log(landmark(batch)[0][:, 0]))
        low = -high
    return np.minimum(low, rough - 4), np.maximum(high, rough + 4)
