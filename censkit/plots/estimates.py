"""Plots of estimates, posteriors, studies and plans."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from censkit import arguments
from censkit.drawing import Panel, number, panels, widened
from censkit.errors import CenskitError
from censkit.planning.change_time import Plan
from censkit.plots.axes import caution, on_axes, require
from censkit.results.diagnostics import UNCONVERGED, unwarned
from censkit.results.posterior import Posterior
from censkit.studies.result import Study

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def comparison(
    table: Any, parameter: str | None = None, *, truth: float | None = None, ax: Axes | None = None
) -> Axes:
    """The table from `compare`: each method's estimate and interval, for one parameter."""
    needed = {"method", "parameter", "estimate", "low", "high"}
    if not needed <= set(getattr(table, "columns", ())):
        raise CenskitError("This plot takes the table that censkit.compare(sample, model) returns.")
    name = _chosen(parameter, table["parameter"])
    truth = None if truth is None else arguments.number("truth", truth)
    rows = {}
    for row in table[table["parameter"] == name].to_dict("records"):
        label = row["method"] + " (not converged)" * (UNCONVERGED in str(row.get("note")))
        rows[label] = row["estimate"], row["low"], row["high"]
    panel = Panel(xlabel=name, xlim=panels.interval_limits(rows, truth))
    panels.interval_rows(panel, rows, truth)
    return on_axes(panel, ax)


def posterior(
    result: Posterior,
    parameter: str | None = None,
    *,
    level: float = 0.95,
    method: str = "equal-tailed",
    truth: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """One parameter's posterior density, with its credible interval shaded and its prior."""
    name = _chosen(parameter, require(result, Posterior, "censkit.posterior").names)
    with unwarned():  # the density, below, warns once for all three
        low, high = result.interval(name, level, method)
        first, lower, upper, last = result.ppf(name, [0.001, 0.25, 0.75, 0.999])
    reach = 6 * (upper - lower)
    ends = [max(first, lower - reach), min(last, upper + reach)]
    ends += [] if truth is None else [arguments.number("truth", truth)]
    left, right = widened((min(ends), max(ends)), margin=0.05)
    left = max(left, 0) if first >= 0 else left
    x = np.unique(np.r_[np.linspace(left, right, 400), low, high])
    density = result.pdf(name, x)
    peak = density[np.isfinite(density) & (x >= first)].max(initial=0)
    panel = Panel("", name, "Density", (left, right), (0, 1.1 * peak))
    inside = (x >= low) & (x <= high)
    label = f"{number(100 * level)}% interval: {number(low)} to {number(high)}"
    panel.line(x, density, "posterior", label=f"Posterior{caution(result)}")
    panel.band(x[inside], 0, density[inside], "posterior", label=label)
    if name in result.prior:  # a joint prior has no curve of its own for one parameter
        panel.line(x, result.prior[name].pdf(x), "prior", label=True)
    if truth is not None:
        panel.vline(truth, "truth", label=True)
    return on_axes(panel, ax)


def sampling_distributions(
    study: Study, parameter: str | None = None, *, ax: Axes | None = None
) -> Axes:
    """A histogram of each method's estimates in a study of one design, against the truth."""
    by_method = require(study, Study, "censkit.study").estimates
    names = [name for columns in by_method.values() for name in columns]
    lifetime = [name for name in names if name != "p"]
    name = _chosen(parameter, names if parameter or not lifetime else lifetime)
    estimates = {method: columns[name] for method, columns in by_method.items() if name in columns}
    table = study.table
    truth = float(table.loc[table["parameter"] == name, "truth"].iloc[0])
    left, right = panels.sampling_limits(estimates, truth)
    count = len(next(iter(estimates.values())))
    panel = Panel(f"Estimates from {count:,} samples", name, xlim=(left, right))
    panels.sampling_rows(panel, estimates, truth, bins=60 if count > 500 else 30)
    for row, values in enumerate(estimates.values()):
        unseen = {
            "off the scale": int(((values < left) | (values > right)).sum()),
            "with no estimate": int(np.isnan(values).sum()),
        }
        text = ", ".join(f"{total:,} {what}" for what, total in unseen.items() if total)
        if (values < left).sum() > (values > right).sum():
            panel.text(left, 0.5 - row, text, "muted", anchor="start")
        else:
            panel.text(right, 0.5 - row, text, "muted", anchor="end")
    return on_axes(panel, ax, outside=True)


def gav(plan: Plan, *, ax: Axes | None = None) -> Axes:
    """The generalized asymptotic variance against the change time, with its minimum."""
    times, values = require(plan, Plan, "censkit.optimal_change_time").change_times, plan.gavs
    near = times[values <= 30 * plan.gav]  # the curve runs to infinity at both ends
    ends = near.min(initial=plan.change_time), near.max(initial=plan.change_time)
    log = ends[1] > 50 * ends[0]
    panel = Panel(
        xlabel="Stress change time",
        ylabel=f"GAV of {', '.join(plan.free)}",
        xlim=widened(ends, log, margin=0.02),
        ylim=(plan.gav / 1.5, 30 * plan.gav),
        xlog=log,
        ylog=True,
    )
    panel.line(times, values, "ink")
    panel.vline(plan.change_time, "stress")
    label = f"Best change time: {number(plan.change_time)}"
    panel.points(plan.change_time, plan.gav, "stress", size=5, label=label)
    return on_axes(panel, ax)


def _chosen(parameter: str | None, names: Iterable[str]) -> str:
    """The parameter asked for, or else the first."""
    distinct = list(dict.fromkeys(names))
    if not distinct:
        raise CenskitError("There is no estimate to plot: the table has no rows.")
    return distinct[0] if parameter is None else arguments.one_of("parameter", parameter, distinct)
