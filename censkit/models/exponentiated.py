"""F(x) = G(x)^power, for an exponential or a Lomax G.

With t the cumulative hazard of G, -log F = power × -log(1 - exp(-t)). Taking one more log turns
the power into a shift, and keeps both tails accurate.
"""

import numpy as np
from scipy.special import beta, digamma

from censkit.models.model import Model
from censkit.models.parameter import Parameter
from censkit.numerics.functions import log1mexp, total
from censkit.numerics.jet import Array
from censkit.samples.batch import Batch

_FAR = 40.0  # past this, -log(1 - exp(-t)) equals exp(-t) to the last digit


class _Exponentiated(Model):
    def _parts(self, x: Array) -> tuple[Array, Array, Array]:
        """The power, and G's cumulative hazard and log density at x."""
        raise NotImplementedError

    def _log_density_and_cumulative(self, x: Array) -> tuple[Array, Array]:
        power, t, log_g = self._parts(x)
        if isinstance(power, float) and power == 1:
            return log_g, t
        near = np.minimum(t, _FAR)
        log_cdf = log1mexp(near)
        if np.all(t <= _FAR):
            return np.log(power) + log_g + (power - 1) * log_cdf, -log1mexp(-power * log_cdf)
        log_minus_log = np.log(-log_cdf) - (t - near)
        log_density = np.log(power) + log_g - (power - 1) * np.exp(log_minus_log)
        return log_density, _unshift(log_minus_log + np.log(power))

    def cumulative_hazard(self, x: Array) -> Array:
        return self._log_density_and_cumulative(x)[1]

    def log_hazard(self, x: Array) -> Array:
        log_density, cumulative = self._log_density_and_cumulative(x)
        return log_density + cumulative

    def _loglik(self, batch: Batch) -> Array:
        # Σ log f + Σ r log S is the same sum as ever, and needs the formulas only once.
        log_density, cumulative = self._log_density_and_cumulative(batch.exit_times)
        if batch.censored_times is not None:
            log_density = log_density[..., : batch.m]
        return total(log_density, batch.failure_counts) - total(cumulative, batch.withdrawn_counts)


def _unshift(log_minus_log_cdf: Array) -> Array:
    """H, from log(-log F)."""
    near = np.maximum(log_minus_log_cdf, -_FAR)
    return near - log_minus_log_cdf - log1mexp(np.exp(near))


def _inner_hazard(z: Array, power: Array) -> Array:
    """G's cumulative hazard at the time when F's is z."""
    near = np.minimum(z, _FAR)
    return _unshift(np.log(-log1mexp(near)) - (z - near) - np.log(power))


class GeneralizedExponential(_Exponentiated):
    """F(x) = (1 - exp(-rate x))^shape (Gupta and Kundu, 1999)."""

    shape = Parameter(example=2, description="above 1 the hazard rises; below 1 it falls")
    rate = Parameter("rate", description="the hazard that old units settle at")

    def _parts(self, x: Array) -> tuple[Array, Array, Array]:
        t = self.rate * x
        return self.shape, t, np.log(self.rate) - t

    def inverse_cumulative_hazard(self, z: Array) -> Array:
        return _inner_hazard(z, self.shape) / self.rate

    def _mean(self) -> Array:
        return (digamma(self.shape + 1) - digamma(1)) / self.rate


class ExponentiatedPareto(_Exponentiated):
    """F(x) = (1 - (1 + x)^-shape)^power. It has no scale, so a fit depends on the time unit."""

    power = Parameter(description="larger means fewer early failures")
    shape = Parameter(example=0.8, description="smaller means a heavier tail")

    def _parts(self, x: Array) -> tuple[Array, Array, Array]:
        log_age = np.log1p(x)
        t = self.shape * log_age
        return self.power, t, np.log(self.shape) - log_age - t

    def inverse_cumulative_hazard(self, z: Array) -> Array:
        return np.expm1(_inner_hazard(z, self.power) / self.shape)

    def _mean(self) -> Array:
        finite = self.power * beta(self.power, 1 - 1 / self.shape) - 1
        return np.where(self.shape > 1, finite, np.inf)
