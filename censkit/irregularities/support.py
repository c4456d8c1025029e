"""The protocol for a support whose ends depend on the parameters, so that the data bound them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from censkit.models.forms import formula_class
from censkit.models.model import Model
from censkit.models.power_function import PowerFunction
from censkit.models.scipy_family import ScipyFamily
from censkit.models.step_stress import StepStress, age
from censkit.numerics.functions import total
from censkit.numerics.jet import Array
from censkit.samples.batch import Batch


class Edge(NamedTuple):
    """The free parameter that moves an end of the support."""

    name: str
    side: str  # "lower" or "upper": which end of the support
    bound: int  # 0 if the data bound the parameter from below, 1 from above


@dataclass
class Support:
    """These answers follow from the kinds of the parameters. A subclass may know better."""

    model: Any

    def parameters(self) -> set[str]:
        """The parameters on which the support depends."""
        return {name for name, parameter in self.model.parameters.items() if parameter.is_endpoint}

    def edge(self) -> Edge | None:
        for name in self.model.free:
            if self.model.parameters[name].is_endpoint:
                side = self.model.parameters[name].kind.split()[0]
                return Edge(name, side, bound=int(side == "lower"))
        return None

    def bounds(self, name: str, first: Array, last: Array) -> tuple[Array, Array]:
        """The values of `name` that keep the first failure and the last time in the support."""
        parameter = self.model.parameters[name]
        ends = {"lower endpoint": (0.0, first), "upper endpoint": (last, np.inf)}
        return ends.get(parameter.kind, parameter.domain)

    def order_at_end(self, batch: Batch) -> np.ndarray:
        """The sign of a in likelihood ~ gap^a, as an upper endpoint falls to the last time.

        It is negative if the likelihood runs to infinity there for some values of the rest.
        """
        return np.where((batch.times[:, -1:] == batch.last_time[:, None]).any(axis=1), -1, 1)

    def is_regular(self) -> Array:
        """Whether the usual normal theory holds for the edge parameter at these values."""
        return False


class PowerFunctionSupport(Support):
    def order_at_end(self, batch: Batch) -> np.ndarray:
        if "shape" in self.model.free:
            return super().order_at_end(batch)
        return _order_at_end(np.ravel(self.model.shape), batch)

    def is_regular(self) -> Array:
        return self.model.shape > 2  # else the information about the endpoint is infinite


class ScipySupport(Support):
    def order_at_end(self, batch: Batch) -> np.ndarray:
        return _order_at_end(self.model.power_at_end(), batch)


def _order_at_end(power: Array, batch: Batch) -> np.ndarray:
    """Where S ~ gap^power, each unit that left last adds that power, and a failure one less."""
    last = batch.exit_times == batch.last_time[:, None]
    failing = total(last[:, : batch.m], batch.failure_counts)
    return np.sign(power * total(last, batch.exit_counts) - failing)


@dataclass
class StressedSupport(Support):
    """An end that lies after the change of stress moves with the acceleration too."""

    base: Support

    def parameters(self) -> set[str]:
        moving = self.base.parameters()
        return moving | {"acceleration"} if moving else moving

    def edge(self) -> Edge | None:
        edge, tau = self.base.edge(), self.model.change_time
        if edge or "acceleration" not in self.model.free:
            return edge
        low, high = self.base.model.support()
        if np.all(np.isfinite(high) & (high > tau)):
            return Edge("acceleration", "upper", bound=1)
        return Edge("acceleration", "lower", bound=0) if np.all(low > tau) else None

    def bounds(self, name: str, first: Array, last: Array) -> tuple[Array, Array]:
        model, tau = self.model, self.model.change_time
        if not self.base.parameters():
            return model.parameters[name].domain
        if name == "acceleration":
            low, high = self.base.model.support()
            least = np.where((first > tau) & (low > tau), (low - tau) / (first - tau), 0.0)
            return least, np.where(last > tau, (high - tau) / (last - tau), np.inf)
        if "acceleration" in model.free:
            first, last = np.where(first > tau, np.inf, first), np.minimum(last, tau)
            return self.base.bounds(name, first, last)
        return self.base.bounds(name, age(model, first), age(model, last))

    def order_at_end(self, batch: Batch) -> np.ndarray:
        return self.base.order_at_end(batch)

    def is_regular(self) -> Array:
        return self.base.is_regular()


def support_of(model: Model) -> Support:
    if isinstance(model, StepStress):
        return StressedSupport(model, support_of(model.base))
    if isinstance(model, ScipyFamily):
        return ScipySupport(model)
    return (PowerFunctionSupport if formula_class(model) is PowerFunction else Support)(model)
