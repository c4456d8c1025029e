"""What a study found."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from censkit.bayes import methods as bayes
from censkit.display import Card, DataFrame, Displayed, Named, data_frame
from censkit.errors import CenskitError
from censkit.estimators.methods import METHODS
from censkit.intervals.choice import KINDS
from censkit.models import Pareto, ParetoOutliers
from censkit.models.forms import unstressed
from censkit.priors import check_prior
from censkit.samples.removals import BinomialRemovals, Design, known_p
from censkit.studies.summary import generalized_variance, summarise
from censkit.studies.task import Outcome, Recipe, Task

ByMethod = Mapping[str, Mapping[str, np.ndarray]]


class Cell:
    """The results for one design, filled in as tasks finish in any order."""

    def __init__(self, design: Design, replications: int) -> None:
        self.design, self.outcome = design, Outcome(replications)
        self.done = np.zeros(replications, dtype=bool)

    def record(self, task: Task, outcome: Outcome) -> None:
        self.outcome.include(outcome, slice(task.start, task.stop))
        self.done[task.start : task.stop] = True

    def finished(self, kind: str) -> dict[str, dict[str, np.ndarray]]:
        """The replications that are done, by method and parameter. They cannot be written to."""
        rows = slice(None) if self.done.all() else self.done
        grouped: dict[str, dict[str, np.ndarray]] = {}
        for (column_kind, (label, name)), values in self.outcome.columns.items():
            if column_kind == kind:
                grouped.setdefault(label, {})[name] = values[rows]
                grouped[label][name].flags.writeable = False
        return grouped


@dataclass(frozen=True, repr=False, eq=False)
class Study(Displayed):
    """`table` summarises. `estimates[method][name]` has every replication, NaN where there was no
    estimate, and `lows`, `highs` and `risks` go with it. For a grid, these are on each of `cells`.
    """

    _recipe: Recipe
    _cells: tuple[Cell, ...]
    _seed: int | None = None

    @property
    def complete(self) -> bool:
        """False if it was interrupted."""
        return all(cell.done.all() for cell in self._cells)

    @property
    def cells(self) -> tuple[Study, ...]:
        """A study for each design, in the order of the table."""
        return tuple(Study(self._recipe, (cell,)) for cell in self._cells)

    @property
    def estimates(self) -> ByMethod:
        return self._by_method("estimates")

    @property
    def lows(self) -> ByMethod:
        return self._by_method("lows")

    @property
    def highs(self) -> ByMethod:
        return self._by_method("highs")

    @property
    def risks(self) -> ByMethod:
        """Each estimate's risk under the exact posterior, which needs "bayes" among the methods."""
        return self._by_method("risks")

    @property
    def reasons(self) -> Mapping[str, Mapping[str, int]]:
        """For each method, why replications had no estimate, and how many for each reason."""
        counts = sum((cell.outcome.reasons for cell in self._cells), Counter[tuple[str, str]]())
        by_label: dict[str, dict[str, int]] = {label: {} for label in self._recipe.all_labels}
        for (label, why), count in sorted(counts.items()):
            by_label[label][why] = count
        return Named(by_label, "method")

    @property
    def table(self) -> DataFrame:
        """A row per design, method and parameter. `<figure>_se` is a figure's Monte Carlo error."""
        return data_frame(self._rows)

    @cached_property
    def _rows(self) -> list[dict[str, Any]]:
        rows = []
        for cell in self._cells:
            design, truths = cell.design, self._truths(cell.design)
            others = [cell.finished(kind) for kind in ("lows", "highs", "risks")]
            for label, columns in cell.finished("estimates").items():
                lifetime = [values for name, values in columns.items() if name != "p"]
                joint = generalized_variance(lifetime) if lifetime else (np.nan, np.nan)
                for name, values in columns.items():
                    low, high, risk = (k.get(label, {}).get(name, np.empty(0)) for k in others)
                    spread = generalized_variance([values]) if name == "p" else joint
                    where = {"n": design.n, "m": design.m, "removals": design.label}
                    figures = summarise(truths.get(name, np.nan), values, low, high, risk, spread)
                    rows.append({**where, "method": label, "parameter": name, **figures})
        return rows

    def _truths(self, design: Design) -> dict[str, float]:
        truth, model = self._recipe.truth, self._recipe.model
        # Models of one family mean the same thing by the same parameter name.
        families = {type(unstressed(one)) for one in (truth, model)}
        truths = truth.known if len(families) == 1 or families == {Pareto, ParetoOutliers} else {}
        if isinstance(design.removals, BinomialRemovals):
            return {**truths, "p": known_p(design.removals)}
        return truths

    def _by_method(self, kind: str) -> ByMethod:
        if len(self._cells) > 1:
            raise CenskitError(
                f"This study has {len(self._cells)} designs. Use study.cells[i].{kind}."
            )
        return Named({k: Named(v) for k, v in self._cells[0].finished(kind).items()}, "method")

    def _card(self) -> Card:
        several, first = len(self._cells) > 1, self._cells[0].design
        header = [*("n", "m", "removals") * several, "method", "parameter", "truth", "mean", "bias"]
        header += ["bias_se", "rmse", "coverage", "intervals", "no_estimate"]
        counted = (r | {"intervals": r["replications"] - r["no_interval"]} for r in self._rows)
        rows = [[row[name] for name in header] for row in counted]
        where = f"n = {first.n}, {f'm = {first.m}, ' * (not first.inspections)}{first.label}"
        done = sum(int(cell.done.sum()) for cell in self._cells)
        title = f"{done:,} replications from {self._recipe.truth!r}: "
        title += f"{len(self._cells)} designs" if several else where
        return Card(title, header, rows, list(self._remarks()))

    def _named(self, rows: list[dict[str, Any]]) -> str:
        counts = Counter(f"{row['parameter']} ({row['method']})" for row in rows)
        if (designs := len(self._cells)) == 1:
            return ", ".join(counts)
        return ", ".join(f"{name} in {k} of {designs} designs" for name, k in counts.items())

    def _remarks(self) -> Iterator[str]:
        recipe, has_p = self._recipe, any(row["parameter"] == "p" for row in self._rows)
        if not self.complete:
            yield "Interrupted: these figures are from the replications that had finished."
        kinds = ["equal-tailed for Bayes"] * ("bayes" in recipe.methods)
        if METHODS.keys() & set(recipe.methods):
            own = KINDS[recipe.interval] if recipe.interval else "the default of a fit"
            other = has_p and recipe.interval != recipe.interval_for_p
            kinds[:0] = [own, *["profile likelihood for p"] * other]
        intervals = f"{100 * recipe.level:g}% intervals{': ' * bool(kinds)}{'; '.join(kinds)}"
        yield f"Fitting {recipe.model!r}, with {intervals}. `.table` has every figure."
        yield "Coverage is a share of `intervals`. The other figures leave out `no_estimate`."
        least = recipe.level - 0.01
        short = [row for row in self._rows if row["coverage"] + 3 * row["coverage_se"] < least]
        if short:
            yield f"These intervals cover too rarely: {self._named(short)}."
        ample = (r for r in self._rows if r["replications"] - r["no_estimate"] >= 50)
        # A mean of squares has an error of half itself only if one is over a quarter of their sum.
        if wild := [r for r in ample if r["mse_se"] > r["mse"] / 2 and r["parameter"] != "p"]:
            estimates = ".cells[i]" * (len(self._cells) > 1) + ".estimates"
            yield (
                f"A few extreme samples decide the RMSE of {self._named(wild)}. Another seed can "
                f"give a very different RMSE and bias, so compare np.nanquantile of `{estimates}`."
            )
        if set(bayes.NAMES) & set(recipe.methods):
            parts = check_prior(recipe.lifetime_prior, recipe.model)
            priors = [f"{', '.join(names)} ~ {prior!r}" for names, prior in parts.items()]
            covered = {name for names in parts for name in names}
            if rest := ", ".join(name for name in recipe.model.free if name not in covered):
                priors.append(f"{rest} ~ the wide default, centred on each sample's time scale")
            if has_p:
                priors.append(f"p ~ {recipe.removal_prior.of_parameter('p')!r}")
            yield f"Prior: {'; '.join(priors)}."
        for label, reasons in self.reasons.items():
            for why, count in reasons.items():
                yield f"{label}, no estimate in {count:,}: {why}"


def reopen(
    study: object, recipe: Recipe, cells: tuple[Cell, ...], seed: int | None
) -> tuple[tuple[Cell, ...], int]:
    """The seed of an interrupted study, and copies of its cells to fill in place of `cells`."""
    match study:
        case Study(_recipe=old_recipe, _cells=old_cells, _seed=int(old_seed)):
            plan, old = ([(c.design, len(c.done)) for c in each] for each in (cells, old_cells))
            if (recipe, plan) == (old_recipe, old) and seed in (None, old_seed):
                return deepcopy(old_cells), old_seed
    raise CenskitError("resume is another study. Repeat its call exactly, with the same seed.")
