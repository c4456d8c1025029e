"""The derivatives of F = G^power by hand, for both exponentiated models."""

from collections.abc import Sequence

import numpy as np

from censkit.models.exponentiated import ExponentiatedPareto
from censkit.numerics.derivatives import Derivatives, gather
from censkit.numerics.functions import total
from censkit.numerics.jet import Array
from censkit.samples.batch import Batch
from censkit.shortcuts.protocol import Shortcuts


class ExponentiatedShortcuts(Shortcuts):
    def derivatives(
        self, batch: Batch, names: Sequence[str], ages: np.ndarray, stressed: Array = None
    ) -> Derivatives | None:
        power_name, rate_name = self.model.parameters
        power, rate = self.model.known[power_name], self.model.known[rate_name]
        pareto = isinstance(self.model, ExponentiatedPareto)
        clock = np.log1p(ages) if pareto else ages
        t = rate * clock  # G's cumulative hazard
        if not batch.times[:, 0].all() or np.max(power) > 1e60:
            return None  # these need the careful formulas
        near = np.minimum(t, 200)  # beyond it, log S falls one for one with t
        # Each exit's log-likelihood depends on the rest only through t and v = -log F.
        odds = 1 / np.expm1(near)
        minus_log_cdf = np.log1p(odds)  # of G
        v, v_t = power * minus_log_cdf, -power * odds
        failed, withdrawn = batch.exit_counts - batch.withdrawn_counts, batch.withdrawn_counts
        ratio = 1 / np.expm1(v)  # F / S
        pull, steepness = withdrawn * ratio, 1 + odds
        by_v, bend = pull - failed, pull * (-1 - ratio)
        mixed = by_v + bend * v
        slope = by_v * v_t - failed * steepness  # the first and second derivatives in t
        curve = bend * v_t * v_t - steepness * (slope + failed)
        along_power, along_rate, cross = total(v, by_v), total(t, slope), mixed * v_t
        by_t = slope + curve * t
        value = batch.failures * np.ravel(np.log(power) + np.log(rate))
        value += total(minus_log_cdf - v - t - (clock if pareto else 0.0), failed)
        value -= total(np.log1p(ratio) + (t - near), withdrawn)
        first = {power_name: batch.failures + along_power, rate_name: batch.failures + along_rate}
        second = {
            (power_name, power_name): total(v, mixed),
            (power_name, rate_name): total(t, cross),
            (rate_name, rate_name): total(t, by_t),
        }
        if stressed is not None:
            # Per unit of log acceleration: the rise of t, and the fall of the log of G's hazard.
            shrink = stressed / (1 + ages) if pareto else 0.0
            t_a = rate * (shrink if pareto else stressed)
            first["acceleration"] = total(t_a, slope) - total(shrink, failed)
            second[power_name, "acceleration"] = total(t_a, cross)
            second[rate_name, "acceleration"] = total(t_a, by_t)
            own = total(t_a, curve * t_a - slope * shrink) + total(shrink * shrink, failed)
            second["acceleration", "acceleration"] = first["acceleration"] + own
        return gather(names, value, first, second)
