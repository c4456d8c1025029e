"""Weighted points that stand for one sample's joint posterior. They are the same on every run.

Evenly spread points go through the exact marginals, tied together by a mix of normal copulas.
Importance weights then correct what the copulas got wrong.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import singledispatch
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from censkit.bayes.exact import Marginals
from censkit.bayes.joint_prior import JointPrior
from censkit.bayes.mcmc import Chains
from censkit.errors import ConvergenceError
from censkit.estimators.mle import LIKELIHOOD
from censkit.models.family import with_each
from censkit.models.model import Model, minus_log_sf
from censkit.numerics.functions import log_sum_exp
from censkit.samples.batch import Batch

_LOOSENINGS = (0.0, 0.0, 0.15, 1.0)  # how far each copula is moved toward independence


@dataclass(frozen=True)
class Draws:
    model: Model  # with parameters of shape (points, 1, 1)
    weights: np.ndarray

    @classmethod
    def of(cls, model: Model, names: Iterable[str], values: Any, log_weights: Any = 0.0) -> Draws:
        """`values` has a row for each of `names`."""
        values = np.reshape(values, (len(values), -1, 1, 1))
        logs = log_weights + np.zeros(values.shape[1])
        return cls(with_each(model, names, values), np.exp(logs - log_sum_exp(logs)))

    def quantiles(self, values: np.ndarray, q: Any) -> np.ndarray:
        """Weighted quantiles of (points, N) values, as (len(q), N)."""
        order = np.argsort(values, axis=0)
        weights = self.weights[order]
        reached = np.cumsum(weights, axis=0) - weights / 2
        ordered = np.minimum(np.take_along_axis(values, order, 0), 1e308)
        found = [np.interp(q, *pair) for pair in zip(reached.T, ordered.T, strict=True)]
        return np.where(np.greater(found, 1e300), np.inf, found).reshape(-1, len(q)).T


def posterior_draws(
    model: Model, batch: Batch, prior: JointPrior, found: Marginals, count: int
) -> Draws:
    names, marginals = list(found.by_name), list(found.by_name.values())
    if len(names) == 1:
        return Draws.of(model, names, marginals[0].ppf((np.arange(count) + 0.5) / count))

    uniform, log_proposal = _copula_points(found.correlation, count)
    values = np.concatenate([one.ppf(uniform[:, i]) for i, one in enumerate(marginals)])
    log_proposal += sum(np.log(one.pdf(values[i : i + 1])[0]) for i, one in enumerate(marginals))
    log_prior = prior.log_density(with_each(model, names, values[:, None]).known)[0]
    log_weights = LIKELIHOOD.at_points(model, batch, names, values.T) + log_prior - log_proposal
    keep = np.isfinite(log_weights)
    draws = Draws.of(model, names, values[:, keep], log_weights[keep])
    if 1 / (draws.weights @ draws.weights) < count / 40:
        raise ConvergenceError(
            "The joint posterior is too irregular to summarise reliably. "
            "Give one parameter a value or a narrower prior."
        )
    return draws


def thinned_draws(model: Model, chains: Chains, count: int) -> Draws:
    """At most `count` of the first sample's MCMC draws, evenly spaced along the chains."""
    values = np.array([one.draws[0].ravel() for one in chains.by_name.values()])
    kept = np.linspace(0, values.shape[1] - 1, min(count, values.shape[1])).astype(np.intp)
    return Draws.of(model, chains.by_name, values[:, kept])


@singledispatch
def withdrawn_survival(model: Model, batch: Batch) -> Callable[[np.ndarray], np.ndarray]:
    """z ↦ the chance that a unit of each of `batch.withdrawals` lives past its z."""
    spent = minus_log_sf(model, batch.withdrawals[0])
    return lambda z: np.exp(np.minimum(spent - minus_log_sf(model, z), 0))


def _copula_points(correlation: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    k = len(correlation)
    # A Kronecker sequence on the generalised golden ratio, the root of x^(k+1) = x + 1.
    ratio = np.roots([1, *[0] * (k - 1), -1, -1]).real.max()
    steps = np.arange(1, count // len(_LOOSENINGS) + 1)[:, None] * ratio ** -np.arange(1.0, k + 1)
    own = [0.9999 * (1 - loose) for loose in _LOOSENINGS]
    matrices = np.array([share * correlation + (1 - share) * np.eye(k) for share in own])
    scores = np.array([ndtri((0.5 + steps + i * steps[-1]) % 1) for i in range(len(own))])
    z = np.einsum("cij,cnj->cni", np.linalg.cholesky(matrices), scores).reshape(-1, k)
    squares = ((z @ (np.linalg.inv(matrices) - np.eye(k))) * z).sum(axis=-1)
    return ndtr(z), log_sum_exp(-(squares + np.linalg.slogdet(matrices)[1][:, None]) / 2, axis=0)
