"""The exact posterior of the outlier model, in the notation of `terms.py`.

With s = log shift, the posterior is base(α) × exp(a t) × g(α, t + s), where a = (n - k + λ) α.
Within a piece, g is a sum of exponentials in t + s. So either of t and s integrates in closed
form, and only α and the other need quadrature, with panels that end where g jumps.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.special import exprel

from censkit.bayes.draws import Draws
from censkit.bayes.exact import Marginals, exact_marginals, refuse_empty_range
from censkit.bayes.joint_prior import JointPrior
from censkit.bayes.marginal import Marginal, edges_around
from censkit.errors import CenskitError
from censkit.estimators.mle import LIKELIHOOD
from censkit.models.outliers import ParetoOutliers
from censkit.numerics.functions import (
    from_interval,
    in_blocks,
    log1mexp,
    log_stretch,
    log_sum_exp,
    to_interval,
)
from censkit.numerics.jet import Array
from censkit.numerics.rules import bell_rule, panel_rule
from censkit.outliers.terms import OutlierTerms, pick
from censkit.priors import LogUniform, PowerGamma, Reciprocal
from censkit.samples.batch import Batch
from censkit.search.diagnosis import screen
from censkit.search.objective import Objective

_Density = Callable[[np.ndarray], np.ndarray]

_FLOOR = -1500.0  # stands for t = -∞


@exact_marginals.register
def _marginals(
    model: ParetoOutliers, batch: Batch, prior: JointPrior, tolerance: float
) -> Marginals:
    joint, refusals = _Joint(model, batch, prior), screen(model, batch)
    marginals: dict[str, Marginal] = {}

    def add(name: str, log_density: _Density, edges: np.ndarray) -> None:
        """`log_density` is that of the parameter's log, at values of shape (N, samples)."""
        bounds = joint.bounds[name]
        refuse_empty_range(name, *bounds, refusals)

        def density(u: np.ndarray, rows: np.ndarray) -> np.ndarray:
            everyone = np.zeros((len(batch), u.shape[1]))
            everyone[rows] = u
            x = to_interval(everyone, *bounds)
            logs = in_blocks(log_density, x.T, len(batch) * joint.cost[name], 500_000).T
            return (logs + log_stretch(everyone, *bounds) - np.log(x))[rows]

        marginals[name] = Marginal(density, edges, bounds, tolerance, prior.proper)

    if "shape" in model.free:
        guess = joint.terms.m / np.maximum(joint.terms.exposure - joint.terms.n * joint.t1, 1e-3)
        centre = np.nan_to_num(from_interval(guess[:, None], *joint.bounds["shape"])[:, 0])
        add("shape", joint.of_shape, edges_around(centre, 1.5 * batch.failures**-0.5))
    alpha, log_weights = joint.shape_rule(marginals.get("shape"))

    def over_shape(given_shape: _Density) -> _Density:
        return lambda x: log_sum_exp(log_weights + given_shape(x), axis=0)

    for name, conditional in (("scale", joint.of_scale), ("shift", joint.of_shift)):
        if name in model.free:
            add(name, over_shape(conditional(alpha)), joint.edges(name))
    if {"shape", "scale"} <= set(model.free):
        # As the shape nears 0, the scale's density stops falling toward 0.
        lows = (joint.bounds[name][0] for name in ("shape", "scale"))
        marginals["scale"].heavy_at_zero = not any(map(np.any, lows))
    return Marginals(marginals, refusals, np.eye(len(marginals)))


def threshold_points(
    model: ParetoOutliers, batch: Batch, prior: JointPrior, shape: Marginal | None
) -> Draws:
    """One sample's posterior of α and y = log(scale × shift), which alone say who is an outlier.

    The panels end wherever g jumps. Only the product of a point's scale and shift has a meaning.
    """
    joint = _Joint(model, batch, prior)
    (alpha, logs), t0, t1, s0, s1 = joint.shape_rule(shape), joint.t0, joint.t1, joint.s0, joint.s1
    y, slope = (t1 + s1)[None], joint.slope(alpha)
    if {"scale", "shift"} & set(model.free):
        tail = np.geomspace(0.1, 40, 12)[:, None] / np.median(slope)
        bends = t1 + s0 - tail, t1 + np.linspace(s0, s1, 5), y - tail, [t0 + s0, t0 + s1]
        ends = np.clip(np.concatenate([joint.terms.breaks.T, *bends]), t0 + s0, t1 + s1)
        y, weights = (a.reshape(-1, 1) for a in panel_rule(np.unique(ends)))
        low, high = np.maximum(t0, y - s1), np.minimum(t1, y - s0)  # the t that go with each y
        logs = logs + np.log(weights) + slope * (high - t1)
        if {"scale", "shift"} <= set(model.free):
            logs = logs + np.log((high - low) * exprel(-slope * (high - low)))
    logs = np.nan_to_num(logs + joint.terms.log_g(alpha, y), nan=-np.inf)
    keep = (logs > logs.max() - 18).ravel()
    alpha, y, logs = (v.ravel()[keep] for v in np.broadcast_arrays(alpha, y, logs))
    values = alpha, joint.terms.origin * np.exp(y)
    return Draws.of(model.replace(shift=1), ("shape", "scale"), values, logs)


class _Joint:
    def __init__(self, model: ParetoOutliers, batch: Batch, prior: JointPrior) -> None:
        self.model, self.prior = model, prior
        self.terms = terms = OutlierTerms(batch, model.outliers)
        objective = Objective.over(LIKELIHOOD, model, batch, prior=prior)
        self.bounds = {name: objective.bounds(name) for name in model.free}
        self.bounds |= {name: (v, v) for name, v in model.known.items()}
        self.lam = _scale_power(model, prior, self.bounds["shift"][1])
        self.t0, self.t1 = (
            np.maximum(np.log(np.ravel(end) / terms.origin), _FLOOR) for end in self.bounds["scale"]
        )
        self.s0, self.s1 = (np.log(np.ravel(end)) + 0 * self.t1 for end in self.bounds["shift"])
        edges = np.r_[np.linspace(self.s0, self.s1, 7), self._within(self.t1, self.s0, self.s1)]
        self.s_rule = [a.reshape(len(batch), -1).T for a in panel_rule(np.sort(edges.T, axis=1))]
        terms_per_point = terms.powers.shape[-1]
        self.cost = dict.fromkeys(("scale", "shift"), 50 * terms_per_point)
        self.cost["shape"] = (len(self.s_rule[0]) + terms.breaks.shape[1]) * terms_per_point

    def base(self, alpha: np.ndarray) -> np.ndarray:
        """All that does not depend on t - t1 or s."""
        at = {name: high for name, (_, high) in self.bounds.items()} | {"shape": alpha[..., None]}
        prior = np.atleast_1d(self.prior.log_density(at))[..., 0]
        return prior + self.terms.outside_g(alpha) + (self.terms.n - self.terms.k) * alpha * self.t1

    def of_scale(self, alpha: np.ndarray) -> _Density:
        window = self._window(alpha, 0 * alpha, self.s0, self.s1, "shift")

        def log_density(scale: np.ndarray) -> np.ndarray:
            t = np.log(scale / self.terms.origin)
            return self.slope(alpha) * (t - self.t1) + window(t)

        return log_density

    def of_shift(self, alpha: np.ndarray) -> _Density:
        tilt = self.slope(alpha) * ("scale" in self.model.free)
        window = self._window(alpha, tilt, self.t0, self.t1, "scale")
        return lambda shift: window(np.log(shift)) - tilt * (np.log(shift) + self.t1)

    def of_shape(self, shape: np.ndarray) -> np.ndarray:
        s, weights = self.s_rule if "shift" in self.model.free else (self.s0[None], 1.0)
        rest = log_sum_exp(self.of_shift(shape[:, None])(np.exp(s)) + np.log(weights), 1)
        return rest + self.base(shape) + np.log(shape)

    def shape_rule(self, shape: Marginal | None) -> tuple[np.ndarray, np.ndarray]:
        """Nodes for α of shape (nodes, 1, samples), and their log weights, with `base` in them."""
        if shape is None:
            alpha = np.full((1, 1, len(self.t1)), self.model.shape)
            return alpha, self.base(alpha)
        bounds = [np.ravel(end) if np.ndim(end) else end for end in self.bounds["shape"]]
        low, high = from_interval(shape.ppf(np.array([0.1587, 0.8413])).T, *bounds)
        nodes, logs, _ = bell_rule(1, 1 if self.terms.m[0] > 3 else 2)
        u = (low + high) / 2 + (high - low) / 2 * nodes[:, None]
        log_weights = logs[:, None, None] + np.log((high - low) / 2) + log_stretch(u, *bounds)
        alpha = to_interval(u, *bounds)
        return alpha, log_weights + self.base(alpha)

    def edges(self, name: str) -> np.ndarray:
        """Panels in the parameter's coordinate that end wherever its density jumps or bends."""
        if name == "shift":
            breaks = np.exp(self._within(self.t1, self.s0, self.s1))
        else:
            ends = [self._within(s, self.t0, self.t1) for s in (self.s0, self.s1)]
            breaks = self.terms.origin * np.exp(np.concatenate(ends))
        low, high = self.bounds[name]
        middle = np.log(high - low) + np.zeros((len(self.t1), 1))
        u = from_interval(breaks.T, low, high)
        steps = np.array([-22, -14, -8, -4.5, -2, 0, 2, 4.5, 8, 14, 22])
        u = np.where(abs(u - middle) < 22, u, middle)
        return np.sort(np.concatenate([middle + steps, u], axis=1), axis=1)

    def _within(self, offset: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """The breaks less `offset`, as (N, samples), without those that no sample has in range."""
        breaks = self.terms.breaks.T - offset
        return np.clip(breaks[((breaks > low) & (breaks < high)).any(axis=1)], low, high)

    def slope(self, alpha: np.ndarray) -> np.ndarray:
        return (self.terms.n - self.terms.k + self.lam) * alpha

    def _window(
        self, alpha: np.ndarray, tilt: np.ndarray, low: np.ndarray, high: np.ndarray, over: str
    ) -> _Density:
        """x ↦ log ∫ exp(tilt y) g(α, y) dy from x + low to x + high, or log g for known `over`."""
        terms, ends, rows = self.terms, self.terms.breaks, np.arange(len(self.t1))
        if over not in self.model.free:
            return lambda x: terms.log_g(alpha, x + low)
        coefficients = terms.log_coefficients(alpha)
        slopes = alpha[..., None, None] * terms.powers + tilt[..., None, None]
        starts = np.concatenate([np.full((len(rows), 1), 2 * _FLOOR), ends], axis=1)
        whole = _log_area(coefficients[..., :-1, :], slopes[..., :-1, :], starts[:, :-1], ends)
        before = np.logaddexp.accumulate(np.insert(whole, 0, -np.inf, axis=-1), axis=-1)

        def up_to(y: np.ndarray) -> np.ndarray:
            piece = terms.piece(y)
            part = _log_area(pick(coefficients, piece), pick(slopes, piece), starts[rows, piece], y)
            return np.logaddexp(pick(before[..., None], piece)[..., 0], part)

        def window(x: np.ndarray) -> np.ndarray:
            upper = up_to(x + high)
            return upper + log1mexp(np.maximum(upper - up_to(x + low), 0))

        return window


def _log_area(
    coefficients: np.ndarray, slopes: np.ndarray, low: np.ndarray, high: np.ndarray
) -> np.ndarray:
    """log ∫ Σ_j exp(coefficient_j + slope_j y) dy from low to high, for slopes of 0 or more."""
    width = np.maximum(high - low, 0)[..., None]
    areas = slopes * high[..., None] + np.log(width * exprel(-slopes * width))
    return log_sum_exp(coefficients + areas)


def _scale_power(model: ParetoOutliers, prior: JointPrior, largest_shift: Array) -> float:
    """λ, where the prior density of log(scale) given the shape α goes as scale^(λ α)."""
    used = {name: prior.of_parameter(name) for name in model.free if name != "shape"}
    powers = all(isinstance(one, LogUniform | Reciprocal | PowerGamma) for one in used.values())
    if not powers or not np.all(np.isfinite(largest_shift)):
        raise CenskitError(
            "The outlier posterior takes a LogUniform prior on shift, and on scale a LogUniform, "
            'Reciprocal or, under ("shape", "scale"), a PowerGamma. Use those, '
            'leave them to the default, or use method="mcmc".'
        )
    return getattr(used.get("scale"), "lam", 0.0)
