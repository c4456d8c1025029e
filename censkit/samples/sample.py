"""The record of one life test."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from censkit import arguments
from censkit.display import Card, Displayed, read_only
from censkit.errors import CenskitError
from censkit.samples.columns import check_units, count_column, flag_column, time_column

if TYPE_CHECKING:
    import pandas as pd

    from censkit.samples.removals import RemovalRule

_LABELS = ("unit", "name", "description", "citation", "notes", "warnings", "rule")
_COLUMNS = ("times", "removals", "censored_times", "censored_counts", "removed_outliers")
_ROWS_SHOWN = 12


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Sample(Displayed):
    """Failure `times`, and the number of survivors withdrawn at each (`removals`).

    Rows are sorted by time, and removals stay with their times. Units censored between
    failures go in `censored_times` and `censored_counts`; `from_units` sorts that out for you.
    `removed_outliers` says how many of each failure's removals were outliers, where that is
    known. `rule` is the removal rule that the bootstrap repeats; `simulate` fills it in.
    `warnings` are doubts about the data, which every result made from them repeats.
    """

    times: np.ndarray
    removals: np.ndarray
    censored_times: np.ndarray
    censored_counts: np.ndarray
    removed_outliers: np.ndarray | None
    unit: str
    name: str
    description: str
    citation: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    rule: RemovalRule | None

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
    ) -> None:
        failures = time_column("times", times)
        if not len(failures):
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
        check_units(len(failures) + withdrawn.sum() + counts.sum())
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
        )

    @classmethod
    def from_units(
        cls, times: ArrayLike, failed: ArrayLike, counts: ArrayLike | None = None, **labels: Any
    ) -> Sample:
        """Any right-censored data: a row per unit, or per group of `counts` like units."""
        exits = time_column("times", times)
        is_failure = flag_column("failed", failed, len(exits))
        units = _counts("counts", counts, len(exits), default=1)
        check_units(units.sum())
        return cls(
            np.repeat(exits[is_failure], units[is_failure]),
            censored_times=exits[~is_failure],
            censored_counts=units[~is_failure],
            **labels,
        )

    @property
    def m(self) -> int:
        """The number of failures."""
        return len(self.times)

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
        """Whether every withdrawal happened at a failure."""
        return not len(self.censored_times)

    @cached_property
    def at_risk(self) -> np.ndarray:
        """The number of units on test just before each failure."""
        censored = np.concatenate([[0], np.cumsum(self.censored_counts)])
        gone = censored[np.searchsorted(self.censored_times, self.times)]
        leaving = self.removals + 1
        return read_only(self.n - gone - (np.cumsum(leaving) - leaving))

    def to_units(self) -> tuple[np.ndarray, np.ndarray]:
        """`(times, failed)` with a row per unit, in the order they left the test."""
        exits = np.concatenate([self.times, self.times, self.censored_times])
        counts = np.concatenate([np.ones(self.m, int), self.removals, self.censored_counts])
        order = np.argsort(exits, kind="stable")
        return np.repeat(exits[order], counts[order]), np.repeat(order < self.m, counts[order])

    def to_frame(self) -> pd.DataFrame:
        """A row per event: its time, the failures (1 or 0) and the units withdrawn."""
        import pandas as pd

        return pd.DataFrame(_events(self))

    def until(self, failures: int) -> Sample:
        """What was known at that failure: every unit still running counts as censored there."""
        seen = arguments.whole("failures", failures, 1, self.m)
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
        )

    def rescale(self, factor: float, unit: str = "") -> Sample:
        """The same test in another time unit: every time is multiplied by `factor`."""
        factor = arguments.positive("factor", factor)
        with np.errstate(over="ignore"):
            times, censored = self.times * factor, self.censored_times * factor
        return self.replace(times=times, censored_times=censored, unit=unit)

    def replace(self, **changes: Any) -> Sample:
        """A copy with some of the constructor's arguments changed."""
        fields = {field: getattr(self, field) for field in (*_COLUMNS, *_LABELS)}
        for field in changes:
            arguments.one_of("field", field, fields)
        return Sample(**{**fields, **changes})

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


def sample_card(sample: Sample) -> Card:
    events = _events(sample)
    count = len(events["time"])
    shown = range(count) if count <= _ROWS_SHOWN else [*range(6), None, *range(-3, 0)]
    rows = [["..." if i is None else column[i] for column in events.values()] for i in shown]
    failures = f"{sample.m} failure{'s' * (sample.m != 1)}"
    remarks = (sample.description, sample.citation, *sample.notes, *sample.warnings)
    name = sample.name or "Sample"
    return Card(
        f"{name}: n = {sample.n} units, {failures}, {sample.withdrawn} withdrawn",
        [f"time ({sample.unit})" if sample.unit else "time", "failed", "withdrawn"],
        rows,
        [line for line in remarks if line],
    )


def _events(sample: Sample) -> dict[str, np.ndarray]:
    times = np.concatenate([sample.times, sample.censored_times])
    order = np.argsort(times, kind="stable")
    return {
        "time": times[order],
        "failed": (order < sample.m).astype(int),
        "withdrawn": np.concatenate([sample.removals, sample.censored_counts])[order],
    }


def require_sample(sample: Any) -> Sample:
    if not isinstance(sample, Sample):
        raise CenskitError(
            f"The first argument must be a Sample, not {type(sample).__name__}. "
            "Make one with censkit.Sample(times, removals) or censkit.read(file)."
        )
    return sample


def _sentences(lines: Iterable[str]) -> tuple[str, ...]:
    return (lines,) if isinstance(lines, str) else tuple(map(str, lines))


def _counts(name: str, values: ArrayLike | None, length: int, default: int) -> np.ndarray:
    if values is None:
        return np.full(length, default, dtype=np.int64)
    return count_column(name, values, length)


def _absorb_into_removals(
    failures: np.ndarray, removals: np.ndarray, times: np.ndarray, counts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Add units censored at a failure time to `removals`; return the rest, grouped by time."""
    if not len(times):
        return times, counts
    times, group = np.unique(times, return_inverse=True)
    counts = np.bincount(group, counts).astype(np.int64)
    # Among tied failures the last takes them: a censored unit outlived all of the ties.
    last = np.maximum(np.searchsorted(failures, times, side="right") - 1, 0)
    at_failure = failures[last] == times
    removals[last[at_failure]] += counts[at_failure]
    rest = ~at_failure & (counts > 0)
    return times[rest], counts[rest]
