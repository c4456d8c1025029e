"""The derivatives of F = G^power by hand, for both exponentiated models."""

from collections.abc import Sequence

import numpy as np

from censkit.models.exponentiated import ExponentiatedPareto, log_density_and_hazard, parts
from censkit.numerics.derivatives import Derivatives, gather
from censkit.numerics.functions import total
from censkit.numerics.jet import Array
from censkit.samples.batch import Batch
from censkit.shortcuts.protocol import Shortcuts


class ExponentiatedShortcuts(Shortcuts):
    def log_likelihood(self, batch: Batch, ages: Array) -> Array:
        # Σ log f + Σ r log S is the same sum as ever, and needs the formulas only once.
        log_density, cumulative = log_density_and_hazard(*parts(self.model, ages))
        if batch.censored_times is not None:
            log_density = log_density[..., : batch.m]
        return total(log_density, batch.failure_counts) - total(cumulative, batch.withdrawn_counts)

    def derivatives(
        self, batch: Batch, names: Sequence[str], ages: np.ndarray, stressed: Array = None
    ) -> Derivatives | None:
        power, t, log_g = parts(self.model, ages)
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
        power_name, rate_name = self.model.parameters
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
            # Per unit of log acceleration: the rise of t, and the fall of the log of G's hazard.
            pareto = isinstance(self.model, ExponentiatedPareto)
            share = stressed / (1 + ages) if pareto else stressed
            t_a, shrink = self.model.known[rate_name] * share, pareto * share
            first["acceleration"] = total(t_a, slope) - total(shrink, failed)
            second[power_name, "acceleration"] = total(t_a, cross)
            second[rate_name, "acceleration"] = total(t_a, by_t)
            own = total(t_a, slope * (1 - shrink) + curve * t_a)
            second["acceleration", "acceleration"] = own - total(shrink * (1 - shrink), failed)
        return gather(names, value, first, second)
