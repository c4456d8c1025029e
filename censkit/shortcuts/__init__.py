"""Quicker routes to the same answers. A test empties `KNOWN`, and nothing but speed may change."""

from censkit import models
from censkit.models.forms import formula_class
from censkit.models.step_stress import StepStress
from censkit.samples.batch import Batch
from censkit.shortcuts.exponentiated import ExponentiatedShortcuts
from censkit.shortcuts.lomax import ExponentialShortcuts, LomaxShortcuts
from censkit.shortcuts.protocol import ParetoShortcuts, Shortcuts, SinglePeak, StressedShortcuts
from censkit.shortcuts.weibull import WeibullShortcuts

KNOWN: dict[type, type[Shortcuts]] = {
    models.Exponential: ExponentialShortcuts,
    models.ExponentiatedPareto: ExponentiatedShortcuts,
    models.GeneralizedExponential: ExponentiatedShortcuts,
    models.Gompertz: SinglePeak,
    models.Lognormal: SinglePeak,
    models.Lomax: LomaxShortcuts,
    models.Pareto: ParetoShortcuts,
    models.Rayleigh: SinglePeak,
    models.Weibull: WeibullShortcuts,
}


def shortcuts_of(model: models.Model, batch: Batch) -> Shortcuts:
    if not batch.is_plain:
        return Shortcuts(model)
    if isinstance(model, StepStress):
        return StressedShortcuts(model, shortcuts_of(model.base, batch))
    return KNOWN.get(formula_class(model), Shortcuts)(model)
