"""Loss functions. Each knows the estimate that minimises its posterior risk, and that risk."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from censkit import arguments
from censkit.errors import CenskitError
from censkit.numerics.functions import quietly

__all__ = ["AbsoluteError", "Entropy", "Linex", "SquaredError"]


class Moments(Protocol):
    """What a loss asks of one parameter's posterior. Each answer has one entry per sample."""

    def mean(self) -> np.ndarray: ...
    def sd(self) -> np.ndarray: ...
    def median(self) -> np.ndarray: ...
    def mean_log(self) -> np.ndarray: ...
    def power_mean(self, power: float) -> np.ndarray: ...
    def exponential_mean(self, c: float) -> np.ndarray: ...
    def mean_distance(self, d: np.ndarray) -> np.ndarray: ...


class Loss(ABC):
    _needs_positive = False

    @quietly
    def __call__(self, estimate: ArrayLike, truth: ArrayLike) -> Any:
        """The cost of answering `estimate` when the parameter is `truth`."""
        d, theta = (
            arguments.numeric_array("estimate", estimate),
            arguments.numeric_array("truth", truth),
        )
        return self._cost(d, theta)[()]

    @abstractmethod
    def _cost(self, d: np.ndarray, theta: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def _best(self, posterior: Moments) -> np.ndarray: ...

    @abstractmethod
    def _risk(self, posterior: Moments, d: np.ndarray) -> np.ndarray:
        """The posterior mean of the cost, for estimates d of shape (samples, N)."""


@dataclass(frozen=True)
class SquaredError(Loss):
    """(d - θ)². The best estimate is the posterior mean."""

    def _cost(self, d: np.ndarray, theta: np.ndarray) -> np.ndarray:
        return (d - theta) ** 2

    def _best(self, posterior: Moments) -> np.ndarray:
        return posterior.mean()

    def _risk(self, posterior: Moments, d: np.ndarray) -> np.ndarray:
        return posterior.sd()[:, None] ** 2 + (d - posterior.mean()[:, None]) ** 2


@dataclass(frozen=True)
class AbsoluteError(Loss):
    """|d - θ|. The best estimate is the posterior median."""

    def _cost(self, d: np.ndarray, theta: np.ndarray) -> np.ndarray:
        return abs(d - theta)

    def _best(self, posterior: Moments) -> np.ndarray:
        return posterior.median()

    def _risk(self, posterior: Moments, d: np.ndarray) -> np.ndarray:
        return posterior.mean_distance(d)


@dataclass(frozen=True, repr=False)
class Linex(Loss):
    """exp(c (d - θ)) - c (d - θ) - 1. With c > 0, too high costs more than too low.

    The best estimate is -log E[exp(-c θ)] / c.
    """

    c: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "c", _nonzero("Linex's c", self.c))

    def _cost(self, d: np.ndarray, theta: np.ndarray) -> np.ndarray:
        return np.expm1(self.c * (d - theta)) - self.c * (d - theta)

    def _best(self, posterior: Moments) -> np.ndarray:
        return posterior.exponential_mean(self.c)

    def _risk(self, posterior: Moments, d: np.ndarray) -> np.ndarray:
        best, mean = self._best(posterior)[:, None], posterior.mean()[:, None]
        risk = np.expm1(self.c * (d - best)) - self.c * (d - mean)
        return np.where(np.isinf(best), np.inf, risk)

    def __repr__(self) -> str:
        return f"Linex({self.c:.15g})"


@dataclass(frozen=True, repr=False)
class Entropy(Loss):
    """(d/θ)^nu - nu log(d/θ) - 1. The best estimate is E[θ^-nu]^(-1/nu)."""

    nu: float

    _needs_positive = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "nu", _nonzero("Entropy's nu", self.nu))

    def _cost(self, d: np.ndarray, theta: np.ndarray) -> np.ndarray:
        return np.expm1(self.nu * np.log(d / theta)) - self.nu * np.log(d / theta)

    def _best(self, posterior: Moments) -> np.ndarray:
        return posterior.power_mean(-self.nu)

    def _risk(self, posterior: Moments, d: np.ndarray) -> np.ndarray:
        best, mean_log = self._best(posterior)[:, None], posterior.mean_log()[:, None]
        risk = np.expm1(self.nu * np.log(d / best)) - self.nu * (np.log(d) - mean_log)
        return np.where(np.isinf(best), np.inf, risk)

    def __repr__(self) -> str:
        return f"Entropy({self.nu:.15g})"


def require_loss(loss: Any) -> Loss:
    """The loss itself; None means squared error."""
    if loss is None:
        return SquaredError()
    if not isinstance(loss, Loss):
        raise CenskitError(
            f"{loss!r} is not a loss. Use one from censkit.losses, such as "
            "Linex(1) or SquaredError()."
        )
    return loss


def _nonzero(name: str, value: Any) -> float:
    if arguments.number(name, value) == 0:
        raise CenskitError(f"{name} cannot be 0: that loss is zero everywhere. Use SquaredError().")
    return float(value)
