"""Whether one sample's prior conflicts with its data, or decides the answer."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.special import chdtri

from censkit.bayes.exact import Marginals
from censkit.bayes.joint_prior import JointPrior
from censkit.bayes.marginal import Marginal
from censkit.bayes.mcmc import Chains
from censkit.bayes.sampled import Sampled
from censkit.display import show
from censkit.estimators.mle import LIKELIHOOD
from censkit.estimators.removal_probability import counts, removal_loglik
from censkit.models.family import with_values
from censkit.priors import Prior


def prior_notes(estimation: Any, prior: JointPrior, found: Marginals | Chains) -> list[str]:
    mle, notes = estimation.by("mle"), []
    own = {name: one for name, one in prior.of_first_sample().items() if isinstance(name, str)}
    if mle.maximum and not mle.refusals.ok[0]:
        notes.append(
            "These data alone give no maximum-likelihood estimate, so the "
            "result leans on the prior."
        )
    medians = {name: one.median()[0] for name, one in found.by_name.items()}
    if mle.maximum:
        at = with_values(estimation.model, medians)
        lost = mle.maximum.height[0] - LIKELIHOOD.evaluate(at, estimation.batch)[0]
    else:
        lost = mle.loglik[0] - removal_loglik(medians["p"], *counts(estimation.batch))[0]
    # The posterior is a compromise. For normal curves, twice what the likelihood and the prior
    # give up to reach it is χ². An estimate on an edge gives up about twice as much.
    lost = np.fmax(lost * (mle.loglik[0] > -np.inf), 0)
    lost += sum(_shortfall(own[name], medians[name]) for name in own)
    on_edges = np.isnan(mle.log_errors).sum() * mle.refusals.ok[0]
    if 2 * lost > chdtri(len(medians) + 2 * on_edges, 0.01):
        values = ", ".join(f"{name} = {show(value)}" for name, value in mle.first.items())
        alone = f", which alone give {values}" if mle.refusals.ok[0] else ""
        notes.append(
            f"The prior conflicts with the data{alone}. Check its units and its range, or widen it."
        )
    links, reasons = found.correlation, dict[str, str]()
    for name, one in own.items():
        domain = estimation.model.parameters[name].domain if mle.maximum else (0, 1)
        if why := _dependence(name, found.by_name[name], one, domain):
            # Parameters that the data tie to this one go where its prior takes it.
            ties = zip(medians, links[list(medians).index(name)], strict=True)
            tied = " and ".join(other for other, link in ties if abs(link) > 0.7)
            reasons.setdefault(tied, why)
    notes += [
        f"The answer for {tied} depends heavily on the prior: {why}."
        for tied, why in reasons.items()
    ]
    notes += [
        f"The mean of {name} lies beyond 97.5% of its posterior, so the far tail decides it. "
        "Quote the median, which is the estimate under AbsoluteError()."
        for name, one in found.by_name.items()
        if np.isfinite(mean := one.mean())[0] and one.cdf(mean[:, None])[0, 0] > 0.975
    ]
    return notes


def _shortfall(prior: Prior, x: float) -> float:
    """How far the log prior is below its top, in x or in log x: a vague prior is flat in one."""
    ((low, high),) = prior.support()
    grid = np.exp(np.linspace(-60, 60, 2401)) * abs(x) if x else np.ones(1)
    grid = np.append(x, np.clip([*grid, *-grid, getattr(prior, "mean", x)], low, high))
    logs = prior.log_density(grid) + 0 * grid
    versions = [logs] if low < 0 else [logs, logs + np.log(grid)]
    return min(np.max(one, where=np.isfinite(one), initial=one[0]) - one[0] for one in versions)


def _dependence(
    name: str, marginal: Marginal | Sampled, prior: Prior, domain: tuple[float, float]
) -> str:
    x, chances = marginal.points()
    positive, ((low, high),) = bool(np.all(marginal.low >= 0)), prior.support()
    scale = np.log(x) if positive else x
    spread = np.sqrt(np.cov(scale, aweights=chances, ddof=0))
    bounds = np.ravel(marginal.low)[0], np.ravel(marginal.high)[0]
    for end, farthest in (low, scale.min()), (high, scale.max()):
        binding, near = end not in domain and end in bounds, abs(scale - farthest) < spread / 2
        if binding and np.isfinite(end) and end != 0 and chances[near].sum() > 0.04:
            return f"the posterior of {name} is cut off at its limit of {show(float(end))}"
    # Raise the prior of the parameter's log to the power 1/2 (Kallioinen and others, 2024).
    logs = -(prior.log_density(x) + positive * scale) / 2
    weaker = chances * np.exp(logs - logs[chances >= min(1e-6, chances.max())].max())
    before, after = (np.average(x, weights=w) for w in (chances, weaker))
    moved = np.average(scale, weights=weaker) - np.average(scale, weights=chances)
    if positive and not 3 / 4 < after / before < 4 / 3:
        way, share = ("raise", "third") if after > before else ("lower", "quarter")
        change = f"{way} the mean of {name} by over a {share}"
    elif abs(moved) > spread / 2:
        change = f"move {name} by over half a standard deviation"
    elif np.cov(scale, aweights=weaker, ddof=0) > (1.25 * spread) ** 2:
        change = f"widen the posterior of {name} by over a quarter"
    else:
        return ""
    return f"one half as strong would {change}"
