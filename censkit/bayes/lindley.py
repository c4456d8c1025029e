"""Lindley's (1980) approximation (lesson 6): posterior means from derivatives at the MLE.

With ℓ the log-likelihood, ρ the log prior and σ² = -1 / ℓ'' the MLE's variance,

    E[θ] ≈ MLE + shift,    shift = ρ' σ² + ½ ℓ''' σ⁴,    E[u(θ)] ≈ u + u' × shift + ½ u'' σ².

θ is any parameter, such as the lesson's β. With several, σ² is a matrix, and `einsum` is the
matrix product that takes the place of each plain one.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from censkit.bayes.joint_prior import JointPrior
from censkit.bayes.lindley_terms import derivatives_at, refusals_at
from censkit.errors import NoEstimateError
from censkit.estimators.estimates import Estimates
from censkit.numerics.jet import Array
from censkit.numerics.newton import invert
from censkit.samples.batch import Batch, Notes
from censkit.search.refusals import Refusals


def correction(
    second: np.ndarray, third: np.ndarray, prior_slope: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The shift and σ, from ℓ'', ℓ''' and ρ'. The index s counts the samples."""
    variance, _ = invert(-second)  # σ²
    pull = np.einsum("sk,skl->sl", prior_slope, variance)  # ρ' × σ²
    skew = np.einsum("sijk,sij->sk", third, variance)  # ℓ''' × σ²
    lopsidedness = np.einsum("sk,skl->sl", skew, variance) / 2  # ½ ℓ''' σ² × σ²
    return pull + lopsidedness, np.sqrt(np.einsum("sii->si", variance))


@dataclass(frozen=True)
class Expansion:
    """One parameter's expansion. A result is NaN where it would be impossible."""

    mle: np.ndarray
    shift: np.ndarray
    error: np.ndarray  # σ, the MLE's standard error
    low: Array  # the parameter's allowed range
    high: Array

    def mean(self) -> np.ndarray:
        return self._inside(self.mle + self.shift)

    def sd(self) -> np.ndarray:
        return self.error * np.sqrt(1 - (self.shift / self.error) ** 2)  # √(σ² - shift²)

    def mean_log(self) -> np.ndarray:  # from E[u(θ)], with u = log θ
        return np.log(self.mle) + self.shift / self.mle - (self.error / self.mle) ** 2 / 2

    def power_mean(self, power: float) -> np.ndarray:  # E[u]^(1 / power), with u = θ^power
        change = self.shift / self.mle + (power - 1) * (self.error / self.mle) ** 2 / 2
        return self._inside(self.mle * np.exp(np.log1p(power * change) / power))

    def exponential_mean(self, c: float) -> np.ndarray:  # LINEX: -log E[exp(-c θ)] / c
        return self._inside(self.mle - np.log1p((c * self.error) ** 2 / 2 - c * self.shift) / c)

    def median(self) -> np.ndarray:
        raise needs_more_than_moments("a median")

    def _inside(self, x: np.ndarray) -> np.ndarray:
        return np.where((x > np.ravel(self.low)) & (x < np.ravel(self.high)), x, np.nan)


@dataclass
class Expansions:
    by_name: dict[str, Any]  # each an `Expansion`, or Tierney and Kadane's `Ratio`
    refusals: Refusals
    notes: Notes
    title: str = "Lindley's"


def needs_more_than_moments(what: str, title: str = "Lindley's") -> NoEstimateError:
    return NoEstimateError(
        f"{title} approximation gives the means of smooth functions, and not {what}. "
        'Use method="exact".'
    )


def lindley(mle: Estimates, batch: Batch, prior: JointPrior) -> Expansions:
    # Work in units of each estimate. The formula is unchanged by rescaling, and nothing overflows.
    units = np.where(mle.positive, mle.reached, 1.0)
    shift, errors = (units * part for part in correction(*derivatives_at(mle, batch, prior, units)))
    refusals, ranges = refusals_at(mle, batch, prior)
    expansions = {
        name: Expansion(mle.reached[:, i], shift[:, i], errors[:, i], *ranges[i])
        for i, name in enumerate(mle.names)
    }
    large = (abs(shift) > errors).any(axis=1)
    text = (
        "Lindley's correction is larger than the standard error, so do not "
        "trust it. Compare the exact posterior."
    )
    return Expansions(expansions, refusals, [(large, text)])
