"""S(x) = 1 - Φ((log x - mu) / sigma)"""

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from censkit.models.model import Model
from censkit.models.parameter import Parameter
from censkit.numerics.functions import quietly
from censkit.numerics.jet import Array


class Lognormal(Model):
    """log X is normal with mean mu and standard deviation sigma."""

    mu = Parameter("log-scale", example=2, description="the log of the median life")
    sigma = Parameter(example=0.8, description="the spread of the log of life")

    def cumulative_hazard(self, x: Array) -> Array:
        return -log_ndtr((self.mu - np.log(x)) / self.sigma)

    def log_hazard(self, x: Array) -> Array:
        z = (np.log(x) - self.mu) / self.sigma
        log_density = -z * z / 2 - np.log(self.sigma) - np.log(x) - np.log(2 * np.pi) / 2
        return np.where(x == 0, -np.inf, log_density - log_ndtr(-z))

    def inverse_cumulative_hazard(self, z: Array) -> Array:
        return np.exp(self.mu - self.sigma * ndtri_exp(-z))

    @quietly
    def mean(self) -> Array:
        return np.exp(self.mu + np.square(self.sigma) / 2)
