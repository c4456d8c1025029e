"""Burr XII's derivatives by hand, through z = power × log(x / scale)."""

from collections.abc import Sequence

import numpy as np
from scipy.special import expit

from censkit.irregularities.degeneracy import degeneracy_of
from censkit.numerics.derivatives import Derivatives, gather
from censkit.numerics.functions import total
from censkit.numerics.jet import Array
from censkit.samples.batch import Batch
from censkit.shortcuts.protocol import Shortcuts


class BurrShortcuts(Shortcuts):
    def derivatives(
        self, batch: Batch, names: Sequence[str], ages: np.ndarray, stressed: Array = None
    ) -> Derivatives | None:
        if stressed is not None or not batch.times[:, 0].all():
            return None
        model, m, logs = self.model, batch.failures, batch.log_exit_times
        z, power = model.power * (logs - np.log(model.scale)), np.ravel(model.power)
        failed, exits = batch.exit_counts - batch.withdrawn_counts, model.shape * batch.exit_counts
        share, rest, exposure = expit(z), expit(-z), total(np.logaddexp(0, z), exits)
        slope, bend = failed * rest - exits * share, -(failed + exits) * share * rest  # in z
        along, across = total(z, slope), slope.sum(axis=1)
        first = {"power": m + along, "shape": m - exposure, "scale": -power * across}
        second = {
            ("power", "power"): along + total(z * z, bend),
            ("power", "shape"): -total(z * share, exits),
            ("power", "scale"): -power * (across + total(z, bend)),
            ("shape", "shape"): -exposure,
            ("shape", "scale"): power * total(share, exits),
            ("scale", "scale"): power * power * bend.sum(axis=1),
        }
        constant = m * np.ravel(np.log(model.power) + np.log(model.shape))
        value = constant - total(logs + np.logaddexp(0, -z), failed) - exposure
        swamped = np.ravel(degeneracy_of(model).is_swamped(batch.times[:, -1:]))
        return gather(names, np.where(swamped, np.nan, value), first, second)
