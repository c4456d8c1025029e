"""One sample, read as plain Pareto lifetimes and as lifetimes with outliers among them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import censkit as ck
from censkit_widgets.base import State

PriorItems = tuple[tuple[Any, Any], ...]  # a prior's dict, in a form that can be a key


@dataclass(frozen=True)
class Belief:
    """A posterior with each parameter's (mean, low, high), or else the `reason` for none."""

    posterior: Any = None
    summary: Any = None
    probabilities: Any = None
    reason: str = ""


@dataclass(frozen=True)
class Findings:
    """`aware` allows for outliers, and is None until it has been worked out."""

    sample: ck.Sample
    run: Any
    curve: Any
    mle: Any
    reason: str
    plain: Belief
    aware: Belief | None


def models(state: State) -> tuple[ck.Pareto, ck.ParetoOutliers]:
    """The model that ignores outliers, and the one that allows for the number assumed."""
    told = state.truth is None or state.assumed == "true"
    aware = state.model.replace(outliers=state.outliers if told else state.assumed)
    return ck.Pareto(**{k: v for k, v in aware.known.items() if k != "shift"}), aware


def prior_for(model: ck.Model, prior: PriorItems) -> PriorItems:
    return tuple((key, part) for key, part in prior if key != "shift" or "shift" in model.free)


def belief(sample: ck.Sample, model: ck.Model, prior: PriorItems) -> Belief:
    try:
        posterior = ck.posterior(sample, model, dict(prior))
        summary = {
            name: (posterior.estimate(name), *posterior.interval(name)) for name in model.free
        }
        chances = posterior.outlier_probabilities() if model.has_outliers else None
    except ck.CenskitError as error:
        return Belief(reason=str(error))
    return Belief(posterior, summary, chances)
