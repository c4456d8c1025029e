"""An answer of several steps, in which each step has its own mistakes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from censkit.classroom.answers import describe
from censkit.classroom.expectations import Expectation
from censkit.classroom.verdict import UNANSWERED, Verdict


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
