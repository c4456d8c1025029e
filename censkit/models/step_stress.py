"""H(y) = H_base(t), with t = y up to τ and t = τ + acceleration (y - τ) after it"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np

from censkit import arguments
from censkit.errors import CenskitError
from censkit.models.family import short
from censkit.models.model import Edge, Explanations, Model, require_model
from censkit.models.parameter import Parameter
from censkit.numerics.derivatives import Derivatives
from censkit.numerics.functions import total
from censkit.numerics.jet import Array
from censkit.numerics.rules import unit_rule
from censkit.samples.batch import Batch


class StepStress(Model):
    """Any model whose units age `acceleration` times as fast after `change_time`."""

    acceleration = Parameter(
        example=2.5, span=(0.5, 10), description="how much faster units age under stress"
    )

    base: Model
    change_time: float

    def __init__(self, base: Model, change_time: float, acceleration: float | None = None) -> None:
        base = require_model(base)
        if base.has_outliers:
            raise CenskitError(
                "Step stress needs independent units, and those of ParetoOutliers are not. "
                "Use Pareto as the base."
            )
        if "acceleration" in base.parameters:
            raise CenskitError(
                "The base already has a parameter named acceleration. "
                "StepStress takes one change of stress, on a base without that name."
            )
        self.__dict__.update(
            base=base,
            change_time=arguments.positive("change_time", change_time),
            parameters={**base.parameters, **StepStress.parameters},
            _ceilings=base._ceilings,
        )
        super().__init__(acceleration=acceleration)

    def cumulative_hazard(self, x: Array) -> Array:
        return self.base.cumulative_hazard(self._age(x))

    def log_hazard(self, x: Array) -> Array:
        stressed = (x > self.change_time) * 1.0
        return self.base.log_hazard(self._age(x)) + stressed * np.log(self.acceleration)

    def inverse_cumulative_hazard(self, z: Array) -> Array:
        return self._clock_time(self.base.inverse_cumulative_hazard(z))

    def support(self) -> tuple[Any, Any]:
        low, high = self.base.support()
        if "acceleration" in self.free:  # as wide as any acceleration could make it
            tau = self.change_time
            return np.minimum(low, tau), np.where(high > tau, np.inf, high)[()]
        return self._clock_time(low), self._clock_time(high)

    def _age(self, x: Array) -> Array:
        """How long a unit would need at normal stress to be as worn as it is at x."""
        tau = self.change_time
        return np.minimum(x, tau) + self.acceleration * np.maximum(x - tau, 0.0)

    def _clock_time(self, age: Array) -> Array:
        tau = self.change_time
        return np.minimum(age, tau) + np.maximum(age - tau, 0.0) / self.acceleration

    def _mean(self) -> Array:
        # The mean of min(X, τ) is not stressed; the rest of the mean shrinks by the acceleration.
        spent, before = self._hazard_breaks()[0], 0.0
        failed = -np.expm1(-spent)
        for node, weight in zip(*unit_rule(), strict=True):
            before += weight * self.base.inverse_cumulative_hazard(-np.log1p(-failed * node))
        before = failed * before + (1 - failed) * self.change_time
        return before + np.maximum(self.base._mean() - before, 0) / self.acceleration

    def _tail_index(self) -> Array:
        return self.base._tail_index()

    def _loglik(self, batch: Batch) -> Array:
        if batch.censored_times is not None:
            return super()._loglik(batch)
        aged = batch.at_times(self._age(batch.times))  # so that the base's own shortcut applies
        stressed = total(batch.times > self.change_time, batch.failure_counts)
        return self.base._loglik(aged) + total(np.log(self.acceleration), stressed[:, None])

    def _loglik_derivatives(self, batch: Batch, names: Sequence[str]) -> Derivatives | None:
        stressed = self.acceleration * np.maximum(batch.exit_times - self.change_time, 0.0)
        ages = np.minimum(batch.exit_times, self.change_time) + stressed
        found = self.base._stressed_derivatives(batch, names, ages, stressed)
        if found is None:
            return None
        late = total(batch.times > self.change_time, batch.failure_counts)
        gradient = found.gradient + late[:, None] * [name == "acceleration" for name in names]
        return Derivatives(
            found.value + late * np.ravel(np.log(self.acceleration)), gradient, found.hessian
        )

    def _hazard_breaks(self) -> list[Array]:
        return [self.base._cumulative(np.array(self.change_time))]

    def _residual_rule(self, spent: np.ndarray, free: Sequence[str]) -> tuple[Array, Array]:
        # A unit withdrawn before τ may fail on either side of it, and the hazard jumps there.
        to_change = np.clip(self._hazard_breaks()[0] - spent, 0, 30)
        before = -np.expm1(-to_change)
        fractions, early_weights = (column[:, None, None] for column in unit_rule())
        late, late_weights = super()._residual_rule(spent, free)
        return (
            np.concatenate([-np.log1p(-before * fractions), to_change + late]),
            np.concatenate([before * early_weights, (1 - before) * late_weights]),
        )

    def _edge(self) -> Edge | None:
        edge = self.base._edge()
        if edge or "acceleration" not in self.free:
            return edge
        low, high = self.base.support()
        if np.all(np.isfinite(high) & (high > self.change_time)):
            return Edge("acceleration", "upper", bound=1)
        return Edge("acceleration", "lower", bound=0) if np.all(low > self.change_time) else None

    @property
    def _peaks_at_edge(self) -> bool:  # type: ignore[override]
        return self.base._peaks_at_edge and self.base._edge() is not None

    @property
    def _single_peak(self) -> bool:  # type: ignore[override]
        return self.base._single_peak and "acceleration" not in self.free

    def _support_parameters(self) -> set[str]:
        moving = self.base._support_parameters()
        return moving | {"acceleration"} if moving else moving

    def _bounds(self, name: str, first: Array, last: Array) -> tuple[Array, Array]:
        tau = self.change_time
        if not self.base._support_parameters():
            return self.parameters[name].domain
        if name == "acceleration":
            low, high = self.base.support()
            least = np.where((first > tau) & (low > tau), (low - tau) / (first - tau), 0.0)
            return least, np.where(last > tau, (high - tau) / (last - tau), np.inf)
        if "acceleration" in self.free:
            first, last = np.where(first > tau, np.inf, first), np.minimum(last, tau)
            return self.base._bounds(name, first, last)
        return self.base._bounds(name, self._age(first), self._age(last))

    def _limits(self) -> list[tuple[Model, str]]:
        known = {"acceleration": self.known.get("acceleration")}
        limits = self.base._limits()
        return [(StepStress(base, self.change_time)._with(known), how) for base, how in limits]

    def _unbounded(self, batch: Batch) -> np.ndarray:
        return self.base._unbounded(batch)

    def _order_at_end(self, batch: Batch) -> np.ndarray:
        return self.base._order_at_end(batch)

    def _obstacles(self, batch: Batch) -> Explanations:
        if "acceleration" not in self.free:
            return []
        text = (
            f"No unit failed after the stress change at {self.change_time:g}, so the acceleration "
            "has no estimate. Change the stress earlier, or give the acceleration a value."
        )
        return [(batch.times[:, -1] <= self.change_time, text)]

    def _diagnoses(self, batch: Batch) -> Explanations:
        text = (
            f"No unit failed before the stress change at {self.change_time:g}, so these data "
            "cannot tell the acceleration from life at normal stress. Change the stress later, "
            "or give the acceleration a value."
        )
        confounded = "acceleration" in self.free and len(self.free) > 1
        none_before = (batch.times[:, 0] > self.change_time) & confounded
        return [(none_before, text), *self.base._diagnoses(batch)]

    def _cautions(self, batch: Batch) -> Explanations:
        text = (
            "No unit failed before the stress change, so only the model's form tells the "
            "acceleration from life at normal stress."
        )
        return [(self._diagnoses(batch)[0][0], text), *self.base._cautions(batch)]

    def _regular(self) -> Array:
        return self.base._regular()

    def _scale_family(self, name: str) -> bool:
        return False  # the change time stays put

    def _unstressed(self) -> Model:
        return self.base

    def _family(self) -> type:
        return self.base._family()

    # The base's parameters are this model's too.

    @classmethod
    def example(cls) -> Self:
        from censkit.models.lomax import Lomax

        return cls(Lomax.example(), change_time=4.5, acceleration=2.5)

    @property
    def known(self) -> dict[str, Any]:
        return {**self.base.known, **super().known}

    def _with(self, values: Mapping[str, Array]) -> Self:
        inner = {name: value for name, value in values.items() if name in self.base.parameters}
        own = {name: value for name, value in values.items() if name not in inner}
        return super()._with({**own, "base": self.base._with(inner)})

    def replace(self, **values: float | None) -> Self:
        """A copy with these parameters, or `change_time`, changed."""
        tau = arguments.positive("change_time", values.pop("change_time", self.change_time))
        return super().replace(**values)._with({"change_time": tau})

    def _settings(self) -> dict[str, Any]:
        return {"base": self.base, "change_time": self.change_time}

    def __getattr__(self, name: str) -> Any:
        if name == "acceleration":
            return StepStress.parameters[name].__get__(self)
        if "base" in self.__dict__ and name in self.base.parameters:
            return getattr(self.base, name)
        raise AttributeError(f"StepStress has no attribute {name!r}.")

    def __repr__(self) -> str:
        given = "" if "acceleration" in self.free else f", acceleration={short(self.acceleration)}"
        return f"StepStress({self.base!r}, change_time={short(self.change_time)}{given})"
