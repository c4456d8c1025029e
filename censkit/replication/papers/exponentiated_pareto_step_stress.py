"""Exponentiated Pareto under step stress. α is the power, θ the shape and β the acceleration."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from censkit.display import DataFrame
from censkit.models.exponentiated import ExponentiatedPareto
from censkit.models.step_stress import StepStress
from censkit.replication import impossible
from censkit.replication.comparison import Comparison
from censkit.replication.paper import Bench, Paper, Part
from censkit.replication.printed import Row
from censkit.samples.removals import BinomialRemovals

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MODEL = StepStress(ExponentiatedPareto(), change_time=7)
_SETS = {
    "table-1": {"power": 1.5, "acceleration": 1.2, "shape": 0.5},
    "table-2": {"power": 1.5, "acceleration": 3.0, "shape": 1.5},
    "table-3": {"power": 1.5, "acceleration": 3.0, "shape": 0.5},
}
# figure: (the table it is drawn from, the parameter, the smallest n)
_FIGURES = {
    1: ("table-1", "power", 100),
    2: ("table-1", "shape", 100),
    3: ("table-3", "power", 0),
    4: ("table-3", "shape", 0),
    5: ("table-2", "acceleration", 100),
}
_PLAIN = "the column RB holds the plain bias, mean - truth"
_COVERAGE_UNIT = 1e-4  # the column has four decimals, with trailing zeros left off


def _table(truths: dict[str, float], row: Row, bench: Bench) -> Iterator[Comparison]:
    n, m, p = (row.settings[name] for name in "nmp")
    study = bench.study(_MODEL.replace(**truths), _MODEL, n, m, BinomialRemovals(p))
    for name, truth in truths.items():
        values, low, high = (v["mle"][name] for v in (study.estimates, study.lows, study.highs))
        bias, mse, coverage = (row[f"{name}_{end}"] for end in ("bias", "mse", "coverage"))
        yield Comparison(
            f"relative bias of {name}",
            bias,
            bench.averages.relative_bias(values, truth),
            impossible=impossible.negative_mean(bias),
            unless="" if impossible.negative_mean(bias, -truth) else _PLAIN,
            asides={f"if {_PLAIN}": bench.averages.mean(values).scaled(1, -truth)},
        )
        yield Comparison(
            f"MSE of {name}",
            mse,
            bench.averages.mse(values, truth),
            impossible=impossible.mse_below_squared_bias(mse, bias, truth),
            unless="" if impossible.mse_below_squared_bias(mse, bias, 1) else _PLAIN,
        )
        yield Comparison(
            f"coverage of {name}",
            replace(coverage, unit=_COVERAGE_UNIT),
            bench.averages.coverage(low, high, truth),
        )


def _figure(number: int, table: DataFrame, bench: Bench) -> Figure | None:
    from censkit.replication import drawing

    source, name, smallest = _FIGURES[number]
    rows = table[(table.quantity == f"MSE of {name}") & (table.n >= smallest)]
    if rows.empty:
        return None
    title = f"Figure {number}: MSE of the {name}, from {source.replace('table-', 'Table ')}"
    figure, ((left, right),) = drawing.canvas(title, 2)
    drawing.side_by_side(left, right, {f"p = {p}": some for p, some in rows.groupby("p")}, "MSE")
    return figure


_READINGS = (
    "The stress changes at 7, and coverage is that of the 95% Wald interval.",
    "The paper gives no formula for its relative bias. We take (mean - truth) / truth, and also "
    "try the plain bias. A number is called impossible only if it is so under both.",
    "The paper does not say what it does when no unit fails after the change. Such replications "
    "are counted and left out.",
)
_CAPTIONS = "The captions' symbols are unclear in our copy. We take them from the text beside them."

PAPER = Paper(
    replications=1000,
    parts={
        **{
            name: Part(
                ", ".join(f"{k} {v:g}" for k, v in truths.items()),
                partial(_table, truths),
                _READINGS,
            )
            for name, truths in _SETS.items()
        },
        **{
            f"figure-{number}": Part(
                f"MSE of the {name}", None, (_CAPTIONS,), draw=partial(_figure, number), needs=table
            )
            for number, (table, name, _) in _FIGURES.items()
        },
    },
)
