"""F(x) = G(x)^power, for an exponential or a Lomax G.

With t the cumulative hazard of G, -log F = power × -log(1 - exp(-t)). Taking one more log turns
the power into a shift, and keeps both tails accurate.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import beta, digamma

from censkit.models.model import Model
from censkit.models.parameter import Parameter
from censkit.numerics.derivatives import Derivatives, gather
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

    def _stressed_derivatives(
        self, batch: Batch, names: Sequence[str], ages: np.ndarray, stressed: np.ndarray | None
    ) -> Derivatives | None:
        power, t, log_g = self._parts(ages)
        if not batch.times[:, 0].all() or np.max(power) > 1e60:
            return None  # these need the careful formulas
        near = np.minimum(t, 200)  # beyond it, log S falls one for one with t
        # Each exit's log-likelihood depends on the rest only through t and v = -log F.
        odds = 1 / np.expm1(near)
        v, v_t = power * np.log1p(odds), -power * odds
        failed, withdrawn = batch.exit_counts - batch.withdrawn_counts, batch.withdrawn_counts
        some, (ratio, minus_log_sf) = withdrawn > 0, np.zeros((2, *t.shape))
        ratio[some] = 1 / np.expm1(v[some])  # F / S
        minus_log_sf[some] = np.log1p(ratio[some])
        by_v = withdrawn * ratio - failed
        bend = -withdrawn * ratio * (1 + ratio)
        mixed = by_v + bend * v
        slope = by_v * v_t - failed * (1 + odds)  # the first and second derivatives in t
        curve = bend * v_t * v_t - (1 + odds) * (slope + failed)
        power_name, rate_name = self.parameters
        along_power, along_rate, cross = total(v, by_v), total(t, slope), mixed * v_t
        by_t = slope + curve * t
        value = total(np.log(power) + log_g + (1 / power - 1) * v, failed)
        value -= total(minus_log_sf + (t - near), withdrawn)
        first = {power_name: batch.failures + along_power, rate_name: batch.failures + along_rate}
        second = {
            (power_name, power_name): total(v, mixed),
            (power_name, rate_name): total(t, cross),
            (rate_name, rate_name): total(t, by_t),
        }
        if stressed is not None:
            t_a, shrink = self._slopes(ages, stressed)
            first["acceleration"] = total(t_a, slope) - total(shrink, failed)
            second[power_name, "acceleration"] = total(t_a, cross)
            second[rate_name, "acceleration"] = total(t_a, by_t)
            rest = 1 - shrink
            second["acceleration", "acceleration"] = total(t_a, slope * rest + curve * t_a) - total(
                shrink * rest, failed
            )
        return gather(names, value, first, second)

    def _slopes(self, ages: np.ndarray, stressed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Per unit of log acceleration: the rise of t, and the fall of the log of G's hazard."""
        raise NotImplementedError


def _unshift(log_minus_log_cdf: Array) -> Array:
    """H, from log(-log F)."""
    beyond = np.minimum(log_minus_log_cdf + _FAR, 0.0)
    return -beyond - log1mexp(np.exp(np.maximum(log_minus_log_cdf, -_FAR)))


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

    def _slopes(self, ages: np.ndarray, stressed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.rate * stressed, np.zeros(ages.shape)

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

    def _slopes(self, ages: np.ndarray, stressed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        share = stressed / (1 + ages)
        return self.shape * share, share

    def inverse_cumulative_hazard(self, z: Array) -> Array:
        return np.expm1(_inner_hazard(z, self.power) / self.shape)

    def _guesses(self, batch: Batch) -> dict[str, Array]:
        time, hazard = batch.landmark
        return {"shape": _inner_hazard(hazard, self.known.get("power", 1.0)) / np.log1p(time)}

    def _mean(self) -> Array:
        finite = self.power * beta(self.power, 1 - 1 / self.shape) - 1
        return np.where(self.shape > 1, finite, np.inf)
