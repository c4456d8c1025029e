"""The estimators side by side, on one sample and on many."""

from censkit_widgets.estimator_comparison.widget import EstimatorComparison

__all__ = ["EstimatorComparison"]
