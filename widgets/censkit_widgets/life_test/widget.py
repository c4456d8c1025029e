"""The LifeTest widget."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import censkit as ck
from censkit import TestRun, arguments
from censkit.drawing import Picture, number, style_of
from censkit_widgets.base import (
    Action,
    Choice,
    DesignControls,
    Marked,
    MethodPicker,
    ModelExplorer,
    Outline,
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
    rules_code,
    sample_code,
)
from censkit_widgets.life_test.choosing import CHOICES, MOST_ROWS, TESTS, Ranks, read_bias, toggled
from censkit_widgets.life_test.film import gif_path, write_gif
from censkit_widgets.life_test.moment import (
    EM_BUDGET,
    Moment,
    last_step,
    moment_of,
    run_of,
    waiting,
    wants_bias,
    with_bias,
    with_fits,
)
from censkit_widgets.life_test.picture import picture
from censkit_widgets.life_test.rules import Rules, limits_of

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
    - `stopping`, `group_size`: a time limit such as `ck.stopping.Hybrid(5)`, and first failures.
    - `step`: the failures seen so far, or "end".
    - `reveal`, `reveal_outliers`: show what the experimenter cannot see.
    - `withdraw`: which units leave: "random", "click", "weakest" or "strongest".
    - `methods`, `stress`, `band`, `time_axis`, `seconds`, and each parameter by its name.
    """

    outline = Outline(
        {
            "lifelines": "the lifelines",
            "pool": "the pool",
            "survival": "the survival curves",
            "averages": "the two averages",
            "bias": "many such tests",
        },
        {"binomial": "each draw's distribution", "notes": "the technical notes"},
        extra=["averages"],
    )

    def __init__(self, **start: Any) -> None:
        self._scenario = Scenario(design=DesignControls(n=20, m=10, p=0.2, limit=1000))
        player = self._clock = Player("Failures so far", _FIRST_FRAME, 10)
        self._reveal = Toggle("reveal", "Show when withdrawn units would have failed")
        self._outliers = Toggle("reveal_outliers", "Reveal the outliers")
        self._pace = Slider("seconds", "Seconds per failure", 1.6, 0.1, 3, step=0.1, main=False)
        self._withdraw = Choice("withdraw", "Units to withdraw", "random", CHOICES, main=False)
        self._picks = Marked("picks", "Units that you withdrew", self._pick)
        self._rules = Rules(self._scenario.values)
        self._saved = ""
        parts = [
            self._scenario,
            self._rules,
            self._outliers,
            self._withdraw,
            self._picks,
            self._pace,
            Choice("time_axis", "Time axis", "auto", _TIME_AXES, main=False),
            Toggle("band", "Show the 95% band", main=False),
            MethodPicker(["mle", "aml", "em", "bayes"]),
            Action("save_gif", "Save as a GIF", self._save_from_button, icon="film", main=False),
        ]
        super().__init__(parts, start, toolbar=[self._reveal], player=player)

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
            for step in range(last_step(run_of(state).sample) + 1):
                then = State(**{**vars(state), "step": step})
                drawn = self.compose(then, self.compute_in_full(then, progress), {})
                frames.append((drawn.picture, drawn.caption))
            write_gif(target, frames, pace, progress)
        return target

    def adjust(self) -> None:
        real, outliers = self._scenario.is_real, self.state.model.has_outliers
        self._withdraw.visible = not (real or outliers)
        self._withdraw.offer(CHOICES if self._withdraw.visible else {"random": CHOICES["random"]})
        state = self.state
        self._picks.subject = state.n, state.m, state.seed
        with suppress(ck.CenskitError):  # `compute` will give the reason
            self._clock.end_at(last_step(run_of(state).sample) if state.stopping else state.m)
        self._clock.frame.widget.description = (
            f"{'Events' if state.stopping else 'Failures'} so far"
        )
        self._withdraw.visible &= state.withdraw != "random" or not self._rules.is_on
        noun = "Groups" if state.group_size > 1 else "Units"
        self._scenario.design.n.widget.description = f"{noun} on test n"
        self._clock.seconds = self._pace.value
        self._reveal.visible = not real and state.withdraw == "random"
        self._outliers.visible = outliers and not real
        if state.withdraw == "click":  # the student decides how many leave, too
            self._scenario.design.rule.visible = self._scenario.design.p.visible = False
        self.withhold(*["averages"] * real, *["bias"] * (state.withdraw == "random"))
        self.uses_seed(not real)

    def compute(self, state: State) -> Moment:
        # With one unknown every estimator is quick. With more, the MLE and AML go first.
        light = len(state.model.free) == 1 and not state.model.has_outliers
        return moment_of(state, [m for m in state.methods if light or m in ("mle", "aml")])

    def is_rough(self, state: State, view: Moment) -> bool:
        return bool(waiting(state, view)) or wants_bias(state, view)

    def refine(self, state: State, view: Moment, progress: Progress) -> Iterator[Moment]:
        for method in waiting(state, view):
            view = with_fits(view, state, [method])
            yield view
        if wants_bias(state, view):
            yield with_bias(view, state)

    def draw(self, state: State, view: Moment) -> Picture:
        return picture(state, view)

    def describe(self, state: State, view: Moment) -> str:
        whole, clicking = view.run.sample, state.withdraw == "click"
        planned = whole.planned_failures or whole.m
        if view.bias:
            return read_bias(state, view.bias)
        if not view.step:
            return (
                f"{_count(whole.n, 'unit')} on test, and nothing has failed yet: "
                f"press Play to run it until failure {planned}"
                f"{' or the deadline' * ('deadline' in limits_of(whole.stopping))}."
            )
        survivor = "other group" if whole.group_size > 1 else "survivor"
        if view.at_deadline:
            return (
                f"The deadline ends the test at time {number(whole.censored_times[-1])}, with "
                f"{whole.m} of the {planned} failures seen and {whole.censored_counts[-1]} units "
                f"still running{_verdict(state, view)}."
            )
        when = f"{number(whole.times[view.step - 1])} {whole.unit}".strip()
        nobody = "no other group" if whole.group_size > 1 else "none"
        leaving = (
            f"{_count(view.drawn, survivor)} withdrawn" if view.drawn else f"{nobody} withdrawn"
        )
        running = _count(view.running, "group") if whole.group_size > 1 else view.running
        if view.is_held_back:
            leaving += " because it is too late,"
        if view.is_last:
            event = f"The test ends with failure {view.step} at time {when}, with {leaving} there"
        else:
            event = (
                f"Failure {view.step} of {planned} comes at time {when}, with {leaving} "
                f"and {running} still running"
            )
        if clicking and not view.is_last:
            return f"{event}; {_invitation(view)}."
        return f"{event}{_verdict(state, view)}."

    def remarks(self, state: State, view: Moment) -> list[str]:
        notes = [(method, note) for method, fit in view.fits.items() for note in fit.notes]
        if "mle" in view.fits:  # what EM adds is about its route, which this picture does not show
            notes = [(m, note) for m, note in notes if m != "em" or note in view.fits["mle"].notes]
        if "bayes" in view.fits:
            curve = "their curve" if view.predictive is None else "the posterior mean of the curve"
            notes.append(("bayes", f"Shown are the posterior means, and {curve}."))
        technical = "notes" in state.panels
        lines = [self._saved, *grouped([*view.reasons.items(), *notes * technical])]
        if view.bias and view.bias.lacking:
            lines.append(f"A mean leaves out tests with no estimate: up to {view.bias.lacking}.")
        if state.sample is not None and not (technical and view.fits):
            lines += state.sample.warnings
        if state.sample is not None and technical:
            lines.append(f"{state.sample.description} {state.sample.citation}".strip())
        return [line for line in lines if line]

    def script(self, state: State, view: Moment) -> Script:
        if state.sample is None:
            design = design_code(state) + rules_code(state)
            run = f"run = ck.run_test(truth, {design}, rng={state.seed})"
            lines = [f"truth = {model_code(state.truth)}", run]
        else:
            lines = [f"run = ck.replay({sample_code(state.sample)})"]
        if view.ranks is not None:
            ranks = [list(each) for each in view.ranks]
            lines += [f"ranks = {ranks}", "run = ck.explain.chosen_test(run, ranks)"]
        if view.sample is None:
            return Script(lines, {"run.sample.n": view.run.sample.n})
        so_far = "" if view.is_last else f".until({view.step})"
        lines += [f"sample = run.sample{so_far}", f"model = {model_code(state.model)}"]
        shows = {"sample.times[-1]": view.sample.times[-1]}
        if "averages" in state.panels:
            shows["sample.times.mean()"], shows["run.lifetimes.mean()"] = view.averages
        if view.bias:
            lines.insert(0, "import numpy as np")
            lines.append(
                f"many = ck.explain.chosen_estimates(truth, model, {state.n}, ranks, "
                f"{list(state.methods)}, {TESTS}, rng={state.seed})"
            )
            for method, mean in view.bias.chosen.items():
                if not math.isnan(mean):
                    shows[f'np.nanmean(many["{method}"]["{view.bias.name}"])'] = mean
        for method, fit in view.fits.items():
            shows |= {
                estimate_code(method, n, EM_BUDGET): fit.model.known[n] for n in state.model.free
            }
        return Script(lines, shows)

    def _pick(self, picks: Ranks, rank: int, _: None) -> Ranks:
        state = self.state
        step = arguments.whole("step", state.step, 1, state.m - 1)
        survivors = state.n - step - sum(map(len, picks[: step - 1]))
        return toggled(
            picks, step, arguments.whole("rank", rank, 0, survivors - 1), state.n - state.m
        )

    def _save_from_button(self) -> None:
        try:
            self._saved = f"Saved {self.save_gif()} in the notebook's folder."
        except ck.CenskitError as error:
            self._saved = f"The GIF was not saved. {error}"


def _count(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _invitation(view: Moment) -> str:
    if view.run.sample.n > MOST_ROWS:
        return f"to click on units, lower n to {MOST_ROWS} or less"
    if view.pool == view.drawn:
        return "the pool is empty, so press Play"
    return f"click a unit to withdraw it (you can spare {view.pool - view.drawn}), or press Step"


def _verdict(state: State, view: Moment) -> str:
    if "averages" in state.panels and view.is_last:
        seen, every = map(number, view.averages)
        return f"; the failure times average {seen}, and all {view.run.sample.n} lifetimes {every}"
    if "survival" not in state.panels:
        return ""
    if not view.fits:
        return "; there is no estimate, for the reason given below" if view.reasons else ""
    method, fit = next(iter(view.fits.items()))
    name = state.model.free[-1]
    estimate = f"; the {style_of(method).label} puts {name} at {number(fit.model.known[name])}"
    if state.truth is None:
        return estimate
    return f"{estimate}, against a true {number(state.truth.known[name])}"
