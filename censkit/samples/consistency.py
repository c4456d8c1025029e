"""Whether a sample's record could have come from the test that it describes."""

from __future__ import annotations

from typing import Any

import numpy as np

from censkit import arguments
from censkit.errors import CenskitError
from censkit.samples.removals import Design, FixedRemovals
from censkit.samples.tallies import up_to


def check_entries(sample: Any) -> None:
    if not len(sample.entries):
        return
    (ages, late), (lows, _, within) = sample.entries.T, sample.intervals.T
    # A unit may be censored at the age at which it enters, but it cannot fail then.
    failed = np.where(sample.times > 0, np.nextafter(sample.times, 0), 0)
    exits = np.concatenate([failed, sample.times, sample.censored_times, lows])
    counts = np.concatenate([1 + 0 * failed, sample.removals, sample.censored_counts, within])
    to_enter = np.cumsum(late[::-1])[::-1]
    if (short := sample.n - up_to(exits, counts, ages) < to_enter).any():
        raise CenskitError(
            f"More units enter at {ages[short][0]:g} or later than leave after that. Check entries."
        )


def check_inspections(sample: Any) -> None:
    at, (lows, highs, _) = sample.inspections, sample.intervals.T
    if len(at) and (
        len(sample.times) + len(sample.entries)
        or not np.isin([*highs, *sample.censored_times], at).all()
        or (lows != np.append(0, at)[np.searchsorted(at, highs)]).any()
    ):
        raise CenskitError(
            "With inspections, each failure lies between two neighbouring ones, and units leave "
            "only at them. Use Sample.from_inspections, or leave inspections out."
        )


def checked_plan(sample: Any, planned: Any) -> int | None:
    """The number of failures for which a test with a time limit was planned."""
    size, rule = sample.group_size, sample.stopping
    if not rule and planned is not None:
        raise CenskitError("planned_failures goes with a stopping rule. Give both, or neither.")
    if not rule and size == 1:
        return None
    if len(sample.intervals) + len(sample.entries):
        raise CenskitError(
            "A stopping rule or a group size needs exact failure times and no late entry. "
            "Leave it out: the likelihood is the same without it."
        )
    if (np.append(sample.removals + 1, sample.censored_counts) % size).any():
        raise CenskitError(
            f"In a first-failure test, units leave in whole groups of {size}, and here some do "
            "not. Use Sample.from_first_failures, which counts removals in groups."
        )
    return _planned_failures(sample, planned) if rule else None


def _planned_failures(sample: Any, planned: Any) -> int:
    size, rule, times = sample.group_size, sample.stopping, sample.times
    last_removal, deadline, at_least = Design(sample.n, sample.m, FixedRemovals([0]), rule).limits
    if planned is None and isinstance(sample.rule, FixedRemovals):
        planned = len(sample.rule.scheme)
    # A unit censored at the deadline counts as a removal if a failure came at that very time.
    cut_short = deadline in sample.censored_times or times[-1] >= deadline
    if planned is None and cut_short:
        raise CenskitError(
            f"This test reached the limit of {rule!r}, so its record does not show how many "
            "failures it was waiting for. Give planned_failures, which is n for a Type-I test."
        )
    groups = (sample.removals + 1) // size - 1
    most = sample.n // size - int(groups[: sample.m - sample.is_progressive].sum())
    planned = arguments.whole("planned_failures", planned or sample.m, sample.m, most)
    for broken, what in (
        (times[-1] > deadline and sample.m != at_least, "has a failure after the test must end"),
        (sample.m < (at_least if cut_short else planned), "ends before the rule allows"),
        (groups[:-1][times[:-1] > last_removal].any(), "withdraws units after that has stopped"),
        (sample.censored_times.max(initial=0) > max(deadline, times[-1]), "outlasts the deadline"),
    ):
        if broken:
            raise CenskitError(
                f"This record cannot come from {rule!r} with {planned} planned failures: it "
                f"{what}. Correct the rule, or leave it out."
            )
    return planned
