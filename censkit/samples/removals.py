"""Rules for how many survivors are withdrawn at each failure.

The pool starts at n - m, the units the test can spare. Each failure but the last takes some of
it, and the last takes what is left.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from censkit import arguments
from censkit.errors import CenskitError, UnknownParameterError
from censkit.limits import MAX_UNITS
from censkit.samples.columns import check_units, count_column, inspection_column
from censkit.stopping import Adaptive, Hybrid, Stopping


class RemovalRule:
    def draw(self, n: int, m: int, rng: arguments.Seed = None) -> np.ndarray:
        """One scheme r_1, ..., r_m for a test of n units."""
        return Design.of(n, m, self).draw(1, arguments.generator(rng))[0]


@dataclass(frozen=True)
class BinomialRemovals(RemovalRule):
    """At each failure, every unit of the pool leaves with chance p. Leave p out to estimate it."""

    p: float | None = None

    def __post_init__(self) -> None:
        if self.p is not None:
            object.__setattr__(self, "p", arguments.number("p", self.p))
            if not 0 <= self.p <= 1:
                raise CenskitError(f"p is a probability, so it lies from 0 to 1, not {self.p:g}.")

    def __repr__(self) -> str:
        return f"BinomialRemovals({'' if self.p is None else repr(self.p)})"


@dataclass(frozen=True)
class UniformRemovals(RemovalRule):
    """At each failure, every number from 0 to the whole pool is equally likely to leave."""


@dataclass(frozen=True)
class FixedRemovals(RemovalRule):
    """A scheme chosen before the test. A plain list means the same wherever a rule is asked for."""

    scheme: Sequence[int]

    def __post_init__(self) -> None:
        scheme = count_column("removals", self.scheme, None)
        if not len(scheme):
            raise CenskitError("removals is empty. Give one count for each failure.")
        check_units(len(scheme) + scheme.sum())
        object.__setattr__(self, "scheme", tuple(scheme.tolist()))

    def __repr__(self) -> str:
        return f"FixedRemovals({list(self.scheme)})"


Removals = RemovalRule | Sequence[int] | np.ndarray | None


class TimeLimits(NamedTuple):
    """All that a stopping rule comes to. A failure at one of these times counts as before it."""

    last_removal: float = np.inf
    deadline: float = np.inf
    at_least: int = 0


@dataclass(frozen=True)
class Design:
    """A test before it is run: n units, m failures and a removal rule.

    In a first-failure test n and the removals count groups. With `inspections`, m is not used.
    """

    n: int
    m: int
    removals: RemovalRule
    stopping: Stopping = None
    group_size: int = 1
    inspections: tuple[float, ...] = ()

    @property
    def units(self) -> int:
        return self.n * self.group_size

    @property
    def limits(self) -> TimeLimits:
        rule = self.stopping
        if isinstance(rule, Adaptive):
            return TimeLimits(rule.time, rule.deadline or np.inf)
        return TimeLimits(np.inf, rule.time, rule.at_least) if rule else TimeLimits()

    @property
    def label(self) -> str:
        """The rule, with a fixed scheme's runs shortened as papers do: (8, 6, 0*34)."""
        rule = self.removals
        parts = [format_scheme(rule.scheme) if isinstance(rule, FixedRemovals) else repr(rule)]
        parts += [repr(self.stopping)] * bool(self.stopping)
        parts += [f"groups of {self.group_size}"] * (self.group_size > 1)
        times = ", ".join(f"{time:g}" for time in self.inspections)
        return ", ".join(parts + [f"inspected at {times}"] * bool(times))

    def with_rule(self, removals: Removals) -> Design:
        if self.inspections:
            return Design.inspected(self.n, self.inspections, removals)
        return Design.of(self.n, self.m, removals, self.stopping, self.group_size)

    def in_units(self, scheme: np.ndarray) -> np.ndarray:
        """A failure takes the rest of its own group off test, and r other groups."""
        return scheme if self.group_size == 1 else self.group_size * (scheme + 1) - 1

    def draw(self, size: int, rng: np.random.Generator) -> np.ndarray:
        """`size` schemes, one to a row."""
        rule, pool, m = self.removals, self.n - self.m, self.m
        if isinstance(rule, FixedRemovals):
            return np.tile(rule.scheme, (size, 1))
        if isinstance(rule, BinomialRemovals):
            # Each place in the pool survives a geometric number of failures. Drawing that number
            # needs no loop, and with one seed the scheme changes gradually as p does.
            waits = rng.standard_exponential((size, pool))
            with np.errstate(all="ignore"):
                steps = np.fmin(waits / abs(np.log1p(-known_p(rule))), m - 1).astype(np.intp)
            steps += m * np.arange(size)[:, None]
            return np.bincount(steps.ravel(), minlength=size * m).reshape(size, m)
        scheme, left = np.zeros((size, m), dtype=np.intp), np.full(size, pool)
        for step in range(m - 1):
            if not left.any():
                break
            scheme[:, step] = rng.random(size) * (left + 1)
            left -= scheme[:, step]
        scheme[:, -1] = left
        return scheme

    @classmethod
    def of(
        cls, n: Any, m: Any, removals: Removals, stopping: Stopping = None, group_size: Any = 1
    ) -> Design:
        """Check each part and fill in what follows from the rest. No rule means Type-II."""
        size = arguments.whole("group_size", group_size, 1, MAX_UNITS)
        design = cls(*_progressive(n, m, removals), require_stopping(stopping), size)
        check_units(design.units)
        if design.limits.at_least > design.m:
            raise CenskitError(
                f"{stopping!r} waits for more failures than the m = {design.m} that end the test. "
                "Lower at_least, or raise m."
            )
        return design

    @classmethod
    def inspected(cls, n: Any, times: Any, removals: Removals) -> Design:
        """Fixed removals list a count for each inspection. The last withdraws all that are left."""
        at, units = inspection_column(times), arguments.whole("n", n, 1, MAX_UNITS)
        rule = _as_rule([0] * len(at) if removals is None else removals)
        if isinstance(rule, FixedRemovals) and len(rule.scheme) not in (len(at) - 1, len(at)):
            raise CenskitError(
                f"There are {len(at)} inspections but {len(rule.scheme)} removals. Give one count "
                "for each inspection."
            )
        return cls(units, units, rule, inspections=tuple(at.tolist()))


def _progressive(n: Any, m: Any, removals: Removals) -> tuple[int, int, RemovalRule]:
    removals = None if removals is None else _as_rule(removals)
    if isinstance(removals, FixedRemovals):
        failures, units = len(removals.scheme), len(removals.scheme) + sum(removals.scheme)
        if m not in (None, failures) or n not in (None, units):
            raise CenskitError(
                f"These removals describe m = {failures} failures among n = {units} units, "
                f"not m = {m} among n = {n}. Give m counts that add up to n - m."
            )
        return units, failures, removals
    if n is None or (m is None and removals is not None):
        raise CenskitError("Give n, the units on test, and m, the failures to wait for.")
    n = arguments.whole("n", n, 1, MAX_UNITS)
    m = n if m is None else arguments.whole("m (failures among the n units)", m, 1, n)
    return n, m, removals or FixedRemovals([0] * (m - 1) + [n - m])


def _as_rule(removals: Any) -> RemovalRule:
    if isinstance(removals, type | float):
        raise CenskitError(
            "removals must be a rule such as BinomialRemovals(0.4) or UniformRemovals(), "
            "or a list with one count for each failure."
        )
    return removals if isinstance(removals, RemovalRule) else FixedRemovals(removals)


def format_scheme(scheme: Sequence[int]) -> str:
    runs = ((value, len(list(run))) for value, run in groupby(scheme))
    return "(" + ", ".join(f"{v}*{size}" if size > 1 else str(v) for v, size in runs) + ")"


def require_stopping(stopping: Any) -> Stopping:
    if not isinstance(stopping, Hybrid | Adaptive | None):
        raise CenskitError(
            "stopping must be a rule such as censkit.stopping.Hybrid(time=5) or "
            f"censkit.stopping.Adaptive(time=5), not {stopping!r:.40}."
        )
    return stopping


def known_p(rule: BinomialRemovals) -> float:
    if rule.p is None:
        raise UnknownParameterError(
            "BinomialRemovals() leaves p to be estimated. Give it, as in BinomialRemovals(0.4)."
        )
    return rule.p


def removal_counts(removals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(s, k): how often a unit of the pool left and how often one stayed, before the last failure.

    Under binomial removals the likelihood of p is p^s (1 - p)^k. A unit withdrawn at failure
    i + 1 stayed through i draws.
    """
    return removals[..., :-1].sum(axis=-1), removals @ np.arange(removals.shape[-1])
