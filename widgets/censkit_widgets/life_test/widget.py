"""The LifeTest widget."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import censkit as ck
from censkit import TestRun, arguments
from censkit.drawing import Picture, number, style_of
from censkit_widgets.base import (
    Action,
    Choice,
    DesignControls,
    MethodPicker,
    ModelExplorer,
    Player,
    Progress,
    Scenario,
    Script,
    Slider,
    State,
    Toggle,
    design_code,
    estimate_code,
    grouped,
    model_code,
    sample_code,
)
from censkit_widgets.life_test.film import gif_path, write_gif
from censkit_widgets.life_test.moment import EM_BUDGET, Moment, moment_of, waiting, with_fits
from censkit_widgets.life_test.picture import picture

_FIRST_FRAME = 3  # partway, so that failed, withdrawn and running units are all on show
_MOST_FRAMES = 300
_TIME_AXES = {"auto": "Automatic", "linear": "Linear, whole test", "log": "Logarithmic"}


class LifeTest(ModelExplorer[Moment]):
    """Play a life test failure by failure, and watch each estimator learn from it.

    Keywords, which `.set(...)` takes too:

    - `truth`: the model that makes the lifetimes, as in `ck.Weibull(2, 10)` or "weibull".
    - `model`: the same with the parameters to estimate left out, as in `ck.Lomax(shape=2)`.
    - `n`, `m`, `p`, `removals` (a rule or a list) and `seed`: the test.
    - `sample`: a real sample, or a data set's name, to replay instead.
    - `step`: the failures seen so far, or "end".
    - `reveal`, `reveal_outliers`: show what the experimenter cannot see.
    - `methods`, `stress`, `band`, `time_axis`, `seconds`, and each parameter by its name.
    """

    def __init__(self, **start: Any) -> None:
        self._scenario = Scenario(design=DesignControls(n=20, m=10, p=0.2, limit=1000))
        self._player = Player("step", "Failures so far", _FIRST_FRAME, 10)
        self._reveal = Toggle("reveal", "Show when withdrawn units would have failed")
        self._outliers = Toggle("reveal_outliers", "Reveal the outliers")
        self._pace = Slider("seconds", "Seconds per failure", 1.2, 0.1, 3, step=0.1, main=False)
        self._saved = ""
        parts = [
            self._scenario,
            self._outliers,
            self._pace,
            Choice("time_axis", "Time axis", "auto", _TIME_AXES, main=False),
            Toggle("band", "Show the 95% band", main=False),
            MethodPicker(["mle", "aml", "em", "bayes"]),
            Action("save_gif", "Save as a GIF", self._save_from_button, icon="film", main=False),
        ]
        super().__init__(parts, start, toolbar=[self._player, self._reveal])

    @property
    def run(self) -> TestRun:
        """The whole test, unit by unit. `run.sample` is what it records by its end."""
        return self.view.run

    @property
    def sample(self) -> ck.Sample | None:
        """The data so far, with running units as censored. None before the first failure."""
        return self.view.sample

    @property
    def fits(self) -> dict[str, Any]:
        """Each method's fit or posterior for `sample`, where it has one."""
        return dict(self.view.fits)

    def save_gif(
        self, path: str | os.PathLike[str] | None = None, seconds: float | None = None
    ) -> Path:
        """Write the whole test as an animation, with `seconds` for each failure."""
        state, target = self.state, gif_path(path)
        pace = state.seconds if seconds is None else arguments.positive("seconds", seconds)
        if not 0.02 <= pace <= 60:
            raise ck.CenskitError(f"seconds must lie from 0.02 to 60, not {pace:g}.")
        if state.m > _MOST_FRAMES:
            raise ck.CenskitError(
                f"A GIF holds at most {_MOST_FRAMES} failures, and this test has {state.m}. "
                "Use a smaller m, or sample.until(...)."
            )
        frames = []
        with self.working() as progress:
            for step in range(state.m + 1):
                then = State(**{**vars(state), "step": step})
                moment = moment_of(then, then.methods)
                frames.append((picture(then, moment), self.describe(then, moment)))
            write_gif(target, frames, pace, progress)
        return target

    def adjust(self) -> None:
        state, real = self.state, self._scenario.is_real
        self._player.end_at(state.m)
        self._player.seconds = self._pace.value
        self._reveal.visible = not real
        self._outliers.visible = state.model.has_outliers and not real
        self.uses_seed(not real)

    def compute(self, state: State) -> Moment:
        # With one unknown every estimator is quick. With more, the MLE and AML go first.
        light = len(state.model.free) == 1 and not state.model.has_outliers
        return moment_of(state, [m for m in state.methods if light or m in ("mle", "aml")])

    def is_rough(self, state: State, view: Moment) -> bool:
        return bool(waiting(state, view))

    def refine(self, state: State, view: Moment, progress: Progress) -> Iterator[Moment]:
        for method in waiting(state, view):
            view = with_fits(view, state, [method])
            yield view

    def draw(self, state: State, view: Moment) -> Picture:
        return picture(state, view)

    def upcoming(self, state: State) -> State | None:
        return State(**{**vars(state), "step": state.step + 1}) if state.step < state.m else None

    def animates(self, before: State, after: State) -> bool:
        return bool(after.step == before.step + 1 and after.seconds >= 0.8)

    def describe(self, state: State, view: Moment) -> str:
        whole = view.run.sample
        if not view.step:
            return (
                f"{_count(whole.n, 'unit')} on test, and nothing has failed yet: "
                f"press Play to run it until failure {whole.m}."
            )
        when = f"{number(whole.times[view.step - 1])} {whole.unit}".strip()
        leaving = f"{_count(view.drawn, 'survivor')} withdrawn" if view.drawn else "none withdrawn"
        if view.is_last:
            event = f"The test ends with failure {view.step} at time {when}, with {leaving} there"
        else:
            event = (
                f"Failure {view.step} of {whole.m} comes at time {when}, with {leaving} "
                f"and {view.running} still running"
            )
        return f"{event}{_verdict(state, view)}."

    def remarks(self, state: State, view: Moment) -> list[str]:
        notes = [(method, note) for method, fit in view.fits.items() for note in fit.notes]
        if "mle" in view.fits:  # what EM adds is about its route, which this picture does not show
            notes = [(m, note) for m, note in notes if m != "em" or note in view.fits["mle"].notes]
        if "bayes" in view.fits:
            curve = "their curve" if view.predictive is None else "the posterior mean of the curve"
            notes.append(("bayes", f"Shown are the posterior means, and {curve}."))
        lines = [self._saved, *grouped([*view.reasons.items(), *notes])]
        if state.sample is not None:
            lines.append(f"{state.sample.description} {state.sample.citation}".strip())
        return [line for line in lines if line]

    def script(self, state: State, view: Moment) -> Script:
        if state.sample is None:
            run = f"run = ck.run_test(truth, {design_code(state)}, rng={state.seed})"
            lines = [f"truth = {model_code(state.truth)}", run]
        else:
            lines = [f"run = ck.replay({sample_code(state.sample)})"]
        if view.sample is None:
            return Script(lines, {"run.sample.n": view.run.sample.n})
        so_far = "" if view.is_last else f".until({view.step})"
        lines += [f"sample = run.sample{so_far}", f"model = {model_code(state.model)}"]
        shows = {"sample.times[-1]": view.sample.times[-1]}
        for method, fit in view.fits.items():
            shows |= {
                estimate_code(method, n, EM_BUDGET): fit.model.known[n] for n in state.model.free
            }
        return Script(lines, shows)

    def _save_from_button(self) -> None:
        try:
            self._saved = f"Saved {self.save_gif()} in the notebook's folder."
        except ck.CenskitError as error:
            self._saved = f"The GIF was not saved. {error}"


def _count(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _verdict(state: State, view: Moment) -> str:
    if not view.fits:
        return "; there is no estimate, for the reason given below" if view.reasons else ""
    method, fit = next(iter(view.fits.items()))
    name = state.model.free[-1]
    estimate = f"; the {style_of(method).label} puts {name} at {number(fit.model.known[name])}"
    if state.truth is None:
        return estimate
    return f"{estimate}, against a true {number(state.truth.known[name])}"
