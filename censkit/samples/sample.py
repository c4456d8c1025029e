"""The record of one life test."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from censkit import arguments
from censkit.display import Card, DataFrame, Displayed, data_frame, read_only
from censkit.errors import CenskitError, NoEstimateError
from censkit.limits import MAX_UNITS
from censkit.samples.columns import (
    bound_column,
    check_units,
    count_column,
    flag_column,
    inspection_column,
    require_rows,
    time_column,
)
from censkit.samples.consistency import check_entries, check_inspections, checked_plan
from censkit.samples.listing import events, sample_card
from censkit.samples.removals import RemovalRule, require_stopping
from censkit.samples.tallies import entry_rows, interval_rows, up_to
from censkit.stopping import Stopping

_COLUMNS: tuple[str, ...] = ("times", "removals", "censored_times", "censored_counts")
_COLUMNS += ("removed_outliers", "intervals", "entries")


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Sample(Displayed):
    """Failure `times`, and the number of survivors withdrawn at each (`removals`).

    Rows are sorted by time, and removals stay with their times. Units censored between
    failures go in `censored_times` and `censored_counts`; `from_units` sorts that out for you.
    `removed_outliers` says how many of each failure's removals were outliers, where that is
    known. `rule` is the removal rule that the bootstrap repeats; `simulate` fills it in.
    `warnings` are doubts about the data, which every result made from them repeats.

    A test with a time limit has a `stopping` rule and its `planned_failures`, and a first-failure
    test a `group_size`. `intervals` has a row (low, high, count) for failures whose time is not
    known, and `entries` a row (time, count) for units that joined late. The other constructors
    fill these in.
    """

    times: np.ndarray
    removals: np.ndarray
    censored_times: np.ndarray
    censored_counts: np.ndarray
    removed_outliers: np.ndarray | None
    intervals: np.ndarray
    entries: np.ndarray
    unit: str
    name: str
    description: str
    citation: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    rule: RemovalRule | None
    stopping: Stopping
    planned_failures: int | None
    group_size: int
    inspections: np.ndarray

    def __init__(
        self,
        times: ArrayLike,
        removals: ArrayLike | None = None,
        *,
        censored_times: ArrayLike = (),
        censored_counts: ArrayLike | None = None,
        removed_outliers: ArrayLike | None = None,
        unit: str = "",
        name: str = "",
        description: str = "",
        citation: str = "",
        notes: Iterable[str] = (),
        rule: RemovalRule | None = None,
        warnings: Iterable[str] = (),
        stopping: Stopping = None,
        planned_failures: int | None = None,
        group_size: int = 1,
        intervals: ArrayLike = (),
        entries: ArrayLike = (),
        inspections: ArrayLike = (),
    ) -> None:
        failures, within = time_column("times", times), interval_rows(intervals)
        if not len(failures) + len(within):
            raise CenskitError(
                "The sample has no failure, so it cannot show how long units last. "
                "Check which units are marked as failed, or run the test for longer."
            )
        order = np.argsort(failures, kind="stable")
        failures = failures[order]
        withdrawn = _counts("removals", removals, len(order), default=0)[order]
        labels = None
        if removed_outliers is not None:
            labels = count_column("removed_outliers", removed_outliers, len(order))[order]
            if (labels > withdrawn).any():
                raise CenskitError(
                    f"In removed_outliers, row {order[np.argmax(labels > withdrawn)] + 1} is more "
                    "than the removals in that row. It counts the outliers among them."
                )
        others = time_column("censored_times", censored_times)
        counts = _counts("censored_counts", censored_counts, len(others), default=1)
        check_units(len(failures) + withdrawn.sum() + counts.sum() + within[:, 2].sum())
        others, counts = _absorb_into_removals(failures, withdrawn, others, counts)
        self.__dict__.update(
            times=read_only(failures),
            removals=read_only(withdrawn),
            censored_times=read_only(others),
            censored_counts=read_only(counts),
            removed_outliers=None if labels is None else read_only(labels),
            unit=str(unit),
            name=str(name),
            description=str(description),
            citation=str(citation),
            notes=_sentences(notes),
            warnings=_sentences(warnings),
            rule=rule,
            stopping=require_stopping(stopping),
            group_size=arguments.whole("group_size", group_size, 1, MAX_UNITS),
            intervals=read_only(within),
            entries=read_only(entry_rows(entries)),
            inspections=read_only(inspection_column(inspections) if np.size(inspections) else ()),
        )
        check_entries(self)
        check_inspections(self)
        self.__dict__["planned_failures"] = checked_plan(self, planned_failures)

    @classmethod
    def from_units(
        cls,
        times: ArrayLike,
        failed: ArrayLike,
        counts: ArrayLike | None = None,
        *,
        entry: ArrayLike | None = None,
        **labels: Any,
    ) -> Sample:
        """Any right-censored data: a row per unit, or per group of `counts` like units.

        `entry` is the age at which each came under observation, if that was not 0.
        """
        exits = time_column("times", times)
        highs = np.where(flag_column("failed", failed, len(exits)), exits, np.inf)
        return cls.from_intervals(exits, highs, counts, entry=entry, **labels)

    @classmethod
    def from_intervals(
        cls,
        low: ArrayLike,
        high: ArrayLike,
        counts: ArrayLike | None = None,
        *,
        entry: ArrayLike | None = None,
        **labels: Any,
    ) -> Sample:
        """Each unit failed after `low`, and by `high`.

        low == high is an exact failure, high = inf is right censoring and low = 0 left censoring.
        """
        lows = time_column("low", low)
        highs = bound_column("high", high, len(lows))
        require_rows("high", highs, highs >= lows, "It must not be below low")
        units = _counts("counts", counts, len(lows), default=1)
        check_units(units.sum())
        exact, lasted = lows == highs, np.isinf(highs)
        if entry is not None:
            ages = time_column("entry", entry, len(lows))
            in_time = (ages <= lows) & ((ages < highs) | (ages == 0))
            require_rows("entry", ages, in_time, "A unit must enter before it fails or leaves")
            labels["entries"] = np.column_stack([ages, units])
        return cls(
            np.repeat(lows[exact], units[exact].astype(np.intp)),
            censored_times=lows[lasted],
            censored_counts=units[lasted],
            intervals=np.column_stack([lows, highs, units])[~exact & ~lasted],
            **labels,
        )

    @classmethod
    def from_inspections(
        cls, times: ArrayLike, failures: ArrayLike, removals: ArrayLike, **labels: Any
    ) -> Sample:
        """At each of `times`, the `failures` since the last were counted, and `removals` withdrawn.

        The last removal is all the units that were still working at the end.
        """
        at = inspection_column(times)
        failed = count_column("failures", failures, len(at))
        return cls(
            (),
            censored_times=at,
            censored_counts=count_column("removals", removals, len(at)),
            intervals=np.column_stack([np.append(0, at[:-1]), at, failed]),
            inspections=at,
            **labels,
        )

    @classmethod
    def from_first_failures(
        cls, times: ArrayLike, removals: ArrayLike | None = None, group_size: int = 1, **labels: Any
    ) -> Sample:
        """Each failure took its own group off test, and `removals` other groups (Wu and Kuş, 2009).

        The sample counts units, so its own `removals` are group_size × (removals + 1) - 1.
        """
        failures = time_column("times", times)
        size = arguments.whole("group_size", group_size, 1, MAX_UNITS)
        groups = _counts("removals", removals, len(failures), default=0) + 1
        return cls(failures, size * groups - 1, group_size=size, **labels)

    @cached_property
    def m(self) -> int:
        """The number of failures, whether or not their exact times are known."""
        return len(self.times) + int(self.intervals[:, 2].sum())

    @cached_property
    def n(self) -> int:
        """The number of units put on test."""
        return self.m + int(self.removals.sum() + self.censored_counts.sum())

    @property
    def withdrawn(self) -> int:
        """The number of units that left the test still working."""
        return self.n - self.m

    @property
    def is_progressive(self) -> bool:
        """Whether all units started together, and each left at a failure whose time is known."""
        return not len(self.censored_times) + len(self.intervals) + len(self.entries)

    @cached_property
    def at_risk(self) -> np.ndarray:
        """The number of units on test just before each failure."""
        require_exact(self, "The number at risk", entries_too=False)
        absent = up_to(self.censored_times, self.censored_counts, self.times)
        ages, late = self.entries.T
        absent += int(late.sum()) - up_to(ages, late, self.times)
        leaving = self.removals + 1
        return read_only(self.n - absent - (np.cumsum(leaving) - leaving))

    def to_units(self) -> tuple[np.ndarray, np.ndarray]:
        """`(times, failed)` with a row per unit, in the order they left the test."""
        require_exact(self, "A list of exits")
        exits = np.concatenate([self.times, self.times, self.censored_times])
        counts = np.concatenate([np.ones(self.m, int), self.removals, self.censored_counts])
        order = np.argsort(exits, kind="stable")
        return np.repeat(exits[order], counts[order]), np.repeat(order < self.m, counts[order])

    def to_frame(self) -> DataFrame:
        """A row per event: its time, the failures and the units withdrawn."""
        return data_frame(events(self))

    def until(self, failures: int) -> Sample:
        """What was known at that failure: every unit still running counts as censored there."""
        seen = arguments.whole("failures", failures, 1, require_exact(self, "A replay").m)
        if seen == self.m and self.is_progressive:
            return self
        removals = self.removals[:seen].copy()
        removals[-1] = self.at_risk[seen - 1] - 1
        early = self.censored_times < self.times[seen - 1]
        return self.replace(
            times=self.times[:seen],
            removals=removals,
            censored_times=self.censored_times[early],
            censored_counts=self.censored_counts[early],
            removed_outliers=None,
            stopping=None,
        )

    def rescale(self, factor: float, unit: str = "") -> Sample:
        """The same test in another time unit: every time is multiplied by `factor`."""
        factor = arguments.positive("factor", factor)
        with np.errstate(over="ignore"):
            return self.replace(
                times=self.times * factor,
                censored_times=self.censored_times * factor,
                intervals=self.intervals * [factor, factor, 1],
                entries=self.entries * [factor, 1],
                inspections=self.inspections * factor,
                stopping=self.stopping and _rescaled(self.stopping, factor),
                unit=unit,
            )

    def replace(self, **changes: Any) -> Sample:
        """A copy with some of the constructor's arguments changed."""
        current = {field.name: getattr(self, field.name) for field in fields(Sample)}
        for name in changes:
            arguments.one_of("field", name, current)
        if changes.get("stopping", True) is None:
            current["planned_failures"] = None
        return Sample(**{**current, **changes})

    def __eq__(self, other: object) -> bool:
        """Samples are equal when their data are; names and notes do not count."""
        return isinstance(other, Sample) and self._data() == other._data()

    def __hash__(self) -> int:
        return hash(self._data())

    def _data(self) -> tuple[bytes | None, ...]:
        columns = (getattr(self, field) for field in _COLUMNS)
        return tuple(None if column is None else column.tobytes() for column in columns)

    def _card(self) -> Card:
        return sample_card(self)


def require_sample(sample: Any) -> Sample:
    if not isinstance(sample, Sample):
        raise CenskitError(
            f"The first argument must be a Sample, not {type(sample).__name__}. "
            "Make one with censkit.Sample(times, removals) or censkit.read(file)."
        )
    return sample


def require_exact(sample: Sample, what: str, entries_too: bool = True) -> Sample:
    """For work that has no meaning when a failure's time, or a unit's early life, went unseen."""
    if len(require_sample(sample).intervals):
        lack = "exact failure times, and some in this sample are known only to lie in an interval"
    elif entries_too and len(sample.entries):
        lack = "every unit to be watched from time 0, and some in this sample entered later"
    else:
        return sample
    raise NoEstimateError(
        f"{what} needs {lack}. The MLE, EM, posteriors and kaplan_meier take such data."
    )


def pool_sizes(sample: Sample) -> np.ndarray:
    """How many units the test could still spare at each failure, before any was withdrawn there."""
    groups = require_exact(sample, "The pool").at_risk // sample.group_size
    return groups - (sample.planned_failures or sample.m) + np.arange(sample.m)


def _rescaled(rule: Any, factor: float) -> Stopping:
    return replace(rule, **{k: v * factor for k, v in vars(rule).items() if isinstance(v, float)})


def _sentences(lines: Iterable[str]) -> tuple[str, ...]:
    return (lines,) if isinstance(lines, str) else tuple(map(str, lines))


def _counts(name: str, values: ArrayLike | None, length: int, default: int) -> np.ndarray:
    if values is None:
        return np.full(length, default, dtype=np.intp)
    return count_column(name, values, length)


def _absorb_into_removals(
    failures: np.ndarray, removals: np.ndarray, times: np.ndarray, counts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Add units censored at a failure time to `removals`; return the rest, grouped by time."""
    if not len(times):
        return times, counts
    times, group = np.unique(times, return_inverse=True)
    counts = np.bincount(group, counts).astype(np.intp)
    # Among tied failures the last takes them: a censored unit outlived all of the ties.
    last = np.maximum(np.searchsorted(failures, times, side="right") - 1, 0)
    at_failure = np.append(failures, np.nan)[last] == times
    removals[last[at_failure]] += counts[at_failure]
    rest = ~at_failure & (counts > 0)
    return times[rest], counts[rest]
