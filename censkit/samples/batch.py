"""Many samples with the same number of failures, one to a row. Estimators work on these."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from censkit.samples.sample import Sample


@dataclass(frozen=True, eq=False)
class Batch:
    """`times` and `removals` have shape (samples, m), as in `Sample` with a leading axis.

    `weights` lets a failure count as more or less than one unit, as EM's imputed lifetimes do.
    `end` keeps the test's last time when the rows that held it have been left out.
    """

    times: np.ndarray
    removals: np.ndarray
    censored_times: np.ndarray | None = None
    censored_counts: np.ndarray | None = None
    removed_outliers: np.ndarray | None = None
    weights: np.ndarray | None = None
    end: np.ndarray | None = None

    @classmethod
    def of(cls, sample: Sample) -> Batch:
        started = sample.censored_times > 0  # a unit withdrawn at time 0 tells us nothing
        return cls(
            sample.times[None],
            sample.removals[None],
            sample.censored_times[None, started] if started.any() else None,
            sample.censored_counts[None, started] if started.any() else None,
            None if sample.removed_outliers is None else sample.removed_outliers[None],
        )

    def __len__(self) -> int:
        return len(self.times)

    def take(self, rows: np.ndarray | slice) -> Batch:
        columns = (getattr(self, field.name) for field in fields(self))
        return Batch(*(None if column is None else column[rows] for column in columns))  # type: ignore[arg-type]

    def at_times(self, times: Any) -> Batch:
        """The same counts at other failure times, which may carry more axes or derivatives."""
        moved = replace(self, times=times, weights=self.failure_counts)
        moved.__dict__.update(failures=self.failures, exit_counts=self.exit_counts)
        return moved

    @property
    def m(self) -> int:
        return self.removals.shape[1]

    @cached_property
    def failure_counts(self) -> np.ndarray:
        return np.ones(self.times.shape) if self.weights is None else self.weights

    @cached_property
    def failures(self) -> np.ndarray:
        return np.einsum("ri->r", self.failure_counts)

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
        return np.einsum("ri->r", self.exit_counts)

    @cached_property
    def last_time(self) -> np.ndarray:
        if self.end is not None:
            return self.end
        if self.censored_times is None:
            return self.times[:, -1]
        return np.maximum(self.times[:, -1], self.censored_times[:, -1])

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
        hazards = np.cumsum(np.log1p(1 / self.at_risk), axis=1)
        if self.censored_times is None:
            return hazards
        steps = np.concatenate([0 * hazards[:, :1], hazards, hazards[:, -1:]], axis=1)
        halfway = (steps[:, :-1] + steps[:, 1:]) / 2
        return _join(
            hazards, np.take_along_axis(halfway, _rank(self.times, self.censored_times), 1)
        )

    @cached_property
    def landmark(self) -> tuple[np.ndarray, np.ndarray]:
        """The middle failure's time and expected cumulative hazard: a robust sense of scale."""
        middle = self.m // 2
        time = np.where(self.times[:, middle] > 0, self.times[:, middle], self.last_time)
        hazard = np.einsum("ri->r", 1 / self.at_risk[:, : middle + 1])
        return time[:, None], hazard[:, None]


def _join(first: np.ndarray, second: np.ndarray | None) -> np.ndarray:
    return first if second is None else np.concatenate([first, second], axis=1)


def _rank(sorted_rows: np.ndarray, values: np.ndarray) -> np.ndarray:
    return np.array([np.searchsorted(*pair) for pair in zip(sorted_rows, values, strict=True)])
