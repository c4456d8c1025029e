"""The OutlierExplorer widget."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import censkit as ck
from censkit import arguments
from censkit.drawing import Card, Picture, number
from censkit.priors import check_prior
from censkit_widgets.base import (
    Choice,
    DataSource,
    DesignControls,
    ModelExplorer,
    Outline,
    Progress,
    Question,
    Scenario,
    Script,
    State,
    Toggle,
    design_code,
    fit_each,
    model_code,
    sample_code,
)
from censkit_widgets.base.featured import FeaturingPicker
from censkit_widgets.base.memo import Memo
from censkit_widgets.outlier_explorer.findings import (
    Belief,
    Findings,
    PriorItems,
    belief,
    models,
    prior_for,
)
from censkit_widgets.outlier_explorer.picture import picture

_ALL = ("shape", "scale", "shift")
_MOST = 10  # outliers on the slider; code may ask for more


class _Prior(Choice):
    """Two ready-made priors, and any that code gives as a dict."""

    def __init__(self) -> None:
        flat = ("shape", "scale"), ck.priors.PowerGamma.noninformative()
        self._priors: dict[str, PriorItems] = {"default": (), "noninformative": (flat,)}
        options = {"default": "Wide (the default)", "noninformative": "Non-informative"}
        super().__init__("prior", "Prior", "default", options, main=False)

    def check(self, value: Any) -> Any:
        if value is None or isinstance(value, str):
            return super().check(value or "default")
        check_prior(value, ck.ParetoOutliers())
        items = tuple(value.items())
        name = next((k for k, v in self._priors.items() if v == items), f"{len(self._priors) - 1}")
        self._priors[name] = items
        self.offer({name: f"Your prior {name}", **self.options})
        return name

    def values(self) -> dict[str, Any]:
        return {"prior": self._priors[self.value]}


class _Assumed(Choice):
    def __init__(self) -> None:
        options: dict[Any, str] = {
            "true": "The true number",
            **{k: str(k) for k in range(_MOST + 1)},
        }
        super().__init__("assumed", "Outliers the fit assumes", "true", options, main=False)

    def check(self, value: Any) -> Any:
        if value is None or (isinstance(value, str) and value == "true"):
            return "true"
        count = arguments.whole("assumed", value, 0, 200)
        self.offer({**self.options, count: str(count)})
        return count

    def extremes(self) -> list[Any]:
        return [0, _MOST]


class OutlierExplorer(ModelExplorer[Findings]):
    """Add long-lived units to Pareto lifetimes, and fit with and without allowing for them.

    Keywords, which `.set(...)` takes too:

    - `truth`, as in `ck.ParetoOutliers(4, 1, 3, outliers=6)`, or `shape`, `scale`, `shift`,
      `outliers` and `labelled`. `model` is the same with the parameters to estimate left out.
    - `n`, `m`, `p`, `removals` (a rule or a list) and `seed`: the test.
    - `sample`: a real sample, or a data set's name. `outliers` is then the number assumed.
    - `assumed`: the number of outliers that the fit takes there to be, if not the true one.
    - `prior`: a dict as for `ck.posterior`, "default" or "noninformative".
    - `parameter`: whose posterior to draw. `reveal`: whether to mark the true outliers.
    """

    outline = Outline(
        {"units": "survival and each unit", "posteriors": "the posteriors"},
        {"table": "the table", "notes": "the technical notes"},
    )

    def __init__(self, **start: Any) -> None:
        truth = ck.ParetoOutliers(shape=4, scale=1, shift=3, outliers=6)
        self._picker = FeaturingPicker(
            "outliers", truth, _ALL, families=["pareto-outliers"], stress=False, estimate=False
        )
        design = DesignControls(30, 24, 0.1, most=60, limit=500)
        self._scenario = Scenario(self._picker, design, DataSource(["insulation"], limit=500))
        self._parameter = Choice("parameter", "Posterior of", "shape", {k: k for k in _ALL})
        self._parameter.widget.layout.min_width = "175px"
        self._reveal = Toggle("reveal", "Reveal the true outliers", True)
        self._assumed = _Assumed()
        self._beliefs = Memo(belief, size=8)
        parts = [self._scenario, self._assumed, _Prior()]
        toolbar = [self._picker.featured, self._reveal, self._parameter]
        super().__init__(parts, start, toolbar=toolbar)

    @property
    def sample(self) -> ck.Sample:
        return self.view.sample

    @property
    def run(self) -> Any:
        """The simulated test unit by unit, with `.is_outlier`, or None for real data."""
        return self.view.run

    @property
    def fits(self) -> dict[str, Any]:
        """The plain Pareto's "mle" and posterior ("plain"), and the outlier posterior ("bayes")."""
        view = self.view
        aware = view.aware and view.aware.posterior
        found = {"mle": view.mle, "plain": view.plain.posterior, "bayes": aware}
        return {name: fit for name, fit in found.items() if fit is not None}

    @property
    def probabilities(self) -> Any:
        """Each unit's probability of being an outlier, as a DataFrame, or None if there is none."""
        table = (self.view.aware or Belief()).probabilities
        return None if table is None else table.copy()

    @property
    def model(self) -> ck.Model:
        """The model that allows for outliers, as it is fitted."""
        return models(self.state)[1]

    def adjust(self) -> None:
        real = self._scenario.is_real
        self._parameter.offer({name: name for name in self.state.model.free})
        self._picker.slider.widget.description = "Outliers assumed k" if real else "Outliers k"
        self._reveal.visible = self._assumed.visible = not real
        self.controls["labelled"].visible = not real
        self.uses_seed(not real)

    def compute(self, state: State) -> Findings:
        run = None
        if state.truth is not None:
            run = ck.run_test(state.truth, state.n, state.m, state.removals, rng=state.seed)
        sample = run.sample if run else state.sample
        plain, aware = models(state)
        fits, reasons = fit_each(sample, plain, ["mle"])
        return Findings(
            sample,
            run,
            ck.kaplan_meier(sample),
            fits.get("mle"),
            reasons.get("mle", ""),
            self._beliefs(sample, plain, prior_for(plain, state.prior)),
            self._beliefs.held(sample, aware, state.prior) if aware.outliers else Belief(),
        )

    def is_rough(self, state: State, view: Findings) -> bool:
        return view.aware is None

    def refine(self, state: State, view: Findings, progress: Progress) -> Iterator[Findings]:
        yield replace(view, aware=self._beliefs(view.sample, models(state)[1], state.prior))

    def draw(self, state: State, view: Findings) -> Picture:
        return picture(state, view)

    def describe(self, state: State, view: Findings) -> str:
        name, count = state.parameter, models(state)[1].outliers
        plain, aware = ((b and b.summary or {}).get(name) for b in (view.plain, view.aware))
        truth = f"; the truth is {number(state.truth.known[name])}" if state.truth else ""
        allowing = f"allowing for {count} outlier{'s' * (count != 1)}"
        if plain and aware:
            return (
                f"The plain Pareto puts the {name} at {_said(plain, '95% interval ')}, and "
                f"{allowing} puts it at {_said(aware)}{truth}."
            )
        if plain:
            opening = "The" if count else "With no outliers assumed, the"
            return f"{opening} plain Pareto puts the {name} at {_said(plain)}{truth}."
        if aware:
            return f"{allowing.capitalize()} puts the {name} at {_said(aware)}{truth}."
        if view.aware is None:
            return f"The posterior of the {name} is being worked out."
        if not count and name == "shift":
            return "With no outliers assumed, there is no shift to estimate."
        return f"The {name} has no posterior at these settings; the reason is below."

    def question(self, state: State, view: Findings) -> Question | None:
        name = state.parameter
        if "posteriors" not in state.panels or name not in (view.plain.summary or ()):
            return None
        mean = view.plain.summary[name][0]
        prompt = f"Drag the violet ring to the {name} that you expect a plain Pareto to find."
        answer = f"Ignoring the outliers gives {number(mean)}."
        return Question(prompt, "posteriors", mean, answer, hides=("found", "units"))

    def tabulate(self, state: State, view: Findings) -> Card:
        names, rows = state.model.free, []
        if state.truth:
            rows.append(["Truth", *(number(state.truth.known[name]) for name in names)])
        if view.mle:
            found = dict(view.mle.estimates)
            rows.append(["Plain Pareto MLE", *(found.get(name, "–") for name in names)])
        for label, each in (("Plain Pareto", view.plain), ("Outlier model", view.aware)):
            if each and each.summary:
                cells = (_said(each.summary[k]) if k in each.summary else "–" for k in names)
                rows.append([f"{label}: posterior mean (95% interval)", *cells])
        return Card("", ["", *names], rows)

    def remarks(self, state: State, view: Findings) -> list[str]:
        aware = view.aware or Belief()
        reasons = {
            "Plain Pareto MLE": view.reason,
            "Plain Pareto posterior": view.plain.reason,
            "Outlier model": aware.reason,
        }
        lines = [f"{who}: {why}" for who, why in reasons.items() if why]
        posterior = aware.posterior or view.plain.posterior
        technical = posterior and "notes" in state.panels
        return [*lines, *(posterior.notes if technical else view.sample.warnings)]

    def script(self, state: State, view: Findings) -> Script:
        lines = [f"sample = {sample_code(view.sample)}"]
        if state.truth:
            test = f"ck.run_test(truth, {design_code(state)}, rng={state.seed})"
            lines = [f"truth = {model_code(state.truth)}", f"sample = {test}.sample"]
        shows: dict[str, Any] = {"sample.n, sample.m": (view.sample.n, view.sample.m)}
        plain, aware = models(state)
        for label, model, each in (("plain", plain, view.plain), ("post", aware, view.aware)):
            if each and each.posterior:
                prior = _prior_code(prior_for(model, state.prior))
                lines.append(f"{label} = ck.posterior(sample, {model_code(model)}{prior})")
                if (name := state.parameter) in each.summary:
                    shows[f'{label}.estimate("{name}")'] = each.summary[name][0]
                    shows[f'{label}.interval("{name}")'] = each.summary[name][1:]
        if view.aware and view.aware.posterior:
            chances = view.aware.probabilities["probability"].to_numpy()
            shows["post.outlier_probabilities().probability.values"] = chances
        return Script(lines, shows)


def _said(summary: tuple[float, ...], kind: str = "") -> str:
    mean, low, high = map(number, summary)
    return f"{mean} ({kind}{low} to {high})"


def _prior_code(prior: PriorItems) -> str:
    parts = (f"{key!r}: ck.priors.{part!r}".replace("=inf", '=float("inf")') for key, part in prior)
    return f", prior={{{', '.join(parts)}}}" if prior else ""
