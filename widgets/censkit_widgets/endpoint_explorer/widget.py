"""The EndpointExplorer widget."""

from __future__ import annotations

import contextlib
import math
from typing import Any

import censkit as ck
from censkit import arguments
from censkit.drawing import Card, Picture, number, style_of
from censkit.explain import endpoint_profile
from censkit_widgets.base import (
    DataSource,
    DesignControls,
    ModelExplorer,
    ModelPicker,
    Outline,
    Question,
    Scenario,
    Script,
    Slider,
    State,
    Toggle,
    grouped,
    sample_of,
    setup_code,
)
from censkit_widgets.base.memo import Memo
from censkit_widgets.endpoint_explorer.landscape import Trial, landscape, place
from censkit_widgets.endpoint_explorer.picture import picture

_BOTH = ("shape", "endpoint")


class _Gap(Slider):
    """Its stops are spread as the picture's axis is: ever more thinly as the gap closes."""

    _POWERS = (
        300,
        250,
        200,
        160,
        130,
        100,
        80,
        60,
        50,
        40,
        30,
        25,
        20,
        17,
        14,
        12,
        *range(10, 4, -1),
    )

    def __init__(self) -> None:
        hint = "How far the trial endpoint lies beyond the last time, as a share of that time"
        super().__init__("gap", "Trial endpoint's gap", 1e-6, 1e-30, 10, log=True, hint=hint)

    def check(self, value: Any) -> float:
        gap = arguments.positive("gap", value)
        if not 1e-300 <= gap <= 10:
            raise ck.CenskitError(f"gap must lie from 1e-300 to 10, not {gap:g}.")
        return gap

    def reach(self, depth: float) -> None:
        """Run down to 10 ** -depth."""
        stops = [f"1e-{power}" for power in self._POWERS if power <= depth]
        stops += [f"{k}e-{power}" for power in (4, 3) for k in (1, 2, 5)]
        stops += [f"{k}e{power}" for power in (-2, -1, 0) for k in (1, 1.5, 2, 3, 5, 7)]
        self._stops = self._first_stops = [*map(float, stops), 10.0]
        self.restore(self.value)


class EndpointExplorer(ModelExplorer[Trial]):
    """Slide the power function's endpoint onto the last failure, and see the likelihood run away.

    Keywords, which `.set(...)` takes too:

    - `truth`, as in `ck.PowerFunction(2, 10)`, or `shape` and `endpoint`. Both are estimated.
    - `n`, `m`, `p`, `removals` (a rule or a list) and `seed`: the test.
    - `sample`: a real sample, or a data set's name, to use instead.
    - `gap`: the trial endpoint is the last time × (1 + gap).
    - `spacings`: whether to show the product of spacings.
    """

    outline = Outline(
        {"density": "the density", "likelihood": "the log-likelihood"},
        {"table": "the table", "notes": "the technical notes"},
    )

    def __init__(self, **start: Any) -> None:
        picker = ModelPicker(
            ck.PowerFunction(2, 10),
            _BOTH,
            families=["power-function"],
            stress=False,
            estimate=False,
        )
        source = DataSource(["components", "components_m12"])
        self._scenario = Scenario(picker, DesignControls(30, 20, 0.3), source)
        self._landscapes = Memo(landscape)
        self._gap = _Gap()
        toolbar = [self._gap, Toggle("spacings", "Show the cure: spacings", True)]
        super().__init__([self._scenario], start, toolbar=toolbar)

    @property
    def sample(self) -> ck.Sample:
        return sample_of(self.state)

    @property
    def fits(self) -> dict[str, Any]:
        """The "mle" and "mps" fits, where they exist."""
        return dict(self.view.landscape.fits)

    @property
    def has_local_maximum(self) -> bool:
        """Whether the likelihood has a peak with the endpoint beyond the last time."""
        return "mle" in self.view.landscape.peaks

    def adjust(self) -> None:
        self.uses_seed(not self._scenario.is_real)
        with contextlib.suppress(ck.CenskitError):  # `compute` meets it too, and explains
            self._gap.reach(round(-self._landscapes(self.sample).gaps[0]))

    def compute(self, state: State) -> Trial:
        if state.model.free != _BOTH:
            raise ck.CenskitError(
                "This widget estimates the shape and the endpoint together. "
                "Give model=ck.PowerFunction(), or leave model out."
            )
        sample = sample_of(state)
        at = endpoint_profile(sample, math.log10(state.gap))
        return Trial(sample, self._landscapes(sample), state.gap, at)

    def draw(self, state: State, view: Trial) -> Picture:
        return picture(state, view)

    def describe(self, state: State, view: Trial) -> str:
        land = view.landscape
        found = {method: number(land.fits[method].estimates["endpoint"]) for method in land.peaks}
        if land.is_unbounded:
            peak = f"but has a local maximum at {found['mle']}" if "mle" in found else ""
            text = (
                f"The likelihood runs to infinity as the endpoint falls to the last failure, "
                f"{number(land.last)}, {peak or 'and has no local maximum on the way'}"
            )
        else:
            peak = f", with its peak at {found['mle']}" if "mle" in found else ""
            text = f"A unit outlasted the last failure, so this likelihood is bounded{peak}"
        if state.spacings:
            cure = f"peak at {found['mps']}" if "mps" in found else "have no maximum here"
            text += f"; the spacings {cure}"
        truth = f" (the true endpoint is {number(state.truth.endpoint)})" if state.truth else ""
        return f"{text}{truth}."

    def question(self, state: State, view: Trial) -> Question | None:
        land = view.landscape
        if not state.spacings or "mps" not in land.peaks:
            return None
        gap, endpoint = 10 ** land.peaks["mps"][0], land.fits["mps"].estimates["endpoint"]
        return Question(
            "Drag the ring to the gap at which you expect the product of spacings to peak.",
            "spacings",
            gap,
            f"The peak is at a gap of {number(gap)}, an endpoint of {number(endpoint)}.",
            hides=("cure",),
            control="gap",
            place=lambda value: float(place(math.log10(max(value, 1e-300)))),
        )

    def tabulate(self, state: State, view: Trial) -> Card:
        at, land = view.at, view.landscape
        rows = [["Your trial", at.endpoint[0], at.shape[0], at.loglik[0]]]
        for method, fit in self._shown_fits(state, view).items():
            where = "" if method in land.peaks else ", put at the last time"
            estimates = fit.estimates["endpoint"], fit.estimates["shape"]
            rows.append([style_of(method).label + where, *estimates, fit.loglik])
        cells = [[name, *(number(float(value), 5) for value in row)] for name, *row in rows]
        return Card("", ["", "Endpoint", "Shape", "Log-likelihood"], cells)

    def remarks(self, state: State, view: Trial) -> list[str]:
        fits, reasons = self._shown_fits(state, view), view.landscape.reasons
        lines = grouped((m, why) for m, why in reasons.items() if state.spacings or m == "mle")
        if "notes" in state.panels:
            lines += grouped((method, " ".join(fit.notes)) for method, fit in fits.items())
        else:
            lines += view.sample.warnings
        times = view.sample.times
        if state.spacings and view.landscape.is_unbounded and (times == times[-1]).sum() > 1:
            lines.append(
                "The last failures are tied. A density stands in for their zero spacing, "
                "so here the spacings run to infinity too."
            )
        return lines

    def script(self, state: State, view: Trial) -> Script:
        trial = f"trial = endpoint_profile(sample, log10_gaps={math.log10(state.gap)!r})"
        shows: dict[str, Any] = {"trial.shape, trial.loglik": (view.at.shape, view.at.loglik)}
        for method, fit in self._shown_fits(state, view).items():
            for name in _BOTH:
                code = f'ck.fit(sample, model, method="{method}").estimates["{name}"]'
                shows[code] = fit.estimates[name]
        imports = "from censkit.explain import endpoint_profile"
        return Script([imports, *setup_code(state), trial], shows)

    def _shown_fits(self, state: State, view: Trial) -> dict[str, Any]:
        return {m: fit for m, fit in view.landscape.fits.items() if state.spacings or m == "mle"}
