"""The ways to a posterior, for a lifetime model or for the removal probability."""

from __future__ import annotations

import numpy as np

from censkit.bayes import removal_probability as for_p
from censkit.bayes.exact import Marginals, exact_marginals
from censkit.bayes.joint_prior import JointPrior
from censkit.bayes.lindley import Expansions, lindley
from censkit.bayes.mcmc import Chains, Sampling, mcmc
from censkit.bayes.tierney_kadane import tierney_kadane
from censkit.errors import CenskitError, ConvergenceError, NoEstimateError
from censkit.estimators.methods import METHODS, Estimation
from censkit.estimators.mle import LIKELIHOOD
from censkit.priors import PriorChoice
from censkit.samples.batch import Batch
from censkit.search.objective import Objective

Beliefs = Marginals | Chains | Expansions

# Beside other estimators, the exact posterior goes by the name of "bayes".
NAMES = ("bayes", "lindley", "tierney-kadane", "mcmc")

# Bounds on the quadrature's relative error. The true error is about a hundred times smaller.
FINE, STUDY = 1e-6, 1e-3
_USUAL = Sampling(seed=0)


def beliefs(
    estimation: Estimation,
    prior: JointPrior,
    method: str,
    tolerance: float,
    sampling: Sampling = _USUAL,
) -> Beliefs:
    model, batch = estimation.model, estimation.batch
    if method == "lindley":
        return lindley(estimation.mle, batch, prior)
    if method == "mcmc":
        return mcmc(Objective.over(LIKELIHOOD, model, batch, prior), prior.proper, sampling)
    if method == "tierney-kadane":
        rough = estimation.mle.refusals.ok & np.isnan(estimation.mle.log_errors).any(axis=1)
        return tierney_kadane(Objective.over(LIKELIHOOD, model, batch, prior), prior.proper, rough)
    return exact_marginals(model, batch, prior, tolerance)


def beliefs_for_p(
    batch: Batch, prior: JointPrior, method: str, tolerance: float, sampling: Sampling
) -> Beliefs:
    if method == "lindley":
        return for_p.lindley(batch, prior)
    if method not in ("mcmc", "tierney-kadane"):
        return for_p.exact(batch, prior, tolerance)
    posterior = for_p.objective(batch, prior), prior.proper
    found = mcmc(*posterior, sampling) if method == "mcmc" else tierney_kadane(*posterior, False)
    found.notes += for_p.notes(batch)
    return found


def point_estimates(estimation: Estimation, method: str, prior: PriorChoice = None) -> np.ndarray:
    """(samples, k) by any method, with NaN where there is none. A posterior gives its means."""
    if method in METHODS:
        return estimation.by(method).values
    found = beliefs(estimation, JointPrior.of(estimation, prior), method, STUDY)
    means = np.transpose([one.mean() for one in found.by_name.values()])
    return np.where(found.refusals.ok[:, None] & np.isfinite(means), means, np.nan)


def missing_number(found: Beliefs, what: str, infinite: bool) -> CenskitError:
    """Why a posterior summary came out as inf or NaN."""
    if isinstance(found, Expansions) and not infinite:
        return NoEstimateError(
            f"{found.title} approximation breaks down for {what}: it leaves the parameter's range, "
            "or makes a positive quantity negative, as it can in a small sample. "
            'Use method="exact".'
        )
    if infinite:
        return NoEstimateError(
            f"There is no finite value for {what}: the posterior expectation behind it is "
            "infinite. Use a prior with a lighter tail, or another loss."
        )
    return ConvergenceError(
        f"The integral for {what} did not converge. Use a milder loss or a narrower prior."
    )
