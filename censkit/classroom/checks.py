"""Turning a function that knows the right answer into the check that a lesson calls."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np

from censkit.classroom.expectations import Expectation
from censkit.classroom.verdict import UNANSWERED, Verdict

RECORD_KEY = "censkit_check"
"""Where a check's output keeps its verdict, in the output's metadata, for tools to read."""


class Check:
    """Call it with an answer, then the lesson's values that the answer was computed from."""

    def __init__(self, expect: Callable[..., Expectation]) -> None:
        self.expect = expect
        self.name = expect.__name__

    def __repr__(self) -> str:
        return f"<the check {self.name}: call it with your answer>"

    def __call__(self, answer: Any = ..., /, *inputs: Any, **named: Any) -> None:
        from IPython.core.getipython import get_ipython
        from IPython.display import display

        verdict = self.judge(answer, *inputs, **named)
        if get_ipython() is None:
            print(verdict.text())
            return
        display(
            {"text/plain": verdict.text(), "text/html": verdict.html()},
            metadata={RECORD_KEY: {"exercise": self.name, **asdict(verdict)}},
            raw=True,
        )

    def judge(self, answer: Any, /, *inputs: Any, **named: Any) -> Verdict:
        """The verdict, without showing it. Only an interrupt gets past this."""
        if answer is Ellipsis:
            return UNANSWERED
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            try:
                expectation = self.expect(*inputs, **named)
            except Exception as error:
                return Verdict(
                    "unchecked",
                    f"The check could not use the lesson's values ({_told(error)}). "
                    "Run the cells above again, from the top.",
                )
            try:
                return expectation.judge(answer)
            except (Exception, SystemExit) as error:
                message = _told(error)
                # Arithmetic on a `...` that is still in the stub.
                if "'ellipsis'" in message or "type ellipsis" in message:
                    return UNANSWERED
                if "for ^" in message or "bitwise_xor" in message:
                    return Verdict("wrong", "In Python a power is written `**`, not `^`.")
                return Verdict("wrong", f"Trying your answer stopped with `{message}`")


def _told(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"[:400].replace("`", "'")


def exercise(expect: Callable[..., Expectation]) -> Check:
    """Decorate a function that takes the lesson's values and returns what is expected."""
    return Check(expect)
