"""Exact posteriors by deterministic quadrature, one parameter's marginal at a time."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import singledispatch

import numpy as np

from censkit.bayes.joint_prior import JointPrior
from censkit.bayes.marginal import Marginal, edges_around
from censkit.bayes.tails import Tails
from censkit.errors import CenskitError, ConvergenceError
from censkit.estimators.mle import LIKELIHOOD
from censkit.models.forms import unstressed
from censkit.models.model import Model
from censkit.models.scipy_family import ScipyFamily
from censkit.models.vetting import is_independent
from censkit.numerics.functions import in_blocks, log_stretch, log_sum_exp, to_interval
from censkit.numerics.newton import NewtonResult, invert, maximise
from censkit.numerics.panels import LogDensity
from censkit.numerics.rules import bell_rule
from censkit.samples.batch import Batch, Notes
from censkit.search.diagnosis import screen
from censkit.search.multistart import search
from censkit.search.objective import Objective
from censkit.search.refusals import Refusals
from censkit.search.starts import better_start

MAX_PARAMETERS = 3

IMPROPER = (
    "The posterior is improper: with this prior and these data its integral is infinite. "
    "Use a proper prior."
)


@dataclass
class Marginals:
    by_name: dict[str, Marginal]
    refusals: Refusals
    correlation: np.ndarray  # of the first sample's logs, at the mode; it guides the joint draws
    notes: Notes = field(default_factory=list)

    def __post_init__(self) -> None:
        marginals = self.by_name.values()
        for marginal in marginals:
            self.refusals.refuse(marginal.improper, IMPROPER)
        # Every marginal integrates the same joint density, in a different order.
        gap = np.ptp([marginal.log_total for marginal in marginals], axis=0)
        converged = np.all([marginal.converged for marginal in marginals], axis=0)
        self.refusals.refuse(
            ~converged | ~(gap < 0.01),
            ConvergenceError(
                "The posterior is too irregular to integrate reliably; the data say little about "
                "some parameter. Give that parameter a value or a narrower prior."
            ),
        )
        self.notes.append((gap > 1e-3, "The integration is only good to about 1% on this sample."))


@singledispatch
def exact_marginals(model: Model, batch: Batch, prior: JointPrior, tolerance: float) -> Marginals:
    if len(model.free) > MAX_PARAMETERS:
        raise CenskitError(
            f"Exact Bayes integrates over at most {MAX_PARAMETERS} parameters, and {model!r} has "
            f'{len(model.free)}. Give one of them a value, or use method="mcmc".'
        )
    if isinstance(base := unstressed(model), ScipyFamily) and base.hidden_end and model.free[1:]:
        raise CenskitError(
            f"The support of {base.family.name} ends at a time that moves with its parameters, "
            'which exact Bayes cannot follow. Use method="mcmc".'
        )
    objective = Objective.over(LIKELIHOOD, model, batch, prior=prior)
    mode, refusals = _mode(objective, prior.proper)
    # Past the accuracy of the inner grids, more panels would only chase their errors.
    tolerance = max(tolerance, 2e-4) if len(model.free) == 3 else tolerance
    marginals = {}
    for name in model.free:
        led, peak = _led_by(name, objective, mode)
        spread = np.sqrt(covariance_at(peak)[:, 0, 0])
        spread = spread if np.all(led.bounds(name)[0] == -np.inf) else np.fmin(spread, 3)
        edges = edges_around(peak.point[:, 0], spread, tolerance)
        density = _marginal_density(led, peak, refusals.ok)
        marginals[name] = Marginal(density, edges, led.bounds(name), tolerance, prior.proper)
    order = [objective.names.index(name) for name in model.free]
    covariance = objective.log_covariance(mode.point, covariance_at(mode))[0][np.ix_(order, order)]
    spreads = np.sqrt(np.diag(covariance))
    return Marginals(marginals, refusals, covariance / np.outer(spreads, spreads))


def survey(objective: Objective, proper: bool) -> tuple[NewtonResult, dict[str, Tails], Refusals]:
    """For a method that stays near the mode: where that is, and what lies far from it."""
    mode, refusals = _mode(objective, proper)
    tails = {name: _tails(*_led_by(name, objective, mode), refusals.ok) for name in objective.names}
    for one in [] if proper else tails.values():
        refusals.refuse(one.diverges(), IMPROPER)
    return mode, tails, refusals


def _tails(led: Objective, peak: NewtonResult, wanted: np.ndarray) -> Tails:
    density, bounds = _marginal_density(led, peak, wanted), led.bounds(led.names[0])
    # A parameter of either sign has no log to bring it within reach, so count in its spreads.
    centre, spread = peak.point[:, :1], np.sqrt(covariance_at(peak)[:, :1, 0])
    unit = np.maximum(spread, 1) if np.all(bounds[0] == -np.inf) else 1
    return Tails.probe(
        lambda u, rows: density(centre + unit * u, rows),
        np.zeros(len(centre)),
        lambda u: to_interval(centre + unit * u, *bounds),
        bounds,
    )


def _mode(objective: Objective, proper: bool) -> tuple[NewtonResult, Refusals]:
    refusals = screen(objective.model, objective.batch)
    for name in objective.model.free:
        refuse_empty_range(name, *objective.bounds(name), refusals)
    mode = search(objective, ~refusals.ok).result
    if not proper and is_independent(objective.model):  # else its mode may lie on a jump
        refusals.refuse(~mode.peak, IMPROPER)
    return mode, refusals


def _led_by(name: str, objective: Objective, mode: NewtonResult) -> tuple[Objective, NewtonResult]:
    """The objective with `name` as its first coordinate, and its mode."""
    led, at_mode = objective.led_by(name), objective.model_at(mode.point).known
    return led, mode if led.names == objective.names else maximise(led, led.coordinates(at_mode))


def refuse_empty_range(name: str, low: np.ndarray, high: np.ndarray, refusals: Refusals) -> None:
    text = f"The prior allows no value of {name} under which these data could happen. Widen it."
    refusals.refuse(np.ravel(low >= high), text)


def _marginal_density(objective: Objective, peak: NewtonResult, wanted: np.ndarray) -> LogDensity:
    """The log density of the first coordinate, with the others integrated out."""
    covariance = covariance_at(peak)
    drift = covariance[:, 0, 1:] / covariance[:, 0, :1]
    name = objective.names[0]

    def alone(u: np.ndarray, rows: np.ndarray) -> np.ndarray:
        some = objective if len(rows) == len(wanted) else objective.take(rows)
        return some.values(u.T[..., None]).T

    def integrated(u: np.ndarray, rows: np.ndarray) -> np.ndarray:
        owners, result = np.repeat(rows, u.shape[1]), np.full(u.size, -np.inf)
        cost, flat = objective.batch.size // len(objective.batch), u.reshape(-1, 1)
        if len(nodes := np.flatnonzero(wanted[owners])):
            result[nodes] = in_blocks(lambda i: at_nodes(flat[i], owners[i]), nodes, cost, 200_000)
        return result.reshape(u.shape)

    def at_nodes(u: np.ndarray, owners: np.ndarray) -> np.ndarray:
        each, offset = objective.take(owners), u - peak.point[owners, :1]
        bounds = each.bounds(name)
        held = each.holding({name: to_interval(u, *bounds)})
        # Centre the inner grid on each slice's own summit, so that it follows a curved ridge.
        guess = peak.point[owners, 1:] + drift[owners] * offset
        summit = maximise(held, better_start(held, guess), tolerance=1e-3, steps=40)
        stretch = log_stretch(u, *bounds)[:, 0]
        matters = summit.value + stretch > peak.value[owners] - 25
        unsure = ~summit.peak & (abs(offset[:, 0]) > 25) & np.all(bounds[0] > -np.inf)
        return np.where(unsure, np.nan, _integrate_slice(held, summit, matters) + stretch)

    return alone if len(objective.names) == 1 else integrated


def _integrate_slice(
    objective: Objective, summit: NewtonResult, matters: np.ndarray, fineness: int = 1
) -> np.ndarray:
    dimensions = len(objective.names)
    if dimensions >= MAX_PARAMETERS:  # Laplace's approximation, which is enough to judge a tail by
        return summit.value + np.linalg.slogdet(covariance_at(summit))[1] / 2
    nodes, log_weights, coarse = bell_rule(dimensions, fineness)
    root = _square_root(covariance_at(summit))
    points = summit.point + np.einsum("rij,nj->nri", root, nodes)
    terms = objective.values(points) + log_weights[:, None]
    result = log_sum_exp(terms, axis=0)
    check = log_sum_exp(terms[coarse], axis=0) + dimensions * np.log(2)
    # Halving the spacing of this rule about squares its error.
    again = np.flatnonzero(matters & (abs(check - result) > 0.01))
    result += np.log(np.einsum("rii->ri", root)).sum(axis=1)
    if len(again) and fineness < 16 / dimensions**2:
        finer = objective.take(again), summit.take(again), matters[again], 2 * fineness
        result[again] = _integrate_slice(*finer)
    return result


def covariance_at(climb: NewtonResult) -> np.ndarray:
    inverse, curved = invert(-climb.hessian)
    usable = curved & np.isfinite(inverse).all(axis=(1, 2))
    return np.where(usable[:, None, None], inverse, np.eye(inverse.shape[1]))


def _square_root(covariance: np.ndarray) -> np.ndarray:
    """The Cholesky factor of 1 × 1 or 2 × 2 matrices."""
    root = np.zeros_like(covariance)
    root[:, :, 0] = covariance[:, :, 0] / np.sqrt(covariance[:, :1, 0])
    if covariance.shape[1] == 2:
        rest = covariance[:, 1, 1] - root[:, 1, 0] ** 2
        root[:, 1, 1] = np.sqrt(np.maximum(rest, 1e-14 * covariance[:, 1, 1]))
    return root
