"""The ChainExplorer widget."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import censkit as ck
from censkit import arguments
from censkit.drawing import Card, Picture, number
from censkit_widgets.base import (
    Count,
    DesignControls,
    Outline,
    Player,
    Progress,
    Script,
    Slider,
    State,
    sample_of,
    setup_code,
)
from censkit_widgets.base.memo import Memo
from censkit_widgets.chain_explorer.picture import picture
from censkit_widgets.chain_explorer.walk import PREVIEW, STEPS, WARMUP, Walk, chains_of, exact_of
from censkit_widgets.single_fit.explorer import SingleFit, Subject, counted


class ChainExplorer(SingleFit[Walk]):
    """Watch Metropolis chains walk over the exact posterior, with a step size to get wrong.

    Keywords, which `.set(...)` takes too:

    - `step_size`: the proposal's standard deviation, in each parameter's log.
    - `chains`: how many walk. `step`: how far they have come, or "end".
    - `truth`, `model` and `parameter`: the lifetimes, what is estimated, and whose trace is drawn.
    - `n`, `m`, `p`, `removals` and `seed`: the test.
    - `sample`: a real sample, or a data set's name, to use instead.
    """

    outline = Outline(
        {"walk": "the walk", "trace": "the trace", "draws": "the draws"},
        {"table": "the diagnostics", "notes": "the technical notes"},
    )

    def __init__(self, **start: Any) -> None:
        subject = Subject(DesignControls(30, 15, 0.2), ["m"], ck.Weibull(2, 10), ["shape", "scale"])
        check = partial(arguments.positive, "step_size")
        size = Slider("step_size", "Step size", 0.3, 0.003, 10, log=True, check=check)
        chains = Count("chains", "Chains", 4, 1, 6)
        player = Player("Steps", STEPS, STEPS, seconds=0.45)
        self._exact, self._chains = Memo(exact_of), Memo(chains_of, 8)
        super().__init__(subject, [chains], start, [size], player)

    @property
    def posterior(self) -> ck.Posterior:
        """The whole run, with its `.draws` and `.diagnostics`."""
        assert self.view.run
        return self.view.run

    @property
    def exact(self) -> ck.Posterior:
        assert self.view.exact
        return self.view.exact.posterior

    def compute(self, state: State) -> Walk:
        asked = sample_of(state), state.model
        exact, test = self._exact.held(*asked), (*asked, state.step_size, state.chains, state.seed)
        if exact and (whole := self._chains.held(*test, STEPS)):
            return Walk(exact, *whole, state.step)
        paths, _ = self._chains(*test, PREVIEW)
        return Walk(exact, paths, None, min(state.step, PREVIEW))

    def is_rough(self, state: State, view: Walk) -> bool:
        return view.run is None

    def refine(self, state: State, view: Walk, progress: Progress) -> Iterator[Walk]:
        asked = sample_of(state), state.model
        exact = self._exact(*asked)
        whole = self._chains(*asked, state.step_size, state.chains, state.seed, STEPS)
        yield Walk(exact, *whole, state.step)

    def draw(self, state: State, view: Walk) -> Picture:
        return picture(state, view)

    def describe(self, state: State, view: Walk) -> str:
        if not view.step:
            return "The chains start far apart; press Play to watch them look for the posterior."
        moved = (
            f"In {counted(view.step, 'step')}, {view.accepted:.0%} of the proposals were accepted"
        )
        if view.run is None or view.step < STEPS:
            return f"{moved}; at each refusal a chain stays put, and that place counts again."
        checks = view.run.diagnostics
        if checks.converged:
            worth = number(min(checks.ess_bulk.values()))
            return f"{moved}; the chains agree, and are worth about {worth} independent draws."
        if state.chains == 1:
            return f"{moved}, but one chain has no other to be checked against."
        why = "so the chains often stand still" if view.accepted < 0.1 else "but the chains creep"
        why = f", {why}" if not 0.1 <= view.accepted <= 0.7 else ""
        return f"{moved}{why}: they have not converged, so do not trust their draws."

    def tabulate(self, state: State, view: Walk) -> Card | None:
        header = ["Parameter", "Exact mean", "Mean of draws", "R-hat", "Effective draws"]
        if not (view.run and view.exact) or view.step < STEPS:
            return Card("", header, [[name, *["–"] * 4] for name in view.paths])
        checks, exact = view.run.diagnostics, view.exact.posterior
        rows = [
            [
                name,
                _mean(exact, name),
                draws.mean(),
                number(checks.r_hat[name], 4),
                checks.ess_bulk[name],
            ]
            for name, draws in view.run.draws.items()
        ]
        return Card("", header, rows)

    def remarks(self, state: State, view: Walk) -> list[str]:
        if not (view.run and view.exact):
            return []
        notes, warnings = view.exact.posterior.notes, view.run.sample.warnings
        if view.step == STEPS and not view.run.diagnostics.converged:
            warnings = (view.run.diagnostics.notes[0].rpartition(". ")[0] + ".", *warnings)
        return [*warnings, *notes * ("notes" in state.panels)]

    def script(self, state: State, view: Walk) -> Script:
        assert view.run
        settings = f"step={state.step_size}, chains={state.chains}, warmup={WARMUP}"
        lines = [
            *setup_code(state),
            f"settings = dict({settings}, draws={STEPS - WARMUP}, rng={state.seed})",
            'run = ck.posterior(sample, model, method="mcmc", **settings)',
        ]
        name = state.parameter
        shows = {
            f'run.draws["{name}"].mean()': view.run.draws[name].mean(),
            f'run.diagnostics.r_hat["{name}"]': view.run.diagnostics.r_hat[name],
        }
        return Script(lines, shows)


def _mean(exact: ck.Posterior, name: str) -> float:
    try:
        return exact.estimate(name)
    except ck.NoEstimateError:
        return float("inf")
