"""The lines behind "Show the code"."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

import censkit as ck
from censkit import Model


@dataclass(frozen=True)
class Script:
    """`lines` set things up. `shows` maps an expression to the numbers on screen that it gives."""

    lines: Sequence[str]
    shows: Mapping[str, Any] = field(default_factory=dict)

    def text(self) -> str:
        prints = [f"print({code})  # {_brief(value)}" for code, value in self.shows.items()]
        return "\n".join(["import censkit as ck", "", *self.lines, *prints])


def model_code(model: Model) -> str:
    """A user's own model goes by its bare name, as in the notebook that defines it."""
    if isinstance(model, ck.StepStress):
        return "ck." + repr(model).replace(repr(model.base), model_code(model.base), 1)
    built_in = getattr(ck, type(model).__name__, None) is type(model)
    return "ck." * built_in + repr(model)


def removals_code(removals: Any) -> str:
    if isinstance(removals, ck.FixedRemovals):
        return str(list(removals.scheme))
    return "None" if removals is None else f"ck.{removals!r}"


def design_code(state: Any) -> str:
    """The keywords n, m and removals."""
    rule = "" if state.removals is None else f", removals={removals_code(state.removals)}"
    return f"n={state.n}, m={state.m}{rule}"


def sample_code(sample: ck.Sample) -> str:
    if sample.name in ck.datasets.names() and sample == ck.datasets.load(sample.name):
        return f'ck.datasets.load("{sample.name}")'
    columns = ["removals"] * bool(sample.removals.any())
    columns += ["censored_times", "censored_counts"] * bool(len(sample.censored_times))
    columns += [
        name for name in ("intervals", "entries", "inspections") if len(getattr(sample, name))
    ]
    columns += ["removed_outliers"] * (sample.removed_outliers is not None)
    given = "".join(f", {name}={getattr(sample, name).tolist()}" for name in columns)
    if sample.stopping:
        given += f", planned_failures={sample.planned_failures}"
    return f"ck.Sample({sample.times.tolist()}{given}{rules_code(sample)})"


def rules_code(test: Any) -> str:
    """The keywords stopping and group_size of a sample or a state, where they are needed."""
    code = f", group_size={test.group_size}" * (test.group_size > 1)
    if rule := test.stopping:
        values = ", ".join(repr(value) for value in vars(rule).values() if value)
        code += f", stopping=ck.stopping.{type(rule).__name__}({values})"
    return code


def _brief(value: Any) -> str:
    numbers = np.ravel(np.asarray(value, dtype=float))
    return ", ".join(f"{x:.4g}" for x in numbers[:6]) + ", ..." * (len(numbers) > 6)
