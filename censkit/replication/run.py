"""Choose the rows of a paper, and recompute them here or on an executor."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any

from censkit import arguments
from censkit.errors import CenskitError
from censkit.executors import ProgressLine, as_finished
from censkit.limits import MAX_REPLICATIONS
from censkit.replication import printed
from censkit.replication.comparison import Comparison
from censkit.replication.paper import Bench, Paper
from censkit.replication.ranges import Averages
from censkit.replication.result import Replication
from censkit.samples.sample import Sample

PAPERS = (
    "lomax",
    "lomax-step-stress",
    "exponentiated-pareto-step-stress",
    "power-function",
    "pareto-outliers",
)

_FEWEST = 20  # replications; fewer give no usable standard error

Place = tuple[str, int]  # a part, and a row of it
Job = list[Place]  # rows that have studies in common
Found = dict[Place, list[Comparison]]


def replicate(
    paper: str,
    parts: str | Sequence[str] | None = None,
    *,
    where: Mapping[str, Any] | None = None,
    replications: int | None = None,
    rng: arguments.Seed = 0,
    sample: Any = None,
    executor: Executor | None = None,
    progress: bool | Callable[[int, int], None] | None = None,
) -> Replication:
    """Recompute a paper's tables, figures and examples, and judge each printed number.

    `paper` is "lomax", "lomax-step-stress", "exponentiated-pareto-step-stress", "power-function"
    or "pareto-outliers". `parts` picks some, as in "table-2", and `where` picks rows, as in
    {"n": 30, "m": [15, 20]}. `replications` is the paper's own count unless given. `sample` is
    for an example whose data the paper does not print. A seed gives a row the same numbers in any
    selection and on any `executor`. An interrupt returns the rows finished so far.
    """
    whole = load(paper)
    chosen = _chosen_parts(whole, parts)
    places = _chosen_rows(paper, chosen, where)
    if where:  # which leaves out the parts that have no such row
        left = {part for part, _ in places}
        chosen = [name for name in chosen if {name, whole.parts[name].needs} & left]
    count = whole.replications if replications is None else replications
    bench = Bench(
        arguments.whole("replications", count, _FEWEST, MAX_REPLICATIONS),
        Averages(whole.replications),
        int(arguments.generator(rng).integers(2**63)),
        _checked_sample(sample, whole, chosen),
    )
    groups: dict[Hashable, Job] = {}
    for place, row in places.items():
        shares = whole.parts[place[0]].shares
        groups.setdefault((shares, shares(row)) if shares else place, []).append(place)
    # A sample that cannot be used is then refused before the long simulations, not after them.
    jobs = sorted(groups.values(), key=lambda job: not whole.parts[job[0][0]].takes_sample)

    found: Found = {}
    report = progress if callable(progress) else ProgressLine("printed rows", progress)
    try:
        with closing(as_finished(partial(_recompute, paper, bench), jobs, executor)) as outcomes:
            for _, outcome in outcomes:
                found |= outcome
                report(len(found), len(places))
    except KeyboardInterrupt:
        if not found:
            raise
    done = [(place[0], row, found[place]) for place, row in places.items() if place in found]
    return Replication(
        paper,
        bench.replications,
        len(found) == len(places),
        _parts={name: whole.parts[name] for name in chosen},
        _lines=tuple((part, row.settings, one) for part, row, many in done for one in many),
        _bench=bench,
    )


def load(paper: str) -> Paper:
    module = arguments.one_of("paper", paper, PAPERS).replace("-", "_")
    found: Paper = import_module(f"censkit.replication.papers.{module}").PAPER
    return found


def _recompute(paper: str, bench: Bench, job: Job) -> Found:
    """It depends only on its arguments, so any worker can run it."""
    bench, found = replace(bench), {}  # a copy, so that its studies go when the job ends
    for part, index in job:
        compare = load(paper).parts[part].compare
        assert compare
        found[part, index] = list(compare(printed.rows(paper, part)[index], bench))
    return found


def _chosen_parts(paper: Paper, parts: Any) -> list[str]:
    if parts is None:
        return list(paper.parts)
    chosen: set[str | None] = set()
    for part in arguments.listed(parts):
        spelt = re.sub(r"[\s_-]*(\d+)$", r"-\1", str(part).strip().lower())  # "Table 2" will do
        name = arguments.one_of("part", spelt if spelt in paper.parts else part, paper.parts)
        chosen |= {name, paper.parts[name].needs}
    if not chosen:
        raise CenskitError(f"parts is empty. Leave it out, or choose from: {list(paper.parts)}.")
    return [name for name in paper.parts if name in chosen]


def _chosen_rows(paper: str, parts: list[str], where: Any) -> dict[Place, printed.Row]:
    rows = {(part, i): row for part in parts for i, row in enumerate(printed.rows(paper, part))}
    if where is not None and not isinstance(where, Mapping):
        raise CenskitError('where must be a dict of settings, as in where={"n": 30, "m": 15}.')
    if where and not rows:
        raise CenskitError(
            f"There are no rows to pick from in {', '.join(parts)}. Leave out where."
        )
    settings = dict.fromkeys(name for row in rows.values() for name in row.settings)
    for name, values in (where or {}).items():
        name, wanted = arguments.one_of("setting", name, settings), arguments.listed(values)
        there = sorted({row.settings[name] for row in rows.values() if name in row.settings})
        for value in wanted or [wanted]:
            if not isinstance(value, Hashable) or value not in there:
                raise CenskitError(
                    f"None of these rows has {name} = {value!r}. "
                    f"Choose from: {', '.join(map(str, there))}."
                )
        rows = {place: row for place, row in rows.items() if row.settings.get(name) in wanted}
    return rows


def _checked_sample(sample: Any, paper: Paper, parts: list[str]) -> Sample | None:
    if sample is None:
        return None
    if not any(paper.parts[name].takes_sample for name in parts):
        takers = [name for name, part in paper.parts.items() if part.takes_sample]
        remedy = f"It is for {', '.join(takers)}." if takers else "Leave it out."
        raise CenskitError(f"None of these parts takes a sample. {remedy}")
    if isinstance(sample, str) or hasattr(sample, "__fspath__"):
        raise CenskitError("sample must be a Sample or a list of times. Use censkit.read(file).")
    return sample if isinstance(sample, Sample) else Sample(sample)
