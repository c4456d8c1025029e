"""Where an estimated endpoint breaks the normal theory behind standard errors."""

from __future__ import annotations

import numpy as np

from censkit.estimators.estimates import Estimates
from censkit.models.model import Model


def irregular(model: Model, estimates: Estimates) -> np.ndarray:
    """The samples for which normal theory fails for the edge parameter."""
    if model._edge() is None:
        return np.zeros(len(estimates.reached), dtype=bool)
    regular = np.ravel(model._with(estimates.by_name())._regular())
    return ~regular | np.isnan(estimates.log_errors).any(axis=1)


def edge_notes(model: Model, estimates: Estimates) -> list[tuple[np.ndarray, str]]:
    edge = model._edge()
    if edge is None:
        return []
    cause = "the shape is 2 or less, or the estimate is at its bound"
    remedy = "Prefer a posterior: in a small sample the bootstrap, too, can cover too rarely."
    if edge.side == "lower":
        cause, remedy = "it marks where the support starts", "Use the bootstrap or a posterior."
    text = f"Wald intervals do not hold for the {edge.name}, because {cause}. {remedy}"
    return [(irregular(model, estimates), text)]
