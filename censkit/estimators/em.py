"""The EM algorithm (lesson 5). The missing data are the lifetimes Z of the withdrawn units.

    Q(θ) = Σ log f(x_i; θ) + Σ r_i E[log f(Z_i; θ) | Z_i > x_i], with E taken at the current θ₀.

θ stands for the parameters, such as the lesson's β. `u` holds their logs, and an `Objective` is
a log-likelihood as a function of u.
"""

from dataclasses import replace

import numpy as np

from censkit.models.forms import hazard_jumps
from censkit.models.model import Model
from censkit.numerics.newton import maximise
from censkit.numerics.rules import exponential_rule, unit_rule
from censkit.samples.batch import Batch
from censkit.search.objective import Objective
from censkit.shortcuts import shortcuts_of


def em_step(likelihood: Objective, u: np.ndarray) -> np.ndarray:
    """One turn of the circle. Repeating it raises ℓ, and ends at the MLE if ℓ has one peak."""
    current = likelihood.model_at(u)
    completed = e_step(current, likelihood.batch, likelihood.names)
    q = replace(likelihood, batch=completed)  # Q is the same function, on the completed data
    return maximise(q, u, tolerance=0.02).point  # the M-step, to within about 0.02²


def e_step(current: Model, batch: Batch, names: tuple[str, ...] = ()) -> Batch:
    """The failures, and each withdrawn unit shared out among the lifetimes that it might have."""
    _, r = batch.withdrawals
    z, weights = impute(current, batch, names)  # each row of z is one way to complete the data
    times = np.concatenate([batch.times, *z], axis=1)
    counts = np.concatenate([batch.failure_counts, *(r * weights)], axis=1)
    return Batch(times, removals=np.broadcast_to(0, times.shape), weights=counts)


def impute(current: Model, batch: Batch, names: tuple[str, ...]) -> tuple[np.ndarray, np.ndarray]:
    """Possible lifetimes z for a unit withdrawn at x, and weights that add up to 1.

    The z that a fraction w of such survivors outlive has S(z) / S(x) = w, so H(z) = H(x) - log w.
    """
    x, _ = batch.withdrawals
    spent = current.cumulative_hazard(x)
    extra, weights = _spread(current, spent, names)  # values of -log w
    z = current.inverse_cumulative_hazard(spent + extra)
    return np.fmin(z, 1e150 * x), np.broadcast_to(weights, z.shape)  # the cap prevents overflow


# Beyond lesson 5: how to choose the fractions w, so that a few give an accurate average.


def _spread(model: Model, spent: np.ndarray, names: tuple[str, ...]) -> list[np.ndarray]:
    """Values of e = -log w, which is standard exponential, and weights, on a new first axis."""
    rule = shortcuts_of(model).e_step_rule(names) or exponential_rule()
    e, weights = (column[:, None, None] for column in rule)
    for jump in hazard_jumps(model):  # a unit may fail on either side, so each gets its own rule
        to_jump = np.clip(jump - spent, 0, 30)
        before = -np.expm1(-to_jump)
        fractions, early_weights = (column[:, None, None] for column in unit_rule())
        e = np.concatenate([-np.log1p(-before * fractions), to_jump + e])
        weights = np.concatenate([before * early_weights, (1 - before) * weights])
    return [e, weights]
