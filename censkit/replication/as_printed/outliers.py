"""Dixit and Jabbari Nooghabi (2017), Theorems 4.1 to 4.4.

The shape is α, the shift β and the scale θ. Each choice A of the s failures that were outliers has
its own B3 to B6. With a = r + ν - 1 and v = log(ω / θ), every theorem is a sum over A of powers
of B5 + B3 v and B4 + B3 v. Where the paper has a series or an incomplete gamma function of negative
order, we take the integral that it stands for: the series (4.11) to (4.13) and B11 are undefined
at their first term, and the expansion behind B11 does not converge on the whole range.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import combinations
from typing import Any

import numpy as np
from scipy.special import gammainc, gammaincc

from censkit import arguments
from censkit.errors import CenskitError, NoEstimateError
from censkit.numerics.functions import bisect, quietly
from censkit.numerics.rules import panel_rule
from censkit.priors import PowerGamma
from censkit.replication.as_printed.formula import progressive
from censkit.samples.batch import Batch
from censkit.samples.sample import Sample

NAMES = ("shape", "shift", "scale")

_MOST_TERMS = 20_000


class OutlierPosterior:
    """The paper's posterior, given that `failed_outliers` of the failures were outliers.

    The sample's `removed_outliers` are the paper's u, and count as 0 if it has none. The shift's
    prior is log-uniform from 1 to `largest_shift`. The paper's likelihood does not require an
    outlier to outlive scale × shift, so its posterior can be improper.
    """

    @quietly
    def __init__(
        self,
        sample: Sample | Batch,
        failed_outliers: int,
        prior: PowerGamma,
        largest_shift: float = 3.0,
    ) -> None:
        batch, self._single = progressive(sample), not isinstance(sample, Batch)
        s = arguments.whole("failed_outliers", failed_outliers, 1, batch.m)
        self._log_d = math.log(arguments.positive("largest_shift", largest_shift))
        if self._log_d <= 0:
            raise CenskitError(f"largest_shift must be more than 1, not {largest_shift:g}.")
        if math.comb(batch.m, s) > _MOST_TERMS:
            raise CenskitError(
                f"The paper's sum would have {math.comb(batch.m, s):,} terms. "
                "Use censkit.posterior with ParetoOutliers."
            )
        self._omega, logs, start = _measured_from_omega(batch, prior)
        u = 0 * batch.removals if batch.removed_outliers is None else batch.removed_outliers
        t, choices = batch.removals - u, np.array(list(combinations(range(batch.m), s)))
        self._a = batch.m + prior.nu - 1
        self._b3 = (prior.lam + (t + 1).sum(axis=1))[:, None] + (u - t)[:, choices].sum(axis=2)
        self._b6 = s + u[:, choices].sum(axis=2)
        common = start + ((t + 1) * logs).sum(axis=1)
        self._b4 = common[:, None] + ((u - t) * logs)[:, choices].sum(axis=2)
        self._b5 = self._b4 - self._b6 * self._log_d
        least = self._b5.min(axis=1, keepdims=True)
        self._least = np.where((least > 0) & (self._a > 0), least, np.nan)
        if self._single and np.isnan(self._least[0, 0]):
            raise NoEstimateError(
                "The paper's posterior is improper for this sample. "
                "Use censkit.posterior with ParetoOutliers."
            )
        self._b0 = self._sum(self._power(self._b5) - self._power(self._b4), 1.0)

    @quietly
    def estimate(self, name: str, c: float | None = None) -> Any:
        """The posterior mean (Theorem 4.1), or with `c` the LINEX estimate (Theorem 4.2)."""
        name, c = arguments.one_of("parameter", name, NAMES), _checked_c(c)
        if name == "scale":
            return self._shaped(_scale_estimate(self._scale_cdf, self._omega, c))
        if name == "shift":
            return self._shaped(self._shift_estimate(c))
        if c is None:
            terms = self._power(self._b5) / self._b5 - self._power(self._b4) / self._b4
            return self._shaped(self._a * self._sum(terms))
        moment = self._sum(self._power(self._b5 + c) - self._power(self._b4 + c))
        return self._shaped(np.where(self._least[:, 0] + c > 0, -np.log(moment) / c, np.nan))

    @quietly
    def interval(self, name: str, level: float = 0.95, mended: bool = False) -> tuple[Any, Any]:
        """Theorem 4.4. As printed, (4.16) and (4.17) have a power of B4 and B5 that is one too
        small, and (4.21) adds a term that should be subtracted. `mended` puts both right.
        """
        name, tail = arguments.one_of("parameter", name, NAMES), (1 - arguments.level(level)) / 2
        zero = np.zeros(len(self._omega))
        if name == "shift":
            ends = (zero, zero + self._log_d)
            low, high = (_solve(self._shift_cdf, share, *ends) for share in (tail, 1 - tail))
        elif name == "shape":

            def mass(log_alpha: np.ndarray, gamma: Any) -> np.ndarray:
                alpha = np.exp(log_alpha)[:, None]
                first, second = (
                    self._power(b) * (1 if mended else b) * gamma(self._a, alpha * b)
                    for b in (self._b5, self._b4)
                )
                return self._sum(first - second)

            centre = np.log(self._a / self._least[:, 0])
            low = _solve(lambda y: mass(y, gammainc), tail, centre - 30, centre + 5)
            high = _solve(lambda y: -mass(y, gammaincc), -tail, centre - 30, centre + 5)
        else:

            def above(v: np.ndarray) -> np.ndarray:
                first, second = (
                    self._power(b) - self._power(b + self._b3 * v[:, None])
                    for b in (self._b5, self._b4)
                )
                return self._sum(first - second if mended else first + second)

            far = _solve(lambda y: -self._scale_cdf(np.exp(y)), -tail, zero - 30, zero + 10)
            near = _solve(lambda y: above(np.exp(y)), tail, zero - 30, zero + 10)
            low, high = (np.log(self._omega) - np.exp(y) for y in (far, near))
        return self._shaped(np.exp(low)), self._shaped(np.exp(high))

    def _shift_estimate(self, c: float | None) -> np.ndarray:
        """By parts, from the top: the density can pile up at d, where the cdf stays tame."""
        d = math.exp(self._log_d)
        nodes, weights = map(np.ravel, panel_rule(self._log_d * np.r_[0, 2.0 ** np.r_[-16:1]]))
        shifts = d * np.exp(-nodes)
        below = np.array([self._shift_cdf(np.log(shift)) for shift in shifts])
        if c is None:
            return d - (weights * shifts) @ below
        moment = math.exp(-c * d) + c * (weights * shifts * np.exp(-c * shifts)) @ below
        return -np.log(moment) / c

    def _shift_cdf(self, log_shift: np.ndarray) -> np.ndarray:
        reduced = self._b4 - self._b6 * np.reshape(log_shift, (-1, 1))
        return self._sum(self._power(reduced) - self._power(self._b4))

    def _scale_cdf(self, v: np.ndarray) -> np.ndarray:
        more = self._b3 * np.reshape(v, (-1, 1))
        return self._sum(self._power(self._b5 + more) - self._power(self._b4 + more))

    def _power(self, b: np.ndarray) -> np.ndarray:
        """b^-a, scaled by a constant that cancels, so that it cannot underflow."""
        return (self._least / b) ** self._a

    def _sum(self, terms: np.ndarray, b0: float | None = None) -> np.ndarray:
        return (terms / (self._b3 * self._b6)).sum(axis=1) / (b0 or self._b0)

    def _shaped(self, values: np.ndarray) -> Any:
        if self._single and not np.isfinite(values[0]):
            raise NoEstimateError("The paper's formula has no finite value here. Use a smaller c.")
        return float(values[0]) if self._single else values


@quietly
def pareto_linex(sample: Sample, prior: PowerGamma, c: float) -> dict[str, float]:
    """Theorem 4.3: the LINEX estimates of the shape and the scale when there are no outliers."""
    batch, c = progressive(sample), arguments.positive("c", c)
    omega, logs, start = _measured_from_omega(batch, prior)
    b10, power = start + (batch.exit_counts * logs).sum(axis=1), batch.m + prior.nu
    if not (b10[0] > 0 and power > 0):
        raise NoEstimateError("The posterior is improper. Use a proper prior, or more failures.")
    scale = _scale_estimate(lambda v: (1 + (batch.units + prior.lam) * v / b10) ** -power, omega, c)
    return {"shape": power / c * math.log1p(c / b10[0]), "scale": float(scale[0])}


def _measured_from_omega(batch: Batch, prior: PowerGamma) -> tuple[np.ndarray, ...]:
    """ω, each log(x / ω), and the prior's share of the B terms."""
    if not isinstance(prior, PowerGamma):
        raise CenskitError("prior must be a censkit.priors.PowerGamma, as in the paper.")
    omega = np.minimum(batch.times[:, 0], prior.epsilon)
    if not (omega > 0).all():
        raise CenskitError("A Pareto lifetime cannot be 0. Record the time more finely.")
    start = math.log(prior.mu) - prior.lam * np.log(omega)
    return omega, np.log(batch.times / omega[:, None]), start


def _checked_c(c: float | None) -> float | None:
    if c is not None and arguments.number("c", c) == 0:
        raise CenskitError("c cannot be 0. Leave it out for the posterior mean.")
    return c


def _scale_estimate(cdf: Callable[[Any], np.ndarray], omega: np.ndarray, c: float | None) -> Any:
    """By parts in v = log(ω / θ). Under LINEX the far tail towards θ = 0 can decide the answer."""
    last = 24 + max(math.log(abs(c or 1) * omega.max()), 0)
    edges = np.concatenate([[0], 2.0 ** np.arange(-14, 0), np.arange(1, last)])
    total = np.zeros(len(omega))
    for v, weight in zip(*map(np.ravel, panel_rule(edges)), strict=True):
        scale = omega * math.exp(-v)
        total += weight * scale * np.exp(-(c or 0) * scale) * cdf(v)
    return omega - total if c is None else -np.log(np.exp(-c * omega) + c * total) / c


def _solve(
    rising: Callable[[np.ndarray], np.ndarray], target: float, low: np.ndarray, high: np.ndarray
) -> np.ndarray:
    """NaN where the function does not cross the target."""
    crosses = (rising(low) < target) & (rising(high) >= target)
    root = bisect(rising, target, (low + high) / 2, np.nanmax(high - low, initial=0) / 2, steps=34)
    return np.where(crosses, root, np.nan)
