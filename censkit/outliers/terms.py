"""The likelihood of a Pareto sample with exactly k outliers, without a sum over subsets.

Measure times, the scale and the outliers' scale c = scale × shift in logs from the first failure:
y_i, t and y. With α the shape,

    likelihood = α^m exp(-α Σ (r_i + 1) y_i) / Π x_i × exp((n - k) α t) × g(α, y).

g is the elementary symmetric polynomial e_k of one weight per unit, over C(n, k). A unit that
left at or after c weighs exp(α y). Of those that left before c, a withdrawn one weighs
exp(α y_i), and a failed one 0, since no outlier fails before c. So between two neighbouring exit
times (a "piece"), with j outliers among the units withdrawn before it,

    g = Σ_j e_j(those withdrawn) × C(units still on test, k - j) × exp((k - j) α y) / C(n, k).

When the withdrawn outliers are labelled, j is known and one term remains.
"""

from __future__ import annotations

import numpy as np

from censkit.errors import CenskitError
from censkit.models.model import ROUNDING
from censkit.numerics.functions import log_choose, log_sum_exp, total
from censkit.samples.batch import Batch


class OutlierTerms:
    """Arrays of α, t and y have shape (..., samples)."""

    def __init__(self, batch: Batch, k: int) -> None:
        self.k, self.m, self.n = k, batch.failures, batch.units
        self.origin = batch.times[:, 0]
        _check(batch, k)
        logs = np.log(batch.exit_times / self.origin[:, None])
        self.exposure = total(logs, batch.exit_counts)
        self.constant = -total(np.log(batch.times), batch.failure_counts) - log_choose(self.n, k)
        order = np.argsort(logs, axis=1, kind="stable")

        def before(counts: np.ndarray) -> np.ndarray:
            """For each piece, the sum over the exit times that come before it."""
            return np.pad(np.cumsum(np.take_along_axis(counts, order, 1), 1), ((0, 0), (1, 0)))

        self.breaks = np.take_along_axis(logs, order, 1)  # piece i ends at breaks[i]
        self.labelled = batch.removed_outliers is not None
        if batch.removed_outliers is None:
            times, self.withdrawn = batch.withdrawals
            self.withdrawn_logs = np.log(times / self.origin[:, None])
            self.prefix_index = before((batch.withdrawn_counts > 0).astype(int))
            self.candidates = self.n[:, None] - before(batch.exit_counts)
            self.powers = np.broadcast_to(k - np.arange(k + 1), (*self.candidates.shape, k + 1))
            self.log_ways = log_choose(self.candidates[..., None], self.powers)
        else:
            labels = batch.removed_outliers
            self.failed_outliers = k - labels.sum(axis=1)
            self.constant = self.constant + log_choose(batch.removals, labels).sum(axis=1)
            self.labelled_logs = before(labels * logs)
            self.candidates = batch.m - before(np.ones_like(labels))
            self.powers = (k - before(labels))[..., None]
            self.log_ways = log_choose(self.candidates, self.failed_outliers[:, None])[..., None]

    def in_logs(self, scale: np.ndarray, shift: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """t and y."""
        t = np.log(scale / self.origin)
        return t, t + np.log(shift)

    def loglik(self, alpha: np.ndarray, t: np.ndarray, y: np.ndarray) -> np.ndarray:
        inside = self.outside_g(alpha) + (self.n - self.k) * alpha * t + self.log_g(alpha, y)
        return np.where(t <= ROUNDING, inside, -np.inf)

    def outside_g(self, alpha: np.ndarray) -> np.ndarray:
        return self.constant + self.m * np.log(alpha) - alpha * self.exposure

    def log_g(self, alpha: np.ndarray, y: np.ndarray) -> np.ndarray:
        return log_sum_exp(self.log_terms(alpha, y)[0])

    def log_terms(self, alpha: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """g's terms, with j on a new last axis, and the piece that each y lies in."""
        piece, rows = self.piece(y), np.arange(len(self.n))
        if self.labelled:
            early = (alpha * self.labelled_logs[rows, piece])[..., None]
        else:
            early = pick(self.prefixes(alpha), self.prefix_index[rows, piece])
        late = self.log_ways[rows, piece] + self.powers[rows, piece] * (alpha * y)[..., None]
        return early + late, piece

    def log_coefficients(self, alpha: np.ndarray) -> np.ndarray:
        """(..., samples, piece, j): g's terms without their factor exp(powers α y)."""
        if self.labelled:
            return alpha[..., None, None] * self.labelled_logs[..., None] + self.log_ways
        rows = np.arange(len(self.n))[:, None]
        return self.prefixes(alpha)[..., rows, self.prefix_index, :] + self.log_ways

    def piece(self, y: np.ndarray) -> np.ndarray:
        y = np.broadcast_to(y - ROUNDING, (*np.shape(y)[:-1], len(self.n)))
        if len(self.n) == 1:
            return np.searchsorted(self.breaks[0], y)
        return (self.breaks < y[..., None]).sum(axis=-1)

    def prefixes(self, alpha: np.ndarray) -> np.ndarray:
        """(..., samples, w, j): log e_j of the weights of the units in the first w withdrawals."""
        alpha = np.broadcast_to(alpha, (*np.shape(alpha)[:-1], len(self.n)))
        table = np.full((*alpha.shape, self.withdrawn.shape[1] + 1, self.k + 1), -np.inf)
        table[..., 0] = 0
        for w in range(self.withdrawn.shape[1]):
            # Multiply the polynomial Σ e_j s^j by (1 + weight × s)^r.
            old, new = table[..., w, :], table[..., w + 1, :]
            new[...] = old
            for count, log_factor in self._shares(alpha, w):
                new[..., count:] = np.logaddexp(new[..., count:], old[..., :-count] + log_factor)
        return table

    def outlier_chances(self, alpha: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """With hidden labels: the chance of being an outlier for a unit that left at or after c,
        and for a unit of each withdrawal."""
        terms, piece = self.log_terms(alpha, y)
        rows, prefixes = np.arange(len(self.n)), self.prefixes(alpha)
        of_j = np.exp(terms - log_sum_exp(terms)[..., None])
        late = of_j @ (self.k - np.arange(self.k + 1)) / np.maximum(self.candidates[rows, piece], 1)
        early_withdrawals = self.prefix_index[rows, piece]
        chances = np.empty((*late.shape, self.withdrawn.shape[1]))
        # Walk the recursion backward, handing each withdrawal its share of the j outliers.
        for w in reversed(range(self.withdrawn.shape[1])):
            old, new = prefixes[..., w, :], prefixes[..., w + 1, :]
            remaining, expected = of_j * np.nan_to_num(np.exp(old - new)), np.zeros(late.shape)
            for count, log_factor in self._shares(alpha, w):
                share = np.nan_to_num(np.exp(old[..., :-count] + log_factor - new[..., count:]))
                remaining[..., :-count] += of_j[..., count:] * share
                expected += count * (of_j[..., count:] * share).sum(axis=-1)
            early = w < early_withdrawals
            chances[..., w] = np.where(early, expected / np.maximum(self.withdrawn[:, w], 1), late)
            of_j = np.where(early[..., None], remaining, of_j)
        return late, chances

    def _shares(self, alpha: np.ndarray, w: int) -> list[tuple[int, np.ndarray]]:
        """Each number of outliers that withdrawal w could hold, with its log weight."""
        size, log_weight = self.withdrawn[:, w], alpha * self.withdrawn_logs[:, w]
        counts = range(1, min(self.k, int(size.max())) + 1)
        return [(c, (log_choose(size, c) + c * log_weight)[..., None]) for c in counts]


def pick(table: np.ndarray, index: np.ndarray) -> np.ndarray:
    """table[..., index, :] with an index of its own for each leading position."""
    lead = np.broadcast_shapes(table.shape[:-2], index.shape)
    table = np.broadcast_to(table, (*lead, *table.shape[-2:]))
    return table[(*np.indices(lead, sparse=True), index)]


def _check(batch: Batch, k: int) -> None:
    if k >= batch.units.min():
        raise CenskitError(
            f"outliers={k} leaves no ordinary unit among the {batch.units.min():.0f} on test. "
            "Give fewer outliers."
        )
    if batch.censored_times is not None and (batch.censored_times[:, 0] < batch.times[:, 0]).any():
        raise CenskitError(
            "ParetoOutliers takes withdrawals only from the first failure on, and this sample has "
            "an earlier one. Leave those units out, or fit Pareto."
        )
    if batch.removed_outliers is None:
        return
    if batch.censored_times is not None:
        raise CenskitError(
            "removed_outliers does not label the units censored between failures. "
            "Leave the labels out: sample.replace(removed_outliers=None)."
        )
    labelled = batch.removed_outliers.sum(axis=1)
    if labelled.max() > k or k - labelled.min() > batch.m:
        raise CenskitError(
            f"The sample labels {labelled.max()} withdrawn outliers and has {batch.m} failures, "
            f"which cannot make outliers={k}. Correct one or the other."
        )
