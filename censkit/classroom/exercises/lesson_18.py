"""Checks for the milestones of the closing project."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.stats import chi2

import censkit as ck
from censkit.classroom import Choice, Value, exercise
from censkit.classroom.answers import describe
from censkit.classroom.compound import InParts
from censkit.classroom.expectations import Expectation
from censkit.classroom.verdict import Verdict

Briefs = Mapping[str, tuple[ck.Sample, float, float]]
"""Each brief's data, the age that it asks about, and the share that is claimed to last so long."""


@dataclass(frozen=True)
class _ForBrief(Expectation):
    """The choice of brief is the student's, so it comes first in the answer, before the parts."""

    briefs: Briefs
    expect: Callable[[ck.Sample, float, float], InParts]

    def judge(self, answer: Any) -> Verdict:
        brief, *parts = answer
        if not isinstance(brief, str) or brief not in self.briefs:
            names = ", ".join(f'`"{name}"`' for name in self.briefs)
            return Verdict("wrong", f"Set `brief` to one of {names}.", describe(answer))
        verdict = self.expect(*self.briefs[brief]).judge(parts)
        return Verdict(verdict.status, verdict.message, verdict.answer and describe(answer))


def _fits(data: ck.Sample) -> dict[str, ck.Fit]:
    return {
        name: ck.fit(data, ck.MODELS[name]()) for name in ("exponential", "weibull", "lognormal")
    }


def _leader(fits: Mapping[str, ck.Fit]) -> str:
    return min(fits, key=lambda name: fits[name].aic)


def _first_look(data: ck.Sample, age: float, claim: float) -> InParts:
    table = data.to_frame()
    time, d, r = (table[name].to_numpy() for name in ("time", "failed", "withdrawn"))
    by_then = time <= age
    failed, lost = d[by_then].sum(), r[time < age].sum()
    worst, best = 1 - (failed + lost) / data.n, 1 - failed / data.n
    right = float(ck.kaplan_meier(data).sf(age))
    worst_mistakes = {
        "At worst, the units withdrawn before `age` failed before it too.": best,
        "Units withdrawn after `age` are known to have outlived it.": best - r.sum() / data.n,
        "That is the share that failed. Give the share that lasted.": 1 - worst,
        "The failures in the row at `age` came by then, so count that row too.": (
            worst + d[time == age].sum() / data.n
        ),
    }
    best_mistakes = {
        "At best, the units withdrawn before `age` all outlived it.": worst,
        "Keep the withdrawn units, and count them as survivors.": 1 - failed / (data.n - lost),
        "Count only the failures up to `age`.": 1 - data.m / data.n,
        "That is the share that failed. Give the share that lasted.": 1 - best,
    }
    estimate_mistakes = {
        "A unit is no longer at risk once it has been withdrawn.": best,
        "A withdrawn unit was at risk until it left. Do not drop it from the start.": (
            1 - failed / (data.n - lost)
        ),
        "The estimate is not halfway between the bounds. Multiply a factor for each row.": (
            (worst + best) / 2
        ),
        "Divide each row's failures by the units then at risk, not by all n.": (
            np.prod(1 - d[by_then] / data.n)
        ),
        "That is the chance of having failed. Survival is 1 minus it.": 1 - right,
    }
    return InParts(
        {
            "worst": Value(worst, worst_mistakes),
            "best": Value(best, best_mistakes),
            "estimate": Value(right, estimate_mistakes),
        },
        praise="The gap between the bounds is what you are trusting the withdrawals for.",
    )


def _models(data: ck.Sample, age: float, claim: float) -> InParts:
    fits = _fits(data)
    leader, gain = _leader(fits), fits["weibull"].loglik - fits["exponential"].loglik

    def fault(name: str) -> str:
        if fits[name].loglik > fits[leader].loglik:
            return f"The {name} has a higher likelihood, but AIC charges for its extra parameter."
        return f"The {name} does not have the lowest AIC. Lower is better."

    statistic = {
        "The statistic is twice the gain in log-likelihood.": gain,
        "That comes from the AICs, which include a penalty. Use the log-likelihoods.": 2 * gain - 2,
        "Compare the exponential with the Weibull. It is not a special case of the lognormal.": (
            2 * (fits["lognormal"].loglik - fits["exponential"].loglik)
        ),
    }
    p_value = {
        "That is the lower tail. A large statistic is the evidence, so take the upper one.": (
            chi2.cdf(2 * gain, 1)
        ),
        "The Weibull has only one parameter more, so there is one degree of freedom.": (
            chi2.sf(2 * gain, 2)
        ),
    }
    return InParts(
        {
            "leader": Choice(leader, {fault(name): name for name in fits if name != leader}),
            "statistic": Value(2 * gain, statistic, atol=2e-3),
            # A statistic that was rounded first moves a small p-value by a few percent.
            "p_value": Value(chi2.sf(2 * gain, 1), p_value, rtol=0.03),
        },
        praise="The leader is only the best of three. Your report must still check that it fits.",
    )


def _verdict(data: ck.Sample, age: float, claim: float) -> InParts:
    fits = _fits(data)
    leader = _leader(fits)
    found = {name: fit.survival(age) for name, fit in fits.items()}
    ends = {name: (float(each.low), float(each.high)) for name, each in found.items()}
    low, high = ends.pop(leader)
    interval = {
        f"That is the interval under the {name}. Use the model with the lowest AIC.": other
        for name, other in ends.items()
    }
    interval["That is for the chance of failing by `age`. Give the chance of lasting."] = (
        1 - high,
        1 - low,
    )
    right = "supported" if low >= claim else "contradicted" if high < claim else "undecided"
    faults = {
        "supported": "The interval holds shares below the claimed one, so the claim may be false.",
        "contradicted": "The interval holds shares that meet the claim, so it may be true.",
        "undecided": "The whole interval lies on one side of the claimed share.",
    }
    return InParts(
        {
            "interval": Value((low, high), interval, atol=2e-3),
            "verdict": Choice(right, {say: word for word, say in faults.items() if word != right}),
        },
        praise="Now find out whether the verdict survives a change of model.",
    )


@exercise(rebuilds=["kaplan_meier", "fit"])
def first_look(briefs: Briefs) -> Expectation:
    return _ForBrief(dict(briefs), _first_look)


@exercise
def compare_models(briefs: Briefs) -> Expectation:
    return _ForBrief(dict(briefs), _models)


@exercise
def judge_claim(briefs: Briefs) -> Expectation:
    return _ForBrief(dict(briefs), _verdict)
