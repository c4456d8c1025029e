"""Rules that put a time limit on a test. Without one, it runs until its m-th failure."""

from __future__ import annotations

from dataclasses import dataclass

from censkit import arguments
from censkit.errors import CenskitError
from censkit.limits import MAX_UNITS

__all__ = ["Adaptive", "Hybrid"]


@dataclass(frozen=True)
class Hybrid:
    """Stop at the m-th failure or at `time`, whichever comes first (Kundu and Joarder, 2006).

    With m = n this is Type-I censoring. If fewer than `at_least` units have failed by then, the
    test goes on until that many have (Cho, Sun and Lee, 2015).
    """

    time: float
    at_least: int = 0

    def __post_init__(self) -> None:
        vars(self)["time"] = arguments.positive("time", self.time)
        vars(self)["at_least"] = arguments.whole("at_least", self.at_least, 0, MAX_UNITS)

    def __repr__(self) -> str:
        return f"Hybrid({self.time:g}{f', at_least={self.at_least}' * bool(self.at_least)})"


@dataclass(frozen=True)
class Adaptive:
    """After `time`, withdraw no unit until the m-th failure, which then comes sooner.

    This is the rule of Ng, Kundu and Chan (2009). A `deadline` ends the test in any case.
    """

    time: float
    deadline: float | None = None

    def __post_init__(self) -> None:
        vars(self)["time"] = arguments.positive("time", self.time)
        if self.deadline is not None:
            vars(self)["deadline"] = arguments.positive("deadline", self.deadline)
            if self.deadline < self.time:
                raise CenskitError(
                    f"The deadline, {self.deadline:g}, comes before the time at which withdrawals "
                    f"stop, {self.time:g}. Make it later, or use Hybrid({self.deadline:g})."
                )

    def __repr__(self) -> str:
        end = "" if self.deadline is None else f", deadline={self.deadline:g}"
        return f"Adaptive({self.time:g}{end})"


Stopping = Hybrid | Adaptive | None
