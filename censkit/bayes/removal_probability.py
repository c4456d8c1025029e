"""The posterior of the removal probability p."""

from __future__ import annotations

import numpy as np

from censkit.bayes.exact import Marginals
from censkit.bayes.joint_prior import JointPrior
from censkit.bayes.lindley import Expansion, Expansions
from censkit.bayes.marginal import Marginal, edges_around
from censkit.errors import CenskitError
from censkit.estimators.removal_probability import counts, estimate_p, removal_loglik, why_no_draws
from censkit.models.model import Model
from censkit.models.parameter import Bounded
from censkit.numerics.derivatives import gradient
from censkit.numerics.jet import Array
from censkit.priors import Beta, PriorChoice, require_mapping
from censkit.samples.batch import Batch, Notes
from censkit.search.criterion import Criterion
from censkit.search.objective import Objective
from censkit.search.refusals import Refusals


class _Removal(Model):
    """p in a lifetime model's place, so that methods written for those serve it too."""

    p = Bounded(0.0, 1.0, example=0.5)


def objective(batch: Batch, prior: JointPrior) -> Objective:
    def formula(model: Model, batch: Batch) -> Array:
        return removal_loglik(model.known["p"][..., 0], *batch.removals.T)

    # All that is known of p is in two counts. They take the removals' place, and no time matters.
    both = np.column_stack(counts(batch))
    timeless = Batch(np.ones(both.shape), both)
    return Objective.over(Criterion("likelihood", formula), _Removal(), timeless, prior)


def prior_for_p(chosen: PriorChoice, conjugate: bool = True) -> JointPrior:
    given = require_mapping(chosen)
    prior = given.get("p", Beta(1, 1))
    allowed = isinstance(prior, Beta) if conjugate else len(prior.support()) == 1
    if set(given) - {"p"} or not allowed:
        raise CenskitError(
            'The prior for the removal probability is written {"p": priors.Beta(a, b)}. '
            'With method="mcmc" it can be any prior for one parameter.'
        )
    return JointPrior({("p",): prior}, frozenset() if given else frozenset("p"))


def exact(batch: Batch, prior: JointPrior, tolerance: float) -> Marginals:
    """Conjugate: Beta(a, b) becomes Beta(a + s, b + k)."""
    (removed, kept), beta = counts(batch), prior.of_parameter("p")
    assert isinstance(beta, Beta)
    a, b = beta.a + removed, beta.b + kept

    def of_log_odds(u: np.ndarray, rows: np.ndarray) -> np.ndarray:
        return a[rows, None] * u - (a + b)[rows, None] * np.logaddexp(0, u)

    edges = edges_around(np.log(a / b), np.fmin(np.sqrt(1 / a + 1 / b), 3), tolerance)
    marginal = Marginal(of_log_odds, edges, (0.0, 1.0), tolerance, proper_prior=True)
    return Marginals({"p": marginal}, Refusals(len(batch)), np.eye(1), notes(batch))


def notes(batch: Batch) -> Notes:
    cause = f"No removal was drawn at random{why_no_draws(batch)}"
    return [(np.add(*counts(batch)) == 0, f"{cause}, so this posterior is just the prior.")]


def lindley(batch: Batch, prior: JointPrior) -> Expansions:
    (removed, kept), mle = counts(batch), estimate_p(batch)
    p = mle.reached[:, 0]
    mle.refusals.refuse(
        removed * kept == 0,
        "The MLE of p is at the end of its range, where Lindley's approximation does not "
        'apply. Use method="exact".',
    )
    variance = p * (1 - p) / (removed + kept)
    third = 2 * removed / p**3 - 2 * kept / (1 - p) ** 3
    rho = gradient(lambda v: prior.log_density({"p": v[0]}), [p])[:, 0]
    pull = (rho + third * variance / 2) * variance
    return Expansions({"p": Expansion(p, pull, np.sqrt(variance), 0.0, 1.0)}, mle.refusals, [])
