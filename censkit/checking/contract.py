"""Check that a model keeps the promises on which every estimator relies."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import kolmogi

from censkit.arguments import generator
from censkit.display import Card, Displayed
from censkit.errors import CenskitError
from censkit.models.family import moved
from censkit.models.model import Model
from censkit.models.step_stress import StepStress
from censkit.models.vetting import require_model
from censkit.numerics.functions import quietly
from censkit.samples.removals import Design
from censkit.simulation.direct import simulate_batch

_UNITS = 4000
_HAZARDS = np.geomspace(1e-3, 6, 24)
_CLOSE = 1e-5  # relative: a slip in a formula is far larger, and rounding far smaller


@dataclass(frozen=True, repr=False)
class ModelCheck(Displayed):
    """The `promises` that the `model` was seen to keep."""

    model: Model
    promises: tuple[str, ...]

    def _card(self) -> Card:
        return Card(f"{self.model!r} keeps the contract of a model", remarks=self.promises)


@quietly
def check_model(model: Model | type[Model]) -> ModelCheck:
    """Test a model, or its class. The error names each promise that is broken, and its remedy.

    It is tried at its given values, and at the `example` of any parameter that is left out.
    """
    is_class = isinstance(model, type) and issubclass(model, Model)
    given = require_model(model.example() if is_class else model)  # type: ignore[union-attr]
    truth = require_model(given.replace(**{n: given.parameters[n].example for n in given.free}))
    found = list(_promises(truth))
    if broken := [f"Not so: {promise} {remedy}" for kept, promise, remedy in found if not kept]:
        raise CenskitError("\n".join([f"{truth!r} breaks the contract of a model.", *broken]))
    return ModelCheck(truth, tuple(promise for _, promise, _ in found))


def _promises(truth: Model) -> Iterator[tuple[Any, str, str]]:
    unit, parameters = truth.marginal(_UNITS), truth.parameters
    x = Model.inverse_cumulative_hazard(unit, _HAZARDS)  # by search, so from H alone

    def same(found: Any, wanted: Any, slack: float = 1) -> bool:
        return np.allclose(found, wanted, rtol=slack * _CLOSE, atol=0)

    def hazards(factor: float = 1, **changes: float) -> Any:
        return truth.replace(**changes).marginal(_UNITS).cumulative_hazard(factor * x)

    rises = same(hazards(), _HAZARDS)
    yield rises, "H rises from 0 without a jump or a limit.", "Check its formula."
    inverse = unit.inverse_cumulative_hazard(_HAZARDS)
    yield same(inverse, x), "inverse_cumulative_hazard undoes H.", "Correct it, or leave it out."
    slope = np.exp(Model.log_hazard(unit, x))
    yield same(unit.hazard(x), slope), "log_hazard is the log of H's slope.", "Correct or omit it."
    area = same(unit.mean(), Model.mean(unit), slack=1000)
    yield area, "The mean is the area under S.", "Correct mean(), or leave it out."
    if timed := {name: p.time_power for name, p in parameters.items() if p.time_power}:
        changes = moved(truth, timed, np.log(60) * np.array([*timed.values()])).known
        if isinstance(truth, StepStress):
            changes["change_time"] = 60 * truth.change_time
        remedy = 'Declare each parameter\'s kind, as in Parameter("scale") or Parameter("rate").'
        yield same(hazards(60, **changes), hazards()), "The unit of time does not matter.", remedy
    else:
        note = "No parameter is a scale or a rate, so a fit will depend on the unit of time"
        yield True, f"{note}, unless one should have been declared so.", ""
    for name in (name for name in parameters if parameters[name].multiplier and unit is truth):
        doubles = same(hazards(**{name: 2 * truth.known[name]}), 2 * hazards())
        yield doubles, f"H is proportional to {name}.", "Leave out multiplier=True."
    times = np.sort(simulate_batch(truth, Design.of(_UNITS, None, None), 1, generator(0)).times[0])
    gap = abs(unit.cdf(times) - (np.arange(_UNITS) + 0.5) / _UNITS).max()
    follows = gap < kolmogi(1e-6) / np.sqrt(_UNITS)
    yield follows, "Simulated lifetimes follow the cdf.", "Check H against its inverse."
