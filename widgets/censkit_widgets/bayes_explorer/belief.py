"""The numbers behind the BayesExplorer."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

import censkit as ck
from censkit import explain
from censkit.losses import Loss
from censkit.priors import Prior
from censkit_widgets.base import Progress, State, sample_of
from censkit_widgets.bayes_explorer.choices import loss_of
from censkit_widgets.single_fit.explorer import Memo, attempt
from censkit_widgets.single_fit.landscape import Landscape, Window, landscape

_STAGES = 9  # of the test, at which Lindley is compared with the exact answer


@dataclass
class Belief:
    """`estimates` and `risks` are by method. `stages` maps a number of failures to estimates.

    What takes long is None until it has been worked out.
    """

    sample: ck.Sample
    prior: Mapping[Any, Prior]
    window: Window
    posterior: ck.Posterior | None = None
    lindley: ck.Posterior | None = None
    loss: Loss | None = None
    interval: tuple[float, float] = (math.nan, math.nan)
    curves: dict[str, np.ndarray] = field(default_factory=dict)
    estimates: dict[str, float] = field(default_factory=dict)
    risks: dict[str, float] = field(default_factory=dict)
    stages: dict[int, dict[str, float]] | None = None
    reasons: list[str] = field(default_factory=list)

    @property
    def values(self) -> np.ndarray:
        low, high = self.window.limits
        return np.linspace(low or high / 1000 * self.window.positive, high, 160)


def belief(
    state: State, prior: Mapping[Any, Prior], memo: Memo, progress: Progress | None
) -> Belief:
    """Without `progress`, only what is quick."""
    sample, model, name = sample_of(state), state.model, state.parameter
    land, key = landscape(sample, model, state.truth), (sample, model, tuple(prior.items()))
    now = progress is not None or len(model.free) == 1
    posterior = memo.get(key, lambda: ck.posterior(sample, model, prior), now)
    found = Belief(sample, prior, _window(state, land, posterior), posterior)
    own = (posterior.prior if posterior else prior).get(name)
    if own is not None and own.proper:
        found.curves["prior"] = own.pdf(found.values)
    if posterior is None:
        return found
    found.interval = posterior.interval(name, state.level, state.interval)
    found.curves["posterior"] = posterior.pdf(name, found.values)
    others = tuple(item for item in prior.items() if item[0] != name)
    curve = partial(explain.scaled_likelihood, sample, model, name, found.values, prior)
    likelihood = memo.get((sample, model, name, others, found.window), lambda: attempt(curve, []))
    if likelihood is not None:
        found.curves["likelihood"] = likelihood
    _decide(found, state, land)
    if state.show == "lindley" and found.loss:
        work = partial(_stages, sample, model, posterior.prior, progress)
        stages = memo.get((key, "stages"), work, progress is not None)
        if stages is not None:
            found.stages = {k: _estimates(pair, name, found.loss, []) for k, pair in stages.items()}
    return found


def _decide(found: Belief, state: State, land: Landscape) -> None:
    name, posterior, reasons = state.parameter, found.posterior, found.reasons
    assert posterior is not None
    found.loss = loss = attempt(lambda: loss_of(state), reasons)
    approximate = partial(ck.posterior, found.sample, state.model, found.prior, "lindley")
    found.lindley = attempt(approximate, reasons)
    if loss:
        found.estimates = _estimates(
            {"bayes": posterior, "lindley": found.lindley}, name, loss, reasons
        )
    if land.fit:
        found.estimates["mle"] = land.fit.estimates[name]
    if "bayes" in found.estimates:
        at = np.r_[list(found.estimates.values()), found.values]
        if (risks := attempt(lambda: posterior.risk(name, at, loss), reasons)) is not None:
            found.risks = dict(zip(found.estimates, risks.tolist(), strict=False))
            found.curves["risk"] = risks[len(found.estimates) :]


def _estimates(
    posteriors: Mapping[str, Any], name: str, loss: Loss, reasons: list[str]
) -> dict[str, float]:
    found = {
        method: attempt(partial(posterior.estimate, name, loss), reasons)
        for method, posterior in posteriors.items()
        if posterior is not None
    }
    return {method: value for method, value in found.items() if value is not None}


def _stages(
    sample: ck.Sample, model: ck.Model, prior: Mapping[Any, Prior], progress: Progress | None
) -> dict[int, dict[str, Any]]:
    counts, stages = np.unique(np.geomspace(1, sample.m, _STAGES).round().astype(int)).tolist(), {}
    for done, count in enumerate(counts):
        if progress:
            progress(done, len(counts))
        early = sample if count == sample.m else sample.until(count)
        stages[count] = {
            method: attempt(partial(ck.posterior, early, model, prior, how), [])
            for method, how in (("bayes", "exact"), ("lindley", "lindley"))
        }
    return stages


def _window(state: State, land: Landscape, posterior: ck.Posterior | None) -> Window:
    """The likelihood's window, which holds still as the prior moves, widened only at need."""
    name = state.parameter
    window, centre = land.windows[name], land.centre.known[name]
    if window.log:
        window = Window.around([centre / 10, 4 * centre], positive=True)
    ends = [state.prior_mean] * (state.prior_family == "sliders")
    if posterior:
        low, lower, upper, high = posterior.ppf(name, [0.005, 0.25, 0.75, 0.995]).tolist()
        ends += [max(low, lower - 4 * (upper - lower)), min(high, upper + 4 * (upper - lower))]
    window = window.holding(*ends)
    # A density is read by its area, so its axis is never a log axis.
    return Window(window.high / 10, window.high, True) if window.log else window
