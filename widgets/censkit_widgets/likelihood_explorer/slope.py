"""The score, whose zero is the MLE, and the straight line whose zero is the AML estimate."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

import censkit as ck
from censkit import explain
from censkit.drawing import Grip, Handle, Panel, Picture, number, round_up
from censkit_widgets.base import Question, Script, State
from censkit_widgets.likelihood_explorer.page import Page, mark_guess
from censkit_widgets.single_fit.explorer import attempt
from censkit_widgets.single_fit.landscape import Relief, landscape, spoken


class Slope(Page):
    """With several parameters to estimate, those not in view are held at the guess."""

    panels = "tangent", "score"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        sample, name = self.sample, self.name
        self.value, self.model = state.guess[name], self.guess.replace(**{name: None})
        window = self.land.windows[name]
        self.land = landscape(sample, self.model, state.truth)
        self.reasons = list(self.land.fit.notes) if self.land.fit else [self.land.reason]
        if held := {other: value for other, value in state.guess.items() if other != name}:
            self.reasons.append(f"Here the MLE and AML take your {spoken(held)} as known.")
        self.aml = attempt(lambda: ck.fit(sample, self.model, "aml"), self.reasons)
        self.line = attempt(lambda: explain.aml_line(sample, self.model), self.reasons)
        self.fits = {k: fit for k, fit in (("mle", self.land.fit), ("aml", self.aml)) if fit}
        self.window = window.holding(self.value, *(f.estimates[name] for f in self.fits.values()))
        self.relief = Relief.of(sample, self.guess, {name: self.window}, self.land)
        self.scores = explain.score(sample, self.model, **self.relief.axes)
        self.score = float(explain.score(sample, self.model, **{name: self.value}))
        if self.aml:
            self.reasons += self.aml.notes
        if (
            self.aml
            and self.line
            and not math.isclose(self.line.root, self.aml.estimates[name], rel_tol=1e-6)
        ):
            self.reasons.append(
                "Following the line all the way would overshoot, so AML stops short."
            )

    def picture(self) -> Picture:
        return Picture([self._tangent(), self._score()], widths=[1, 1.25], height=310)

    def caption(self) -> str:
        at = f"At {self.name} {number(self.value)}"
        if math.isnan(self.score):
            return f"{at} these data could not have happened, so the log-likelihood has no slope."
        way = "is level" if abs(self.score) < 0.005 else "rises" if self.score > 0 else "falls"
        text = f"{at} the log-likelihood {way} (score {number(round(self.score, 6))})"
        found = {method: number(fit.estimates[self.name]) for method, fit in self.fits.items()}
        if "aml" not in found:
            return f"{text}; AML has no estimate here, for the reason below."
        return (
            f"{text}; the MLE, {found['mle']}, is where the curved score is zero, and AML solves a "
            f"straight line in its place to get {found['aml']}."
        )

    def question(self) -> Question | None:
        if "tangent" not in self.state.panels or len(self.fits) < 2:
            return None
        mle, aml = (self.fits[method].estimates[self.name] for method in ("mle", "aml"))
        return Question(
            f"The MLE is {number(mle)}. Drag the violet ring to where you expect AML's estimate.",
            "tangent",
            aml,
            f"AML gives {number(aml)}.",
            hides=("aml",),
        )

    def script(self) -> Script:
        name = self.name
        shows: dict[str, Any] = {f"ck.explain.score(sample, one, {name}=guess.{name})": self.score}
        for method, fit in self.fits.items():
            shows[f'ck.fit(sample, one, "{method}").estimates["{name}"]'] = fit.estimates[name]
        if self.line:
            shows["ck.explain.aml_line(sample, one).root"] = self.line.root
        return self._script([f"one = guess.replace({name}=None)"], shows)

    def _tangent(self) -> Panel:
        panel = self.relief.panel(
            "The log-likelihood, and its slope", self.state.truth, self.loglik
        )
        if math.isfinite(self.score):
            low, high = self.window.limits
            if self.window.log:
                run = np.array([-1, 1]) * math.log(high / low) / 4
                x = self.value * np.exp(run)
            else:
                x = self.value + np.array([-1, 1]) * (high - low) / 4
                run = (x - self.value) / (self.value if self.window.positive else 1)
            panel.line(x, self.loglik + self.score * run, "ink", width=1.1, label="Tangent")
        if self.aml:
            at = self.aml.estimates[self.name]
            with panel.layer("aml"):
                panel.points(at, self.aml.loglik, "aml", label=f"AML {number(at)}")
        panel.name = "tangent"
        panel.handles.append(self.relief.handle("guess", self.state.guess, self.loglik))
        mark_guess(panel, self.value, self.loglik)
        return panel

    def _score(self) -> Panel:
        """Drawn against whatever AML's line is straight in."""
        name, line, values = self.name, self.line, self.relief.axes[self.name]
        log = line.axis.startswith("log ") if line else self.window.log
        place: Any = line.position if line and not log else np.asarray
        label = f"{name} (log scale)" if log else line.axis if line else name
        ends = place([self.window.low, self.window.high])
        unit = f"log({name})" if self.window.positive else name
        panel = Panel("The slope: the score", label, f"Slope against {unit}", xlog=log)
        panel.name = "score"
        panel.xlim = self.window.limits if label == name else (min(ends), max(ends))
        inside = self.scores[np.isfinite(self.scores)]
        reach = round_up(max(np.quantile(abs(inside), 0.8) if inside.size else 1, 1e-3))
        reach = max(reach, round_up(1.05 * abs(self.score))) if abs(self.score) > reach else reach
        panel.ylim = (-reach, reach)
        panel.hline(0, "muted", width=1.2)
        panel.line(place(values), self.scores, "likelihood", width=2.5, key="curve")
        if line:
            with panel.layer("aml"):
                panel.line(place(values), line(values), "aml", label="AML's straight line")
        for method, fit in self.fits.items():
            at, up = fit.estimates[name], (method == "mle") == (not line or line.slope < 0 or log)
            look: dict[str, Any] = {"anchor": "start" if method == "mle" else "end", "bold": True}
            offset = (9 if method == "mle" else -9, 12 if up else -13)
            x, (left, right) = place(at), panel.xlim
            if method == "aml" and not log and x < left + 0.2 * (right - left):
                # With no room on its left, the label would cover the axis.
                x, look["anchor"], offset = left, "start", (3, offset[1])
            with panel.layer(method):
                panel.points(place(at), 0, method, size=5.5 if method == "mle" else 4)
                panel.text(x, 0, f"{method.upper()} {number(at)}", method, offset=offset, **look)
        panel.segments(place(self.value), 0, place(self.value), self.score, "guide")
        mark_guess(panel, place(self.value), self.score)
        grip = Grip(f"guess_{name}", place)
        panel.handles.append(Handle(float(place(self.value)), self.score, grip, rail="curve"))
        return panel
