"""S(x) = (1 - x / endpoint)^shape"""

import numpy as np

from censkit.models.model import Model
from censkit.models.parameter import Parameter
from censkit.numerics.jet import Array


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

    def mean(self) -> Array:
        return np.divide(self.endpoint, self.shape + 1)
