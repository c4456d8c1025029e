"""S(x) = (1 + rate x)^-shape"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from censkit.models.exponential import Exponential
from censkit.models.model import Explanations, Model
from censkit.models.parameter import Parameter
from censkit.numerics.derivatives import Derivatives, gather
from censkit.numerics.functions import total
from censkit.numerics.jet import Array
from censkit.samples.batch import Batch

_ZERO_TIME = "A failure at time 0 lets the Lomax likelihood grow without bound as the rate does"


class Lomax(Model):
    """S(x) = (1 + rate x)^-shape: a falling hazard and a heavy tail (Pareto type II)."""

    shape = Parameter(multiplier=True, example=2, description="smaller means a heavier tail")
    rate = Parameter("rate", description="larger means shorter lives")

    def cumulative_hazard(self, x: Array) -> Array:
        return self.shape * np.log1p(self.rate * x)

    def log_hazard(self, x: Array) -> Array:
        return np.log(self.shape) + np.log(self.rate) - np.log1p(self.rate * x)

    def inverse_cumulative_hazard(self, z: Array) -> Array:
        return np.expm1(z / self.shape) / self.rate

    def _mean(self) -> Array:
        return np.divide(1, self.rate * np.maximum(self.shape - 1, 0))

    @property
    def _single_peak(self) -> bool:  # type: ignore[override]
        return len(self.free) == 1  # it is concave in the log of either parameter alone

    def _loglik(self, batch: Batch) -> Array:
        logs = np.log1p(self.rate * batch.exit_times)
        constant = total(np.log(self.shape) + np.log(self.rate), batch.failures[:, None])
        exposure = total(logs, batch.exit_counts)[..., None] * self.shape
        return constant - total(logs[..., : batch.m], batch.failure_counts) - exposure[..., 0]

    def _stressed_derivatives(
        self, batch: Batch, names: Sequence[str], ages: np.ndarray, stressed: np.ndarray | None
    ) -> Derivatives:
        shape, failures = np.ravel(self.shape), batch.failures
        y = self.rate * ages
        share = y / (1 + y)

        def sums(terms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            exits = shape * total(terms, batch.exit_counts)
            return exits, exits + total(terms[:, : batch.m], batch.failure_counts)

        exposure, all_logs = sums(np.log1p(y))
        pull, all_shares = sums(share)
        first = {"shape": failures - exposure, "rate": failures - all_shares}
        second = {
            ("shape", "shape"): -exposure,
            ("shape", "rate"): -pull,
            ("rate", "rate"): -sums(share / (1 + y))[1],
        }
        if stressed is not None:
            late = self.rate * stressed / (1 + y)
            second["shape", "acceleration"], first["acceleration"] = sums(-late)
            second["rate", "acceleration"] = -sums(late / (1 + y))[1]
            second["acceleration", "acceleration"] = -sums(late * (1 - late))[1]
        value = failures * np.ravel(np.log(self.shape) + np.log(self.rate)) - all_logs
        return gather(names, value, first, second)

    def _closed_form_aml(self, batch: Batch) -> np.ndarray | None:
        """[Σ c (1 + 2ν) / (1 + ν)² - n shape] / [Σ c x / (1 + ν)²], with c = (r + 1) shape + 1."""
        if self.free != ("rate",):
            return None
        c = self.shape * batch.exit_counts
        c[:, : batch.m] += 1
        v = np.exp(-batch.plotting_hazards / self.shape)  # 1 / (1 + ν), which cannot overflow
        numerator = total(v * (2 - v), c) - batch.units * self.shape
        return numerator / total(v * v * batch.exit_times, c)

    def _closed_form_e_step(self, batch: Batch) -> tuple[np.ndarray, np.ndarray]:
        """A failure at T adds (shape + 1) V - shape to the score, with V = 1 / (1 + rate T).

        For one withdrawn at x, E[V^j] = v^j shape / (shape + j), with v = 1 / (1 + rate x).
        """
        v, shape = 1 / (1 + self.rate * batch.exit_times), self.shape
        first, second = (
            total(power[:, : batch.m], batch.failure_counts)
            + total(power, batch.withdrawn_counts) * shape / (shape + j)
            for j, power in ((1, v), (2, v * v))
        )
        score = (shape + 1) * first - shape * batch.units
        return score[:, None], ((shape + 1) * (second - first))[:, None, None]

    def _residual_rule(self, spent: np.ndarray, free: Sequence[str]) -> tuple[Array, Array]:
        if list(free) != ["rate"]:
            return super()._residual_rule(spent, free)
        return tuple(column[:, None, None] for column in _known_shape_rule(self.shape))  # type: ignore[return-value]

    def _limits(self) -> list[tuple[Model, str]]:
        how = "the exponential limit (shape → ∞ and rate → 0, with their product fixed)"
        return [(Exponential(), how)] if len(self.free) == 2 else []

    def _diagnoses(self, batch: Batch) -> Explanations:
        text = f"{_ZERO_TIME}. Give that failure its true small time, or give the shape a value."
        return [(self._unbounded(batch), text)]

    def _cautions(self, batch: Batch) -> Explanations:
        return [(self._unbounded(batch), f"{_ZERO_TIME}, so this is a local maximum.")]

    def _unbounded(self, batch: Batch) -> np.ndarray:
        if "rate" not in self.free or batch.times[:, 0].all():
            return np.zeros(len(batch), dtype=bool)
        zeros = (batch.times == 0).sum(axis=1)
        others = total(batch.exit_times > 0, batch.exit_counts)
        return (zeros > 0) & (zeros >= self.known.get("shape", 0) * others)


@lru_cache(maxsize=32)
def _known_shape_rule(shape: float) -> tuple[np.ndarray, np.ndarray]:
    """V = exp(-E / shape) is Beta(shape, 1), and the rate's score is linear in it.

    So four Gauss-Jacobi nodes give the expected score and information exactly.
    """
    # Golub and Welsch: the nodes are the eigenvalues of the polynomials' recurrence matrix.
    n, b = np.arange(1, 4), shape - 1
    middle = np.concatenate([[b / (b + 2)], b * b / ((2 * n + b) * (2 * n + b + 2))])
    side = 2 * n * (n + b) / ((2 * n + b) * np.sqrt((2 * n + b) ** 2 - 1))
    roots, vectors = np.linalg.eigh(np.diag(middle) + np.diag(side, -1))
    return -shape * np.log((1 + roots) / 2), vectors[0] ** 2
