"""The log-likelihood and its relatives, at one point or on a grid."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from censkit import arguments
from censkit.errors import CenskitError
from censkit.estimators.mle import LIKELIHOOD
from censkit.estimators.mps import SPACINGS
from censkit.estimators.removal_probability import counts, removal_loglik
from censkit.models.family import checked_values, require_complete, with_values
from censkit.models.model import Model
from censkit.models.scipy_model import as_truth
from censkit.models.vetting import require_independent, require_model
from censkit.numerics.functions import quietly
from censkit.samples.batch import Batch
from censkit.samples.removals import BinomialRemovals, known_p
from censkit.samples.sample import Sample, require_exact, require_sample
from censkit.search.criterion import Criterion
from censkit.search.diagnosis import screen
from censkit.search.find import find_maximum


@quietly
def loglik(sample: Sample, model: Model | BinomialRemovals, /, **values: ArrayLike) -> Any:
    """Σ log f(x_i) + Σ r_i log S(x_i), without the constant that counts orderings.

    Parameters may also be given as keywords, and those may be arrays, which broadcast:
    `loglik(sample, Lomax(shape=2), rate=grid)`. For `BinomialRemovals` it is
    s log p + k log(1 - p).
    """
    require_sample(sample)
    if not isinstance(model, BinomialRemovals):
        model = model if values else as_truth(model)
        return on_grid(LIKELIHOOD, Batch.grouped(sample), model, values)
    for name in values:
        arguments.one_of("parameter", name, ["p"])
    p = arguments.probabilities("p", values["p"] if values else known_p(model))
    return removal_loglik(p, *(count[0] for count in counts(Batch.of(sample, None))))[()]


@quietly
def log_spacings(sample: Sample, model: Model, /, **values: ArrayLike) -> Any:
    """What `method="mps"` maximises. It takes arrays as `loglik` does."""
    require_independent(model, "mps")
    return on_grid(SPACINGS, Batch.grouped(require_exact(sample, "A spacing")), model, values)


@quietly
def profile_loglik(sample: Sample, model: Model, name: str, values: ArrayLike) -> Any:
    """The log-likelihood at `values` of one parameter, maximised over the other free ones."""
    arguments.one_of("free parameter", name, require_model(model).free)
    if len(model.free) == 1:
        return loglik(sample, model, **{name: values})
    batch, grid = Batch.grouped(require_sample(sample)), _checked(model, name, values)
    if not batch.is_plain:
        require_independent(model, "intervals")
    copies = batch.take(np.zeros(grid.size, dtype=int))
    held = with_values(model, {name: grid.reshape(-1, 1)})
    maximum = find_maximum(held, copies, LIKELIHOOD)
    heights = np.where(np.isnan(maximum.value), np.inf, maximum.height)
    return np.where(screen(held, copies).ok, heights, -np.inf).reshape(grid.shape)[()]


def on_grid(criterion: Criterion, batch: Batch, model: Model, values: dict[str, Any]) -> Any:
    model = require_model(model) if batch.is_plain else require_independent(model, "intervals")
    checked = [_checked(model, name, v) for name, v in values.items()]
    try:
        arrays = np.broadcast_arrays(*checked)
    except ValueError:
        raise CenskitError(
            "The arrays do not broadcast. Make a grid with numpy.meshgrid."
        ) from None
    shape = arrays[0].shape if arrays else ()
    require_complete(with_values(model, dict.fromkeys(values, 1.0)))
    points = np.reshape(arrays, (len(arrays), math.prod(shape))).T
    result = criterion.at_points(model, batch, list(values), points)
    return result.reshape(shape) if shape else float(result[0])


def _checked(model: Model, name: str, values: ArrayLike) -> np.ndarray:
    array = arguments.numeric_array(name, values)
    for extreme in (array.min(), array.max()) if array.size else ():
        checked_values(model, {name: extreme})
    return array
