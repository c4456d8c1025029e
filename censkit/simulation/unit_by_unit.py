"""Carry out a life test one unit at a time, and remember what became of each."""

from __future__ import annotations

from dataclasses import dataclass
from functools import singledispatch
from itertools import islice
from typing import Any

import numpy as np

from censkit import arguments
from censkit.display import Card, Displayed, read_only
from censkit.errors import CenskitError
from censkit.models.scipy_model import as_truth
from censkit.numerics.functions import quietly
from censkit.samples.listing import sample_card
from censkit.samples.removals import Design, Removals
from censkit.samples.sample import Sample, pool_sizes, require_exact
from censkit.simulation.deadlines import no_failure
from censkit.simulation.direct import representable, streams
from censkit.stopping import Stopping


@dataclass(frozen=True, repr=False, eq=False)
class TestRun(Displayed):
    """A life test with an entry for each unit, beside the `sample` that an observer records.

    `lifetimes` holds what withdrawal hides (NaN in a replay). `exit_step` is the index of the
    failure at which the unit left, or -1 if it was censored between failures. In a first-failure
    test, the units of a group are neighbours.
    """

    __test__ = False  # not for pytest to collect

    sample: Sample
    lifetimes: np.ndarray
    exit_times: np.ndarray
    failed: np.ndarray
    exit_step: np.ndarray
    is_outlier: np.ndarray

    @property
    def pools(self) -> np.ndarray:
        """How many units, or groups, the test could spare at each failure, before that draw."""
        return read_only(pool_sizes(self.sample))

    def _card(self) -> Card:
        return sample_card(self.sample.replace(name="Test run"))


@quietly
def run_test(
    truth: Any,
    n: int | None = None,
    m: int | None = None,
    removals: Removals = None,
    rng: arguments.Seed = None,
    *,
    stopping: Stopping = None,
    group_size: int = 1,
) -> TestRun:
    """Give n units their lifetimes and run the test. `truth` may also be a complete sample."""
    for_lives, for_removals, for_choice = streams(arguments.generator(rng), 3)
    if isinstance(truth, Sample):
        size = arguments.whole("group_size", group_size, 1, require_exact(truth, "Censoring").n)
        if truth.n % size:
            raise CenskitError(f"{truth.n} units do not make whole groups of {size}. Change one.")
        if truth.withdrawn or n not in (None, truth.n // size):
            raise CenskitError(
                f"Censoring a sample needs every unit's lifetime, and this one has {truth.m} "
                f"failures among n = {n or truth.n} units. Use a complete sample and its own n."
            )
        design = Design.of(truth.n // size, m, removals, stopping, size)
        lifetimes, is_outlier = for_lives.permutation(truth.times), np.zeros(truth.n, dtype=bool)
    else:
        design, truth = Design.of(n, m, removals, stopping, group_size), as_truth(truth)
        lifetimes, is_outlier = draw_lifetimes(truth, design.units, for_lives)
    groups, scheme = lifetimes.reshape(design.n, -1), design.draw(1, for_removals)[0]
    queue = for_choice.permutation(design.n)
    first, exit_step = _carry_out(groups.min(axis=1), scheme, queue, design)
    if not first:
        raise no_failure(design, None if isinstance(truth, Sample) else truth)
    failures = np.array(first) * design.group_size + groups[first].argmin(axis=1)
    exit_step = exit_step.repeat(design.group_size)
    failed = np.isin(np.arange(design.units), failures)
    withdrawn, times = ~failed & (exit_step >= 0), representable(lifetimes[failures])
    exit_times = np.append(times, design.limits.deadline)[exit_step]
    labels = np.bincount(exit_step[is_outlier & withdrawn], minlength=len(first))
    is_labelled = getattr(truth, "labelled", False) and (len(first) == design.m)
    sample = Sample(
        times,
        np.bincount(exit_step[withdrawn], minlength=len(first)),
        censored_times=exit_times[exit_step < 0],
        removed_outliers=labels if is_labelled else None,
        unit=truth.unit if isinstance(truth, Sample) else "",
        rule=design.removals,
        stopping=stopping,
        planned_failures=design.m if stopping else None,
        group_size=group_size,
    )
    return TestRun(sample, *map(read_only, (lifetimes, exit_times, failed, exit_step, is_outlier)))


def censor(
    complete: Any,
    m: int | None = None,
    removals: Removals = None,
    rng: arguments.Seed = None,
    *,
    stopping: Stopping = None,
    group_size: int = 1,
) -> Sample:
    """What a censored test of these real units would have recorded.

    `complete` is a sample without withdrawals, or a list of lifetimes.
    """
    complete = complete if isinstance(complete, Sample) else Sample(complete)
    run = run_test(complete, None, m, removals, rng, stopping=stopping, group_size=group_size)
    name = complete.name and f"{complete.name}, censored"
    return run.sample.replace(name=name, citation=complete.citation, warnings=complete.warnings)


def replay(sample: Sample) -> TestRun:
    """A recorded sample as a test run, with its units in the order they left."""
    sample = require_exact(sample, "A replay")
    exit_times, failed = sample.to_units()
    between = np.isin(exit_times, sample.censored_times)
    exit_step = np.full(sample.n, -1)
    # Tied failures come first in to_units, then their removals, each in the order of the rows.
    exit_step[failed] = np.arange(sample.m)
    exit_step[~failed & ~between] = np.repeat(np.arange(sample.m), sample.removals)
    lifetimes = np.where(failed, exit_times, np.nan)
    columns = lifetimes, exit_times, failed, exit_step, np.zeros(sample.n, dtype=bool)
    return TestRun(sample, *map(read_only, columns))


@singledispatch
def draw_lifetimes(truth: Any, n: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Each unit's lifetime, and whether it is an outlier."""
    return truth.inverse_cumulative_hazard(rng.standard_exponential(n)), np.zeros(n, dtype=bool)


def _carry_out(
    lifetimes: np.ndarray, scheme: np.ndarray, queue: np.ndarray, design: Design
) -> tuple[list[int], np.ndarray]:
    """The units that fail, and each unit's exit step. Withdrawals follow the shuffled `queue`."""
    exit_step, failures = [-1] * len(lifetimes), []
    weakest = (unit for unit in np.argsort(lifetimes).tolist() if exit_step[unit] < 0)
    chosen = (unit for unit in queue.tolist() if exit_step[unit] < 0)
    last_removal, deadline, at_least = design.limits
    for step, removals in enumerate(scheme.tolist()):
        time = lifetimes[unit := next(weakest)]
        if time > deadline and step >= at_least:
            break
        failures.append(unit)
        exit_step[unit] = step
        is_last = step + 1 == (design.m if time <= deadline else at_least)
        for other in chosen if is_last else islice(chosen, removals * (time <= last_removal)):
            exit_step[other] = step
        if is_last:
            break
    return failures, np.array(exit_step)
