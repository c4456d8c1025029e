"""Fit a model to a sample."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from censkit import arguments
from censkit.display import Card, Displayed, Named, read_only, show
from censkit.errors import CenskitError, NoEstimateError
from censkit.estimators import intervals
from censkit.estimators.em_fit import EM_BUDGET
from censkit.estimators.estimates import Estimates
from censkit.estimators.methods import METHODS, Estimation
from censkit.estimators.mle import LIKELIHOOD
from censkit.estimators.removal_probability import estimate_p, limits_for_p, require_unknown_p
from censkit.irregularities.support import support_of
from censkit.models.exponential import Exponential
from censkit.models.family import with_values
from censkit.models.model import Model
from censkit.models.outliers import ParetoOutliers
from censkit.numerics.functions import quietly
from censkit.results import bootstrap, quantities
from censkit.results.bootstrap import Bootstrap
from censkit.results.delta import delta_limits
from censkit.results.history import History, history_of
from censkit.results.quantities import Estimate, Quantity
from censkit.samples.batch import Batch
from censkit.samples.removals import BinomialRemovals, Removals
from censkit.samples.sample import Sample, require_sample
from censkit.search.objective import Objective

INTERVALS = {
    "profile": "profile likelihood",
    "wald": "Wald",
    "log": "log-Wald",
    "bootstrap": "bootstrap",
}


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
    if method in ("bayes", "lindley", "exact"):
        raise CenskitError("Bayes estimates come from censkit.posterior(sample, model, prior).")
    arguments.one_of("method", method, METHODS)
    budget = arguments.whole("em_budget", em_budget, 1, 1_000_000)
    if not isinstance(model, BinomialRemovals):
        return fit_by(sample, Estimation(model, Batch.grouped(sample)), method, budget)
    require_unknown_p(model)
    if method == "mps":
        raise NoEstimateError(
            'Removal counts are whole numbers and have no spacings. Use method="mle".'
        )
    estimates = estimate_p(Batch.of(sample))
    estimates.history = [(estimates.reached, estimates.loglik)] if method == "em" else []
    text = "The MLE of p has a closed form and no missing data, so this method gives just that."
    estimates.notes.append((np.array([method != "mle"]), text))
    return _result(sample, method, estimates, None)


def fit_by(sample: Sample, estimation: Estimation, method: str, budget: int = EM_BUDGET) -> Fit:
    return _result(sample, method, estimation.by(method, budget), estimation)


def _result(sample: Sample, method: str, found: Estimates, estimation: Estimation | None) -> Fit:
    found.refusals.raise_first()
    estimates = dict(zip(found.names, found.reached[0].tolist(), strict=True))
    missing = found.missing_information
    return Fit(
        sample=sample,
        model=with_values(estimation.model, estimates)
        if estimation
        else BinomialRemovals(**estimates),
        method=method,
        estimates=Named(estimates),
        standard_errors=Named(
            dict(zip(found.names, found.standard_errors[0].tolist(), strict=True))
        ),
        loglik=float(found.loglik[0]),
        notes=(*(text for rows, text in found.notes if rows[0]), *sample.warnings),
        history=history_of(found.names, found.history),
        missing_information=None if missing is None else float(missing[0]),
        _found=found,
        _estimation=estimation,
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
    _estimation: Estimation | None = field(kw_only=True)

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
        """(low, high) by "profile", "wald", "log" (Wald on the log scale) or "bootstrap".

        The default is the profile likelihood, or the bootstrap where its theory does not hold.
        """
        arguments.one_of("parameter", name, self.estimates)
        level, chosen = arguments.level(level), method or "profile"
        if arguments.one_of("interval method", chosen, INTERVALS) != "bootstrap":
            low, high = self._limits(name, level, chosen)
            if not np.isnan([low, high]).any():
                return low, high
            if method is not None:
                raise NoEstimateError(
                    f"A {INTERVALS[chosen]} interval does not hold for {name} here: the likelihood "
                    "has no smooth peak in it of the kind that the theory needs. "
                    f'Use method="{"bootstrap" if self._estimation else "profile"}", '
                    "or a posterior."
                )
        return self._bootstrap_limits(name, level, self.bootstrap(replications, rng, removals))

    @quietly
    def bootstrap(
        self, replications: int = 2000, rng: arguments.Seed = 0, removals: Removals = None
    ) -> Bootstrap:
        """Repeat the test on the fitted model, and fit each repeat by the same method.

        Removals follow `removals`, or else the rule that made the sample, or else its own scheme.
        """
        if self._estimation is None:
            design, note = bootstrap.design_to_repeat(self.sample, self.model)
            any_lifetimes = Exponential(1)  # they have no bearing on p
            batches = bootstrap.resamples(any_lifetimes, design, replications, rng)
            return bootstrap.summarise(
                [estimate_p(batch) for batch in batches], note, *self.sample.warnings
            )
        design, note = bootstrap.design_to_repeat(self.sample, removals)
        truth = self.model
        if isinstance(truth, ParetoOutliers):
            truth = truth.replace(labelled=self.sample.removed_outliers is not None)
        batches = bootstrap.resamples(truth, design, replications, rng)
        fits = [bootstrap.refit(self._estimation.model, batch, self.method) for batch in batches]
        return bootstrap.summarise(fits, note, *self.sample.warnings)

    def survival(
        self, t: ArrayLike, level: float = 0.95, method: str | None = None, **options: Any
    ) -> Estimate:
        """The chance of surviving past t. `method` is "log" (the delta method) or "bootstrap"."""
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

    def _limits(self, name: str, level: float, method: str) -> tuple[float, float]:
        column = self._found.names.index(name)
        if self._estimation is None:
            low, high = limits_for_p(Batch.of(self.sample), self._found, level, method)
        elif method == "profile":
            low, high = (
                end[:, None] for end in intervals.profile_limits(self._estimation, name, level)
            )
            column = 0
        else:
            low, high = intervals.confidence_limits(self._estimation, self._found, level, method)
        return float(low[0, column]), float(high[0, column])

    def _bootstrap_limits(self, name: str, level: float, repeats: Bootstrap) -> tuple[float, float]:
        if self._estimation is None:
            ends = bootstrap.percentiles(repeats.reached[name], level)
            return tuple(np.clip(ends, 0, 1).tolist())
        model, estimate = self._estimation.model, self.estimates[name]
        values, parameter = self._plausible(repeats).known[name][:, 0], model.parameters[name]
        change = np.log(values / estimate) if parameter.positive else values - estimate
        # A search that ran off stopped at an arbitrary place. Its limit is the end of the range.
        ran_off = np.isnan(repeats.estimates[name]) & (abs(change) > 5)
        ends = bootstrap.percentiles(np.where(ran_off, np.sign(change) * np.inf, values), level)
        return tuple(np.clip(ends, *parameter.domain).tolist())

    def _plausible(self, repeats: Bootstrap) -> Model:
        """The model with a row of parameter values for each repeat."""
        assert self._estimation is not None
        model, batch = self._estimation.model, self._estimation.batch
        values = {name: column[:, None] for name, column in repeats.reached.items()}
        if self._is_regular:
            return with_values(model, values)
        # An estimate at an edge errs to one side, and its repeats err further the same way. The
        # truth lies as far on the other side, so reflect them, within what the data allow.
        for name in Objective.over(LIKELIHOOD, model, batch).names:
            estimate, positive = self.estimates[name], model.parameters[name].positive
            mirrored = (
                estimate * (estimate / values[name]) if positive else 2 * estimate - values[name]
            )
            allowed = support_of(model).bounds(name, batch.times[:, :1], batch.last_time[:, None])
            model = with_values(model, {name: np.clip(mirrored, *allowed)})
        return model

    @property
    def _is_regular(self) -> bool:
        assert self._estimation is not None
        at_edge = self._found.maximum.irregular[0]
        return not at_edge and bool(np.isfinite(self._found.log_errors).all())

    @quietly
    def _derived(
        self, quantity: Quantity, level: float, method: str | None, options: dict[str, Any]
    ) -> Estimate:
        if self._estimation is None:
            raise CenskitError(
                "This fit is of the removal probability. Fit a lifetime model for that."
            )
        level, n, unknown = arguments.level(level), self.sample.n, self._estimation.model
        regular = self._is_regular
        method = method or ("log" if regular else "bootstrap")
        if arguments.one_of("interval method", method, ("log", "bootstrap")) == "bootstrap":
            models = self._plausible(self.bootstrap(**options))
            low, high = np.maximum(bootstrap.percentiles(quantity.of(models, n), level), 0)
            how = "parametric bootstrap"
        elif not regular:
            raise NoEstimateError(
                'Normal theory does not hold for this fit. Use method="bootstrap".'
            )
        elif options:
            raise CenskitError(f'{", ".join(options)} goes with method="bootstrap".')
        else:
            low, high = delta_limits(quantity, unknown, self._found, n, level)
            how = "delta method on the log scale"
        return quantity.estimate(
            quantity.of(self.model, n), low, high, level, how, *self.sample.warnings
        )

    @quietly
    def _card(self) -> Card:
        rows = [
            [name, value, self.standard_errors[name], *self._limits(name, 0.95, "log")]
            for name, value in self.estimates.items()
        ]
        height = "" if np.isnan(self.loglik) else f"Log-likelihood {show(self.loglik)}. "
        facts = [
            f"{height}Intervals are Wald on the log {'scale' if self._estimation else 'odds'}."
        ]
        if self.missing_information is not None and np.isfinite(self.missing_information):
            steps = len(self.history) - 1
            facts.append(
                f"{steps} steps; fraction of missing information {self.missing_information:.3f}."
            )
        fitted = self._estimation.model if self._estimation else BinomialRemovals()
        return Card(
            f"{METHODS[self.method]} for {fitted!r}: n = {self.sample.n}, m = {self.sample.m}",
            ["parameter", "estimate", "std. error", "95% low", "95% high"],
            rows,
            [*facts, *self.notes],
        )
