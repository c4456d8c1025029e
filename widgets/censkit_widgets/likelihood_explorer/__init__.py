"""Fit by hand, and see what the likelihood, the score and the intervals are made of."""

from censkit_widgets.likelihood_explorer.widget import LikelihoodExplorer

__all__ = ["LikelihoodExplorer"]
