"""The caption, table, remarks and code for each of DataLab's four steps."""

from __future__ import annotations

from typing import Any

import numpy as np

from censkit.drawing import Card, number, sample_card, style_of
from censkit_widgets.base import Script, State, grouped, model_code, removals_code
from censkit_widgets.data_lab.analysis import Analysis
from censkit_widgets.data_lab.choices import title
from censkit_widgets.data_lab.pictures import CLOSE, intervals, parameter

_SURPRISING = 0.05


def caption(state: State, view: Analysis) -> str:
    sample = view.sample
    if state.stage == "data":
        bounds = np.r_[sample.times, sample.intervals[:, :2].ravel()]
        first, last = number(bounds.min()), number(bounds.max())
        when = f"at time {first}" if first == last else f"at times from {first} to {last}"
        counts = f"{sample.m:,} of {sample.n:,} units failed, {when}, and {sample.withdrawn:,} left"
        if state.censored:
            return f"Censored by your rule, {counts} the test still working."
        return f"As read, {counts} the test still working: is that what happened?"
    if view.model is None:
        if not view.is_final:
            return "The models are being fitted."
        return "No model has an estimate for these data; the reasons are below."
    return {"rank": _ranking, "compare": _comparison, "check": _check}[state.stage](state, view)


def card(state: State, view: Analysis) -> Card | None:
    if state.stage == "data":
        shown = sample_card(view.sample)
        rows = [[f"{v:.10g}" if isinstance(v, float) else v for v in row] for row in shown.rows]
        return Card("", shown.header, rows)
    if state.stage == "rank" and view.ranked:
        return Card(
            "",
            ["Model", "Log-likelihood", "AIC", "Above the best", "Maximum-likelihood estimates"],
            [
                [title(row["model"]), *(_fixed(row[k]) for k in ("loglik", "aic", "delta_aic"))]
                + [row["estimates"]]
                for row in view.ranked.rows
            ],
        )
    if state.stage == "compare" and view.table is not None:
        columns = "parameter", "estimate", "standard_error", "low", "high", "interval"
        return Card(
            "",
            ["Method", "Parameter", "Estimate", "Standard error", "From", "To", "Interval"],
            [
                [style_of(row["method"]).label, *(row[column] for column in columns)]
                for row in view.table.to_dict("records")
            ],
        )
    return None


def remarks(state: State, view: Analysis) -> list[str]:
    if state.stage == "data":
        notes = [_own(note, view) for note in view.curve.notes]
        return [line for line in (*notes, view.sample.citation) if line]
    if view.table is not None:
        rows = view.table.to_dict("records")
        return grouped((row["method"], _own(row["note"], view)) for row in rows)
    lines = [f"{title(view.model)} – {view.reason}"] if view.model and view.reason else []
    if view.ranked and (state.stage == "rank" or view.model is None):
        speakers: dict[str, list[str]] = {}
        for row in view.ranked.rows:
            speakers.setdefault(_own(row["note"], view), []).append(title(row["model"]))
        lines += [f"{', '.join(names)} – {note}" for note, names in speakers.items() if note]
    if view.model and not any(p.time_power for p in view.model.parameters.values()):
        lines.append(
            f"{title(view.model)} has no scale parameter, so its fit and its rank change with "
            "the unit in which the times are given."
        )
    if view.test:
        lines.append(" ".join(view.test.notes))
    return [own for line in [*lines, view.untested] if (own := _own(line, view))]


def _own(note: str, view: Analysis) -> str:
    """A note without the sample's warnings, which stand once above every step."""
    for warning in view.sample.warnings:
        note = note.replace(f" {warning}", "").replace(warning, "")
    return note.strip()


def script(state: State, view: Analysis) -> Script:
    lines, sample = state.reading.code(), view.sample
    rule = "" if state.removals is None else f", removals={removals_code(state.removals)}"
    censor = f"ck.censor(data, m={state.m}{rule}, rng={state.seed})"
    lines.append(f"sample = {censor if state.censored else 'data'}")
    shows: dict[str, Any] = {"sample.n, sample.m": (sample.n, sample.m)}
    if view.ranked and state.stage == "rank":
        ranked = [row["model"] for row in view.ranked.rows]
        listed = ", ".join(model_code(model) for model in state.models if model in ranked)
        lines.append(f"ranking = ck.rank(sample, [{listed}])")
        shows["ranking.aic.values"] = view.ranked.table["aic"].to_numpy()
    elif view.model:
        lines.append(f"model = {model_code(view.model)}")
    if view.table is not None:
        methods = list(intervals(state, view))
        lines.append(f"table = ck.compare(sample, model, methods={methods}, level={state.level})")
        for column in ("estimate", "low", "high"):
            shows[f"table.{column}.values"] = view.table[column].to_numpy()
    if test := view.test:
        repeat = "" if sample.rule is None else f", removals={removals_code(sample.rule)}"
        options = f"replications={test.replications}, rng={state.seed}{repeat}"
        lines.append(f"test = ck.ks_test(ck.fit(sample, model), {options})")
        shows["test.statistic, test.p_value"] = test.statistic, test.p_value
    return Script(lines, shows)


def _ranking(state: State, view: Analysis) -> str:
    assert view.ranked is not None and view.model is not None
    rows = [row for row in view.ranked.rows if np.isfinite(row["aic"])]
    if not rows:
        return "No model in the ranking has an estimate for these data; the reasons are below."
    data = f"On {view.sample.m:,} failure{'s' * (view.sample.m != 1)} among {view.sample.n:,} units"
    best = f"{data}, {title(rows[0]['model'])} has the lowest AIC, {_fixed(rows[0]['aic'])}"
    if not view.is_final:
        return f"{best}, of the models fitted so far."
    close = sum(row["delta_aic"] <= CLOSE for row in rows[1:])
    if close:
        others = f"{close} other models come" if close > 1 else f"{title(rows[1]['model'])} comes"
        return f"{best}, but {others} within 2 of it, too close for these data to tell apart."
    if len(rows) == 1:
        return f"{best}, as the only model with an estimate."
    return f"{best}, ahead of {title(rows[1]['model'])} by {number(rows[1]['delta_aic'])}."


def _comparison(state: State, view: Analysis) -> str:
    assert view.model is not None
    found = [row[0] for row in intervals(state, view).values() if np.isfinite(row[0])]
    name, model = parameter(state, view), title(view.model)
    if not found:
        return f"No estimator has an answer for {name} under {model}; the reasons are below."
    low, high = number(min(found)), number(max(found))
    spread = f"at {low}" if low == high else f"between {low} and {high}"
    return f"Under the {model} model, the estimators put {name} {spread}."


def _check(state: State, view: Analysis) -> str:
    assert view.model is not None
    model, test = title(view.model), view.test
    if view.fit is None:
        return f"{model} has no maximum-likelihood estimate here, so there is no fit to check."
    opening = f"If {model} fits, the crosses follow the line"
    if test is None:
        return f"{opening}; a steady bend away from it shows where the model is wrong."
    verdict = "evidence against" if test.p_value < _SURPRISING else "no clear evidence against"
    return (
        f"{opening}; the Kolmogorov–Smirnov distance is {number(test.statistic)}, with bootstrap "
        f"p-value {number(test.p_value, 2)}: {verdict} the model."
    )


def _fixed(value: float) -> str:
    return f"{value:,.2f}".replace("-", "−") if np.isfinite(value) else number(value)
