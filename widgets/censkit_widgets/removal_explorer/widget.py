"""The RemovalExplorer widget."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import censkit as ck
from censkit import arguments, explain
from censkit.drawing import Card, Picture, number
from censkit_widgets.base import (
    DesignControls,
    Group,
    Outline,
    Progress,
    Question,
    Script,
    Slider,
    State,
    sample_of,
    setup_code,
)
from censkit_widgets.base.memo import Memo
from censkit_widgets.removal_explorer import trade
from censkit_widgets.removal_explorer.picture import CHANCES, Removals, picture
from censkit_widgets.single_fit.explorer import (
    SingleFit,
    Subject,
    attempt,
    counted,
    percent,
)

_QUICK_UNITS = 100  # planning a larger test waits until the drag stops


class _BetaPrior(Group):
    def __init__(self) -> None:
        self._sliders = [
            Slider(name, f"Prior {name}", 1, 0.5, 50, log=True, hint=hint, check=_positive(name))
            for name, hint in (("a", "As if a units had left"), ("b", "As if b units had stayed"))
        ]
        super().__init__(self._sliders)

    def keywords(self) -> list[str]:
        return ["prior", *super().keywords()]

    def take(self, given: dict[str, Any]) -> None:
        if "prior" in given:
            prior = given.pop("prior")
            prior = prior.get("p") if isinstance(prior, dict) else prior
            if not isinstance(prior, ck.priors.Beta):
                raise ck.CenskitError("The prior for p is written censkit.priors.Beta(a, b).")
            self._sliders[0].value, self._sliders[1].value = prior.a, prior.b
        super().take(given)


class RemovalExplorer(SingleFit[Removals]):
    """Move p: see the pool drain, p estimated from the draws, and time traded for precision.

    Keywords, which `.set(...)` takes too:

    - `p`, `n`, `m` and `seed`: the test.
    - `prior`: a `ck.priors.Beta` for p, or its `a` and `b`. `level`: of the credible interval.
    - `truth`, `model` and `parameter`: the lifetimes, and whose standard error is drawn.
    - `sample`: a real sample, or a data set's name. The trade is then for the fitted model.
    """

    outline = Outline(
        {"pool": "the pool", "belief": "the likelihood of p", "trade": "duration and precision"},
        {"posterior": "the prior and posterior", "sweep": "every other p", "table": "the table"},
    )

    def __init__(self, **start: Any) -> None:
        design = DesignControls(30, 15, 0.2, rules=False)
        design.parts = [part for part in design.parts if part is not design.p]
        subject = Subject(design, ["n", "m"], ck.Weibull(2, 10), ["shape", "scale"])
        level = Slider(
            "level", "Interval level", 0.95, 0.5, 0.99, check=arguments.level, main=False
        )
        self._sweeps, self._yardsticks = Memo(trade.Plan.sweep), Memo(trade.Plan.yardsticks)
        super().__init__(subject, [_BetaPrior(), level], start, toolbar=[design.p])

    @property
    def fit(self) -> ck.Fit | None:
        """The MLE of p, or None if no removal was drawn at random."""
        return self.view.fit

    @property
    def posterior(self) -> ck.Posterior:
        return self.view.posterior

    @property
    def table(self) -> Any:
        """This p beside Type-II and complete sampling, as a DataFrame; None if there is no plan."""
        view = self.view
        return (
            view.plan.table(view.plan.schemes(self.state.p)) if view.plan and view.schemes else None
        )

    def adjust(self) -> None:
        super().adjust()
        self._subject.design.p.visible = True  # for real data, it is the p to compare them with

    def compute(self, state: State, wait: bool = False) -> Removals:
        sample, unknown, reasons = sample_of(state), ck.BinomialRemovals(), list[str]()
        if sample.stopping or sample.group_size > 1:
            raise ck.CenskitError(
                "This widget draws tests with no time limit and no groups. "
                "For this one, use censkit.fit(sample, censkit.BinomialRemovals())."
            )
        posterior = ck.posterior(sample, unknown, {"p": ck.priors.Beta(state.a, state.b)})
        truth = state.truth or attempt(lambda: ck.fit(sample, state.model).model, reasons)
        plan = truth and trade.Plan(truth, state.model.free, sample.n, sample.m)
        found = attempt(lambda: self._plan(state, plan, wait), reasons) if plan else None
        schemes, sweep = found or ([], [])
        return Removals(
            sample,
            explain.pool_sizes(sample),
            explain.expected_pool(sample.n, sample.m, state.p),
            explain.removal_counts(sample),
            attempt(lambda: ck.fit(sample, unknown), []),  # the posterior's note gives the reason
            posterior,
            posterior.estimate("p"),
            posterior.interval("p", state.level),
            posterior.pdf("p", CHANCES),
            explain.scaled_likelihood(sample, unknown, "p", CHANCES),
            plan,
            schemes,
            sweep,
            reasons,
        )

    def is_rough(self, state: State, view: Removals) -> bool:
        return view.sweep is None or view.schemes is None

    def refine(self, state: State, view: Removals, progress: Progress) -> Iterator[Removals]:
        yield self.compute(state, wait=True)

    def draw(self, state: State, view: Removals) -> Picture:
        return picture(state, view)

    def describe(self, state: State, view: Removals) -> str:
        (left, stayed), sample = view.counts, view.sample
        if view.fit is None:
            why = (
                "With m = n there is no unit to spare"
                if sample.m == sample.n
                else ("With m = 1 the first failure ends the test")
            )
            return f"{why}, so nothing is drawn: p changes nothing, and its posterior is its prior."
        draws = (
            f"Units left the pool on {left} of {counted(left + stayed, 'chance')}, so p is "
            f"estimated at {number(view.fit.estimates['p'])}"
        )
        if "posterior" in state.panels and "trade" not in state.panels:
            return f"{draws}; with the prior, the posterior mean is {number(view.mean)}."
        if "belief" not in state.panels:
            draws = (
                f"Of the {sample.withdrawn} spare units, {sample.removals[0]} left at the first "
                f"failure and {sample.removals[-1]} at the last"
            )
        if not view.schemes or "trade" not in state.panels:
            return f"{draws}."
        yours, type_ii = (trade.spot(row, state.parameter) for row in view.schemes[:2])
        if state.p == 0:
            return (
                f"{draws}; at p = 0 every spare unit stays to the end, which is Type-II censoring."
            )
        change = yours[1] / type_ii[1] - 1
        size = f"{abs(change):.0%}"
        article = "an" if size.startswith("8") or size in ("11%", "18%") else "a"
        error = (
            "about the same standard error"
            if not abs(change) >= 0.005
            else f"{article} {size} {'larger' if change > 0 else 'smaller'} standard error"
        )
        return (
            f"{draws}; at p = {number(state.p)} a test takes {number(yours[0] / type_ii[0])} times "
            f"as long as Type-II, for {error} of {state.parameter}."
        )

    def question(self, state: State, view: Removals) -> Question | None:
        if view.fit is None or "belief" not in state.panels:
            return None
        if "posterior" in state.panels:
            prompt = "Drag the violet ring to where you expect the posterior's mean to be."
            answer = f"The posterior mean is {number(view.mean)}."
            return Question(prompt, "belief", view.mean, answer, hides=("updated", "trade"))
        if "pool" not in state.panels:
            return None
        best = view.fit.estimates["p"]
        prompt = (
            "Drag the ring to try other values of p. Leave it where the dashes follow the bars."
        )
        answer = f"The likelihood peaks at {number(best)}."
        return Question(prompt, "belief", best, answer, ("likelihood", "trade"), control="p")

    def tabulate(self, state: State, view: Removals) -> Card | None:
        name, rows = state.parameter, view.schemes or []
        header = [
            "Scheme",
            "Failures",
            "Median duration",
            "Mean duration",
            f"Standard error of {name}",
        ]
        columns = "scheme", "m", "median_duration", "mean_duration", f"se_{name}"
        return Card("", header, [[row[c] for c in columns] for row in rows]) if rows else None

    def remarks(self, state: State, view: Removals) -> list[str]:
        low, high = view.interval
        lines = [
            f"With the prior Beta({state.a:g}, {state.b:g}), the posterior of p has mean "
            f"{number(view.mean)} and {percent(state.level)} interval {number(low)} to "
            f"{number(high)}."
        ]
        if state.a == state.b == 1:
            lines[0] += " The prior is flat, so the posterior lies on the likelihood."
        if "posterior" not in state.panels:
            lines = []
        if state.truth is None and view.schemes and "trade" in state.panels:
            lines.append(
                "The trade is for a new test of this size on the model fitted to these data."
            )
        return lines + view.reasons * ("trade" in state.panels)

    def script(self, state: State, view: Removals) -> Script:
        prior = f'{{"p": ck.priors.Beta({state.a!r}, {state.b!r})}}'
        lines = [*setup_code(state), f"post = ck.posterior(sample, ck.BinomialRemovals(), {prior})"]
        shows: dict[str, Any] = {
            "ck.explain.pool_sizes(sample)": view.pool,
            f"ck.explain.expected_pool(sample.n, sample.m, {state.p!r})": view.expected,
            'post.estimate("p")': view.mean,
            f'post.interval("p", {state.level!r})': view.interval,
        }
        if view.fit:
            shows['ck.fit(sample, ck.BinomialRemovals()).estimates["p"]'] = view.fit.estimates["p"]
        if view.plan and view.schemes:
            truth = "truth" if state.truth else "ck.fit(sample, model).model"
            yours = f'"Your p": ck.BinomialRemovals({state.p!r})'
            lines += [
                f'schemes = {{{yours}, "Type-II": None, "Complete": {{"m": sample.n}}}}',
                f"table = ck.compare_schemes({truth}, schemes, sample.n, sample.m, model.free)",
            ]
            for column in "median_duration", f"se_{state.parameter}":
                shows[f'table["{column}"].values'] = [row[column] for row in view.schemes]
        return Script(lines, shows)

    def _plan(self, state: State, plan: trade.Plan, wait: bool) -> tuple[Any, Any]:
        sweep = self._sweeps(plan) if wait else self._sweeps.held(plan)
        if not wait and plan.n > _QUICK_UNITS:
            return None, sweep
        return plan.rows({"Your p": ck.BinomialRemovals(state.p)}) + self._yardsticks(plan), sweep


def _positive(name: str) -> Any:
    return lambda value: arguments.positive(name, value)
