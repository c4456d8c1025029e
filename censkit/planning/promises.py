"""The information and the mean duration that a removal scheme promises: for one, and for many.

Picture all n units dying, withdrawn or not. A scheme only decides which of those deaths are seen,
and that does not depend on when they happen. So with I_j and T_j for a test that sees the first j,

    I = Σ_j P(death j is seen) (I_j - I_{j-1}),    T = Σ_j P(death j ends the test) T_j,

and n Type-II plans serve for every scheme there is.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from censkit.planning.duration import duration
from censkit.planning.goal import Goal
from censkit.planning.information import expected_failures, expected_information
from censkit.samples.removals import Design

# For each scheme: the information, the mean duration and the mean number of failures.
Promise = tuple[np.ndarray, np.ndarray, np.ndarray]


@dataclass(frozen=True, eq=False)
class Promises:
    goal: Goal

    def one_by_one(self, designs: list[Design]) -> Promise:
        """By the public planning functions, which is slow but assumes nothing."""
        return _joined(map(self._of_design, designs))

    def of_schemes(self, schemes: np.ndarray) -> Promise:
        """For fixed schemes, one to a row. Under a time limit, it matters when deaths happen."""
        if len(schemes) <= 2 or self.goal.test.stopping:
            return self.one_by_one([Design.of(None, None, scheme) for scheme in schemes])
        blocks = np.array_split(schemes, -(-schemes.size // 40_000))
        return _joined(self._weighted(*_chances(block, self.goal.test.n)) for block in blocks)

    def _of_design(self, design: Design) -> Promise:
        goal, size = self.goal, (design.n, design.m, design.removals)
        rules: dict[str, Any] = {"stopping": goal.test.stopping, "group_size": goal.test.group_size}
        failures = design.m
        if goal.test.stopping and goal.costs.get("failure"):
            failures = expected_failures(goal.model, np.inf, *size, **rules)
        information = expected_information(goal.model, *size, goal.names, **rules)
        lasts = duration(goal.model, *size, **rules).mean()
        return information[None], np.r_[lasts], np.r_[failures]

    def _weighted(self, seen: np.ndarray, ends: np.ndarray) -> Promise:
        information, times, _ = self._type_two
        gains, endless = np.diff(information, axis=0, prepend=0), np.isinf(times)
        mean = np.where(ends[:, endless].any(axis=1), np.inf, ends @ np.where(endless, 0, times))
        return np.tensordot(seen, gains, 1), mean, np.full(len(seen), self.goal.test.m)

    @cached_property
    def _type_two(self) -> Promise:
        n = self.goal.test.n
        return self.one_by_one([Design.of(n, j, None) for j in range(1, n + 1)])


def _joined(parts: Iterable[Promise]) -> Promise:
    information, times, failures = map(np.concatenate, zip(*parts, strict=True))
    return information, times, failures


def _chances(schemes: np.ndarray, n: int) -> tuple[np.ndarray, np.ndarray]:
    """For each of the n deaths, the chances that it is seen and that it ends the test."""
    on_test = np.cumsum(schemes[:, ::-1] + 1.0, axis=1)[:, ::-1].T.copy()
    failures = np.zeros(on_test.shape)  # row i: the chance of i failures so far
    failures[0] = 1
    seen, ends = np.empty((2, n, len(schemes)))
    for dead in range(n):
        failing = failures * (on_test / (n - dead))  # the next to die is any of those alive
        failures -= failing
        failures[1:] += failing[:-1]
        seen[dead], ends[dead] = failing.sum(axis=0), failing[-1]
    return seen.T, ends.T
