"""The posterior of one parameter as draws give it: an expectation is an average."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from censkit.bayes import convergence
from censkit.bayes.tails import Tails
from censkit.losses import AbsoluteError, Entropy, Linex, Loss
from censkit.numerics.functions import from_interval, log_stretch, log_sum_exp
from censkit.numerics.jet import Array

_POINTS = 4000  # evenly spaced quantiles, which stand for the draws where all would be too slow


class Sampled:
    """It answers as `Marginal` does, with inf where the expectation is infinite.

    `draws` has shape (samples, chains, draws).
    """

    def __init__(self, draws: np.ndarray, bounds: tuple[Array, Array], tails: Tails) -> None:
        self.draws, (self.low, self.high), self._tails = draws, bounds, tails
        self._x = np.sort(draws.reshape(len(draws), -1), axis=1)
        self.r_hat = convergence.r_hat(draws)
        self.ess_bulk, self.ess_tail = convergence.bulk_ess(draws), convergence.tail_ess(draws)

    def mean(self) -> np.ndarray:
        return np.where(self._is_infinite(_log_size), np.inf, self._x.mean(axis=1))

    def sd(self) -> np.ndarray:
        return np.where(self._is_infinite(_log_size, 2), np.inf, self._x.std(axis=1, ddof=1))

    def mean_log(self) -> np.ndarray:
        return np.log(self._x).mean(axis=1)

    def power_mean(self, power: float) -> np.ndarray:
        return np.exp(self._log_mean(lambda x: power * np.log(x), power))

    def exponential_mean(self, c: float) -> np.ndarray:
        centre = self.median()
        return centre + self._log_mean(lambda x: -c * (x - centre[:, None]), -c)

    def median(self) -> np.ndarray:
        return np.median(self._x, axis=1)

    def mean_distance(self, d: np.ndarray) -> np.ndarray:
        distances = [abs(self._x - one[:, None]).mean(axis=1) for one in d.T]
        return np.where(np.isinf(self.mean())[:, None], np.inf, np.reshape(distances, d.T.shape).T)

    def is_rough(self, loss: Loss | None) -> np.ndarray:
        """Whether a few extreme draws decide the estimate under `loss`, or with None the sd."""

        def log_terms(x: np.ndarray) -> np.ndarray:
            if isinstance(loss, Linex):
                return -loss.c * x
            if isinstance(loss, Entropy):
                return -loss.nu * np.log(x)
            if loss is None:
                return 2 * _log_size(x - self._x.mean(axis=1, keepdims=True))
            return 0 * x if isinstance(loss, AbsoluteError) else _log_size(x)

        logs = log_terms(self._x)
        share = np.exp(2 * log_sum_exp(logs) - log_sum_exp(2 * logs)) / logs.shape[1]
        # An average of 100 equal terms is good to a tenth. Chains visit a long tail too seldom to
        # show all of it, so an estimate whose terms are very unequal needs more.
        terms = share * np.fmax(self.ess_bulk, convergence.LEAST_ESS)
        needed = np.where((share < 0.5) & (loss is not None), convergence.LEAST_ESS, 100)
        return (terms < needed) | self._is_infinite(log_terms, 2)  # then it has no variance

    def pdf(self, x: np.ndarray) -> np.ndarray:
        """A kernel estimate, made in the coordinate so that none of it spills over a bound."""
        centres = from_interval(self._quantiles, self.low, self.high)
        u = from_interval(x, self.low, self.high)
        quartiles = centres[:, 3 * _POINTS // 4] - centres[:, _POINTS // 4]
        spread = np.fmax(np.fmin(centres.std(axis=1), quartiles / 1.34), 1e-12)
        width = (0.9 * spread * np.fmax(self.ess_bulk, 1) ** -0.2)[:, None]  # Silverman's rule
        heights = sum(np.exp(-(((u - one[:, None]) / width) ** 2) / 2) for one in centres.T)
        stretch = np.exp(log_stretch(u, self.low, self.high))
        density = heights / (_POINTS * width * np.sqrt(2 * np.pi) * stretch)
        return np.where((x <= self.low) | (x >= self.high), 0, density)

    def cdf(self, x: np.ndarray) -> np.ndarray:
        below = [np.searchsorted(*pair, side="right") for pair in zip(self._x, x, strict=True)]
        return np.where(np.isnan(x), np.nan, np.divide(below, self._x.shape[1]))

    def ppf(self, q: np.ndarray) -> np.ndarray:
        shares = np.linspace(0, 1, self._x.shape[1])
        x = np.array([np.interp(q, shares, row) for row in self._x])
        return np.where(q <= 0, self.low, np.where(q >= 1, self.high, x))

    def points(self) -> tuple[np.ndarray, np.ndarray]:
        """The first sample's draws, and their probabilities."""
        return self._x[0], np.full(self._x.shape[1], 1 / self._x.shape[1])

    @cached_property
    def _quantiles(self) -> np.ndarray:
        return self.ppf((np.arange(_POINTS) + 0.5) / _POINTS)

    def _log_mean(self, log_f: Callable[[np.ndarray], np.ndarray], divisor: float) -> np.ndarray:
        """log E[f] / divisor, or inf."""
        logs = log_f(self._x)
        top = logs.max(axis=1, keepdims=True)
        # exp(t) - 1 keeps its digits when t is tiny, as c θ is in a large time unit.
        log_mean = top[:, 0] + np.log1p(np.expm1(logs - top).mean(axis=1))
        return np.where(self._is_infinite(log_f), np.inf, log_mean / divisor)

    def _is_infinite(self, log_f: Callable[[np.ndarray], np.ndarray], power: int = 1) -> np.ndarray:
        return self._tails.diverges(power * log_f(self._tails.x))


def _log_size(x: np.ndarray) -> np.ndarray:
    return np.log(abs(x))
