"""The EM algorithm (lesson 5). The missing data are the lifetimes Z of the withdrawn units.

    Q(θ) = Σ log f(x_i; θ) + Σ r_i E[log f(Z_i; θ) | Z_i > x_i], with E taken at the current θ₀.

θ stands for the parameters, such as the lesson's β. `names` are the unknown ones, `u` holds their
logs, and an `Objective` is a log-likelihood as a function of u. `mle.py` explains `batch`.
The lesson's EM by frailties suits only the Lomax, so it is not here.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from censkit.models.forms import hazard_jumps
from censkit.models.model import Model, hazard_until
from censkit.numerics.newton import maximise
from censkit.numerics.rules import exponential_rule, unit_rule
from censkit.samples.batch import Batch
from censkit.search.criterion import exposure
from censkit.search.objective import Objective
from censkit.shortcuts import shortcuts_of


def exponential_step(current: Model, batch: Batch) -> np.ndarray:
    """λ_new / λ, from 1 / λ_new = (T + (n - m) / λ) / n, where T is the total time on test.

    It also serves any other lone unknown that multiplies H, such as a Lomax shape.
    """
    n, m = batch.units, batch.failures
    return n / (exposure(current, batch) + (n - m))  # the exposure, Σ (r_i + 1) H(x_i), is λT


def em_step(likelihood: Objective, u: np.ndarray) -> np.ndarray:
    """The general round. Repeating it raises ℓ, and ends at the MLE if ℓ has one peak."""
    current = likelihood.model_at(u)
    completed = e_step(current, likelihood.batch, likelihood.names)
    q = replace(likelihood, batch=completed)  # Q is the same function, on the completed data
    return maximise(q, u, tolerance=0.02).point  # the M-step: climb until a step is under 2%


def e_step(current: Model, batch: Batch, names: tuple[str, ...] = ()) -> Batch:
    """The failures, and each withdrawn unit shared out among the lifetimes that it might have."""
    times, counts = batch.times, batch.failure_counts
    for r, z, weights in hidden(current, batch, names):  # z and weights are `impute`'s, below
        times = np.concatenate([times, *z], axis=1)  # each row of z completes the data one way
        counts = np.concatenate([counts, *(r * weights)], axis=1)
    return Batch(times, np.broadcast_to(0, times.shape), weights=counts, entries=batch.entries)


def impute(current: Model, batch: Batch, names: tuple[str, ...]) -> tuple[np.ndarray, np.ndarray]:
    """Possible lifetimes z for a unit withdrawn at x, and weights that add up to 1.

    The z that a fraction w of such survivors outlive has S(z) / S(x) = w, so H(z) = H(x) - log w.
    """
    x, _ = batch.withdrawals
    spent = current.cumulative_hazard(x)
    extra, weights = _spread(current, batch, spent, names)  # values of -log w
    z = current.inverse_cumulative_hazard(spent + extra)
    return np.fmin(z, 1e150 * x), np.broadcast_to(weights, z.shape)  # the cap prevents overflow


# Beyond lesson 5: inspections, and how to choose a few fractions w for an accurate average.
# A study of Lomax rates takes its short rounds from `shortcuts/`; see `em_fit.step`.


def hidden(
    current: Model, batch: Batch, names: tuple[str, ...]
) -> Iterator[tuple[np.ndarray, ...]]:
    """(counts, lifetimes, weights) for the withdrawn units, and for failures within intervals."""
    yield batch.withdrawals[1], *impute(current, batch, names)
    if batch.intervals is not None:
        # H(Z) - H(a) is again exponential, but cut off at H(b) - H(a).
        a, b, counts = np.moveaxis(batch.intervals, -1, 0)
        start, end = hazard_until(current, a), hazard_until(current, b)
        cuts = [start, *(np.clip(jump, start, end) for jump in hazard_jumps(current)), end]
        chances = -np.expm1(start - np.array(cuts))  # of failing by each cut
        fractions, shares = (column[:, None, None] for column in unit_rule())
        w = np.concatenate([low + (high - low) * fractions for low, high in pairwise(chances)])
        weights = np.concatenate([(high - low) * shares for low, high in pairwise(chances)])
        z = current.inverse_cumulative_hazard(start - np.log1p(-w))
        yield counts, z, weights / chances[-1]


def _spread(
    model: Model, batch: Batch, spent: np.ndarray, names: tuple[str, ...]
) -> list[np.ndarray]:
    """Values of e = -log w, which is standard exponential, and weights, on a new first axis."""
    rule = shortcuts_of(model, batch).e_step_rule(names) or exponential_rule()
    e, weights = (column[:, None, None] for column in rule)
    for jump in hazard_jumps(model):  # a unit may fail on either side, so each gets its own rule
        to_jump = np.clip(jump - spent, 0, 30)
        before = -np.expm1(-to_jump)
        fractions, early_weights = (column[:, None, None] for column in unit_rule())
        e = np.concatenate([-np.log1p(-before * fractions), to_jump + e])
        weights = np.concatenate([before * early_weights, (1 - before) * weights])
    return [e, weights]
