"""Every estimator on many samples: its sampling distribution, and a ladder of its intervals."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

import censkit as ck
from censkit.drawing import Card, Cue, Panel, Picture, number, panels, style_of
from censkit_widgets.base import (
    Progress,
    ResumableStudy,
    Script,
    State,
    design_code,
    model_code,
    step_before,
)
from censkit_widgets.estimator_comparison.own_methods import imports, method_code, name_of

Records = list[dict[str, Any]]

_RUNGS = 100
_MOST_DROPS = 25  # estimates seen to fall on the way to one frame
INTERVALS = {
    "usual": "Usual: a fit's own, or log-Wald for many",
    "default": "A fit's own",
    "exact": "Exact",
    "calibrated": "Calibrated",
    "profile": "Profile",
    "wald": "Wald",
    "log": "Log-Wald",
    "bootstrap": "Bootstrap",
    "percentile": "Percentile bootstrap",
}


@dataclass(frozen=True)
class ManySamples:
    """`rows` are those of the study's table for the parameter shown, by method."""

    study: Any
    methods: tuple[str, ...]
    replications: int
    rows: dict[str, dict[str, Any]]
    is_final: bool

    @property
    def table(self) -> Any:
        return self.study.table

    def seen(self, state: State) -> int:
        """How many of the samples have been dropped into the picture."""
        return min(int(state.step), self.replications)

    def so_far(self, state: State) -> dict[str, np.ndarray]:
        estimates, count = self.study.estimates, self.seen(state)
        return {method: estimates[method][state.parameter][:count] for method in self.methods}

    def picture(self, state: State) -> Picture:
        return Picture([self._distributions(state), self._ladder(state)], [11, 9], height=290)

    def caption(self, state: State) -> str:
        if self.seen(state) and "histograms" not in state.panels:
            return self._read_ladder(state)
        if self.seen(state) < self.replications or "errors" not in state.panels:
            return self._read_means(state)
        errors = {m: row["rmse"] for m, row in self.rows.items() if not math.isnan(row["rmse"])}
        start = f"Across {self.replications:,} samples"
        if not errors:
            return (
                f"{start} no estimator has an answer for {state.parameter}; the reasons are below."
            )
        best = min(errors, key=errors.__getitem__)
        tied = [m for m in errors if number(errors[m]) == number(errors[best])]
        names = " and ".join(style_of(method).label for method in tied)
        verb = "share" if len(tied) > 1 else "has"
        rmse = number(errors[best])
        if len(errors) > 1:
            lead = f"{start} {names} {verb} the smallest RMSE for {state.parameter} ({rmse})"
        else:
            lead = f"{start} {names} has an RMSE of {rmse} for {state.parameter}"
        method = self._climber(state)
        coverage, label = self.rows[method]["coverage"], style_of(method).label
        if "ladder" not in state.panels:
            return f"{lead}."
        if math.isnan(coverage):
            return f"{lead}; {label} gives no intervals here."
        failed, missing = (int(self.rows[method][name]) for name in ("no_estimate", "no_interval"))
        lacking = "estimate" if missing == failed else "interval"
        ending = f", leaving out {missing:,} with no {lacking}." if missing else "."
        return (
            f"{lead}, and the {number(100 * state.level)}% "
            f"{label} intervals cover the truth {number(100 * coverage)}% of the time{ending}"
        )

    def card(self, state: State) -> Card | None:
        if self.seen(state) < self.replications:
            return None

        def with_error(row: dict[str, Any], name: str, scale: float = 1) -> str:
            value, error = scale * row[name], scale * row[f"{name}_se"]
            if not 1e-6 < error < 1e6:
                return number(value) + (f" ± {number(error, 1)}" if error > 0 else "")
            decimals = max(0, -math.floor(math.log10(error)))  # no digits finer than the error
            return f"{value:z,.{decimals}f} ± {error:,.{decimals}f}".replace("-", "−")

        return Card(
            "",
            [
                "Method",
                "Mean",
                "Bias",
                "RMSE",
                "Coverage, %",
                "Interval length",
                "Intervals",
                "No estimate",
            ],
            [
                [
                    style_of(method).label,
                    *(with_error(row, name) for name in ("mean", "bias", "rmse")),
                    with_error(row, "coverage", 100),
                    with_error(row, "interval_length"),
                    int(row["replications"] - row["no_interval"]),
                    int(row["no_estimate"]),
                ]
                for method, row in self.rows.items()
            ],
        )

    def remarks(self, state: State) -> list[str]:
        lines = [
            "± is the Monte Carlo standard error. "
            f"Intervals: {INTERVALS[_kind(state) or 'default']}, or equal-tailed for Bayes "
            "(default prior). Coverage is a share of the samples that have one."
        ] * ("notes" in state.panels)
        if any(row["no_estimate"] for row in self.rows.values()):
            lines.append("A method's figures leave out the samples on which it has no estimate.")
        if "table" in state.panels and self.seen(state) >= max(self.replications, 50):
            for name, words in ("mse", "RMSE"), ("interval_length", "mean interval length"):
                # The error of a mean nears the mean itself if one positive number dwarfs the rest.
                wild = (m for m, row in self.rows.items() if row[f"{name}_se"] > row[name] / 2)
                if labels := ", ".join(style_of(method).label for method in wild):
                    lines.append(f"{labels}: a few extreme samples decide the {words}.")
        return lines

    def script(self, state: State) -> Script:
        own = state.own_methods
        methods = ", ".join(method_code(own.get(method, method)) for method in self.methods)
        lines = [
            *imports(own.values()),
            f"truth = {model_code(state.truth)}",
            f"model = {model_code(state.model)}",
            f"study = ck.study(truth, model, {design_code(state)},",
            f"                 methods=[{methods}], level={state.level},",
            f"                 interval={_kind(state)!r},",
            f"                 replications={self.replications:_}, rng={state.seed})",
            f'rows = study.table[study.table.parameter == "{state.parameter}"]',
        ]
        if 0 < self.seen(state) < self.replications:
            code = f'study.estimates["{{}}"]["{state.parameter}"][:{self.seen(state)}]'
            return Script(lines, {code.format(m): x for m, x in self.so_far(state).items()})
        shown = ("bias", "rmse", "coverage")
        return Script(
            lines, {f"rows.{c}.values": [r[c] for r in self.rows.values()] for c in shown}
        )

    def _read_means(self, state: State) -> str:
        count, name = self.seen(state), state.parameter
        if not count:
            return f"Press Play to run the test {self.replications:,} times, one sample at a time."
        start = f"After {count:,} sample{'s' * (count != 1)}"
        means = [
            f"{number(np.nanmean(x))} by {style_of(method).label}"
            for method, x in self.so_far(state).items()
            if not np.isnan(x).all()
        ]
        if not means:
            return f"{start} there is no estimate of {name}."
        truth = number(state.truth.known[name])
        return f"{start} the estimates of {name} average {', '.join(means)}; the truth is {truth}."

    def _read_ladder(self, state: State) -> str:
        method, name, count = self._climber(state), state.parameter, min(self.seen(state), _RUNGS)
        label, truth = style_of(method).label, state.truth.known[name]
        if math.isnan(self.rows[method]["coverage"]):
            return f"{label} gives no intervals here."
        above = (self.study.lows[method][name][:count] > truth).sum()
        below = (self.study.highs[method][name][:count] < truth).sum()
        return (
            f"Misses among the {number(100 * state.level)}% {label} intervals so far: "
            f"{above} wholly above the truth, and {below} wholly below it."
        )

    def _climber(self, state: State) -> str:
        """The method whose intervals make the ladder."""
        return state.ladder if state.ladder in self.methods else self.methods[0]

    def _distributions(self, state: State) -> Panel:
        name, truth = state.parameter, state.truth.known[state.parameter]
        estimates = {method: self.study.estimates[method][name] for method in self.methods}
        left, right = panels.sampling_limits(estimates, truth)
        count, so_far = self.seen(state), self.so_far(state)
        title = f"Estimates from {count:,} sample{'s' * (count != 1)}"
        panel = Panel(title, name, xlim=(left, right), name="histograms")
        bins, is_whole = 60 if self.replications > 500 else 30, count == self.replications
        panels.sampling_rows(panel, so_far, truth, bins, room=1 if is_whole else 6)
        since = step_before(count, self.replications)
        for i, (method, values) in enumerate(so_far.items()):
            new = values[since:][:_MOST_DROPS]
            falling = Cue(
                "drop", 0, 1 if len(new) == 1 else 0.8, 1, turns=np.linspace(0, 1, len(new))
            )
            panel.points(new, -i, method, key=f"{method} drops", cue=falling)
        for i, (method, row) in enumerate(self.rows.items() if is_whole else ()):
            if math.isnan(row["rmse"]):
                panel.text(right, 0.4 - i, "no estimate", "muted", anchor="end")
                continue
            outside = int(((estimates[method] < left) | (estimates[method] > right)).sum())
            lines = {
                f"bias {number(row['bias'], 2)}, RMSE {number(row['rmse'])}"
                * ("errors" in state.panels): "ink",
                f"{outside:,} off the scale" if outside else "": "muted",
            }
            for k, (text, colour) in enumerate(lines.items()):
                panel.text(right, 0.52 - i, text, colour, anchor="end", offset=(0, -14 * k))
        return panel

    def _ladder(self, state: State) -> Panel:
        method, name, truth = (
            self._climber(state),
            state.parameter,
            state.truth.known[state.parameter],
        )
        label = style_of(method).label
        if math.isnan(self.rows[method]["coverage"]):
            absent = f"{label} gives no intervals here."
            return Panel(f"{label} intervals", explanation=absent, name="ladder")
        columns = self.study.estimates, self.study.lows, self.study.highs
        estimates, lows, highs = (column[method][name][:_RUNGS] for column in columns)
        exists = ~(np.isnan(lows) | np.isnan(highs))
        seen = np.arange(len(lows)) < self.seen(state)
        covers, first = (
            seen & (lows <= truth) & (truth <= highs),
            "the first " * (self.seen(state) > _RUNGS),
        )
        title = f"{label}: {covers.sum()} of {first}{(exists & seen).sum()} intervals cover"
        limits = panels.sampling_limits({"low": lows, "high": highs}, truth)
        log = bool(truth > 0 and limits[1] > 15 * truth and (lows[exists] >= 0).all())
        if log:  # very long intervals would otherwise press the truth against the edge
            limits = truth / 300, min(limits[1], 300 * truth)
        panel = Panel(title, name, xlim=limits, ylim=(-1, len(lows)), yticks={}, xlog=log)
        panel.name, rungs = "ladder", np.arange(len(lows))[::-1]
        colour = style_of(method).colour
        hit, miss = covers, exists & seen & ~covers
        look: dict[str, Any] = {"width": 1.1, "opacity": 0.55, "label": "Covers the truth"}
        panel.segments(lows[hit], rungs[hit], highs[hit], rungs[hit], colour, **look)
        panel.points(estimates[hit], rungs[hit], colour, size=1.2)
        look = {"width": 2.2, "label": "Misses it"}
        panel.segments(lows[miss], rungs[miss], highs[miss], rungs[miss], "red", **look)
        panel.points(
            np.clip(estimates[miss], *limits), rungs[miss], "failure", size=3.4, label="Misses it"
        )
        said = "Sample {}: {}, with the interval {} to {}"
        rows = np.column_stack([estimates, lows, highs])[seen].tolist()
        texts = (said.format(i, *map(number, row)) for i, row in enumerate(rows, 1))
        panel.read(estimates[seen], rungs[seen], texts)
        panel.vline(truth, "truth", label=True)
        return panel


class Studies:
    """Keeps the last study, so that another parameter or ladder does not run it again."""

    def __init__(self) -> None:
        self._last: tuple[dict[str, Any], ck.Study, Records] | None = None
        self._study = ResumableStudy()

    def kept(self, state: State) -> ManySamples | None:
        last = self._last
        if last is None or last[0] != _settings(state, state.methods, state.replications):
            return None
        return _view(state, *last)

    def run(
        self,
        state: State,
        methods: Sequence[str],
        replications: int,
        progress: Progress | bool = False,
    ) -> ManySamples:
        settings = _settings(state, methods, replications)
        study = self._study(progress, **settings)
        self._last = last = settings, study, study.table.to_dict("records")
        return _view(state, *last)


def _kind(state: State) -> str | None:
    return {"default": None, "usual": "log"}.get(state.interval, state.interval)


def _settings(state: State, methods: Sequence[str], replications: int) -> dict[str, Any]:
    shared = {
        name: getattr(state, name) for name in ("truth", "model", "n", "m", "removals", "level")
    }
    shared["interval"] = _kind(state)
    shared["methods"] = tuple(state.own_methods.get(method, method) for method in methods)
    return {**shared, "replications": replications, "rng": state.seed}


def _view(state: State, settings: dict[str, Any], study: ck.Study, records: Records) -> ManySamples:
    rows = {row["method"]: row for row in records if row["parameter"] == state.parameter}
    done = tuple(map(name_of, settings["methods"])), settings["replications"]
    if absent := [name for name in done[0] if name not in rows]:
        raise ck.CenskitError(f"{absent[0]} returns no estimate of {state.parameter}.")
    return ManySamples(study, *done, rows, is_final=done == (state.methods, state.replications))
