"""The worked example of Zaman and Nasiri (2021), whose 60 breakdown times are not printed."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import stats

from censkit.checking.empirical import kaplan_meier, plotting_positions
from censkit.checking.ks import ks_test
from censkit.display import DataFrame
from censkit.errors import CenskitError
from censkit.losses import Linex
from censkit.models.lomax import Lomax
from censkit.priors import Beta, Gamma
from censkit.replication import impossible, ranges
from censkit.replication.comparison import Comparison
from censkit.replication.paper import Bench, Part
from censkit.replication.printed import Row
from censkit.results.fit import fit
from censkit.results.posterior import posterior
from censkit.samples.removals import BinomialRemovals
from censkit.samples.sample import Sample
from censkit.simulation.unit_by_unit import censor

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SHAPE, P = 0.5, 0.4
MODEL, LINEX = Lomax(SHAPE), Linex(1)
PRIOR: dict[str, Any] = {"rate": Gamma(1, 2), "p": Beta(2, 2)}

_UNITS, _DRAWS, _COMPARED = 60, 200, 13
_SCHEMES = {40: [8, 6, 4, 1, 0, 1] + [0] * 34, 50: [2, 5, 2, 0, 1] + [0] * 45}
_QUANTITIES = {
    "risk_mle": "posterior risk of {}, MLE",
    "low": "lower limit of {}, Wald",
    "high": "upper limit of {}, Wald",
    "risk_bayes": "posterior risk of {}, Bayes",
    "risk_linex": "posterior risk of {}, LINEX",
    "bayes_low": "lower limit of {}, Bayes",
    "bayes_high": "upper limit of {}, Bayes",
}


def _censored(bench: Bench, m: int, draws: int = _DRAWS) -> tuple[list[Sample], str]:
    """Ways in which the test could have gone, and why they are not the paper's if they are not."""
    sample = bench.sample
    if sample is None:
        return [], "The 60 times are not printed. Give them as the sample."
    lacking = "The sample is not of the paper's size and scheme, so it is analysed but not judged."
    removals: Any = _SCHEMES[m]
    if sample.n == _UNITS and (not sample.withdrawn or list(sample.removals) == removals):
        lacking = ""
    if sample.withdrawn:
        return [sample], lacking
    if lacking:
        m, removals = math.ceil(sample.n * m / _UNITS), BinomialRemovals(P)
    rng, draws = bench.generator("fluid", m), min(draws, bench.replications)
    return [censor(sample, m, removals, rng) for _ in range(draws)], lacking


def _analysis(sample: Sample, model: Any, name: str) -> dict[str, float]:
    best, belief = fit(sample, model), posterior(sample, model, prior={name: PRIOR[name]})
    centre = fit(sample, model, method="aml") if name == "rate" else best
    figures = (
        belief.risk(name, best.estimates[name]),
        *centre.interval(name, method="wald"),
        belief.risk(name, belief.estimate(name)),
        belief.risk(name, belief.estimate(name, LINEX), LINEX),
        *belief.interval(name),
    )
    return dict(zip(_QUANTITIES, figures, strict=True))


def _over_draws(
    samples: list[Sample], analyse: Callable[[Sample], Any]
) -> dict[str, ranges.Figure]:
    """A draw that has no estimate is counted. If none has one, the reason is raised."""
    found = []
    for number, sample in enumerate(samples, 1):
        try:
            found.append(analyse(sample))
        except CenskitError:
            if number == len(samples) and not found:
                raise
    blanks = [math.nan] * (len(samples) - len(found))
    return {k: ranges.one_draw([f[k] for f in found] + blanks) for k in (found[0] if found else ())}


def _table_5(row: Row, bench: Bench) -> Iterator[Comparison]:
    samples, lacking = _censored(bench, row.settings["m"])
    rng = bench.generator("bootstrap")

    def test(sample: Sample) -> dict[str, float]:
        found = ks_test(sample, MODEL, replications=199, rng=rng)
        some = rng.choice(sample.times, min(_COMPARED, sample.m), replace=False)
        drawn = fit(sample, MODEL).model.ppf(rng.random(len(some)))
        between = stats.ks_2samp(some, drawn, method="asymp").statistic
        return {"gap": found.statistic, "p_value": found.p_value, "between": between}

    ours = _over_draws(samples, test)
    gap, p_value, between = (ours.get(k, ranges.Figure()) for k in ("gap", "p_value", "between"))
    theirs = ranges.two_sample_p_value(row["statistic"], _COMPARED)
    yield Comparison("KS statistic", row["statistic"], gap, between, lacking=lacking, remark=_WHICH)
    yield Comparison("KS p-value", row["p_value"], p_value, theirs, remark=_TWO_SAMPLES)


def _tables_6_and_7(row: Row, bench: Bench) -> Iterator[Comparison]:
    m = row.settings["m"]
    samples, lacking = _censored(bench, m)
    scheme_alone = Sample(np.arange(1, m + 1), _SCHEMES[m])  # the times say nothing about p
    for name, ours, missing in [
        ("p", _over_draws([scheme_alone], lambda s: _analysis(s, BinomialRemovals(), "p")), ""),
        ("rate", _over_draws(samples, lambda s: _analysis(s, MODEL, "rate")), lacking),
    ]:
        too_small = impossible.risk_below_least(row[f"{name}_risk_mle"], row[f"{name}_risk_bayes"])
        for column, quantity in _QUANTITIES.items():
            yield Comparison(
                quantity.format(name),
                row[f"{name}_{column}"],
                ours.get(column, ranges.Figure()),
                impossible=too_small if column == "risk_mle" else "",
                lacking=missing,
            )


def _figure_2(table: DataFrame, bench: Bench) -> Figure | None:
    from censkit.replication import drawing

    if bench.sample is None:
        return None
    sample = _censored(bench, 40, draws=1)[0][0]
    model, curve = fit(sample, MODEL).model, kaplan_meier(sample)
    title = f"Figure 2: your sample (n = {sample.n}, m = {sample.m}) and the Lomax of shape 0.5"
    figure, ((qq, histogram, cdf),) = drawing.canvas(title, 3)
    qq.plot(
        model.ppf(plotting_positions(sample)), sample.times, "o", color=drawing.look(0)["color"]
    )
    qq.plot(*[sample.times[[0, -1]]] * 2, **drawing.look(1))
    qq.set(title="a) Q-Q plot", xlabel="fitted quantile", ylabel="failure time")
    qq.set(xscale="log", yscale="log")
    # Each failure weighs its Kaplan-Meier step, so that the bars estimate the density.
    steps, x = -np.diff(curve.survival, prepend=1), np.linspace(0, sample.times[-1], 400)
    edges = x[np.linspace(0, len(x) - 1, 11).astype(int)]
    bars = np.histogram(curve.times, edges, weights=steps)[0] / np.diff(edges)
    histogram.stairs(bars, edges, fill=True, alpha=0.5, color=drawing.look(0)["color"])
    histogram.plot(x, model.pdf(x), **drawing.look(1))
    histogram.set(title="b) Histogram", xlabel="time", ylabel="density", ylim=(0, 2 * bars.max()))
    cdf.step(x, 1 - curve.sf(x), where="post", label="Kaplan–Meier", **drawing.look(0))
    cdf.plot(x, model.cdf(x), label="fitted", **drawing.look(1))
    cdf.set(title="c) Distribution function", xlabel="time", ylim=(0, 1.02))
    cdf.legend(frameon=False)
    return figure


_READINGS = (
    "The example states no shape, priors or losses. We take those of the simulation, and the "
    "exact posterior.",
    "The paper withdrew units at random, once. A complete sample is censored up to "
    f"{_DRAWS} times, and the range is that of one such draw. A censored one is used as it is.",
)
_BOOTSTRAP = "The recomputed KS test is against the fitted model, with a bootstrap p-value."
_TWO_SAMPLES = "The formula is the two-sample test of 13 against 13, at the printed statistic."
_WHICH = (
    "The p-value shows that two samples of 13 were compared, but not which. The formula sets 13 "
    "failures, chosen at random, against 13 draws from the fitted model, so its range is wide."
)

FLUID_PARTS = {
    "table-5": Part("fit to the fluid data", _table_5, (*_READINGS, _BOOTSTRAP), takes_sample=True),
    "table-6": Part("the fluid data", _tables_6_and_7, _READINGS, takes_sample=True),
    "table-7": Part("the fluid data", _tables_6_and_7, _READINGS, takes_sample=True),
    "figure-2": Part("plots of the fluid data", draw=_figure_2, takes_sample=True),
}
