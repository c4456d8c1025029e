"""S(x) = (1 - x / endpoint)^shape"""

import numpy as np

from censkit.models.exponential import Exponential
from censkit.models.model import Model
from censkit.models.parameter import Parameter
from censkit.numerics.jet import Array
from censkit.samples.batch import Batch


class PowerFunction(Model):
    """S(x) = (1 - x / endpoint)^shape: no unit outlives the endpoint."""

    shape = Parameter(multiplier=True, description="larger means fewer units near the endpoint")
    endpoint = Parameter("upper endpoint", description="the longest possible life")

    def cumulative_hazard(self, x: Array) -> Array:
        return -self.shape * np.log1p(-np.minimum(x / self.endpoint, 1.0))

    def log_hazard(self, x: Array) -> Array:
        return np.log(self.shape) - np.log(self.endpoint - x)

    def inverse_cumulative_hazard(self, z: Array) -> Array:
        return -self.endpoint * np.expm1(-z / self.shape)

    def _mean(self) -> Array:
        return self.endpoint / (self.shape + 1)

    def _order_at_end(self, batch: Batch) -> np.ndarray:
        if "shape" in self.free:
            return super()._order_at_end(batch)
        last = batch.exit_times == batch.last_time[:, None]
        leaving = (last * batch.exit_counts).sum(axis=1)
        return np.sign(np.ravel(self.shape) * leaving - last[:, : batch.m].sum(axis=1))

    def _regular(self) -> Array:
        return self.shape > 2  # else the information about the endpoint is infinite

    def _limits(self) -> list[tuple[Model, str]]:
        how = "the exponential limit (shape and endpoint → ∞, with their ratio fixed)"
        return [(Exponential(), how)] if len(self.free) == 2 else []
