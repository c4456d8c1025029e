"""Withdrawals that the student chooses, and what that way of choosing does over many tests."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

import censkit as ck
from censkit import TestRun, explain
from censkit.drawing import Panel, Target, number, panels, style_of, widened
from censkit_widgets.base import State

Ranks = tuple[tuple[int, ...], ...]  # as `explain.chosen_test` takes them

CHOICES = {
    "random": "At random",
    "click": "The ones that you click",
    "weakest": "The weakest",
    "strongest": "The strongest",
}
MOST_ROWS = 60  # with more units, a row is too thin to click
TESTS = 200


@dataclass(frozen=True)
class Bias:
    """Each method's mean estimate, with these withdrawals and with as many taken at random."""

    name: str
    chosen: dict[str, float]
    random: dict[str, float]
    lacking: int


def ranks_of(state: State, random: ck.Sample) -> Ranks:
    """The weakest and the strongest leave in the numbers that the removal rule drew."""
    if state.withdraw == "click":
        return (*state.picks, *[()] * (state.m - 1 - len(state.picks)))
    counts, survivors = random.removals[:-1].tolist(), (random.at_risk[:-1] - 1).tolist()
    if state.withdraw == "weakest":
        return tuple(tuple(range(count)) for count in counts)
    return tuple(tuple(range(left - r, left)) for r, left in zip(counts, survivors, strict=True))


def toggled(picks: Ranks, step: int, rank: int, spare: int) -> Ranks:
    """One click at a failure. It changes what follows, so the choices made later are dropped."""
    *before, now = [*picks, *[()] * step][:step]
    after = (*before, tuple(sorted(set(now) ^ {rank})))
    return after if sum(map(len, after)) <= spare else picks


def add_targets(panel: Panel, run: TestRun, step: int, pool_left: int) -> None:
    """A row to click for each unit that survived this failure."""
    left_now = (run.exit_step == step - 1) & ~run.failed
    survivors = np.flatnonzero((run.exit_step >= step) | left_now)
    ranks = np.argsort(np.argsort(run.lifetimes[survivors], kind="stable"))
    for unit, rank in zip(survivors.tolist(), ranks.tolist(), strict=True):
        if pool_left or left_now[unit]:
            label = f"Withdraw unit {unit + 1}, which would fail at {number(run.lifetimes[unit])}"
            panel.targets.append(
                Target(run.sample.n - unit, "picks", rank, label, bool(left_now[unit]))
            )


@lru_cache(maxsize=4)
def bias(
    truth: ck.Model, model: ck.Model, n: int, ranks: Ranks, methods: Sequence[str], seed: int
) -> Bias:
    name, test = model.free[-1], (truth, model, n, ranks, methods, TESTS, seed)
    both = (explain.chosen_estimates(*test, at_random=each) for each in (False, True))
    columns = [{method: found[name] for method, found in each.items()} for each in both]
    lacking = max(int(np.isnan(x).sum()) for each in columns for x in each.values())
    mine, random = ({method: _mean(x) for method, x in each.items()} for each in columns)
    return Bias(name, mine, random, lacking)


def bias_panel(state: State, found: Bias | None, is_last: bool) -> Panel:
    panel = Panel(f"Mean of {TESTS} tests", name="bias")
    if found is None:
        waiting = f"When this test ends, the same choices are made in {TESTS} new ones."
        panel.explanation = "Working…" if is_last else waiting
        if not state.methods:
            panel.explanation = "No estimator is chosen. Tick one under More settings."
        return panel
    truth = state.truth.known[found.name]
    ends = np.array([truth, *found.chosen.values(), *found.random.values()])
    # At least from 0 to twice the truth, so that a gap which is only noise also looks small.
    low, high = widened((np.nanmin(ends), np.nanmax(ends)), margin=0.1)
    panel.xlabel, panel.xlim = found.name, (min(0, low, 2 * truth), max(0, high, 2 * truth))
    rows = {method: (mean, math.nan, math.nan) for method, mean in found.chosen.items()}
    for i, (method, mean) in enumerate(found.chosen.items()):
        panel.line([found.random[method], mean], -i, "muted", width=1)
        panel.points(found.random[method], -i, "muted", label="Withdrawn at random instead")
        panel.text(mean, -i, number(mean), anchor="middle", offset=(0, 14))
    panels.interval_rows(panel, rows, truth)
    return panel


def read_bias(state: State, found: Bias) -> str:
    truth = number(state.truth.known[found.name])
    means = [_range(list(each.values())) for each in (found.chosen, found.random)]
    if not all(means):
        return f"Over {TESTS} tests with these withdrawals, {found.name} has no estimate."
    who = "the estimators put" if len(found.chosen) > 1 else "{} puts"
    return (
        f"Over {TESTS} tests with the same choices, "
        f"{who.format(style_of(next(iter(found.chosen))).label)} {found.name} at {means[0]} on "
        f"average, and at {means[1]} when as many leave at random; the truth is {truth}."
    )


def _mean(values: np.ndarray) -> float:
    found = values[np.isfinite(values)]
    return float(found.mean()) if found.size else math.nan


def _range(values: list[float]) -> str:
    found = [value for value in values if not math.isnan(value)]
    return " to ".join(dict.fromkeys(map(number, (min(found), max(found))))) if found else ""
