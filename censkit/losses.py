"""Loss functions. `bayes/decisions.py` has the best estimate under each, and its risk."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from censkit import arguments
from censkit.errors import CenskitError
from censkit.numerics.functions import quietly

__all__ = ["AbsoluteError", "Entropy", "Linex", "Loss", "SquaredError"]


class Loss(ABC):
    """What it costs to report d when the parameter is θ."""

    @quietly
    def __call__(self, estimate: ArrayLike, truth: ArrayLike) -> Any:
        """The cost of answering `estimate` when the parameter is `truth`."""
        d = arguments.numeric_array("estimate", estimate)
        theta = arguments.numeric_array("truth", truth)
        return self._cost(d, theta)[()]

    @abstractmethod
    def _cost(self, d: np.ndarray, theta: np.ndarray) -> np.ndarray: ...


@dataclass(frozen=True)
class SquaredError(Loss):
    """(d - θ)². The best estimate is the posterior mean."""

    def _cost(self, d: np.ndarray, theta: np.ndarray) -> np.ndarray:
        return (d - theta) ** 2


@dataclass(frozen=True)
class AbsoluteError(Loss):
    """|d - θ|. The best estimate is the posterior median."""

    def _cost(self, d: np.ndarray, theta: np.ndarray) -> np.ndarray:
        return abs(d - theta)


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

    def __repr__(self) -> str:
        return f"Linex({self.c:.15g})"


@dataclass(frozen=True, repr=False)
class Entropy(Loss):
    """(d/θ)^nu - nu log(d/θ) - 1. The best estimate is E[θ^-nu]^(-1/nu)."""

    nu: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "nu", _nonzero("Entropy's nu", self.nu))

    def _cost(self, d: np.ndarray, theta: np.ndarray) -> np.ndarray:
        return np.expm1(self.nu * np.log(d / theta)) - self.nu * np.log(d / theta)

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
