"""When to raise the stress: minimise the generalized asymptotic variance, GAV = 1 / det I."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from censkit.display import Card, Displayed, read_only
from censkit.errors import CenskitError, NoEstimateError
from censkit.models.family import with_values
from censkit.models.step_stress import StepStress
from censkit.numerics.functions import quietly
from censkit.planning.information import log_information, parameter_units, planned_parameters
from censkit.planning.timed import planned_risk
from censkit.samples.removals import Design, Removals
from censkit.stopping import Stopping


@dataclass(frozen=True, repr=False, eq=False)
class Plan(Displayed):
    """The best `change_time` and its `gav`, with the curve `gavs` at `change_times`."""

    change_time: float
    gav: float
    change_times: np.ndarray
    gavs: np.ndarray
    free: tuple[str, ...]

    def _card(self) -> Card:
        remark = f"GAV = 1 / det of the expected information about {', '.join(self.free)}."
        row = self.change_time, self.gav
        return Card("Optimal step-stress plan", ["change time", "GAV"], [row], [remark])


@quietly
def optimal_change_time(
    model: StepStress,
    n: int | None = None,
    m: int | None = None,
    removals: Removals = None,
    free: Sequence[str] | None = None,
    *,
    stopping: Stopping = None,
    group_size: int = 1,
) -> Plan:
    """The change time with the smallest GAV for the parameters in `free`.

    `model` holds the planning values; its own change time is not used.
    """
    if not isinstance(model, StepStress):
        raise CenskitError(
            "A change time needs a StepStress model, as in StepStress(base, 4.5, 2.5)."
        )
    names, design = planned_parameters(model, free), Design.of(n, m, removals, stopping, group_size)
    risk = planned_risk(model.base, design)
    log_units = 2 * np.log(parameter_units(model, names)).sum()

    def log_gav(times: np.ndarray) -> np.ndarray:
        # How much hazard passes before a time limit depends on when the stress rises.
        rows = times[:, None, None] if stopping else [times[:, None]]
        tests = (with_values(model, {"change_time": row}) for row in rows)
        information = np.vstack([log_information(t, names, planned_risk(t, design)) for t in tests])
        sign, log_size = np.linalg.slogdet(information)
        floor = np.log(1e-12 * np.einsum("rii->ri", information).prod(axis=1))  # else singular
        return np.where((sign > 0) & (log_size > floor), log_units - log_size, np.inf)

    # Spread the curve evenly over the share of the failures that come before the change.
    z = np.geomspace(1e-3 / design.n, risk.edges[-1], 200)
    shares = np.cumsum(risk.expected(z) * np.gradient(z))
    grid = np.interp(np.linspace(0.005, 0.995, 60), shares / shares[-1], z)
    curve_times = read_only(model.base.inverse_cumulative_hazard(grid))
    times, values = curve_times, log_gav(curve_times)
    curve, best = read_only(np.exp(values)), int(np.argmin(values))
    if best in (0, len(times) - 1) or not np.ptp(values[np.isfinite(values)]) > 1e-8:
        raise NoEstimateError(
            "The GAV has no minimum inside the test: no change time does better than never "
            "changing, or than starting under stress. Put the acceleration and a lifetime "
            "parameter in `free`."
        )
    for _ in range(3):
        times = np.linspace(times[max(best - 1, 0)], times[min(best + 1, len(times) - 1)], 11)
        values = log_gav(times)
        best = int(np.argmin(values))
    # The bottom is too flat to compare points on, so finish with a parabola.
    bend, tilt, _ = np.polyfit(np.linspace(-1, 1, len(times)), values, 2)
    offset = np.clip(-tilt / (2 * bend), -1, 1) if bend > 0 else 0
    change_time = times.mean() + offset * np.ptp(times) / 2
    gav = np.exp(log_gav(np.array([change_time]))[0])
    return Plan(float(change_time), float(gav), curve_times, curve, tuple(names))
