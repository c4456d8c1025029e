"""The risk set of a test that has a time limit, or whose units stand in groups.

Such a test runs as planned until its limit. From there it is another, smaller test, which starts in
whichever state the first had reached.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import xlog1py, xlogy

from censkit.errors import CenskitError
from censkit.models.model import Model, minus_log_sf
from censkit.numerics.functions import log_choose, quietly
from censkit.planning.risk_set import RiskSet, chain_of, risk_set, run_chain, states
from censkit.samples.removals import BinomialRemovals, Design, FixedRemovals


class Stage(NamedTuple):
    start: float
    end: float
    risk: RiskSet  # its clock begins at `start`


@dataclass(frozen=True, eq=False)
class StagedRisk(RiskSet):
    """A group of k fails as one unit would on a clock that runs k times as fast."""

    stages: tuple[Stage, ...] = ()
    group_size: int = 1

    def expected(self, z: np.ndarray) -> np.ndarray:
        k = self.group_size
        return k * np.select(
            [z < end for _, end, _ in self.stages],
            [risk.expected(k * (z - start)) for start, _, risk in self.stages],
        )

    def log_running(self, z: np.ndarray) -> np.ndarray:
        return np.select(
            [z < end for _, end, _ in self.stages],
            [risk.log_running(self.group_size * (z - start)) for start, _, risk in self.stages],
            -np.inf,
        )

    @cached_property
    def edges(self) -> np.ndarray:
        first = self.stages[0].risk.edges / self.group_size
        # Where a stage begins early, the test's own scale still matters to the next.
        parts = [np.append(s.start + first, first).clip(s.start, s.end) for s in self.stages]
        return np.unique(np.concatenate(parts))

    def over_by(self, chance: np.ndarray) -> np.ndarray:
        z = super().over_by(chance)
        for _, end, _ in self.stages:  # many tests may end at that very time
            z = np.where(np.isclose(z, end, rtol=1e-5, atol=0), end, z)
        return z


@quietly
def planned_risk(model: Model, design: Design) -> RiskSet:
    whole = risk_set(replace(design, stopping=None, group_size=1))
    if not design.stopping and design.group_size == 1:
        return whole
    *times, at_least = design.limits
    last_removal, deadline = (
        float(np.ravel(minus_log_sf(model, t))[0]) if t < np.inf else np.inf for t in times
    )
    stages, fewest = [Stage(0, min(last_removal, deadline), whole)], float(whole.fewest)
    if last_removal < deadline or (at_least and deadline < np.inf):
        later = _after_the_limit(design, design.group_size * stages[0].end)
        stages.append(Stage(stages[0].end, np.inf if at_least else deadline, later))
        fewest = later.fewest
    fewest = np.inf if stages[-1].end < np.inf else fewest * design.group_size
    return StagedRisk(whole.at_risk, whole.running, fewest, tuple(stages), design.group_size)


def _after_the_limit(design: Design, z: float) -> RiskSet:
    n, m, at_least, chain = design.n, design.m, design.limits.at_least, chain_of(design)
    if chain is None or n * m * m > 4e9:
        raise CenskitError(
            f"This design is too large to plan under {design.stopping!r}. Plan a smaller test with "
            "the same share of failures, or run a study."
        )
    (on_test, transitions), dead, gone = chain, np.arange(n), -np.expm1(-z)
    weights = np.exp(log_choose(n, dead) + xlogy(dead, gone) + xlog1py(n - dead, -gone))
    reached = sum(w * state for w, state in zip(weights, states(n, *chain), strict=True))
    reached, kept = np.asarray(reached), design.removals == BinomialRemovals(0)
    if at_least:  # as planned, until that failure
        last = on_test[at_least - 1, -1 if kept or at_least == 1 else 0]
        counts = run_chain(n, on_test[:at_least], transitions, reached[:at_least])
        return RiskSet(*counts, int(last))
    if isinstance(design.removals, FixedRemovals):  # the pool is whatever it was at the limit
        pools = on_test[:, 0] - np.arange(m, 0, -1)
        on_test, reached = np.arange(m, 0, -1)[:, None] + pools, np.diag(reached[:, 0])
    last = on_test[-1, reached.any(axis=0)].min(initial=n)
    return RiskSet(*run_chain(n, on_test, None, reached), int(last))
