"""Set a study up, and run its tasks here or on an executor."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from itertools import product
from typing import Any

import numpy as np

from censkit import arguments
from censkit.bayes import methods as bayes
from censkit.bayes.removal_probability import prior_for_p
from censkit.errors import CenskitError
from censkit.estimators.methods import METHODS, require_something_to_estimate
from censkit.executors import ProgressLine, as_finished
from censkit.intervals.exact import exact_route
from censkit.limits import MAX_REPLICATIONS
from censkit.losses import Loss, require_loss
from censkit.models.exponential import Exponential
from censkit.models.family import with_values
from censkit.models.model import Model
from censkit.models.scipy_model import ScipyModel, as_truth
from censkit.priors import PriorChoice, check_prior, require_mapping
from censkit.results.fit import interval_kind
from censkit.samples.removals import Design, RemovalRule
from censkit.simulation.direct import simulate_batch
from censkit.stopping import Stopping
from censkit.studies.result import Cell, Study, reopen
from censkit.studies.task import Method, Recipe, run_task, tasks


def study(
    truth: Any,
    model: Model | None = None,
    *,
    n: int | Sequence[int] | None = None,
    m: int | Sequence[int] | None = None,
    removals: Any = None,
    designs: Iterable[Mapping[str, Any]] | None = None,
    methods: Sequence[Method] = ("mle",),
    replications: int = 1000,
    rng: arguments.Seed = None,
    prior: PriorChoice = None,
    losses: Loss | Sequence[Loss] | None = None,
    level: float = 0.95,
    interval: str | None = "log",
    executor: Executor | None = None,
    progress: bool | Callable[[int, int], None] | None = None,
    stopping: Stopping | Sequence[Stopping] = None,
    group_size: int | Sequence[int] = 1,
    inspections: Sequence[float] | None = None,
    resume: Study | None = None,
) -> Study:
    """Simulate tests from `truth`, fit `model` to each by every method, and summarise.

    Lists for `n`, `m`, `removals`, `stopping` or `group_size` make a grid, less the cells with
    m > n; `designs` lists the cells one by one. `inspections` are times, in place of m. A method
    is "mle", "aml", "em", "mps", "bayes", "lindley", "tierney-kadane", "mcmc", or your own
    function from a batch to {name: array}. Bayes uses the first of `losses`; further ones are
    labelled as in "bayes:Linex(1)". `interval` is a method of `Fit.interval`, or None for that
    function's default. A seed gives the same numbers on any `executor`. An interrupt
    returns the replications finished so far; give that as `resume` to the same call to go on.
    """
    truth = as_truth(truth)
    if model is None:
        if isinstance(truth, ScipyModel):
            raise CenskitError("Give the model to fit, as in study(truth, censkit.Weibull(), ...).")
        model = with_values(truth, dict.fromkeys(truth.parameters))
    recipe = Recipe(
        truth,
        require_something_to_estimate(model),
        _checked_methods(methods),
        dict(require_mapping(prior)),
        tuple(dict.fromkeys(map(require_loss, arguments.listed(losses) or [None]))),
        arguments.level(level),
        interval_kind(interval),
    )
    check_prior(recipe.lifetime_prior, model)
    prior_for_p({"p": recipe.prior["p"]} if "p" in recipe.prior else None)
    labels = recipe.all_labels
    if len(set(labels)) < len(labels):
        raise CenskitError(f"Each method needs a name of its own, and these are {labels}.")
    grid = _designs(
        designs,
        n=n,
        m=m,
        removals=removals,
        stopping=stopping,
        group_size=group_size,
        inspections=inspections,
    )
    for design in grid if interval == "exact" and METHODS.keys() & set(recipe.methods) else ():
        exact_route(model, simulate_batch(Exponential(1), design, 1, np.random.default_rng(0)))
    count = arguments.whole("replications", replications, 1, MAX_REPLICATIONS // len(grid))
    seed = int(arguments.generator(rng).integers(2**63))

    cells = tuple(Cell(design, count) for design in grid)
    if resume is not None:
        cells, seed = reopen(resume, recipe, cells, None if rng is None else seed)
    done = sum(int(cell.done.sum()) for cell in cells)
    report = progress if callable(progress) else ProgressLine("replications", progress)
    work = (t for t in tasks(recipe, grid, count, seed) if not cells[t.cell].done[t.start])
    try:
        with closing(as_finished(run_task, work, executor)) as outcomes:
            for task, outcome in outcomes:
                cells[task.cell].record(task, outcome)
                done += task.stop - task.start
                report(done, count * len(grid))
    except KeyboardInterrupt:
        if not done:
            raise
    return Study(recipe, cells, seed)


def _checked_methods(methods: Sequence[Method]) -> tuple[Method, ...]:
    names = (*METHODS, *bayes.NAMES)
    if not (chosen := arguments.listed(methods)):
        raise CenskitError('methods is empty. Name at least one, as in methods=["mle"].')
    return tuple(m if callable(m) else arguments.one_of("method", m, names) for m in chosen)


def _designs(listed: Iterable[Mapping[str, Any]] | None, **given: Any) -> list[Design]:
    axes = {name: arguments.listed(value) for name, value in given.items()}
    rules = given["removals"]
    several = isinstance(rules, list | tuple) and any(
        isinstance(r, RemovalRule) or np.ndim(r) for r in rules
    )
    axes |= {"removals": rules if several else [rules], "inspections": [given["inspections"]]}
    grid = []
    for cell in [{}] if listed is None else arguments.listed(listed):
        if not isinstance(cell, Mapping) or set(cell) - set(axes):
            raise CenskitError(
                "Each design must be a dict of n, m and removals, as in dict(n=30, m=15). It may "
                "also have stopping, group_size or inspections."
            )
        grid += list(product(*(axes | {name: [value] for name, value in cell.items()}).values()))
    possible = [
        c for c in grid if not all(isinstance(v, int | np.integer) for v in c[:2]) or c[1] <= c[0]
    ]
    if not grid:
        raise CenskitError("The grid of designs is empty. Give n, m and removals.")
    return [_design(*cell) for cell in (possible if possible and listed is None else grid)]


def _design(n: Any, m: Any, removals: Any, stopping: Any, group_size: Any, times: Any) -> Design:
    if times is None:
        return Design.of(n, m, removals, stopping, group_size)
    if (m, stopping, group_size) != (None, None, 1):
        raise CenskitError("The last inspection ends a test. Leave out m, stopping and group_size.")
    return Design.inspected(n, times, removals)
