"""The EstimatorComparison widget."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import censkit as ck
from censkit import arguments
from censkit.drawing import ESTIMATORS, Card, Picture, style_of
from censkit_widgets.base import (
    Action,
    Choice,
    Marked,
    ModelExplorer,
    Outline,
    Player,
    Progress,
    Scenario,
    Script,
    Slider,
    State,
    fit_each,
    sample_of,
)
from censkit_widgets.estimator_comparison.many_samples import INTERVALS, ManySamples, Studies
from censkit_widgets.estimator_comparison.one_sample import OneSample, one_sample
from censkit_widgets.estimator_comparison.own_methods import OwnMethodPicker
from censkit_widgets.estimator_comparison.pulling import moved_sample, with_move

Comparison = OneSample | ManySamples

_SIZES = {1: "One sample", 100: "100 samples", 10_000: "10,000 samples"}
_PREVIEW = 100  # the samples drawn while a slider is moving
_FEW = 5  # the same, for intervals that take a simulation or an integral each
_QUICK = ("mle", "aml")


class _Replications(Choice):
    """The three buttons, and one more for any other number that code asks for."""

    def check(self, value: Any) -> int:
        count = arguments.whole("replications", value, 1, 100_000)
        self.offer(dict(sorted({count: f"{count:,} samples", **_SIZES}.items())))
        return count


class EstimatorComparison(ModelExplorer[Comparison]):
    """The estimators side by side on one sample, then on 100, then on 10,000.

    Keywords, which `.set(...)` takes too:

    - `truth`: the model that makes the lifetimes, as in `ck.Weibull(2, 10)` or "weibull".
    - `model`: the same with the parameters to estimate left out, as in `ck.Lomax(shape=2)`.
    - `n`, `m`, `p`, `removals` (a rule or a list) and `seed`: the test.
    - `sample`: a real sample, or a data set's name, to use instead.
    - `replications`: how many samples. `step`: how many of them are in the picture, or "end".
    - `parameter`: the one to draw. `ladder`: the method whose intervals are stacked.
    - `interval`: its kind, as for `ck.study`. Left out, one sample gets a fit's default, and
      many get log-Wald. "default" gives many samples the former.
    - `methods`: names, and for many samples your own functions of a batch, as for `ck.study`.
    - `level`, `stress`, and each parameter by its name.
    """

    outline = Outline(
        {
            "intervals": "the intervals",
            "likelihood": "the log-likelihood",
            "failures": "the failure times",
            "histograms": "the histograms",
            "ladder": "the ladder of intervals",
        },
        {"errors": "bias and RMSE", "table": "the table", "notes": "the technical notes"},
    )

    def __init__(self, **start: Any) -> None:
        self._moves = Marked("moves", "Failures that you moved", with_move)
        self._put_back = Action("put_back", "Put the failures back", self._moves.clear, icon="undo")
        self._clock = Player("Samples so far", 1, 1, seconds=0.45)
        self._scenario, self._studies = Scenario(), Studies()
        self._size = _Replications("replications", "Run the test on", 1, _SIZES, buttons=True)
        self._parameter = Choice("parameter", "Parameter", "rate", {"rate": "rate"})
        self._methods = OwnMethodPicker(["mle", "aml", "em", "bayes"])
        labels = {method: style.label for method, style in ESTIMATORS.items()}
        self._ladder = Choice("ladder", "Intervals of", "mle", labels)
        parts = [
            self._scenario,
            self._moves,
            Slider("level", "Interval level", 0.95, 0.5, 0.99, check=arguments.level, main=False),
            Choice("interval", "Kind of interval", "usual", INTERVALS, main=False),
            self._methods,
        ]
        toolbar = [self._size, self._parameter, self._ladder, self._put_back]
        super().__init__(parts, start, toolbar=toolbar, player=self._clock)

    @property
    def sample(self) -> ck.Sample:
        """The sample shown under "One sample", with any failures that were dragged."""
        return moved_sample(sample_of(self.state), self.state.moves)

    @property
    def fits(self) -> dict[str, Any]:
        """Each method's fit or posterior for `sample`, where it has one."""
        methods = [method for method in self.state.methods if method in ESTIMATORS]
        return fit_each(self.sample, self.model, methods)[0]

    @property
    def study(self) -> Any:
        """The Monte Carlo study on screen, or None for one sample."""
        return self.view.study if isinstance(self.view, ManySamples) else None

    @property
    def table(self) -> Any:
        """The figures on screen, as a DataFrame."""
        return self.view.table

    def adjust(self) -> None:
        state, real = self.state, self._scenario.is_real
        self._parameter.offer({name: name for name in state.model.free})
        self._parameter.visible = len(state.model.free) > 1
        self._ladder.offer({m: style_of(m).label for m in state.methods or ["mle"]})
        self._size.visible = not real  # real data come with no truth to draw more samples from
        self._ladder.visible = many = _replications(state) > 1
        self._clock.end_at(_replications(state))
        self._clock.show(many)
        self._moves.subject = state.sample or (
            state.truth,
            state.n,
            state.m,
            state.removals,
            state.seed,
        )
        self._put_back.visible = bool(self._moves.marks) and not many
        alone = "intervals", "likelihood", "failures"
        self.withhold(*(alone if many else ("histograms", "ladder", "errors")))
        self.uses_seed(not real)

    def compute(self, state: State) -> Comparison:
        if not state.methods:
            raise ck.CenskitError("No estimator is chosen. Tick one under More settings.")
        self._methods.require_usable(state.model, _replications(state))
        light = len(state.model.free) == 1 and not state.model.has_outliers
        quick = [method for method in state.methods if method in _QUICK] or state.methods[:1]
        count, slow = (
            _replications(state),
            state.interval not in ("usual", "log", "wald", "profile"),
        )
        if count == 1:
            return one_sample(state, state.methods if light else quick, is_final=light)
        methods, count = state.methods if light else quick, min(count, _FEW if slow else _PREVIEW)
        return self._studies.kept(state) or self._studies.run(state, methods, count)

    def is_rough(self, state: State, view: Comparison) -> bool:
        return not view.is_final

    def refine(self, state: State, view: Comparison, progress: Progress) -> Iterator[Comparison]:
        if isinstance(view, OneSample):
            yield one_sample(state, state.methods, is_final=True)
        else:
            yield self._studies.run(state, state.methods, state.replications, progress)

    def draw(self, state: State, view: Comparison) -> Picture:
        return view.picture(state)

    def describe(self, state: State, view: Comparison) -> str:
        return view.caption(state)

    def tabulate(self, state: State, view: Comparison) -> Card | None:
        return view.card(state)

    def remarks(self, state: State, view: Comparison) -> list[str]:
        return view.remarks(state)

    def script(self, state: State, view: Comparison) -> Script:
        return view.script(state)


def _replications(state: State) -> int:
    return 1 if state.truth is None else int(state.replications)
