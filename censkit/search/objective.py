"""A criterion as a function of coordinates that can take any real value.

A positive parameter's coordinate is its log. Where the data or a prior bound a parameter, the
coordinate stretches that interval over the whole line. So no search can step outside, and a
change of time unit only shifts the picture.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Protocol, Self

import numpy as np

from censkit.irregularities.degeneracy import degeneracy_of
from censkit.irregularities.support import Edge, support_of
from censkit.models.family import take_rows, with_values
from censkit.models.model import Model
from censkit.numerics.derivatives import Derivatives, differentiate, gradient
from censkit.numerics.functions import from_interval, in_blocks, log_stretch, to_interval
from censkit.numerics.jet import Array
from censkit.samples.batch import Batch
from censkit.search.criterion import Criterion
from censkit.shortcuts import shortcuts_of

# A fit's heights come from the formula that students read. So many samples at once take a
# shortcut's own sum, which saves a fifth of a study's time.
_MANY = 50


class Penalty(Protocol):
    """What an objective needs of a prior."""

    def log_density(self, values: Mapping[str, Array]) -> Array: ...

    def support(self, name: str) -> tuple[Array, Array]: ...

    def take(self, rows: np.ndarray) -> Self: ...


@dataclass(frozen=True, eq=False)
class Objective:
    """With a `prior`, this is the log posterior density of the coordinates, up to a constant.

    A `pinned` edge parameter is no coordinate: it sits at the bound that the data set.
    """

    criterion: Criterion
    model: Model
    batch: Batch
    names: tuple[str, ...]
    prior: Penalty | None = None
    pinned: Edge | None = None

    @classmethod
    def over(
        cls, criterion: Criterion, model: Model, batch: Batch, prior: Penalty | None = None
    ) -> Objective:
        """Over every free parameter. The edge comes last, since its bound depends on the rest."""
        edge = support_of(model).edge()
        names = sorted(model.free, key=lambda name: edge is not None and name == edge.name)
        return cls(criterion, model, batch, tuple(names), prior)

    def take(self, rows: np.ndarray) -> Objective:
        model, prior = take_rows(self.model, rows), self.prior and self.prior.take(rows)
        return replace(self, model=model, batch=self.batch.take(rows), prior=prior)

    def holding(self, values: Mapping[str, np.ndarray]) -> Objective:
        """The objective over the other parameters, with these held at one value per sample."""
        names = tuple(name for name in self.names if name not in values)
        return replace(self, model=with_values(self.model, values), names=names)

    def led_by(self, name: str) -> Objective:
        return replace(self, names=(name, *(other for other in self.names if other != name)))

    def bounds(self, name: str, model: Model | None = None) -> tuple[Array, Array]:
        """The range of `name`, given the parameters that have values so far."""
        first, last = self.batch.first_time[:, None], self.batch.last_time[:, None]
        low, high = support_of(model or self.model).bounds(name, first, last)
        if self.prior is not None:
            support = self.prior.support(name)
            low, high = np.maximum(low, support[0]), np.minimum(high, support[1])
        return low, high

    def place(self, u: Sequence[Array]) -> tuple[Model, Array]:
        """The model at these coordinates, and the log of the volume that they stretch."""
        model, stretch = self.model, 0.0
        for name, coordinate in zip(self.names, u, strict=True):
            bounds = self.bounds(name, model)
            model = with_values(model, {name: to_interval(coordinate, *bounds)})
            if self.prior is not None:
                stretch = stretch + log_stretch(coordinate, *bounds)
        if self.pinned is not None:
            name = self.pinned.name
            model = with_values(model, {name: self.bounds(name, model)[self.pinned.bound]})
        return model, stretch

    def model_at(self, u: np.ndarray) -> Model:
        return self.place(columns(u))[0]

    def coordinates(self, values: Mapping[str, Array]) -> np.ndarray:
        """The inverse of `place`. A missing or impossible value gives way to a possible one."""
        model, u = self.model, np.empty((len(self.batch), len(self.names)))
        for i, name in enumerate(self.names):
            low, high = self.bounds(name, model)
            inside = np.where(np.isfinite(high), high - low, np.where(low > 0, low / 3, 1.0))
            found = from_interval(values.get(name, np.nan), low, high)
            u[:, i : i + 1] = np.where(np.isfinite(found), found, np.log(inside))
            model = with_values(model, {name: to_interval(u[:, i : i + 1], low, high)})
        return u

    def values(self, u: np.ndarray) -> np.ndarray:
        """The height at points of shape (points, samples, k); -inf where there is none."""
        heights = in_blocks(self._heights, u, self.batch.size)
        return np.where(np.isfinite(heights), heights, -np.inf)

    def derivatives(self, u: np.ndarray) -> Derivatives:
        point, shortcut, batch = columns(u), None, self.batch
        if self._plain and self.criterion.is_likelihood:
            model = self.place(point)[0]
            shortcut = shortcuts_of(model, batch).derivatives(batch, self.names, batch.exit_times)
        if shortcut is None:
            return _squeezed(differentiate(self._height, point))
        if len(batch) < _MANY:
            shortcut = Derivatives(self.criterion(model, batch), *shortcut[1:])
        if self.prior is None:
            return shortcut
        extra = _squeezed(differentiate(lambda v: self._log_prior(*self.place(v)), point))
        return Derivatives(*(a + b for a, b in zip(shortcut, extra, strict=True)))

    def escaped(self, u: np.ndarray) -> np.ndarray | bool:
        """Whether the edge parameter has run into its bound, to within rounding."""
        edge = support_of(self.model).edge() if self.prior is None and not self._plain else None
        if edge is None or edge.name not in self.names:
            return False
        model = self.model_at(u)
        bound = self.bounds(edge.name, with_values(model, {edge.name: None}))[edge.bound]
        return (abs(model.known[edge.name] / bound - 1) < 1e-10)[:, 0]

    def log_covariance(self, u: np.ndarray, covariance: np.ndarray) -> np.ndarray:
        """Carry a covariance of the coordinates over to the logs of the parameters."""
        if self._plain:
            return covariance

        def logged(name: str, v: list[Array]) -> Array:
            value = self.place(v)[0].known[name]
            return np.log(value) if self.model.parameters[name].positive else value

        jacobian = np.hstack([gradient(partial(logged, name), columns(u)) for name in self.names])
        return jacobian @ covariance @ jacobian.transpose(0, 2, 1)

    @cached_property
    def _plain(self) -> bool:
        """Whether every coordinate is just the parameter or its log."""
        if support_of(self.model).parameters():
            return False
        ends = [end for name in self.names for end in self.bounds(name)]
        return all(isinstance(end, float) and abs(end) in (0, np.inf) for end in ends)

    def _heights(self, u: np.ndarray) -> np.ndarray:
        return np.broadcast_to(self._height(columns(u))[..., 0], u.shape[:-1])

    def _height(self, u: list[Array]) -> Array:
        model, stretch = self.place(u)
        height = self.criterion(model, self.batch)[..., None]
        if np.any(swamped := degeneracy_of(model).is_swamped(self.batch.last_failure[:, None])):
            height = height + np.where(swamped, np.nan, 0.0)
        return height if self.prior is None else height + self._log_prior(model, stretch)

    def _log_prior(self, model: Model, stretch: Array) -> Array:
        assert self.prior is not None
        return self.prior.log_density(model.known) + stretch


def columns(u: np.ndarray) -> list[np.ndarray]:
    """Each coordinate with a last axis of length 1, ready to broadcast against the times."""
    return [u[..., i : i + 1] for i in range(u.shape[-1])]


def _squeezed(found: Derivatives) -> Derivatives:
    return Derivatives(*(part[:, 0] for part in found))
