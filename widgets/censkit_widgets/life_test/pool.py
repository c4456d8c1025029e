"""The pool of spare units, and the draw that is made from it at a failure."""

from __future__ import annotations

import math

import numpy as np

import censkit as ck
from censkit.drawing import SWITCH, Cue, Panel, number, panels
from censkit_widgets.base import State
from censkit_widgets.life_test.moment import Moment

_MOST_DOTS = 120  # a larger pool is drawn as a bar
_DOTS_IN_A_ROW = 40
_LANDED = Cue("appear", SWITCH, SWITCH)


def pool_panel(state: State, moment: Moment) -> Panel:
    """A dot for each unit that the test can spare: gone earlier, drawn now, or still there."""
    spare, pool, drawn = moment.spare, moment.pool, min(moment.drawn, moment.pool)
    title = _title(state, moment)
    panel = Panel(title, xlim=(0, 1), ylim=(0, 1), xticks={}, yticks={}, name="pool")
    used, tosses = spare - pool, _is_tossed(state, moment)
    if tosses:  # the last draw is cleared away before the coins are tossed
        panel.switch = panels.FAILS
    if spare > _MOST_DOTS:
        edges = np.array([0, used, used + drawn, spare]) / spare
        for i, colour in enumerate(("grid", "violet", "muted")):
            panel.bars(edges[i], edges[i + 1], 0.55, 0.95, colour, opacity=1)
    elif spare:
        _dots(panel, state, moment)
    tally = f"{used} gone earlier, {drawn} withdrawn now, {pool - drawn} left in the pool"
    if moment.drawn > pool:
        tally = f"{used} gone earlier; now {pool} from the pool, {moment.drawn - pool} others"
    if not moment.step:
        tally = f"n − m = {spare} to be withdrawn before the test ends"
    panel.text(
        0,
        0.12,
        tally if spare else "m = n, so every unit runs until it fails",
        "muted",
        cue=_LANDED,
    )
    return panel


def _dots(panel: Panel, state: State, moment: Moment) -> None:
    spare, drawn = moment.spare, min(moment.drawn, moment.pool)
    rows, place = math.ceil(spare / _DOTS_IN_A_ROW), np.arange(spare)
    pitch = min(1 / math.ceil(spare / rows), 0.055)
    x, y = (place // rows + 0.5) * pitch, 0.8 + 0.22 * ((rows - 1) / 2 - place % rows)
    size = min(135 * pitch, 6.5 if rows == 1 else 3.2)
    # Given how many coins land heads, any of them are as likely to be the ones.
    queue = np.random.default_rng(state.seed).permutation(spare) if _chance(state) else place
    gone, now, stay = np.split(queue, [spare - moment.pool, spare - moment.pool + drawn])
    panel.points(x[gone], y[gone], "muted", size=size / 2.5, opacity=0.45)
    panel.points(x[stay], y[stay], "muted", size=size, cue=_LANDED)
    panel.points(x[now], y[now], "violet", size=size + 3.5, opacity=0.2, cue=_LANDED)
    panel.points(x[now], y[now], "withdrawn", size=size, cue=_LANDED)
    if not _is_tossed(state, moment):
        return
    tossed = np.sort(np.r_[now, stay])
    turns, heads = np.linspace(0, 1, len(tossed)), np.isin(tossed, now)
    x, y, times = x[tossed], y[tossed], (panels.FAILS, SWITCH - 0.03, SWITCH)
    waiting = Cue("appear", panels.FAILS, panels.FAILS, SWITCH)
    panel.points(x, y, "muted", size=size, opacity=0.3, cue=waiting)
    panel.points(x, y, "amber", size=size + 1, key="coins", cue=Cue("toss", *times, turns=turns))
    for landed, style in ((heads, "withdrawn"), (~heads, "muted")):
        cue = Cue("appear", *times, turns=turns[landed])
        panel.points(x[landed], y[landed], style, size=size, cue=cue)


def _is_tossed(state: State, moment: Moment) -> bool:
    is_forced = moment.is_last or moment.is_held_back
    return bool(_chance(state) and moment.step and moment.pool) and not is_forced


def _chance(state: State) -> float | None:
    """The p with which each unit of the pool leaves, if that is how the number is decided."""
    binomial = isinstance(state.removals, ck.BinomialRemovals) and state.withdraw != "click"
    return state.removals.p if binomial else None


def _title(state: State, moment: Moment) -> str:
    step, pool, drawn, p = moment.step, moment.pool, moment.drawn, _chance(state)
    if not step:
        return f"The pool: {'groups' if state.group_size > 1 else 'units'} that the test can spare"
    if moment.at_deadline:
        return f"The deadline: all {drawn} still on test leave"
    if moment.is_held_back:
        return f"Failure {step}: too late for a draw"
    if moment.is_last and drawn > pool:
        return f"Failure {step} is enough: all {drawn} still on test leave"
    if not pool:
        return f"Failure {step}: the pool is empty"
    if moment.is_last and drawn == pool:
        return f"Last failure: the remaining {pool} withdrawn"
    if p is not None and "binomial" in state.panels:
        return f"Failure {step}: Binomial({pool}, {number(p)}) draws {drawn}"
    if p is not None:
        return f"Failure {step}: each dot leaves with chance {number(p)}"
    if isinstance(state.removals, ck.UniformRemovals) and state.withdraw != "click":
        return f"Failure {step}: a uniform draw from 0 to {pool} gives {drawn}"
    return f"Failure {step}: {drawn} withdrawn from a pool of {pool}"
