"""Maximum likelihood for the outlier model, whose likelihood jumps.

It rises with the scale until that meets the first failure. It also rises with the outliers' own
scale, scale × shift, but drops each time that passes a failure, which can then no longer be an
outlier. So only a short list of corners can be the maximum, and each leaves just the shape to fit.
"""

from __future__ import annotations

import numpy as np

from censkit.errors import NoEstimateError
from censkit.estimators.maximum import Maximum, Solution, collect
from censkit.estimators.screening import explain_climb, explain_lack_of_spread, screen
from censkit.estimators.surface import Surface
from censkit.models.outlier_terms import OutlierTerms
from censkit.models.outliers import ParetoOutliers
from censkit.numerics.newton import Climb, maximise
from censkit.samples.batch import Batch

_FINALISTS = 3


def find_piecewise_maximum(model: ParetoOutliers, batch: Batch) -> Maximum:
    verdicts, terms = screen(model, batch), OutlierTerms(batch, model.outliers)
    scales, shifts = _corners(model, batch)
    t = np.log(scales / terms.origin)
    heights, shapes = _rank_corners(model, terms, t, t + np.log(shifts))

    rows, solutions = np.arange(len(batch)), []
    for corner in np.argsort(-heights, axis=0, kind="stable")[:_FINALISTS]:
        at = {"scale": scales[corner, rows, None], "shift": shifts[corner, rows, None]}
        surface = Surface.over(model._with({n: v for n, v in at.items() if n in model.free}), batch)
        if surface.names:
            start = np.log(shapes[corner, rows, None])
            climb = maximise(surface, start)
        else:
            start, height = np.empty((len(batch), 0)), heights[corner, rows]
            climb = Climb(start, height, start[:, :, None], np.isfinite(height), rows < 0)
        solutions.append(Solution(surface, climb, start, rows < 0))
    values = np.array([solution.climb.value for solution in solutions])
    for i, solution in enumerate(solutions):
        solution.chosen = values.argmax(axis=0) == i

    estimates = collect(model, solutions, verdicts)
    verdicts.refuse(
        np.isneginf(estimates.loglik),
        NoEstimateError(
            f"Too few units lasted until scale × shift for {model.outliers} of them to be "
            "outliers. Give fewer outliers or a smaller shift."
        ),
    )
    if "shift" in model.free:
        found = model._with(estimates.by_name())
        beyond = found._with({"shift": 2 * batch.last_time[:, None] / found.scale})._loglik(batch)
        verdicts.refuse(
            beyond >= estimates.loglik - 1e-9,
            NoEstimateError(
                "The likelihood is as high for every larger shift, because no outlier need have "
                "failed. So the shift has no single estimate: give it a value, or use a posterior."
            ),
        )
    for solution in solutions:
        failed = solution.chosen & ~solution.climb.peak
        explain_lack_of_spread(batch, failed, verdicts)
        explain_climb(
            solution.surface, solution.climb, solution.start, "likelihood", failed, verdicts
        )
    if corners := [name for name in model.free if name != "shape"]:
        text = (
            f"The maximum is at a jump of the likelihood, so Wald intervals do not hold for "
            f"{' and '.join(corners)}. Use the bootstrap or a posterior."
        )
        estimates.notes.append((rows >= 0, text))
    return Maximum(estimates, solutions, estimates.loglik)


def _corners(model: ParetoOutliers, batch: Batch) -> tuple[np.ndarray, np.ndarray]:
    """Candidate scales and shifts, each of shape (corners, samples)."""
    times, first = batch.exit_times.T, batch.times[:, 0]
    scales = model.known.get("scale", first)
    if "shift" in model.free:
        shifts = np.maximum(times / scales, 1)
    else:
        shifts = np.full((1, len(batch)), model.shift)
        if "scale" in model.free:
            scales = np.vstack([first, np.minimum(times / model.shift, first)])
    return tuple(np.broadcast_arrays(scales, shifts))  # type: ignore[return-value]


def _rank_corners(
    model: ParetoOutliers, terms: OutlierTerms, t: np.ndarray, y: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each corner's rough best log-likelihood and shape, from a grid in the shape."""
    if "shape" not in model.free:
        return np.nan_to_num(
            terms.loglik(np.array([[model.shape]]), t, y), nan=-np.inf, neginf=-np.inf
        ), t
    # Outliers only lessen the exposure, so the plain Pareto estimate is a floor for the shape.
    floor = np.log(terms.m / np.maximum(terms.exposure - terms.n * t.min(axis=0), 1e-9))
    step = 0.2
    grid = floor + step * np.concatenate([np.arange(-1, 40), np.arange(40, 140, 10)])[:, None]
    heights = np.array([terms.loglik(np.exp(log_shape)[None], t, y) for log_shape in grid])
    heights[np.isnan(heights)] = -np.inf
    top = heights.argmax(axis=0)
    below, at, above = (
        np.take_along_axis(heights, np.clip(top + i, 0, len(grid) - 1)[None], 0)[0]
        for i in (-1, 0, 1)
    )
    # A parabola through the best three points corrects for the grid's spacing.
    offset = np.nan_to_num((above - below) / (2 * (2 * at - above - below)), posinf=0, neginf=0)
    lift = np.nan_to_num(offset * (above - below) / 4, posinf=0, neginf=0)
    return at + lift, np.exp(grid[top, np.arange(len(floor))] + step * offset)
