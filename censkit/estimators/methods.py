"""The point estimators, by name."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from censkit.errors import CenskitError, NoEstimateError
from censkit.estimators.aml_fit import approximate_mle, require_a_score
from censkit.estimators.em_fit import EM_BUDGET, expectation_maximisation
from censkit.estimators.estimates import Estimates
from censkit.estimators.mle import maximum_likelihood
from censkit.estimators.mps import maximum_spacings
from censkit.models.model import Model
from censkit.models.vetting import require_independent, require_model
from censkit.samples.batch import Batch

METHODS = {
    "mle": "Maximum likelihood",
    "aml": "Approximate maximum likelihood",
    "em": "EM",
    "mps": "Maximum product of spacings",
}
_NEED_EXACT_TIMES = {
    "aml": "AML expands the score around each failure's expected place among the rest",
    "mps": "A spacing is the chance of failing between two neighbouring failures",
}


@dataclass(frozen=True, eq=False)
class Estimation:
    """A model with the samples to fit it to. The MLE is found once, for all who need it."""

    model: Model
    batch: Batch

    def __post_init__(self) -> None:
        require_something_to_estimate(self.model)
        if not self.batch.is_plain:
            require_independent(self.model, "intervals")

    @cached_property
    def mle(self) -> Estimates:
        return maximum_likelihood(self.model, self.batch)

    def by(self, method: str, em_budget: int = EM_BUDGET) -> Estimates:
        if method in _NEED_EXACT_TIMES and not self.batch.is_plain:
            raise NoEstimateError(
                f"{_NEED_EXACT_TIMES[method]}, which needs exact failure times of units that all "
                'started at time 0. Use method="mle" or a posterior.'
            )
        if method == "aml":
            return approximate_mle(require_a_score(self.model), self.batch, self.mle)
        if method == "em":
            return expectation_maximisation(self.mle, em_budget)
        return maximum_spacings(self.model, self.batch) if method == "mps" else self.mle


def require_something_to_estimate(model: Model) -> Model:
    if not require_model(model).free:
        raise CenskitError(
            f"Every parameter of {model!r} is given, so there is nothing to estimate. "
            "Leave out the ones you want estimated."
        )
    return model
