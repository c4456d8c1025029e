"""Jupyter widgets that each make one idea of progressive censoring visible."""

from censkit_widgets.bayes_explorer import BayesExplorer
from censkit_widgets.chain_explorer import ChainExplorer
from censkit_widgets.data_lab import DataLab
from censkit_widgets.em_stepper import EMStepper
from censkit_widgets.endpoint_explorer import EndpointExplorer
from censkit_widgets.estimator_comparison import EstimatorComparison
from censkit_widgets.life_test import LifeTest
from censkit_widgets.likelihood_explorer import LikelihoodExplorer
from censkit_widgets.outlier_explorer import OutlierExplorer
from censkit_widgets.removal_explorer import RemovalExplorer
from censkit_widgets.scheme_explorer import SchemeExplorer
from censkit_widgets.step_stress_planner import StepStressPlanner

__all__ = [
    "BayesExplorer",
    "ChainExplorer",
    "DataLab",
    "EMStepper",
    "EndpointExplorer",
    "EstimatorComparison",
    "LifeTest",
    "LikelihoodExplorer",
    "OutlierExplorer",
    "RemovalExplorer",
    "SchemeExplorer",
    "StepStressPlanner",
]
