"""Checks on every model that is passed in, before a slip can turn into a wrong number."""

from __future__ import annotations

from functools import singledispatch
from typing import Any

import numpy as np

from censkit.errors import CenskitError
from censkit.models.family import with_values
from censkit.models.model import Model
from censkit.numerics.functions import quietly


def require_model(model: Any) -> Model:
    if isinstance(model, Model):
        if not type(model).cumulative_hazard.__module__.startswith("censkit."):
            _vet_formula(model)
        return model
    hint = f"{model.__name__}()" if isinstance(model, type) else "censkit.Lomax(shape=2)"
    raise CenskitError(f"{model!r:.60} is not a model. Write one with its brackets, as in {hint}.")


@singledispatch
def require_independent(model: Any, purpose: str) -> Model:
    """A model whose units depend on one another registers here why it cannot serve `purpose`."""
    return require_model(model)


def is_independent(model: Model) -> bool:
    return require_independent.dispatch(type(model)) is require_independent.dispatch(object)


@quietly
def _vet_formula(model: Model) -> None:
    trial = with_values(model, {name: model.parameters[name].example for name in model.free})
    formula, (low, high) = f"{type(model).__name__}.cumulative_hazard", trial.support()
    steps = np.geomspace(1e-9, 1e9, 37)
    x = np.append(low, low + 1 / (1 / steps + 1 / (high - low)))
    try:
        hazards = np.broadcast_to(trial.cumulative_hazard(x), x.shape).astype(float)
    except CenskitError:
        raise
    except (TypeError, ValueError) as error:
        raise CenskitError(
            f"{formula} failed on an array of times ({error}). Use NumPy throughout: "
            "np.log, not math.log, and np.where, not if."
        ) from error
    if np.isnan(hazards).all():
        raise CenskitError(f"{formula} gives no number. Does it end with a return?")
    rises = np.diff(hazards[np.isfinite(hazards)])
    # A free parameter's example may suit the formula badly, so then only a plain slip counts.
    falls = rises < -1e-6 * (1 + abs(hazards[np.isfinite(hazards)][1:]))
    if falls.any() and not (model.free and (rises > 0).any()):
        raise CenskitError(f"{formula} falls as x grows. H = -log S must rise: check its signs.")
    if abs(hazards[0]) > 1e-9:
        raise CenskitError(
            f"{formula} is {hazards[0]:g} at x = {low:g}. H = -log S must start at 0, "
            "since every unit starts alive."
        )
    if type(model).log_hazard is not Model.log_hazard:
        x = x[(hazards > 1e-4) & (hazards < 10)]
        gaps = abs(trial.log_hazard(x) - Model.log_hazard(trial, x))
        if len(x) and (gaps > 0.01).all():
            raise CenskitError(
                f"{type(model).__name__}.log_hazard is not the log of H's slope. Correct it, or "
                "leave it out to have it worked out."
            )
