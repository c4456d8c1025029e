"""Turning a function that knows the right answer into the check that a lesson calls."""

from __future__ import annotations

import ast
import warnings
from collections.abc import Callable, Collection, Sequence
from dataclasses import asdict
from typing import Any, ClassVar, overload

import numpy as np

from censkit.classroom import statements as code
from censkit.classroom.expectations import Expectation
from censkit.classroom.verdict import UNANSWERED, Verdict

RECORD_KEY = "censkit_check"
"""Where a check's output keeps its verdict, in the output's metadata, for tools to read."""


class Check:
    """Call it with an answer, then the lesson's values that the answer was computed from."""

    witness: ClassVar[Callable[[Check, Verdict], None] | None] = None
    """Told each verdict during marking, when a notebook's outputs cannot be trusted."""

    def __init__(self, expect: Callable[..., Expectation], rebuilds: Collection[str] = ()) -> None:
        self.expect = expect
        self.rebuilds = {rebuilds} if isinstance(rebuilds, str) else set(rebuilds)
        self.name = expect.__name__

    def __repr__(self) -> str:
        return f"<the check {self.name}: call it with your answer>"

    def __call__(self, answer: Any = ..., /, *inputs: Any, **named: Any) -> None:
        from IPython.core.getipython import get_ipython
        from IPython.display import display

        verdict = self.judge(answer, *inputs, **named)
        shell = get_ipython()
        if shell is None:
            print(verdict.text())
            return
        cells = shell.user_ns.get("In", [""])
        for call in code.check_calls(code.parsed(cells[-1]), self.name)[:1]:
            verdict = self.unless_borrowed(verdict, call.args[0], last_cell_behind(call, cells))
        if Check.witness:
            Check.witness(self, verdict)
        display(
            {"text/plain": verdict.text(), "text/html": verdict.html()},
            metadata={RECORD_KEY: {"exercise": self.name, **asdict(verdict)}},
            raw=True,
        )

    def unless_borrowed(
        self, verdict: Verdict, answer: ast.expr, work: Sequence[ast.stmt]
    ) -> Verdict:
        """A right answer is not the student's own if their `work` only fetches it."""
        last = code.as_statement(answer)
        # `expect` is how a check gets its own right answer.
        used = code.looks_up(*code.needed_for(last, work), last) & {*self.rebuilds, "expect"}
        if verdict.status != "correct" or not used:
            return verdict
        message = f"It comes from `{min(used)}`, which this exercise asks you to do without."
        return Verdict("borrowed", message, verdict.answer)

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
                if "truth value of an array" in message:
                    return Verdict(
                        "wrong",
                        "Python needed one True or False, as for an `if`, and got an array. "
                        "`np.where(condition, this, that)` chooses entry by entry.",
                    )
                return Verdict("wrong", f"Trying your answer stopped with `{message}`")


def _told(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"[:400].replace("`", "'")


def last_cell_behind(call: ast.Call, cells: Sequence[str]) -> list[ast.stmt]:
    """The statements of the latest cell that sets a name in the call's answer."""
    names = code.reads(code.as_statement(call.args[0]))
    likely = (cell for cell in reversed(cells) if any(name in cell for name in names))
    return next((found for found in map(code.parsed, likely) if code.sets(*found) & names), [])


@overload
def exercise(expect: Callable[..., Expectation]) -> Check: ...
@overload
def exercise(*, rebuilds: Collection[str]) -> Callable[[Callable[..., Expectation]], Check]: ...
def exercise(expect: Any = None, *, rebuilds: Collection[str] = ()) -> Any:
    """Decorate a function that takes the lesson's values and returns what is expected.

    `rebuilds` names the functions or attributes, such as "fit", that would hand over the answer.
    """
    return Check(expect, rebuilds) if expect else lambda expect: Check(expect, rebuilds)
