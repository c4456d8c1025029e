"""Trying a student's whole estimator of the Lomax rate, `f(x, r, shape)`, on hard samples."""

from __future__ import annotations

import dis
import math
import types
from collections.abc import Callable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cache
from typing import Any

import numpy as np

import censkit as ck
from censkit.bayes.methods import point_estimates
from censkit.classroom.answers import WrongFormError, as_numbers, describe, is_blank
from censkit.classroom.expectations import Expectation
from censkit.classroom.verdict import UNANSWERED, Verdict
from censkit.estimators.methods import Estimation
from censkit.samples.batch import Batch

Estimate = Callable[[np.ndarray, np.ndarray, float], Any]

PRIOR = ck.priors.Gamma(3, 15)
"""The prior of the lessons' posterior mean."""

READY_MADE = (
    *("fit", "estimates", "compare", "em_steps", "posterior", "estimate", "study", "aml_line"),
    *("newton", "brentq", "bisect", "fsolve", "root_scalar", "minimize", "minimize_scalar"),
)
"""What would hand over a whole estimator, from censkit or from SciPy."""

# How often a function may compute with `x`: on an ordinary sample, and on any.
_USUAL_USES, _MOST_USES = 5_000, 300_000
_ENDLESS = (
    "Your function was still working on {} long after it should have finished. Does it leave "
    "its loop once a step is tiny beside the rate? If so, the steps never settle: check them."
)


def library_estimates(method: str, batch: Batch, shape: float) -> np.ndarray:
    """censkit's estimate of the rate from each sample of the batch."""
    estimation = Estimation(ck.Lomax(shape=shape), batch)
    return point_estimates(estimation, method, {"rate": PRIOR})[:, 0]


@dataclass(frozen=True)
class Trial:
    """`kind` says what makes the sample hard, and `told` says so to the student."""

    kind: str
    told: str
    sample: ck.Sample
    shape: float = 2.0

    def run(self, function: Estimate) -> Any:
        x = np.array(self.sample.times).view(_Metered)
        x.uses_left = _USUAL_USES if self.kind == "own" else _MOST_USES
        return function(x, np.array(self.sample.removals), self.shape)


class _TooMuchWorkError(Exception):
    pass


class _Metered(np.ndarray):
    """Times that count how often they are used, which ends a loop that would never end."""

    uses_left = _MOST_USES

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        self.uses_left -= 1
        if self.uses_left < 0:
            raise _TooMuchWorkError
        if "out" in options:
            options["out"] = tuple(map(_plain, options["out"]))
        return getattr(ufunc, method)(*map(_plain, inputs), **options)


def _plain(value: Any) -> Any:
    return value.view(np.ndarray) if isinstance(value, _Metered) else value


def _hard_trials() -> Iterator[Trial]:
    fluid = ck.datasets.load("fluid_progressive")
    x, r = fluid.times, fluid.removals
    yield Trial("shape", "the fluid with a shape of 0.7", fluid, 0.7)
    yield Trial("slow", "the fluid with its times multiplied by 5,000", ck.Sample(5000 * x, r))
    yield Trial("fast", "the fluid with its times divided by 1,000", ck.Sample(x / 1000, r))
    yield Trial("few", "a test with one failure", ck.Sample([3.0], [9]))
    yield Trial("few", "a test with 2 failures among 400 units", ck.Sample([0.01, 0.04], [0, 398]))
    late = ck.Sample([0.3, 2.0, 45.0, 1e7], [2, 0, 0, 0])
    yield Trial("late", "a test whose last failure is enormously late, with shape 0.5", late, 0.5)
    large = ck.simulate(ck.Lomax(2, 0.02), 800, 400, ck.BinomialRemovals(0.01), rng=0)
    yield Trial("large", "a test with 400 failures", large)
    rng = np.random.default_rng(0)
    for shape, n, m in [(2.0, 20, 3), (0.5, 30, 15), (5.0, 19, 8)]:
        for _ in range(10):
            test = ck.simulate(ck.Lomax(shape, 0.1), n, m, ck.BinomialRemovals(0.4), rng=rng)
            yield Trial("random", f"a simulated test with m = {m} and shape {shape:g}", test, shape)


def _with_answer(method: str, trial: Trial) -> tuple[Trial, float]:
    return trial, float(library_estimates(method, Batch.of(trial.sample), trial.shape)[0])


@cache
def _solved_trials(method: str) -> list[tuple[Trial, float]]:
    return [_with_answer(method, trial) for trial in _hard_trials()]


@dataclass(frozen=True)
class Estimator(Expectation):
    """A function that must agree with censkit's `method` on `sample`, and then on hard samples.

    `mistakes` is as for `Function`. `advice` is what to say of any other wrong result, by the kind
    of trial, or under "negative". `fault` may find something wrong although the numbers are right.
    """

    method: str
    sample: ck.Sample
    mistakes: Mapping[str, Estimate]
    _: KW_ONLY
    advice: Mapping[str, str] = field(default_factory=dict)
    rtol: float = 1e-4
    fault: Callable[[Any], str | None] = lambda answer: None

    def _judge(self, answer: Any) -> Verdict:
        if not callable(answer):
            return Verdict("wrong", "Give the check the function itself, without calling it.")
        own = _with_answer(self.method, Trial("own", "your own test", self.sample))
        shown = ""
        results: list[tuple[Trial, float]] = []
        for trial, right in [own, *_solved_trials(self.method)]:
            try:
                result = trial.run(answer)
                if is_blank(result):
                    return UNANSWERED
                if result is None:
                    return Verdict("wrong", "Your function returns nothing. Is `return` missing?")
                given = float(as_numbers(result, right)[0])
            except _TooMuchWorkError:
                return Verdict("wrong", _ENDLESS.format(trial.told), shown)
            except WrongFormError as error:
                return Verdict("wrong", str(error), shown)
            except ValueError as error:
                if "shape" not in str(error) and "dimension" not in str(error):
                    raise
                said = f"On {trial.told}, two of your arrays do not fit together."
                return Verdict("wrong", f"{said}{_outside_values(answer)}", shown)
            shown = shown or f"{describe(given)} on your own test"
            results.append((trial, given))
            if not math.isclose(given, right, rel_tol=self.rtol):
                return Verdict("wrong", self._diagnosis(answer, results, right), shown)
        if fault := self.fault(answer):
            return Verdict("wrong", fault, shown)
        return Verdict("correct", self.praise + _helpers(answer), shown)

    def _diagnosis(self, answer: Any, results: list[tuple[Trial, float]], right: float) -> str:
        """The last result is wrong. A known mistake must explain the right ones before it too."""
        made = [
            message
            for message, wrong in self.mistakes.items()
            if all(math.isclose(got, on.run(wrong), rel_tol=self.rtol) for on, got in results)
        ]
        if made:
            return " Or else: ".join(made)
        trial, given = results[-1]
        kind = trial.kind if 0 < given < math.inf or "negative" not in self.advice else "negative"
        advice = self.advice.get(kind, self.advice.get("own", ""))
        said = f"On {trial.told} your function gives {given:.5g}, and it should give {right:.5g}."
        return f"{said} {advice}".strip() + _outside_values(answer)


def is_ready_made(function: Any) -> bool:
    """Whether it fetches its result from a library."""
    return not set(READY_MADE).isdisjoint(_operands(function, "LOAD_ATTR", "LOAD_METHOD"))


def _operands(function: Any, *operations: str) -> list[str]:
    steps = dis.get_instructions(function) if isinstance(function, types.FunctionType) else ()
    return [step.argval for step in steps if step.opname in operations]


def _from_outside(function: Any) -> dict[str, Any]:
    """The notebook's names that a function reads."""
    names = _operands(function, "LOAD_GLOBAL")
    return {name: function.__globals__[name] for name in names if name in function.__globals__}


def _outside_values(function: Any) -> str:
    found = _from_outside(function).items()
    names = [f"`{n}`" for n, v in found if not callable(v) and not isinstance(v, types.ModuleType)]
    said = f" It reads {', '.join(names)} from the notebook. Work only from its three arguments."
    return said * bool(names)


def _helpers(function: Any) -> str:
    found = _from_outside(function).items()
    names = [f"`{n}`" for n, v in found if not isinstance(v, types.ModuleType)]
    return f" It uses {', '.join(names)}, so copy that too wherever it goes." * bool(names)
