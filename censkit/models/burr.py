"""S(x) = (1 + (x / scale)^power)^-shape"""

import numpy as np
from scipy.special import beta

from censkit.models.model import Model
from censkit.models.parameter import Parameter
from censkit.numerics.functions import log1mexp, quietly, times_log
from censkit.numerics.jet import Array


class BurrXII(Model):
    """S(x) = (1 + (x / scale)^power)^-shape. Give scale=1 for the two-parameter form."""

    power = Parameter(example=2, description="above 1, the hazard rises before it falls")
    shape = Parameter(multiplier=True, description="smaller means a heavier tail")
    scale = Parameter("scale", description="larger means longer lives")

    def cumulative_hazard(self, x: Array) -> Array:
        return self.shape * self._log_base(x)

    def log_hazard(self, x: Array) -> Array:
        constant = np.log(self.power) + np.log(self.shape) - np.log(self.scale)
        return constant + times_log(self.power - 1, x / self.scale) - self._log_base(x)

    def inverse_cumulative_hazard(self, z: Array) -> Array:
        t = z / self.shape
        return self.scale * np.exp((t + log1mexp(t)) / self.power)

    def _log_base(self, x: Array) -> Array:
        return np.logaddexp(0.0, self.power * (np.log(x) - np.log(self.scale)))

    @quietly
    def mean(self) -> Array:
        spare = self.shape - 1 / self.power
        finite = self.scale * self.shape * beta(spare, 1 + 1 / self.power)
        return np.where(spare > 0, finite, np.inf)[()]
