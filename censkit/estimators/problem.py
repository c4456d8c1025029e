"""A model with the samples to fit it to, and the maximum that several estimators share."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from censkit.errors import CenskitError
from censkit.estimators.maximum import Maximum, find_maximum
from censkit.estimators.piecewise import find_piecewise_maximum
from censkit.models.model import Model, require_model
from censkit.samples.batch import Batch


@dataclass(frozen=True, eq=False)
class Problem:
    model: Model
    batch: Batch
    em_budget: int = 120  # plain EM steps; if they will not do, it is accelerated

    def __post_init__(self) -> None:
        require_something_to_estimate(self.model)

    @cached_property
    def maximum(self) -> Maximum:
        if self.model.has_outliers:
            return find_piecewise_maximum(self.model, self.batch)  # type: ignore[arg-type]
        return find_maximum(self.model, self.batch)


def require_something_to_estimate(model: Model) -> Model:
    if not require_model(model).free:
        raise CenskitError(
            f"Every parameter of {model!r} is given, so there is nothing to estimate. "
            "Leave out the ones you want estimated."
        )
    return model
