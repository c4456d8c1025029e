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
from censkit_widgets.base.memo import Memo
from censkit_widgets.bayes_explorer.choices import loss_of
from censkit_widgets.single_fit.explorer import attempt
from censkit_widgets.single_fit.landscape import Landscape, Window, landscape

Pairs = tuple[tuple[Any, Prior], ...]  # a prior that can be a key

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
    answers: np.ndarray = field(default_factory=lambda: np.zeros(0))  # of the risk curve
    reasons: list[str] = field(default_factory=list)

    @property
    def values(self) -> np.ndarray:
        return self.window.grid(140)


class Posteriors:
    """What stays the same while the loss changes."""

    def __init__(self) -> None:
        self.exact, self.likelihood = Memo(_exact), Memo(_likelihood)
        self.stage = Memo(_stage, size=2 * _STAGES)


def belief(
    state: State, prior: Mapping[Any, Prior], kept: Posteriors, progress: Progress | None
) -> Belief:
    """Without `progress`, only what is quick."""
    sample, model, name = sample_of(state), state.model, state.parameter
    land, key = landscape(sample, model, state.truth), (sample, model, tuple(prior.items()))
    now = progress is not None or len(model.free) == 1
    posterior = kept.exact(*key) if now else kept.exact.held(*key)
    found = Belief(sample, prior, _window(state, land, posterior), posterior)
    own = (posterior.prior if posterior else prior).get(name)
    if own is not None and own.proper:
        found.curves["prior"] = own.pdf(found.values)
    if posterior is None:
        return found
    found.interval = posterior.interval(name, state.level, state.interval)
    found.curves["posterior"] = posterior.pdf(name, found.values)
    others = tuple(item for item in prior.items() if item[0] != name)
    curve = partial(kept.likelihood, sample, model, others, name, tuple(found.values.tolist()))
    if (likelihood := attempt(curve, found.reasons)) is not None:
        found.curves["likelihood"] = likelihood
    _decide(found, state, land)
    if state.show == "lindley" and found.loss:
        found.stages = _stages(found, state, kept, progress)
    return found


def _exact(sample: ck.Sample, model: ck.Model, prior: Pairs) -> ck.Posterior:
    return ck.posterior(sample, model, dict(prior))


def _likelihood(
    sample: ck.Sample, model: ck.Model, prior: Pairs, name: str, values: tuple[float, ...]
) -> np.ndarray:
    return explain.scaled_likelihood(sample, model, name, values, dict(prior))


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
        ends = *_bulk(posterior, name), found.estimates["bayes"]
        found.answers = _linear(Window.around(ends, found.window.positive)).grid(90)
        at = np.r_[list(found.estimates.values()), found.answers]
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
    found: Belief, state: State, kept: Posteriors, progress: Progress | None
) -> dict[int, dict[str, float]] | None:
    assert found.posterior and found.loss
    counts = np.unique(np.geomspace(1, found.sample.m, _STAGES).round().astype(int)).tolist()
    prior, stages = (
        tuple(found.posterior.prior.items()),
        {},
    )  # defaults too, so that it is one prior
    for done, count in enumerate(counts):
        key = found.sample, state.model, prior, count
        if progress:
            progress(done, len(counts))
        pair = kept.stage(*key) if progress else kept.stage.held(*key)
        if pair is None:
            return None
        stages[count] = _estimates(pair, state.parameter, found.loss, [])
    return stages


def _stage(sample: ck.Sample, model: ck.Model, prior: Pairs, count: int) -> dict[str, Any]:
    early = sample if count == sample.m else sample.until(count)
    return {
        method: attempt(partial(ck.posterior, early, model, dict(prior), how), [])
        for method, how in (("bayes", "exact"), ("lindley", "lindley"))
    }


def _window(state: State, land: Landscape, posterior: ck.Posterior | None) -> Window:
    """The likelihood's window, which holds still as the prior moves, widened only at need."""
    name = state.parameter
    window, centre = land.windows[name], land.centre.known[name]
    if window.log:
        window = Window.around([centre / 10, 4 * centre], positive=True)
    ends = [state.prior_mean] * (state.prior_family == "sliders")
    return _linear(window.holding(*ends, *(_bulk(posterior, name) if posterior else ())))


def _bulk(posterior: ck.Posterior, name: str) -> tuple[float, float]:
    """Where nearly all of the posterior lies, without letting a heavy tail squash it."""
    low, lower, upper, high = posterior.ppf(name, [0.005, 0.25, 0.75, 0.995]).tolist()
    return max(low, lower - 4 * (upper - lower)), min(high, upper + 4 * (upper - lower))


def _linear(window: Window) -> Window:
    """A density is read by its area, so its axis is never a log axis."""
    return Window(window.high / 10, window.high, True) if window.log else window
