"""Tests whose withdrawals are not random: the experimenter can tell weak units from strong.

`ranks` has a list for each failure but the last, which takes all the survivors. A list holds the
places of those withdrawn there among the survivors, from 0 for the one that would fail next.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from censkit import arguments
from censkit.bayes.methods import point_estimates
from censkit.display import read_only
from censkit.errors import CenskitError
from censkit.estimators.methods import METHODS, Estimation
from censkit.models.model import Model
from censkit.models.vetting import is_independent
from censkit.numerics.functions import quietly
from censkit.samples.batch import Batch
from censkit.samples.sample import Sample
from censkit.simulation.unit_by_unit import TestRun

Ranks = Sequence[Sequence[int]]


def chosen_test(run: TestRun, ranks: Ranks) -> TestRun:
    """The units of a simulated run, tested again with these withdrawals."""
    if np.isnan(run.lifetimes).any():
        raise CenskitError("Choosing needs every unit's lifetime. Use a test from run_test.")
    order = np.argsort(run.lifetimes, kind="stable")
    failures, exits = _follow(len(order), ranks)
    exit_step = exits[np.argsort(order)]
    sample = Sample(run.lifetimes[order[failures]], np.bincount(exits) - 1, unit=run.sample.unit)
    failed = np.isin(np.arange(len(order)), order[failures])
    columns = run.lifetimes, sample.times[exit_step], failed, exit_step, run.is_outlier
    return TestRun(sample, *map(read_only, columns))


@quietly
def chosen_estimates(
    truth: Model,
    model: Model,
    n: int,
    ranks: Ranks,
    methods: Iterable[str] = ("mle",),
    replications: int = 200,
    rng: arguments.Seed = None,
    at_random: bool = False,
) -> dict[str, dict[str, np.ndarray]]:
    """Estimates by method and parameter from many such tests, with NaN where there is none.

    Bayes and Lindley give the posterior mean under the default prior. `at_random` withdraws as
    many units without regard to their rank; with one seed, the lifetimes are the same either way.
    """
    if not is_independent(truth):
        raise CenskitError("Choosing withdrawals needs a model whose units are independent.")
    failures, exits = _follow(arguments.whole("n", n, 1, 100_000), ranks)
    shape = arguments.whole("replications", replications, 1, 10**7 // n), n
    generator = arguments.generator(rng)
    hazards = np.sort(generator.standard_exponential(shape))
    if at_random:
        kept = [_follow(n, _shuffled(n, ranks, generator))[0] for _ in hazards]
    hazards = np.take_along_axis(hazards, np.array(kept if at_random else [failures]), axis=1)
    removals = np.tile(np.bincount(exits) - 1, (len(hazards), 1))
    estimation = Estimation(model, Batch(truth.inverse_cumulative_hazard(hazards), removals))
    known = [*METHODS, "bayes", "lindley"]
    names = [arguments.one_of("method", name, known) for name in arguments.listed(methods)]
    return {method: _estimates(estimation, method) for method in names}


def _follow(n: int, ranks: Ranks) -> tuple[list[int], np.ndarray]:
    """With the units in order of lifetime: those that fail, and the step at which each leaves."""
    if len(ranks) + 1 + sum(len(set(each)) for each in ranks) > n:
        raise CenskitError(f"These withdrawals and {len(ranks) + 1} failures need over {n} units.")
    running, failures, exits = list(range(n)), [], np.full(n, len(ranks))
    for step, chosen in enumerate(ranks):
        failures.append(running.pop(0))
        exits[failures[-1]] = step
        places = {arguments.whole("A rank", rank, 0, len(running) - 1) for rank in chosen}
        for place in sorted(places, reverse=True):
            exits[running.pop(place)] = step
    return [*failures, running[0]], exits


def _shuffled(n: int, ranks: Ranks, rng: np.random.Generator) -> Ranks:
    counts = [len(set(each)) for each in ranks]
    survivors = n - np.cumsum([1, *np.add(counts, 1)])
    pairs = zip(survivors.tolist(), counts, strict=False)
    return [rng.choice(int(left), r, replace=False).tolist() if r else () for left, r in pairs]


def _estimates(estimation: Estimation, method: str) -> dict[str, np.ndarray]:
    try:
        values = point_estimates(estimation, method)
    except CenskitError:  # the method does not apply to this model
        values = np.full((len(estimation.batch), len(estimation.model.free)), np.nan)
    return dict(zip(estimation.model.free, values.T, strict=True))
