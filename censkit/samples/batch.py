"""Many samples with the same number of failures, one to a row. Estimators work on these."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from censkit.samples.removals import Design, FixedRemovals
from censkit.samples.sample import Sample, require_exact

Notes = list[tuple[np.ndarray, str]]  # (to which samples of a batch it applies, the text)


@dataclass(frozen=True, eq=False)
class Batch:
    """`times` and `removals` have shape (samples, m), as in `Sample` with a leading axis.

    `weights` lets a column stand for more or less than one failure: for ties, or for EM's imputed
    lifetimes. `end` keeps the test's last time when the rows that held it have been left out.
    `runs` and `hazards` keep the order that merging ties would lose; see `samples.ranks`.
    `intervals` and `entries` are the sample's, and `design` is how the tests were run.
    """

    times: np.ndarray
    removals: np.ndarray
    censored_times: np.ndarray | None = None
    censored_counts: np.ndarray | None = None
    removed_outliers: np.ndarray | None = None
    weights: np.ndarray | None = None
    end: np.ndarray | None = None
    hazards: np.ndarray | None = None
    runs: Batch | None = None
    intervals: np.ndarray | None = None
    entries: np.ndarray | None = None
    design: Design | None = None

    @classmethod
    def of(cls, sample: Sample, purpose: str | None = "This") -> Batch:
        """It refuses intervals and late entries, unless `purpose` is None: few formulas hold."""
        if purpose:
            require_exact(sample, purpose)
        has_rules = sample.stopping or sample.group_size > 1 or len(sample.inspections)
        started = sample.censored_times > 0  # a unit withdrawn at time 0 tells us nothing
        return cls(
            sample.times[None],
            sample.removals[None],
            sample.censored_times[None, started] if started.any() else None,
            sample.censored_counts[None, started] if started.any() else None,
            None if sample.removed_outliers is None else sample.removed_outliers[None],
            intervals=sample.intervals[None] if len(sample.intervals) else None,
            entries=sample.entries[None] if len(sample.entries) else None,
            design=own_design(sample) if has_rules else None,
        )

    @classmethod
    def grouped(cls, sample: Sample) -> Batch:
        """With tied failures in one weighted column, so that work grows with the distinct times."""
        batch, times, removals = cls.of(sample, None), sample.times, sample.removals
        new_time = times[1:] != times[:-1]
        if new_time.all() or sample.removed_outliers is not None:
            return batch
        starts = np.flatnonzero(np.append(True, new_time | (removals[1:] != removals[:-1])))
        counts = np.diff(starts, append=batch.m)
        times, removals = times[None, starts], (removals[starts] * counts)[None]
        runs = replace(batch, times=times, removals=removals, weights=counts[None] * 1.0)
        first = np.flatnonzero(np.diff(times[0], prepend=-1))
        removals, weights = (np.add.reduceat(v, first, 1) for v in (removals, runs.failure_counts))
        return replace(batch, times=times[:, first], removals=removals, weights=weights, runs=runs)

    def __len__(self) -> int:
        return len(self.times)

    def take(self, rows: np.ndarray | slice) -> Batch:
        columns = {name: v[rows] for name in _COLUMNS if (v := getattr(self, name)) is not None}
        return Batch(**columns, runs=self.runs, design=self.design)

    def sample(self, row: int) -> Sample:
        """One of a batch of simulated tests."""
        design = self.design
        assert design
        return Sample(
            **{name: v[row] for name in _COLUMNS if (v := getattr(self, name)) is not None},
            rule=design.removals,
            stopping=design.stopping,
            planned_failures=design.m if design.stopping else None,
            group_size=design.group_size,
            inspections=design.inspections,
        )

    @cached_property
    def size(self) -> int:
        """About how many terms the likelihoods of all its samples have."""
        parts = self.exit_counts, self.intervals, self.entries
        return sum(part.size for part in parts if part is not None)

    @property
    def is_plain(self) -> bool:
        """Whether every unit was watched from time 0, and every failure's time is known."""
        return self.intervals is None and self.entries is None

    @property
    def m(self) -> int:
        """The columns of failures. Each is one failure, unless there are `weights`."""
        return self.removals.shape[1]

    @cached_property
    def failure_counts(self) -> np.ndarray:
        return np.ones(self.times.shape) if self.weights is None else self.weights

    @cached_property
    def failures(self) -> np.ndarray:
        return np.einsum("ri->r", self.failure_counts) + self._within_intervals

    @cached_property
    def _within_intervals(self) -> np.ndarray | float:
        return 0.0 if self.intervals is None else self.intervals[..., 2].sum(axis=1)

    @cached_property
    def exit_times(self) -> np.ndarray:
        """Every time at which units left: the failure times, then any other censoring times."""
        return _join(self.times, self.censored_times)

    @cached_property
    def exit_counts(self) -> np.ndarray:
        """How many left at each of `exit_times`: r_i + 1 at a failure."""
        return _join(self.removals + self.failure_counts, self.censored_counts)

    @cached_property
    def withdrawn_counts(self) -> np.ndarray:
        return _join(self.removals, self.censored_counts).astype(float)

    @cached_property
    def log_exit_times(self) -> np.ndarray:
        return np.log(self.exit_times)

    @cached_property
    def units(self) -> np.ndarray:
        return np.einsum("ri->r", self.exit_counts) + self._within_intervals

    @cached_property
    def first_time(self) -> np.ndarray:
        """The earliest time by which a unit is known to have failed."""
        if self.intervals is None:
            return self.times[:, 0]
        return _join(self.times[:, :1], self.intervals[..., 1]).min(axis=1)

    @cached_property
    def last_failure(self) -> np.ndarray:
        """The latest time at which a unit may have failed."""
        if self.intervals is None:
            return self.times[:, -1]
        return _join(self.times[:, -1:], self.intervals[..., 1]).max(axis=1)

    @cached_property
    def last_time(self) -> np.ndarray:
        """The latest time to which a unit is known to have lived."""
        if self.end is not None:
            return self.end
        lows = None if self.intervals is None else self.intervals[..., 0]
        return _join(_join(self.times[:, -1:], self.censored_times), lows).max(axis=1)

    @cached_property
    def rough(self) -> Batch:
        """With each interval's failures at its middle. It serves only to start a search."""
        if self.intervals is None:
            return self
        times = _join(self.times, self.intervals[..., :2].mean(axis=-1))
        weights = _join(self.failure_counts, self.intervals[..., 2])
        removals, order = _join(self.removals, 0 * weights[:, self.m :]), times.argsort(axis=1)
        x, r, w = (np.take_along_axis(v, order, 1) for v in (times, removals, weights))
        return replace(self, times=x, removals=r, weights=w, intervals=None, runs=None)

    @cached_property
    def withdrawals(self) -> tuple[np.ndarray, np.ndarray]:
        """(times, counts) of the withdrawals alone, in order; short rows end in counts of 0."""
        counts = self.withdrawn_counts
        order = np.argsort(np.where(counts > 0, self.exit_times, np.inf), axis=1, kind="stable")
        order = order[:, : (counts > 0).sum(axis=1).max()]
        rows = np.arange(len(self))[:, None]
        return self.exit_times[rows, order], counts[rows, order].astype(int)

    @cached_property
    def at_risk(self) -> np.ndarray:
        """g_i, the units on test just before each failure."""
        at_risk = np.cumsum(self.exit_counts[:, self.m - 1 :: -1], axis=1)[:, ::-1]
        if self.censored_times is None or self.censored_counts is None:
            return at_risk
        later = np.pad(np.cumsum(self.censored_counts[:, ::-1], axis=1)[:, ::-1], ((0, 0), (0, 1)))
        return at_risk + np.take_along_axis(later, _rank(self.censored_times, self.times), 1)

    @cached_property
    def plotting_hazards(self) -> np.ndarray:
        """-log(1 - η) at each exit time, where η_i = E[F(X_i)] = 1 - Π g_j / (g_j + 1).

        A unit censored between two failures is placed halfway between them.
        """
        hazards = self.hazards
        if hazards is None:
            hazards = np.cumsum(np.log1p(1 / self.at_risk), axis=1)
        if self.censored_times is None:
            return hazards
        steps = np.concatenate([0 * hazards[:, :1], hazards, hazards[:, -1:]], axis=1)
        halfway = (steps[:, :-1] + steps[:, 1:]) / 2
        places = _rank(self.times, self.censored_times)
        return _join(hazards, np.take_along_axis(halfway, places, 1))


_COLUMNS = [field.name for field in fields(Batch) if field.name not in ("runs", "design")]


def own_design(sample: Sample) -> Design:
    """The test that a sample records, with its removals fixed at what they were.

    Units censored between failures leave at the failure before.
    """
    if len(at := sample.inspections):
        steps = np.searchsorted(at, sample.censored_times)
        return Design.inspected(sample.n, at, np.bincount(steps, sample.censored_counts, len(at)))
    size, m = sample.group_size, sample.planned_failures or sample.m
    scheme = np.zeros(m, dtype=np.intp)
    scheme[: sample.m] = -np.diff(np.append(sample.at_risk, 0)) // size - 1
    if sample.m < m:  # the deadline took the last removal's units, which were waiting to fail
        scheme[sample.m - 1] = 0 if sample.is_progressive else (sample.removals[-1] + 1) // size - 1
        scheme[-1] = sample.n // size - m - scheme.sum()
    return Design.of(None, None, FixedRemovals(scheme.tolist()), sample.stopping, size)


def _join(first: np.ndarray, second: np.ndarray | None) -> np.ndarray:
    return first if second is None else np.concatenate([first, second], axis=1)


def _rank(sorted_rows: np.ndarray, values: np.ndarray) -> np.ndarray:
    return np.array([np.searchsorted(*pair) for pair in zip(sorted_rows, values, strict=True)])
