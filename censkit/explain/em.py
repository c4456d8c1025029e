"""Inside one step of EM: what the E-step fills in, and the curve that the M-step climbs."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from censkit import arguments
from censkit.display import Card, Displayed, read_only
from censkit.errors import CenskitError, NoEstimateError
from censkit.estimators.em import e_step
from censkit.estimators.mle import LIKELIHOOD
from censkit.irregularities.support import support_of
from censkit.models.model import Model, minus_log_sf
from censkit.models.vetting import require_independent
from censkit.numerics.functions import quietly
from censkit.results.likelihood import loglik, on_grid
from censkit.samples.batch import Batch
from censkit.samples.sample import Sample, require_sample


@dataclass(frozen=True, repr=False, eq=False)
class ImputedLifetimes(Displayed):
    """The lifetimes of the `counts` units withdrawn at each of `times`, given that they got there.

    EM averages over each whole distribution. It does not put one number in a lifetime's place.
    """

    times: np.ndarray
    counts: np.ndarray
    _model: Model = field(kw_only=True)

    @quietly
    def ppf(self, q: ArrayLike) -> np.ndarray:
        """The time by which such a unit has failed with chance q, on a last axis like `times`."""
        extra = -np.log1p(-arguments.probabilities("q", q))[..., None]
        spent = minus_log_sf(self._model, self.times)
        return np.maximum(self._model.inverse_cumulative_hazard(spent + extra), self.times)

    def _card(self) -> Card:
        rows = list(zip(self.times, self.counts, *self.ppf([0.1, 0.5, 0.9]), strict=True))
        header = ["withdrawn at", "units", "10%", "median", "90%"]
        more = [f"The first 12 of {len(rows)} withdrawals."] * (len(rows) > 12)
        return Card(f"Lifetimes imputed under {self._model!r}", header, rows[:12], more)


@quietly
def imputed_lifetimes(sample: Sample, model: Model) -> ImputedLifetimes:
    """The E-step, at the parameter values in `model`."""
    _possible_loglik(sample, model)
    times, counts = (read_only(column[0]) for column in Batch.of(sample, None).withdrawals)
    return ImputedLifetimes(times, counts, _model=model)


@quietly
def em_surrogate(sample: Sample, current: Model, /, **values: ArrayLike) -> Any:
    """What the M-step maximises: Q(θ | current), moved up to meet the log-likelihood at `current`.

    It lies below the log-likelihood everywhere else, which is why EM never goes downhill. Give
    arrays by parameter name, as for `loglik`; the other parameters keep their current values.
    """
    height = _possible_loglik(sample, current)
    if moving := sorted(support_of(current).parameters() & set(values)):
        raise NoEstimateError(
            f"The imputed lifetimes fill the old support, so no surrogate can move the "
            f"{moving[0]}. EM takes that step on the log-likelihood itself (ECME)."
        )
    completed = e_step(current, Batch.grouped(sample))
    here = on_grid(LIKELIHOOD, completed, current, {})
    if not np.isfinite(here):
        raise NoEstimateError(
            "The imputed lifetimes lie too far out to compute with. Use values nearer to the data."
        )
    return on_grid(LIKELIHOOD, completed, current, values) - here + height


def _possible_loglik(sample: Sample, model: Model) -> float:
    height = float(loglik(require_sample(sample), require_independent(model, "shares")))
    if height == -np.inf:
        raise CenskitError(f"These data could not happen under {model!r}. Use other values.")
    return height
