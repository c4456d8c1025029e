"""The BayesExplorer widget."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import censkit as ck
from censkit import arguments
from censkit.drawing import Card, Picture, number, style_of
from censkit.losses import Loss
from censkit.priors import Prior
from censkit_widgets.base import (
    Choice,
    DesignControls,
    Outline,
    Progress,
    Question,
    Script,
    Slider,
    State,
    setup_code,
)
from censkit_widgets.bayes_explorer.belief import Belief, Posteriors, belief
from censkit_widgets.bayes_explorer.choices import (
    LossControls,
    PriorControls,
    loss_name,
    loss_of,
    prior_code,
)
from censkit_widgets.bayes_explorer.picture import picture
from censkit_widgets.single_fit.explorer import SingleFit, Subject, counted, percent

_VIEWS = {"risk": "Loss and risk", "lindley": "Lindley against exact"}
_INTERVALS = {"equal-tailed": "Equal tails", "hpd": "Highest density"}
_BEST = {"squared": ", the posterior mean", "absolute": ", the posterior median"}


class BayesExplorer(SingleFit[Belief]):
    """Shape a prior and a loss, and see the posterior and the estimate that follow.

    Keywords, which `.set(...)` takes too:

    - `prior`: one of `ck.priors` for the parameter in view, a dict of them, or "default".
      Or `prior_mean` and `prior_strength`, the mean and shape of a gamma prior.
    - `loss`: one of `ck.losses`, or "squared", "absolute", "linex" (with `c`) or "entropy"
      (with `nu`).
    - `show`: "risk", or "lindley" for the approximation beside the exact answer.
    - `level`, and `interval` ("equal-tailed" or "hpd").
    - `truth`, `model` and `parameter`: the lifetimes, what is estimated, and which is in view.
    - `n`, `m`, `p`, `removals` and `seed`: the test.
    - `sample`: a real sample, or a data set's name, to use instead.
    """

    outline = Outline(
        {"densities": "the posterior", "risk": "the loss and risk", "stages": "the test so far"},
        {
            "interval": "the credible interval",
            "lindley": "Lindley's estimate",
            "table": "the table",
            "notes": "the technical notes",
        },
    )

    def __init__(self, **start: Any) -> None:
        subject = Subject(DesignControls(20, 10, 0.2), ["n", "m"])
        self._prior, self._kept = PriorControls(lambda: self.state), Posteriors()
        parts = [
            self._prior.family,
            LossControls(lambda: self.state),
            Slider("level", "Interval level", 0.95, 0.5, 0.99, check=arguments.level, main=False),
            Choice("interval", "Credible interval", "equal-tailed", _INTERVALS, main=False),
        ]
        show = Choice("show", "Show", "risk", _VIEWS, buttons=True)
        super().__init__(subject, parts, start, [show, self._prior])

    @property
    def prior(self) -> Mapping[Any, Prior]:
        """As `ck.posterior` takes it. Parameters that it leaves out have the default prior."""
        return self._prior.prior(self.state)

    @property
    def loss(self) -> Loss:
        return loss_of(self.state)

    @property
    def posterior(self) -> ck.Posterior | None:
        return self.view.posterior

    @property
    def lindley(self) -> ck.Posterior | None:
        """Lindley's approximation, or None where it does not apply."""
        return self.view.lindley

    @property
    def estimates(self) -> dict[str, float]:
        """The "bayes", "lindley" and "mle" estimates of the parameter in view, where they exist."""
        return dict(self.view.estimates)

    def adjust(self) -> None:
        super().adjust()
        self.withhold("risk" if self.state.show == "lindley" else "stages")

    def compute(self, state: State) -> Belief:
        return belief(state, self._prior.prior(state), self._kept, None)

    def is_rough(self, state: State, view: Belief) -> bool:
        staged = state.show == "lindley" and view.loss is not None
        return view.posterior is None or (staged and view.stages is None)

    def refine(self, state: State, view: Belief, progress: Progress) -> Iterator[Belief]:
        yield belief(state, view.prior, self._kept, progress)

    def draw(self, state: State, view: Belief) -> Picture:
        return picture(state, view)

    def describe(self, state: State, view: Belief) -> str:
        name, found, (low, high) = state.parameter, view.estimates, view.interval
        if view.posterior is None:
            return f"The posterior of {name} is being worked out."
        seen = f"After {counted(view.sample.m, 'failure')}"
        level, loss = percent(state.level), loss_name(state)
        text = f"{seen}, {name} lies from {number(low)} to {number(high)} with probability {level}"
        if "bayes" not in found:
            return f"{text}; {loss} gives no estimate here, for the reason below."
        exact = number(found["bayes"])
        which = _BEST.get(state.loss, "")
        if "risk" not in state.panels and "lindley" not in state.panels:
            mle = f", where the MLE is {number(found['mle'])}" if "mle" in found else ""
            return f"{seen}{which or f', under {loss}, the estimate'} of {name} is {exact}{mle}."
        if state.show == "risk":
            return f"{text}; under {loss} the answer with the least risk is {exact}{which}."
        if "lindley" not in found:
            return f"{seen} the exact estimate is {exact}; Lindley has none, for the reason below."
        return (
            f"{seen} Lindley gives {number(found['lindley'])} where the exact estimate is {exact}; "
            "it only corrects the MLE, so it strays when failures are few or the prior pulls hard."
        )

    def question(self, state: State, view: Belief) -> Question | None:
        method = "lindley" if state.show == "lindley" else "bayes"
        if "densities" not in state.panels or method not in view.estimates:
            return None
        value = view.estimates[method]
        what = _BEST.get(state.loss, ", the Bayes estimate").removeprefix(", ")
        hides = ["posterior", "interval", "bayes", "lindley", "risk"]
        if method == "lindley":
            what, hides = "Lindley's approximation", ["lindley", "stages"]
        return Question(
            f"Drag the violet ring to where you expect {what} to be.",
            "densities",
            value,
            f"{what[0].upper()}{what[1:]} is {number(value)}.",
            hides,
        )

    def tabulate(self, state: State, view: Belief) -> Card | None:
        rows = [
            [style_of(method).label, value, view.risks.get(method, "–")]
            for method, value in view.estimates.items()
            if method != "lindley" or method in state.panels
        ]
        return (
            Card("", ["Method", f"Estimate of {state.parameter}", "Posterior risk"], rows)
            if rows
            else None
        )

    def remarks(self, state: State, view: Belief) -> list[str]:
        notes = [note for each in (view.posterior, view.lindley) if each for note in each.notes]
        if len(state.model.free) > 1 and "likelihood" in view.curves:
            notes.append("The likelihood and the posterior are averaged over the other parameters.")
        if "notes" not in state.panels:
            notes = list(view.sample.warnings)
        named = "lindley" in state.panels
        return notes + [line for line in view.reasons if named or "Lindley" not in line]

    def script(self, state: State, view: Belief) -> Script:
        name = f'"{state.parameter}"'
        lines = [*setup_code(state), f"prior = {prior_code(view.prior)}"]
        lines += [f"loss = ck.losses.{view.loss!r}"] * (view.loss is not None)
        code = {
            "bayes": f"post.estimate({name}, loss)",
            "lindley": f'ck.posterior(sample, model, prior, "lindley").estimate({name}, loss)',
            "mle": f"ck.fit(sample, model).estimates[{name}]",
        }
        shows: dict[str, Any] = {code[method]: value for method, value in view.estimates.items()}
        shows[f'post.interval({name}, {state.level!r}, "{state.interval}")'] = view.interval
        if view.risks:
            shows[f"post.risk({name}, {code['bayes']}, loss)"] = view.risks["bayes"]
        return Script([*lines, "post = ck.posterior(sample, model, prior)"], shows)
