"""Shortcuts for the Lomax, and for its limit, the exponential."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from censkit.numerics.derivatives import Derivatives, gather
from censkit.numerics.functions import total
from censkit.numerics.jet import Array
from censkit.numerics.rules import gauss_rule
from censkit.samples.batch import Batch
from censkit.shortcuts.protocol import Shortcuts, SinglePeak


class ExponentialShortcuts(SinglePeak):
    def near_maximum(self, batch: Batch, change_time: float = np.inf) -> dict[str, Array] | None:
        if change_time == np.inf or not self.model.free:
            return None  # the general start is already the answer
        before, after = (stage.hazard[:, None] for stage in _stages(batch, change_time))
        return {"rate": before, "acceleration": after / before}


class LomaxShortcuts(Shortcuts):
    def single_peak(self) -> bool:
        return len(self.model.free) == 1  # it is concave in the log of either parameter alone

    def near_maximum(self, batch: Batch, change_time: float = np.inf) -> dict[str, Array] | None:
        """The top of the profile over the shape, where that has only one.

        Life after a change of stress is again Lomax, with the same shape and a rate of its own.
        """
        if len(self.model.free) < 2:
            return None
        stages = _stages(batch, change_time)
        # From the exponential limit, to tails heavier than times within a factor of 1e7 can show.
        light = 0.1 / sum(s.hazard * s.x.max(1) for s in stages)
        heavy = 22 * batch.units / batch.failures
        tails = np.vstack([light * 1e-10, light * 1e-4, np.geomspace(light, heavy, 9)])
        heights, logs = np.array([stage.profile(tails) for stage in stages]).transpose(1, 0, 2, 3)
        heights = heights.sum(axis=0)
        rises, rows = np.diff(heights, axis=0) > 0, np.arange(len(batch))
        top = rises.sum(axis=0)
        one_top = (rises[:-1] >= rises[1:]).all(axis=0) & ~rises[-1] & np.isfinite(heights.sum(0))
        one_top &= batch.last_time < 1e7 * np.min([s.shortest for s in stages], axis=0)
        rate, *after = np.exp(logs[:, top, rows, None])
        values = {"shape": np.where(one_top, 1 / tails[top, rows], np.nan)[:, None], "rate": rate}
        if after:
            values["acceleration"] = after[0] * (1 + rate * change_time) / rate
        return values

    def derivatives(
        self, batch: Batch, names: Sequence[str], ages: np.ndarray, stressed: Array = None
    ) -> Derivatives:
        shape, failures = np.ravel(self.model.shape), batch.failures
        y = self.model.rate * ages
        share = y / (1 + y)

        def sums(terms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            exits = shape * total(terms, batch.exit_counts)
            return exits, exits + total(terms[:, : batch.m], batch.failure_counts)

        exposure, all_logs = sums(np.log1p(y))
        pull, all_shares = sums(share)
        first = {"shape": failures - exposure, "rate": failures - all_shares}
        second = {
            ("shape", "shape"): -exposure,
            ("shape", "rate"): -pull,
            ("rate", "rate"): -sums(share / (1 + y))[1],
        }
        if stressed is not None:
            late = self.model.rate * stressed / (1 + y)
            second["shape", "acceleration"], first["acceleration"] = sums(-late)
            second["rate", "acceleration"] = -sums(late / (1 + y))[1]
            second["acceleration", "acceleration"] = -sums(late * (1 - late))[1]
        value = failures * np.ravel(np.log(self.model.shape) + np.log(self.model.rate)) - all_logs
        return gather(names, value, first, second)

    def q_slopes(self, batch: Batch) -> tuple[np.ndarray, np.ndarray] | None:
        """A failure at T adds (shape + 1) V - shape to the score, with V = 1 / (1 + rate T).

        For one withdrawn at x, E[V^j] = v^j shape / (shape + j), with v = 1 / (1 + rate x).
        """
        v, shape = 1 / (1 + self.model.rate * batch.exit_times), self.model.shape
        first, second = (
            total(power[:, : batch.m], batch.failure_counts)
            + total(power, batch.withdrawn_counts) * shape / (shape + j)
            for j, power in ((1, v), (2, v * v))
        )
        score = (shape + 1) * first - shape * batch.units
        return score[:, None], ((shape + 1) * (second - first))[:, None]

    def e_step_rule(self, names: Sequence[str]) -> tuple[np.ndarray, np.ndarray] | None:
        return _known_shape_rule(self.model.shape) if list(names) == ["rate"] else None


class _Stage:
    """The time `x` that each unit spent at one level of stress, and whether it `left` there."""

    def __init__(self, batch: Batch, x: np.ndarray, left: np.ndarray) -> None:
        self.x, self.counts = x, batch.exit_counts
        self.failed = left * (batch.exit_counts - batch.withdrawn_counts)
        self.m, self.shortest = self.failed.sum(axis=1), np.where(left, x, np.inf).min(axis=1)
        self.hazard = self.m / total(x, self.counts)

    def profile(self, tails: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """At each 1 / shape, the highest log-likelihood and the log rate that gives it."""
        heights, logs, drift = np.empty(tails.shape), np.empty(tails.shape), [0.0, 0.0]
        for i, tail in enumerate(tails):
            c, limit = self.counts / tail[:, None] + self.failed, np.log(self.hazard * tail)
            u = limit + 2 * drift[-1] - drift[-2]
            for _ in range(30):
                y = np.exp(u)[:, None] * self.x
                v = 1 / (1 + y)
                pulls = c * y * v
                slope = self.m - np.einsum("ri->r", pulls)
                step = np.clip(slope / total(pulls, v), -2, 2)
                if not (abs(step) > 0.4).any():
                    break
                u += step
            heights[i] = self.m * (u - np.log(tail)) - total(np.log1p(y), c) + slope * step / 2
            logs[i] = u + step
            drift.append(logs[i] - limit)
        return heights, logs


def _stages(batch: Batch, change_time: float) -> list[_Stage]:
    x, late = batch.exit_times, batch.exit_times > change_time
    first = _Stage(batch, np.minimum(x, change_time), ~late)
    return [first] if change_time == np.inf else [first, _Stage(batch, x - first.x, late)]


@lru_cache(maxsize=32)
def _known_shape_rule(shape: float) -> tuple[np.ndarray, np.ndarray]:
    """V = exp(-E / shape) is Beta(shape, 1), and the rate's score is linear in it.

    So four Gauss-Jacobi nodes give the expected score and information exactly.
    """
    n, b = np.arange(1, 4), shape - 1
    middle = np.concatenate([[b / (b + 2)], b * b / ((2 * n + b) * (2 * n + b + 2))])
    side = 2 * n * (n + b) / ((2 * n + b) * np.sqrt((2 * n + b) ** 2 - 1))
    roots, weights = gauss_rule(middle, side)
    return -shape * np.log((1 + roots) / 2), weights
