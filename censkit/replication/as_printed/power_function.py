"""Smadi, Zghoul and Alrefaei (2021). The shape is β and the endpoint θ."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from censkit.replication.as_printed.formula import Formula
from censkit.samples.batch import Batch


@dataclass(frozen=True)
class PowerFunctionEndpoint(Formula):
    """θ is the last failure time, and β = m / Σ (r + 1) (log θ - log(θ - x)).

    At the last failure that holds log 0. We leave out just that logarithm, which gives the
    paper's worked example. The log θ left behind makes β depend on the unit of time.
    """

    __name__ = "endpoint as printed"

    def _apply(self, batch: Batch) -> dict[str, np.ndarray]:
        endpoint = batch.times[:, -1]
        gaps = endpoint[:, None] - batch.times
        logs = (batch.exit_counts * np.log(np.where(gaps > 0, gaps, 1))).sum(axis=1)
        return {"shape": batch.m / (batch.units * np.log(endpoint) - logs), "endpoint": endpoint}
