"""What makes one removal scheme better than another: its precision, its duration, and prices."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from censkit import arguments
from censkit.errors import CenskitError
from censkit.models.forms import slopes_in_logs
from censkit.models.model import Model
from censkit.numerics.jet import Array
from censkit.planning.information import parameter_units, planned_parameters
from censkit.samples.removals import Design

CRITERIA = ("gav", "quantile", "cost")
PRICES = ("unit", "failure", "time", "gav", "quantile")


class Goal:
    """It checks what a user gave. Every scheme is judged as a change to the removals of `test`."""

    def __init__(
        self,
        model: Model,
        free: Sequence[str] | None,
        test: Design,
        criterion: str,
        q: Any,
        costs: Any,
        budget: Any,
    ) -> None:
        self.names, q = planned_parameters(model, free), arguments.number("q", q)
        self.model, self.test, self.criterion, self.q = model, test, criterion, q
        arguments.one_of("criterion", criterion, CRITERIA)
        if not 0 < q < 1:
            raise CenskitError(f"q must lie between 0 and 1, not {q:g}. For 10%, write 0.1.")
        needed = criterion == "cost" or budget is not None
        if not isinstance(costs, Mapping | None) or (needed and not costs):
            raise CenskitError(
                'Give costs as a dict of prices, as in costs={"unit": 5, "time": 2, "gav": 100}. '
                f"It can price {', '.join(PRICES)}."
            )
        self.costs = prices = {
            arguments.one_of("cost", name, PRICES): arguments.number(f"The cost of {name}", price)
            for name, price in (costs or {}).items()
        }
        if min(prices.values(), default=0) < 0:
            raise CenskitError(f"A cost cannot be negative, and these are {prices}.")
        self.budget = np.inf if budget is None else arguments.positive("budget", budget)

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
        amounts: dict[str, Array] = {"unit": self.test.units, "failure": failures, **found}
        paid = (price * amounts[name] for name, price in self.costs.items() if price)
        return {**found, "cost": sum(paid, np.zeros(len(duration)))}

    @cached_property
    def _quantile_slopes(self) -> np.ndarray:
        """H(x_q) is fixed, so ∇x_q = -∇H / h."""
        model, x = self.model, np.full((1, 1), self.model.ppf(self.q))
        slopes = slopes_in_logs(lambda near: near.cumulative_hazard(x), model, self.names)
        return -slopes[0, 0] / parameter_units(model, self.names) / model.hazard(x)[0]
