"""S(x) = (1 + rate x)^-shape"""

import numpy as np

from censkit.models.model import Model
from censkit.models.parameter import Parameter
from censkit.numerics.functions import quietly
from censkit.numerics.jet import Array


class Lomax(Model):
    """S(x) = (1 + rate x)^-shape: a falling hazard and a heavy tail (Pareto type II)."""

    shape = Parameter(multiplier=True, example=2, description="smaller means a heavier tail")
    rate = Parameter("rate", description="larger means shorter lives")

    def cumulative_hazard(self, x: Array) -> Array:
        return self.shape * np.log1p(self.rate * x)

    def log_hazard(self, x: Array) -> Array:
        return np.log(self.shape) + np.log(self.rate) - np.log1p(self.rate * x)

    def inverse_cumulative_hazard(self, z: Array) -> Array:
        return np.expm1(z / self.shape) / self.rate

    @quietly
    def mean(self) -> Array:
        return np.divide(1, self.rate * np.maximum(self.shape - 1, 0))
