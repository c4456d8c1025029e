"""Lindley's (1980) approximation: posterior expectations from derivatives at the MLE.

With σ the inverse observed information, ρ the log prior and ℓ the log-likelihood,

    E[u] ≈ u + ½ Σ (u_ij + 2 u_i ρ_j) σ_ij + ½ Σ ℓ_ijk σ_ij σ_kl u_l.

For a function of one parameter θ_l that is u + u' × pull + ½ u'' σ_ll, where

    pull = Σ_k (ρ_k + ½ Σ_ij ℓ_ijk σ_ij) σ_kl.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from censkit.bayes.joint_prior import JointPrior
from censkit.errors import NoEstimateError
from censkit.estimators.estimates import Verdicts
from censkit.estimators.problem import Problem
from censkit.estimators.surface import Surface, columns
from censkit.models.model import Explanations
from censkit.numerics.derivatives import differentiate
from censkit.numerics.jet import Array
from censkit.numerics.newton import invert


@dataclass(frozen=True)
class Expansion:
    """One parameter's expansion. A result is NaN where it leaves the parameter's range."""

    mle: np.ndarray
    pull: np.ndarray
    error: np.ndarray  # the square root of σ_ll
    low: Array
    high: Array

    def mean(self) -> np.ndarray:
        return self._inside(self.mle + self.pull)

    def sd(self) -> np.ndarray:
        return self.error * np.sqrt(1 - (self.pull / self.error) ** 2)

    def mean_log(self) -> np.ndarray:
        return np.log(self.mle) + self.pull / self.mle - (self.error / self.mle) ** 2 / 2

    def power_mean(self, power: float) -> np.ndarray:
        change = self.pull / self.mle + (power - 1) * (self.error / self.mle) ** 2 / 2
        return self._inside(self.mle * np.exp(np.log1p(power * change) / power))

    def exponential_mean(self, c: float) -> np.ndarray:
        return self._inside(self.mle - np.log1p((c * self.error) ** 2 / 2 - c * self.pull) / c)

    def median(self) -> np.ndarray:
        raise needs_more_than_moments("a median")

    def mean_distance(self, d: np.ndarray) -> np.ndarray:
        raise needs_more_than_moments("an absolute-error risk")

    def _inside(self, x: np.ndarray) -> np.ndarray:
        return np.where((x > np.ravel(self.low)) & (x < np.ravel(self.high)), x, np.nan)


@dataclass
class Expansions:
    by_name: dict[str, Expansion]
    verdicts: Verdicts
    notes: Explanations


def needs_more_than_moments(what: str) -> NoEstimateError:
    return NoEstimateError(
        f"Lindley's approximation gives the means of smooth functions, and not {what}. "
        'Use method="exact".'
    )


def lindley_expansions(problem: Problem, prior: JointPrior) -> Expansions:
    model, mle = problem.model, problem.maximum.estimates
    verdicts, ranges = mle.verdicts.copy(), Surface.over(model, problem.batch, prior=prior)
    verdicts.refuse(
        np.isnan(mle.log_errors).any(axis=1),
        NoEstimateError(
            "Lindley's approximation expands around a smooth peak of the likelihood, and this "
            'maximum lies at an endpoint or a jump. Use method="exact".'
        ),
    )
    for name, value in mle.by_name().items():
        low, high = ranges.bounds(name)
        text = (
            f"The MLE of {name} lies outside the prior's range, so Lindley's "
            'approximation does not apply. Use method="exact".'
        )
        verdicts.refuse(((value <= low) | (value >= high))[:, 0], NoEstimateError(text))

    # Work in units of each estimate. The formula is unchanged by rescaling, and nothing overflows.
    units = np.where(mle.positive, mle.reached, 1.0)
    centre = mle.reached / units
    information = _Information(ranges, mle.names, mle.positive, units)
    at_mle = information(centre)
    sigma = invert(at_mle)[0]
    force = differentiate(
        lambda v: prior.log_density(model._with(information.values(v)).known),
        columns(centre),
        second=False,
    ).gradient[:, 0]
    for k in range(len(mle.names)):
        step = np.zeros_like(centre)
        step[:, k] = 2e-3 * np.fmin(at_mle[:, k, k] ** -0.5, 1)
        third = (information(centre - step) - information(centre + step)) / (
            2 * step[:, k, None, None]
        )
        force[:, k] += np.einsum("rij,rij->r", third, sigma) / 2
    pull = np.einsum("rk,rkl->rl", force, sigma) * units
    errors = np.sqrt(np.einsum("rii->ri", sigma)) * units
    expansions = {
        name: Expansion(mle.reached[:, i], pull[:, i], errors[:, i], *ranges.bounds(name))
        for i, name in enumerate(mle.names)
    }
    large = (abs(pull) > 0.7 * errors).any(axis=1)
    text = (
        "Lindley's correction is large beside the standard error, so do not "
        "trust it. Compare the exact posterior."
    )
    return Expansions(expansions, verdicts, [(large, text)])


@dataclass(frozen=True)
class _Information:
    """Minus the log-likelihood's Hessian in the parameters themselves, measured in `units`."""

    surface: Surface
    names: tuple[str, ...]
    positive: np.ndarray
    units: np.ndarray

    def values(self, v: list[Array]) -> dict[str, Array]:
        return {name: v[i] * self.units[:, i : i + 1] for i, name in enumerate(self.names)}

    def __call__(self, v: np.ndarray) -> np.ndarray:
        surface = replace(self.surface, prior=None)
        model, batch = surface.model, surface.batch
        in_logs = model._with(self.values(columns(v)))._loglik_derivatives(batch, self.names)
        if in_logs is None:
            found = differentiate(lambda w: model._with(self.values(w))._loglik(batch), columns(v))
            return -found.hessian
        bend = in_logs.hessian - in_logs.gradient[:, :, None] * np.diag(self.positive)
        sizes = np.where(self.positive, v, 1)
        return -bend / (sizes[:, :, None] * sizes[:, None, :])
