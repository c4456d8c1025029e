"""The information and the mean duration that a removal scheme promises: for one, and for many.

Picture all n units dying, withdrawn or not. A scheme only decides which of those deaths are seen,
and that does not depend on when they happen. So with I_j and T_j for a test that sees the first j,

    I = Σ_j P(death j is seen) (I_j - I_{j-1}),    T = Σ_j P(death j ends the test) T_j,

and n Type-II plans serve for every scheme there is.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from censkit.planning.duration import duration
from censkit.planning.goal import Goal
from censkit.planning.information import expected_information
from censkit.planning.risk_set import risk_set
from censkit.samples.removals import Design, FixedRemovals

Promise = tuple[np.ndarray, np.ndarray]  # information (schemes, k, k), and mean duration (schemes,)


@dataclass(frozen=True, eq=False)
class Promises:
    goal: Goal

    def one_by_one(self, designs: list[Design]) -> Promise:
        """By the public planning functions, which is slow but assumes nothing."""
        information, times = zip(*map(self._of_design, designs), strict=True)
        return np.array(information), np.array(times)

    def of_schemes(self, schemes: np.ndarray) -> Promise:
        """For fixed schemes, one to a row."""
        n = self.goal.n
        if len(schemes) <= 2:
            return self.one_by_one([Design.of(None, None, scheme) for scheme in schemes])
        blocks = np.array_split(schemes, -(-schemes.size // 40_000))
        parts = [self._weighted(*_chances(block, n)) for block in blocks]
        return np.concatenate([p[0] for p in parts]), np.concatenate([p[1] for p in parts])

    def _of_design(self, design: Design) -> tuple[np.ndarray, float]:
        goal, rule, k = self.goal, design.removals, self.goal.group_size
        if isinstance(rule, FixedRemovals):
            # A first failure takes its own group off test, and r more groups.
            design = Design.of(None, None, [k * (r + 1) - 1 for r in rule.scheme])
        elif k > 1:  # no rule for single units withdraws them in random whole groups
            risk = risk_set(design)
            seen, ends = risk.at_risk[:-1] / np.arange(goal.n, 0, -1), -np.diff(risk.running)
            ends[goal.n - risk.fewest + 1 :] = 0  # what rounding left where the test cannot end
            information, time = self._weighted(seen[None], ends[None])
            return information[0], time[0]
        plan = goal.model, design.n, design.m, design.removals
        return expected_information(*plan, goal.names), duration(*plan).mean()

    def _weighted(self, seen: np.ndarray, ends: np.ndarray) -> Promise:
        information, times = self._type_two
        gains, endless = np.diff(information, axis=0, prepend=0), np.isinf(times)
        mean = ends @ np.where(endless, 0, times)
        return np.tensordot(seen, gains, 1), np.where(ends[:, endless].any(axis=1), np.inf, mean)

    @cached_property
    def _type_two(self) -> Promise:
        n = self.goal.n
        return self.one_by_one([Design.of(n, j, None) for j in range(1, n + 1)])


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
