"""From a prior and a loss to an estimate."""

from censkit_widgets.bayes_explorer.widget import BayesExplorer

__all__ = ["BayesExplorer"]
