"""A Kolmogorov-Smirnov test that allows for censoring and for estimated parameters."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from censkit import arguments
from censkit.display import Card, Displayed
from censkit.errors import CenskitError
from censkit.intervals.bootstrap import design_to_repeat, refit, resamples
from censkit.models.model import Model, minus_log_sf
from censkit.numerics.functions import quietly
from censkit.results.fit import Fit, fit
from censkit.samples.batch import Batch
from censkit.samples.removals import Removals
from censkit.samples.sample import Sample


@dataclass(frozen=True, repr=False, eq=False)
class KSTest(Displayed):
    """`statistic` is the widest gap between the model and the Kaplan-Meier curve at a failure."""

    model: Model
    statistic: float
    p_value: float
    replications: int
    notes: tuple[str, ...]

    def _card(self) -> Card:
        error = np.sqrt(self.p_value * (1 - self.p_value) / self.replications)
        title = f"Kolmogorov-Smirnov test of {type(self.model).__name__}"
        header = ["statistic", "p-value", "Monte Carlo error"]
        return Card(title, header, [[self.statistic, self.p_value, error]], self.notes)


@quietly
def ks_test(
    fitted: Fit | Sample,
    model: Model | None = None,
    *,
    replications: int = 999,
    rng: arguments.Seed = 0,
    removals: Removals = None,
) -> KSTest:
    """Test a fit, or a sample against a model. The p-value comes from the parametric bootstrap.

    Tables of the statistic assume no censoring and no estimation. Here each replication repeats
    both, so neither matters.
    """
    if isinstance(fitted, Sample) and isinstance(model, Model) and model.free:
        fitted, model = fit(fitted, model), None
    if isinstance(fitted, Fit) and isinstance(fitted.model, Model) and model is None:
        sample, truth, method = fitted.sample, fitted.model, fitted.method
        unknown = truth.replace(**dict.fromkeys(fitted.estimates))
    elif isinstance(fitted, Sample) and isinstance(model, Model):
        sample, truth, unknown, method = fitted, model, model, ""
    else:
        raise CenskitError("Give ks_test the fit of a lifetime model, or a sample and a model.")
    design, note = design_to_repeat(sample, removals)
    observed = float(_distance(truth, Batch.of(sample, None), sample.n)[0])
    distances, failed = [], 0
    for batch in resamples(truth, design, replications, rng):
        refitted = unknown
        if unknown.free:
            found = refit(unknown, batch, method)
            refitted, failed = found.maximum.fitted, failed + int((~found.refusals.ok).sum())
        distances.append(_distance(refitted, batch, design.units))
    every = np.concatenate(distances)
    notes = [f"{len(every):,} bootstrap replications. {note}"]
    if failed:
        notes.append(
            f"{failed:,} had no estimate, and count with the fit where their search ended."
        )
    if len(np.unique(sample.times)) < len(sample.times):
        notes.append(
            "Tied times widen the gap, and the replications have none, so the p-value errs low."
        )
    p_value = (1 + np.count_nonzero(~(every < observed))) / (1 + len(every))
    return KSTest(truth, observed, p_value, len(every), (*notes, *sample.warnings))


def _distance(model: Model, batch: Batch, n: int) -> np.ndarray:
    if batch.intervals is not None:
        return _distance_at_inspections(model, batch)
    # Removals listed among tied failures take place after all of them.
    at_risk, order = batch.at_risk, np.arange(batch.m)
    new_time = np.diff(batch.times, prepend=-1) > 0
    first = np.maximum.accumulate(np.where(new_time, order, 0), axis=1)
    at_risk = np.take_along_axis(at_risk, first, 1) - (order - first)
    after = np.cumprod(1 - 1 / at_risk, axis=1)
    before = np.concatenate([np.ones((len(batch), 1)), after[:, :-1]], axis=1)
    fitted = np.exp(-minus_log_sf(model.marginal(n), batch.times))
    return np.maximum(before - fitted, fitted - after).max(axis=1)


def _distance_at_inspections(model: Model, batch: Batch) -> np.ndarray:
    assert batch.design and batch.intervals is not None
    at = np.array(batch.design.inspections)
    failed = ((batch.intervals[..., 1, None] == at) * batch.intervals[..., 2, None]).sum(axis=1)
    left = failed + ((batch.exit_times[..., None] == at) * batch.exit_counts[..., None]).sum(axis=1)
    at_risk = np.cumsum(left[:, ::-1], axis=1)[:, ::-1]
    gaps = np.cumprod(1 - failed / at_risk, axis=1) - np.exp(-minus_log_sf(model, at))
    return np.where(at_risk > 0, abs(gaps), 0).max(axis=1)
