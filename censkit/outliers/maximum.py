"""Maximum likelihood for the outlier model, whose likelihood jumps.

It rises with the scale until that meets the first failure. It also rises with the outliers' own
scale, scale × shift, but drops each time that passes a failure, which can then no longer be an
outlier. So only a short list of corners can be the maximum, and each leaves just the shape to fit.
"""

from __future__ import annotations

import numpy as np

from censkit.models.family import with_values
from censkit.models.outliers import ParetoOutliers
from censkit.numerics.functions import in_blocks
from censkit.numerics.newton import NewtonResult, maximise
from censkit.outliers.terms import OutlierTerms
from censkit.samples.batch import Batch
from censkit.search.criterion import Criterion, exposure
from censkit.search.diagnosis import explain_climb, explain_lack_of_spread, screen
from censkit.search.find import find_maximum
from censkit.search.maximum import Candidate, Maximum
from censkit.search.objective import Objective

_FINALISTS = 3
_NO_EXPOSURE = (
    "The likelihood has no finite maximum: every unit can have left just as its hazard began, so "
    "it keeps rising as shape grows. Give one of the parameters a value, or fit a simpler model."
)


@find_maximum.register
def _best_corner(model: ParetoOutliers, batch: Batch, likelihood: Criterion) -> Maximum:
    refusals = screen(model, batch)
    scales, shifts = _corners(model, batch)
    heights, shapes = _rank_corners(model, batch, scales, shifts)

    rows, candidates = np.arange(len(batch)), []
    for corner in np.argsort(-heights, axis=0, kind="stable")[:_FINALISTS]:
        at = {"scale": scales[corner, rows, None], "shift": shifts[corner, rows, None]}
        objective = Objective.over(likelihood, with_values(model, at | model.known), batch)
        start = np.log(shapes[corner, rows, None])[:, : len(objective.names)]
        climb = maximise(objective, start) if start.size else NewtonResult.at(heights[corner, rows])
        candidates.append(Candidate(objective, climb, start, rows < 0))
    values = np.array([candidate.result.value for candidate in candidates])
    for i, candidate in enumerate(candidates):
        candidate.chosen = values.argmax(axis=0) == i

    maximum = Maximum(model, candidates, refusals)
    refusals.refuse(
        np.isneginf(maximum.value),
        f"Too few units lasted until scale × shift for {model.outliers} of them to be "
        "outliers. Give fewer outliers or a smaller shift.",
    )
    if "shift" in model.free:
        far = {"shift": 2 * batch.last_time[:, None] / maximum.fitted.known["scale"]}
        beyond = likelihood(with_values(maximum.fitted, far), batch)
        refusals.refuse(
            beyond >= maximum.value - 1e-9,
            "The likelihood is as high for every larger shift, because no outlier need have "
            "failed. So the shift has no single estimate: give it a value, or use a posterior.",
        )
    for candidate in candidates:
        failed = candidate.chosen & ~candidate.result.peak
        if not failed.any():
            continue
        explain_lack_of_spread(batch, failed, refusals)
        spent = exposure(maximum.fitted, batch) / np.ravel(maximum.fitted.known["shape"])
        refusals.refuse(failed & (spent < 1e-9), _NO_EXPOSURE)
        explain_climb(candidate, failed, refusals)
    if corners := [name for name in model.free if name != "shape"]:
        text = (
            f"The maximum is at a jump of the likelihood, so Wald intervals do not hold for "
            f"{' and '.join(corners)}. The default interval does not rely on them."
        )
        maximum.notes.append((rows >= 0, text))
    return maximum


def rough_height(model: ParetoOutliers, batch: Batch) -> np.ndarray:
    """Each sample's highest log-likelihood, roughly, with no search."""
    return _rank_corners(model, batch, *_corners(model, batch), stride=2)[0].max(axis=0)


def _corners(model: ParetoOutliers, batch: Batch) -> tuple[np.ndarray, np.ndarray]:
    """Candidate scales and shifts, each of shape (corners, samples)."""
    times, first = batch.exit_times.T, batch.times[:, 0]
    scales = np.ravel(model.known.get("scale", first))
    if "shift" in model.free:
        shifts = np.maximum(times / scales, 1)
    else:
        shifts = np.ravel(model.shift) * np.ones((1, len(batch)))
        if "scale" in model.free:
            scales = np.vstack([first, np.minimum(times / shifts, first)])
    return tuple(np.broadcast_arrays(scales, shifts))  # type: ignore[return-value]


def _rank_corners(
    model: ParetoOutliers, batch: Batch, scales: np.ndarray, shifts: np.ndarray, stride: int = 1
) -> tuple[np.ndarray, np.ndarray]:
    """Each corner's rough best log-likelihood and shape, from a grid in the shape."""
    terms = OutlierTerms(batch, model.outliers)
    t, y = terms.in_logs(scales, shifts)
    if "shape" not in model.free:
        return np.fmax(terms.loglik(np.ravel(model.shape)[None], t, y), -np.inf), t
    # Outliers only lessen the exposure, so the plain Pareto estimate is a floor for the shape.
    floor = np.log(terms.m / np.maximum(terms.exposure - terms.n * t.min(axis=0), 1e-9))
    step, fine = 0.2 * stride, 40 // stride**2
    grid = floor + step * np.r_[-1:fine, fine : 140 // stride : 10][:, None]
    cost = terms.powers.size
    heights = in_blocks(lambda logs: terms.loglik(np.exp(logs)[:, None], t, y), grid, cost, 200_000)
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
