"""The chains, and the exact posterior that they should find."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

import censkit as ck
from censkit import explain
from censkit_widgets.single_fit.landscape import Window

WARMUP, STEPS = 200, 3000
PREVIEW = 100  # the steps that are taken while a slider moves
SHARES = (0.5, 0.9, 0.99)


@dataclass(frozen=True)
class Exact:
    """With two unknowns, `heights` is the log density on `grids`, and `levels` enclose SHARES."""

    posterior: ck.Posterior
    windows: dict[str, Window]
    grids: list[np.ndarray]
    heights: np.ndarray | None = None
    levels: tuple[float, ...] = ()


@dataclass(frozen=True)
class Walk:
    """`paths` has a chain to a row, from its start. A preview has no `run` to judge."""

    exact: Exact | None
    paths: dict[str, np.ndarray]
    run: ck.Posterior | None
    step: int

    def so_far(self, name: str) -> np.ndarray:
        return self.paths[name][:, : self.step + 1]

    @property
    def accepted(self) -> float:
        moves = np.diff(self.so_far(next(iter(self.paths)))) != 0
        return float(moves.mean()) if moves.size else np.nan


def exact_of(sample: ck.Sample, model: ck.Model) -> Exact:
    if len(model.free) > 2:
        raise ck.CenskitError("The walk is drawn for one or two unknowns. Estimate fewer.")
    belief = ck.posterior(sample, model)
    windows = {
        name: Window.around(belief.ppf(name, [5e-4, 1 - 5e-4]), model.parameters[name].positive)
        for name in model.free
    }
    grids = [axis_grid(window, 90) for window in windows.values()]
    if len(grids) == 1:
        return Exact(belief, windows, grids)
    axes = dict(zip(windows, np.meshgrid(*grids), strict=True))
    heights = ck.loglik(sample, model, **axes)
    with np.errstate(all="ignore"):
        for name, values in axes.items():  # the density on the axes as drawn, which may be logs
            heights = heights + np.log(
                belief.prior[name].pdf(values) * values ** windows[name].positive
            )
    ordered = np.sort(heights[np.isfinite(heights)])[::-1]
    enclosed = np.cumsum(np.exp(ordered - ordered[0]))
    levels = ordered[np.searchsorted(enclosed / enclosed[-1], SHARES)]
    return Exact(belief, windows, grids, heights, tuple(levels))


def axis_grid(window: Window, count: int) -> np.ndarray:
    return (np.geomspace if window.positive else np.linspace)(window.low, window.high, count)


def chains_of(
    sample: ck.Sample, model: ck.Model, size: float, chains: int, seed: int, steps: int
) -> tuple[dict[str, np.ndarray], Any]:
    """With one seed, a short run is the beginning of a long one."""
    warmup = WARMUP if steps > WARMUP else 0
    lengths = {"chains": chains, "warmup": warmup, "draws": steps - warmup}
    run = explain.fixed_step_chains(sample, model, size, seed, **lengths)
    return {k: np.hstack([v, run.draws[k]]) for k, v in run.diagnostics.warmup.items()}, run
