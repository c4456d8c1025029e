"""Calibrated intervals: a profile interval whose cut comes from repeats of the test.

The signed root r = ±√(2 × the profile's drop) is standard normal in a large sample, which puts the
cuts at ±1.96. In a small one it is not, so we simulate r at the estimate and use its quantiles.
Where a parameter moves the support the likelihood has no smooth peak, so spacings take its place.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import singledispatch
from typing import Any

import numpy as np

from censkit.errors import NoEstimateError
from censkit.estimators.estimates import Estimates
from censkit.estimators.mps import SPACINGS
from censkit.intervals.bootstrap import percentiles
from censkit.intervals.profile import distance_to, profile_height, walk
from censkit.irregularities.support import support_of
from censkit.models.family import with_each
from censkit.models.model import Model
from censkit.numerics.functions import normal_quantile
from censkit.numerics.newton import maximise_roughly
from censkit.samples.batch import Batch
from censkit.search.find import find_maximum
from censkit.search.maximum import Candidate
from censkit.search.objective import Objective


@singledispatch
def landscape(model: Model, batch: Batch, mle: Estimates) -> Any:
    """One sample's criterion, with the members of `Landscape`."""
    return Landscape(model, batch, mle)


def cuts(land: Landscape, repeats: Iterable[Batch], level: float) -> np.ndarray:
    """(2, k): the roots at which to end each parameter's interval, below and above its peak."""
    roots = np.concatenate([land.signed_roots(batch) for batch in repeats])
    # Where estimates tend to be too high, the interval must reach further down. It is never cut
    # shorter than in a large sample, since the estimate may flatter the truth's own repeats.
    z, ends = land.least_cuts(level), -percentiles(np.nan_to_num(roots), level)[::-1]
    return np.array([np.clip(ends[0], -9, -z), np.clip(ends[1], z, 9)])


class Landscape:
    def __init__(self, model: Model, batch: Batch, mle: Estimates) -> None:
        self.by_spacings = support_of(model).edge() is not None and batch.is_plain
        peak = find_maximum(model, batch, SPACINGS) if self.by_spacings else mle.maximum
        self.top: Candidate = peak.candidates[0]
        is_smooth = batch.design and batch.design.inspections and self.top.chosen[0]
        if support_of(model).edge() and not (self.by_spacings or is_smooth):
            raise NoEstimateError(
                "No calibrated interval can be given here: the likelihood has no smooth peak, and "
                "these data have no spacings to take its place. Use a posterior."
            )
        self.model, self.centre = model, with_each(model, model.free, peak.point[0].tolist())

    def least_cuts(self, level: float) -> np.ndarray:
        return np.full(len(self.model.free), normal_quantile(level))

    def signed_roots(self, repeats: Batch) -> np.ndarray:
        """(repeats, k): r at the truth, for samples that were simulated from `centre`."""
        truth, rows = self.centre.known, np.ones((len(repeats), 1))
        whole, roots = Objective.over(self.top.objective.criterion, self.model, repeats), []
        top = maximise_roughly(whole, whole.coordinates(truth))
        for name in self.model.free:
            held = whole.holding({name: truth[name] * rows})
            best = profile_height(held, held.coordinates(truth), rough=True)[0]
            sign = np.sign(whole.model_at(top.point).known[name][:, 0] - truth[name])
            roots.append(sign * np.sqrt(2 * np.maximum(top.value - best, 0)))
        return np.transpose(roots)

    def limits(self, name: str, roots: np.ndarray) -> np.ndarray:
        """The values of `name` at which the profile has these two signed roots."""
        return walk(self.top, np.zeros(2, dtype=int), name, roots, rough=True)[0]

    def region(self, root: float) -> Model:
        """Points on the rim of the region where the drop is under root² / 2, one to a row."""
        objective, top, k = self.top.objective, self.top.result, len(self.model.free)
        bends, axes = np.linalg.eigh(np.nan_to_num(-top.hessian[0]))
        count = int(np.clip(2e5 / objective.batch.size, 48, 2 * 12**k))
        ways = np.random.default_rng(0).standard_normal((min(count, 2048), k))
        ways *= root / np.linalg.norm(ways, axis=1, keepdims=True)
        ways = ways @ (axes / np.sqrt(np.maximum(abs(bends), 1e-2))).T
        starts = np.repeat(top.point, len(ways), axis=0)
        if k > 1 and bends.min() < 25:  # a long ridge may bend out of sight of the peak
            four, roots = np.zeros(4, dtype=int), root * np.array([-0.999, -0.8, 0.8, 0.999])
            ridges = [walk(self.top, four, name, roots, rough=True)[1] for name in self.model.free]
            centres = np.concatenate([objective.take(four).coordinates(at) for at in ridges])
            starts = np.concatenate([starts, np.resize(centres, starts.shape)])
            ways = np.tile(ways, (2, 1))
        floor = top.value[0] - root**2 / 2
        room = objective.values(starts[:, None])[:, 0] - floor
        starts, ways, room = starts[room > 0], ways[room > 0], room[room > 0]

        def used(distance: np.ndarray) -> np.ndarray:
            heights = objective.values((starts + distance[:, None] * ways)[:, None])[:, 0]
            return np.sqrt(np.maximum(1 - (heights - floor) / room, 0))

        reach = np.nan_to_num(distance_to(used, 1.0, np.ones(len(ways)), 1e-4), posinf=200)
        return objective.model_at(np.concatenate([top.point, starts + reach[:, None] * ways]))
