"""A posterior by MCMC: where the chains start, how long they run, and whether to believe them."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from censkit import arguments
from censkit.bayes.convergence import LEAST_ESS, MOST_R_HAT
from censkit.bayes.exact import covariance_at, survey
from censkit.bayes.metropolis import metropolis, square_root
from censkit.bayes.sampled import Sampled
from censkit.errors import CenskitError
from censkit.numerics.newton import NewtonResult, maximise_roughly
from censkit.samples.batch import Notes
from censkit.search.objective import Objective
from censkit.search.refusals import Refusals

_MOST_STEPS = 10_000_000  # over all the chains, which are held in memory
_SCOUTS = 24  # climbs from far apart, in search of other modes


@dataclass(frozen=True)
class Sampling:
    """The user's choices. None leaves one to the sampler."""

    seed: int
    chains: int = 8
    draws: int | None = None
    warmup: int | None = None
    step: float | None = None

    @classmethod
    def of(cls, rng: arguments.Seed, **given: Any) -> Sampling:
        limits = {"chains": (1, 1000), "draws": (10, 1_000_000), "warmup": (0, 1_000_000)}
        chosen: dict[str, Any] = {name: v for name, v in given.items() if v is not None}
        chosen |= {n: arguments.whole(n, chosen[n], *limits[n]) for n in limits if n in chosen}
        if "step" in chosen:
            chosen["step"] = arguments.positive("step", chosen["step"])
        return cls(int(arguments.generator(rng).integers(2**63)), **chosen)

    def lengths(self, parameters: int) -> list[tuple[int, int]]:
        """(warm-up, draws) to try in turn. Only a run left to the sampler gets a second try."""
        tries = (1, 5) if self.draws is None and self.step is None else (1,)
        usual = [1000 * parameters * factor for factor in tries]
        runs = [
            (n // 2 if self.warmup is None else self.warmup, self.draws or 2 * n) for n in usual
        ]
        if self.chains * sum(runs[0]) > _MOST_STEPS:
            raise CenskitError(
                f"{self.chains} chains of {sum(runs[0]):,} steps are more than the "
                f"{_MOST_STEPS:,} in all that can be held. Ask for fewer chains or draws."
            )
        return [run for run in runs if self.chains * sum(run) <= _MOST_STEPS]


@dataclass
class Chains:
    """Arrays have shape (samples, chains, ...). Each `warmup` path begins at the chain's start."""

    by_name: dict[str, Sampled]
    warmup: dict[str, np.ndarray]
    acceptance: np.ndarray
    refusals: Refusals
    correlation: np.ndarray  # of the first sample's draws, in logs for a positive parameter
    notes: Notes = field(default_factory=list)

    @property
    def faults(self) -> Notes:
        """Each test is worded so that NaN fails it."""
        each = self.by_name.values()
        r_hat = np.max([one.r_hat for one in each], axis=0)
        ess = np.min([(one.ess_bulk, one.ess_tail) for one in each], axis=(0, 1))
        alone = np.full(len(ess), self.acceptance.shape[1] == 1)
        return [
            (alone, "one chain has no other to be checked against"),
            (self.acceptance.min(axis=1) < 0.01, "a chain is stuck"),
            (~(r_hat < MOST_R_HAT), f"R-hat is not below {MOST_R_HAT}"),
            (~(ess >= LEAST_ESS), f"the effective sample size is under {LEAST_ESS}"),
        ]

    @property
    def converged(self) -> np.ndarray:
        return ~np.any([rows for rows, _ in self.faults], axis=0)


def mcmc(objective: Objective, proper: bool, sampling: Sampling) -> Chains:
    """`objective` is the log posterior density, in coordinates that take any real value."""
    k, rng = len(objective.names), np.random.default_rng(sampling.seed)
    lengths, (mode, tails, refusals) = sampling.lengths(k), survey(objective, proper)
    if len(refusals.ok) == 1:
        refusals.raise_first()
    parameters, tilt = objective.model.parameters, square_root(covariance_at(mode))
    start = _scattered(objective, _summits(objective, mode, sampling.chains, rng), tilt, rng)
    if sampling.step is not None:
        tilt = np.eye(k) + 0 * tilt
    for warmup, draws in lengths:
        step, adapt_for = (sampling.step, 0) if sampling.step else (2.4 / np.sqrt(k), warmup)
        path = metropolis(objective.values, start, step, tilt, warmup + draws, adapt_for, rng)
        known, kept = objective.model_at(path).known, slice(warmup + 1, None)
        walks = {name: known[name][..., 0].T for name in objective.model.free}
        first = {name: walk[0, :, kept].ravel() for name, walk in walks.items()}
        logs = [np.log(v) if parameters[n].positive else v for n, v in first.items()]
        found = Chains(
            {n: Sampled(w[..., kept], objective.bounds(n), tails[n]) for n, w in walks.items()},
            {name: walk[..., : warmup + 1] for name, walk in walks.items()},
            np.diff(path[warmup:], axis=0).any(axis=-1).mean(axis=0).T,
            refusals,
            np.atleast_2d(np.corrcoef(logs)),
        )
        if (found.converged | ~refusals.ok).all():
            break
    return found


def _summits(
    objective: Objective, mode: NewtonResult, chains: int, rng: np.random.Generator
) -> np.ndarray:
    """A high point for each chain, as far apart as can be found.

    Chains that all start on one mode agree, however much of the posterior lies on another.
    """
    count, k = mode.point.shape
    rows, owners = np.arange(count), np.tile(np.arange(count), _SCOUTS)
    reach = np.resize([1, 2, 4], (_SCOUTS, 1, 1))
    far = mode.point + reach * rng.standard_normal((_SCOUTS, count, k))
    climbs = maximise_roughly(objective.take(owners), far.reshape(-1, k))
    points = np.concatenate([mode.point[None], climbs.point.reshape(far.shape)])
    heights = objective.values(points)
    high = heights >= heights.max(axis=0) - 7  # the rest stand under a thousandth as high
    chosen = [points[heights.argmax(axis=0), rows]]
    nearest = np.full(heights.shape, np.inf)
    while len(chosen) < chains:
        nearest = np.fmin(nearest, np.linalg.norm(points - chosen[-1], axis=-1))
        chosen.append(points[np.where(high, nearest, -1).argmax(axis=0), rows])
    return np.array(chosen)


def _scattered(
    objective: Objective, summits: np.ndarray, tilt: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Starts three times as spread out as the posterior, but none of them over a cliff."""
    offsets = 3 * np.einsum("sij,csj->csi", tilt, rng.standard_normal(summits.shape))
    floor = objective.values(summits) - 10 * summits.shape[-1]
    for _ in range(40):
        fallen = objective.values(summits + offsets) < floor
        if not fallen.any():
            break
        offsets[fallen] /= 2
    return summits + offsets
