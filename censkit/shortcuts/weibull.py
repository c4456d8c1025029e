"""The Weibull's derivatives by hand, and its maximum from one equation."""

from collections.abc import Sequence

import numpy as np

from censkit.numerics.derivatives import Derivatives, gather
from censkit.numerics.functions import total
from censkit.numerics.jet import Array
from censkit.samples.batch import Batch
from censkit.shortcuts.protocol import SinglePeak


class WeibullShortcuts(SinglePeak):
    def near_maximum(self, batch: Batch, change_time: float = np.inf) -> dict[str, Array] | None:
        """Solve 1 / shape = Σ w y - the failures' mean y, for y = log x, w ∝ (r + 1) x^shape."""
        if len(self.model.free) < 2 or change_time < np.inf:
            return None
        last = np.log(batch.last_time)
        y = batch.log_exit_times - last[:, None]  # at most 0, so that no power overflows
        failed, squares = y[:, : batch.m], y * y
        mean = total(failed, batch.failure_counts) / batch.failures
        spread = total(squares[:, : batch.m], batch.failure_counts) / batch.failures - mean * mean
        shape = np.fmin(1.15 / np.sqrt(spread), -3 / mean)
        for _ in range(12):
            w = np.exp(shape[:, None] * y)
            w *= batch.exit_counts
            size = np.einsum("ri->r", w)
            centre = total(y, w) / size
            variance = total(squares, w) / size - centre * centre
            # Newton's step in 1 / shape, in which the equation is nearly straight.
            excess = (shape * (centre - mean) - 1) / (1 + shape * shape * variance)
            step = shape / (1 + excess) - shape
            shape = shape + step
            settled = abs(step) < 1e-3 * shape
            if settled.all():
                break
        log_size = np.log(size / batch.failures) + step * (centre + step * variance / 2)
        scale = np.where(settled, np.exp(last + log_size / shape), np.nan)
        return {"shape": shape[:, None], "scale": scale[:, None]}

    def derivatives(
        self, batch: Batch, names: Sequence[str], ages: np.ndarray, stressed: Array = None
    ) -> Derivatives | None:
        if not batch.times[:, 0].all():
            return None  # the shortcut takes the log of every time
        shape, failures = np.ravel(self.model.shape), batch.failures
        logs = batch.log_exit_times if stressed is None else np.log(ages)
        z = self.model.shape * (logs - np.log(self.model.scale))  # log H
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
