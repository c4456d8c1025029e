"""Reading whatever a student hands to a check as numbers, or saying why it is not numbers."""

from __future__ import annotations

import numbers
import reprlib
from collections.abc import Mapping
from typing import Any

import numpy as np

_LONGEST_SHOWN = 60


class WrongFormError(Exception):
    """The answer is not the kind of thing asked for. The message is for the student."""


def is_blank(answer: Any, depth: int = 3) -> bool:
    """Whether one of the stub's `...` is still in the answer."""
    if isinstance(answer, Mapping):
        answer = list(answer.values())
    if isinstance(answer, np.ndarray) and answer.dtype == object:
        answer = list(answer.flat)
    if isinstance(answer, list | tuple) and depth:
        return any(is_blank(part, depth - 1) for part in answer)
    return answer is Ellipsis


def as_numbers(answer: Any, like: Any) -> np.ndarray:
    """The answer as a flat array, provided that it is laid out as `like` is."""
    if isinstance(like, Mapping):
        if not hasattr(answer, "keys") or any(key not in answer for key in like):
            keys = ", ".join(map(repr, like))
            raise WrongFormError(f"The answer should be a dictionary with the keys {keys}.")
        return np.concatenate([as_numbers(answer[key], like[key]) for key in like])
    if isinstance(like, tuple) and any(np.ndim(part) for part in like):
        if not isinstance(answer, tuple | list | np.ndarray) or len(answer) != len(like):
            raise WrongFormError(f"The answer should have {len(like)} parts, with commas between.")
        return np.concatenate([as_numbers(*pair) for pair in zip(answer, like, strict=True)])

    wanted = np.shape(like)
    given = _as_array(answer, wanted)
    if given.squeeze().shape != np.squeeze(like).shape:
        raise WrongFormError(f"The answer should be {_size(wanted)}, not {_size(given.shape)}.")
    return given.ravel()


def _as_array(answer: Any, wanted: tuple[int, ...]) -> np.ndarray:
    if isinstance(answer, str | bytes):
        what = "text. Write it without quotation marks"
    elif callable(answer):
        what = "a function. Call it, with parentheses, to get its value"
    else:
        what = f"of the type `{type(answer).__name__}`, which cannot be read that way"
        if isinstance(answer, numbers.Number | list | tuple) or hasattr(answer, "__array__"):
            try:
                array = np.asarray(answer)
                if array.dtype.kind in "biufO":
                    return array.astype(float)
            except (TypeError, ValueError, OverflowError):
                pass
        elif isinstance(answer, range) and len(answer) <= np.prod(wanted) + 1:
            return np.array(answer, dtype=float)
    raise WrongFormError(f"The answer should be {_size(wanted)}, but yours is {what}.")


def _size(shape: tuple[int, ...]) -> str:
    if shape in ((), (1,)):
        return "one number"
    return f"{shape[0]} numbers" if len(shape) == 1 else f"an array of shape {shape}"


def describe(answer: Any) -> str:
    """The answer on one line, with six significant digits."""
    if isinstance(answer, np.ndarray | np.generic):
        answer = answer.tolist()
    if isinstance(answer, float):
        return f"{answer:.6g}"
    if isinstance(answer, Mapping):
        return ", ".join(f"{key} = {describe(value)}" for key, value in answer.items())
    if isinstance(answer, list | tuple):
        more = f", … ({len(answer)} in all)" if len(answer) > _LONGEST_SHOWN else ""
        return f"[{', '.join(map(describe, answer[:_LONGEST_SHOWN]))}{more}]"
    if hasattr(answer, "to_numpy"):
        return describe(answer.to_numpy())
    if callable(answer) and hasattr(answer, "__name__"):
        return str(answer.__name__)
    return reprlib.Repr().repr(answer) if isinstance(answer, str) else repr(answer)[:200]
