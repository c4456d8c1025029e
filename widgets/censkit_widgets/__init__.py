"""Jupyter widgets that each make one idea of progressive censoring visible."""

from censkit_widgets.estimator_comparison import EstimatorComparison
from censkit_widgets.life_test import LifeTest

__all__ = [
    "EstimatorComparison",
    "LifeTest",
]
