"""S(x) = exp(-(x / scale)^shape)"""

import numpy as np
from scipy.special import gamma

from censkit.models.model import Model
from censkit.models.parameter import Parameter
from censkit.numerics.functions import quietly, times_log
from censkit.numerics.jet import Array


class Weibull(Model):
    """S(x) = exp(-(x / scale)^shape): the hazard rises for shape > 1 and falls for shape < 1."""

    shape = Parameter(description="above 1, units wear out; below 1, they fail early")
    scale = Parameter("scale", description="the time by which 63% have failed")

    def cumulative_hazard(self, x: Array) -> Array:
        return (x / self.scale) ** self.shape

    def log_hazard(self, x: Array) -> Array:
        return np.log(self.shape) - np.log(self.scale) + times_log(self.shape - 1, x / self.scale)

    def inverse_cumulative_hazard(self, z: Array) -> Array:
        return self.scale * z ** (1 / self.shape)

    @quietly
    def mean(self) -> Array:
        return self.scale * gamma(1 + 1 / self.shape)
