"""Where the search ended for each sample, and whether that is an estimate."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from censkit.irregularities.support import support_of
from censkit.models.family import with_each
from censkit.models.model import Model
from censkit.numerics.newton import NewtonResult, invert
from censkit.samples.batch import Notes
from censkit.search.objective import Objective, columns
from censkit.search.refusals import Refusals


@dataclass
class Candidate:
    """One place to look for the maximum, and the samples for which it was there."""

    objective: Objective
    result: NewtonResult
    start: np.ndarray
    chosen: np.ndarray


@dataclass
class Maximum:
    """Each sample's chosen candidate: its `point` in the parameters, its `value` and `hessian`.

    A parameter that was held at an edge has no curvature. It takes a spare row of `hessian`.
    """

    model: Model
    candidates: list[Candidate]
    refusals: Refusals
    notes: Notes = field(default_factory=list)

    def __post_init__(self) -> None:
        names, count = self.model.free, len(self.refusals.ok)
        self.point, self.value = np.empty((count, len(names))), np.empty(count)
        self.hessian = np.zeros((count, 1, 1)) - np.eye(len(names))
        for one in self.candidates:
            rows = one.chosen if len(self.candidates) > 1 else slice(None)
            found, k = one.objective.model_at(one.result.point).known, len(one.objective.names)
            for i, name in enumerate(names):
                np.copyto(self.point[:, i : i + 1], found[name], where=one.chosen[:, None])
            self.value[rows] = one.result.value[rows]
            self.hessian[rows, :k, :k] = one.result.hessian[rows]
        self.height = self.value.copy()  # the best value met, at a limit of the model too
        self.lead = np.full(count, np.inf)  # how far the peak stands above the best of those limits

    @property
    def fitted(self) -> Model:
        """The model with a row of parameter values for each sample."""
        return with_each(self.model, self.model.free, columns(self.point))

    def take(self, rows: np.ndarray) -> Maximum:
        """For samples that have an estimate."""
        candidates = [
            Candidate(c.objective.take(rows), c.result.take(rows), c.start[rows], c.chosen[rows])
            for c in self.candidates
        ]
        return Maximum(self.model, candidates, Refusals(len(rows)))

    def log_covariance(self, covariance: np.ndarray) -> np.ndarray:
        """From the coordinates to the logs of the parameters; NaN for one that was held."""
        first, *others = self.candidates
        if not others and first.objective.names == self.model.free:
            return first.objective.log_covariance(first.result.point, covariance)
        result = np.full(covariance.shape, np.nan)
        for one in self.candidates:
            if axes := [self.model.free.index(name) for name in one.objective.names]:
                own = covariance[:, : len(axes), : len(axes)]
                logs = one.objective.log_covariance(one.result.point, own)
                result[np.ix_(np.flatnonzero(one.chosen), *[np.array(axes)] * 2)] = logs[one.chosen]
        return result

    @property
    def irregular(self) -> np.ndarray:
        """The samples for which normal theory fails for a parameter that moves the support."""
        if support_of(self.model).edge() is None:
            return np.zeros(len(self.point), dtype=bool)
        held = [c.chosen & (len(c.objective.names) < len(self.model.free)) for c in self.candidates]
        regular = np.ravel(support_of(self.fitted).is_regular())
        return ~regular | ~invert(-self.hessian)[1] | np.any(held, axis=0)
