"""The score, and the straight line that AML solves in its place."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from censkit import arguments
from censkit.errors import CenskitError, NoEstimateError
from censkit.estimators import aml
from censkit.estimators.aml_fit import matching_fit, require_a_score
from censkit.estimators.mle import LIKELIHOOD
from censkit.models import forms
from censkit.models.family import with_values
from censkit.models.model import Model
from censkit.models.vetting import require_independent
from censkit.numerics.functions import quietly
from censkit.results.likelihood import loglik
from censkit.samples.batch import Batch
from censkit.samples.sample import Sample, require_sample
from censkit.search.objective import Objective


@quietly
def score(sample: Sample, model: Model, /, **values: ArrayLike) -> Any:
    """The slope of the log-likelihood in the log of one parameter: rate × dℓ/d(rate), say.

    It is zero at the MLE and the same in every time unit. For a parameter that can be negative it
    is the plain slope. Call it as `score(sample, Lomax(shape=2), rate=grid)`. It is NaN where the
    data could not have happened.
    """
    if len(values) != 1:
        raise CenskitError("Give the values of one parameter, as in score(..., rate=grid).")
    heights = loglik(sample, require_independent(model, "shares"), **values)
    ((name, given),) = values.items()
    at, batch = arguments.numeric_array(name, given), Batch.of(sample)
    there = with_values(model, {name: at.reshape(-1, 1, 1)})
    slopes = forms.slopes_in_logs(lambda near: LIKELIHOOD(near, batch)[..., None], there, [name])
    slopes = np.broadcast_to(slopes.ravel(), at.size)  # one for all, if the formula ignores `name`
    return np.where(np.isfinite(heights), slopes.reshape(at.shape), np.nan)[()]


@dataclass(frozen=True)
class Line:
    """intercept + slope × t, where t is what `axis` names: "rate", say, or "1 / scale".

    Call it on values of the parameter. `root` is the value at which it is zero.
    """

    parameter: str
    axis: str
    intercept: float
    slope: float

    @quietly
    def position(self, values: ArrayLike) -> Any:
        """t, for values of the parameter."""
        return self._ways()[0](arguments.numeric_array("values", values))[()]

    def __call__(self, values: ArrayLike) -> Any:
        return self.intercept + self.slope * self.position(values)

    @property
    @quietly
    def root(self) -> float:
        return float(self._ways()[1](np.divide(-self.intercept, self.slope)))

    def _ways(self) -> tuple[Any, Any]:
        """From the parameter to t, and back."""
        name = self.parameter
        return {
            name: (np.positive, np.positive),
            f"1 / {name}": (np.reciprocal, np.reciprocal),
            f"exp(−{name})": (lambda mu: np.exp(-mu), lambda t: -np.log(t)),
            f"log {name}": (np.log, np.exp),
        }[self.axis]


@quietly
def aml_line(sample: Sample, model: Model) -> Line:
    """The line that AML puts in place of `score`, for a model with one parameter left out.

    For a rate or a scale, each unit's term is replaced by its tangent at the place where that
    failure is expected, and `root` is the AML estimate. For any other parameter it is the tangent
    that the one-step estimate follows; AML shortens that step if it would overshoot.
    """
    if len(require_independent(model, "shares").free) != 1:
        raise CenskitError(
            f"The line is for one parameter, and {model!r} leaves out {len(model.free)}. "
            "Give a value to all but one."
        )
    require_a_score(model)
    batch, name = Batch.of(require_sample(sample)), model.free[0]
    tangents = _expected_tangents if forms.is_scale_family(model, name) else _one_tangent
    line = tangents(model, name, batch)
    if not np.isfinite([line.intercept, line.slope]).all():
        raise NoEstimateError('The score has no tangent on this sample. Use method="mle".')
    return line


def _expected_tangents(model: Model, name: str, batch: Batch) -> Line:
    a, b = aml.score_line(forms.standard_member(model), batch)
    intercept, slope = a.item(), -b.item()
    parameter = model.parameters[name]
    if parameter.time_power < 0:
        return Line(name, name, intercept, slope)
    # Raising a scale lowers the rate, so the score changes sign.
    axis = f"1 / {name}" if parameter.positive else f"exp(−{name})"
    return Line(name, axis, -intercept, -slope)


def _one_tangent(model: Model, name: str, batch: Batch) -> Line:
    objective, parameter = Objective.over(LIKELIHOOD, model, batch), model.parameters[name]
    match = matching_fit(model, batch)
    if not match.peak[0] or objective.bounds(name) != parameter.domain:
        raise NoEstimateError(f'AML has no straight line in {name} here. Use method="mle".')
    _, gradient, hessian = objective.derivatives(match.point)
    slope = hessian.item()
    axis = f"log {name}" if parameter.positive else name
    return Line(name, axis, gradient.item() - slope * match.point.item(), slope)
