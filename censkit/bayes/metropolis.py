"""Adaptive Metropolis: a random walk that spends its time where the posterior is high.

From u, propose u' = u + step × noise. Move there with chance min(1, π(u') / π(u)), or else stay
and count u again. Only that ratio is needed, so the posterior's integral never is.

During the warm-up the walk learns how long a step to take, and in which directions (Haario,
Saksman and Tamminen, 2001). Then it stops learning, so the draws that are kept form a Markov chain.
All the chains of all the samples move at once: u has shape (chains, samples, parameters).
"""

from collections.abc import Callable

import numpy as np

_WANTED = 0.3  # near the best acceptance rate: 0.44 for one parameter, and 0.23 for many


def metropolis(
    log_density: Callable[[np.ndarray], np.ndarray],
    start: np.ndarray,
    step: float,
    tilt: np.ndarray,
    steps: int,
    adapt_for: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """The path, which begins at `start`. The noise is `tilt` times standard normal numbers."""
    path = np.empty((steps + 1, *start.shape))
    path[0], height = start, log_density(start)
    length, tuned = np.full(height.shape, step), 0
    for t in range(1, steps + 1):
        noise = np.einsum("sij,csj->csi", tilt, rng.standard_normal(start.shape))
        proposal = path[t - 1] + length[..., None] * noise
        proposed = log_density(proposal)
        accept = np.log(rng.random(height.shape)) < proposed - height
        path[t] = np.where(accept[..., None], proposal, path[t - 1])
        height = np.where(accept, proposed, height)
        if t <= adapt_for:
            # Stride out after a move and shorten after a refusal, by less and less.
            length *= np.exp((accept - _WANTED) / (t - tuned) ** 0.6)
            if t % 100 == 0 and t <= 0.8 * adapt_for:  # the length needs time to suit the last tilt
                stretch = np.median(length / step, axis=0)[:, None, None]
                tilt = _tilt_along(path[t // 2 : t], stretch * tilt)
                length[:], tuned = step, t
    return path


def _tilt_along(recent: np.ndarray, old: np.ndarray) -> np.ndarray:
    """A square root of the covariance within the chains, so that steps follow a ridge."""
    centred = (recent - recent.mean(axis=0)).reshape(-1, *recent.shape[2:]).transpose(1, 0, 2)
    covariance = centred.transpose(0, 2, 1) @ centred / centred.shape[1]
    # A little of the old one keeps every direction open, even if no chain has moved.
    return square_root(0.95 * covariance + 0.05 * old @ old.transpose(0, 2, 1))


def square_root(covariance: np.ndarray) -> np.ndarray:
    """A matrix A with A Aᵀ = covariance. Unlike Cholesky's method, this survives a ridge."""
    variances, axes = np.linalg.eigh(np.nan_to_num(covariance))
    return axes * np.sqrt(np.maximum(variances, 1e-16 * variances[:, -1:]))[:, None, :]
