"""Plots of a sample, and of how well a model fits it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from censkit import arguments
from censkit.checking import empirical
from censkit.drawing import ESTIMATORS, Panel, Style, panels, style_of, ticks, widened
from censkit.errors import CenskitError
from censkit.models.model import Model
from censkit.models.scipy_family import ScipyFamily
from censkit.models.scipy_model import as_truth
from censkit.plots import paper
from censkit.plots.axes import caution, on_axes
from censkit.results.fit import Fit
from censkit.results.posterior import Posterior
from censkit.samples.sample import Sample, require_sample
from censkit.simulation.unit_by_unit import TestRun, replay

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LIFELINES = 5000
# For curves that are told apart by their models, where an estimator's look would mislead.
_LOOKS = [replace(style, width=2.0) for method, style in ESTIMATORS.items() if method != "em"]


def kaplan_meier(
    sample: Sample,
    fits: Any = (),
    *,
    truth: Any = None,
    level: float | None = 0.95,
    log: bool | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The Kaplan-Meier curve with its pointwise band, and the survival curve of each of `fits`.

    `fits` is a fit, a posterior or a complete model, or a list of them, or a dict from label to
    one. A posterior of several parameters is drawn as its predictive curve.
    `level=None` leaves the band out. `log=None` uses a log time axis for a long tail.
    """
    curve = empirical.kaplan_meier(sample, 0.95 if level is None else level)
    given = f", once aged {start:g}" if (start := panels.first_watched(sample)) else ""
    panel = Panel(sample.name, ylabel=f"Chance of surviving{given}", ylim=(0, 1.02))
    panel = replace(panel, **panels.time_axis(sample, log))
    panels.kaplan_meier(panel, curve, panels.last_time(sample), band=level is not None)
    withdrawals = np.union1d(sample.times[sample.removals > 0], sample.censored_times)
    if len(withdrawals):
        panel.points(withdrawals, curve.sf(withdrawals), "withdrawn", size=3.5, label=True)
    times = panels.grid(panel, 300)
    curves = _curves(fits) + ([] if truth is None else [(as_truth(truth), style_of("truth"))])
    for model, style in curves:
        panel.line(times, panels.survival_as_seen(model, sample, times), style, label=True)
    return on_axes(panel, ax)


def qq(fit: Any, model: Any = None, *, log: bool = False, ax: Axes | None = None) -> Axes:
    """Each failure time against the time at which the model expects it under this scheme.

    Takes a fit or a posterior, or a sample and a complete model. A good fit follows the diagonal.
    """
    sample, fitted, style = _checked_fit(fit, model)
    expected = fitted.ppf(empirical.plotting_positions(sample))
    unit = f" ({sample.unit})" if sample.unit else ""
    both = np.r_[expected, sample.times]
    both = both[np.isfinite(both) & (both > 0)]
    ends = (both.min(initial=np.inf) if log else 0, both.max(initial=0))
    low, high = widened(ends, log, margin=0.05)
    limits = max(low, 0), high
    panel = Panel(
        "QQ plot", f"Expected time{unit}", f"Observed time{unit}", limits, limits, log, log
    )
    panel.line(limits, limits, "guide")
    panel.points(expected, sample.times, style, size=3.5, label=True)
    return on_axes(panel, ax)


def pp(fit: Any, model: Any = None, *, ax: Axes | None = None) -> Axes:
    """The model's chance of failing by each failure time, against what this scheme expects.

    Takes a fit or a posterior, or a sample and a complete model. A good fit follows the diagonal.
    """
    sample, fitted, style = _checked_fit(fit, model)
    labels = "Plotting position", "Fitted chance of having failed"
    panel = Panel("PP plot", *labels, xlim=(0, 1), ylim=(0, 1))
    panel.line([0, 1], [0, 1], "guide")
    positions = empirical.plotting_positions(sample)
    panel.points(positions, fitted.cdf(sample.times), style, size=3.5, label=True)
    return on_axes(panel, ax)


def probability(fit: Any, model: Any = None, *, ax: Axes | None = None) -> Axes:
    """The failures on the model's own probability paper, on which that model is a straight line.

    Takes a fit or a posterior, or a sample and a complete model. That is Weibull paper for a
    Weibull and normal paper for a lognormal, with time on a log axis. Any other paper places each
    percentage at the model's own quantile. A posterior is drawn at its medians.
    """
    sample, fitted, style = _checked_fit(fit, model, _central_model)
    if len(sample.intervals):  # the share that has failed is known only where an interval ends
        curve = empirical.kaplan_meier(sample)
        some = (curve.survival > 1e-6) | (len(curve.times) == 1)
        positions, times = np.fmin(1 - curve.survival[some], 0.999), curve.times[some]
    else:
        positions, times = empirical.plotting_positions(sample), sample.times
    height, log = paper.ruling(fitted, times)
    first, last = min(positions[0] / 2, 0.05), max((1 + positions[-1]) / 2, 0.5)
    shares = np.array([first, last])
    shown = times[times > 0] if log else np.append(times, 0)
    left, right = widened((shown.min(initial=np.inf), shown.max(initial=0)), log, margin=0.06)
    panel = Panel(
        f"Probability plot on {_model_name(fitted)} paper",
        panels.time_label(sample),
        "Share failed",
        (max(left, 0), right),
        widened(tuple(height(shares))),
        xlog=log,
        xticks=ticks((max(left, 0), right), 8, log),
        yticks=paper.percent_ticks(height, first, last),
    )
    panel.line(fitted.ppf(shares), height(shares), style, label=True)
    panel.points(times, height(positions), "failure", size=3.5, label=True)
    ax = on_axes(panel, ax)
    ax.minorticks_off()
    ax.grid(alpha=0.3)  # paper is for reading values off
    return ax


def lifelines(
    test: TestRun | Sample,
    *,
    step: int | None = None,
    reveal: bool = False,
    change_time: float | None = None,
    log: bool | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A line for each unit, from the start to its failure or withdrawal.

    `step` stops at that failure. For a run from `run_test`, `reveal` adds what the experimenter
    cannot see: when withdrawn units would have failed, and which units are outliers.
    """
    sample = test.sample if isinstance(test, TestRun) else require_sample(test)
    if sample.n > _MOST_LIFELINES:
        raise CenskitError(
            f"{sample.n:,} lifelines are too many to tell apart; the limit is "
            f"{_MOST_LIFELINES:,}. Use plots.kaplan_meier(sample)."
        )
    run = test if isinstance(test, TestRun) else replay(sample)
    seen = sample.m if step is None else arguments.whole("step", step, 0, sample.m)
    panel = Panel(sample.name, ylabel=f"{sample.n} units", ylim=(0.2, sample.n + 0.8), yticks={})
    panel = replace(panel, **panels.time_axis(sample, log))
    if change_time is not None:
        panels.stress_change(panel, arguments.positive("change_time", change_time))
    panels.lifelines(panel, run, seen, reveal, reveal and any(run.is_outlier), pixels=280)
    return on_axes(panel, ax, outside=True)


def _lifetime_model(result: Any) -> Model:
    if _has_quantiles(result) and len(result.names) > 1:
        # The curve at the means of correlated parameters can lie far from all the likely curves.
        return result.predictive()
    return as_truth(result.model if isinstance(result, Fit | Posterior) else result)


def _central_model(result: Any) -> Model:
    """One member of the family, since an average of several is straight on no paper."""
    return as_truth(result.median_model) if _has_quantiles(result) else _lifetime_model(result)


def _has_quantiles(result: Any) -> bool:
    return isinstance(result, Posterior) and result.method in ("exact", "mcmc")


def _method(result: Any) -> str | None:
    if not isinstance(result, Fit | Posterior):
        return None
    return "bayes" if result.method == "exact" else result.method


def _model_name(model: Model) -> str:
    return model.family.name if isinstance(model, ScipyFamily) else repr(model).partition("(")[0]


def _curves(fits: Any) -> list[tuple[Model, Style]]:
    """Different estimators keep their own looks. Otherwise the curves are named by their models."""
    given = fits.items() if isinstance(fits, Mapping) else enumerate(arguments.listed(fits))
    results = {key: result for key, result in given if result is not None}
    repeats = Counter(map(_method, results.values()))
    taken = {style_of(method).colour for method in repeats if method and repeats[method] == 1}
    spare = cycle([look for look in _LOOKS if look.colour not in taken] or _LOOKS)
    curves: list[tuple[Model, Style]] = []
    for key, result in results.items():
        model, method = _lifetime_model(result), _method(result)
        if method and repeats[method] == 1:
            style = style_of(method)
        else:
            style = replace(next(spare), label=_model_name(model))
        label = str(key) if isinstance(fits, Mapping) and str(key) != method else style.label
        label += caution(result)
        while any(label == other.label for _, other in curves):
            label += "′"
        curves.append((model, replace(style, label=label)))
    return sorted(curves, key=lambda curve: -curve[1].width * (not curve[1].dashes))


def _checked_fit(
    fit: Any, model: Any, curve: Callable[[Any], Model] = _lifetime_model
) -> tuple[Sample, Model, Style]:
    if isinstance(fit, Sample) and model is not None:
        sample, result = fit, model
    elif isinstance(fit, Fit | Posterior) and model is None:
        sample, result = fit.sample, fit
    else:
        raise CenskitError(
            "Give a fit, as in qq(censkit.fit(sample, model)), or a sample and a complete model."
        )
    fitted, method = curve(result), _method(result)
    style = style_of(method or "ink")
    label = ", ".join(filter(None, (_model_name(fitted), style.label))) + caution(result)
    if panels.first_watched(sample):
        raise CenskitError(
            "No unit was watched from time 0, so the share that had failed by each time is not "
            "known. Compare models with censkit.rank."
        )
    return sample, fitted.marginal(sample.n), replace(style, label=label)
