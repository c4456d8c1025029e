"""A criterion is what an estimator maximises: one number for each sample of a batch."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import singledispatch
from typing import NamedTuple

import numpy as np

from censkit.models.family import with_each
from censkit.models.model import ROUNDING, Model
from censkit.numerics.functions import in_blocks, total
from censkit.numerics.jet import Array
from censkit.samples.batch import Batch


class Criterion(NamedTuple):
    name: str
    formula: Callable[[Model, Batch], Array]
    is_likelihood: bool = False  # what is known of a model's likelihood applies only then

    def __call__(self, model: Model, batch: Batch) -> Array:
        """Its value for data that lie inside the support."""
        return self.formula(model, batch)

    def evaluate(self, model: Model, batch: Batch) -> np.ndarray:
        """Its value at any parameters: -inf where the data could not have happened."""
        (low, high), last = model.support(), batch.last_time[:, None]
        impossible = (batch.first_time[:, None] < low * (1 - ROUNDING)) | (last > high)
        values = np.where(impossible[..., 0], -np.inf, self(model, batch))
        on_edge = (last == high)[..., 0]
        if on_edge.any():  # h and H are both infinite there, so take the limit from inside
            near, nearer = (self(model, _pulled_in(batch, gap)) for gap in (1e-9, 1e-13))
            limit = np.where(abs(nearer - near) < 1e-2, near, np.sign(nearer - near) * np.inf)
            values = np.where(on_edge, limit, values)
        return np.where(np.isnan(values), -np.inf, values)

    def at_points(self, model: Model, batch: Batch, names: list[str], points: Array) -> np.ndarray:
        """`evaluate` for one sample, at each row of values for `names`."""

        def heights(some: np.ndarray) -> np.ndarray:
            at = with_each(model, names, some.T[..., None, None])
            return np.broadcast_to(self.evaluate(at, batch).ravel(), len(some))

        return in_blocks(heights, points, batch.size) if len(points) else np.empty(0)


@singledispatch
def exposure(model: Model, batch: Batch) -> Array:
    """Σ (r_i + 1) H(x_i): the cumulative hazard that all the units went through."""
    risk = total(model.cumulative_hazard(batch.exit_times), batch.exit_counts)
    if batch.entries is None:
        return risk
    return risk - total(model.cumulative_hazard(batch.entries[..., 0]), batch.entries[..., 1])


def _pulled_in(batch: Batch, gap: float) -> Batch:
    censored = None if batch.censored_times is None else batch.censored_times * (1 - gap)
    return replace(batch, times=batch.times * (1 - gap), censored_times=censored)
