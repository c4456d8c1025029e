"""The posterior of one parameter, for each sample of a batch."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np
from numpy.polynomial.polynomial import polyval

from censkit.bayes.tails import Tails
from censkit.numerics.functions import bisect, from_interval, log1mexp, log_stretch, to_interval
from censkit.numerics.jet import Array
from censkit.numerics.panels import REACH, LogDensity, Panels, integrate, polynomials
from censkit.numerics.rules import WEIGHTS

# (values of the parameter, rows) -> (log |f|, the sign of f)
Function = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray | float]]

_USABLE = 2e-3  # an integral whose error bound is above this is not reported


class Marginal:
    """Built from the log density, up to a constant, of a coordinate u that maps onto (low, high).

    A result is inf where the expectation is infinite, and NaN where the integral did not converge.
    Arrays of points or of estimates have shape (samples, N); the samples share their chances q.
    """

    def __init__(
        self,
        density: LogDensity,
        edges: np.ndarray,
        bounds: tuple[Array, Array],
        tolerance: float,
        proper_prior: bool,
    ) -> None:
        self._tolerance, self._proper_prior = tolerance, proper_prior
        (self.low, self.high), self._density, self._origin, self._unit = bounds, density, 0.0, 1.0
        if np.all(self.low == -np.inf):  # such a parameter has no log to bring it within reach
            origin = self._origin = np.median(edges, axis=1, keepdims=True)
            unit = self._unit = np.maximum(np.ptp(edges, axis=1, keepdims=True) / 60, 1)
            self._density = lambda u, rows: (
                density(origin[rows] + unit[rows] * u, rows) + np.log(unit[rows])
            )
            edges = (edges - origin) / unit
        self._rows = np.arange(len(edges))
        self._centre = np.median(edges, axis=1)
        start = Panels.between(np.clip(edges, -REACH, REACH), self._density, self._rows)
        whole = integrate(start, self._density, tolerance)
        self._panels, self.log_total = whole.panels.ordered(), whole.log_size
        self.converged = (whole.error < _USABLE) & np.isfinite(whole.log_size)
        self.improper = np.zeros_like(self.converged) if proper_prior else self._tails.diverges()
        self.heavy_at_zero = False  # set where every negative moment is known to be infinite

    # Expectations

    def mean(self) -> np.ndarray:
        return self._mean

    @cached_property
    def _mean(self) -> np.ndarray:
        log_size, sign = self._expect(lambda x, rows: _log_and_sign(x), not self._proper_prior)
        return sign * np.exp(log_size)

    def sd(self) -> np.ndarray:
        return self._sd

    @cached_property
    def _sd(self) -> np.ndarray:
        def square(x: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, float]:
            return 2 * np.log(abs(x - _per_row(self._mean, rows, x))), 1.0

        log_variance = self._expect(square, not self._proper_prior)[0]
        return np.where(np.isinf(self._mean), np.inf, np.exp(log_variance / 2))

    def mean_log(self) -> np.ndarray:
        log_size, sign = self._expect(lambda x, rows: _log_and_sign(np.log(x)), False)
        return sign * np.exp(log_size)

    def power_mean(self, power: float) -> np.ndarray:
        """E[θ^power]^(1 / power), or inf if that expectation is infinite."""
        log_size = self._expect(lambda x, rows: (power * np.log(x), 1.0), True)[0]
        infinite = (log_size == np.inf) | (self.heavy_at_zero and power < 0)
        return np.where(infinite, np.inf, np.exp(log_size / power))

    def exponential_mean(self, c: float) -> np.ndarray:
        """-log E[exp(-c θ)] / c, or inf if that expectation is infinite."""
        centre = self.median()

        def excess(x: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            # exp(t) - 1 keeps its digits when c θ is tiny, as it is in a large time unit.
            t = -c * (x - _per_row(centre, rows, x))
            return np.maximum(t, 0) + log1mexp(abs(t)), np.sign(t)

        log_size, sign = self._expect(excess, c < 0 or bool(np.any(self.low == -np.inf)))
        log_mean = np.where(sign > 0, np.logaddexp(0, log_size), np.log1p(-np.exp(log_size)))
        return np.where(log_size == np.inf, np.inf, centre - log_mean / c)

    def median(self) -> np.ndarray:
        return self.ppf(np.array([0.5]))[:, 0]

    def mean_distance(self, d: np.ndarray) -> np.ndarray:
        """E|d - θ| = E[θ] - d + 2 E[(d - θ); θ < d]"""
        moment = np.nan_to_num(self._heights * self._value(self._panels.nodes, self._rows))
        below = self._up_to(d, moment)
        return self._mean[:, None] - d + 2 * (d * self.cdf(d) - below)

    # The distribution itself

    def pdf(self, x: np.ndarray) -> np.ndarray:
        u = self._coordinate(x)
        panel, t = self._locate(u)
        height = np.maximum(_at(polynomials(self._heights)[:, self._rows[:, None], panel], t), 0)
        inside = (u > self._panels.low[:, :1]) & (u < self._panels.high[:, -1:])
        stretch = self._unit * np.exp(log_stretch(u, self.low, self.high))
        return np.where(inside, height / stretch, 0)

    def cdf(self, x: np.ndarray) -> np.ndarray:
        return np.clip(self._up_to(x, self._heights), 0, 1)

    def ppf(self, q: np.ndarray) -> np.ndarray:
        rows, half, before = self._rows[:, None], self._half, self._before(self._heights)
        reached = np.minimum(q, before[:, -1:] - 1e-15)
        panel = (before[:, None, 1:-1] < reached[..., None]).sum(axis=-1)
        heights = self._heights[rows, panel]
        shape, area = polynomials(heights), polynomials(heights, areas=True)
        target = (q - before[rows, panel]) / half[rows, panel]
        t = bisect(lambda t: _at(area, t), target, 0.0, 1.0, steps=10)
        for _ in range(2):  # Newton's method finishes, within the bracket that is left
            t -= np.clip(np.nan_to_num((_at(area, t) - target) / _at(shape, t)), -(2**-10), 2**-10)
        x = self._value(self._panels.low[rows, panel] + half[rows, panel] * (t + 1), self._rows)
        return np.where(q <= 0, self.low, np.where(q >= 1, self.high, x))

    def points(self) -> tuple[np.ndarray, np.ndarray]:
        """The first sample's quadrature nodes, and their probabilities."""
        weights = self._heights[0] * WEIGHTS * self._half[0, :, None]
        return self._value(self._panels.nodes, self._rows)[0][weights > 0], weights[weights > 0]

    # The machinery

    @cached_property
    def _heights(self) -> np.ndarray:
        return np.exp(self._panels.log_density - self.log_total[:, None, None])

    @cached_property
    def _half(self) -> np.ndarray:
        return (self._panels.high - self._panels.low) / 2

    def _value(self, u: np.ndarray, rows: np.ndarray) -> np.ndarray:
        ends = self.low, self.high, self._origin, self._unit
        low, high, origin, unit = (_per_row(end, rows, u) for end in ends)
        return to_interval(origin + unit * u, low, high)

    def _coordinate(self, x: np.ndarray) -> np.ndarray:
        return (from_interval(x, self.low, self.high) - self._origin) / self._unit

    def _expect(self, function: Function, may_diverge: bool) -> tuple[np.ndarray, np.ndarray]:
        infinite = self._diverges(function) if may_diverge else np.zeros_like(self.converged)

        def factor(u: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray | float]:
            log_size, sign = function(self._value(u, rows), rows)
            if infinite.any():  # nothing to refine there
                log_size = np.where(_per_row(infinite, rows, u), 0, log_size)
            return log_size, sign

        found = integrate(self._panels, self._density, 10 * self._tolerance, factor)
        log_size = np.where(found.error < 10 * _USABLE, found.log_size - self.log_total, np.nan)
        sign = np.where(infinite, 1, np.nan_to_num(found.sign))
        return np.where(infinite, np.inf, log_size), sign

    def _diverges(self, function: Function) -> np.ndarray:
        return self._tails.diverges(function(self._tails.x, self._rows)[0])

    @cached_property
    def _tails(self) -> Tails:
        value = partial(self._value, rows=self._rows)
        return Tails.probe(self._density, self._centre, value, (self.low, self.high))

    def _before(self, heights: np.ndarray) -> np.ndarray:
        """The integral of `heights` up to each panel's start, and last over all of them."""
        areas = np.cumsum(heights @ WEIGHTS * self._half, axis=1)
        return np.concatenate([np.zeros((len(areas), 1)), areas], axis=1)

    def _locate(self, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        rows = self._rows[:, None]
        panel = (self._panels.high[:, None, :-1] < u[..., None]).sum(axis=-1)
        t = (u - self._panels.low[rows, panel]) / self._half[rows, panel] - 1
        return panel, np.clip(np.nan_to_num(t), -1, 1)

    def _up_to(self, x: np.ndarray, heights: np.ndarray) -> np.ndarray:
        u = np.select([x <= self.low, x >= self.high], [-np.inf, np.inf], self._coordinate(x))
        rows, (panel, t) = self._rows[:, None], self._locate(u)
        part = _at(polynomials(heights[rows, panel], areas=True), t) * (t > -1)  # else 0 exactly
        return self._before(heights)[rows, panel] + part * self._half[rows, panel] + 0 * np.sign(x)


def edges_around(mode: np.ndarray, spread: np.ndarray, tolerance: float = 1.0) -> np.ndarray:
    """First panels for a density with about this mode and standard deviation."""
    # For a tight tolerance, more panels at once cost less than adding them round by round.
    side = [1, 2, 3, 4.3, 6.2, 9, 13, 19, 28] if tolerance < 1e-5 else [2, 4.2, 7.5, 14]
    steps = np.concatenate([-np.flip(side), [0], side])
    return mode[:, None] + spread[:, None] * steps


def _per_row(column: Array, rows: np.ndarray, like: np.ndarray) -> Array:
    if np.ndim(column) == 0:
        return column
    return column[rows].reshape(-1, *[1] * (like.ndim - 1))


def _log_and_sign(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.log(abs(x)), np.sign(x)


def _at(coefficients: np.ndarray, t: np.ndarray) -> np.ndarray:
    return polyval(t, coefficients, tensor=False)
