"""Exactly k of the n units are Pareto(shape, scale × shift); the rest are Pareto(shape, scale)."""

from __future__ import annotations

from typing import Any, Self

import numpy as np

from censkit import arguments
from censkit.errors import CenskitError
from censkit.limits import MAX_OUTLIERS, MAX_UNITS
from censkit.models.family import with_values
from censkit.models.model import Model
from censkit.models.parameter import Bounded
from censkit.models.pareto import Pareto
from censkit.numerics.jet import Array


class _Shifted(Model):
    shape = Pareto.parameters["shape"]
    scale = Pareto.parameters["scale"]
    shift = Bounded(1.0, np.inf, example=2, description="how many times longer outliers live")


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
        settings = {name: values.pop(name, vars(self)[name]) for name in ("outliers", "labelled")}
        return type(self)(**super().replace(**values).known, **settings)

    def marginal(self, n: int) -> Model:
        n = arguments.whole("n", n, max(self.outliers, 1), MAX_UNITS)
        return with_values(OutlierMixture(), {**self.known, "share": self.outliers / n})

    def cumulative_hazard(self, x: Array) -> Array:
        raise CenskitError(
            "The curve of a ParetoOutliers unit depends on the share of outliers, and so on n. "
            "Ask model.marginal(n), as in model.marginal(25).sf(x)."
        )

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
        ordinary_left = np.maximum(np.exp(-z) - self.share, 1e-300) / (1 - self.share)
        early = self.scale * ordinary_left ** (-1 / self.shape)
        late = self.scale * self.shift * np.exp((z - at_shift) / self.shape)
        return np.where(z < at_shift, early, late)

    def _log_parts(self, x: Array) -> tuple[Array, Array]:
        age = np.log(x) - np.log(self.scale)
        ordinary = np.log1p(-self.share) - self.shape * np.maximum(age, 0.0)
        return ordinary, np.log(self.share) - self.shape * np.maximum(age - np.log(self.shift), 0.0)

    def mean(self) -> Array:
        ordinary = with_values(Pareto(), {"shape": self.shape, "scale": self.scale}).mean()
        return ordinary * (1 + self.share * (self.shift - 1))

    def _settings(self) -> dict[str, Any]:
        return {"share": self.share}
