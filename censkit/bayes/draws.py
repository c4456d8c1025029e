"""Weighted points that stand for one sample's joint posterior. They are the same on every run.

Evenly spread points go through the exact marginals, tied together by a mix of normal copulas.
Importance weights then correct what the copulas got wrong.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import singledispatch

import numpy as np
from scipy.special import ndtr, ndtri

from censkit.bayes.exact import Marginals
from censkit.bayes.joint_prior import JointPrior
from censkit.bayes.mcmc import Chains
from censkit.errors import ConvergenceError
from censkit.estimators.mle import LIKELIHOOD
from censkit.models.family import with_values
from censkit.models.model import Model, minus_log_sf
from censkit.numerics.functions import log_sum_exp
from censkit.samples.batch import Batch

_LOOSENINGS = (0.0, 0.0, 0.15, 1.0)  # how far each copula is moved toward independence


@dataclass(frozen=True)
class Draws:
    model: Model  # with parameters of shape (points, 1, 1)
    weights: np.ndarray

    def quantiles(self, values: np.ndarray, q: list[float]) -> np.ndarray:
        """Weighted quantiles of (points, N) values, as (len(q), N)."""
        order = np.argsort(values, axis=0)
        weights = self.weights[order]
        reached = np.cumsum(weights, axis=0) - weights / 2
        ordered = np.minimum(np.take_along_axis(values, order, 0), 1e308)
        found = np.transpose(
            [np.interp(q, *pair) for pair in zip(reached.T, ordered.T, strict=True)]
        )
        return np.where(found > 1e300, np.inf, found)


def posterior_draws(
    model: Model, batch: Batch, prior: JointPrior, found: Marginals, count: int
) -> Draws:
    marginals, k = list(found.by_name.values()), len(found.by_name)
    if k == 1:
        values = marginals[0].ppf((np.arange(count)[None] + 0.5) / count)
        return Draws(
            with_values(model, {model.free[0]: values.reshape(-1, 1, 1)}), np.full(count, 1 / count)
        )

    covariance = np.eye(k) if found.log_covariance is None else found.log_covariance[0]
    spread = np.sqrt(np.diag(covariance))
    uniform, log_proposal = _copula_points(covariance / np.outer(spread, spread), count)
    values = np.concatenate([one.ppf(uniform[None, :, i]) for i, one in enumerate(marginals)])
    log_proposal += sum(np.log(one.pdf(values[i : i + 1])[0]) for i, one in enumerate(marginals))

    def at(points: np.ndarray) -> Model:
        return with_values(
            model, {name: v[:, None, None] for name, v in zip(found.by_name, points, strict=True)}
        )

    blocks = np.array_split(values, min(count, -(-count * batch.size // 100_000)), axis=1)
    log_target = np.concatenate([LIKELIHOOD.evaluate(at(block), batch)[:, 0] for block in blocks])
    log_weights = log_target + prior.log_density(at(values).known)[:, 0, 0] - log_proposal
    keep = np.isfinite(log_weights)
    weights = np.exp(log_weights[keep] - log_sum_exp(log_weights[keep]))
    if 1 / (weights @ weights) < count / 40:
        raise ConvergenceError(
            "The joint posterior is too irregular to summarise reliably. "
            "Give one parameter a value or a narrower prior."
        )
    return Draws(at(values[:, keep]), weights)


def thinned_draws(model: Model, chains: Chains, count: int) -> Draws:
    """At most `count` of the first sample's MCMC draws, evenly spaced along the chains."""
    draws = {name: one.draws[0].reshape(-1, 1, 1) for name, one in chains.by_name.items()}
    size = len(draws[model.free[0]])
    kept = np.linspace(0, size - 1, min(count, size)).astype(np.intp)
    values = {name: column[kept] for name, column in draws.items()}
    return Draws(with_values(model, values), np.full(len(kept), 1 / len(kept)))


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
    matrices = [
        (1 - loose) * 0.9999 * correlation + (loose + (1 - loose) * 1e-4) * np.eye(k)
        for loose in _LOOSENINGS
    ]
    z = np.concatenate(
        [
            ndtri((0.5 + steps + i * steps[-1]) % 1) @ np.linalg.cholesky(matrix).T
            for i, matrix in enumerate(matrices)
        ]
    )
    log_densities = [
        -(
            np.einsum("ni,ij,nj->n", z, np.linalg.inv(matrix) - np.eye(k), z)
            + np.linalg.slogdet(matrix)[1]
        )
        / 2
        for matrix in matrices
    ]
    return ndtr(z), log_sum_exp(np.array(log_densities), axis=0)
