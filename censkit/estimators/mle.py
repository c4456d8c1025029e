"""Maximum likelihood (lesson 3): the parameters under which the data are least of a surprise.

A `batch` holds many samples, one to a row, and `total(terms, counts)` is Σ counts × terms. An exit
is a failure or a withdrawal: in the lesson, r_i + 1 units exit at x_i, and one of them fails.
"""

from functools import singledispatch

from censkit.estimators.estimates import Estimates
from censkit.models.model import Model
from censkit.numerics.functions import total
from censkit.numerics.jet import Array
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
    return failures - risk


LIKELIHOOD = Criterion("likelihood", log_likelihood, is_likelihood=True)


def maximum_likelihood(model: Model, batch: Batch) -> Estimates:
    peak = find_maximum(model, batch, LIKELIHOOD)  # a numerical search for where ℓ' is 0
    information = -peak.hessian  # I = -ℓ'', the bend (second derivatives) at the peak
    return Estimates.at(peak, covariance=inverse(information))  # so se = 1 / √I
