"""A sample as a table of events."""

from __future__ import annotations

from typing import Any

import numpy as np

from censkit.display import Card

_ROWS_SHOWN = 12


def events(sample: Any) -> dict[str, np.ndarray]:
    """A row per event. Its failures came at `time`, or between `after` and `time`."""
    (lows, highs, within), (entries, entered) = sample.intervals.T, sample.entries.T
    # (times, after, failed, withdrawn, entered)
    kinds = [
        (sample.times, sample.times, 1, sample.removals, 0),
        (highs, lows, within, 0, 0),
        (sample.censored_times, sample.censored_times, 0, sample.censored_counts, 0),
        (entries, entries, 0, 0, entered),
    ]
    table = np.concatenate([np.broadcast_arrays(*kind) for kind in kinds], axis=1)
    if len(at := sample.inspections):
        steps = np.searchsorted(at, table[0])
        counts = [np.bincount(steps, column, len(at)) for column in table[2:]]
        table = np.array([at, np.append(0, at[:-1]), *counts])
    time, after, *counts = table[:, np.argsort(table[0], kind="stable")]
    failed, withdrawn, entered = (column.astype(np.intp) for column in counts)
    columns = {"after": after} if len(lows) else {}
    columns |= {"time": time, "failed": failed, "withdrawn": withdrawn}
    return columns | ({"entered": entered} if len(entries) else {})


def headline(sample: Any) -> str:
    name, failures = sample.name or "Sample", f"{sample.m} failure{'s' * (sample.m != 1)}"
    return f"{name}: n = {sample.n} units, {failures}, {sample.withdrawn} withdrawn"


def sample_card(sample: Any) -> Card:
    columns = events(sample)
    count = len(columns["time"])
    shown = range(count) if count <= _ROWS_SHOWN else [*range(6), None, *range(-3, 0)]
    rows = [["..." if i is None else column[i] for column in columns.values()] for i in shown]
    remarks = (*_how(sample), sample.description, sample.citation, *sample.notes, *sample.warnings)
    return Card(
        headline(sample),
        [f"time ({sample.unit})" if sample.unit and key == "time" else key for key in columns],
        rows,
        [line for line in remarks if line],
    )


def _how(sample: Any) -> list[str]:
    lines = ['A row\'s failures came between "after" and "time".'] * bool(len(sample.intervals))
    if sample.group_size > 1:
        groups = sample.n // sample.group_size
        lines.append(f"A first-failure test of {groups} groups of {sample.group_size}.")
    if sample.stopping:
        lines.append(f"Planned for {sample.planned_failures} failures, under {sample.stopping!r}.")
    return lines
