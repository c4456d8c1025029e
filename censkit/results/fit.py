"""Fit a model to a sample."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from censkit import arguments
from censkit.display import Card, Displayed, Named, read_only, show
from censkit.errors import CenskitError
from censkit.estimators.em_fit import EM_BUDGET
from censkit.estimators.estimates import Estimates
from censkit.estimators.methods import METHODS, Estimation
from censkit.estimators.removal_probability import RemovalEstimation
from censkit.intervals.bootstrap import Bootstrap
from censkit.intervals.choice import KINDS, Interval, Intervals, Repeats
from censkit.intervals.removal_probability import IntervalsForP
from censkit.models.family import with_values
from censkit.models.model import Model
from censkit.numerics.functions import quietly
from censkit.results import quantities
from censkit.results.history import History, history_of
from censkit.results.quantities import Estimate, Quantity
from censkit.samples.batch import Batch
from censkit.samples.removals import BinomialRemovals, Removals
from censkit.samples.sample import Sample, require_sample


@quietly
def fit(
    sample: Sample,
    model: Model | BinomialRemovals,
    method: str = "mle",
    *,
    em_budget: int = EM_BUDGET,
) -> Fit:
    """Estimate the parameters that `model` leaves out.

    `method` is "mle", "aml" (approximate MLE), "em" or "mps" (maximum product of spacings). With
    `BinomialRemovals()` as the model, this estimates the removal probability p. Raises
    `NoEstimateError`, with the reason, if the estimate does not exist on this sample.

    If EM would need more than `em_budget` plain steps, it is accelerated, and a note says so.
    """
    require_sample(sample)
    if method in ("bayes", "lindley", "tierney-kadane", "mcmc", "exact"):
        raise CenskitError("Bayes estimates come from censkit.posterior(sample, model, prior).")
    arguments.one_of("method", method, METHODS)
    budget = arguments.whole("em_budget", em_budget, 1, 1_000_000)
    intervals = intervals_of(sample, model)
    return fit_of(intervals, intervals.estimation.by(method, budget))


def intervals_of(sample: Sample, model: Model | BinomialRemovals) -> Intervals | IntervalsForP:
    if isinstance(model, BinomialRemovals):
        return IntervalsForP(sample, RemovalEstimation(model, Batch.of(sample, None)))
    return Intervals(sample, Estimation(model, Batch.grouped(sample)))


def fit_of(intervals: Intervals | IntervalsForP, found: Estimates) -> Fit:
    found.refusals.raise_first()
    sample, model = intervals.sample, intervals.estimation.model
    estimates, missing = found.first, found.missing_information
    errors = dict(zip(found.names, found.standard_errors[0].tolist(), strict=True))
    return Fit(
        sample=sample,
        model=with_values(model, estimates)
        if isinstance(model, Model)
        else BinomialRemovals(**estimates),
        method=found.method,
        estimates=Named(estimates),
        standard_errors=Named(errors),
        loglik=float(found.loglik[0]),
        notes=(*(text for rows, text in found.notes if rows[0]), *sample.warnings),
        history=history_of(found.names, found.history),
        missing_information=None if missing is None else float(missing[0]),
        _found=found,
        _intervals=intervals,
    )


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Displayed):
    """Estimates with their uncertainty. `model` is the model with the estimates filled in.

    EM also gives its `history` and the largest fraction of `missing_information`.
    """

    sample: Sample
    model: Any
    method: str
    estimates: Mapping[str, float]
    standard_errors: Mapping[str, float]
    loglik: float
    notes: tuple[str, ...]
    history: History
    missing_information: float | None
    _found: Estimates = field(kw_only=True)
    _intervals: Intervals | IntervalsForP = field(kw_only=True)

    @property
    def aic(self) -> float:
        return 2 * len(self.estimates) - 2 * self.loglik

    @property
    @quietly
    def covariance(self) -> np.ndarray:
        """The inverse observed information, in the order of `estimates`."""
        slopes = self._found.slopes[0]
        return read_only(self._found.log_covariance[0] * np.outer(slopes, slopes))

    @quietly
    def interval(
        self,
        name: str,
        level: float = 0.95,
        method: str | None = None,
        *,
        replications: int = 2000,
        rng: arguments.Seed = 0,
        removals: Removals = None,
    ) -> tuple[float, float]:
        """(low, high). The default holds its level: "exact" if there is a pivot, else "calibrated".

        Past 100 failures it is "profile", where that suffices. Other methods are "wald", "log"
        (Wald on the log scale), "bootstrap" (of the likelihood ratio) and "percentile".
        """
        arguments.one_of("parameter", name, self.estimates)
        level, kind = arguments.level(level), interval_kind(method)
        how = Repeats(replications, rng, removals)
        return self._intervals.of_parameter(name, level, kind, self._found, how)[:2]

    @quietly
    def bootstrap(
        self, replications: int = 2000, rng: arguments.Seed = 0, removals: Removals = None
    ) -> Bootstrap:
        """Repeat the test on the fitted model, and fit each repeat by the same method.

        Removals follow `removals`, or else the rule that made the sample, or else its own scheme.
        """
        return self._intervals.repeat(self._found, Repeats(replications, rng, removals))

    def survival(
        self, t: ArrayLike, level: float = 0.95, method: str | None = None, **options: Any
    ) -> Estimate:
        """The chance of surviving past t. `method` is as for `interval`, but not "wald"."""
        return self._derived(quantities.survival(t), level, method, options)

    def hazard(
        self, t: ArrayLike, level: float = 0.95, method: str | None = None, **options: Any
    ) -> Estimate:
        """The hazard at t."""
        return self._derived(quantities.hazard(t), level, method, options)

    def quantile(
        self, q: ArrayLike, level: float = 0.95, method: str | None = None, **options: Any
    ) -> Estimate:
        """The time by which a fraction q has failed."""
        return self._derived(quantities.quantile(q), level, method, options)

    def mean_life(self, level: float = 0.95, method: str | None = None, **options: Any) -> Estimate:
        """The mean lifetime. It, or the interval's upper end, may be infinite."""
        return self._derived(quantities.mean_life(), level, method, options)

    @quietly
    def _derived(
        self, quantity: Quantity, level: float, method: str | None, options: dict[str, Any]
    ) -> Estimate:
        if not isinstance(self._intervals, Intervals):
            raise CenskitError(
                "This fit is of the removal probability. Fit a lifetime model for that."
            )
        level, of = arguments.level(level), partial(quantity.of, n=self.sample.n)
        kind = interval_kind(method, [kind for kind in KINDS if kind != "wald"])
        for option in options:
            arguments.one_of("option", option, Repeats._fields)
        if options and kind in ("log", "profile", "exact"):
            raise CenskitError(f'{", ".join(options)} goes with method="bootstrap".')
        found = self._intervals.of_quantity(of, level, kind, self._found, Repeats(**options))
        notes = *found.notes, *self.sample.warnings
        return quantity.estimate(of(self.model), found._replace(notes=notes), level)

    @quietly
    def _card(self) -> Card:
        ends = {name: shown_interval(self._intervals, self._found, name) for name in self.estimates}
        rows = [
            [name, value, self.standard_errors[name], *ends[name][:3]]
            for name, value in self.estimates.items()
        ]
        facts = [] if np.isnan(self.loglik) else [f"Log-likelihood {show(self.loglik)}."]
        if self.missing_information is not None and np.isfinite(self.missing_information):
            steps, missing = len(self.history) - 1, self.missing_information
            facts.append(f"{steps} steps; fraction of missing information {missing:.3f}.")
        facts += dict.fromkeys(note for one in ends.values() for note in one.notes)
        fitted = self._intervals.estimation.model
        return Card(
            f"{METHODS[self.method]} for {fitted!r}: n = {self.sample.n}, m = {self.sample.m}",
            ["parameter", "estimate", "std. error", "95% low", "95% high", "interval"],
            rows,
            [*facts, *self.notes],
        )


def interval_kind(method: str | None, kinds: Iterable[str] = KINDS) -> str | None:
    return None if method is None else arguments.one_of("interval method", method, kinds)


def shown_interval(
    intervals: Intervals | IntervalsForP,
    found: Estimates,
    name: str,
    level: float = 0.95,
    kind: str | None = None,
) -> Interval:
    """For a table, which gives the reason in place of an interval that does not exist."""
    try:
        return intervals.of_parameter(name, level, kind, found, Repeats())
    except CenskitError as error:
        return Interval(np.nan, np.nan, "", (str(error),))
