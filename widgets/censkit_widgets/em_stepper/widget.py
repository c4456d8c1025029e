"""The EMStepper widget."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import censkit as ck
from censkit.drawing import Card, Picture, number
from censkit_widgets.base import (
    Count,
    DesignControls,
    Outline,
    Player,
    Progress,
    Question,
    Script,
    State,
    setup_code,
)
from censkit_widgets.em_stepper.climb import HalfStep, Runs, half_step
from censkit_widgets.em_stepper.picture import picture
from censkit_widgets.single_fit.explorer import SingleFit, Subject
from censkit_widgets.single_fit.landscape import spoken
from censkit_widgets.single_fit.point import PointSliders

if TYPE_CHECKING:
    from censkit.results.history import History

_ARRIVED = 1e-6  # in log-likelihood


class EMStepper(SingleFit[HalfStep]):
    """Step through EM: fill in the withdrawn units' lifetimes, climb the surrogate, repeat.

    Keywords, which `.set(...)` takes too:

    - `step`: in half-steps. 0 is the start, 1 the first E-step, 2 the first M-step, and so on.
    - `start`: a number, or a dict such as `{"rate": 0.3}`. `iterations`: how many to take.
    - `truth`, `model` and `parameter`: the lifetimes, what is estimated, and which is in view.
    - `n`, `m`, `p`, `removals` and `seed`: the test.
    - `sample`: a real sample, or a data set's name, to use instead.
    """

    outline = Outline(
        {"imputed": "the imputed lifetimes", "climb": "the climb", "speed": "its speed"},
        {
            "surrogate": "the surrogate",
            "earlier": "tests stopped earlier",
            "table": "the table",
            "notes": "the technical notes",
        },
    )

    def __init__(self, **start: Any) -> None:
        subject = Subject(DesignControls(20, 8, 0.2), ["estimate", "n", "m", "p"])
        point = PointSliders("start", "Starting", lambda: self.state, endpoints=False)
        self._iterations = Count("iterations", "Iterations", 12, 1, 60, limit=500, main=False)
        self._clock = Player("Half-steps (E, M)", 1, 24, seconds=1.4)
        self._runs = Runs()
        super().__init__(subject, [point, self._iterations], start, [], self._clock)
        point.settle()

    @property
    def history(self) -> History:
        """Every iteration, those still to be shown too. The start comes first."""
        return self.view.history

    @property
    def estimates(self) -> Mapping[str, float]:
        """Where EM stands at the step shown."""
        return self.view.now.estimates

    @property
    def fit(self) -> ck.Fit | None:
        """The MLE that EM is heading for, or None if there is none."""
        return self.view.land.fit

    @property
    def missing_information(self) -> float | None:
        """The largest fraction of the information that withdrawal hides, at the MLE."""
        comparison = self.view.comparison
        return comparison.missing_information if comparison else None

    def adjust(self) -> None:
        super().adjust()
        self._clock.end_at(2 * self._iterations.value)

    def compute(self, state: State) -> HalfStep:
        return half_step(state, self._runs, wait=False)

    def is_rough(self, state: State, view: HalfStep) -> bool:
        return view.comparison is None

    def refine(self, state: State, view: HalfStep, progress: Progress) -> Iterator[HalfStep]:
        yield half_step(state, self._runs, wait=True)

    def draw(self, state: State, view: HalfStep) -> Picture:
        return picture(state, view)

    def describe(self, state: State, view: HalfStep) -> str:
        if state.step:
            return _read_e_step(state, view) if state.step % 2 else _read_m_step(state, view)
        return (
            f"EM starts at {spoken(view.now.estimates)}, with log-likelihood "
            f"{number(view.now.loglik, 4)}; press Step to take the first E-step."
        )

    def question(self, state: State, view: HalfStep) -> Question | None:
        name, (start, first) = state.parameter, (view.history[i].estimates for i in (0, 1))
        if "climb" not in state.panels:
            return None
        return Question(
            f"EM starts at {spoken(start)}. Drag the violet ring to where you expect the {name} "
            "to be after one E-step and one M-step.",
            "climb",
            first[name],
            f"The first round takes the {name} to {number(first[name])}.",
            hides=("surrogate", "path", "speed"),
        )

    def tabulate(self, state: State, view: HalfStep) -> Card:
        shown = range(max(view.done - 2, 0), view.done + 1)
        rows = [_row(str(i), view.history[i].estimates, view.history[i].loglik) for i in shown]
        if fit := view.land.fit:
            rows.append(_row("MLE", fit.estimates, fit.loglik))
        return Card("", ["Iteration", *state.model.free, "Log-likelihood"], rows)

    def remarks(self, state: State, view: HalfStep) -> list[str]:
        lines = list(view.land.fit.notes) if view.land.fit else [view.land.reason]
        if (
            "notes" in state.panels
            and view.comparison
            and (missing := view.comparison.missing_information)
            and view.sample.withdrawn
        ):
            share = f"{'up to ' * (len(state.model.free) > 1)}{missing:.1%}"
            lines.append(
                f"Withdrawal hides {share} of the information, and near the peak each iteration "
                "leaves that share of the estimate's distance from the MLE."
            )
        earlier = {"speed", "earlier"} <= set(state.panels)
        if earlier and view.pace and view.comparison and view.comparison.heavier:
            lines.append("The grey curves are EM on the same test, had it been stopped earlier.")
        if held := {k: v for k, v in view.base.estimates.items() if k not in view.relief.windows}:
            lines.append(f"The contours are a slice through {spoken(held)}.")
        return lines + view.reasons

    def script(self, state: State, view: HalfStep) -> Script:
        index, name = max(state.step - 1, 0) // 2, state.parameter
        lines = [
            *setup_code(state),
            f"start = {state.start!r}",
            f"history = ck.em_steps(sample, model, start, steps={state.iterations})",
            f"current = model.replace(**history[{index}].estimates)",
        ]
        shows: dict[str, Any] = {
            f'history[{view.done}].estimates["{name}"]': view.now.estimates[name],
            f"history[{view.done}].loglik": view.now.loglik,
        }
        if state.step:
            shows["ck.explain.imputed_lifetimes(sample, current).ppf(0.5)"] = view.imputed.ppf(0.5)
        if view.promised is not None:
            shows[f"ck.explain.em_surrogate(sample, current, **history[{index + 1}].estimates)"] = (
                view.promised
            )
        if view.comparison and (missing := view.comparison.missing_information) is not None:
            shows['ck.fit(sample, model, "em").missing_information'] = missing
        return Script(lines, shows)


def _read_e_step(state: State, view: HalfStep) -> str:
    text, unseen = f"E-step {view.done + 1}:", view.sample.withdrawn
    if not unseen:
        return f"{text} no unit was withdrawn, so there is nothing to fill in."
    text += (
        f" at {spoken(view.base.estimates)}, each withdrawn unit gets a whole distribution of "
        "lifetimes"
    )
    if view.surrogate is None or "surrogate" not in state.panels:
        return f"{text}."
    return (
        f"{text}; averaging over them gives a surrogate that touches the log-likelihood here and "
        "lies below it elsewhere."
    )


def _read_m_step(state: State, view: HalfStep) -> str:
    base, now, fit, name = view.base, view.now, view.land.fit, state.parameter
    gap = fit.loglik - now.loglik if fit else math.nan
    if fit and abs(gap) < _ARRIVED:
        return f"M-step {view.done}: EM has reached the MLE, {spoken(fit.estimates)}, and stays."
    shown = view.surrogate is not None and "surrogate" in state.panels
    mover = "the surrogate's peak" if shown else "the step"
    return (
        f"M-step {view.done}: {mover} takes {name} from {number(base.estimates[name])} to "
        f"{number(now.estimates[name])}, and the log-likelihood rises by "
        f"{number(max(now.loglik - base.loglik, 0))}"
        f"{f', which leaves {number(gap)} to climb' * (gap > 0)}."
    )


def _row(label: str, estimates: Mapping[str, float], loglik: float) -> list[str]:
    return [label, *(number(value, 5) for value in estimates.values()), number(loglik, 7)]
