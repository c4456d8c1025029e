"""S(x) = exp(-rate x)"""

import numpy as np

from censkit.models.model import Model
from censkit.models.parameter import Parameter
from censkit.numerics.functions import quietly
from censkit.numerics.jet import Array, plain


class Exponential(Model):
    """S(x) = exp(-rate x): a constant hazard, so units do not age."""

    rate = Parameter("rate", multiplier=True, description="failures per unit of time on test")

    def cumulative_hazard(self, x: Array) -> Array:
        return self.rate * x

    def log_hazard(self, x: Array) -> Array:
        return np.log(self.rate) + np.zeros(np.shape(plain(x)))

    def inverse_cumulative_hazard(self, z: Array) -> Array:
        return z / self.rate

    @quietly
    def mean(self) -> Array:
        return np.divide(1, self.rate)
