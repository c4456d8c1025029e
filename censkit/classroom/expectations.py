"""The four kinds of answer that an exercise can expect, each with its known mistakes."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from censkit.classroom.answers import WrongFormError, as_numbers, describe, is_blank
from censkit.classroom.verdict import UNANSWERED, Verdict

_UNRECOGNISED = "That is not the expected result, nor a mistake that this check knows."


@dataclass(frozen=True, kw_only=True)
class Expectation:
    praise: str = ""

    def judge(self, answer: Any) -> Verdict:
        return UNANSWERED if is_blank(answer) or answer is None else self._judge(answer)

    def _judge(self, answer: Any) -> Verdict:
        raise NotImplementedError


@dataclass(frozen=True)
class Value(Expectation):
    """A number, an array, or a tuple or dictionary of those.

    `mistakes` maps what to tell the student to the value which that mistake gives. An answer may
    be rounded to `figures` significant figures or more, unless the right one is a whole number.
    """

    right: Any
    mistakes: Mapping[str, Any]
    _: KW_ONLY
    rtol: float = 1e-4
    atol: float = 0.0
    figures: int = 3

    def _judge(self, answer: Any) -> Verdict:
        return _compare([answer], [self.right], {k: [v] for k, v in self.mistakes.items()}, self)


@dataclass(frozen=True)
class Function(Expectation):
    """A function, which is called with each tuple of arguments in `at` and compared with `right`.

    `mistakes` maps what to tell the student to a function that makes that mistake.
    """

    right: Callable[..., Any]
    mistakes: Mapping[str, Callable[..., Any]]
    _: KW_ONLY
    at: Sequence[tuple[Any, ...]]
    rtol: float = 1e-4
    atol: float = 0.0
    figures: int = 3

    def _judge(self, answer: Any) -> Verdict:
        if not callable(answer):
            return Verdict("wrong", "Give the check the function itself, without calling it.")
        results = self._results(answer)
        if is_blank(results):
            return UNANSWERED
        if any(result is None for result in results):
            return Verdict("wrong", "Your function returns nothing. Is `return` missing?")
        mistakes = {message: self._results(wrong) for message, wrong in self.mistakes.items()}
        verdict = _compare(results, self._results(self.right), mistakes, self)
        calls = (
            f"f({', '.join(map(_argument, arguments))}) = {describe(result)}"
            for arguments, result in zip(self.at, results, strict=True)
        )
        return Verdict(verdict.status, verdict.message, "; ".join(calls))

    def _results(self, function: Callable[..., Any]) -> list[Any]:
        # Copies, so that a function which changes its arguments spoils nothing else.
        return [function(*map(_own_copy, arguments)) for arguments in self.at]


@dataclass(frozen=True)
class Choice(Expectation):
    """One of a few words or letters. `mistakes` maps what to say to each wrong option."""

    right: str
    mistakes: Mapping[str, str]

    def _judge(self, answer: Any) -> Verdict:
        if _plain(answer) == _plain(self.right):
            return Verdict("correct", self.praise, self.right)
        for message, option in self.mistakes.items():
            if _plain(answer) == _plain(option):
                return Verdict("wrong", message, option)
        options = ", ".join(f'`"{o}"`' for o in sorted([self.right, *self.mistakes.values()]))
        return Verdict("wrong", f"Answer with one of {options}.", describe(answer))


@dataclass(frozen=True)
class Rule(Expectation):
    """An answer with many right forms. `fault(answer)` names the mistake, or returns None."""

    fault: Callable[[Any], str | None]

    def _judge(self, answer: Any) -> Verdict:
        fault = self.fault(answer)
        if fault is None:
            return Verdict("correct", self.praise, describe(answer))
        return Verdict("wrong", fault, describe(answer))


def _plain(option: Any) -> str:
    return str(option).strip(" \t\n().").casefold()


def _own_copy(argument: Any) -> Any:
    mutable = np.ndarray | list | dict | np.random.Generator
    return copy.deepcopy(argument) if isinstance(argument, mutable) else argument


def _argument(value: Any) -> str:
    text = describe(value)
    return text if len(text) <= 30 and "\n" not in text else "…"


def _flat(results: list[Any], like: list[Any]) -> np.ndarray:
    return np.concatenate([as_numbers(*pair) for pair in zip(results, like, strict=True)])


def _compare(
    given: list[Any], right: list[Any], mistakes: Mapping[str, list[Any]], asked: Value | Function
) -> Verdict:
    """Compare results, one for each call, with the right ones and then with each mistake's."""
    shown = describe(given[0])

    def matches(target: list[Any], digits: int = 13) -> bool:
        try:
            found, wanted = _flat(given, target), _flat(target, target)
        except WrongFormError:
            return False
        rounding = np.where(wanted == np.round(wanted), 0, _rounding(found, asked.figures, digits))
        return bool(np.isclose(found, wanted, asked.rtol, asked.atol + rounding).all())

    if matches(right):
        return Verdict("correct", asked.praise, shown)
    # On some samples two mistakes give the same number, and the check cannot tell which it was.
    made = [message for message, values in mistakes.items() if matches(values)]
    if made:
        return Verdict("wrong", " Or else: ".join(made), shown)
    # Right to as many figures as were asked for, as when it was worked from rounded inputs.
    if isinstance(asked, Value) and matches(right, asked.figures):
        return Verdict("correct", asked.praise, shown)
    try:
        fault = _general_fault(_flat(given, right), _flat(right, right), asked.figures)
        return Verdict("wrong", fault, shown)
    except WrongFormError as error:
        return Verdict("wrong", str(error), shown)


def _rounding(given: np.ndarray, fewest: int, most: int) -> np.ndarray:
    """Half a unit in each number's last place, counting from `fewest` to `most` figures."""

    def half_unit(number: float) -> float:
        if number == 0 or not math.isfinite(number):
            return 0.0
        digits, exponent = f"{abs(number):.12e}".split("e")
        written = len(digits.replace(".", "").rstrip("0"))
        return 0.5 * 10.0 ** (int(exponent) + 1 - min(max(written, fewest), most))

    return np.array([half_unit(number) for number in given])


def _general_fault(given: np.ndarray, right: np.ndarray, figures: int) -> str:
    if not np.isfinite(given[np.isfinite(right)]).all():
        return "The result holds NaN or infinity. Look for a division by 0, or a log of 0 or less."
    close = 5 * 10.0**-figures
    if np.allclose(given, -right, close, 0):
        return "The size is right, but the sign is wrong."
    if np.allclose(given, right, 0.02, 0):
        return (
            f"That is within 2%. If you rounded, keep {figures} significant figures, and round "
            "only at the end. If not, check each term."
        )
    if np.allclose(given * right, 1, close, 0):
        return "That is 1 divided by the expected result: a scale for a rate, or the other way?"
    if given.size > 1 and np.allclose(given[::-1], right, close, 0):
        return "The numbers are right, but in reverse order."
    return f"{_UNRECOGNISED} Try the hint below."
