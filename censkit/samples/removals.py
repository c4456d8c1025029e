"""Rules for how many survivors are withdrawn at each failure.

The pool starts at n - m, the units the test can spare. Each failure but the last takes some of
it, and the last takes what is left.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from censkit import arguments
from censkit.errors import CenskitError, UnknownParameterError
from censkit.limits import MAX_UNITS
from censkit.samples.columns import check_units, count_column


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


@dataclass(frozen=True)
class Design:
    """A test before it is run: n units, m failures and a removal rule."""

    n: int
    m: int
    removals: RemovalRule

    @property
    def label(self) -> str:
        """The rule, with a fixed scheme's runs shortened as papers do: (8, 6, 0*34)."""
        if not isinstance(self.removals, FixedRemovals):
            return repr(self.removals)
        runs = [(r, len(list(run))) for r, run in groupby(self.removals.scheme)]
        return f"({', '.join(f'{r}*{count}' if count > 1 else str(r) for r, count in runs)})"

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
                steps = np.fmin(waits / abs(np.log1p(-known_p(rule))), m - 1).astype(np.int64)
            steps += m * np.arange(size)[:, None]
            return np.bincount(steps.ravel(), minlength=size * m).reshape(size, m)
        scheme, left = np.zeros((size, m), dtype=np.int64), np.full(size, pool)
        for step in range(m - 1):
            if not left.any():
                break
            scheme[:, step] = rng.random(size) * (left + 1)
            left -= scheme[:, step]
        scheme[:, -1] = left
        return scheme

    @classmethod
    def of(cls, n: Any, m: Any, removals: Removals) -> Design:
        """Check the three and fill in what follows from the rest. No rule means Type-II."""
        if isinstance(removals, type | float):
            raise CenskitError(
                "removals must be a rule such as BinomialRemovals(0.4) or UniformRemovals(), "
                "or a list with one count for each failure."
            )
        if removals is not None and not isinstance(removals, RemovalRule):
            removals = FixedRemovals(removals)  # type: ignore[arg-type]
        if isinstance(removals, FixedRemovals):
            failures, units = len(removals.scheme), len(removals.scheme) + sum(removals.scheme)
            if m not in (None, failures) or n not in (None, units):
                raise CenskitError(
                    f"These removals describe m = {failures} failures among n = {units} units, "
                    f"not m = {m} among n = {n}. Give m counts that add up to n - m."
                )
            return cls(units, failures, removals)
        if n is None or (m is None and removals is not None):
            raise CenskitError("Give n, the units on test, and m, the failures to wait for.")
        n = arguments.whole("n", n, 1, MAX_UNITS)
        m = n if m is None else arguments.whole("m (failures among the n units)", m, 1, n)
        return cls(n, m, removals or FixedRemovals([0] * (m - 1) + [n - m]))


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
