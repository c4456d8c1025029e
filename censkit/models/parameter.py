"""How a model declares a parameter."""

from __future__ import annotations

import math
from typing import Any

from censkit import arguments
from censkit.errors import CenskitError, UnknownParameterError

# kind: the power of the time unit that the parameter carries
_KINDS = {
    "shape": 0,
    "real": 0,
    "scale": 1,
    "log-scale": 1,
    "rate": -1,
    "lower endpoint": 1,
    "upper endpoint": 1,
}


class Parameter:
    """A parameter of a model. Its `kind` says which values it takes and how it treats time.

    - "shape": positive, and the same in every time unit. This is the default.
    - "real": any number, and the same in every time unit.
    - "scale", "rate": positive, and entering the formula as x / scale or rate * x.
    - "log-scale": any number, entering as log x - mu.
    - "lower endpoint", "upper endpoint": the shortest or the longest possible lifetime.

    `multiplier=True` says that H is proportional to it, which gives it a closed-form estimate.
    `example` and `span` are where a widget's slider starts and how far it runs.
    """

    def __init__(
        self,
        kind: str = "shape",
        *,
        multiplier: bool = False,
        example: float | None = None,
        span: tuple[float, float] | None = None,
        description: str = "",
    ) -> None:
        self.kind = arguments.one_of("kind of parameter", kind, _KINDS)
        self.time_power = _KINDS[kind]
        self.positive = kind not in ("real", "log-scale")
        self.multiplier = multiplier
        self.description = description
        self.name = ""
        usual = 10.0**self.time_power * (1.5 if kind == "shape" else 1) if self.positive else 1.0
        self.example = usual if example is None else self.check(example)
        around = (self.example / 5, self.example * 5)
        self.span = span or (around if self.positive else (self.example - 3, self.example + 3))

    @property
    def is_endpoint(self) -> bool:
        return self.kind.endswith("endpoint")

    @property
    def domain(self) -> tuple[float, float]:
        return (0.0 if self.positive else -math.inf, math.inf)

    def check(self, value: Any) -> float:
        check = arguments.positive if self.positive else arguments.number
        return check(self.name or "example", value)

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, model: Any, owner: type | None = None) -> Any:
        # A given value sits in the model's own __dict__, so only a missing one comes here.
        if model is None:
            return self
        raise UnknownParameterError(
            f"{model!r} leaves {self.name} to be estimated, and here it is needed as a number. "
            f"Give it, as in {self.name}={self.example:g}, or use the .model of a fit."
        )

    def __repr__(self) -> str:
        return f"Parameter({self.kind!r})"


class Bounded(Parameter):
    """A unit-free parameter from `low` to `high`, which are 0 or more."""

    def __init__(self, low: float, high: float, example: float, description: str = "") -> None:
        self._ends, span = (low, high), (low, min(high, 5 * example))
        super().__init__(example=example, span=span, description=description)

    @property
    def domain(self) -> tuple[float, float]:
        return self._ends

    def check(self, value: Any) -> float:
        result, (low, high) = arguments.number(self.name, value), self._ends
        if not low <= result <= high:
            wanted = f"be {low:g} or more" if high == math.inf else f"lie from {low:g} to {high:g}"
            raise CenskitError(f"{self.name} must {wanted}, not {result:g}.")
        return result
