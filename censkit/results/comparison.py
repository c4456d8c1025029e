"""Estimators side by side, and models side by side."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from typing import Any

import numpy as np

from censkit import arguments
from censkit.bayes import methods as bayes
from censkit.bayes.mcmc import Sampling
from censkit.bayes.removal_probability import prior_for_p
from censkit.display import DataFrame
from censkit.errors import CenskitError, NoEstimateError
from censkit.estimators.methods import METHODS, require_something_to_estimate
from censkit.irregularities.support import support_of
from censkit.losses import Loss, require_loss
from censkit.models import MODELS
from censkit.models.model import Model
from censkit.numerics.functions import quietly
from censkit.priors import PriorChoice, check_prior
from censkit.results.diagnostics import ConvergenceWarning
from censkit.results.fit import fit, fit_of, interval_kind, intervals_of, shown_interval
from censkit.results.posterior import Posterior, posterior_of
from censkit.samples.removals import BinomialRemovals
from censkit.samples.sample import Sample, require_sample

USUAL_METHODS = (*METHODS, "bayes", "lindley")
_UNIT_MATTERS = "This model has no scale parameter, so its rank depends on the time unit."
_COLUMNS = ["method", "parameter", "estimate", "standard_error", "low", "high", "interval", "note"]
_RANK_COLUMNS = ["model", "parameters", "loglik", "aic", "delta_aic", "estimates", "note"]


@quietly
def compare(
    sample: Sample,
    model: Model | BinomialRemovals,
    methods: Sequence[str] = USUAL_METHODS,
    *,
    prior: PriorChoice = None,
    loss: Loss | None = None,
    level: float = 0.95,
    interval: str | None = None,
    rng: arguments.Seed = 0,
) -> DataFrame:
    """A row for each estimator and parameter. Where there is no estimate, `note` says why.

    `methods` can also name "tierney-kadane" and "mcmc", which `rng` seeds. For those, "bayes" and
    "lindley", `standard_error` is the posterior standard deviation and `note` gives the prior.
    `interval` is the `method` of `Fit.interval` for the other estimators.
    """
    from censkit.frames import Table

    intervals = intervals_of(require_sample(sample), model)
    estimation = intervals.estimation  # shared, so that the maximum is found once
    level, loss, kind = arguments.level(level), require_loss(loss), interval_kind(interval)
    every, sampling = (*METHODS, *bayes.NAMES), Sampling.of(rng)
    methods = [arguments.one_of("method", m, every) for m in arguments.listed(methods)]
    names = model.free if isinstance(model, Model) else ("p",)
    if isinstance(model, Model):
        check_prior(prior, model)
    else:
        prior_for_p(prior, conjugate="mcmc" not in methods)

    rows: list[dict[str, Any]] = []
    for method in methods:
        try:
            if method in METHODS:
                found = list(_fit_rows(intervals, method, level, kind))
            else:
                way = "exact" if method == "bayes" else method
                result = posterior_of(sample, estimation, prior, way, sampling)
                found = [_bayes_row(result, name, loss, level) for name in result.names]
        except CenskitError as error:
            found = [{"parameter": name, "note": _reason(error, sample)} for name in names]
        rows += [{"method": method, "interval": "", **row} for row in found]
    return Table(rows, columns=_COLUMNS)


def _reason(error: CenskitError, sample: Sample) -> str:
    return " ".join([str(error), *sample.warnings])


def _fit_rows(
    intervals: Any, method: str, level: float, kind: str | None
) -> Iterator[dict[str, Any]]:
    found = intervals.estimation.by(method)
    result = fit_of(intervals, found)
    for name, estimate in result.estimates.items():
        low, high, title, notes = shown_interval(intervals, found, name, level, kind)
        yield {
            "parameter": name,
            "estimate": estimate,
            "standard_error": result.standard_errors[name],
            "low": low,
            "high": high,
            "interval": title and f"{100 * level:g}% {title}",
            "note": " ".join([*result.notes, *notes]),
        }


def _bayes_row(result: Posterior, name: str, loss: Loss, level: float) -> dict[str, Any]:
    row: dict[str, Any] = {"parameter": name}
    notes, whole = list(result.notes), result.method in ("exact", "mcmc")
    # Catching warnings is not safe on a widget's thread, so only chains do it.
    caught = warnings.catch_warnings(record=True, action="always", category=ConvergenceWarning)
    with caught if result.method == "mcmc" else nullcontext([]) as said:
        try:
            row["estimate"] = result.estimate(name, loss)
            notes = [*(str(one.message) for one in said), *notes]
            row["standard_error"] = result.sd(name)
        except CenskitError as error:
            if "estimate" not in row:
                notes.insert(0, str(error))
            elif whole and isinstance(error, NoEstimateError):
                row["standard_error"] = np.inf
        if whole:
            row["low"], row["high"] = result.interval(name, level)
            row["interval"] = f"{100 * level:g}% credible"
    return {**row, "note": " ".join(dict.fromkeys(notes))}


@quietly
def rank(sample: Sample, models: Sequence[Model] | None = None) -> DataFrame:
    """Fit each model by maximum likelihood and order them by AIC, best first.

    By default these are the built-in models whose support is all positive times. AIC's penalty
    assumes a smooth peak, which an estimated endpoint lacks; pass such models in to see them.
    """
    from censkit.frames import Table

    require_sample(sample)
    if models is None:
        models = [model() for model in MODELS.values() if not support_of(model()).parameters()]
    rows = []
    for model in [models] if isinstance(models, Model) else models:
        require_something_to_estimate(model)
        row: dict[str, Any] = {"model": repr(model), "parameters": len(model.free)}
        try:
            result = fit(sample, model)
            estimates = ", ".join(f"{name}={value:.5g}" for name, value in result.estimates.items())
            row |= {"loglik": result.loglik, "aic": result.aic, "estimates": estimates}
            timeless = not any(parameter.time_power for parameter in model.parameters.values())
            row["note"] = " ".join([*result.notes, *[_UNIT_MATTERS] * timeless])
        except CenskitError as error:
            row |= {"estimates": "", "note": _reason(error, sample)}
        rows.append(row)
    table = Table(rows, columns=_RANK_COLUMNS)
    table["delta_aic"] = table["aic"] - np.nanmin([*table["aic"], np.inf])
    return table.sort_values("aic", kind="stable", ignore_index=True)
