"""The pool, what its draws say about p, and the trade of time for precision."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

import censkit as ck
from censkit.drawing import Grip, Handle, Panel, Picture, number, round_up
from censkit_widgets.base import State
from censkit_widgets.removal_explorer import trade
from censkit_widgets.single_fit.explorer import whole_ticks

CHANCES = np.linspace(0.0005, 0.9995, 200)


@dataclass(frozen=True)
class Removals:
    """`schemes` are rows of `compare_schemes`: this p, Type-II, complete. None is still to come."""

    sample: ck.Sample
    pool: np.ndarray
    expected: np.ndarray
    counts: tuple[int, int]
    fit: ck.Fit | None
    posterior: ck.Posterior
    mean: float
    interval: tuple[float, float]
    density: np.ndarray
    likelihood: np.ndarray
    plan: trade.Plan | None
    schemes: list[dict[str, Any]] | None
    sweep: list[dict[str, Any]] | None
    reasons: list[str]


def picture(state: State, view: Removals) -> Picture:
    panels = [_pool(state, view), _belief(state, view), _trade(state, view)]
    return Picture(panels, widths=[1, 1, 1.1], height=290)


def _pool(state: State, view: Removals) -> Panel:
    sample, spare = view.sample, view.sample.withdrawn
    panel = Panel("The pool of spare units drains", name="pool")
    if not spare:
        panel.explanation = "The pool is empty."
        return panel
    panel.xlabel, panel.ylabel = "Failure number", "Units in the pool"
    panel.xlim, panel.ylim = (0.3, sample.m + 0.7), (0, 1.14 * spare)
    panel.xticks, panel.yticks = {1: "1", **whole_ticks(panel.xlim)}, whole_ticks(panel.ylim)
    at, stay = np.arange(1, sample.m + 1), view.pool - sample.removals
    panel.bars(at - 0.42, at + 0.42, 0, stay, "muted", opacity=0.3, label="Stay")
    panel.bars(at - 0.42, at + 0.42, stay, view.pool, "withdrawn", opacity=0.85, label=True)
    panel.line(at, view.expected, "truth", label="Expected at your p")
    if sample.m <= 60:
        said = "Failure {}: {} of a pool of {} withdrawn"
        panel.read(at, view.pool, map(said.format, at, sample.removals, view.pool))
    if sample.m <= 20:
        for i in np.flatnonzero(sample.removals):
            count = str(sample.removals[i])
            panel.text(at[i], view.pool[i], count, "withdrawn", anchor="middle", offset=(0, 8))
    return panel


def _belief(state: State, view: Removals) -> Panel:
    density, (low, high) = view.density, view.interval
    tallest = max(2, density[3:-3].max(), view.likelihood[3:-3].max())
    panel = Panel(
        "What the draws say about p", "p", "Density", (0, 1), (0, round_up(1.1 * tallest))
    )
    panel.name, where = "belief", "top right" if view.mean < 0.5 else "top left"
    if "posterior" in state.panels:
        panel.line(CHANCES, view.posterior.prior["p"].pdf(CHANCES), "prior", label=True)
    with panel.layer("likelihood"):
        panel.line(CHANCES, view.likelihood, "likelihood", width=5, opacity=0.55, label=True)
        if view.fit:
            panel.corner(f"MLE {number(view.fit.estimates['p'])}", "mle", where, row=1)
    if "posterior" in state.panels:
        with panel.layer("updated"):
            inside = np.linspace(low, high, 50)
            panel.band(inside, 0, np.interp(inside, CHANCES, density), "posterior")
            panel.line(CHANCES, density, "posterior", width=2, label=True)
            panel.corner(f"Posterior mean {number(view.mean)}", "posterior", where, row=2)
    if "pool" in state.panels or state.truth:  # otherwise p has nothing to be compared with
        panel.vline(state.p, "truth")
        panel.corner(f"{'True' if state.truth else 'Your'} p = {number(state.p)}", "ink", where)
        panel.handles.append(Handle(state.p, panel.limits("y")[1] / 2, Grip("p")))
    return panel


def _trade(state: State, view: Removals) -> Panel:
    panel, name = Panel("Duration against precision", name="trade"), state.parameter
    if not view.schemes:
        panel.explanation = "There is no plan to draw; see below." if view.reasons else "Working…"
        return panel
    yours, type_ii, complete = (trade.spot(row, name) for row in view.schemes)
    sweep = [trade.spot(row, name) for row in view.sweep or [] if "sweep" in state.panels]
    trade.draw(panel, name, yours, type_ii, complete, sweep)
    return panel
