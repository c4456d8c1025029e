"""How long a test lasts, and what each removal scheme buys for that time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from censkit import arguments
from censkit.display import Card, Displayed
from censkit.errors import CenskitError
from censkit.models.forms import hazard_jumps
from censkit.models.model import Model, minus_log_sf, tail_index
from censkit.numerics.functions import quietly
from censkit.numerics.rules import panel_rule
from censkit.planning.information import expected_information, independent_truth, planned_parameters
from censkit.planning.risk_set import RiskSet, risk_set
from censkit.samples.removals import Design, Removals

if TYPE_CHECKING:
    import pandas as pd


def duration(
    model: Any, n: int | None = None, m: int | None = None, removals: Removals = None
) -> Duration:
    """The distribution of the time of the last failure, when the test ends."""
    return Duration(_model=independent_truth(model), _risk=risk_set(Design.of(n, m, removals)))


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Duration(Displayed):
    _model: Model
    _risk: RiskSet

    @quietly
    def cdf(self, t: ArrayLike) -> Any:
        """The chance that the test is over by t."""
        z = minus_log_sf(self._model, arguments.numeric_array("t", t))
        return np.where(z == 0, 0, -np.expm1(self._risk.log_running(z)))[()]

    @quietly
    def ppf(self, q: ArrayLike) -> Any:
        """The time by which the test is over with chance q."""
        q, (low, high) = arguments.probabilities("q", q), self._model.support()
        z = self._risk.over_by(q)
        return np.where(
            q == 0, low, np.where(q == 1, high, self._model.inverse_cumulative_hazard(z))
        )[()]

    def median(self) -> float:
        return float(self.ppf(0.5))

    @quietly
    def mean(self) -> float:
        """Infinite if the tail is heavy and the test can come down to too few units."""
        model, risk = self._model, self._risk
        index = float(tail_index(model))
        if index * risk.fewest <= 1 + 1e-9:
            return np.inf
        # The mean is ∫ P(still running at x) dx, taken in z, where dx = dz / h(x).
        last = minus_log_sf(model, model.support()[1] * (1 - 1e-9))
        end = min(risk.edges[-1], 400 * index, float(last))
        edges = np.unique(np.clip([*risk.edges, *np.ravel(hazard_jumps(model))], 0, end))[1:]
        z, weights = panel_rule(edges)
        body = weights * np.exp(
            risk.log_running(z) - model.log_hazard(model.inverse_cumulative_hazard(z))
        )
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
) -> pd.DataFrame:
    """A row per scheme: the standard errors and GAV that it promises, and how long it takes.

    `schemes` maps a label to a removal rule, or to a dict of its own n, m and removals.
    """
    import pandas as pd

    if not isinstance(schemes, Mapping):
        raise CenskitError(
            'schemes must be a dict, as in {"early": BinomialRemovals(0.8), "Type-II": None}.'
        )
    names, rows = planned_parameters(model, free), []
    for label, scheme in schemes.items():
        given = {"n": n, "m": m, "removals": None}
        given |= scheme if isinstance(scheme, Mapping) else {"removals": scheme}
        for key in given:
            arguments.one_of("part of a design", key, ("n", "m", "removals"))
        design = Design.of(**given)  # type: ignore[arg-type]
        information = expected_information(model, design.n, design.m, design.removals, names)
        size = np.sqrt(np.diag(information))
        correlation = np.nan_to_num(information / np.outer(size, size))
        variances, gav = np.full(len(names), np.inf), np.inf
        if np.linalg.det(correlation) > 1e-12:
            variances, gav = (
                np.diag(np.linalg.inv(correlation)) / size**2,
                1 / np.linalg.det(information),
            )
        lasts = duration(model, design.n, design.m, design.removals)
        median, late = lasts.ppf([0.5, 0.95])
        errors = {f"se_{name}": np.sqrt(v) for name, v in zip(names, variances, strict=True)}
        times = {"mean_duration": lasts.mean(), "median_duration": median, "duration_95": late}
        rows.append({"scheme": label, "n": design.n, "m": design.m, **errors, "gav": gav, **times})
    return pd.DataFrame(rows)
