"""Maximum product of spacings (lesson 10): spread the failures as evenly as the model can.

A spacing is the chance F(x_i) - F(x_{i-1}) of failing between two failures. Unlike a density it
cannot exceed 1, so without ties this criterion stays bounded where the likelihood does not.
`mle.py` explains `batch` and `total`.
"""

import numpy as np

from censkit.estimators.estimates import Estimates
from censkit.estimators.mle import LIKELIHOOD
from censkit.models.model import Model
from censkit.models.vetting import require_independent
from censkit.numerics.functions import log1mexp, total
from censkit.numerics.jet import Array
from censkit.numerics.newton import inverse
from censkit.samples.batch import Batch
from censkit.search.criterion import Criterion
from censkit.search.find import find_maximum


def log_spacings(model: Model, batch: Batch) -> Array:
    """M = Σ log D_i + Σ r_i log S(x_i), with D_i = S(x_{i-1}) - S(x_i) and D_{m+1} = S(x_m)."""
    log_s = -model.cumulative_hazard(batch.exit_times)
    i = np.arange(batch.m)
    now = log_s[..., i]
    before = np.where(i == 0, 0.0, log_s[..., i - 1])  # S(x_0) is 1
    log_d = before + log1mexp(before - now)  # log1mexp(a) is log(1 - exp(-a)), kept accurate
    apart = np.diff(batch.times, prepend=0) > 1e-10 * batch.times  # 1 at a new time, else 0
    spacings = total(np.where(apart, log_d, 0.0), apart * 1.0)
    ties = batch.failure_counts - apart
    if ties.any():  # their spacings are zero, so log f = log h + log S stands in
        spacings = spacings + total(model.log_hazard(batch.times) + now, ties)
    return spacings + log_s[..., batch.m - 1] + total(log_s, batch.withdrawn_counts)


SPACINGS = Criterion("product of spacings", log_spacings)


def maximum_spacings(model: Model, batch: Batch) -> Estimates:
    peak = find_maximum(require_independent(model, "mps"), batch, SPACINGS)
    estimates = Estimates.at(peak, covariance=inverse(-peak.hessian), method="mps")
    estimates.loglik = LIKELIHOOD.evaluate(peak.fitted, batch)  # a fit reports ℓ, and not M
    return estimates
