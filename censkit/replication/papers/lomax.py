"""Zaman and Nasiri (2021): the Lomax rate and p, by AML, EM and Lindley's approximation."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from censkit.display import DataFrame
from censkit.losses import Entropy, SquaredError
from censkit.models.lomax import Lomax
from censkit.replication import impossible, printed
from censkit.replication.as_printed import LomaxAML, LomaxEM, RemovalPosteriorMean
from censkit.replication.comparison import Comparison
from censkit.replication.paper import Bench, Paper, Part
from censkit.replication.papers.lomax_fluid import FLUID_PARTS, LINEX, MODEL, PRIOR, SHAPE, P
from censkit.replication.printed import Row
from censkit.samples.removals import BinomialRemovals
from censkit.studies.result import Study

if TYPE_CHECKING:
    import matplotlib.figure

RATE = 0.1

_ENTROPY = Entropy(1)
_BY_LINEX, _BY_ENTROPY = f"lindley:{LINEX!r}", f"lindley:{_ENTROPY!r}"
_AML, _EM, _MEAN_OF_P = LomaxAML(SHAPE), LomaxEM(SHAPE), RemovalPosteriorMean(2, 2)
# column: (its name, censkit's method, the paper's own formula)
_RATE_ESTIMATORS = {
    "aml": ("AML", "aml", _AML.__name__),
    "em": ("EM", "em", _EM.__name__),
    "lindley": ("Lindley", "lindley", None),
    "linex": ("Lindley LINEX", _BY_LINEX, None),
    "entropy": ("Lindley entropy", _BY_ENTROPY, None),
}


def _study(row: Row, bench: Bench, *methods: object) -> Study:
    return bench.study(
        Lomax(SHAPE, RATE),
        MODEL,
        row.settings["n"],
        row.settings["m"],
        BinomialRemovals(P),
        methods=methods or ("mle", "aml", "bayes", "lindley", _MEAN_OF_P),
        prior=PRIOR,
        losses=[SquaredError(), LINEX, *[_ENTROPY] * bool(methods)],
    )


def _limits(row: Row, bench: Bench, parameter: str, method: str) -> Iterator[Comparison]:
    study = _study(row, bench)
    prefix, name = ("bayes_", "Bayes") if method == "bayes" else ("", "Wald")
    for end, word, limits in [("low", "lower", study.lows), ("high", "upper", study.highs)]:
        ours = bench.averages.mean(limits[method][parameter])
        yield Comparison(f"mean {word} limit of {parameter}, {name}", row[prefix + end], ours)


def _for_p(row: Row, bench: Bench) -> Iterator[Comparison]:
    def estimator(column: str, name: str, *methods: str) -> Iterator[Comparison]:
        runs = (_study(row, bench).estimates[method]["p"] for method in methods)
        return bench.mean_and_rmse(f"p, {name}", row[column], row[f"{column}_rmse"], P, *runs)

    yield from estimator("mle", "MLE", "mle")
    yield from _limits(row, bench, "p", "mle")
    yield from estimator("bayes", "Bayes", "bayes", _MEAN_OF_P.__name__)
    yield from estimator("linex", "Lindley LINEX", _BY_LINEX)
    yield from _limits(row, bench, "p", "bayes")


def _table_1(row: Row, bench: Bench) -> Iterator[Comparison]:
    block = [r for r in printed.rows("lomax", "table-1") if r.settings["n"] == row.settings["n"]]
    mirrored = block[-1 - block.index(row)]
    how = "if the rows for this n were in the reverse order"
    for one, other in zip(_for_p(row, bench), _for_p(mirrored, bench), strict=True):
        yield replace(one, asides={how: other.recomputed, **one.asides})


def _table_2(row: Row, bench: Bench) -> Iterator[Comparison]:
    estimates = _study(row, bench, "aml", "em", "lindley", _AML, _EM).estimates
    for column, (name, *methods) in _RATE_ESTIMATORS.items():
        runs = (estimates[method]["rate"] for method in methods if method)
        mean, rmse = row[column], row[f"{column}_rmse"]
        yield from bench.mean_and_rmse(f"rate, {name}", mean, rmse, RATE, *runs)


def _table_3(row: Row, bench: Bench) -> Iterator[Comparison]:
    for method in ("aml", "bayes"):
        yield from _limits(row, bench, "rate", method)


def _table_4(row: Row, bench: Bench) -> Iterator[Comparison]:
    risks = _study(row, bench).risks
    for parameter, column, name, method in [
        ("p", "mle", "MLE", "mle"),
        ("p", "bayes", "Bayes", "bayes"),
        ("rate", "mle", "MLE", "mle"),
        ("rate", "bayes", "Lindley", "lindley"),
        ("rate", "linex", "Lindley LINEX", _BY_LINEX),
    ]:
        number, least = row[f"{parameter}_{column}"], row[f"{parameter}_bayes"]
        yield Comparison(
            f"posterior risk of {parameter}, {name}",
            number,
            bench.averages.mean(risks[method][parameter]),
            impossible=impossible.risk_below_least(number, least) if column == "mle" else "",
        )


def _figure_1(table: DataFrame, bench: Bench) -> matplotlib.figure.Figure:
    from censkit.drawing import ESTIMATORS
    from censkit.replication import drawing

    hues = [*(ESTIMATORS[name].colour for name in ("aml", "em", "lindley")), "violet", "muted"]
    largest = table[table.n == 100]
    panels = [table, largest] if 0 < len(largest) < len(table) else [table]
    figure, axes = drawing.canvas("Figure 1: RMSE of the rate, from Table 2", 2, len(panels))
    for (left, right), rows, label in zip(axes, panels, ("a) RMSE", "b) RMSE"), strict=False):
        names = (name for name, _, _ in _RATE_ESTIMATORS.values())
        series = {name: rows[rows.quantity == f"RMSE of rate, {name}"] for name in names}
        drawing.side_by_side(left, right, series, label, hues)
    return figure


def _same_n(row: Row) -> int:
    return int(row.settings["n"])


_SETTINGS = (
    "The shape is known to be 0.5, the rate is 0.1 and p is 0.4. The priors are Gamma(1, 2) for "
    "the rate and Beta(2, 2) for p, and LINEX has c = 1."
)
_LIMITS = "An interval is read as the mean of each limit over the replications."
_RMSE = "RMSE is taken about the true value. A note says where a standard deviation would agree."
_NU = "The entropy loss has no stated ν. We take 1."
_CENTRE = "The Wald interval is centred on the AML, with the sign in (29) put right."
_RISK = (
    "A risk is the mean over the replications under the exact posterior, with LINEX loss for the "
    "LINEX estimate and squared error for the others."
)

PAPER = Paper(
    replications=10_000,
    parts={
        "table-1": Part("estimates of p", _table_1, (_SETTINGS, _LIMITS), _same_n),
        "table-2": Part("estimates of the rate", _table_2, (_SETTINGS, _NU, _RMSE)),
        "table-3": Part("intervals for the rate", _table_3, (_SETTINGS, _LIMITS, _CENTRE), _same_n),
        "table-4": Part("posterior risks", _table_4, (_SETTINGS, _RISK), _same_n),
        "figure-1": Part("RMSE of the rate by design", draw=_figure_1, needs="table-2"),
        **FLUID_PARTS,
    },
)
