"""One bounded piece of a study. It depends only on its own fields, so any worker can run it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from censkit.bayes import methods as bayes
from censkit.bayes.decisions import bayes_estimate, posterior_risk
from censkit.bayes.exact import Marginals
from censkit.bayes.joint_prior import JointPrior
from censkit.bayes.mcmc import Chains, Sampling
from censkit.bayes.removal_probability import prior_for_p
from censkit.errors import CenskitError
from censkit.estimators.estimates import Estimates
from censkit.estimators.methods import METHODS, Estimation
from censkit.estimators.removal_probability import counts, estimate_p
from censkit.intervals.batches import confidence_limits
from censkit.intervals.removal_probability import limits_for_p
from censkit.losses import Loss
from censkit.models.model import Model
from censkit.models.vetting import is_independent
from censkit.numerics.functions import equal_tails, normal_quantile, quietly
from censkit.samples.batch import Batch
from censkit.samples.removals import BinomialRemovals, Design, UniformRemovals
from censkit.search.refusals import Refusals
from censkit.simulation.deadlines import as_observed, no_failure
from censkit.simulation.direct import simulate_batch

Method = str | Callable[[Batch], Mapping[str, Any]]
Key = tuple[str, str]  # (the method's label, the parameter)

_BLOCK_UNITS = 75_000  # simulated at a time, so that a block's arrays stay in the cache


@dataclass(frozen=True)
class Recipe:
    """What is done to every sample of a study."""

    truth: Model
    model: Model
    methods: tuple[Method, ...]
    prior: Mapping[Any, Any]
    losses: tuple[Loss, ...]
    level: float
    interval: str | None

    @property
    def lifetime_prior(self) -> dict[Any, Any]:
        return {name: prior for name, prior in self.prior.items() if name != "p"}

    @property
    def removal_prior(self) -> JointPrior:
        return prior_for_p({name: prior for name, prior in self.prior.items() if name == "p"})

    @property
    def interval_for_p(self) -> str:
        return self.interval if self.interval in ("log", "wald") else "profile"

    @property
    def all_labels(self) -> list[str]:
        return [label for method in self.methods for label in self.labels(method)]

    def labels(self, method: Method) -> list[str]:
        if method in bayes.NAMES:
            return [str(method), *(f"{method}:{loss!r}" for loss in self.losses[1:])]
        return [method if isinstance(method, str) else getattr(method, "__name__", repr(method))]

    def samples_per_task(self, design: Design) -> int:
        """Few enough that a task takes about a second, and so can be interrupted and shared out."""
        k, cost = len(self.model.free), 1
        if k > 1 and ({"em", "aml", "mps"} & set(self.methods) or self.interval == "profile"):
            cost = 8
        if not is_independent(self.model):
            cost = 40
        elif "bayes" in self.methods and k > 1:
            cost = 20 if k == 2 else 300
        if self.interval not in ("log", "wald", "profile") and METHODS.keys() & set(self.methods):
            cost = max(cost, 20 if self.interval == "exact" else 300)
        size = max(1, _block_size(design) // cost)
        return min(size, max(1, 40 // k**2)) if "mcmc" in self.methods else size  # for memory


@dataclass
class Outcome:
    """Columns by kind ("estimates", "lows", "highs", "risks"), and counts of what went wrong."""

    replications: int
    columns: dict[tuple[str, Key], np.ndarray] = field(default_factory=dict)
    reasons: Counter[tuple[str, str]] = field(default_factory=Counter)

    def column(self, kind: str, key: Key) -> np.ndarray:
        """One that is new starts as NaN."""
        if (kind, key) not in self.columns:
            self.columns[kind, key] = np.full(self.replications, np.nan)
        return self.columns[kind, key]

    def include(self, part: Outcome, rows: np.ndarray | slice) -> None:
        """Take in the outcome of these replications."""
        for (kind, key), values in part.columns.items():
            self.column(kind, key)[rows] = values
        self.reasons += part.reasons


@dataclass(frozen=True)
class Task:
    recipe: Recipe
    cell: int
    design: Design
    seed: int
    start: int
    stop: int

    @cached_property
    def sampling(self) -> Sampling:
        return Sampling.of(np.random.SeedSequence([self.seed, self.cell, self.start, 1]))

    def batch(self) -> Batch:
        """The samples depend on the seed and the design alone, not on how the work is cut up."""
        block, offset = divmod(self.start, _block_size(self.design))
        rng, end = np.random.default_rng([self.seed, block]), offset + self.stop - self.start
        # Where numbers are drawn row by row, a shorter block is the start of the whole one.
        by_row = is_independent(self.recipe.truth) and self.design.removals != UniformRemovals()
        size = end if by_row and not self.design.inspections else _block_size(self.design)
        batch = simulate_batch(self.recipe.truth, self.design, size, rng)
        return batch if (offset, end) == (0, size) else batch.take(slice(offset, end))


def tasks(recipe: Recipe, designs: list[Design], replications: int, seed: int) -> Iterator[Task]:
    for cell, design in enumerate(designs):
        block, size = _block_size(design), recipe.samples_per_task(design)
        for first in range(0, replications, block):
            last = min(first + block, replications)
            for start in range(first, last, size):
                yield Task(recipe, cell, design, seed, start, min(start + size, last))


def _block_size(design: Design) -> int:
    # A deadline splits a block by how its tests ended, and each part should still be large.
    return max(1, _BLOCK_UNITS * (4 if design.limits.deadline < np.inf else 1) // design.n)


@quietly
def run_task(task: Task) -> Outcome:
    # Once glibc has seen so large a block freed, it keeps a task's memory for the next task
    # instead of handing it back to the system, which took a quarter of a study's time.
    np.empty(2**20)
    tests = task.batch()
    outcome, seen = Outcome(len(tests)), 0
    for rows, batch in as_observed(tests):
        outcome.include(_fit_all(task, batch), rows)
        seen += len(rows)
    for method in task.recipe.methods if seen < len(tests) else ():
        for label in task.recipe.labels(method):
            outcome.reasons[label, str(no_failure(task.design))] += len(tests) - seen
            for name in () if callable(method) else task.recipe.model.free:
                outcome.column("estimates", (label, name))
    return outcome


def _fit_all(task: Task, batch: Batch) -> Outcome:
    outcome = Outcome(len(batch))
    _Worker(task, batch, outcome, slice(None)).fit_lifetimes()
    if isinstance(task.design.removals, BinomialRemovals):
        # All that is known of p is in two counts, so most samples repeat another's answer.
        removed, kept = counts(batch)
        pairs = kept * task.design.n + removed
        _, distinct, copies = np.unique(pairs, return_index=True, return_inverse=True)
        _Worker(task, batch.take(distinct), outcome, copies).fit_removal_probability()
    return outcome


class _Worker:
    """Fits a batch into an outcome. `copies` says which of its rows each replication repeats."""

    def __init__(
        self, task: Task, batch: Batch, outcome: Outcome, copies: np.ndarray | slice
    ) -> None:
        self.recipe, self.batch, self.outcome, self.copies = task.recipe, batch, outcome, copies
        self.task, self.estimation = task, Estimation(task.recipe.model, batch)
        self.estimates: dict[Key, np.ndarray] = {}
        self.exact: dict[str, Any] = {}  # the exact marginals, which price every estimate's risk
        self.loss_of: dict[str, Loss] = {}
        self.shared: np.ndarray | None = None  # most intervals are the same for every estimator

    def fit_lifetimes(self) -> None:
        for method in self.recipe.methods:
            if callable(method):
                self._custom(method)
                continue
            try:
                self._lifetime(method)
            except CenskitError as error:  # the pairing itself is ruled out
                for label in self.recipe.labels(method):
                    self.outcome.reasons[label, str(error)] += len(self.batch)
                    for name in self.recipe.model.free:
                        self._put(label, name, np.full(len(self.batch), np.nan))
        self._price_risks()

    def fit_removal_probability(self) -> None:
        recipe, batch = self.recipe, self.batch
        for method in recipe.methods:
            if method == "mle":
                found, z = estimate_p(batch), normal_quantile(recipe.level)
                self._points("mle", found, limits_for_p(batch, found, z, recipe.interval_for_p))
            elif isinstance(method, str) and method in bayes.NAMES:
                how = method, bayes.STUDY, self.task.sampling
                self._beliefs(method, bayes.beliefs_for_p(batch, recipe.removal_prior, *how))
        self._price_risks()

    def _price_risks(self) -> None:
        for (label, name), values in self.estimates.items():
            if name in self.exact:
                loss = self.loss_of.get(label, self.recipe.losses[0])
                risks = posterior_risk(loss, self.exact[name], values[:, None])
                self.outcome.columns["risks", (label, name)] = risks[self.copies, 0]

    def _lifetime(self, method: str) -> None:
        recipe = self.recipe
        if method in METHODS:
            found = self.estimation.by(method)
            kind, limits = recipe.interval, self.shared
            if limits is None or method == "mps" or kind in ("wald", "log", "percentile"):
                limits = confidence_limits(self.estimation, found, recipe.level, kind)
                self.shared = limits if method in ("mle", "em") else self.shared
            self._points(method, found, limits + 0 * found.values)
        else:
            prior = JointPrior.of(self.estimation, recipe.lifetime_prior)
            beliefs = bayes.beliefs(self.estimation, prior, method, bayes.STUDY, self.task.sampling)
            self._beliefs(method, beliefs)

    def _points(self, label: str, found: Estimates, limits: np.ndarray) -> None:
        self._count(label, found.refusals)
        for i, (name, values) in enumerate(zip(found.names, found.values.T, strict=True)):
            self._put(label, name, values, *limits[..., i])

    def _beliefs(self, method: str, found: bayes.Beliefs) -> None:
        if isinstance(found, Chains):
            found.refusals.refuse(~found.converged, CenskitError("The chains did not converge."))
        blank, shares = np.where(found.refusals.ok, 0, np.nan), equal_tails(self.recipe.level)
        limits = {}
        if isinstance(found, Marginals):
            self.exact |= found.by_name
        if isinstance(found, Marginals | Chains):
            limits = {name: one.ppf(shares).T + blank for name, one in found.by_name.items()}
        for label, loss in zip(self.recipe.labels(method), self.recipe.losses, strict=True):
            self.loss_of[label], refusals = loss, found.refusals.copy()
            for name, moments in found.by_name.items():
                try:
                    best = bayes_estimate(loss, name, moments) + blank
                except CenskitError as error:
                    refusals.refuse(True, error)
                    best = blank + np.nan
                what = f"the {loss!r} estimate of {name}"
                refusals.refuse(np.isinf(best), bayes.missing_number(found, what, infinite=True))
                refusals.refuse(np.isnan(best), bayes.missing_number(found, what, infinite=False))
                best = np.where(np.isfinite(best), best, np.nan)
                self._put(label, name, best, *limits.get(name, ()))
            self._count(label, refusals)

    def _custom(self, method: Callable[[Batch], Mapping[str, Any]]) -> None:
        label, result = self.recipe.labels(method)[0], method(self.batch)
        if not isinstance(result, Mapping) or any(
            np.shape(v) != (len(self.batch),) for v in result.values()
        ):
            raise CenskitError(
                f"{label} must return a dict that maps each parameter's name to an array with one "
                "estimate for each row of batch.times."
            )
        refusals = Refusals(len(self.batch))
        for name, values in result.items():
            finite = np.isfinite(values)
            refusals.refuse(~finite, CenskitError("The function returned NaN or an infinity."))
            self._put(label, name, np.where(finite, values, np.nan))
        self._count(label, refusals)

    def _put(self, label: str, name: str, values: np.ndarray, *limits: np.ndarray) -> None:
        self.estimates[label, name] = values
        for kind, column in zip(("estimates", "lows", "highs"), (values, *limits), strict=False):
            self.outcome.columns[kind, (label, name)] = column[self.copies]

    def _count(self, label: str, refusals: Refusals) -> None:
        errors = refusals.errors[self.copies][~refusals.ok[self.copies]]
        self.outcome.reasons.update((label, str(error)) for error in errors)
