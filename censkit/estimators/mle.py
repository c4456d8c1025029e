"""Maximum likelihood (lesson 3): the parameters under which the data are least of a surprise.

A `batch` holds many samples, one to a row, and `total(terms, counts)` is Σ counts × terms. An exit
is a failure or a withdrawal: in the lesson, r_i + 1 units exit at x_i, and one of them fails.
"""

from functools import singledispatch

import numpy as np

from censkit.estimators.estimates import Estimates
from censkit.models.model import Model, hazard_until
from censkit.numerics.functions import log1mexp, total
from censkit.numerics.jet import Array, plain
from censkit.numerics.newton import inverse
from censkit.samples.batch import Batch
from censkit.search.criterion import Criterion
from censkit.search.find import find_maximum


@singledispatch  # lets the outlier model bring its own; ignore it on a first reading
def log_likelihood(model: Model, batch: Batch) -> Array:
    """ℓ = Σ log h(x_i) - Σ (r_i + 1) H(x_i)."""
    # Each failure earns its log hazard.
    failures = total(model.log_hazard(batch.times), batch.failure_counts)
    # Every unit pays for the risk that it ran until its exit.
    risk = total(model.cumulative_hazard(batch.exit_times), batch.exit_counts)
    return failures - risk + unwatched(model, batch)  # the last is 0 in lesson 3


LIKELIHOOD = Criterion("likelihood", log_likelihood, is_likelihood=True)


def maximum_likelihood(model: Model, batch: Batch) -> Estimates:
    peak = find_maximum(model, batch, LIKELIHOOD)  # Newton's method, to where ℓ' is 0
    information = -peak.hessian  # I = -ℓ'', the bend (second derivatives) at the peak
    return Estimates.at(peak, covariance=inverse(information))  # so se = 1 / √I


# Beyond lesson 3: stretches of life that nobody watched. For speed, `shortcuts/` has some models'
# derivatives of ℓ by hand, and 50 or more samples at once take ℓ itself from there too.


def unwatched(model: Model, batch: Batch) -> Array:
    """The terms for failures within intervals, and for units that entered late."""
    terms: Array = 0.0
    if batch.intervals is not None:
        # A failure in (a, b] has chance S(a) - S(b) = S(a) (1 - exp(H(a) - H(b))).
        a, b, counts = np.moveaxis(batch.intervals, -1, 0)
        before, by_end = hazard_until(model, a), hazard_until(model, b)
        terms = total(log1mexp(np.minimum(by_end - before, 700.0)) - before, counts)
    if batch.entries is not None:
        # A unit that entered at e was seen only because it lived that long: divide by S(e).
        e, counts = np.moveaxis(batch.entries, -1, 0)
        spared = total(hazard_until(model, e), counts)
        terms = terms + np.where(plain(spared) < 1e10, spared, np.nan)  # else rounding decides
    return terms
