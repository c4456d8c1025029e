"""The parametric bootstrap: run the same test again and again on the fitted model."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from censkit import arguments
from censkit.display import Card, Displayed, Named, read_only
from censkit.errors import ConvergenceError
from censkit.estimators.estimates import Estimates
from censkit.estimators.methods import Estimation
from censkit.estimators.removal_probability import estimate_p
from censkit.models.model import Model
from censkit.samples.batch import Batch
from censkit.samples.removals import BinomialRemovals, Design, FixedRemovals, Removals
from censkit.samples.sample import Sample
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
        rows = [
            [
                name,
                *(
                    (np.mean(found), np.std(found))
                    if len(found := v[~np.isnan(v)])
                    else (np.nan,) * 2
                ),
            ]
            for name, v in self.estimates.items()
        ]
        count = len(next(iter(self.estimates.values())))
        title = (
            f"Parametric bootstrap: {count:,} replications, {self.no_estimate:,} with no estimate"
        )
        return Card(title, ["parameter", "mean", "sd"], rows, self.notes)


def design_to_repeat(sample: Sample, removals: Removals) -> tuple[Design, str]:
    """The rule asked for, else the one that made the sample, else the sample's own scheme."""
    rule = sample.rule if removals is None else removals
    if removals is None and isinstance(rule, FixedRemovals):
        rule = None
    if rule == BinomialRemovals():
        rule = BinomialRemovals(float(np.nan_to_num(estimate_p(Batch.of(sample)).values[0, 0])))
    if rule is not None:
        design = Design.of(sample.n, sample.m, rule)
        return design, f"Each replication draws its removals by {design.removals!r}."
    at_risk = np.append(sample.at_risk, 0)
    note = "Each replication repeats the sample's own removals."
    if not sample.is_progressive:
        note += " Units censored between failures leave at the failure before."
    return Design.of(None, None, -np.diff(at_risk) - 1), note


def resamples(
    truth: Model, design: Design, replications: int, rng: arguments.Seed
) -> Iterator[Batch]:
    count = arguments.whole("replications", replications, 1, MAX_RESAMPLES)
    generator, size = arguments.generator(rng), max(1, 30_000 // design.n)
    for done in range(0, count, size):
        yield simulate_batch(truth, design, min(size, count - done), generator)


def refit(model: Model, batch: Batch, method: str) -> Estimates:
    # EM ends at the MLE, so there is no need to take the long way thousands of times.
    return Estimation(model, batch).by("mle" if method == "em" else method)


def summarise(fits: list[Estimates], *notes: str) -> Bootstrap:
    values, reached = (
        np.concatenate([getattr(f, part) for f in fits]) for part in ("values", "reached")
    )
    names = fits[0].names
    return Bootstrap(
        Named({name: read_only(values[:, i]) for i, name in enumerate(names)}),
        int(np.isnan(values[:, 0]).sum()),
        notes,
        {name: reached[:, i] for i, name in enumerate(names)},
    )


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
