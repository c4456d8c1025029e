"""Lindley's (1980) approximation (lesson 6): posterior means from derivatives at the MLE.

With ℓ the log-likelihood, ρ the log prior and σ² = -1 / ℓ'' the MLE's variance,

    E[θ] ≈ MLE + pull,    pull = σ² (ρ' + ½ ℓ''' σ²),    E[u(θ)] ≈ u + u' × pull + ½ u'' σ².

With several parameters σ² is a matrix, and each product is a sum over the repeated indices.
"""

from __future__ import annotations

from dataclasses import dataclass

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
    """The pull and σ, from ℓ'', ℓ''' and ρ'. The index s counts the samples."""
    variance = invert(-second)[0]
    lopsidedness = np.einsum("sijk,sij->sk", third, variance) / 2  # ½ ℓ''' σ²
    pull = np.einsum("sk,skl->sl", prior_slope + lopsidedness, variance)
    return pull, np.sqrt(np.einsum("sii->si", variance))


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
    refusals: Refusals
    notes: Notes


def needs_more_than_moments(what: str) -> NoEstimateError:
    return NoEstimateError(
        f"Lindley's approximation gives the means of smooth functions, and not {what}. "
        'Use method="exact".'
    )


def lindley(mle: Estimates, batch: Batch, prior: JointPrior) -> Expansions:
    # Work in units of each estimate. The formula is unchanged by rescaling, and nothing overflows.
    units = np.where(mle.positive, mle.reached, 1.0)
    pull, errors = (units * part for part in correction(*derivatives_at(mle, batch, prior, units)))
    refusals, ranges = refusals_at(mle, batch, prior)
    expansions = {
        name: Expansion(mle.reached[:, i], pull[:, i], errors[:, i], *ranges[i])
        for i, name in enumerate(mle.names)
    }
    large = (abs(pull) > 0.7 * errors).any(axis=1)
    text = (
        "Lindley's correction is large beside the standard error, so do not "
        "trust it. Compare the exact posterior."
    )
    return Expansions(expansions, refusals, [(large, text)])
