"""Smadi, Zghoul and Alrefaei (2021): the power function distribution, whose endpoint is unknown."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from scipy import stats

from censkit import datasets
from censkit.display import DataFrame
from censkit.models.power_function import PowerFunction
from censkit.replication.as_printed import PowerFunctionEndpoint
from censkit.replication.comparison import Comparison
from censkit.replication.paper import Bench, Paper, Part
from censkit.replication.printed import Row
from censkit.replication.ranges import exact
from censkit.results.fit import fit
from censkit.results.likelihood import loglik
from censkit.samples.removals import BinomialRemovals
from censkit.samples.sample import Sample
from censkit.simulation.direct import simulate

if TYPE_CHECKING:
    import matplotlib.figure

_FORMULA = PowerFunctionEndpoint()
# m: (the components that were withdrawn, the failures at which one was)
_CENSORED = {
    15: ([], []),
    14: ([46.3], [5.1]),
    13: ([19.7, 46.3], [1.4, 37.3]),
    12: ([5.1, 46.3, 53.9], [1.4, 18.5, 37.3]),
    11: ([6.3, 46.3, 59.8, 66.2], [1.4, 12.1, 19.7, 37.3]),
    10: ([23.0, 30.6, 53.9, 59.8, 66.2], [1.4, 6.3, 10.8, 19.7, 46.3]),
}
_LARGEST = "the largest of m uncensored lifetimes"
_DEVIATIONS = "the column holds standard deviations, as most of it does"
_CURVE_SHAPES = (0.2, 0.7, 1.5, 3, 4)
_LIKELIHOOD_SHAPES = {3: 1.2, 4: 2.0, 5: 4.0}


def components(m: int) -> Sample:
    """The paper's censoring of the 15 components to m failures."""
    withdrawn, when = _CENSORED[m]
    times = np.setdiff1d(datasets.load("components").times, withdrawn)
    return Sample(times, np.isin(times, when).astype(int))


def _table(row: Row, bench: Bench) -> Iterator[Comparison]:
    given, over = row.settings, bench.averages
    run = partial(bench.study, PowerFunction(given["shape"], given["endpoint"]), PowerFunction())
    n, m, label = given["n"], given["m"], _FORMULA.__name__
    estimates = run(n, m, BinomialRemovals(given["p"]), methods=["mle", _FORMULA]).estimates
    # The printed endpoints hardly change with p, as if the times had ignored the withdrawals.
    uncensored = run(m, m, None, methods=[_FORMULA]).estimates[label]["endpoint"]
    for name in ("p", "endpoint", "shape"):
        runs = [estimates[method][name] for method in ("mle", label) if name in estimates[method]]
        means, spreads = {}, {}
        if name == "endpoint":
            means[f"for {_LARGEST}"] = over.mean(uncensored)
            spreads[f"as the standard deviation of {_LARGEST}"] = over.sd(uncensored)
        numbers = row[f"{name}_mean"], row[f"{name}_rmse"]
        mean, rmse = bench.mean_and_rmse(name, *numbers, given[name], *runs)
        yield replace(mean, asides=means)
        yield replace(rmse, asides={**rmse.asides, **spreads}, unless=_DEVIATIONS)


def _example(row: Row, bench: Bench) -> Iterator[Comparison]:
    sample = components(row.settings["m"])
    ours, theirs = fit(sample, PowerFunction()).estimates, _FORMULA(sample)
    for name in ("shape", "endpoint"):
        yield Comparison(f"estimate of {name}", row[name], exact(ours[name]), exact(theirs[name]))
    if "statistic" in row.cells:
        tests = (stats.kstest(sample.times, PowerFunction(**v).cdf) for v in (ours, theirs))
        first, second = (exact(test.statistic) for test in tests)
        yield Comparison("KS statistic", row["statistic"], first, second)
        yield Comparison(
            "KS critical value", row["critical"], exact(stats.kstwo.isf(0.05, sample.n))
        )


def _curves(number: int, table: DataFrame, bench: Bench) -> matplotlib.figure.Figure:
    from censkit.replication import drawing

    method, name, top = {1: ("pdf", "density", 4.2), 2: ("hazard", "hazard", 25)}[number]
    figure, ((ax,),) = drawing.canvas(f"Figure {number}: the power function's {name}, endpoint 1")
    x = np.linspace(0, 0.999, 500)
    for index, shape in enumerate(_CURVE_SHAPES):
        y = getattr(PowerFunction(shape, 1), method)(x)
        ax.plot(x, y, label=f"shape {shape:g}", **drawing.look(index))
    ax.set(xlabel="time", ylabel=name, xlim=(0, 1), ylim=(0, top))
    ax.legend(frameon=False, loc="upper center" if number == 1 else "upper left")
    return figure


def _own_sample(shape: float, bench: Bench) -> tuple[Sample, float]:
    """Ten lifetimes, and the endpoint that is likeliest for them when the shape is known."""
    sample = simulate(PowerFunction(shape, 2), 10, 10, rng=bench.generator("ten", float(shape)))
    return sample, fit(sample, PowerFunction(shape)).estimates["endpoint"]


def _likelihood_numbers(row: Row, bench: Bench) -> Iterator[Comparison]:
    sample, best = _own_sample(row.settings["shape"], bench)
    lacking = "The ten lifetimes are not printed, so the figure is of a sample of our own."
    yield Comparison("largest time", row["largest"], exact(sample.times[-1]), lacking=lacking)
    yield Comparison("estimate of endpoint", row["endpoint"], exact(best), lacking=lacking)


def _likelihood(number: int, table: DataFrame, bench: Bench) -> matplotlib.figure.Figure:
    from censkit.replication import drawing

    shape = _LIKELIHOOD_SHAPES[number]
    (sample, best), model = _own_sample(shape, bench), PowerFunction(shape)
    title = f"Figure {number}: likelihood of ten lifetimes of our own, shape {shape:g}, endpoint 2"
    figure, ((ax,),) = drawing.canvas(title)
    last = sample.times[-1]
    x = last + np.geomspace(1e-9, 2.5 * best - last, 600)
    heights = loglik(sample, model, endpoint=x) - loglik(sample, model.replace(endpoint=best))
    ax.plot(x, np.exp(heights), **drawing.look(0))
    ax.axvline(last, label=f"largest time, {last:.2f}", **drawing.look(1))
    ax.axvline(best, label=f"maximum, {best:.2f}", **drawing.look(2))
    ax.set(xlabel="endpoint", ylabel="likelihood, as a share of its maximum", ylim=(0, 1.05))
    ax.legend(frameon=False)
    return figure


_ENDPOINT = (
    "The recomputed MLE is the best interior maximum, or else the last failure time. The formula "
    "as printed always takes the last failure time, and leaves out the log 0 that this brings."
)
_RMSE = "RMSE is taken about the true value. A note says where a standard deviation would agree."
_SECOND_SET = "The text gives two sets of largest times. We list those beside the estimates."

PAPER = Paper(
    replications=1000,
    parts={
        **{f"table-{i}": Part("estimates", _table, (_ENDPOINT, _RMSE)) for i in (1, 2, 3)},
        "example": Part("the electronic components", _example, (_ENDPOINT,)),
        "figure-1": Part("densities", draw=partial(_curves, 1)),
        "figure-2": Part("hazards", draw=partial(_curves, 2)),
        **{
            f"figure-{i}": Part(
                "a likelihood", _likelihood_numbers, (_SECOND_SET,), draw=partial(_likelihood, i)
            )
            for i in _LIKELIHOOD_SHAPES
        },
    },
)
