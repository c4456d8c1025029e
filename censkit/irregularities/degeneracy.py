"""The protocol for the ways in which a model's likelihood can lack a highest peak."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from censkit.models import BurrXII, Exponential, Gompertz, Lomax, Pareto, PowerFunction, Weibull
from censkit.models.family import with_values
from censkit.models.forms import formula_class, is_built_in
from censkit.models.model import Model
from censkit.models.step_stress import StepStress, age
from censkit.numerics.functions import total
from censkit.numerics.jet import Array, plain
from censkit.samples.batch import Batch, Notes

# (a limit, how it is reached, which way each parameter runs if rounding hides the way there)
Limits = list[tuple[Model, str, dict[str, int]]]


@dataclass
class Degeneracy:
    """By default nothing is known, and a search can say only what it found."""

    model: Any

    def limits(self) -> Limits:
        """Other models that this one approaches as its free parameters run off, and how."""
        return []

    def is_swamped(self, last: np.ndarray) -> Array:
        """Whether rounding error has taken over the formulas, at these values and this last time.

        If a user's H has rounded to 0 and their log h has not, failures seem to come at no risk.
        """
        model = self.model
        if is_built_in(model) or type(model).log_hazard is Model.log_hazard:
            return False
        model = with_values(model, {name: plain(value) for name, value in model.known.items()})
        early, late = plain(last) * (1 - 1e-4), plain(last)
        rise = model.cumulative_hazard(late) - model.cumulative_hazard(early)
        least = np.exp(np.minimum(model.log_hazard(early), model.log_hazard(late))) * (late - early)
        return rise < least / 2

    def unbounded(self, batch: Batch) -> np.ndarray:
        """Samples whose likelihood is infinite somewhere, so that a local maximum must serve."""
        return np.zeros(len(batch), dtype=bool)

    def obstacles(self, batch: Batch) -> Notes:
        """Samples for which it is plain without a search that no estimate exists."""
        return []

    def weaknesses(self, batch: Batch) -> list[tuple[np.ndarray, str, str]]:
        """Samples at risk, with the cause to name if no maximum is found, and a note if one is."""
        return []


class ExponentialLimit(Degeneracy):
    how = "shape → ∞ and rate → 0, with their product fixed"

    def limits(self) -> Limits:
        how = f"the exponential limit ({self.how})"
        return [(Exponential(), how, {})] if len(self.model.free) == 2 else []


class PowerFunctionLimit(ExponentialLimit):
    how = "shape and endpoint → ∞, with their ratio fixed"


class LomaxDegeneracy(ExponentialLimit):
    def unbounded(self, batch: Batch) -> np.ndarray:
        if "rate" not in self.model.free or batch.first_time.all():
            return super().unbounded(batch)
        zeros = total(batch.times == 0, batch.failure_counts)
        others = batch.units - total(batch.exit_times == 0, batch.exit_counts)
        return (zeros > 0) & (zeros >= self.model.known.get("shape", 0) * others)

    def weaknesses(self, batch: Batch) -> list[tuple[np.ndarray, str, str]]:
        zero = "A failure at time 0 lets the Lomax likelihood grow without bound as the rate does"
        cause = f"{zero}. Give that failure its true small time, or give the shape a value."
        return [(self.unbounded(batch), cause, f"{zero}, so this is a local maximum.")]


class BurrLimits(Degeneracy):
    def limits(self) -> Limits:
        free, known, limits = set(self.model.free), self.model.known, Limits()
        if {"shape", "scale"} <= free:
            weibull = with_values(Weibull(), {"shape": known.get("power")})
            how = "the Weibull limit (shape and scale → ∞ together)"
            limits.append((weibull, how, {"shape": 1, "scale": 1}))
        if {"power", "shape"} <= free:
            pareto = with_values(Pareto(), {"scale": known.get("scale")})
            how = "the Pareto limit (power → ∞ and shape → 0)"
            limits.append((pareto, how, {"power": 1, "shape": -1}))
        return limits

    def is_swamped(self, last: np.ndarray) -> Array:
        return self.model.power > 1e8


@dataclass
class StressedDegeneracy(Degeneracy):
    base: Degeneracy

    def limits(self) -> Limits:
        tau, known = self.model.change_time, {"acceleration": self.model.known.get("acceleration")}
        limits = self.base.limits()
        return [(with_values(StepStress(to, tau), known), how, ways) for to, how, ways in limits]

    def is_swamped(self, last: np.ndarray) -> Array:
        return self.base.is_swamped(age(self.model, last))

    def unbounded(self, batch: Batch) -> np.ndarray:
        return self.base.unbounded(batch)

    def obstacles(self, batch: Batch) -> Notes:
        tau = self.model.change_time
        text = (
            f"No unit failed after the stress change at {tau:g}, so the acceleration "
            "has no estimate. Change the stress earlier, or give the acceleration a value."
        )
        return [(batch.last_failure <= tau, text)] * ("acceleration" in self.model.free)

    def weaknesses(self, batch: Batch) -> list[tuple[np.ndarray, str, str]]:
        tau, free = self.model.change_time, self.model.free
        earliest = batch.first_time
        if batch.intervals is not None:  # a failure may have come just after its interval began
            earliest = np.fmin(earliest, np.nextafter(batch.intervals[..., 0].min(axis=1), np.inf))
        none_before = (earliest > tau) & ("acceleration" in free and len(free) > 1)
        cause = (
            f"No unit failed before the stress change at {tau:g}, so these data "
            "cannot tell the acceleration from life at normal stress. Change the stress later, "
            "or give the acceleration a value."
        )
        note = (
            "No unit failed before the stress change, so only the model's form tells the "
            "acceleration from life at normal stress."
        )
        return [(none_before, cause, note), *self.base.weaknesses(batch)]


_KNOWN: dict[type, type[Degeneracy]] = {
    BurrXII: BurrLimits,
    Gompertz: ExponentialLimit,
    Lomax: LomaxDegeneracy,
    PowerFunction: PowerFunctionLimit,
}


def degeneracy_of(model: Model) -> Degeneracy:
    if isinstance(model, StepStress):
        return StressedDegeneracy(model, degeneracy_of(model.base))
    return _KNOWN.get(formula_class(model), Degeneracy)(model)
