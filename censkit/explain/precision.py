"""How precise a planned test will be: its GAV, and the ellipse that its estimates will fill."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from censkit import arguments
from censkit.display import read_only
from censkit.errors import CenskitError, NoEstimateError
from censkit.models.model import Model
from censkit.planning.information import (
    expected_information,
    parameter_units,
    planned_parameters,
    precision_of,
)
from censkit.samples.removals import Removals
from censkit.stopping import Stopping


@dataclass(frozen=True, eq=False)
class Ellipse:
    """A joint Wald region for two parameters. Positive ones are taken in logs, and so stay so."""

    names: tuple[str, ...]
    centre: np.ndarray
    logged: np.ndarray
    axes: np.ndarray  # carries the unit circle onto the boundary

    def outline(self, points: int = 91) -> np.ndarray:
        """The boundary, as a row of values for each parameter."""
        angle = np.linspace(0, 2 * np.pi, points)
        steps, centre = self.axes @ [np.cos(angle), np.sin(angle)], self.centre[:, None]
        factors = np.exp(np.clip(steps, -300, 300))
        return np.where(self.logged[:, None], centre * factors, centre + steps)

    def contains(self, estimates: Mapping[str, ArrayLike]) -> np.ndarray:
        """Whether each pair of estimates lies inside. NaN does not."""
        values = np.array([np.ravel(estimates[name]) for name in self.names], dtype=float)
        centre = self.centre[:, None]
        with np.errstate(all="ignore"):
            steps = np.where(self.logged[:, None], np.log(values / centre), values - centre)
            return np.asarray(np.hypot(*np.linalg.inv(self.axes) @ steps) <= 1)


@dataclass(frozen=True, eq=False)
class Precision:
    """The expected `information` about the parameters in `free`; `gav` is 1 / its determinant."""

    model: Model
    free: tuple[str, ...]
    information: np.ndarray
    covariance: np.ndarray
    gav: float

    def ellipse(self, names: Sequence[str], level: float = 0.95) -> Ellipse:
        """Where this share of the estimates of two parameters falls, by large-sample theory."""
        pair = [arguments.one_of("parameter", name, self.free) for name in arguments.listed(names)]
        if len(pair) != 2 or pair[0] == pair[1]:
            raise CenskitError("An ellipse needs the names of two different parameters.")
        rows, units = [self.free.index(name) for name in pair], parameter_units(self.model, pair)
        spread = self.covariance[np.ix_(rows, rows)] / np.outer(units, units)
        radius = np.sqrt(-2 * np.log1p(-arguments.level(level)))  # of χ² on two degrees of freedom
        return Ellipse(
            tuple(pair),
            read_only([self.model.known[name] for name in pair], float),
            read_only([self.model.parameters[name].positive for name in pair]),
            read_only(radius * np.linalg.cholesky(spread)),
        )


def planned_precision(
    model: Model,
    n: int | None = None,
    m: int | None = None,
    removals: Removals = None,
    free: Sequence[str] | None = None,
    *,
    stopping: Stopping = None,
    group_size: int = 1,
) -> Precision:
    """What `expected_information`, with the same arguments, means for the estimates."""
    information = expected_information(
        model, n, m, removals, free, stopping=stopping, group_size=group_size
    )
    names = planned_parameters(model, free)
    covariance, gav = precision_of(information)
    if np.isinf(covariance).all():
        raise NoEstimateError(
            f"This design is expected to give too little information to estimate "
            f"{' and '.join(names)}: its GAV is infinite, or too large to compute. Under "
            "step stress, choose a change time with failures on both sides, or estimate "
            "fewer parameters."
        )
    return Precision(model, tuple(names), read_only(information), read_only(covariance), gav)
