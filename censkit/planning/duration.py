"""How long a test lasts, and what each removal scheme buys for that time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from censkit import arguments
from censkit.display import Card, DataFrame, Displayed, data_frame
from censkit.errors import CenskitError
from censkit.models.forms import hazard_jumps
from censkit.models.model import Model, minus_log_sf, tail_index
from censkit.numerics.functions import quietly
from censkit.numerics.rules import panel_rule
from censkit.planning.information import (
    expected_information,
    independent_truth,
    planned_parameters,
    precision_of,
)
from censkit.planning.risk_set import RiskSet
from censkit.planning.timed import planned_risk
from censkit.samples.removals import Design, Removals
from censkit.stopping import Stopping


def duration(
    model: Any,
    n: int | None = None,
    m: int | None = None,
    removals: Removals = None,
    *,
    stopping: Stopping = None,
    group_size: int = 1,
) -> Duration:
    """The distribution of the time at which the test ends: its last failure, or a deadline."""
    model, design = independent_truth(model), Design.of(n, m, removals, stopping, group_size)
    deadline = np.inf if design.limits.at_least else design.limits.deadline
    return Duration(_model=model, _risk=planned_risk(model, design), _deadline=deadline)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Duration(Displayed):
    _model: Model
    _risk: RiskSet
    _deadline: float = np.inf

    @quietly
    def cdf(self, t: ArrayLike) -> Any:
        """The chance that the test is over by t."""
        times = arguments.numeric_array("t", t)
        z = minus_log_sf(self._model, times)
        chance = np.where(z == 0, 0, -np.expm1(self._risk.log_running(z)))
        return np.where(times >= self._deadline, 1, chance)[()]

    @quietly
    def ppf(self, q: ArrayLike) -> Any:
        """The time by which the test is over with chance q."""
        q, (low, high) = arguments.probabilities("q", q), self._model.support()
        z = self._risk.over_by(q)
        times = np.where(q == 1, high, self._model.inverse_cumulative_hazard(z))
        return np.minimum(np.where(q == 0, low, times), self._deadline)[()]

    def median(self) -> float:
        return float(self.ppf(0.5))

    @quietly
    def mean(self) -> float:
        """Infinite if the tail is heavy and the test can come down to too few units."""
        model, risk = self._model, self._risk
        if self._deadline <= model.support()[0]:
            return self._deadline
        index = float(tail_index(model)) if np.isfinite(risk.fewest) else np.inf
        if index * risk.fewest <= 1 + 1e-9:
            return np.inf
        # The mean is ∫ P(still running at x) dx, taken in z, where dx = dz / h(x).
        last = minus_log_sf(model, model.support()[1] * (1 - 1e-9))
        end = min(risk.edges[-1], 400 * index, float(last))
        edges = np.unique(np.clip([*risk.edges, *np.ravel(hazard_jumps(model))], 0, end))[1:]
        z, weights = panel_rule(edges)
        log_hazard = model.log_hazard(model.inverse_cumulative_hazard(z))
        body = weights * np.exp(risk.log_running(z) - log_hazard)
        first, last = model.inverse_cumulative_hazard(edges[[0, -1]])
        tail = last * np.exp(risk.log_running(edges[-1:])[0]) / (index * risk.fewest - 1)
        return float(first + body.sum() + tail)

    def _card(self) -> Card:
        mean = self.mean()
        remarks = ["The mean is infinite, so plan by the quantiles."] * bool(np.isinf(mean))
        row = [mean, *self.ppf([0.05, 0.5, 0.95])]
        return Card("Duration of the test", ["mean", "5%", "median", "95%"], [row], remarks)


@quietly
def compare_schemes(
    model: Model,
    schemes: Mapping[str, Any],
    n: int | None = None,
    m: int | None = None,
    free: Sequence[str] | None = None,
    *,
    stopping: Stopping = None,
    group_size: int = 1,
) -> DataFrame:
    """A row per scheme: the standard errors and GAV that it promises, and how long it takes.

    `schemes` maps a label to a removal rule, or to a dict of its own n, m, removals, stopping and
    group_size.
    """
    if not isinstance(schemes, Mapping):
        raise CenskitError(
            'schemes must be a dict, as in {"early": BinomialRemovals(0.8), "Type-II": None}.'
        )
    names, rows = planned_parameters(model, free), []
    common = {"n": n, "m": m, "removals": None, "stopping": stopping, "group_size": group_size}
    for label, scheme in schemes.items():
        own = scheme if isinstance(scheme, Mapping) else {"removals": scheme}
        for key in own:
            arguments.one_of("part of a design", key, common)
        given: dict[str, Any] = {**common, **own}
        design = Design.of(**given)
        covariance, gav = precision_of(expected_information(model, free=names, **given))
        lasts = duration(model, **given)
        median, late = lasts.ppf([0.5, 0.95])
        errors = {f"se_{name}": np.sqrt(covariance[i, i]) for i, name in enumerate(names)}
        times = {"mean_duration": lasts.mean(), "median_duration": median, "duration_95": late}
        rows.append({"scheme": label, "n": design.n, "m": design.m, **errors, "gav": gav, **times})
    return data_frame(rows)
