"""The LikelihoodExplorer widget."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import censkit as ck
from censkit import arguments, explain
from censkit.drawing import Card, Picture
from censkit_widgets.base import (
    Action,
    Choice,
    DesignControls,
    Outline,
    Question,
    Script,
    Slider,
    State,
    fit_each,
)
from censkit_widgets.likelihood_explorer.by_hand import ByHand
from censkit_widgets.likelihood_explorer.intervals import Intervals, cut
from censkit_widgets.likelihood_explorer.page import Page
from censkit_widgets.likelihood_explorer.slope import Slope
from censkit_widgets.single_fit.explorer import SingleFit, Subject, attempt
from censkit_widgets.single_fit.landscape import landscape_of
from censkit_widgets.single_fit.point import PointSliders

if TYPE_CHECKING:
    from censkit.explain.likelihood import Shares

_PAGES: dict[str, type[Page]] = {"shares": ByHand, "score": Slope, "intervals": Intervals}
_LABELS = {"shares": "Fit by hand", "score": "Score and AML", "intervals": "Intervals"}


class LikelihoodExplorer(SingleFit[Page]):
    """Fit a model by hand, and see what the likelihood makes of your guess.

    Keywords, which `.set(...)` takes too:

    - `guess`: a number, or a dict such as `{"rate": 0.2}`.
    - `show`: "shares" (each unit's part in the log-likelihood), "score" (its slope, and AML's
      line) or "intervals" (Wald against profile, at `level`).
    - `truth`, `model` and `parameter`: the lifetimes, what is estimated, and which is in view.
    - `n`, `m`, `p`, `removals` and `seed`: the test.
    - `sample`: a real sample, or a data set's name, to use instead.
    """

    outline = Outline(
        {
            "heights": "the heights",
            "logs": "their logs",
            "total": "their sum",
            "tangent": "the log-likelihood",
            "score": "the score",
            "cut": "the cut",
            "region": "the joint regions",
        },
        {"wald": "Wald's intervals", "table": "the table"},
    )

    def __init__(self, **start: Any) -> None:
        subject = Subject(DesignControls(20, 10, 0.2), ["estimate", "n", "m", "p"])
        self._guess = PointSliders("guess", "Your", lambda: self.state)
        self._to_mle = Action("to_mle", "Jump to the MLE", self._jump, icon="flag")
        self._level = Slider("level", "Interval level", 0.95, 0.5, 0.99, check=arguments.level)
        show = Choice("show", "Show", "shares", _LABELS, buttons=True)
        super().__init__(subject, [self._level], start, [show, self._guess, self._to_mle])
        self._guess.settle()

    @property
    def guess(self) -> ck.Model:
        """The model at the sliders' values."""
        return self.model.replace(**self.state.guess)

    @property
    def loglik(self) -> float:
        """The log-likelihood at `guess`."""
        return self.view.loglik

    @property
    def shares(self) -> Shares:
        """Each failure's and each withdrawal's part in `loglik`."""
        return explain.loglik_shares(self.sample, self.guess)

    @property
    def fit(self) -> ck.Fit | None:
        """The MLE, or None if there is none."""
        return landscape_of(self.state).fit

    @property
    def fits(self) -> dict[str, ck.Fit]:
        """The "mle" and "aml" fits, where they exist."""
        return fit_each(self.sample, self.model, ["mle", "aml"])[0]

    @property
    def intervals(self) -> dict[str, tuple[float, float]]:
        """The "profile", "wald" and "log" intervals for the parameter in view, where they hold."""
        state = self.state
        return dict(
            cut(self.sample, state.model, state.truth, state.parameter, state.level).intervals
        )

    def adjust(self) -> None:
        super().adjust()
        state = self.state
        self._level.visible = state.show == "intervals"
        drawn = set(_PAGES[state.show].panels) - (
            {"region"} if len(state.model.free) != 2 else set()
        )
        self.withhold(*{*self.outline.panels, *self.outline.layers} - drawn)
        self._to_mle.widget.disabled = attempt(lambda: self.fit, []) is None

    def compute(self, state: State) -> Page:
        return _PAGES[state.show](state)

    def draw(self, state: State, view: Page) -> Picture:
        return view.picture()

    def describe(self, state: State, view: Page) -> str:
        return view.caption()

    def question(self, state: State, view: Page) -> Question | None:
        return view.question()

    def tabulate(self, state: State, view: Page) -> Card | None:
        return view.card()

    def remarks(self, state: State, view: Page) -> list[str]:
        return view.reasons

    def script(self, state: State, view: Page) -> Script:
        return view.script()

    def _jump(self) -> None:
        if fit := self.fit:
            self._guess.move_to(fit.estimates)
