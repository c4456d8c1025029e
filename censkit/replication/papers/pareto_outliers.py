"""Dixit and Jabbari Nooghabi (2017): Bayes estimates for Pareto lifetimes with outliers.

The paper's r is our m, its m our `outliers`, and its s our `failed_outliers`.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from censkit import datasets
from censkit.errors import CenskitError
from censkit.losses import Linex, SquaredError
from censkit.models.outliers import ParetoOutliers
from censkit.priors import LogUniform, PowerGamma
from censkit.replication import impossible
from censkit.replication.as_printed.outliers import NAMES, OutlierPosterior
from censkit.replication.comparison import Comparison
from censkit.replication.paper import Bench, Paper, Part
from censkit.replication.printed import Row
from censkit.replication.ranges import Figure, exact
from censkit.results.posterior import posterior
from censkit.samples.batch import Batch
from censkit.samples.removals import BinomialRemovals
from censkit.samples.sample import Sample

_C, _D, _FAILURES = 4, 3, 6
_LINEX = Linex(_C)
_ENDS = {
    "": "posterior mean",
    "_linex": "LINEX estimate",
    "_low": "lower limit",
    "_high": "upper limit",
}
_EXAMPLE_PRIORS = {
    "specified": PowerGamma(7, 1, 8, 5),
    "noninformative": PowerGamma.noninformative(),
}
# (outliers, failed outliers): the removals at each failure of the insulating material
_INSULATION = {
    (1, 1): [0, 1, 1, 1, 1, 0, 1, 1, 0, 0, 1, 1, 1, 0, 1],
    (2, 1): [0, 0, 2, 0, 1, 1, 0, 1, 0, 0, 1, 1, 0, 1, 2],
    (2, 2): [0, 1, 1, 1, 1, 0, 1, 1, 0, 0, 1, 1, 0, 1, 1],
}


@dataclass(frozen=True)
class Experiment:
    truth: ParetoOutliers
    prior: PowerGamma

    def shares(self, row: Row) -> Hashable:
        return tuple(row.settings[name] for name in ("n", "outliers", "p"))


_FIRST = Experiment(ParetoOutliers(1.836382, 12.781246, 1.825401), PowerGamma(7, 0.2, 100, 50))
_SECOND = Experiment(ParetoOutliers(5.018414, 69.665391, 2.491183), PowerGamma(10, 0.5, 75, 100))


@dataclass(frozen=True)
class Theorems:
    """Theorems 4.1, 4.2 and 4.4 as a method of a study."""

    outliers: int
    failed_outliers: int
    prior: PowerGamma
    ends: tuple[str, ...]
    __name__ = "as printed"

    def __call__(self, batch: Batch) -> dict[str, np.ndarray]:
        labelled = replace(batch, removed_outliers=self.labels(batch))
        return _by_theorems(labelled, self.failed_outliers, self.prior, self.ends)

    def labels(self, batch: Batch) -> np.ndarray:
        """Marking withdrawn units at random splits the removals into the paper's two binomials."""
        rng = np.random.default_rng(batch.times[0].view(np.uint64))  # the same on any worker
        left = np.full(len(batch), self.outliers - self.failed_outliers)
        pool = batch.removals.sum(1)
        labels = np.empty_like(batch.removals)
        for i, removed in enumerate(batch.removals.T):
            labels[:, i] = rng.hypergeometric(left, pool - left, removed)
            left, pool = left - labels[:, i], pool - removed
        return labels


def _by_theorems(
    data: Any, failed: int, prior: PowerGamma, ends: tuple[str, ...]
) -> dict[str, Any]:
    belief, found = OutlierPosterior(data, failed, prior, _D), {}
    for name in NAMES:
        if "" in ends:
            found[name], found[f"{name}_linex"] = belief.estimate(name), belief.estimate(name, _C)
        if "_low" in ends:
            found[f"{name}_low"], found[f"{name}_high"] = belief.interval(name)
    return found


def _priors(prior: PowerGamma) -> dict[Any, Any]:
    return {("shape", "scale"): prior, "shift": LogUniform(1, _D)}


def _why_impossible(row: Row, name: str, end: str, largest_scale: float) -> str:
    support = {
        "shape": ("The shape", 0, np.inf),
        "shift": ("Under its prior, the shift", 1, _D),
        "scale": ("The scale, being below ε and the first failure,", 0, largest_scale),
    }
    reason = impossible.outside(row[name + end], *support[name])
    if not reason and end in ("_low", "_high"):
        return impossible.reversed_limits(row[f"{name}_low"], row[f"{name}_high"])
    return reason


def _simulation(experiment: Experiment, row: Row, bench: Bench) -> Iterator[Comparison]:
    given, over = row.settings, bench.averages
    ends = ("", "_linex") if "shape" in row.cells else ("_low", "_high")
    run = partial(
        bench.study,
        experiment.truth.replace(outliers=given["outliers"], labelled=True),
        ParetoOutliers(outliers=given["outliers"]),
        given["n"],
        _FAILURES,
        BinomialRemovals(given["p"]),
    )
    study = run(methods=["bayes"], prior=_priors(experiment.prior), losses=[SquaredError(), _LINEX])
    theorems = Theorems(given["outliers"], given["failed_outliers"], experiment.prior, ends)
    theirs = run(methods=[theorems]).estimates[theorems.__name__]
    ours = {
        "": study.estimates["bayes"],
        "_linex": study.estimates[f"bayes:{_LINEX!r}"],
        "_low": study.lows["bayes"],
        "_high": study.highs["bayes"],
    }
    for end in ends:
        for name in NAMES:
            yield Comparison(
                f"{_ENDS[end]} of {name}",
                row[name + end],
                over.mean(ours[end][name]),
                over.mean(theirs[name + end]),
                _why_impossible(row, name, end, experiment.prior.epsilon),
            )
        if f"variance{end}" in row.cells:
            yield Comparison(
                f"generalized variance of the {_ENDS[end]}s",
                row[f"variance{end}"],
                over.generalized_variance([ours[end][name] for name in NAMES]),
                over.generalized_variance([theirs[name + end] for name in NAMES]),
            )


def _example(row: Row, sample: Sample | None, lacking: str) -> Iterator[Comparison]:
    given, prior = row.settings, _EXAMPLE_PRIORS[row.settings["prior"]]
    ours: dict[str, float] = {}
    theirs: dict[str, float] = {}
    largest_scale = prior.epsilon
    if sample is not None:
        sample = _labelled(sample, given["outliers"] - given["failed_outliers"])
        belief = posterior(sample, ParetoOutliers(outliers=given["outliers"]), prior=_priors(prior))
        for name in NAMES:
            found = belief.estimate(name), belief.estimate(name, _LINEX), *belief.interval(name)
            ours |= {name + end: value for end, value in zip(_ENDS, found, strict=True)}
        # A batch of one, so that an improper posterior is counted instead of raised.
        theirs = _by_theorems(Batch.of(sample), given["failed_outliers"], prior, tuple(_ENDS))
        largest_scale = largest_scale if lacking else min(largest_scale, sample.times[0])
    for name in NAMES:
        for end, what in _ENDS.items():
            reason = _why_impossible(row, name, end, largest_scale)
            if not reason and end == "_linex":
                reason = impossible.linex_above_mean(row[name + end], row[name])
            first, second = (
                exact(np.ravel(found[name + end])[0]) if found else Figure()
                for found in (ours, theirs)
            )
            yield Comparison(f"{what} of {name}", row[name + end], first, second, reason, lacking)


def _labelled(sample: Sample, withdrawn_outliers: int) -> Sample:
    """Each withdrawal moves to the failure before it, and the last ones are the outliers."""
    steps = np.searchsorted(sample.times, sample.censored_times, side="right") - 1
    if (steps < 0).any() or sample.withdrawn < withdrawn_outliers:
        raise CenskitError(
            "The paper's example withdraws units only after the first failure, and table-7 needs "
            "at least one withdrawal. Give such a sample."
        )
    removals = sample.removals.copy()
    np.add.at(removals, steps, sample.censored_counts)
    last = np.repeat(np.arange(sample.m), removals)[::-1][:withdrawn_outliers]
    return Sample(sample.times, removals, removed_outliers=np.bincount(last, minlength=sample.m))


def _hiv(row: Row, bench: Bench) -> Iterator[Comparison]:
    sample, lacking = bench.sample, ""
    if sample is None:
        lacking = "The HIV+ survival times are not in our copy. Give them as the sample."
    elif (sample.n, sample.m) != (row.settings["n"], row.settings["m"]):
        lacking = "The sample is not of 80 failures in 100, so it is analysed but not judged."
    return _example(row, sample, lacking)


def _insulation(row: Row, bench: Bench) -> Iterator[Comparison]:
    removals = _INSULATION[row.settings["outliers"], row.settings["failed_outliers"]]
    return _example(row, Sample(datasets.load("insulation").times, removals), "")


def _simulated(title: str, experiment: Experiment) -> Part:
    return Part(title, partial(_simulation, experiment), _SIMULATION, experiment.shares)


_FORMULA = (
    "The recomputed figures are from the exact posterior. The formula as printed is Theorems 4.1, "
    "4.2 and 4.4, by quadrature where they have series. It has no value where it is improper."
)
_SIMULATION = (
    _FORMULA,
    "The paper does not say how it makes exactly s of the 6 failures outliers. We run the life "
    "test as the model has it. The formula is given the row's s, with the paper's binomial split "
    "of the removals. The exact posterior is told which withdrawn units really were outliers.",
    "A figure is the mean over the replications. LINEX has no stated c here, so we take the "
    "examples' c = 4.",
)
_LABELS = "The exact posterior is told which withdrawn units were outliers, as the paper is."
_MOVED = (
    "A unit censored between failures is withdrawn at the failure before. In table-7 the last one "
    "is an outlier."
)
_CUT_SHORT = "Only the last five removals are in our copy. We take the first ten from table-8."

PAPER = Paper(
    replications=1000,
    parts={
        "table-1": _simulated("estimates under the first prior", _FIRST),
        "table-2": _simulated("intervals under the first prior", _FIRST),
        "table-3": _simulated("estimates under the second prior", _SECOND),
        "table-4": _simulated("intervals under the second prior", _SECOND),
        "table-5": _simulated("estimates under the first prior, by p", _FIRST),
        "table-6": Part("the HIV+ data", _hiv, (_FORMULA, _LABELS, _MOVED), takes_sample=True),
        "table-7": Part("the HIV+ data", _hiv, (_FORMULA, _LABELS, _MOVED), takes_sample=True),
        "table-8": Part("the insulating material", _insulation, (_FORMULA, _LABELS)),
        "table-9": Part("the insulating material", _insulation, (_FORMULA, _LABELS)),
        "table-10": Part("the insulating material", _insulation, (_FORMULA, _LABELS, _CUT_SHORT)),
    },
)
