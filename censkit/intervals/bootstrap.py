"""The parametric bootstrap: run the same test again and again on the fitted model."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from censkit import arguments
from censkit.display import Card, Displayed, Named, read_only
from censkit.errors import ConvergenceError, NoEstimateError
from censkit.estimators.estimates import Estimates
from censkit.estimators.methods import Estimation
from censkit.estimators.mle import LIKELIHOOD
from censkit.estimators.removal_probability import estimate_p
from censkit.models.family import with_values
from censkit.models.model import Model
from censkit.samples.batch import Batch, own_design
from censkit.samples.removals import BinomialRemovals, Design, FixedRemovals, Removals
from censkit.samples.sample import Sample
from censkit.search.objective import Objective
from censkit.simulation.deadlines import as_observed, no_failure
from censkit.simulation.direct import simulate_batch

MAX_RESAMPLES = 1_000_000


@dataclass(frozen=True, repr=False, eq=False)
class Bootstrap(Displayed):
    """`estimates[name]` has one entry per replication, NaN where there was no estimate."""

    estimates: Mapping[str, np.ndarray]
    no_estimate: int
    notes: tuple[str, ...]
    # Where each search ended. A sample with no finite maximum still counts, as an extreme one.
    reached: Mapping[str, np.ndarray]

    def _card(self) -> Card:
        rows = []
        for name, values in self.estimates.items():
            found = values[~np.isnan(values)]
            rows.append([name, found.mean(), found.std()] if len(found) else [name, np.nan, np.nan])
        count = len(next(iter(self.estimates.values())))
        title = f"{count:,} replications, {self.no_estimate:,} with no estimate"
        return Card(f"Parametric bootstrap: {title}", ["parameter", "mean", "sd"], rows, self.notes)


def design_to_repeat(sample: Sample, removals: Removals) -> tuple[Design, str]:
    """The rule asked for, else the one that made the sample, else the sample's own scheme."""
    if not is_repeatable(sample):
        raise NoEstimateError(
            "This test cannot be repeated, because the sample does not say when each unit would "
            "have entered or been inspected. If all were inspected at the same times, use "
            "Sample.from_inspections. Otherwise rely on the default interval, or a posterior."
        )
    rule, design = sample.rule if removals is None else removals, own_design(sample)
    # A fixed scheme is the sample's own, unless a time limit or a lack of units cut into it.
    if removals is None and isinstance(rule, FixedRemovals):
        rule = rule if design.stopping or design.inspections else None
    if rule == BinomialRemovals():
        p = estimate_p(Batch.of(sample, None)).values[0, 0]
        rule = BinomialRemovals(float(np.nan_to_num(p)))
    note = "Each replication repeats the sample's own removals"
    if rule is not None:
        design = design.with_rule(rule)
        note = f"Each replication draws its removals by {design.removals!r}"
    note += f", under {design.stopping!r}." if design.stopping else "."
    if design.inspections or (design.limits.deadline < np.inf and not design.limits.at_least):
        note += " One that sees no failure is drawn again."
    elif rule is None and not sample.is_progressive:
        note += " Units censored between failures leave at the failure before."
    return design, note


def is_repeatable(sample: Sample) -> bool:
    return bool(len(sample.inspections)) or not len(sample.intervals) + len(sample.entries)


def design_to_calibrate(sample: Sample) -> Design:
    """The removals that happened are held fixed, where the record shows them all.

    A test that cannot be repeated borrows from one that saw as many failures, all exactly.
    """
    if not is_repeatable(sample):
        lows, highs, counts = sample.intervals.T
        middles = np.repeat((lows + highs) / 2, counts.astype(np.intp))
        times, removals = np.append(sample.times, middles), np.append(sample.removals, 0 * middles)
        return own_design(sample.replace(times=times, removals=removals, intervals=(), entries=()))
    return design_to_repeat(sample, None)[0] if sample.stopping else own_design(sample)


def resamples(
    truth: Model, design: Design, replications: int, rng: arguments.Seed
) -> Iterator[Batch]:
    """Tests that saw a failure, as the sample did."""
    wanted = arguments.whole("replications", replications, 1, MAX_RESAMPLES)
    generator, size = arguments.generator(rng), max(1, 30_000 // design.n)
    done, tried = 0, 0
    while done < wanted:
        if tried > 100 * (done + 10):
            raise no_failure(design, truth)
        tests = simulate_batch(truth, design, min(size, wanted - done), generator)
        tried += len(tests)
        for _, batch in as_observed(tests):
            done += len(batch)
            yield batch


def plausible(repeats: Bootstrap, found: Estimates, batch: Batch) -> Model:
    """The model with a row of parameter values for each repeat."""
    model, centre = found.maximum.model, found.first
    values = {name: column[:, None] for name, column in repeats.reached.items()}
    if found.is_regular[0]:
        return with_values(model, values)
    # An estimate at an edge errs to one side, and its repeats err further the same way. The
    # truth lies as far on the other side, so reflect them, within what the data allow.
    objective = Objective.over(LIKELIHOOD, model, batch)
    for name in objective.names:
        estimate, positive = centre[name], model.parameters[name].positive
        mirrored = estimate * (estimate / values[name]) if positive else 2 * estimate - values[name]
        model = with_values(model, {name: np.clip(mirrored, *objective.bounds(name, model))})
    return model


def percentile_limits(
    repeats: Bootstrap, found: Estimates, batch: Batch, name: str, level: float
) -> np.ndarray:
    parameter, estimate = found.maximum.model.parameters[name], found.first[name]
    values = plausible(repeats, found, batch).known[name][:, 0]
    change = np.log(values / estimate) if parameter.positive else values - estimate
    # A search that ran off stopped at an arbitrary place. Its limit is the end of the range.
    ran_off = np.isnan(repeats.estimates[name]) & (abs(change) > 5)
    ends = percentiles(np.where(ran_off, np.sign(change) * np.inf, values), level)
    return np.clip(ends, *parameter.domain)


def refit(model: Model, batch: Batch, method: str) -> Estimates:
    # EM ends at the MLE, so there is no need to take the long way thousands of times.
    return Estimation(model, batch).by("mle" if method == "em" else method)


def summarise(fits: list[Estimates], *notes: str) -> Bootstrap:
    names, values = fits[0].names, read_only(np.concatenate([fit.values for fit in fits]).T)
    reached = dict(zip(names, np.concatenate([fit.reached for fit in fits]).T, strict=True))
    estimates = Named(dict(zip(names, values, strict=True)))
    return Bootstrap(estimates, int(np.isnan(values[0]).sum()), notes, reached)


def percentiles(values: np.ndarray, level: float) -> np.ndarray:
    """Along the first axis. A replication with no value at all counts against both ends."""
    unknown, tail = np.isnan(values), (1 - level) / 2
    if len(values) * tail < 1:
        raise ConvergenceError(
            f"{len(values)} replications are too few for a {100 * level:g}% interval. Ask for more."
        )
    low = np.quantile(np.where(unknown, -np.inf, values), tail, axis=0, method="lower")
    high = np.quantile(np.where(unknown, np.inf, values), 1 - tail, axis=0, method="higher")
    return np.array([low, high])
