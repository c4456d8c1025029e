"""Zaman, Nasiri and Shadrokh (2020): the Lomax under step stress, and the best change time."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from scipy import stats

from censkit import datasets
from censkit.models.lomax import Lomax
from censkit.models.step_stress import StepStress
from censkit.planning.change_time import optimal_change_time
from censkit.replication import impossible
from censkit.replication.as_printed import ObservedInformationPlan
from censkit.replication.comparison import Comparison
from censkit.replication.paper import Bench, Paper, Part
from censkit.replication.printed import Row
from censkit.replication.ranges import exact, one_draw, two_sample_p_value
from censkit.results.fit import fit
from censkit.samples.removals import BinomialRemovals

TRUTH = StepStress(Lomax(shape=2.1, rate=0.1), change_time=4.5, acceleration=2.5)

_MODEL = StepStress(Lomax(shape=2.1), change_time=4.5)
_FREE = ("acceleration", "rate")
_PLAN = {"change_time": "optimal change time", "gav": "optimal GAV"}
_DEVICES = StepStress(Lomax(shape=2.5), change_time=911)
_DEVICE_DATA = {0.2: "devices_p02", 0.5: "devices_p05"}


def _design(row: Row) -> tuple[int, int, BinomialRemovals]:
    return row.settings["n"], row.settings["m"], BinomialRemovals(row.settings["p"])


def _estimates(row: Row, bench: Bench) -> Iterator[Comparison]:
    study, over = bench.study(TRUTH, _MODEL, *_design(row)), bench.averages
    for name in _FREE:
        values, truth = study.estimates["mle"][name], TRUTH.known[name]
        mean, rmse, low, high = (row[name + end] for end in ("", "_rmse", "_low", "_high"))
        yield from bench.mean_and_rmse(name, mean, rmse, truth, values)
        for word, number, limits in [("lower", low, study.lows), ("upper", high, study.highs)]:
            yield Comparison(
                f"mean {word} limit of {name}",
                number,
                over.mean(limits["mle"][name]),
                impossible=impossible.reversed_limits(low, high),
            )


def _table_4(row: Row, bench: Bench) -> Iterator[Comparison]:
    plan = optimal_change_time(TRUTH, *_design(row), _FREE)
    formula = ObservedInformationPlan(_MODEL)
    study = bench.study(TRUTH, _MODEL, *_design(row), methods=[formula])
    theirs = study.estimates[formula.__name__]
    for name, quantity in _PLAN.items():
        ours = exact(getattr(plan, name))
        yield Comparison(quantity, row[name], ours, bench.averages.mean(theirs[name]))


def _example(row: Row, bench: Bench) -> Iterator[Comparison]:
    sample = datasets.load(_DEVICE_DATA[row.settings["p"]])
    found = fit(sample, _DEVICES)
    for name in _FREE:
        yield Comparison(f"estimate of {name}", row[name], exact(found.estimates[name]))
    assert isinstance(found.model, StepStress)
    plan = optimal_change_time(found.model, *_design(row), _FREE)
    at_printed = _DEVICES.replace(**{name: row[name].value for name in _FREE})
    theirs = ObservedInformationPlan(at_printed)(sample)
    for name, quantity in _PLAN.items():
        yield Comparison(quantity, row[name], exact(getattr(plan, name)), exact(theirs[name]))
    if "statistic" in row.cells:
        model, rng = Lomax(shape=2.5, rate=0.001), bench.generator("two samples")
        test = stats.kstest(sample.times, model.cdf)
        gaps = [
            stats.ks_2samp(sample.times, drawn, method="asymp").statistic
            for drawn in model.ppf(rng.random((1000, sample.m)))
        ]
        p_value = two_sample_p_value(row["statistic"], sample.m)
        judged = partial(Comparison, remark=_TWO_SAMPLES)
        yield judged("KS statistic", row["statistic"], exact(test.statistic), one_draw(gaps))
        yield judged("KS p-value", row["p_value"], exact(test.pvalue), p_value)


_ESTIMATES = (
    "The shape is known to be 2.1. The rate is 0.1, the acceleration 2.5 and the change time 4.5.",
    "The estimate is the MLE, which is where a correct EM ends. An interval is read as the mean of "
    "each Wald limit over the replications.",
    "RMSE is taken about the true value. A note says where a standard deviation would agree.",
)
_PLANS = (
    "The recomputed plan uses the expected information. The formula as printed uses each sample's "
    "observed information; with no search interval stated, it tries every gap between failures."
)
_TABLE_4 = "The formula is averaged over tests run with the change at 4.5, each at its own MLE."
_TWO_SAMPLES = (
    "The recomputed figure is the one-sample test's. The formula is the two-sample test of the 50 "
    "times against 50 drawn from the model, with the p-value at the printed statistic."
)
_EXAMPLE = (
    "The shape is known to be 2.5. The recomputed plan is at the MLE, and the formula at the "
    "printed estimates. The KS test sets the 50 times, as a complete sample, against "
    "Lomax(2.5, 0.001)."
)

PAPER = Paper(
    replications=10_000,
    parts={
        **{f"table-{i}": Part("estimates", _estimates, _ESTIMATES) for i in (1, 2, 3)},
        "table-4": Part("optimal plans", _table_4, (_ESTIMATES[0], _PLANS, _TABLE_4)),
        "example": Part("the electronic devices", _example, (_PLANS, _EXAMPLE)),
    },
)
