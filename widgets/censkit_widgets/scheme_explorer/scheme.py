"""A removal scheme that is changed one failure at a time, and always adds up to n - m."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import censkit as ck
from censkit import arguments
from censkit_widgets.base import Count, Group
from censkit_widgets.base.controls import Held

MOST_UNITS, MOST_FAILURES = 40, 12


class _Stack(Held):
    """The removals at one failure, which only a handle in the picture changes."""

    def __init__(self, index: int, move: Callable[[Any], None]) -> None:
        self.most, self._move = 0, move
        super().__init__(f"r{index + 1}", f"Removals at failure {index + 1}", 0, int)

    @property
    def stops(self) -> list[float]:
        return list(range(self.most + 1))

    def touch(self, value: Any, item: int | None) -> None:
        self._move(value)

    def take(self, given: dict[str, Any]) -> None:
        """The whole scheme is one keyword."""


class SchemeControls(Group):
    """Gives the state `n`, `m` and `removals`, and takes all three as keywords."""

    def __init__(self) -> None:
        self._n = Count("n", "Units on test n", 20, 1, MOST_UNITS)
        self._m = Count("m", "Failures to wait for m", 6, 1, MOST_FAILURES)
        self._stacks = [_Stack(i, partial(self._move, i)) for i in range(MOST_FAILURES)]
        super().__init__([self._n, self._m, *self._stacks])

    def keywords(self) -> list[str]:
        return ["n", "m", "removals"]

    def values(self) -> dict[str, Any]:
        return {"n": self._n.value, "m": self._m.value, "removals": tuple(self._scheme)}

    def take(self, given: dict[str, Any]) -> None:
        if "removals" in given:
            scheme = ck.FixedRemovals(given.pop("removals")).draw(
                given.pop("n", None), given.pop("m", None)
            )
            given |= {"n": len(scheme) + int(scheme.sum()), "m": len(scheme)}
            self._put(scheme.tolist())
        self._n.take(given)
        self._m.end_at(min(self._n.value, MOST_FAILURES))
        self._m.take(given)

    def adjust(self) -> None:
        """After n or m has changed, the removals are spread evenly again."""
        self._m.end_at(min(self._n.value, MOST_FAILURES))
        m, spare = self._m.value, self._n.value - self._m.value
        if sum(self._scheme) != spare or any(stack.value for stack in self._stacks[m:]):
            self._put([(spare + i) // m for i in range(m)])
        for stack in self._stacks:
            stack.most = spare

    @property
    def _scheme(self) -> list[int]:
        return [stack.value for stack in self._stacks[: self._m.value]]

    def _put(self, scheme: list[int]) -> None:
        for stack, count in zip(self._stacks, scheme + [0] * MOST_FAILURES, strict=False):
            stack.value = count

    def _move(self, index: int, count: Any) -> None:
        """Units come from the fullest other failure, and go to the next one."""
        scheme = self._scheme
        arguments.whole("failure", index + 1, 1, len(scheme))
        wanted = arguments.whole("removals", count, 0, sum(scheme))
        others = [*range(index + 1, len(scheme)), *range(index - 1, -1, -1)]
        while others and scheme[index] != wanted:
            gain = 1 if scheme[index] < wanted else -1
            scheme[max(others, key=scheme.__getitem__) if gain > 0 else others[0]] -= gain
            scheme[index] += gain
        self._put(scheme)
