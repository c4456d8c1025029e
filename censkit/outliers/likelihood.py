"""The outlier model's likelihood, what it says of each unit, and what it rules out."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from censkit.bayes.draws import withdrawn_survival
from censkit.errors import CenskitError, NoEstimateError
from censkit.estimators.mle import log_likelihood
from censkit.models.model import Model
from censkit.models.outliers import ParetoOutliers
from censkit.models.vetting import require_independent
from censkit.numerics.functions import total
from censkit.numerics.jet import Array
from censkit.outliers.terms import OutlierTerms
from censkit.samples.batch import Batch
from censkit.search.criterion import exposure

_ANOTHER = 'outliers have another than the rest. Use method="mle" or a posterior.'
_REASONS = {
    "aml": f"AML needs the expected order statistics of one common distribution, and {_ANOTHER}",
    "mps": f"Spacings are the gaps of one common distribution function, and {_ANOTHER}",
    "planning": "Planning needs independent units, and outliers are not. Plan with Pareto, or "
    "run a study.",
    "step stress": "Step stress needs independent units, and those of ParetoOutliers are not. "
    "Use Pareto as the base.",
    "intervals": "The outlier likelihood needs exact failure times, of units that were all watched "
    "from time 0. Use Pareto for intervals and late entries.",
    "shares": "With a fixed number of outliers the units depend on one another, so the likelihood "
    "is no sum over them. Use Pareto, or a posterior's outlier_probabilities().",
}


@require_independent.register
def _refuse(model: ParetoOutliers, purpose: str) -> Model:
    kind = NoEstimateError if purpose in ("aml", "mps", "intervals") else CenskitError
    raise kind(_REASONS[purpose])


def _position(
    model: ParetoOutliers, terms: OutlierTerms
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """(α, t, y) in the notation of `OutlierTerms`."""
    alpha, *rest = (np.atleast_2d(v)[..., 0] for v in (model.shape, model.scale, model.shift))
    return alpha, *terms.in_logs(*rest)


@log_likelihood.register
def _loglik(model: ParetoOutliers, batch: Batch) -> Array:
    terms = OutlierTerms(batch, model.outliers)
    return terms.loglik(*_position(model, terms))


def outlier_chances(model: ParetoOutliers, batch: Batch) -> tuple[np.ndarray, np.ndarray]:
    """The chance of being an outlier, for each failure and each of `batch.withdrawals`."""
    terms = OutlierTerms(batch, model.outliers)
    alpha, _, y = _position(model, terms)
    old_enough = batch.times >= model.scale * model.shift * (1 - 1e-13)
    if batch.removed_outliers is None:
        late, withdrawn = terms.outlier_chances(alpha, y)
        return old_enough * late[..., None], withdrawn
    late = terms.failed_outliers / np.maximum(old_enough.sum(axis=-1), 1) + 0 * alpha
    share = batch.removed_outliers / np.maximum(batch.removals, 1)
    order = np.argsort(batch.removals == 0, axis=1, kind="stable")
    withdrawn = np.take_along_axis(share, order, 1)[:, : batch.withdrawals[1].shape[1]]
    return old_enough * late[..., None], withdrawn + 0 * late[..., None]


@exposure.register
def _exposure(model: ParetoOutliers, batch: Batch) -> Array:
    """Its expectation over the hidden labels: an outlier's hazard starts later."""
    failed, withdrawn = outlier_chances(model, batch)
    times, counts = batch.withdrawals
    spared = total(np.log(np.minimum(times / model.scale, model.shift)) * withdrawn, counts)
    spared = spared + total(np.log(model.shift) * failed, batch.failure_counts)
    logs = total(np.log(batch.exit_times / model.scale), batch.exit_counts)
    return ((logs - spared)[..., None] * model.shape)[..., 0]


@withdrawn_survival.register
def _withdrawn_survival(model: ParetoOutliers, batch: Batch) -> Callable[[np.ndarray], np.ndarray]:
    times, chance = batch.withdrawals[0], np.nan_to_num(outlier_chances(model, batch)[1])
    later = np.maximum(times, model.scale * model.shift)

    def survival(z: np.ndarray) -> np.ndarray:
        ordinary, outlier = (np.minimum(start / z, 1) ** model.shape for start in (times, later))
        return ordinary + chance * (outlier - ordinary)

    return survival
