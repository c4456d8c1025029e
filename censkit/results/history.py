"""The path that EM took."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from censkit import arguments
from censkit.display import Card, Displayed, Named
from censkit.errors import CenskitError
from censkit.estimators.em import describe_path
from censkit.estimators.em_step import em_step
from censkit.estimators.problem import Problem
from censkit.estimators.screening import screen
from censkit.estimators.starts import rough_start
from censkit.estimators.surface import Surface
from censkit.models.model import Model
from censkit.numerics.functions import quietly
from censkit.samples.batch import Batch
from censkit.samples.sample import Sample, require_sample

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Step:
    estimates: Mapping[str, float]
    loglik: float


class History(Displayed, tuple[Step, ...]):
    """A tuple of steps, each with its `estimates` and `loglik`. The start comes first."""

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        rows = [{**step.estimates, "loglik": step.loglik} for step in self]
        return pd.DataFrame(rows).rename_axis("step")

    def _card(self) -> Card:
        if not self:
            return Card('No history: only method="em" keeps one.')
        rows: list[Sequence[object]] = [
            [i, *step.estimates.values(), f"{step.loglik:.8g}"] for i, step in enumerate(self)
        ]
        header = ["step", *self[0].estimates, "loglik"]
        shown = rows if len(rows) <= 14 else [*rows[:10], ["..."] * len(header), *rows[-2:]]
        return Card(f"EM history: {len(self) - 1} steps", header, shown)


def history_of(names: Sequence[str], path: list[tuple[np.ndarray, np.ndarray]]) -> History:
    return History(
        Step(Named(dict(zip(names, values[0].tolist(), strict=True))), float(loglik[0]))
        for values, loglik in path
    )


@quietly
def em_steps(
    sample: Sample, model: Model, start: Mapping[str, float] | None = None, steps: int = 20
) -> History:
    """Take exactly this many plain EM steps from `start`, whether or not they converge."""
    problem = Problem(model, Batch.of(require_sample(sample)))
    screen(model, problem.batch).raise_first()
    if model._edge() or model.has_outliers:
        problem.maximum.estimates.verdicts.raise_first()
        surface = next(found.surface for found in problem.maximum.solutions if found.chosen[0])
    else:
        surface = Surface.over(model, problem.batch)
    given = dict(start or {})
    for name in given:
        arguments.one_of("parameter to start from", name, surface.names)
    wanted = {**surface.model_at(rough_start(surface)).known, **model._checked(given)}
    path = [surface.coordinates(wanted)]
    placed = surface.model_at(path[0]).known
    inside = all(np.allclose(placed[name], wanted[name], atol=1e-300) for name in given)
    if not inside or not np.isfinite(surface.values(np.array(path))).all():
        raise CenskitError("These data could not happen at that start. Start nearer to the data.")
    for _ in range(arguments.whole("steps", steps, 0, 100_000)):
        path.append(em_step(surface, path[-1]))
    return history_of(model.free, describe_path(surface, path, model.free))
