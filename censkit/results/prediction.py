"""What a posterior says about the individual units of the test."""

from __future__ import annotations

import numpy as np

from censkit.bayes.draws import Draws, withdrawn_survival
from censkit.display import DataFrame, data_frame
from censkit.models.model import Model, minus_log_sf
from censkit.numerics.functions import equal_tails, solve_increasing
from censkit.numerics.jet import Array
from censkit.outliers.likelihood import outlier_chances
from censkit.samples.batch import Batch


class Predictive(Model):
    _draws: Draws
    _unit: Model
    _trusted: bool

    def __init__(self, draws: Draws, n: int, trusted: bool) -> None:
        self.__dict__.update(_draws=draws, _unit=draws.model.marginal(n), _trusted=trusted)

    def cumulative_hazard(self, x: Array) -> Array:
        survival = np.exp(-minus_log_sf(self._unit, np.ravel(x)))[:, 0]
        return -np.log(self._draws.weights @ survival).reshape(np.shape(x))

    def log_hazard(self, x: Array) -> Array:
        density = self._draws.weights @ self._unit.pdf(np.ravel(x))[:, 0]
        return np.log(density).reshape(np.shape(x)) + self.cumulative_hazard(x)

    def __repr__(self) -> str:
        source = "a posterior" if self._trusted else "chains that have not converged"
        return f"{type(self._draws.model).__name__}(averaged over {source})"


def withdrawn_lifetimes(draws: Draws, batch: Batch, level: float) -> DataFrame:
    """Quantiles of the predictive distribution E[S(z) / S(x)] of a unit withdrawn at x."""
    times, counts = (column[0] for column in batch.withdrawals)
    survival = withdrawn_survival(draws.model, batch)

    def failed_within(extra: np.ndarray) -> np.ndarray:
        return 1 - draws.weights @ survival(times + extra)[:, 0]

    shares = zip(("median", "low", "high"), (0.5, *equal_tails(level)), strict=True)
    found = {k: times + solve_increasing(failed_within, q + 0 * times) for k, q in shares}
    return data_frame({"withdrawn_at": times, "units": counts, **found})


def outlier_probabilities(draws: Draws, batch: Batch) -> DataFrame:
    failed, withdrawn = outlier_chances(draws.model, batch)  # type: ignore[arg-type]
    times, counts = (column[0] for column in batch.withdrawals)
    columns = {
        "time": np.concatenate([batch.times[0], times]),
        "failed": np.arange(batch.m + len(times)) < batch.m,
        "units": np.concatenate([np.ones(batch.m, dtype=int), counts]),
        "probability": draws.weights @ np.concatenate([failed, withdrawn], axis=-1)[:, 0],
    }
    return data_frame(columns).sort_values("time", kind="stable", ignore_index=True)
