"""Small functions that stay accurate in the tails. Those typed `Array` also take jets."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.special import gammaln, ndtri

from censkit.numerics.jet import Array, Jet, plain

# A decorator that silences NumPy. Searches probe extremes on purpose, and check what they get.
quietly = np.errstate(all="ignore")


def total(terms: Array, weights: np.ndarray) -> Array:
    """Σ weights × terms along the last axis."""
    if isinstance(terms, Jet):
        return terms.map(lambda d: total(d, weights))
    if getattr(terms, "shape", ())[-1:] != weights.shape[-1:]:
        return (terms * weights.sum(axis=-1, keepdims=True))[..., 0]
    return np.einsum("...i,...i->...", terms, weights)


def in_blocks(
    function: Callable[[np.ndarray], np.ndarray], items: np.ndarray, cost: int, room: int = 60_000
) -> np.ndarray:
    """function(items), a few items at a time. Each costs so many numbers, of a cache's `room`."""
    size = max(1, room // cost)
    return np.concatenate([function(items[i : i + size]) for i in range(0, len(items) or 1, size)])


def normal_quantile(level: float) -> float:
    return float(ndtri((1 + level) / 2))


def equal_tails(level: float) -> np.ndarray:
    """The shares of a distribution that lie below the two ends of an interval."""
    return np.array([1 - level, 1 + level]) / 2


def times_log(factor: Array, x: Array) -> Array:
    """factor × log x, which is 0 for a factor of exactly 0 even at x = 0."""
    if isinstance(factor, float) and factor == 0:
        return np.zeros(np.shape(plain(x)))
    return factor * np.log(x)


def log1mexp(a: Array) -> Array:
    """log(1 - exp(-a)) for a >= 0."""
    if isinstance(a, Jet):
        odds = 1 / np.expm1(a.value)
        return a.chain(-np.log1p(odds), odds, lambda: -odds * (1 + odds))
    return -np.log1p(1 / np.expm1(a))


def log_sum_exp(terms: np.ndarray, axis: int | tuple[int, ...] = -1) -> np.ndarray:
    top = terms.max(axis=axis, keepdims=True)
    top = np.where(np.isfinite(top), top, 0)
    return np.log(np.exp(terms - top).sum(axis=axis)) + np.squeeze(top, axis)


def log_choose(n: Array, k: Array) -> np.ndarray:
    """log C(n, k), which is -inf unless 0 <= k <= n."""
    possible = (k >= 0) & (k <= n)
    k = np.clip(k, 0, n)
    return np.where(possible, gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1), -np.inf)


@quietly
def bisect(
    function: Callable[[np.ndarray], np.ndarray],
    target: Array,
    start: Array,
    reach: float,
    steps: int = 40,
) -> np.ndarray:
    """The u within `reach` of `start` at which an increasing function meets `target`, or an end."""
    u = start + np.zeros(np.shape(target))
    for step in reach * 0.5 ** np.arange(1, steps + 1):
        values = function(u)
        # A formula that overflows does so far out, on the side where the search now stands.
        u = u + np.where(np.where(np.isnan(values), u < start, values < target), step, -step)
    return u


@quietly
def solve_increasing(function: Callable[[np.ndarray], np.ndarray], target: Array) -> np.ndarray:
    """The x > 0 at which an increasing function reaches `target`: 0 or inf if it never does."""
    log_x = bisect(lambda u: function(np.exp(u)), target, 0.0, 708.0, steps=60)
    return np.where(abs(log_x) > 707.9, np.where(log_x > 0, np.inf, 0.0), np.exp(log_x))


def to_interval(u: Array, low: Array, high: Array) -> Array:
    """Map the real line smoothly and upward onto (low, high); either end may be infinite."""
    if _is(low, -np.inf):
        return u
    if _is(high, np.inf):
        return np.exp(u) if _is(low, 0) else low + np.exp(u)
    return low + np.exp(u - _squeeze(u, low, high))


def from_interval(x: Array, low: Array, high: Array) -> Array:
    """The inverse of `to_interval`."""
    if _is(low, -np.inf):
        return x
    return np.log(x - low) - (0 if _is(high, np.inf) else np.log1p((low - x) / (high - low)))


def log_stretch(u: Array, low: Array, high: Array) -> Array:
    """The log of the derivative of `to_interval`."""
    if _is(low, -np.inf):
        return 0 * u
    return u if _is(high, np.inf) else u - 2 * _squeeze(u, low, high)


def _squeeze(u: Array, low: Array, high: Array) -> Array:
    return np.logaddexp(0.0, u - np.log(high - low))


def _is(x: Array, constant: float) -> bool:
    return isinstance(x, int | float) and x == constant
