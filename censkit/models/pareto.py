"""S(x) = (scale / x)^shape, for x >= scale"""

import numpy as np

from censkit.models.model import Model
from censkit.models.parameter import Parameter
from censkit.numerics.functions import quietly
from censkit.numerics.jet import Array


class Pareto(Model):
    """S(x) = (scale / x)^shape: no unit fails before `scale`, and the tail is heavy."""

    shape = Parameter(multiplier=True, example=2, description="smaller means a heavier tail")
    scale = Parameter("lower endpoint", example=5, description="the shortest possible life")

    def cumulative_hazard(self, x: Array) -> Array:
        return self.shape * np.maximum(np.log(x) - np.log(self.scale), 0.0)

    def log_hazard(self, x: Array) -> Array:
        return np.log(self.shape) - np.log(x)

    def inverse_cumulative_hazard(self, z: Array) -> Array:
        return self.scale * np.exp(z / self.shape)

    @quietly
    def mean(self) -> Array:
        return np.divide(self.scale * self.shape, np.maximum(self.shape - 1, 0))
