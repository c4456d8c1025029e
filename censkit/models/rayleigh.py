"""S(x) = exp(-x² / (2 scale²))"""

import numpy as np

from censkit.models.model import Model
from censkit.models.parameter import Parameter
from censkit.numerics.jet import Array


class Rayleigh(Model):
    """S(x) = exp(-x² / (2 scale²)): the hazard rises in proportion to age."""

    scale = Parameter("scale", description="the most likely lifetime")

    def cumulative_hazard(self, x: Array) -> Array:
        return np.square(x / self.scale) / 2

    def log_hazard(self, x: Array) -> Array:
        return np.log(x) - 2 * np.log(self.scale)

    def inverse_cumulative_hazard(self, z: Array) -> Array:
        return self.scale * np.sqrt(2 * z)

    def mean(self) -> Array:
        return self.scale * np.sqrt(np.pi / 2)
