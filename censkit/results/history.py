"""The path that EM took."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from censkit import arguments
from censkit.display import Card, DataFrame, Displayed, Named, abridged, data_frame
from censkit.errors import CenskitError
from censkit.estimators.em_fit import describe_path
from censkit.estimators.em_fit import step as em_step
from censkit.estimators.methods import Estimation
from censkit.estimators.mle import LIKELIHOOD
from censkit.irregularities.support import support_of
from censkit.models.family import checked_values
from censkit.models.model import Model
from censkit.models.vetting import is_independent
from censkit.numerics.functions import quietly
from censkit.samples.batch import Batch
from censkit.samples.sample import Sample, require_sample
from censkit.search.diagnosis import screen
from censkit.search.objective import Objective
from censkit.search.starts import rough_start


@dataclass(frozen=True)
class Step:
    estimates: Mapping[str, float]
    loglik: float


class History(Displayed, tuple[Step, ...]):
    """A tuple of steps, each with its `estimates` and `loglik`. The start comes first."""

    def to_frame(self) -> DataFrame:
        rows = [{**step.estimates, "loglik": step.loglik} for step in self]
        return data_frame(rows).rename_axis("step")

    def _card(self) -> Card:
        if not self:
            return Card('No history: only method="em" keeps one.')
        rows = [[i, *step.estimates.values(), f"{step.loglik:.8g}"] for i, step in enumerate(self)]
        header = ["step", *self[0].estimates, "loglik"]
        return Card(f"EM history: {len(self) - 1} steps", header, abridged(rows, 14, last=2))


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
    estimation = Estimation(model, Batch.grouped(require_sample(sample)))
    screen(model, estimation.batch).raise_first()
    if support_of(model).edge() or not is_independent(model):
        estimation.mle.refusals.raise_first()
        objective = next(c.objective for c in estimation.mle.maximum.candidates if c.chosen[0])
    else:
        objective = Objective.over(LIKELIHOOD, model, estimation.batch)
    given = dict(start or {})
    for name in given:
        arguments.one_of("parameter to start from", name, objective.names)
    wanted = {**objective.model_at(rough_start(objective)).known, **checked_values(model, given)}
    path = [objective.coordinates(wanted)]
    placed = objective.model_at(path[0]).known
    inside = all(np.allclose(placed[name], wanted[name], atol=1e-300) for name in given)
    if not inside or not np.isfinite(objective.values(np.array(path))).all():
        raise CenskitError("These data could not happen at that start. Start nearer to the data.")
    for _ in range(arguments.whole("steps", steps, 0, 100_000)):
        path.append(em_step(objective, path[-1]))
    return history_of(model.free, describe_path(objective, path, model.free))
