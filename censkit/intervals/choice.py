"""One sample's intervals by any method, and the choice of one that holds its level."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from censkit import arguments
from censkit.errors import NoEstimateError
from censkit.estimators.estimates import Estimates
from censkit.estimators.methods import Estimation
from censkit.intervals import bootstrap, cautions
from censkit.intervals.calibrated import cuts, landscape
from censkit.intervals.exact import exact, exact_route
from censkit.intervals.pivots import Pivots
from censkit.intervals.profile import profile_limits
from censkit.intervals.wald import delta_limits, wald_limits
from censkit.irregularities.support import support_of
from censkit.models.family import with_values
from censkit.models.model import Model
from censkit.models.outliers import ParetoOutliers
from censkit.models.vetting import is_independent
from censkit.numerics.derivatives import takes_jets
from censkit.numerics.functions import equal_tails, normal_quantile
from censkit.samples.batch import Batch
from censkit.samples.removals import Removals
from censkit.samples.sample import Sample

KINDS = {
    "exact": "exact",
    "calibrated": "calibrated",
    "profile": "profile likelihood",
    "wald": "Wald",
    "log": "log-Wald",
    "bootstrap": "likelihood-ratio bootstrap",
    "percentile": "percentile bootstrap",
}
MANY = 100  # failures past which the plain profile holds its level, if the peak is smooth
_TOO_MANY = 3000  # to simulate hundreds of times


class Interval(NamedTuple):
    low: Any
    high: Any
    name: str
    notes: tuple[str, ...] = ()


class Repeats(NamedTuple):
    replications: int = 2000
    rng: arguments.Seed = 0
    removals: Removals = None


def default_kind(model: Model, batch: Batch) -> str:
    smooth = is_independent(model) and support_of(model).edge() is None
    many = batch.failures.min() > MANY
    if not (smooth or batch.is_plain or (batch.design and batch.design.inspections)):
        return "profile"  # there are no spacings, and no repeats, to calibrate an edge with
    with suppress(NoEstimateError):
        is_gamma = exact_route(model, batch) is Pivots and len(model.free) == 1
        if is_gamma or not (many and smooth):
            return "exact"
    return "profile" if many and smooth else "calibrated"


def _remedy(is_default: bool) -> str:
    return "Use a posterior." if is_default else "Leave the method out, or use a posterior."


@dataclass
class Intervals:
    """It keeps what it has worked out, so that every parameter and estimator shares the work."""

    sample: Sample
    estimation: Estimation
    _cuts: dict[Any, np.ndarray] = field(default_factory=dict)

    def of_parameter(
        self, name: str, level: float, kind: str | None, found: Estimates, how: Repeats
    ) -> Interval:
        """Only Wald and percentile intervals depend on which estimator gave `found`."""
        kind, batch = kind or self._default, self.estimation.batch
        column, title, notes = found.names.index(name), KINDS[kind], self._notes(kind, level, found)
        if kind == "exact":
            ends = self._exact.limits(level)[name][:, 0]
            title = "near-exact" if self._is_generalized(name) else title
        elif kind in ("calibrated", "bootstrap"):
            ends = self._landscape.limits(name, self._cut(kind, level, how)[:, column])
            title = self._title(kind)
        elif kind == "percentile":
            ends = bootstrap.percentile_limits(self.repeat(found, how), found, batch, name, level)
        elif kind == "profile":
            ends = profile_limits(self.estimation.mle.maximum, name, normal_quantile(level))[:, 0]
        else:
            ends = wald_limits(found, batch, normal_quantile(level), kind == "log")[:, 0, column]
        if np.isnan(ends).any():
            raise NoEstimateError(
                f"A {title} interval does not hold for {name} here: the likelihood has no smooth "
                "peak in it of the kind that the theory needs. " + _remedy(kind == self._default)
            )
        ends = np.where(abs(ends) < 1e-300, 0, ends)  # a search that ran off toward 0
        return Interval(float(ends[0]), float(ends[1]), title, notes)

    def of_quantity(
        self,
        quantity: Callable[[Model], np.ndarray],
        level: float,
        kind: str | None,
        found: Estimates,
        how: Repeats,
    ) -> Interval:
        """For a positive function of the model: (..., points) for (..., 1) parameters."""
        kind, z = kind or self._default, normal_quantile(level)
        title, notes = KINDS[kind], self._notes(kind, level, found)
        if kind == "exact":
            low, high = self._draws.quantiles(quantity(self._draws.model)[:, 0], equal_tails(level))
            title = "exact" if len(found.names) == 1 else "near-exact, from the parameters' pivots"
            notes += cautions.about_quantities(self.estimation.model, self.sample.m)
        elif kind == "percentile":
            models = bootstrap.plausible(self.repeat(found, how), found, self.estimation.batch)
            low, high = np.maximum(bootstrap.percentiles(quantity(models), level), 0)
        elif kind in ("log", "profile") and not found.is_regular[0]:
            remedy = _remedy(kind == self._default)
            raise NoEstimateError(f"Normal theory does not hold for this fit. {remedy}")
        elif kind == "log":
            (low, high), title = delta_limits(quantity, found, z), "delta method on the log scale"
        else:
            if kind != "profile":  # the widest cut that any parameter needs, taken both ways
                z, title = np.ptp(self._cut(kind, level, how), axis=0).max() / 2, self._title(kind)
            values = quantity(self._landscape.region(z))
            low, high = np.nanmin(values, axis=0), np.nanmax(values, axis=0)
        # Along a ridge that never ends, the search stops at some absurd value.
        value = quantity(found.maximum.fitted)[0]
        low = np.where((low < 1e-30 * value) & (value < np.inf), 0, low)
        high = np.where((high > 1e30 * value) & (value > 0), np.inf, high)
        return Interval(low, high, title, notes)

    def repeat(self, found: Estimates, how: Repeats) -> bootstrap.Bootstrap:
        model, sample = self.estimation.model, self.sample
        design, note = bootstrap.design_to_repeat(sample, how.removals)
        truth = with_values(model, found.first)
        if isinstance(truth, ParetoOutliers):
            truth = truth.replace(labelled=sample.removed_outliers is not None)
        tests = bootstrap.resamples(truth, design, how.replications, how.rng)
        fits = [bootstrap.refit(model, batch, found.method) for batch in tests]
        return bootstrap.summarise(fits, note, *sample.warnings)

    @cached_property
    def _default(self) -> str:
        kind = default_kind(self.estimation.model, self.estimation.batch)
        with suppress(NoEstimateError):
            if self._exact if kind == "exact" else self.estimation.mle.refusals.ok[0]:
                return kind
        return "calibrated"

    @cached_property
    def _exact(self) -> Any:
        found = exact(self.estimation.model, self.estimation.batch)
        if not found.ok[0]:
            raise NoEstimateError(
                "No pivot gives an interval on this sample: it has too few distinct failure times, "
                'or one at 0, or the pivot turns back. Use method="calibrated".'
            )
        return found

    @cached_property
    def _draws(self) -> Any:
        return self._exact.draws()

    @cached_property
    def _landscape(self) -> Any:
        return landscape(self.estimation.model, self.estimation.batch, self.estimation.mle)

    def _is_generalized(self, name: str) -> bool:
        return getattr(self._exact, "multiplier", None) == name and not self._exact.by_first

    def _title(self, kind: str) -> str:
        if kind == "calibrated" and self.sample.m > _TOO_MANY:
            return "profile spacings" if self._landscape.by_spacings else KINDS["profile"]
        return KINDS[kind]

    def _cut(self, kind: str, level: float, how: Repeats) -> np.ndarray:
        sample, k = self.sample, len(self.estimation.model.free)
        key = kind, level, how.replications, how.rng, repr(how.removals)
        if kind == "calibrated" and sample.m > _TOO_MANY:
            return np.outer([-1, 1], self._landscape.least_cuts(level))
        if key not in self._cuts:
            count = arguments.whole("replications", how.replications, 1, bootstrap.MAX_RESAMPLES)
            if kind == "calibrated" and how.removals is None:
                design = bootstrap.design_to_calibrate(sample)
            else:
                design = bootstrap.design_to_repeat(sample, how.removals)[0]
            times = sample.times if len(sample.times) else self.estimation.batch.rough.times[0]
            truth = self._landscape.centre
            if kind == "calibrated":  # each repeat takes k + 1 fits, so there are fewer
                fewest = int(np.ceil(10 / (1 - level) - 1e-6)) - 1
                quick = takes_jets(truth.marginal(sample.n).cumulative_hazard, times)
                cost = (3 * len(design.inspections) or sample.m) * k * k * (1 if quick else 20)
                count = max(min(count, 16 * count // cost), min(fewest, 10_000))
            # One seed for all samples would make the simulation's error the same for all of them.
            pattern = int(1e6 * np.mean(times / times[-1]) + 0.3183)
            seed = [int(arguments.generator(how.rng).integers(2**63)), pattern]
            repeats = bootstrap.resamples(truth, design, count, np.random.default_rng(seed))
            self._cuts[key] = cuts(self._landscape, repeats, level)
        return self._cuts[key]

    def _notes(self, kind: str, level: float, found: Estimates) -> tuple[str, ...]:
        pivots = self._exact if kind == "exact" and isinstance(self._exact, Pivots) else None
        default = default_kind(self.estimation.model, self.estimation.batch)
        notes = cautions.about(kind, default, KINDS[kind], level, self.sample, found, pivots)
        peakless = kind in ("calibrated", "bootstrap") and not self.estimation.mle.refusals.ok[0]
        return notes + (cautions.NO_PEAK,) * (peakless and not self._landscape.by_spacings)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the question and not the answers, which hold functions."""
        return Intervals, (self.sample, self.estimation)
