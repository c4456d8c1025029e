"""The race of lesson 7: a student's four estimators, with censkit's in place of any that fail."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass
from typing import Any

import numpy as np

import censkit as ck
from censkit.classroom.estimators import Estimate, is_ready_made, library_estimates
from censkit.classroom.exercises import lesson_03, lesson_04, lesson_05, lesson_06
from censkit.classroom.expectations import Expectation
from censkit.classroom.verdict import UNANSWERED, Verdict
from censkit.samples.batch import Batch

# method: (its label, the student's name for it, the lesson that builds it, its check)
_LANES = {
    "mle": ("MLE", "newton", 3, lesson_03.newton),
    "aml": ("AML", "aml", 4, lesson_04.whole_aml),
    "em": ("EM", "em", 5, lesson_05.em),
    "bayes": ("Bayes", "posterior_mean", 6, lesson_06.posterior_mean),
}
_SHAPE = 2.0


@dataclass(frozen=True, repr=False)
class Entrant:
    """A method for `ck.study`: the student's `function`, or censkit's if there is none."""

    method: str
    function: Estimate | None = None

    @property
    def __name__(self) -> str:
        owner = "censkit's" if self.function is None else "your"
        return f"{owner} {_LANES[self.method][0]}"

    def __repr__(self) -> str:
        function = "" if self.function is None else f", {_LANES[self.method][1]}"
        return f"Entrant({self.method!r}{function})"

    def __call__(self, batch: Batch) -> dict[str, np.ndarray]:
        if self.function is None:
            return {"rate": library_estimates(self.method, batch, _SHAPE)}
        rates = np.full(len(batch), np.nan)
        for i, (x, r) in enumerate(zip(batch.times, batch.removals, strict=True)):
            # The study counts a sample on which the function breaks as one with no estimate.
            with contextlib.suppress(Exception):
                rates[i] = np.asarray(self.function(x.copy(), r.copy(), _SHAPE)).item()
        return {"rate": rates}


def _verdicts(functions: Any, sample: ck.Sample) -> dict[str, Verdict]:
    pairs = zip(_LANES.items(), functions, strict=True)
    return {method: lane[3].judge(function, sample) for (method, lane), function in pairs}


def line_up(functions: Any, sample: ck.Sample) -> list[Entrant]:
    """The four methods to race, and a printed line on whose each one is.

    `functions` are newton, aml, em and posterior_mean. Each races if it passes its check.
    """
    entrants = []
    verdicts = _verdicts(functions, sample).items()
    for (method, verdict), function in zip(verdicts, functions, strict=True):
        label, name = _LANES[method][:2]
        why = {"correct": "", "unanswered": "is missing"}.get(verdict.status, "fails its check")
        why = why or "only calls a library" * is_ready_made(function)
        whose = f"censkit's stands in, because your {name} {why}" if why else f"your own {name}"
        print(f"{label + ':':6} {whose}")
        entrants.append(Entrant(method, None if why else function))
    return entrants


@dataclass(frozen=True)
class FourEstimators(Expectation):
    """All four functions. The verdict says which of them are missing or wrong."""

    sample: ck.Sample

    def judge(self, answer: Any) -> Verdict:
        if not isinstance(answer, tuple | list) or len(answer) != len(_LANES):
            return Verdict("wrong", "Give the check `(newton, aml, em, posterior_mean)`.")
        verdicts = _verdicts(answer, self.sample)
        statuses = {verdict.status for verdict in verdicts.values()}
        if statuses == {"unanswered"}:
            return UNANSWERED
        if "unchecked" in statuses:
            return next(v for v in verdicts.values() if v.status == "unchecked")
        shown = "; ".join(f"{_LANES[m][1]}: {v.answer or v.status}" for m, v in verdicts.items())
        if statuses == {"correct"}:
            return Verdict("correct", self.praise, shown)
        return Verdict("wrong", " ".join(_told(*pair) for pair in verdicts.items()), shown)


def _told(method: str, verdict: Verdict) -> str:
    _, name, lesson, _ = _LANES[method]
    if verdict.status == "correct":
        return f"`{name}` is right."
    if verdict.status == "unanswered":
        return f"`{name}` is missing: lesson {lesson} builds it."
    helper = f" (Paste what else it used in lesson {lesson}.)" * ("NameError" in verdict.message)
    return f"`{name}` is wrong. {verdict.message}{helper}"
