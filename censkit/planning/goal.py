"""What makes one removal scheme better than another: its precision, its duration, and prices."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from censkit import arguments
from censkit.errors import CenskitError
from censkit.models.family import with_values
from censkit.models.model import Model
from censkit.numerics.derivatives import differentiate
from censkit.numerics.jet import Array
from censkit.planning.information import parameter_units, planned_parameters
from censkit.stopping import Stopping

CRITERIA = ("gav", "quantile", "cost")
PRICES = ("unit", "failure", "time", "gav", "quantile")


@dataclass(frozen=True, eq=False)
class Goal:
    model: Model
    names: list[str]
    n: int
    m: int
    group_size: int
    stopping: Stopping
    criterion: str
    q: float
    costs: Mapping[str, float]
    budget: float

    @classmethod
    def of(
        cls,
        model: Model,
        free: Sequence[str] | None,
        size: tuple[int, int, int, Stopping],
        criterion: Any,
        q: Any,
        costs: Any,
        budget: Any,
    ) -> Goal:
        """Check what a user gave. `size` is n, m, the group size and the stopping rule."""
        names, q = planned_parameters(model, free), arguments.number("q", q)
        arguments.one_of("criterion", criterion, CRITERIA)
        if not 0 < q < 1:
            raise CenskitError(f"q must lie between 0 and 1, not {q:g}. For 10%, write 0.1.")
        needed = criterion == "cost" or budget is not None
        if not isinstance(costs, Mapping | None) or (needed and not costs):
            raise CenskitError(
                'Give costs as a dict of prices, as in costs={"unit": 5, "time": 2, "gav": 100}. '
                f"It can price {', '.join(PRICES)}."
            )
        prices = {
            arguments.one_of("cost", name, PRICES): arguments.number(f"The cost of {name}", price)
            for name, price in (costs or {}).items()
        }
        if min(prices.values(), default=0) < 0:
            raise CenskitError(f"A cost cannot be negative, and these are {prices}.")
        limit = np.inf if budget is None else arguments.positive("budget", budget)
        return cls(model, names, *size, criterion, q, prices, limit)

    def figures(
        self, information: np.ndarray, duration: np.ndarray, failures: np.ndarray
    ) -> dict[str, np.ndarray]:
        """Each criterion and the "time", from what each scheme promises."""
        size = np.sqrt(np.einsum("rii->ri", information))
        correlation = np.nan_to_num(information / size[:, :, None] / size[:, None, :])
        determinant, slopes = np.linalg.det(correlation), self._quantile_slopes / size
        singular = ~(determinant > 1e-12)
        correlation[singular] = np.eye(len(self.names))
        # The delta method: Var x_q = ∇x_qᵀ I⁻¹ ∇x_q.
        variance = (slopes * np.linalg.solve(correlation, slopes[..., None])[..., 0]).sum(axis=1)
        found = {
            "gav": np.where(singular, np.inf, 1 / determinant / size.prod(axis=1) ** 2),
            "quantile": np.where(singular, np.inf, variance),
            "time": duration,
        }
        amounts: dict[str, Array] = {"unit": self.n * self.group_size, "failure": failures, **found}
        paid = (price * amounts[name] for name, price in self.costs.items() if price)
        return {**found, "cost": sum(paid, np.zeros(len(duration)))}

    @cached_property
    def _quantile_slopes(self) -> np.ndarray:
        """H(x_q) is fixed, so ∇x_q = -∇H / h."""
        model, x = self.model, np.full((1, 1), self.model.ppf(self.q))
        units = parameter_units(model, self.names)

        def spent(u: list[Array]) -> Array:
            steps = zip(self.names, units, u, strict=True)
            moved = {name: model.known[name] + unit * v for name, unit, v in steps}
            return with_values(model, moved).cumulative_hazard(x)

        slopes = differentiate(spent, [np.zeros((1, 1))] * len(units), second=False).gradient
        return -slopes[0, 0] / units / model.hazard(x)[0]
