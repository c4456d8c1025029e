"""The outlier likelihood jumps, so calibrated intervals scan it instead of following a slope."""

from __future__ import annotations

import numpy as np
from scipy.special import chdtri

from censkit.estimators.estimates import Estimates
from censkit.estimators.mle import LIKELIHOOD
from censkit.intervals.calibrated import landscape
from censkit.irregularities.support import support_of
from censkit.models.family import with_each, with_values
from censkit.models.model import Model
from censkit.models.outliers import ParetoOutliers
from censkit.outliers.maximum import rough_height
from censkit.samples.batch import Batch
from censkit.search.objective import columns

_STEPS = np.concatenate([[0], np.geomspace(0.02, 40, 40)])


@landscape.register(ParetoOutliers)
class JaggedLandscape:
    by_spacings = False

    def __init__(self, model: ParetoOutliers, batch: Batch, mle: Estimates) -> None:
        self.model, self.batch, self.height = model, batch, rough_height(model, batch)[0]
        self.centre = model.replace(**mle.first, labelled=batch.removed_outliers is not None)

    def least_cuts(self, level: float) -> np.ndarray:
        """An estimate at a jump gains as much as two smooth ones, and lends some to the others."""
        k = len(self.model.free)
        freedom = {"shape": k, "scale": k + 1, "shift": 2}
        return np.sqrt(chdtri([freedom[name] for name in self.model.free], 1 - level))

    def signed_roots(self, repeats: Batch) -> np.ndarray:
        top, truth = rough_height(self.model, repeats), self.centre.known
        roots = []
        for name in self.model.free:
            held = rough_height(with_values(self.model, {name: truth[name]}), repeats)
            roots.append(np.sqrt(2 * np.maximum(top - held, 0)))
        # The profile rises and falls like a saw, so one cut serves both sides.
        return np.concatenate([np.transpose(roots), -np.transpose(roots)])

    def limits(self, name: str, roots: np.ndarray) -> np.ndarray:
        """The outermost values at which the profile is above the cut."""
        grid, floor = self._grid(name), self.height - abs(roots).max() ** 2 / 2
        is_estimate = grid == self.centre.known[name]
        inside = np.flatnonzero((self._profile(name, grid) >= floor) | is_estimate)
        ends = []
        for last, beyond in ((inside[0], max(inside[0] - 1, 0)), (inside[-1], inside[-1] + 1)):
            fine = np.geomspace(grid[last], grid[min(beyond, len(grid) - 1)], 24)
            ends.append(fine[np.flatnonzero(self._profile(name, fine) >= floor).max(initial=0)])
        first, last = self.batch.times[0, 0], self.batch.last_time[0]
        low, high = support_of(self.model).bounds(name, first, last)
        return np.where([inside[0] == 0, inside[-1] == len(grid) - 1], [low, high], ends)

    def region(self, root: float) -> Model:
        grids = {name: self._grid(name) for name in self.model.free}
        for name, grid in grids.items():
            low, high = np.clip(self.limits(name, np.array([root])), grid[0], grid[-1])
            corners = grid[(grid >= low) & (grid <= high) & (name == "shift")]
            grids[name] = np.append(np.geomspace(low, min(high, 1e3 * low), 16), corners[-40:])
        points = np.reshape(np.meshgrid(*grids.values()), (len(grids), -1)).T
        heights = LIKELIHOOD.at_points(self.model, self.batch, list(grids), points)
        inside, best = heights >= self.height - root**2 / 2, [self.centre.known[n] for n in grids]
        return with_each(self.model, grids, columns(np.vstack([points[inside], best])))

    def _grid(self, name: str) -> np.ndarray:
        known, first = self.centre.known, self.batch.times[0, 0]
        if name == "shape":
            return known[name] * np.exp(np.unique([-_STEPS, _STEPS]) / np.sqrt(self.batch.failures))
        if name == "scale":
            falls = _STEPS / (self.batch.units * known["shape"])
            return np.unique([*(first * np.exp(-falls)), known[name]])
        shifts = self.batch.exit_times / known["scale"]
        corners = np.quantile(shifts, np.linspace(0, 1, 200), method="lower")
        return np.unique([1, known[name], *corners, *(corners.max() * np.exp(_STEPS[::4]))])

    def _profile(self, name: str, values: np.ndarray) -> np.ndarray:
        copies = self.batch.take(np.zeros(len(values), dtype=int))
        return rough_height(with_values(self.model, {name: values[:, None]}), copies)
