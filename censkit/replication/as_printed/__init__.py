"""The papers' own formulas, as printed in the copies we used.

They are here to be compared with. Several are wrong, so do not analyse data with them.
"""

from censkit.replication.as_printed.lomax import LomaxAML, LomaxEM, RemovalPosteriorMean
from censkit.replication.as_printed.outliers import OutlierPosterior, pareto_linex
from censkit.replication.as_printed.power_function import PowerFunctionEndpoint
from censkit.replication.as_printed.step_stress import ObservedInformationPlan

__all__ = [
    "LomaxAML",
    "LomaxEM",
    "ObservedInformationPlan",
    "OutlierPosterior",
    "PowerFunctionEndpoint",
    "RemovalPosteriorMean",
    "pareto_linex",
]
