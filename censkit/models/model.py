"""A model is its hazard. Everything else in censkit is derived from the three formulas here."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from censkit import arguments
from censkit.errors import CenskitError
from censkit.models.family import Family, require_complete
from censkit.numerics.derivatives import slope
from censkit.numerics.functions import quietly, solve_increasing
from censkit.numerics.jet import Array, level_of, plain
from censkit.numerics.rules import NODES, WEIGHTS

ROUNDING = 1e-13  # by which a fitted endpoint may miss the time that it was set to


class Model(Family):
    """A lifetime distribution. To make your own, declare its parameters and write H:

        class LogLogistic(Model):
            shape = Parameter()
            scale = Parameter("scale")

            def cumulative_hazard(self, x):
                return np.log1p((x / self.scale) ** self.shape)

    Use NumPy functions, because x and the parameters arrive as arrays. `check_model` tests it.
    """

    has_outliers = False

    # The formulas. Only the first is required. They need hold only inside the support.

    def cumulative_hazard(self, x: Array) -> Array:
        """H(x) = -log S(x)."""
        raise CenskitError(f"{type(self).__name__} must define cumulative_hazard(self, x).")

    def log_hazard(self, x: Array) -> Array:
        """log h(x), where h = dH/dx."""
        level = 1 + max(0, level_of(x), *map(level_of, self.known.values()))
        return np.log(slope(self.cumulative_hazard, x, level))

    def inverse_cumulative_hazard(self, z: Array) -> Array:
        """The time at which H reaches z."""
        low, high = self.support()
        x = solve_increasing(lambda x: self.cumulative_hazard(np.clip(x, low, high)), z)
        return np.clip(x, low, high)

    # What follows from them, named as in scipy.stats.

    def support(self) -> tuple[Any, Any]:
        """The shortest and the longest possible lifetime."""
        ends = {self.parameters[name].kind: value for name, value in self.known.items()}
        return ends.get("lower endpoint", 0.0), ends.get("upper endpoint", np.inf)

    @quietly
    def sf(self, x: ArrayLike) -> Any:
        """The chance of surviving past x."""
        return np.exp(-minus_log_sf(self, x))[()]

    @quietly
    def cdf(self, x: ArrayLike) -> Any:
        """The chance of failing by x."""
        return -np.expm1(-minus_log_sf(self, x))[()]

    @quietly
    def pdf(self, x: ArrayLike) -> Any:
        """The density at x."""
        spent = minus_log_sf(self, x)
        return np.where(np.isinf(spent), 0, np.exp(log_hazard_at(self, x) - spent))[()]

    @quietly
    def hazard(self, x: ArrayLike) -> Any:
        """The failure rate at x among units that have survived to x."""
        return np.exp(log_hazard_at(self, x))[()]

    @quietly
    def ppf(self, q: ArrayLike) -> Any:
        """The time by which a fraction q has failed."""
        (low, high), q = require_complete(self).support(), arguments.probabilities("q", q)
        inside = self.inverse_cumulative_hazard(-np.log1p(-q))
        return np.where(q == 0, low, np.where(q == 1, high, inside))[()]

    @quietly
    def mean(self) -> Any:
        """The mean life, which is infinite under a heavy enough tail."""
        # The mean is ∫ S(x) dx, taken in log x. Past H = 30 the tail counts as a power law.
        hazards = (1e-9, 1e-6, 1e-4, 1e-3, 0.01, 0.05, 0.2, 0.5, 1, 2, 4, 7, 11, 16, 22, 30)
        shape = np.broadcast_shapes(*map(np.shape, require_complete(self).known.values()))
        edges = [self.inverse_cumulative_hazard(np.full(shape, z)) for z in hazards]
        mean, index = edges[0], tail_index(self)
        for low, high in pairwise(np.log(np.maximum(edges, 1e-300))):
            for node, weight in zip((1 + NODES) / 2, WEIGHTS / 2, strict=True):
                x = np.exp(low + (high - low) * node)
                mean = mean + weight * (high - low) * x * self.sf(x)
        tail = edges[-1] * np.exp(-30.0) / (index - 1)
        return np.where(index > 1 + 1e-9, mean + tail, np.inf)[()]

    def marginal(self, n: int) -> Model:
        """The distribution of one unit chosen at random among n on test."""
        return self


def minus_log_sf(model: Model, x: ArrayLike) -> np.ndarray:
    """H at any time: 0 before the support, and infinite after it."""
    (low, high), x = require_complete(model).support(), arguments.numeric_array("x", x)
    return np.where(x <= low, 0, np.where(x >= high, np.inf, model.cumulative_hazard(x)))


def hazard_until(model: Model, x: np.ndarray) -> Array:
    """H with its derivatives, at times that may lie outside the support. Past it, H is huge."""
    low, high = map(plain, model.support())
    return np.where(x <= low, 0.0, np.where(x >= high, 1e300, model.cumulative_hazard(x)))


def log_hazard_at(model: Model, x: ArrayLike) -> np.ndarray:
    """log h at any time: -inf outside the support."""
    (low, high), x = require_complete(model).support(), arguments.numeric_array("x", x)
    return np.where((x < low * (1 - ROUNDING)) | (x > high), -np.inf, model.log_hazard(x))


def tail_index(model: Model) -> np.ndarray:
    """The a in S(x) ~ x^-a far out: moments of order a and above are infinite."""
    near, middle, far = (minus_log_sf(model, x) for x in (1e50, 1e100, 1e150))
    power_law = far - middle < 1.2 * (middle - near)  # a lognormal's slope is still growing
    return np.where(power_law, (far - middle) / np.log(1e50), np.inf)
