"""Checks on what users pass in, each with a message that names the argument."""

from __future__ import annotations

import difflib
import math
import numbers
from collections.abc import Iterable
from typing import Any

import numpy as np

from censkit.errors import CenskitError

Seed = int | np.random.Generator | np.random.SeedSequence | None


def number(name: str, value: Any, *, allow_infinite: bool = False) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise CenskitError(f"{name} must be a number, not {value!r}.")
    try:
        result = float(value)
    except OverflowError:
        raise CenskitError(f"{name} is too large to be held as a number.") from None
    if math.isnan(result) or (math.isinf(result) and not allow_infinite):
        raise CenskitError(f"{name} must be a finite number, not {result}.")
    return result


def positive(name: str, value: Any, *, allow_infinite: bool = False) -> float:
    result = number(name, value, allow_infinite=allow_infinite)
    if result <= 0:
        raise CenskitError(f"{name} must be greater than 0, not {result:g}.")
    return result


def whole(name: str, value: Any, low: int, high: int) -> int:
    result = number(name, value)
    if not result.is_integer() or not low <= result <= high:
        raise CenskitError(
            f"{name} must be a whole number from {low:,} to {high:,}, not {result:.15g}."
        )
    return int(result)


def level(value: Any) -> float:
    result = number("level", value)
    if not 0 < result < 1:
        raise CenskitError(f"level must lie between 0 and 1, as in level=0.95, not {result:g}.")
    return result


def numeric_array(name: str, values: Any) -> np.ndarray:
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise CenskitError(f"{name} must be a number or a list of numbers.") from None


def one_of(what: str, value: Any, choices: Iterable[str]) -> str:
    options = list(choices)
    if isinstance(value, str) and value in options:
        return value
    close = difflib.get_close_matches(str(value).lower(), options, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    listed = ", ".join(map(repr, options))
    raise CenskitError(f"Unknown {what} {value!r}.{hint} Choose from: {listed}.")


def generator(rng: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise CenskitError(
            f"rng must be a whole number of 0 or more, or a NumPy Generator, not {rng!r}."
        ) from None


def probabilities(name: str, values: Any) -> np.ndarray:
    result = numeric_array(name, values)
    if not np.all((result >= 0) & (result <= 1)):
        raise CenskitError(f"{name} must lie from 0 to 1. For 10%, write 0.1.")
    return result


def listed(values: Any) -> list[Any]:
    """One item or several, as a list."""
    single = isinstance(values, str) or not isinstance(values, Iterable)
    return [values] if single else list(values)
