"""S(x) = exp(-(x / scale)^shape)"""

from collections.abc import Sequence

import numpy as np
from scipy.special import gamma

from censkit.models.model import Model
from censkit.models.parameter import Parameter
from censkit.numerics.derivatives import Derivatives, gather
from censkit.numerics.functions import times_log, total
from censkit.numerics.jet import Array
from censkit.samples.batch import Batch


class Weibull(Model):
    """S(x) = exp(-(x / scale)^shape): the hazard rises for shape > 1 and falls for shape < 1."""

    shape = Parameter(description="above 1, units wear out; below 1, they fail early")
    scale = Parameter("scale", description="the time by which 63% have failed")

    _single_peak = True

    def cumulative_hazard(self, x: Array) -> Array:
        return (x / self.scale) ** self.shape

    def log_hazard(self, x: Array) -> Array:
        return np.log(self.shape) - np.log(self.scale) + times_log(self.shape - 1, x / self.scale)

    def inverse_cumulative_hazard(self, z: Array) -> Array:
        return self.scale * z ** (1 / self.shape)

    def _mean(self) -> Array:
        return self.scale * gamma(1 + 1 / self.shape)

    def _from_log_location_scale(self, mu: Array, sigma: Array) -> dict[str, Array]:
        return {"shape": 1 / sigma, "scale": np.exp(mu)}

    def _stressed_derivatives(
        self, batch: Batch, names: Sequence[str], ages: np.ndarray, stressed: np.ndarray | None
    ) -> Derivatives | None:
        if not batch.times[:, 0].all():
            return None  # the shortcut takes the log of every time
        shape, failures = np.ravel(self.shape), batch.failures
        logs = batch.log_exit_times if stressed is None else np.log(ages)
        z = self.shape * (logs - np.log(self.scale))  # log H
        hazards = batch.exit_counts * np.exp(z)
        h0, h1, h2 = np.einsum("ri->r", hazards), total(z, hazards), total(z * z, hazards)

        def at_failures(terms: np.ndarray) -> np.ndarray:
            return total(terms[:, : batch.m], batch.failure_counts)

        z_sum = at_failures(z)
        first = {"shape": failures + z_sum - h1, "scale": shape * (h0 - failures)}
        second = {
            ("shape", "shape"): z_sum - h1 - h2,
            ("shape", "scale"): shape * (h0 + h1 - failures),
            ("scale", "scale"): -shape * shape * h0,
        }
        if stressed is not None:
            late = stressed / ages
            failed, exposed, squares = at_failures(late), total(late, hazards), late * late
            first["acceleration"] = (shape - 1) * failed - shape * exposed
            second["shape", "acceleration"] = shape * (failed - exposed - total(late * z, hazards))
            second["scale", "acceleration"] = shape * shape * exposed
            bend = (shape - 1) * (at_failures(squares) + shape * total(squares, hazards))
            second["acceleration", "acceleration"] = first["acceleration"] - bend
        value = failures * np.log(shape) + z_sum - at_failures(logs) - h0
        return gather(names, value, first, second)
