"""Exact first and second derivatives of NumPy formulas, by carrying them through each step.

A `Jet` is a value with its derivatives. Pass one to a formula in place of a number, and every
operation applies the chain rule. That is why a model need only write down its hazard.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from scipy import special

Array = Any  # a number, a NumPy array, or a Jet of them


class Jet(NDArrayOperatorsMixin):
    """`first[i]` is d/du_i and `second[i, j]`, with i <= j, is d²/du_i du_j. Zeros are left out.

    `second` is None when only first derivatives are wanted. A jet of higher `level` treats lower
    ones as constants, which lets a derivative in time sit inside derivatives in the parameters.
    """

    __slots__ = ("value", "first", "second", "level", "logarithm")

    def __init__(
        self,
        value: Array,
        first: dict[int, Array],
        second: dict[tuple[int, int], Array] | None,
        level: int = 0,
    ) -> None:
        self.value, self.first, self.second, self.level = value, first, second, level
        self.logarithm: Jet | None = None  # set by exp, so that log(exp(u)) is u exactly

    def map(self, linear: Callable[[Array], Array], value: Array = None) -> Jet:
        """Apply a linear operation to the value and to every derivative."""
        first = {i: linear(d) for i, d in self.first.items()}
        second = self.second and {ij: linear(d) for ij, d in self.second.items()}
        return Jet(linear(self.value) if value is None else value, first, second, self.level)

    def chain(self, value: Array, slope: Array, curvature: Callable[[], Array]) -> Jet:
        """f(self), given f, f' and f'' at this jet's value."""
        result = self.map(lambda d: _times(slope, d), value)
        if result.second is not None:
            result.second, bend = dict(result.second), curvature()
            for i, d_i in self.first.items():
                bent = _times(bend, d_i)
                for j, d_j in self.first.items():
                    if i <= j:
                        _accumulate(result.second, (i, j), _times(bent, d_j))
        return result

    def __getitem__(self, index: Any) -> Jet:
        shape = np.shape(plain(self))
        return self.map(
            lambda d: (d if getattr(d, "shape", ()) == shape else np.broadcast_to(d, shape))[index]
        )

    # The commonest operations skip NumPy's dispatch, which costs more than they do on one sample.

    def __add__(self, other: Array) -> Jet:
        return _add(self, other)

    def __sub__(self, other: Array) -> Jet:
        return _add(self, -other)

    def __mul__(self, other: Array) -> Jet:
        return _multiply(self, other)

    def __neg__(self) -> Jet:
        return self.map(operator.neg)

    __radd__, __rmul__ = __add__, __mul__

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Array, **options: Any) -> Any:
        options.pop("out", None)  # x *= y makes a new jet
        if method != "__call__" or options:
            return NotImplemented
        if ufunc in _TESTS:
            return ufunc(*map(plain, inputs))
        rule = _RULES.get(ufunc)
        return NotImplemented if rule is None else rule(*inputs)

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        return _where(*args) if function is np.where else NotImplemented

    def __array__(self, *args: Any, **options: Any) -> np.ndarray:
        raise TypeError("A Jet cannot become a plain array without losing its derivatives.")


def plain(x: Array) -> Array:
    """The value without its derivatives."""
    while isinstance(x, Jet):
        x = x.value
    return x


def level_of(x: Array) -> int:
    return x.level if isinstance(x, Jet) else -1


def _times(a: Array, b: Array) -> Array:
    return a if type(b) is float and b == 1.0 else a * b


def _accumulate(terms: dict[Any, Array], key: Any, term: Array) -> None:
    terms[key] = terms[key] + term if key in terms else term


def _add(a: Array, b: Array) -> Jet:
    if level_of(a) < level_of(b):
        a, b = b, a
    if level_of(b) < a.level:
        return Jet(a.value + b, a.first, a.second, a.level)
    first, second = dict(a.first), None if a.second is None else dict(a.second)
    for i, d in b.first.items():
        _accumulate(first, i, d)
    if second is not None:
        for ij, d in b.second.items():
            _accumulate(second, ij, d)
    return Jet(a.value + b.value, first, second, a.level)


def _multiply(a: Array, b: Array) -> Jet:
    if level_of(a) < level_of(b):
        a, b = b, a
    if level_of(b) < a.level:
        return a.map(lambda d: _times(b, d))
    value = a.value * b.value
    result = _add(a.map(lambda d: _times(b.value, d), 0), b.map(lambda d: _times(a.value, d), 0))
    result.value = value
    if result.second is not None:
        for i, d_i in a.first.items():
            for j, d_j in b.first.items():
                cross = _times(d_i, d_j)
                _accumulate(result.second, (min(i, j), max(i, j)), 2 * cross if i == j else cross)
    return result


def _reciprocal(a: Array) -> Array:
    if not isinstance(a, Jet):
        return np.true_divide(1.0, a)
    if a.logarithm is not None:
        return _exp(-a.logarithm)
    r = _reciprocal(a.value)
    slope = -r * r
    return a.chain(r, slope, lambda: -2 * r * slope)


def _power(a: Array, b: Array) -> Array:
    if level_of(b) >= level_of(a) or a.logarithm is not None:
        return np.exp(b * np.log(a))
    if isinstance(b, int | float) and b == 1:
        return a
    x = a.value
    return a.chain(x**b, b * x ** (b - 1), lambda: b * (b - 1) * x ** (b - 2))


def _exp(a: Jet) -> Jet:
    e = np.exp(a.value)
    result = a.chain(e, e, lambda: e)
    result.logarithm = a
    return result


def _expm1(a: Jet) -> Jet:
    e = np.exp(a.value)
    return a.chain(np.expm1(a.value), e, lambda: e)


def _logarithm(a: Jet, value: Array, argument: Array) -> Jet:
    """The chain rule for log, dividing before squaring so that nothing overflows."""
    r = _reciprocal(argument)
    result = a.map(lambda d: _times(r, d), value)
    if result.second is not None:
        result.second = dict(result.second)
        for i, d_i in result.first.items():
            for j, d_j in result.first.items():
                if i <= j:
                    _accumulate(result.second, (i, j), -d_i * d_j)
    return result


def _log(a: Jet) -> Jet:
    return a.logarithm if a.logarithm is not None else _logarithm(a, np.log(a.value), a.value)


def _expit(a: Jet) -> Jet:
    p = special.expit(a.value)
    slope = p * special.expit(-a.value)
    return a.chain(p, slope, lambda: slope * (1 - 2 * p))


def _logaddexp(a: Array, b: Array) -> Array:
    if level_of(a) < level_of(b):
        a, b = b, a
    gap = a - b
    share = special.expit(gap.value)
    softplus = np.logaddexp(0.0, gap.value)
    return b + gap.chain(softplus, share, lambda: share * special.expit(-gap.value))


def _log_ndtr(a: Jet) -> Jet:
    z, value = a.value, special.log_ndtr(a.value)
    ratio = np.exp(-0.5 * z * z - 0.5 * np.log(2 * np.pi) - value)
    return a.chain(value, ratio, lambda: -ratio * (z + ratio))


def _where(condition: Array, a: Array, b: Array) -> Jet:
    top = a if level_of(a) >= level_of(b) else b
    a, b = (x if level_of(x) == top.level else Jet(x, {}, {}, top.level) for x in (a, b))

    def merge(left: dict[Any, Array], right: dict[Any, Array]) -> dict[Any, Array]:
        return {k: np.where(condition, left.get(k, 0.0), right.get(k, 0.0)) for k in left | right}

    second = None if top.second is None else merge(a.second, b.second)
    return Jet(np.where(condition, a.value, b.value), merge(a.first, b.first), second, top.level)


def _choose(take_first: np.ndarray, a: Array, b: Array) -> Array:
    # Clamps guard rare extremes, so there is usually nothing to merge.
    if np.shape(plain(a)) == np.shape(take_first) and np.all(take_first):
        return a
    return _where(take_first, a, b)


_TESTS = {
    *(np.less, np.less_equal, np.greater, np.greater_equal, np.equal, np.not_equal),
    *(np.isfinite, np.isinf, np.isnan),
}
_RULES: dict[np.ufunc, Callable[..., Array]] = {
    np.add: _add,
    np.subtract: lambda a, b: _add(a, -b),
    np.negative: operator.neg,
    np.multiply: _multiply,
    np.true_divide: lambda a, b: _multiply(a, _reciprocal(b)),
    np.power: _power,
    np.square: lambda a: _multiply(a, a),
    np.sqrt: lambda a: _power(a, 0.5),
    np.exp: _exp,
    np.expm1: _expm1,
    np.log: _log,
    np.log1p: lambda a: _logarithm(a, np.log1p(a.value), 1 + a.value),
    np.logaddexp: _logaddexp,
    np.maximum: lambda a, b: _choose(~np.less(plain(a), plain(b)), a, b),
    np.minimum: lambda a, b: _choose(~np.greater(plain(a), plain(b)), a, b),
    special.expit: _expit,
    special.log_ndtr: _log_ndtr,
}
