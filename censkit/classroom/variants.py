"""Expectations for answers that honest students write in more than one way."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from censkit.classroom.expectations import Expectation, Function, Value
from censkit.classroom.verdict import Verdict


@dataclass(frozen=True)
class AnyOf(Expectation):
    """One option for each convention. The first is the usual one, and gives the general advice."""

    options: Sequence[Value | Function]

    def _judge(self, answer: Any) -> Verdict:
        verdicts = [option.judge(answer) for option in self.options]
        right = [verdict for verdict in verdicts if verdict.status == "correct"]
        named = [
            verdict
            for option, verdict in zip(self.options, verdicts, strict=True)
            if any(message in verdict.message for message in option.mistakes)
        ]
        return (right or named or verdicts)[0]


class UpToAConstant(Function):
    """A function to which any constant may be added, such as a log density."""

    def _results(self, function: Callable[..., Any]) -> list[Any]:
        results = super()._results(function)
        if all(isinstance(result, numbers.Real | np.ndarray) for result in results):
            return [result - results[0] for result in results]
        return results
