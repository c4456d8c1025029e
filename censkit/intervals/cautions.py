"""What must be said beside an interval that may not hold its level."""

from __future__ import annotations

import numpy as np

from censkit.estimators.estimates import Estimates
from censkit.intervals.pivots import Pivots
from censkit.models.lomax import Lomax
from censkit.samples.sample import Sample


def about(
    kind: str, title: str, level: float, sample: Sample, found: Estimates, pivots: Pivots | None
) -> tuple[str, ...]:
    k, m, notes = len(found.names), sample.m, []
    if kind in ("wald", "log", "percentile"):
        too_few = m < 30 * k * (k - 1) or not (found.log_errors[0] < 0.3).all()
    else:
        too_few = kind == "profile" and m < 10 * k * (k - 1)
    if too_few:
        notes.append(
            f"With {m} failure{'s' * (m > 1)}, a {title} interval can cover the truth less often "
            f"than {100 * level:g}%. The default interval is built to hold its level."
        )
    if pivots and pivots.tail(level)[0] < (1 - level) / 2:
        notes.append(
            "This model rarely spreads its failures in this way, at any parameter values, so the "
            "interval lies at or near a limit of the model. Try another model."
        )
    if pivots and isinstance(pivots.model, Lomax) and pivots.share_at_limit()[0] > 0.025:
        notes.append(
            "These data allow the exponential limit, near which many tests have no MLE. Among "
            "those that have one, 95% intervals covered as little as 92% in our simulations."
        )
    if k > 1 and kind in ("exact", "calibrated") and 2 * len(np.unique(sample.times)) < m:
        notes.append("Most failure times are tied. The interval takes them as exact, not rounded.")
    return tuple(notes)
