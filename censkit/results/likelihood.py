"""The log-likelihood and its relatives, at one point or on a grid."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from censkit import arguments
from censkit.errors import CenskitError
from censkit.estimators import criteria
from censkit.estimators.maximum import find_maximum
from censkit.estimators.methods import require_spacings
from censkit.estimators.problem import Problem
from censkit.estimators.removal_probability import counts, removal_loglik
from censkit.estimators.screening import screen
from censkit.models.model import Model, require_model
from censkit.models.scipy_model import as_truth
from censkit.numerics.functions import quietly
from censkit.samples.batch import Batch
from censkit.samples.removals import BinomialRemovals
from censkit.samples.sample import Sample, require_sample


@quietly
def loglik(sample: Sample, model: Model | BinomialRemovals, /, **values: ArrayLike) -> Any:
    """Σ log f(x_i) + Σ r_i log S(x_i), without the constant that counts orderings.

    Parameters may also be given as keywords, and those may be arrays, which broadcast:
    `loglik(sample, Lomax(shape=2), rate=grid)`. For `BinomialRemovals` it is
    s log p + k log(1 - p).
    """
    batch = Batch.of(require_sample(sample))
    if not isinstance(model, BinomialRemovals):
        return _on_grid(
            criteria.log_likelihood, batch, model if values else as_truth(model), values
        )
    for name in values:
        arguments.one_of("parameter", name, ["p"])
    p = arguments.probabilities("p", values["p"] if values else model._known_p())
    return removal_loglik(p, *(count[0] for count in counts(batch)))[()]


@quietly
def log_spacings(sample: Sample, model: Model, /, **values: ArrayLike) -> Any:
    """What `method="mps"` maximises. It takes arrays as `loglik` does."""
    require_spacings(require_model(model))
    return _on_grid(criteria.log_spacings, Batch.of(require_sample(sample)), model, values)


@quietly
def profile_loglik(sample: Sample, model: Model, name: str, values: ArrayLike) -> Any:
    """The log-likelihood at `values` of one parameter, maximised over the other free ones."""
    arguments.one_of("free parameter", name, require_model(model).free)
    if len(model.free) == 1:
        return loglik(sample, model, **{name: values})
    batch, grid = Batch.of(require_sample(sample)), _checked(model, name, values)
    if model.has_outliers:
        heights = np.array(
            [Problem(model.replace(**{name: v}), batch).maximum.height[0] for v in grid.flat]
        )
        return heights.reshape(grid.shape)[()]
    copies, held = (
        batch.take(np.zeros(grid.size, dtype=int)),
        model._with({name: grid.reshape(-1, 1)}),
    )
    maximum = find_maximum(held, copies)
    heights = np.where(np.isnan(maximum.estimates.loglik), np.inf, maximum.height)
    return np.where(screen(held, copies).ok, heights, -np.inf).reshape(grid.shape)[()]


def _on_grid(
    criterion: criteria.Criterion, batch: Batch, model: Model, values: dict[str, Any]
) -> Any:
    model = require_model(model)
    try:
        arrays = np.broadcast_arrays(*(_checked(model, name, v) for name, v in values.items()))
    except ValueError as error:
        if isinstance(error, CenskitError):
            raise
        raise CenskitError(
            "The arrays do not broadcast. Make a grid with numpy.meshgrid."
        ) from None
    shape = arrays[0].shape if arrays else ()
    model._with(dict.fromkeys(values, 1.0))._require_complete()
    block, result = max(1, 100_000 // batch.times.size), np.empty(int(np.prod(shape)))
    flat = [array.reshape(-1, 1, 1) for array in arrays]
    for i in range(0, len(result), block):
        at = model._with({name: v[i : i + block] for name, v in zip(values, flat, strict=True)})
        result[i : i + block] = criteria.anywhere(criterion, at, batch)[..., 0]
    return result.reshape(shape) if shape else float(result[0])


def _checked(model: Model, name: str, values: ArrayLike) -> np.ndarray:
    array = arguments.numeric_array(name, values)
    for extreme in (array.min(), array.max()) if array.size else ():
        model._checked({name: extreme})
    return array
