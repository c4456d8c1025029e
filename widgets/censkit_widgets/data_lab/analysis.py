"""The library's answers for one sample, each worked out when a step first needs it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

import censkit as ck
from censkit import Model
from censkit_widgets.base import State, fit_each
from censkit_widgets.base.memo import Memo

_LEADERS = 3
_BOOTSTRAP = {200: 999, 2000: 199}  # the most failures: the replications that can be waited for


@dataclass(frozen=True)
class Ranked:
    """`rows` are those of `table`, each with its Model under "model"."""

    table: Any
    rows: list[dict[str, Any]]

    @property
    def fitted(self) -> list[Model]:
        return [row["model"] for row in self.rows if np.isfinite(row["aic"])]


@dataclass(frozen=True)
class Analysis:
    """`fits` holds the MLE of the chosen `model` and of its closest rivals, by model."""

    sample: ck.Sample
    curve: Any
    is_final: bool = True
    ranked: Ranked | None = None
    model: Model | None = None
    fits: dict[Model, Any] = field(default_factory=dict)
    reason: str = ""  # why the model has no MLE
    table: Any = None
    test: Any = None
    untested: str = ""  # why there is no test

    @property
    def fit(self) -> Any:
        return self.fits.get(self.model) if self.model else None


class Analyst:
    def __init__(self) -> None:
        self.ranked, self.compared, self._tested = Memo(_rank, 8), Memo(_compare), Memo(_test)
        self._leaders: tuple[Model, ...] = ()

    def analyse(self, state: State, in_full: bool) -> Analysis:
        """Unless `in_full`, heavy work is left out, and only the latest leaders are ranked."""
        sample = sample_of(state)
        found: dict[str, Any] = {"sample": sample, "curve": ck.kaplan_meier(sample)}
        if state.stage == "data":
            return Analysis(**found)
        final, ranked = True, None
        if state.stage == "rank" or state.model is None:
            ranked = (self.ranked if in_full else self.ranked.held)(sample, state.models)
            if ranked is None:
                leaders = tuple(model for model in self._leaders if model in state.models)
                final, ranked = False, _rank(sample, leaders or state.models[:1])
            else:
                self._leaders = tuple(ranked.fitted[:_LEADERS])
        rivals = ranked.fitted if ranked else []
        model = state.model or next(iter(rivals), None)
        if model is None:
            return Analysis(**found, is_final=final, ranked=ranked)
        drawn = list(dict.fromkeys([model, *rivals]))[: _LEADERS if state.stage == "rank" else 1]
        tried = {each: fit_each(sample, each, ["mle"]) for each in drawn}
        found["fits"] = {each: fits["mle"] for each, (fits, _) in tried.items() if fits}
        found["reason"] = tried[model][1].get("mle", "")
        if state.stage == "compare":
            asked = sample, model, state.methods, state.level
            table = (self.compared if in_full else self.compared.held)(*asked)
            final &= table is not None
            found["table"] = (
                _compare(sample, model, ("mle",), state.level) if table is None else table
            )
        elif state.stage == "check" and not found["reason"]:
            asked = sample, model, sample.rule, state.seed
            tested = (self._tested if in_full else self._tested.held)(*asked)
            final &= tested is not None
            found["test"], found["untested"] = tested or (None, "")
        return Analysis(**found, is_final=final, ranked=ranked, model=model)


def sample_of(state: State) -> ck.Sample:
    """The data as read, censored if the student asked for that."""
    reading = state.reading
    if reading.sample is None:
        raise ck.CenskitError(reading.cause)
    if state.censored:
        return ck.censor(reading.sample, state.m, state.removals, rng=state.seed)
    return reading.sample  # type: ignore[no-any-return]


def _rank(sample: ck.Sample, models: tuple[Model, ...]) -> Ranked:
    table, by_name = ck.rank(sample, models), {repr(model): model for model in models}
    rows = [{**row, "model": by_name[row["model"]]} for row in table.to_dict("records")]
    return Ranked(table, rows)


def _compare(sample: ck.Sample, model: Model, methods: tuple[str, ...], level: float) -> Any:
    if not methods:
        raise ck.CenskitError("No estimator is chosen. Tick one under More settings.")
    return ck.compare(sample, model, methods=list(methods), level=level)


def _test(sample: ck.Sample, model: Model, rule: Any, seed: int) -> tuple[Any, str]:
    count = next((count for most, count in _BOOTSTRAP.items() if sample.m <= most), None)
    if count is None:
        return None, "The bootstrap test is slow for so many failures. Run ck.ks_test in a cell."
    try:
        return ck.ks_test(ck.fit(sample, model), replications=count, rng=seed, removals=rule), ""
    except ck.CenskitError as error:
        return None, str(error)
