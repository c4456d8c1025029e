"""F(x) = G(x)^power, for an exponential or a Lomax G.

With t the cumulative hazard of G, -log F = power × -log(1 - exp(-t)). Taking one more log turns
the power into a shift, and keeps both tails accurate.
"""

import numpy as np
from scipy.special import beta, digamma

from censkit.models.model import Model
from censkit.models.parameter import Parameter
from censkit.numerics.functions import log1mexp, quietly
from censkit.numerics.jet import Array

_FAR = 40.0  # past this, -log(1 - exp(-t)) equals exp(-t) to the last digit


class Exponentiated(Model):
    def cumulative_hazard(self, x: Array) -> Array:
        power, t, _ = self._parts(x)
        return _log_cdf_and_hazard(power, t)[1]

    def log_hazard(self, x: Array) -> Array:
        power, t, log_h = self._parts(x)
        t = np.minimum(t, 750.0)  # by then F's hazard is G's, and H - t would lose its digits
        log_cdf, cumulative = _log_cdf_and_hazard(power, t)
        return np.log(power) + log_h + (cumulative - t) + (power - 1) * log_cdf

    def _parts(self, x: Array) -> tuple[Array, Array, Array]:
        """The power, and G's cumulative hazard t and log hazard."""
        raise NotImplementedError


class GeneralizedExponential(Exponentiated):
    """F(x) = (1 - exp(-rate x))^shape (Gupta and Kundu, 1999)."""

    shape = Parameter(example=2, description="above 1 the hazard rises; below 1 it falls")
    rate = Parameter("rate", description="the hazard that old units settle at")

    def _parts(self, x: Array) -> tuple[Array, Array, Array]:
        return self.shape, self.rate * x, np.log(self.rate)

    def inverse_cumulative_hazard(self, z: Array) -> Array:
        return inner_hazard(z, self.shape) / self.rate

    @quietly
    def mean(self) -> Array:
        return (digamma(self.shape + 1) - digamma(1)) / self.rate


class ExponentiatedPareto(Exponentiated):
    """F(x) = (1 - (1 + x)^-shape)^power. It has no scale, so a fit depends on the time unit."""

    power = Parameter(description="larger means fewer early failures")
    shape = Parameter(example=0.8, description="smaller means a heavier tail")

    def _parts(self, x: Array) -> tuple[Array, Array, Array]:
        log_age = np.log1p(x)
        return self.power, self.shape * log_age, np.log(self.shape) - log_age

    def inverse_cumulative_hazard(self, z: Array) -> Array:
        return np.expm1(inner_hazard(z, self.power) / self.shape)

    @quietly
    def mean(self) -> Array:
        finite = self.power * beta(self.power, 1 - 1 / self.shape) - 1
        return np.where(self.shape > 1, finite, np.inf)[()]


def _log_cdf_and_hazard(power: Array, t: Array) -> tuple[Array, Array]:
    """log G and F's cumulative hazard."""
    if isinstance(power, float) and power == 1:
        return 0.0, t  # log G then counts for nothing, even at t = 0
    if np.all(t <= _FAR):
        log_cdf = log1mexp(t)
        return log_cdf, -log1mexp(-power * log_cdf)
    near = np.minimum(t, _FAR)
    log_minus_log = np.log(-log1mexp(near)) - (t - near)
    return -np.exp(log_minus_log), _unshift(log_minus_log + np.log(power))


def _unshift(log_minus_log_cdf: Array) -> Array:
    """H, from log(-log F)."""
    beyond = np.minimum(log_minus_log_cdf + _FAR, 0.0)
    return -beyond - log1mexp(np.exp(np.maximum(log_minus_log_cdf, -_FAR)))


def inner_hazard(z: Array, power: Array) -> Array:
    """G's cumulative hazard at the time when F's is z."""
    near = np.minimum(z, _FAR)
    return _unshift(np.log(-log1mexp(near)) - (z - near) - np.log(power))
