"""What the three pictures of the LikelihoodExplorer share: the sample, the guess and the MLE."""

from __future__ import annotations

from typing import Any

import censkit as ck
from censkit.drawing import Card, Panel, Picture
from censkit_widgets.base import Question, Script, State, model_code, sample_of, setup_code
from censkit_widgets.single_fit.landscape import landscape


class Page:
    panels: tuple[str, ...] = ()  # those of the widget's outline that this picture has

    def __init__(self, state: State) -> None:
        self.state, self.name = state, state.parameter
        self.sample = sample_of(state)
        self.land = landscape(self.sample, state.model, state.truth)
        self.guess = state.model.replace(**state.guess)
        self.loglik = float(ck.loglik(self.sample, self.guess))
        self.reasons = list(self.land.fit.notes) if self.land.fit else [self.land.reason]

    def picture(self) -> Picture:
        raise NotImplementedError

    def caption(self) -> str:
        raise NotImplementedError

    def script(self) -> Script:
        raise NotImplementedError

    def card(self) -> Card | None:
        return None

    def question(self) -> Question | None:
        return None

    def _script(self, lines: list[str], shows: dict[str, Any]) -> Script:
        setup = [*setup_code(self.state), f"guess = {model_code(self.guess)}"]
        return Script([*setup, *lines], {"ck.loglik(sample, guess)": self.loglik, **shows})


def mark_guess(panel: Panel, x: float, y: float) -> None:
    panel.points(x, y, "ink", size=10, opacity=0.15)
    panel.points(x, y, "ink", size=4.5, label="Your trial value")
