"""The two ways to a posterior, for a lifetime model or for the removal probability."""

from __future__ import annotations

from censkit.bayes.exact import Marginals, exact_marginals
from censkit.bayes.joint_prior import JointPrior
from censkit.bayes.lindley import Expansions, lindley
from censkit.errors import CenskitError, ConvergenceError, NoEstimateError
from censkit.estimators.methods import Estimation

Beliefs = Marginals | Expansions

# Bounds on the quadrature's relative error. The true error is about a hundred times smaller.
FINE, STUDY = 1e-6, 1e-3


def beliefs(estimation: Estimation, prior: JointPrior, method: str, tolerance: float) -> Beliefs:
    if method == "lindley":
        return lindley(estimation.mle, estimation.batch, prior)
    return exact_marginals(estimation.model, estimation.batch, prior, tolerance)


def missing_number(found: Beliefs, what: str, infinite: bool) -> CenskitError:
    """Why a posterior summary came out as inf or NaN."""
    if isinstance(found, Expansions):
        return NoEstimateError(
            f"Lindley's approximation breaks down for {what}: it leaves the parameter's range, or "
            'makes a positive quantity negative, as it can in a small sample. Use method="exact".'
        )
    if infinite:
        return NoEstimateError(
            f"There is no finite value for {what}: the posterior expectation behind it is "
            "infinite. Use a prior with a lighter tail, or another loss."
        )
    return ConvergenceError(
        f"The integral for {what} did not converge. Use a milder loss or a narrower prior."
    )
