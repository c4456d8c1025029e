"""The working behind the estimators, for teaching: the pieces that a fit adds up and discards.

- Removals: `pool_sizes`, `expected_pool`, `removal_counts`.
- Withdrawals that are not random: `chosen_test`, `chosen_estimates`.
- Likelihood: `loglik_shares`, `scaled_likelihood`, `wald_loglik`, `likelihood_drop`.
- The score: `score`, `aml_line`.
- EM: `imputed_lifetimes`, `em_surrogate`.
- MCMC: `fixed_step_chains`.
- Planning: `planned_precision`. An endpoint: `endpoint_profile`.
"""

from censkit.explain.chains import fixed_step_chains
from censkit.explain.choosing import chosen_estimates, chosen_test
from censkit.explain.em import em_surrogate, imputed_lifetimes
from censkit.explain.endpoint import endpoint_profile
from censkit.explain.likelihood import (
    likelihood_drop,
    loglik_shares,
    scaled_likelihood,
    wald_loglik,
)
from censkit.explain.pool import expected_pool, removal_counts
from censkit.explain.precision import planned_precision
from censkit.explain.slopes import aml_line, score
from censkit.samples.sample import pool_sizes

__all__ = [
    "aml_line",
    "chosen_estimates",
    "chosen_test",
    "em_surrogate",
    "endpoint_profile",
    "expected_pool",
    "fixed_step_chains",
    "imputed_lifetimes",
    "likelihood_drop",
    "loglik_shares",
    "planned_precision",
    "pool_sizes",
    "removal_counts",
    "scaled_likelihood",
    "score",
    "wald_loglik",
]
