"""What the estimators maximise. Each gives one number per sample."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from censkit.models.model import Model
from censkit.numerics.functions import log1mexp, total
from censkit.numerics.jet import Array
from censkit.samples.batch import Batch

Criterion = Callable[[Model, Batch], Array]


def log_likelihood(model: Model, batch: Batch) -> Array:
    """Σ log h(x_i) - Σ (r_i + 1) H(x_i)"""
    return model._loglik(batch)


def log_spacings(model: Model, batch: Batch) -> Array:
    """Σ log(F(x_i) - F(x_{i-1})) + log S(x_m) + Σ r_i log S(x_i)

    A tie would make a spacing zero, so the density stands in for it.
    """
    times, zero = batch.times, np.zeros((len(batch), 1))
    tied = np.diff(times, prepend=zero) <= 1e-10 * times
    exits = model.cumulative_hazard(batch.exit_times)
    now = exits[..., : batch.m]
    before = np.where(np.arange(batch.m) == 0, 0.0, exits[..., np.arange(-1, batch.m - 1)])
    terms = log1mexp(now - before) - before
    if tied.any():
        terms = np.where(tied, model.log_hazard(times) - now, terms)
    return (
        total(terms, batch.failure_counts)
        - exits[..., batch.m - 1]
        - total(exits, batch.withdrawn_counts)
    )


def closeness_to_plotting_positions(model: Model, batch: Batch) -> Array:
    """Minus the scaled squared distance of each F(x_i) from its expectation η_i."""
    expected = np.exp(-batch.plotting_hazards[:, : batch.m])
    gaps = (np.exp(-model.cumulative_hazard(batch.times)) - expected) / (1 - expected[:, -1:])
    return -total(gaps * gaps, batch.failure_counts)


def anywhere(criterion: Criterion, model: Model, batch: Batch) -> np.ndarray:
    """The criterion at any parameter values: -inf where the data could not have happened."""
    low, high = model.support()
    last = batch.last_time[:, None]
    impossible = (batch.times[:, :1] < low * (1 - 1e-13)) | (last > high)
    values = np.where(impossible[..., 0], -np.inf, criterion(model, batch))
    on_edge = (last == high)[..., 0]
    if on_edge.any():  # h and H are both infinite there, so take the limit from inside
        near, nearer = (criterion(model, _pulled_in(batch, gap)) for gap in (1e-9, 1e-13))
        limit = np.where(abs(nearer - near) < 1e-2, near, np.sign(nearer - near) * np.inf)
        values = np.where(on_edge, limit, values)
    return np.where(np.isnan(values), -np.inf, values)


def _pulled_in(batch: Batch, gap: float) -> Batch:
    censored = None if batch.censored_times is None else batch.censored_times * (1 - gap)
    return Batch(batch.times * (1 - gap), batch.removals, censored, batch.censored_counts)
