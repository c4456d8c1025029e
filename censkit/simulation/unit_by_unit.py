"""Carry out a life test one unit at a time, and remember what became of each."""

from __future__ import annotations

from dataclasses import dataclass
from functools import singledispatch
from typing import Any

import numpy as np

from censkit import arguments
from censkit.display import Card, Displayed, read_only
from censkit.errors import CenskitError
from censkit.models.scipy_model import as_truth
from censkit.numerics.functions import quietly
from censkit.samples.removals import Design, Removals
from censkit.samples.sample import Sample, require_sample, sample_card
from censkit.simulation.direct import representable, streams


@dataclass(frozen=True, repr=False, eq=False)
class TestRun(Displayed):
    """A life test with an entry for each unit, beside the `sample` that an observer records.

    `lifetimes` holds what withdrawal hides (NaN in a replay). `exit_step` is the index of the
    failure at which the unit left, or -1 if it was censored between failures.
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
        """How many units the test could still spare at each failure, before that draw."""
        sample = self.sample
        return read_only(sample.at_risk - np.arange(sample.m, 0, -1))

    def _card(self) -> Card:
        return sample_card(self.sample.replace(name="Test run"))


@quietly
def run_test(
    truth: Any,
    n: int | None = None,
    m: int | None = None,
    removals: Removals = None,
    rng: arguments.Seed = None,
) -> TestRun:
    """Give n units their lifetimes and run the test. `truth` may also be a complete sample."""
    for_lives, for_removals, for_choice = streams(arguments.generator(rng), 3)
    if isinstance(truth, Sample):
        if truth.withdrawn or n not in (None, truth.n):
            raise CenskitError(
                f"Censoring a sample needs every unit's lifetime, and this one has {truth.m} "
                f"failures among n = {n or truth.n} units. Use a complete sample and its own n."
            )
        design = Design.of(truth.n, m, removals)
        lifetimes, is_outlier = for_lives.permutation(truth.times), np.zeros(truth.n, dtype=bool)
    else:
        design, truth = Design.of(n, m, removals), as_truth(truth)
        lifetimes, is_outlier = draw_lifetimes(truth, design.n, for_lives)
    scheme = design.draw(1, for_removals)[0]
    failures, exit_step = _carry_out(lifetimes, scheme, for_choice.permutation(design.n))
    failed = np.isin(np.arange(design.n), failures)
    labels = np.bincount(exit_step[is_outlier & ~failed], minlength=design.m)
    sample = Sample(
        representable(lifetimes[failures]),
        scheme,
        removed_outliers=labels if getattr(truth, "labelled", False) else None,
        unit=truth.unit if isinstance(truth, Sample) else "",
        rule=design.removals,
    )
    columns = lifetimes, sample.times[exit_step], failed, exit_step, is_outlier
    return TestRun(sample, *map(read_only, columns))


def censor(
    complete: Any, m: int | None = None, removals: Removals = None, rng: arguments.Seed = None
) -> Sample:
    """What a censored test of these real units would have recorded.

    `complete` is a sample without withdrawals, or a list of lifetimes.
    """
    complete = complete if isinstance(complete, Sample) else Sample(complete)
    sample = run_test(complete, None, m, removals, rng).sample
    name = complete.name and f"{complete.name}, censored"
    return sample.replace(name=name, citation=complete.citation, warnings=complete.warnings)


def replay(sample: Sample) -> TestRun:
    """A recorded sample as a test run, with its units in the order they left."""
    sample = require_sample(sample)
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
    lifetimes: np.ndarray, scheme: np.ndarray, queue: np.ndarray
) -> tuple[list[int], np.ndarray]:
    """The units that fail, and each unit's exit step. Withdrawals follow the shuffled `queue`."""
    exit_step, failures = [-1] * len(lifetimes), []
    weakest = (unit for unit in np.argsort(lifetimes).tolist() if exit_step[unit] < 0)
    chosen = (unit for unit in queue.tolist() if exit_step[unit] < 0)
    for step, removals in enumerate(scheme.tolist()):
        failures.append(next(weakest))
        exit_step[failures[-1]] = step
        for _ in range(removals):
            exit_step[next(chosen)] = step
    return failures, np.array(exit_step)
