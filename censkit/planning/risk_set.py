"""How many units a design keeps on test, on a clock that runs in cumulative hazard z.

On that clock every lifetime is standard exponential. Picture all n units dying, withdrawn or not:
by z, the number dead is Binomial(n, 1 - exp(-z)), and the next to die is any of the rest with equal
chance. It is an observed failure if it is still on test. So n steps of a Markov chain on
(failures, pool) give everything exactly, for every model at once.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from scipy.special import xlog1py, xlogy

from censkit.errors import CenskitError
from censkit.numerics.functions import in_blocks, log1mexp, log_choose, log_sum_exp
from censkit.numerics.rules import panel_rule
from censkit.samples.removals import BinomialRemovals, Design, FixedRemovals, RemovalRule, known_p

MAX_PLANNED_UNITS = 20_000
_EXACT_WORK = 4e9  # multiplications; a larger design averages over a fixed set of simulated schemes
_PATHS = 4000


@dataclass(frozen=True, eq=False)
class RiskSet:
    """After 0, ..., n deaths: the expected number on test, and the chance that it still runs."""

    at_risk: np.ndarray
    running: np.ndarray
    fewest: float  # the fewest units that can be on test at the last failure

    def expected(self, z: np.ndarray) -> np.ndarray:
        """w(z), the expected number at risk."""
        return np.exp(self._mix(self._log_at_risk, z))

    def log_running(self, z: np.ndarray) -> np.ndarray:
        """The log of the chance that the test is still running at z."""
        return np.minimum(self._mix(self._log_running, z), 0)

    @cached_property
    def edges(self) -> np.ndarray:
        """Panels for integrals against w: geometric, and closer where the test tends to end."""
        n, last = len(self.at_risk) - 1, 45 / self.fewest + 3 * np.log(len(self.at_risk))
        deaths = np.interp(np.linspace(0.02, 0.98, 9), 1 - self.running, np.arange(n + 1))
        ends = -np.log1p(-(deaths + 0.5) / (n + 1))
        spread = np.sqrt(np.expm1(ends[[0, -1]]) / n)
        around = (ends[[0, -1]] + spread * np.arange(-6, 7, 3)[:, None]).ravel()
        early, late = np.geomspace(1e-13, 1e-3 / n, 7), np.geomspace(1e-3 / n, last, 22)
        return np.unique(np.r_[0, early, late, ends[::2], around[around > 0]])

    @cached_property
    def rule(self) -> tuple[np.ndarray, np.ndarray]:
        """Nodes in z, and weights that include w, with a row for each panel."""
        nodes, weights = panel_rule(self.edges)
        return nodes, weights * self.expected(nodes)

    def over_by(self, chance: np.ndarray) -> np.ndarray:
        """The z by which the test has ended with this chance. Each pass narrows it 16-fold."""
        target, steps = np.log1p(-chance)[..., None], np.linspace(0, 1, 17)
        grid = np.log(np.append(1e-300, self.edges[1:])) + 0 * target
        for _ in range(6):
            heights = self.log_running(np.exp(grid))
            above = np.clip((heights > target).sum(axis=-1, keepdims=True), 1, grid.shape[-1] - 1)
            low, high, top, bottom = (
                np.take_along_axis(a, above - i, -1) for a in (grid, heights) for i in (1, 0)
            )
            grid = low + (high - low) * steps
        return np.exp(low + (high - low) * np.nan_to_num((top - target) / (top - bottom)))[..., 0]

    @cached_property
    def _log_at_risk(self) -> np.ndarray:
        return _binomial_terms(self.at_risk)

    @cached_property
    def _log_running(self) -> np.ndarray:
        return _binomial_terms(self.running)

    def _mix(self, terms: np.ndarray, z: np.ndarray) -> np.ndarray:
        n, flat = len(self.at_risk) - 1, np.clip(np.ravel(z), 1e-300, 1e300)[:, None]
        dead = np.arange(len(terms))

        def mixed(z: np.ndarray) -> np.ndarray:
            return log_sum_exp(terms + dead * log1mexp(z) - (n - dead) * z)

        return in_blocks(mixed, flat, len(dead), 500_000).reshape(np.shape(z))


def _binomial_terms(values: np.ndarray) -> np.ndarray:
    """log(C(n, j) values[j]), up to the last that is not zero."""
    dead = np.arange(np.count_nonzero(values) or 1)
    return log_choose(len(values) - 1, dead) + np.log(values[dead])


@lru_cache(maxsize=64)
def risk_set(design: Design) -> RiskSet:
    n, m, rule = design.n, design.m, design.removals
    if n > MAX_PLANNED_UNITS:
        raise CenskitError(
            f"Planning takes at most {MAX_PLANNED_UNITS:,} units, not {n:,}. Information grows in "
            "proportion to n, so plan a smaller test with the same share of failures."
        )
    fewest = 1 + (n - m if m == 1 or rule == BinomialRemovals(0) else 0)
    if isinstance(rule, FixedRemovals):
        fewest = 1 + rule.scheme[-1]
    if chain := chain_of(design):
        return RiskSet(*run_chain(n, *chain), fewest)
    schemes = design.draw(min(_PATHS, 4_000_000 // m), np.random.default_rng(0))
    on_test = np.cumsum(schemes[:, ::-1] + 1, axis=1)[:, ::-1]
    return RiskSet(*_by_simulation(n, on_test), fewest)


def chain_of(design: Design) -> tuple[np.ndarray, np.ndarray] | None:
    """The number at risk in each state, and the pool's transitions. None if that is too much."""
    n, m, rule = design.n, design.m, design.removals
    if isinstance(rule, FixedRemovals):
        return np.cumsum(np.add(rule.scheme[::-1], 1))[::-1, None], np.ones((1, 1))
    if n * m * (n - m + 1) ** 2 >= _EXACT_WORK:
        return None
    return np.arange(m, 0, -1)[:, None] + np.arange(n - m + 1), _transitions(rule, n - m)


def _transitions(rule: RemovalRule, pool: int) -> np.ndarray:
    """P[a, b]: the chance that one failure shrinks a pool of a to b."""
    before, after = np.ogrid[: pool + 1, : pool + 1]
    if not isinstance(rule, BinomialRemovals):
        return np.tri(pool + 1) / (before + 1)
    logs = xlogy(np.maximum(before - after, 0), known_p(rule)) + xlog1py(after, -known_p(rule))
    return np.exp(np.minimum(log_choose(before, after) + logs, 0))


def states(
    n: int, on_test: np.ndarray, transitions: np.ndarray | None, start: np.ndarray | None = None
) -> Iterator[np.ndarray]:
    """The chance of each state after 0, ..., n - 1 deaths. With no transitions, pools stay put.

    `on_test[i, pool]` is the number at risk in the state with i failures so far.
    """
    chance = np.zeros(on_test.shape) if start is None else start.copy()
    if start is None:
        chance[0, -1] = 1
    for dead in range(n):
        yield chance
        failing = chance * np.minimum(on_test / (n - dead), 1)
        chance -= failing
        chance[1:] += failing[:-1] if transitions is None else failing[:-1] @ transitions
        chance[chance < 1e-290] = 0  # smaller numbers are slow to compute with


def run_chain(n: int, on_test: np.ndarray, *steps: Any) -> tuple[np.ndarray, np.ndarray]:
    sums = [(np.vdot(chance, on_test), chance.sum()) for chance in states(n, on_test, *steps)]
    at_risk, running = np.array([*sums, (0, 0)]).T
    return at_risk, running


def _by_simulation(n: int, on_test: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    rng, paths = np.random.default_rng(1), np.arange(_PATHS) % len(on_test)
    on_test, failures = np.pad(on_test, ((0, 0), (0, 1))), np.zeros(_PATHS, dtype=int)
    at_risk, running = np.zeros(n + 1), np.zeros(n + 1)
    for dead in range(n):
        now = on_test[paths, failures]
        at_risk[dead], running[dead] = now.mean(), np.count_nonzero(now) / _PATHS
        failures += rng.random(_PATHS) * (n - dead) < now
    return at_risk, running
