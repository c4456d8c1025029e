"""What Lindley's approximation needs at the MLE, and the samples for which that is not there."""

from __future__ import annotations

import numpy as np

from censkit.bayes.joint_prior import JointPrior
from censkit.estimators.estimates import Estimates
from censkit.estimators.mle import LIKELIHOOD
from censkit.models.family import with_values
from censkit.models.model import Model
from censkit.numerics.derivatives import differentiate, gradient
from censkit.numerics.jet import Array
from censkit.samples.batch import Batch
from censkit.search.objective import Objective, columns
from censkit.search.refusals import Refusals
from censkit.shortcuts import shortcuts_of


def derivatives_at(
    mle: Estimates, batch: Batch, prior: JointPrior, units: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """ℓ'', ℓ''' and ρ' in the parameters themselves, measured in `units`."""

    def model_at(v: list[Array]) -> Model:
        values = {name: v[i] * units[:, i : i + 1] for i, name in enumerate(mle.names)}
        return with_values(mle.maximum.model, values)

    def second_at(v: np.ndarray) -> np.ndarray:
        known = shortcuts_of(model_at(columns(v)), batch)
        in_logs = known.derivatives(batch, mle.names, batch.exit_times)
        if in_logs is None:
            return differentiate(lambda w: LIKELIHOOD(model_at(w), batch), columns(v)).hessian
        bend = in_logs.hessian - in_logs.gradient[:, :, None] * np.eye(len(mle.names))
        return bend / (v[:, :, None] * v[:, None, :])

    centre = mle.reached / units
    second = second_at(centre)
    third = np.empty((*second.shape, len(mle.names)))
    for k, axis in enumerate(np.eye(len(mle.names))):
        step = 2e-3 * np.fmin((-second[:, k, k, None]) ** -0.5, 1)
        change = second_at(centre + step * axis) - second_at(centre - step * axis)
        third[..., k] = change / (2 * step[..., None])
    slope = gradient(lambda v: prior.log_density(model_at(v).known), columns(centre))
    return second, third, slope[:, 0]


def refusals_at(mle: Estimates, batch: Batch, prior: JointPrior) -> tuple[Refusals, list[Array]]:
    """Also each parameter's range under the prior and the data."""
    refusals = mle.refusals.copy()
    posterior = Objective.over(LIKELIHOOD, mle.maximum.model, batch, prior)
    refusals.refuse(
        np.isnan(mle.log_errors).any(axis=1),
        "Lindley's approximation expands around a smooth peak of the likelihood, and this "
        'maximum lies at an endpoint or a jump. Use method="exact".',
    )
    ranges = [posterior.bounds(name) for name in mle.names]
    for name, value, (low, high) in zip(mle.names, columns(mle.reached), ranges, strict=True):
        text = (
            f"The MLE of {name} lies outside the prior's range, so Lindley's "
            'approximation does not apply. Use method="exact".'
        )
        refusals.refuse(((value <= low) | (value >= high))[:, 0], text)
    return refusals, ranges
