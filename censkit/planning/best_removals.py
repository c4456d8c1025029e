"""The best removal scheme: try them all if they are few enough, and otherwise search."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, combinations
from typing import Any

import numpy as np

from censkit import arguments
from censkit.display import Card, Displayed
from censkit.errors import NoEstimateError
from censkit.models.model import Model
from censkit.numerics.functions import quietly
from censkit.planning.goal import Goal
from censkit.planning.promises import Promise, Promises
from censkit.samples.removals import (
    BinomialRemovals,
    Design,
    FixedRemovals,
    Removals,
)
from censkit.stopping import Stopping

MAX_UNITS = 300
_ENUMERATION, _SEARCH = 3 * 10**8, 10**9  # schemes × n × m: each a few seconds' work
_TIMED = 500_000  # what one scheme under a time limit counts as
_STARTS = 6
_TIE = 1e-7  # a relative difference that the quadrature could have made

Scores = Callable[[np.ndarray], np.ndarray]  # for each candidate: (overspend, value, duration)


@dataclass(frozen=True, repr=False, eq=False)
class Scheme(Displayed):
    """`removals`, and their `value` by the `criterion`. Smaller is better.

    `duration` is the mean length of the test. `exhaustive` says that every scheme was tried.
    """

    removals: Any
    value: float
    criterion: str
    gav: float
    quantile_variance: float
    duration: float
    cost: float
    exhaustive: bool
    notes: tuple[str, ...]
    _promises: Promises = field(kw_only=True)

    @quietly
    def score(self, removals: Removals) -> Scheme:
        """Another scheme or removal rule for the same test, judged in the same way."""
        test = self._promises.goal.test
        return _scheme(self._promises, Design.of(test.n, test.m, removals))

    def _card(self) -> Card:
        goal, test = self._promises.goal, self._promises.goal.test
        cells = {
            "removals": Design.of(test.n, test.m, self.removals).label,
            "GAV": self.gav,
            f"variance of the {goal.q:g} quantile": self.quantile_variance,
            "mean duration": self.duration,
            **({"cost": self.cost} if goal.costs else {}),
        }
        groups = f" groups of {test.group_size}" * (test.group_size > 1)
        title = f'Removals judged by "{self.criterion}": n = {test.n}{groups}, m = {test.m}'
        title += f", {test.stopping!r}" * bool(test.stopping)
        unknown = ", ".join(goal.names)
        remark = f"Variances are asymptotic, for {goal.model!r} with {unknown} unknown."
        return Card(title, list(cells), [list(cells.values())], [*self.notes, remark])


@quietly
def optimal_removals(
    model: Model,
    n: int,
    m: int,
    criterion: str = "gav",
    *,
    q: float = 0.5,
    costs: Mapping[str, float] | None = None,
    budget: float | None = None,
    binomial: bool = False,
    free: Sequence[str] | None = None,
    group_size: int = 1,
    stopping: Stopping = None,
) -> Scheme:
    """The removals that minimise `criterion`, at the planning values that `model` holds.

    "gav" is 1 / det of the expected information about `free` (by default every parameter).
    "quantile" is the variance of the estimated time by which a fraction `q` has failed. "cost" adds
    up `costs`, the prices of each "unit" and "failure", and of one unit of mean "time", "gav" or
    "quantile" variance. A `budget` rules out the schemes that cost more.

    `binomial=True` finds the best `BinomialRemovals(p)` instead. With a `group_size`, n and the
    removals count groups, of which only the first failure is seen. Under `stopping`, each scheme
    takes far longer to judge, so fewer are tried.
    """
    n = arguments.whole("n", n, 1, MAX_UNITS)
    m = arguments.whole("m (failures among the n units)", m, 1, n)
    group_size = arguments.whole("group_size", group_size, 1, 20_000 // n)
    type_two = Design.of(n, m, None, stopping, group_size)
    goal = Goal(model, free, type_two, criterion, q, costs, budget)
    work = max(n * m, _TIMED * bool(stopping))
    promises, count = Promises(goal), math.comb(n - 1, m - 1)
    exhaustive = not binomial and count * work <= _ENUMERATION

    def design(candidate: Any) -> Design:
        return Design.of(n, m, BinomialRemovals(candidate) if binomial else candidate)

    def scores(many: np.ndarray) -> np.ndarray:
        found = promises.one_by_one([*map(design, many)]) if binomial else promises.of_schemes(many)
        return _scores(goal, found)

    if binomial:
        (tried, table), how = _zoom(scores), "The best p, from a grid that was refined around it."
    elif exhaustive:
        tried = _every_scheme(n, m)
        table, how = scores(tried), f"The best was found by trying all {count:,} schemes."
    else:
        tried, table = _search(scores, n, m, _SEARCH // work)
        how = (
            f"The best that a search found, in {len(tried):,} of the {count:.3g} schemes. "
            "A better one may exist."
        )
    best, ties = _best(table)
    result = _scheme(promises, design(tried[best]))
    _require_usable(goal, result)
    notes = [how]
    if ties == len(tried) > 1:
        notes.append("Every scheme tried has the same value, so this is just the quickest.")
    elif ties > 1 and not binomial:
        notes.append(f"{ties:,} schemes tie for the best value, and this is the quickest of them.")
    if criterion == "cost" and not (goal.costs.get("gav") or goal.costs.get("quantile")):
        notes.append('Precision has no price here, so haste wins. Price "gav" or "quantile" too.')
    return replace(result, exhaustive=exhaustive, notes=(*notes, *result.notes))


def _scheme(promises: Promises, design: Design) -> Scheme:
    goal, rule = promises.goal, design.removals
    found = {k: float(v[0]) for k, v in goal.figures(*promises.one_by_one([design])).items()}
    notes = [f"This costs more than the budget of {goal.budget:g}."] * (found["cost"] > goal.budget)
    notes += ["The mean duration is infinite under so heavy a tail."] * math.isinf(found["time"])
    return Scheme(
        removals=list(rule.scheme) if isinstance(rule, FixedRemovals) else rule,
        value=found[goal.criterion],
        criterion=goal.criterion,
        gav=found["gav"],
        quantile_variance=found["quantile"],
        duration=found["time"],
        cost=found["cost"],
        exhaustive=False,
        notes=tuple(notes),
        _promises=promises,
    )


def _require_usable(goal: Goal, best: Scheme) -> None:
    if best.cost > goal.budget * (1 + _TIE):
        raise NoEstimateError(
            f"No scheme is within the budget of {goal.budget:g}: the cheapest found costs "
            f"{best.cost:.5g}. Raise the budget, or plan for fewer units or failures."
        )
    if not 0 <= best.value < np.inf:
        raise NoEstimateError(
            f'No scheme has a finite "{goal.criterion}": this test cannot tell the parameters '
            "apart, or its mean duration is infinite. Put fewer in `free`, or change n or m."
        )


def _scores(goal: Goal, promise: Promise) -> np.ndarray:
    found = goal.figures(*promise)
    overspend = np.where(found["cost"] > goal.budget, found["cost"], 0)
    return np.column_stack([overspend, found[goal.criterion], found["time"]])


def _best(table: np.ndarray) -> tuple[int, int]:
    """The quickest of the rows that tie for the best value within the budget, and their number."""
    overspend, value, time = table.T
    allowed = overspend == overspend.min()
    tied = np.flatnonzero(allowed & (value <= value[allowed].min() * (1 + _TIE)))
    return int(tied[time[tied].argmin()]), len(tied)


def _every_scheme(n: int, m: int) -> np.ndarray:
    """Stand the units in a row and cut it in m pieces: each is a failure and its removals."""
    count = math.comb(n - 1, m - 1)
    cuts = np.fromiter(chain.from_iterable(combinations(range(1, n), m - 1)), dtype=np.intp)
    return np.diff(cuts.reshape(count, m - 1), axis=1, prepend=0, append=n) - 1


def _search(scores: Scores, n: int, m: int, most: int) -> tuple[np.ndarray, np.ndarray]:
    """From the best few simple schemes, keep making the move that helps most."""
    known: dict[tuple[int, ...], np.ndarray] = {}

    def look(schemes: np.ndarray) -> np.ndarray:
        keys = list(map(tuple, schemes.tolist()))
        if new := [key for key in dict.fromkeys(keys) if key not in known]:
            known.update(zip(new, scores(np.array(new)), strict=True))
        return np.array([known[key] for key in keys])

    at_once, even = (n - m) * np.eye(m, dtype=np.intp), np.bincount(np.arange(n - m) % m, None, m)
    table = look(at_once)
    for scheme in [*at_once[[*np.lexsort(table.T[::-1])[:_STARTS], 0, -1]], even]:
        visited = set()
        while tuple(scheme) not in visited and len(known) < most:
            visited.add(tuple(scheme))
            near = _moves(scheme)
            scheme = near[_best(look(near))[0]]
    return np.array(list(known)), np.array(list(known.values()))


def _moves(scheme: np.ndarray) -> np.ndarray:
    """The scheme itself, and those with 1, 2, 4, ... or all of one failure's removals moved."""
    one = np.eye(len(scheme), dtype=np.intp)
    moved = [
        scheme + amount * (one - one[source])
        for source in np.flatnonzero(scheme)
        for amount in {scheme[source], *(2**i for i in range(int(scheme[source]).bit_length()))}
    ]
    return np.concatenate([scheme[None], *moved])


def _zoom(scores: Scores) -> tuple[np.ndarray, np.ndarray]:
    """The first grid is finer near 0, since over many failures a small p is already a lot."""
    p = np.linspace(0, 1, 21) ** 2
    table = scores(p)
    for _ in range(6):
        best = _best(table)[0]
        new = np.linspace(p[max(best - 1, 0)], p[min(best + 1, len(p) - 1)], 8)[1:-1]
        p, order = np.unique(np.append(p, new), return_index=True)
        table = np.concatenate([table, scores(new)])[order]
    return p, table
