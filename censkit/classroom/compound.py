"""Expectations for answers that come in several steps, or in more than one honest form."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from censkit.classroom.answers import describe
from censkit.classroom.expectations import Expectation, Function, Value
from censkit.classroom.verdict import UNANSWERED, Verdict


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


@dataclass(frozen=True)
class InParts(Expectation):
    """A tuple with an entry for each of `parts`, which are named as in the answer's cell.

    The first entry that is wrong or blank gets the advice, so a student can check step by step.
    """

    parts: Mapping[str, Expectation]

    def judge(self, answer: Any) -> Verdict:
        if not isinstance(answer, tuple | list) or len(answer) != len(self.parts):
            return Verdict("wrong", f"Give the check `({', '.join(self.parts)})`.")
        so_far = ""
        for (name, part), given in zip(self.parts.items(), answer, strict=True):
            verdict = part.judge(given)
            if verdict.status == "unanswered":
                return Verdict("unanswered", f"{so_far}Now do `{name}`.") if so_far else UNANSWERED
            if verdict.status != "correct":
                return Verdict("wrong", f"{so_far}`{name}`: {verdict.message}", describe(answer))
            so_far += f"`{name}` is right. "
        return Verdict("correct", self.praise, describe(answer))
