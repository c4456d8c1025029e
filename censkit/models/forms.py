"""Facts about a model's form that give an estimator a formula, or a good place to start."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from censkit.models.family import moved, with_values
from censkit.models.lognormal import Lognormal
from censkit.models.model import Model, minus_log_sf
from censkit.models.scipy_family import ScipyFamily
from censkit.models.step_stress import StepStress
from censkit.models.weibull import Weibull
from censkit.numerics.derivatives import gradient
from censkit.numerics.jet import Array

_FORMULAS = {"cumulative_hazard", "log_hazard", "inverse_cumulative_hazard"}


def formula_class(model: Model) -> type:
    """The class that wrote the model's formulas. What is known of a parent may not hold for it."""
    return next(kind for kind in type(model).__mro__ if not _FORMULAS.isdisjoint(vars(kind)))


def unstressed(model: Model) -> Model:
    return model.base if isinstance(model, StepStress) else model


def is_built_in(model: Model) -> bool:
    kind = formula_class(unstressed(model))
    return kind.__module__.startswith("censkit.") and kind is not ScipyFamily


def hazard_jumps(model: Model) -> list[Array]:
    """The values of H at which the hazard jumps."""
    return [minus_log_sf(model.base, model.change_time)] if isinstance(model, StepStress) else []


def is_log_location_scale(model: Model) -> bool:
    """Whether (log X - mu) / sigma has one fixed law, and mu and sigma are both unknown."""
    return len(model.free) == 2 and formula_class(model) in (Weibull, Lognormal)


def from_log_location_scale(model: Model, mu: Array, sigma: Array) -> dict[str, Array]:
    if isinstance(model, Weibull):
        return {"shape": 1 / sigma, "scale": np.exp(mu)}
    return {"mu": mu, "sigma": sigma}


def is_scale_family(model: Model, name: str) -> bool:
    """Whether changing `name` alone just stretches time. A change of stress would stay put."""
    timed = [other for other, parameter in model.parameters.items() if parameter.time_power]
    return timed == [name] and not isinstance(model, StepStress)


def slopes_in_logs(formula: Callable[[Model], Array], model: Model, names: Sequence[str]) -> Array:
    """The gradient of a formula of the model, on a last axis, as `moved` measures steps."""
    return gradient(lambda u: formula(moved(model, names, u)), [np.zeros((1, 1))] * len(names))


def standard_member(model: Model) -> Model:
    """The model with each unknown parameter at its neutral value: 1, or 0 if it can be negative."""
    return with_values(model, {name: float(model.parameters[name].positive) for name in model.free})
