"""What must be said beside an interval that may not hold its level."""

from __future__ import annotations

import numpy as np

from censkit.estimators.estimates import Estimates
from censkit.intervals.bootstrap import is_repeatable
from censkit.intervals.pivots import Pivots
from censkit.models.lomax import Lomax
from censkit.models.model import Model
from censkit.models.power_function import PowerFunction
from censkit.samples.sample import Sample

NO_PEAK = (
    "This sample has no MLE, so the interval is calibrated where the search for one ended, and "
    "may not hold its level."
)
# From benchmarks/intervals.py, for Type-II tests of 20 units with 8 failures.
_AT_THE_LIMIT: dict[type, str] = {
    Lomax: ", near which many tests have no MLE. Among those that have one, 95% intervals "
    "covered as little as 92%",
    PowerFunction: ", near which 95% intervals are wider than they need be. They covered up to 98%",
}
# From the same script, with --quantities.
_DERIVED: dict[type, str] = {
    Lomax: "a mean life as rarely as 87% of the time, among tests that have an MLE",
    PowerFunction: "a median 92% of the time",
}


def about_quantities(model: Model, m: int) -> tuple[str, ...]:
    measured = _DERIVED.get(type(model)) if len(model.free) == 2 and m < 30 else None
    return (f"With 8 failures, such 95% intervals covered {measured}.",) * bool(measured)


def about(
    kind: str,
    default: str,
    title: str,
    level: float,
    sample: Sample,
    found: Estimates,
    pivots: Pivots | None,
) -> tuple[str, ...]:
    k, m, notes = len(found.names), sample.m, []
    if kind in ("wald", "log", "percentile"):
        too_few = m < 30 * k * (k - 1) or not (found.log_errors[0] < 0.3).all()
    else:
        too_few = kind == "profile" and m < 10 * k * (k - 1)
    if too_few:
        remedy = " The default interval is built to hold its level." * (kind != default)
        notes.append(
            f"With {m} failure{'s' * (m > 1)}, a {title} interval can cover the truth less often "
            f"than {100 * level:g}%.{remedy}"
        )
    if kind == "calibrated" and not is_repeatable(sample):
        notes.append(
            "The sample does not say how its units came to be watched, so the interval is "
            "calibrated on tests with as many failures, all seen exactly and from time 0."
        )
    if pivots and pivots.tail(level)[0] < (1 - level) / 2:
        notes.append(
            "This model rarely spreads its failures in this way, at any parameter values, so the "
            "interval lies at or near a limit of the model. Try another model."
        )
    measured = pivots and _AT_THE_LIMIT.get(type(pivots.model))
    if pivots and measured and pivots.share_at_limit()[0] > 0.025:
        notes.append(f"These data allow the exponential limit{measured} in our simulations.")
    mostly_tied = 2 * len(np.unique(sample.times)) < len(sample.times)
    if k > 1 and kind in ("exact", "calibrated") and mostly_tied:
        notes.append("Most failure times are tied. The interval takes them as exact, not rounded.")
    return tuple(notes)
