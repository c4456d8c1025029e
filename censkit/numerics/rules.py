"""Fixed quadrature rules: nodes and weights that turn an integral into a sum."""

from __future__ import annotations

from functools import cache, lru_cache

import numpy as np
from scipy.special import expit

ORDER = 10
NODES, WEIGHTS = np.polynomial.legendre.leggauss(ORDER)


def panel_rule(edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Gauss-Legendre on each gap between `edges`; both results have shape (..., gaps, ORDER)."""
    half = np.diff(edges)[..., None] / 2
    return edges[..., :-1, None] + half * (1 + NODES), half * WEIGHTS


def gauss_rule(diagonal: np.ndarray, side: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Nodes, and weights that add to 1, from a recurrence matrix (Golub and Welsch, 1969)."""
    roots, vectors = np.linalg.eigh(np.diag(diagonal) + np.diag(side, -1))
    return roots, vectors[0] ** 2


@lru_cache(maxsize=4096)
def sum_rule(count: int, depth: int = 0) -> np.ndarray:
    """Nodes and weights, as two rows, for Σ f(j) over j < count, to about nine digits.

    f may be steep near either end, so blocks of eight Gauss nodes grow threefold from each.
    """
    end = 8 * 3**depth
    if count <= 2 * end + 8:
        return _block(count) if depth else np.array([np.arange(count), np.ones(count)])
    blocks = _block(end), sum_rule(count - 2 * end, depth + 1), _block(end)
    return np.hstack([b + [[at], [0]] for b, at in zip(blocks, (0, end, count - end), strict=True)])


@lru_cache(maxsize=4096)
def _block(count: int) -> np.ndarray:
    k = np.arange(1.0, 8)
    side = k / 2 * np.sqrt((count**2 - k**2) / (4 * k**2 - 1))
    nodes, weights = gauss_rule(np.full(8, (count - 1) / 2), side)
    return np.array([nodes, count * weights])


@cache
def exponential_rule() -> tuple[np.ndarray, np.ndarray]:
    """For the mean of f(E), with E standard exponential.

    A double-exponential rule (Takahasi and Mori, 1974). Unlike Gauss-Laguerre it stays accurate
    when f behaves like log E near zero, as it does for a unit withdrawn very early.
    """
    t = np.arange(-2.75, 3.3, 0.25)
    nodes = np.exp(t - np.exp(-t))
    weights = nodes * (1 + np.exp(-t)) * np.exp(-nodes)
    return nodes, weights / weights.sum()


@cache
def unit_rule() -> tuple[np.ndarray, np.ndarray]:
    """For the mean of f(U), with U uniform on (0, 1): the tanh-sinh rule of the same paper."""
    t = np.arange(-2.4, 2.41, 0.24)
    nodes = expit(np.pi * np.sinh(t))
    weights = np.cosh(t) * nodes * (1 - nodes)
    return nodes, weights / weights.sum()


@cache
def bell_rule(dimensions: int, fineness: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Nodes (N, dimensions) and log weights for a bump at 0 of width about 1.

    The trapezoid rule, with its spacing growing outward so that it also reaches long tails. The
    third result marks a shorter rule of twice the spacing, against which to check it.
    """
    step = (0.6 if dimensions == 1 else 0.8) / fineness
    reach = round((7.2 + 1.6 * np.log2(fineness)) / step)
    t = step * np.arange(-reach, reach + 1)
    grid = np.stack(np.meshgrid(*[t] * dimensions), axis=-1).reshape(-1, dimensions)
    index = np.rint(grid / step)
    coarse = ((index % 2 == 0) & (abs(index) < reach - 1)).all(axis=1)
    return 3 * np.sinh(grid / 3), np.log(step * np.cosh(grid / 3)).sum(axis=1), coarse
