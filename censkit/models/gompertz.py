"""S(x) = exp(-shape (exp(rate x) - 1))"""

import numpy as np

from censkit.models.model import Model
from censkit.models.parameter import Parameter
from censkit.numerics.jet import Array


class Gompertz(Model):
    """S(x) = exp(-shape (exp(rate x) - 1)): the hazard grows exponentially with age."""

    shape = Parameter(multiplier=True, example=0.2, description="the hazard at time 0, over rate")
    rate = Parameter("rate", example=0.2, description="how fast the hazard grows")

    def cumulative_hazard(self, x: Array) -> Array:
        return self.shape * np.expm1(self.rate * x)

    def log_hazard(self, x: Array) -> Array:
        return np.log(self.shape) + np.log(self.rate) + self.rate * x

    def inverse_cumulative_hazard(self, z: Array) -> Array:
        return np.log1p(z / self.shape) / self.rate
