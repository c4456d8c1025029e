"""The StepStressPlanner widget."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

import censkit as ck
from censkit import arguments
from censkit.drawing import Card, Picture, number
from censkit_widgets.base import (
    Action,
    DesignControls,
    ModelExplorer,
    Outline,
    Progress,
    Question,
    ResumableStudy,
    Script,
    Slider,
    State,
    design_code,
    model_code,
)
from censkit_widgets.base.featured import FeaturingPicker
from censkit_widgets.base.memo import Memo
from censkit_widgets.step_stress_planner.outlook import Optimum, Outlook, cloud, optimum, outlook
from censkit_widgets.step_stress_planner.picture import picture

_NEAR = 1.01  # a GAV within this multiple of the least is as good as the best
_QUICK_FAILURES = 100  # with no more than this, two parameters are fitted 200 times in a moment


class StepStressPlanner(ModelExplorer[Outlook]):
    """Choose when to raise the stress, and see what that does to the precision of the estimates.

    Keywords, which `.set(...)` takes too:

    - `truth`: the planning values, as in `ck.StepStress(ck.Weibull(2, 10), 5, 3)` or "weibull".
    - `model`: the same with the parameters to estimate left out, or `estimate`: their names.
    - `change_time`, `acceleration`, and each other parameter by its name.
    - `n`, `m`, `p`, `removals` (a rule or a list) and `seed`: the test.
    - `level`: the ellipse's confidence level.
    """

    outline = Outline(
        {"change": "the failures and the GAV", "ellipse": "the ellipse"},
        {"table": "the table", "notes": "the technical notes"},
    )

    def __init__(self, **start: Any) -> None:
        truth = ck.StepStress(ck.Lomax(shape=2.1, rate=0.1), change_time=12, acceleration=2.5)
        self._picker = FeaturingPicker("change_time", truth, stress=True)
        self._optima = Memo(optimum)
        self._jump = Action("optimum", "Go to the optimum", self._go_to_optimum, icon="crosshairs")
        parts = [
            self._picker,
            DesignControls(50, 30, 0.5),
            Slider("level", "Ellipse level", 0.95, 0.5, 0.99, check=arguments.level, main=False),
        ]
        self._study = ResumableStudy()
        super().__init__(parts, start, toolbar=[self._picker.featured, self._jump])

    @property
    def sample(self) -> ck.Sample:
        """The one test whose failures are drawn."""
        return self.view.sample

    @property
    def fits(self) -> dict[str, Any]:
        """The "mle" of `sample`, if it has one."""
        return dict(self.view.fits)

    @property
    def plan(self) -> Any:
        """The optimal plan, or None where no change time is best."""
        return self.view.best.plan

    @property
    def gav(self) -> float:
        """The generalized asymptotic variance at the chosen change time."""
        return self.view.gav

    @property
    def information(self) -> np.ndarray:
        """The expected information at the chosen change time, in the order of `model.free`."""
        state = self.state
        return ck.expected_information(
            state.truth, state.n, state.m, state.removals, state.model.free
        )

    def adjust(self) -> None:
        with contextlib.suppress(ck.CenskitError):  # `compute` meets it too, and explains
            best = self._optimum(self.state)
            self._picker.slider.span(*best.times, log=True)
            self._jump.widget.disabled = best.plan is None

    def compute(self, state: State) -> Outlook:
        view = outlook(state, self._optimum(state))
        # There is time for the simulated tests at once, unless the optimum had to be found anew.
        same_plan = self._shown is not None and self._shown[1].best is view.best
        quick = same_plan and len(state.model.free) == 2 and state.m <= _QUICK_FAILURES
        return replace(view, cloud=cloud(state, self._study)) if quick else view

    def is_rough(self, state: State, view: Outlook) -> bool:
        return view.cloud is None and len(state.model.free) > 1

    def refine(self, state: State, view: Outlook, progress: Progress) -> Iterator[Outlook]:
        yield replace(view, cloud=cloud(state, self._study, progress))

    def draw(self, state: State, view: Outlook) -> Picture:
        return picture(state, view)

    def describe(self, state: State, view: Outlook) -> str:
        after, plan = state.m - view.before, view.best.plan
        split = (
            f"With the stress raised at {number(state.change_time)}, this test has {view.before} "
            f"failure{'s' * (view.before != 1)} before the change and {after or 'none'} after"
        )
        if not after and "acceleration" in state.model.free:
            split += ", so it cannot estimate the acceleration"
        if view.precision is None:
            return f"{split}; the plan's GAV is practically infinite."
        gav = f"the plan's GAV is {number(view.gav)}"
        if plan is None:
            return f"{split}; {gav}, and no change time is best."
        if view.penalty < _NEAR:
            return f"{split}; {gav}, within 1% of the least that any change time gives."
        way = "earlier" if plan.change_time < state.change_time else "later"
        return (
            f"{split}; {gav}, {number(view.penalty)} times what raising it {way}, "
            f"at {number(plan.change_time)}, would give."
        )

    def question(self, state: State, view: Outlook) -> Question | None:
        if view.best.plan is None or "change" not in state.panels:
            return None
        best = view.best.plan.change_time
        prompt = "Drag the ring to the change time that you think gives the smallest ellipse."
        answer = f"The best change time is {number(best)}."
        return Question(prompt, "change", best, answer, hides=("best",), control="change_time")

    def tabulate(self, state: State, view: Outlook) -> Card:
        plans = [("Your plan", state.change_time, view.expected_before, view.gav)]
        if best := view.best.plan:
            plans.append(("Best plan", best.change_time, view.best.expected_before, best.gav))
        rows = [
            [name, time, before, round(state.m - before, 6), gav]
            for name, time, before, gav in plans
        ]
        return Card("", ["", "Change time", "Failures expected before", "and after", "GAV"], rows)

    def remarks(self, state: State, view: Outlook) -> list[str]:
        free = state.model.free
        lines = [view.best.reason, view.reason]
        lines += [f"This test has no MLE. {reason}" for reason in view.reasons.values()]
        meaning = (
            "GAV, the generalized asymptotic variance, is 1 / det of the expected information "
            f"about {' and '.join(free)}."
        )
        if len(free) == 2:
            meaning += " The ellipse is the one expected before the test; its area grows as √GAV."
        if len(free) > 2:
            meaning += " The ellipse shows the last two, with the others estimated too."
        return [line for line in [*lines, meaning * ("notes" in state.panels)] if line]

    def script(self, state: State, view: Outlook) -> Script:
        lines = [
            f"truth = {model_code(state.truth)}",
            f"design = dict({design_code(state)})",
            f"free = {list(state.model.free)}",
            f"sample = ck.simulate(truth, **design, rng={state.seed})",
        ]
        shows: dict[str, Any] = {
            "(sample.times <= truth.change_time).sum()": view.before,
            "ck.expected_failures(truth, truth.change_time, **design)": view.expected_before,
        }
        if view.precision:
            lines.insert(0, "import numpy as np")
            lines.append("information = ck.expected_information(truth, **design, free=free)")
            shows["1 / np.linalg.det(information)"] = view.gav
        if plan := view.best.plan:
            lines.append("plan = ck.optimal_change_time(truth, **design, free=free)")
            shows["plan.change_time, plan.gav"] = plan.change_time, plan.gav
        return Script(lines, shows)

    def _optimum(self, state: State) -> Optimum:
        any_time = state.truth.replace(change_time=1)
        return self._optima(any_time, state.n, state.m, state.removals, state.model.free)

    def _go_to_optimum(self) -> None:
        with contextlib.suppress(ck.CenskitError):
            if plan := self._optimum(self.state).plan:
                self._picker.slider.value = float(f"{plan.change_time:.3g}")
