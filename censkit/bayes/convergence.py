"""Whether chains have converged, as in Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021).

    R-hat = √(variance of all the draws / variance within a chain),    ESS = draws / (1 + 2 Σ ρ_t)

Chains that have forgotten their starts agree, so R-hat is near 1. Neighbouring draws are
correlated, by ρ_t at lag t, so they are worth only ESS independent ones. Each chain is split in two
to expose a drift, and ranks replace the values so that a heavy tail cannot hide anything.

Draws have shape (samples, chains, draws), and each result has one number for each sample.
"""

from __future__ import annotations

import numpy as np
from scipy.special import ndtri

MOST_R_HAT, LEAST_ESS = 1.01, 400


def r_hat(draws: np.ndarray) -> np.ndarray:
    """The worse of two: for chains that differ in their centres, and in their spreads."""
    halves = _split(draws)
    folded = abs(halves - np.median(halves, axis=(1, 2), keepdims=True))
    ratios = [np.divide(*_variances(_normal_scores(x))) for x in (halves, folded)]
    return np.sqrt(np.maximum(*ratios))


def bulk_ess(draws: np.ndarray) -> np.ndarray:
    return _ess(_normal_scores(_split(draws)))


def tail_ess(draws: np.ndarray) -> np.ndarray:
    """For the 5% or the 95% quantile, whichever is known less well."""
    ends = np.quantile(draws, [0.05, 0.95], axis=(1, 2), keepdims=True)
    return np.minimum(*(_ess(_split(draws <= end) * 1.0) for end in ends))


def monte_carlo_error(draws: np.ndarray) -> np.ndarray:
    """The standard error of the mean of the draws."""
    return draws.std(axis=(1, 2), ddof=1) / np.sqrt(_ess(_split(draws)))


def _split(draws: np.ndarray) -> np.ndarray:
    half = draws.shape[2] // 2
    return np.concatenate([draws[..., :half], draws[..., -half:]], axis=1)


def _normal_scores(draws: np.ndarray) -> np.ndarray:
    """Each draw's rank as a normal quantile. A refused proposal makes a tie, which shares one."""
    scores = []
    for one in draws:
        _, place, ties = np.unique(one.ravel(), return_inverse=True, return_counts=True)
        ranks = np.cumsum(ties) - (ties - 1) / 2
        scores.append(ndtri((ranks - 3 / 8) / (one.size + 1 / 4))[place])
    return np.reshape(scores, draws.shape)


def _variances(draws: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of all the draws, and within a chain."""
    count, within = draws.shape[2], draws.var(axis=2, ddof=1).mean(axis=1)
    return within * (count - 1) / count + draws.mean(axis=2).var(axis=1, ddof=1), within


def _ess(draws: np.ndarray) -> np.ndarray:
    count, size = draws.shape[2], draws[0].size
    spectrum = np.fft.rfft(draws - draws.mean(axis=2, keepdims=True), 2 * count)
    covariances = np.fft.irfft((abs(spectrum) ** 2).mean(axis=1))[:, :count] / count
    overall, within = _variances(draws)
    rho = 1 - (within[:, None] - covariances) / overall[:, None]
    rho[:, 0] = 1
    # Sums of neighbouring ρ are positive and fall. Past where they stop doing so lies only noise
    # (Geyer, 1992).
    pairs = rho[:, : (count - 1) // 2 * 2].reshape(len(rho), -1, 2).sum(axis=2)
    time = 2 * np.maximum(np.minimum.accumulate(pairs, axis=1), 0).sum(axis=1) - 1
    return size / np.maximum(time, 1 / np.log10(size))
