"""Plots of samples and fits. Each draws on matplotlib axes `ax`, or new ones, and returns them."""

from censkit.plots.estimates import comparison, gav, posterior, sampling_distributions
from censkit.plots.samples import kaplan_meier, lifelines, pp, probability, qq

__all__ = [
    "comparison",
    "gav",
    "kaplan_meier",
    "lifelines",
    "posterior",
    "pp",
    "probability",
    "qq",
    "sampling_distributions",
]
