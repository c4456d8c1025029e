"""Approximate maximum likelihood (lesson 4): replace the score by a straight line, and solve that.

With y_i = rate × x_i, the score is U = m + Σ ψ_i(y_i). Each ψ_i gives way to its tangent at ν_i,
the place where that failure is expected. For the Lomax, ψ_i(y) = -c_i y / (1 + y) with
c_i = (r_i + 1) α + 1, and so A = m - Σ c ν² / (1 + ν)² and B = Σ c x / (1 + ν)², as in the lesson.
`mle.py` explains `batch` and `total`.
"""

import numpy as np

from censkit.models.model import Model
from censkit.numerics.derivatives import differentiate
from censkit.numerics.functions import total
from censkit.numerics.jet import Array
from censkit.samples.batch import Batch


def approximate_rate(standard: Model, batch: Batch) -> np.ndarray:
    """`standard` is the model with its rate set to 1."""
    a, b = score_line(standard, batch)
    return a / b  # where the line A - B × rate is zero


def score_line(standard: Model, batch: Batch) -> tuple[np.ndarray, np.ndarray]:
    """A and B. Put ψ(ν) + ψ'(ν) (y - ν) in place of ψ(y), and collect the terms in the rate."""
    nu = expected_places(standard, batch)
    psi, slope = tangents(standard, batch, nu)  # for the Lomax, -c ν / (1 + ν) and -c / (1 + ν)²
    a = batch.failures + (psi - slope * nu).sum(axis=1)  # batch.failures is m
    b = -total(slope, batch.exit_times)
    return a, b


def expected_places(standard: Model, batch: Batch) -> np.ndarray:
    """ν_i solves F(ν_i) = η_i, where η_i = 1 - Π g_j / (g_j + 1). So H(ν_i) = -log(1 - η_i)."""
    return standard.inverse_cumulative_hazard(batch.plotting_hazards)  # see samples/batch.py


# Beyond lesson 4: ψ by computer, and the two unknowns of a Weibull or a lognormal. `aml_fit.py`
# treats other models, and holds every AML against the MLE so that it can warn of a poor one.


def tangents(standard: Model, batch: Batch, nu: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """ψ_i(ν_i) and ψ_i'(ν_i).

    ψ_i is the slope, in log y, of exit i's term of ℓ without its log(rate), which supplies the m.
    """

    def term(log_y: list[Array]) -> Array:
        y, failed = np.exp(log_y[0]), batch.exit_counts - batch.withdrawn_counts
        return failed * standard.log_hazard(y) - batch.exit_counts * standard.cumulative_hazard(y)

    found = differentiate(term, [np.log(nu)])
    first, second = found.gradient[..., 0], found.hessian[..., 0, 0]
    return first, second / nu  # a slope in log y, over y, is a slope in y


def approximate_location_and_scale(standard: Model, batch: Batch) -> tuple[np.ndarray, np.ndarray]:
    """With z = (log x - mu) / sigma and each score a - b z, sigma solves a quadratic."""
    nu, m = expected_places(standard, batch), batch.failures
    psi, slope = tangents(standard, batch, nu)
    b = -slope * nu
    a = psi + batch.exit_counts - batch.withdrawn_counts + b * np.log(nu)  # and 1 for a failure
    centre = total(batch.log_exit_times, b) / b.sum(axis=1)
    y = batch.log_exit_times - centre[:, None]
    linear, constant = total(y, a), total(y * y, b)
    sigma = (np.sqrt(linear**2 + 4 * m * constant) - linear) / (2 * m)
    return centre - sigma * a.sum(axis=1) / b.sum(axis=1), sigma
