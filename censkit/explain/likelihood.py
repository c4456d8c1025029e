"""The log-likelihood taken apart, and the shapes that stand in for it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtri

from censkit import arguments
from censkit.display import Card, Displayed, read_only, show
from censkit.errors import CenskitError, NoEstimateError
from censkit.models.family import require_complete
from censkit.models.model import Model, log_hazard_at, minus_log_sf
from censkit.models.vetting import require_independent, require_model
from censkit.numerics.functions import quietly
from censkit.priors import PriorChoice, require_mapping
from censkit.results.fit import Fit
from censkit.results.likelihood import loglik
from censkit.results.posterior import posterior
from censkit.samples.batch import Batch
from censkit.samples.removals import BinomialRemovals
from censkit.samples.sample import Sample, require_sample


@dataclass(frozen=True, repr=False, eq=False)
class Shares(Displayed):
    """`failures` holds log f(x) for each failure, `withdrawals` r log S(x) for each withdrawal."""

    failure_times: np.ndarray
    failures: np.ndarray
    withdrawal_times: np.ndarray
    withdrawal_counts: np.ndarray
    withdrawals: np.ndarray

    @property
    def total(self) -> float:
        """The log-likelihood."""
        shares = np.r_[self.failures, self.withdrawals]
        return -np.inf if np.isneginf(shares).any() else float(shares.sum())

    def _card(self) -> Card:
        rows = [
            ["failed", len(self.failures), self.failures.sum()],
            ["withdrawn", self.withdrawal_counts.sum(), self.withdrawals.sum()],
        ]
        return Card(f"Log-likelihood {show(self.total)}", ["units", "count", "share"], rows)


@quietly
def loglik_shares(sample: Sample, model: Model) -> Shares:
    """What each failure and each withdrawal adds to `loglik(sample, model)`."""
    require_complete(require_independent(model, "shares"))
    times, counts = (column[0] for column in Batch.of(require_sample(sample)).withdrawals)
    spent = minus_log_sf(model, sample.times)
    failures = np.where(np.isinf(spent), -np.inf, log_hazard_at(model, sample.times) - spent)
    on_edge = sample.times == model.support()[1]
    if on_edge.any():  # h and H are both infinite there, and `loglik` knows their limit
        failures[on_edge] = loglik(Sample(sample.times[-1:]), model)
    columns = sample.times, failures, times, counts, -counts * minus_log_sf(model, times)
    return Shares(*map(read_only, columns))


@quietly
def scaled_likelihood(
    sample: Sample,
    model: Model | BinomialRemovals,
    name: str,
    values: ArrayLike,
    prior: PriorChoice = None,
) -> np.ndarray:
    """The likelihood of one parameter with area 1 over `values`, to draw beside a prior.

    Other free parameters are averaged out under their entries in `prior`, or their defaults. So
    the marginal posterior is still this curve times the parameter's own prior, up to a constant.
    """
    grid = arguments.numeric_array("values", values)
    if grid.ndim != 1 or len(grid) < 2 or not (np.diff(grid) > 0).all():
        raise CenskitError("values must be two or more numbers in increasing order.")
    if isinstance(model, BinomialRemovals) or require_model(model).free == (name,):
        logs = loglik(sample, model, **{name: grid})
    else:
        arguments.one_of("free parameter", name, model.free)
        others = {key: part for key, part in require_mapping(prior).items() if key != name}
        if any(name in key for key in others if isinstance(key, tuple)):
            raise NoEstimateError(f"Under a joint prior, {name} has no likelihood of its own.")
        belief = posterior(sample, model, others)
        logs = np.log(belief.pdf(name, grid)) - np.log(belief.prior[name].pdf(grid))
    finite = np.isfinite(logs)
    if not finite.any():
        raise NoEstimateError(f"The likelihood is zero at all of these values of {name}.")
    heights = np.where(finite, np.exp(logs - logs[finite].max()), 0)
    return heights / (np.diff(grid) @ (heights[1:] + heights[:-1]) / 2)


@quietly
def wald_loglik(fit: Fit, /, **values: ArrayLike) -> Any:
    """The parabola that Wald's method puts in place of the log-likelihood: same peak, same bend.

    Give arrays by parameter name, as for `loglik`. Parameters left out are profiled away.
    """
    if not isinstance(fit, Fit) or not values:
        raise CenskitError("Give a fit and values by name, as in wald_loglik(fit, rate=grid).")
    order = list(fit.estimates)
    axes = [order.index(arguments.one_of("parameter", name, order)) for name in values]
    errors = np.array([fit.standard_errors[name] for name in values])
    if not (errors > 0).all():
        raise NoEstimateError(
            "The likelihood has no smooth peak here, so no parabola matches it. "
            "Use the bootstrap, or a posterior."
        )
    offsets = (arguments.numeric_array(name, v) - fit.estimates[name] for name, v in values.items())
    z = np.stack(np.broadcast_arrays(*offsets), axis=-1) / errors
    correlation = fit.covariance[np.ix_(axes, axes)] / np.outer(errors, errors)
    return (fit.loglik - ((z @ np.linalg.inv(correlation)) * z).sum(axis=-1) / 2)[()]


def likelihood_drop(level: float = 0.95, parameters: int = 1) -> float:
    """How far below its peak the log-likelihood is cut for a confidence region: half a χ² point."""
    count = arguments.whole("parameters", parameters, 1, 1000)
    return float(chdtri(count, 1 - arguments.level(level))) / 2
