"""Exactly k of the n units are Pareto(shape, scale × shift); the rest are Pareto(shape, scale)."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Self

import numpy as np

from censkit import arguments
from censkit.errors import CenskitError
from censkit.limits import MAX_OUTLIERS, MAX_UNITS
from censkit.models.model import Model
from censkit.models.outlier_terms import OutlierTerms
from censkit.models.parameter import Factor
from censkit.models.pareto import Pareto
from censkit.numerics.functions import total
from censkit.numerics.jet import Array
from censkit.samples.batch import Batch


class _Shifted(Model):
    shape = Pareto.parameters["shape"]
    scale = Pareto.parameters["scale"]
    shift = Factor(example=2, span=(1, 10), description="how many times longer outliers live")

    def _family(self) -> type:
        return Pareto


class ParetoOutliers(_Shifted):
    """Pareto lifetimes of which exactly `outliers` last `shift` times as long.

    Which units they are is hidden. If a sample has `removed_outliers`, the likelihood uses those
    labels; `labelled=True` makes simulations record them.
    """

    has_outliers = True
    outliers: int
    labelled: bool

    def __init__(
        self,
        shape: float | None = None,
        scale: float | None = None,
        shift: float | None = None,
        *,
        outliers: int = 1,
        labelled: bool = False,
    ) -> None:
        super().__init__(shape, scale, shift)
        count = arguments.whole("outliers", outliers, 0, MAX_OUTLIERS)
        self.__dict__.update(outliers=count, labelled=bool(labelled))

    @classmethod
    def example(cls) -> Self:
        return super().example().replace(outliers=2)

    def replace(self, **values: Any) -> Self:
        """A copy with these parameters, `outliers` or `labelled` changed."""
        settings = {
            name: values.pop(name, getattr(self, name)) for name in ("outliers", "labelled")
        }
        return type(self)(**super().replace(**values).known, **settings)

    def marginal(self, n: int) -> Model:
        n = arguments.whole("n", n, max(self.outliers, 1), MAX_UNITS)
        return OutlierMixture()._with({**self.known, "share": self.outliers / n})

    def cumulative_hazard(self, x: Array) -> Array:
        raise CenskitError(
            "The curve of a ParetoOutliers unit depends on the share of outliers, and so on n. "
            "Ask model.marginal(n), as in model.marginal(25).sf(x)."
        )

    def _position(self, terms: OutlierTerms) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """(α, t, y) in the notation of `OutlierTerms`."""
        alpha, scale, shift = (
            np.atleast_2d(v)[..., 0] for v in (self.shape, self.scale, self.shift)
        )
        t = np.log(scale / terms.origin)
        return alpha, t, t + np.log(shift)

    def _loglik(self, batch: Batch) -> Array:
        terms = OutlierTerms(batch, self.outliers)
        return terms.loglik(*self._position(terms))

    def _outlier_chances(self, batch: Batch) -> tuple[np.ndarray, np.ndarray]:
        """The chance of being an outlier, for each failure and each of `batch.withdrawals`."""
        terms = OutlierTerms(batch, self.outliers)
        alpha, _, y = self._position(terms)
        old_enough = batch.times >= self.scale * self.shift * (1 - 1e-13)
        if batch.removed_outliers is None:
            late, withdrawn = terms.outlier_chances(alpha, y)
            return old_enough * late[..., None], withdrawn
        late = terms.failed_outliers / np.maximum(old_enough.sum(axis=-1), 1) + 0 * alpha
        share = batch.removed_outliers / np.maximum(batch.removals, 1)
        order = np.argsort(batch.removals == 0, axis=1, kind="stable")
        withdrawn = np.take_along_axis(share, order, 1)[:, : batch.withdrawals[1].shape[1]]
        return old_enough * late[..., None], withdrawn + 0 * late[..., None]

    def _exposure(self, batch: Batch) -> Array:
        """Its expectation over the hidden labels: an outlier's hazard starts later."""
        failed, withdrawn = self._outlier_chances(batch)
        times, counts = batch.withdrawals
        spared = total(np.log(np.minimum(times / self.scale, self.shift)) * withdrawn, counts)
        spared = spared + total(np.log(self.shift) * failed, batch.failure_counts)
        logs = total(np.log(batch.exit_times / self.scale), batch.exit_counts)
        return ((logs - spared)[..., None] * self.shape)[..., 0]

    def _withdrawn_survival(self, batch: Batch) -> Callable[[np.ndarray], np.ndarray]:
        times, chance = batch.withdrawals[0], np.nan_to_num(self._outlier_chances(batch)[1])
        later = np.maximum(times, self.scale * self.shift)

        def survival(z: np.ndarray) -> np.ndarray:
            ordinary, outlier = (np.minimum(start / z, 1) ** self.shape for start in (times, later))
            return ordinary + chance * (outlier - ordinary)

        return survival

    def _settings(self) -> dict[str, Any]:
        return {"outliers": self.outliers} | ({"labelled": True} if self.labelled else {})


class OutlierMixture(_Shifted):
    """One unit picked at random from a test in which a `share` of the units are outliers."""

    share: float

    def cumulative_hazard(self, x: Array) -> Array:
        ordinary, outlier = self._log_parts(x)
        return -np.logaddexp(ordinary, outlier)

    def log_hazard(self, x: Array) -> Array:
        ordinary, outlier = self._log_parts(x)
        exposed = np.where(x < self.scale * self.shift, ordinary + self.cumulative_hazard(x), 0.0)
        return np.log(self.shape) - np.log(x) + exposed

    def inverse_cumulative_hazard(self, z: Array) -> Array:
        at_shift = self.cumulative_hazard(self.scale * self.shift)
        early = self.scale * ((1 - self.share) / np.maximum(np.exp(-z) - self.share, 1e-300)) ** (
            1 / self.shape
        )
        late = self.scale * self.shift * np.exp((z - at_shift) / self.shape)
        return np.where(z < at_shift, early, late)

    def _log_parts(self, x: Array) -> tuple[Array, Array]:
        age = np.log(x) - np.log(self.scale)
        ordinary = np.log1p(-self.share) - self.shape * np.maximum(age, 0.0)
        return ordinary, np.log(self.share) - self.shape * np.maximum(age - np.log(self.shift), 0.0)

    def _mean(self) -> Array:
        ordinary = Pareto()._with({"shape": self.shape, "scale": self.scale})._mean()
        return ordinary * (1 + self.share * (self.shift - 1))

    def _settings(self) -> dict[str, Any]:
        return {"share": self.share}
