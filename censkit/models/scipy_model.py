"""A frozen scipy.stats distribution, standing in as the truth of a simulation."""

from typing import Any

import numpy as np

from censkit.errors import CenskitError
from censkit.models.family import require_complete
from censkit.models.model import Model
from censkit.models.vetting import require_model
from censkit.numerics.jet import Array


class ScipyModel(Model):
    distribution: Any

    def __init__(self, distribution: Any) -> None:
        low = distribution.support()[0]
        if np.ndim(low) or not low >= 0:
            raise CenskitError(
                "That SciPy distribution is not one distribution of lifetimes: its support must "
                "start at 0 or later. Check its parameters, or truncate it."
            )
        self.__dict__["distribution"] = distribution

    def cumulative_hazard(self, x: Array) -> Array:
        return -self.distribution.logsf(x)

    def log_hazard(self, x: Array) -> Array:
        return self.distribution.logpdf(x) - self.distribution.logsf(x)

    def inverse_cumulative_hazard(self, z: Array) -> Array:
        early, late = self.distribution.ppf(-np.expm1(-z)), self.distribution.isf(np.exp(-z))
        return np.where(z < 0.7, early, late)

    def support(self) -> tuple[Any, Any]:
        return self.distribution.support()

    def _settings(self) -> dict[str, Any]:
        return {"distribution": self.distribution}

    def __repr__(self) -> str:
        frozen = self.distribution
        given = [*map(repr, frozen.args), *(f"{k}={v!r}" for k, v in frozen.kwds.items())]
        return f"scipy.stats.{frozen.dist.name}({', '.join(given)})"


def as_truth(truth: Any) -> Model:
    """A model with every parameter given, or a frozen continuous SciPy distribution."""
    if hasattr(truth, "dist") and hasattr(truth.dist, "pdf"):
        return ScipyModel(truth)
    return require_complete(require_model(truth))
