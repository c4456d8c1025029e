"""From the heights of two curves, through their logs, to one point on the log-likelihood."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

import censkit as ck
from censkit import explain
from censkit.drawing import Panel, Picture, number, panels, round_up
from censkit_widgets.base import Question, Script, State
from censkit_widgets.likelihood_explorer.page import Page, mark_guess
from censkit_widgets.single_fit.explorer import attempt
from censkit_widgets.single_fit.landscape import Relief, spoken, windows_in_view

_AT_THE_TOP = 0.005
_MOST_READ = 60  # bars; thinner ones could not be pointed at


class ByHand(Page):
    panels = "heights", "logs", "total"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.shares = explain.loglik_shares(self.sample, self.guess)
        self.best = explain.loglik_shares(self.sample, self.land.centre)
        windows = windows_in_view(state, self.land, state.guess)
        self.relief = Relief.of(self.sample, self.guess, windows, self.land)
        if held := {name: v for name, v in state.guess.items() if name not in windows}:
            self.reasons.append(f"The contours are a slice through your {spoken(held)}.")

    def picture(self) -> Picture:
        columns: list[Panel | list[Panel]] = [self._heights(), self._bars(), self._total()]
        return Picture(columns, widths=[1.05, 0.85, 1.1], height=310)

    def caption(self) -> str:
        at, fit = f"At {spoken(self.state.guess)}", self.land.fit
        if self.loglik == -math.inf:
            return f"{at} some of these times could not have happened, so the likelihood is zero."
        failures, withdrawals = self.shares.failures.sum(), self.shares.withdrawals.sum()
        parts = f"the failures give {_total(failures)} and the withdrawals {_total(withdrawals)}"
        if not self.sample.withdrawn:
            parts = "the failures alone count, as no unit was withdrawn"
        text = f"{at} {parts}, so the log-likelihood is {_total(self.loglik)}"
        if fit is None or not math.isfinite(fit.loglik - self.loglik):
            return f"{text}; it has no smooth peak to find here (see below)."
        gap = fit.loglik - self.loglik
        if gap < -_AT_THE_TOP:
            return f"{text}: above the MLE's, which is only a local peak."
        if gap < _AT_THE_TOP:
            return f"{text}: you are at the peak, and this is the MLE."
        way = "lower" if self.state.guess[self.name] > fit.estimates[self.name] else "higher"
        return f"{text}, which is {number(gap)} below its peak at a {way} {self.name}."

    def question(self) -> Question | None:
        fit, name = self.land.fit, self.name
        if fit is None or "total" not in self.state.panels:
            return None
        if self.relief.is_curve:
            return Question(
                f"Drag the ring to try other values of the {name}, and leave it where you think "
                "the log-likelihood is highest.",
                "total",
                fit.estimates[name],
                f"The peak is at {number(fit.estimates[name])}.",
                hides=("hill", "peak"),
                control=f"guess_{name}",
            )
        other, doubled = list(self.relief.windows)[1], 2 * fit.estimates[name]
        best = attempt(lambda: ck.fit(self.sample, self.state.model.replace(**{name: doubled})), [])
        if best is None:
            return None
        return Question(
            f"The best fit has {spoken(fit.estimates)}. If the {name} is doubled, which {other} "
            "fits best? Drag the violet ring up or down to your guess.",
            "total",
            best.estimates[other],
            f"With {name} {number(doubled)}, the best {other} is {number(best.estimates[other])}.",
            hides=("hill", "trial"),
            beside=doubled,
        )

    def script(self) -> Script:
        shows: dict[str, Any] = {
            "shares.failures": self.shares.failures,
            "shares.withdrawals": self.shares.withdrawals,
        }
        if fit := self.land.fit:
            shows[f'ck.fit(sample, model).estimates["{self.name}"]'] = fit.estimates[self.name]
        return self._script(["shares = ck.explain.loglik_shares(sample, guess)"], shows)

    def _heights(self) -> list[Panel]:
        axis, times = panels.time_axis(self.sample), self.sample.times
        density = Panel(
            "1. A height for each unit", "", "Density f", axis["xlim"], xlog=axis["xlog"]
        )
        survival = Panel(
            ylabel="Survival S", ylim=(0, 1.05), yticks={0: "0", 0.5: "0.5", 1: "1"}, **axis
        )
        density.xticks, survival.weight = {}, 1.05
        density.name = survival.name = "heights"
        density.reads, survival.reads = ("time", "density"), ("time", "survival")
        usual = self.land.centre.pdf(times)
        top = round_up(2.2 * np.median(usual[np.isfinite(usual)].tolist() or [1]))
        heights = self.guess.pdf(times)
        density.ylim = (
            0,
            max(top, round_up(1.05 * heights[np.isfinite(heights)].max(initial=1e-299))),
        )
        t = panels.grid(density)
        for panel, curve, at, style in (
            (density, self.guess.pdf, times, "failure"),
            (survival, self.guess.sf, self.shares.withdrawal_times, "withdrawn"),
        ):
            panel.hline(0, "muted", width=1)
            panel.band(t, 0, curve(t), "ink", opacity=0.05)
            panel.line(t, curve(t), "ink", width=1.6)
            panel.segments(at, 0, at, curve(at), style, width=1.5, opacity=0.7)
            panel.points(at, curve(at), style, size=3.6, label=True)
        if not self.sample.withdrawn:
            survival.corner("No unit was withdrawn")
        return [density, survival]

    def _bars(self) -> Panel:
        shares, count = self.shares, self.sample.m + len(self.shares.withdrawals)
        order = np.argsort(np.r_[shares.failure_times, shares.withdrawal_times], kind="stable")
        rows = -np.argsort(order)
        now, best = (np.r_[each.failures, each.withdrawals] for each in (shares, self.best))
        sizes = np.r_[now, 1.5 * best, -1]
        sizes = sizes[np.isfinite(sizes)]
        left, right = (
            -round_up(-1.15 * sizes.min()),
            round_up(sizes.max()) if sizes.max() > 0 else 0,
        )
        panel = Panel(
            "2. Their logs, in time order", "log f, or r × log S", xlim=(left, right), yticks={}
        )
        panel.name = "logs"
        times = np.r_[shares.failure_times, shares.withdrawal_times]
        if count <= _MOST_READ:
            kinds = ["failure"] * self.sample.m + ["withdrawals"] * len(shares.withdrawals)
            said = zip(kinds, map(number, times), map(_total, now), strict=True)
            texts = ("From the {} at {}: {}".format(*each) for each in said)
            panel.read(np.clip(now, left, right), rows, texts)
        panel.ylim = (0.4 - 1.22 * max(count, 6), 0.6)  # with room for the two sums
        failed, ends = np.arange(count) < self.sample.m, np.clip(now, left, right)
        for style, mine in (("failure", failed), ("withdrawn", ~failed)):
            panel.bars(ends[mine], 0, rows[mine] - 0.38, rows[mine] + 0.38, style, opacity=0.75)
        if count <= 22:
            for row, end, r in zip(
                rows[~failed], ends[~failed], shares.withdrawal_counts, strict=True
            ):
                panel.text(end, row, f"r = {r}", "withdrawn", anchor="end", offset=(-4, 0), size=11)
        panel.corner(f"Failures {_total(shares.failures.sum())}", "failure", "bottom right", row=1)
        panel.corner(f"Withdrawals {_total(shares.withdrawals.sum())}", "withdrawn", "bottom right")
        return panel

    def _total(self) -> Panel:
        title = (
            "3. Their sum: the log-likelihood" if "logs" in self.state.panels else "Log-likelihood"
        )
        panel = self.relief.panel(title, self.state.truth, self.loglik)
        x, y = self.relief.place(self.state.guess, self.loglik)
        panel.name = "total"
        panel.handles.append(self.relief.handle("guess", self.state.guess, self.loglik))
        leftward = x > np.median(self.relief.axes[self.name])
        anchor, shift = ("end", -22) if leftward else ("start", 22)
        offset = shift, -3 if self.relief.is_curve else -15  # clear of the MLE
        with panel.layer("trial"):
            mark_guess(panel, x, y)
            panel.text(x, y, _total(self.loglik), anchor=anchor, offset=offset, bold=True)
        return panel


def _total(value: float) -> str:
    """Two decimals, so that the parts are seen to add up."""
    return f"{value + 0.0:,.2f}".replace("-", "−") if abs(value) < 1e7 else number(value)
