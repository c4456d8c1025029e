"""The point estimators, by name."""

from __future__ import annotations

from collections.abc import Callable

from censkit.errors import NoEstimateError
from censkit.estimators.aml import approximate_mle
from censkit.estimators.criteria import log_spacings
from censkit.estimators.em import expectation_maximisation
from censkit.estimators.estimates import Estimates
from censkit.estimators.maximum import find_maximum
from censkit.estimators.problem import Problem
from censkit.models.model import Model


def maximum_likelihood(problem: Problem) -> Estimates:
    return problem.maximum.estimates


def maximum_spacings(problem: Problem) -> Estimates:
    require_spacings(problem.model)
    return find_maximum(problem.model, problem.batch, log_spacings).estimates


def require_spacings(model: Model) -> None:
    if model.has_outliers:
        raise NoEstimateError(
            "Spacings are the gaps of one common distribution function, and outliers have "
            'another than the rest. Use method="mle" or a posterior.'
        )


METHODS: dict[str, Callable[[Problem], Estimates]] = {
    "mle": maximum_likelihood,
    "aml": approximate_mle,
    "em": expectation_maximisation,
    "mps": maximum_spacings,
}
TITLES = {
    "mle": "Maximum likelihood",
    "aml": "Approximate maximum likelihood",
    "em": "EM",
    "mps": "Maximum product of spacings",
}
