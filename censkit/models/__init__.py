"""Lifetime models. Each file opens with its formula."""

from collections.abc import Mapping

from censkit.display import Named
from censkit.models.burr import BurrXII
from censkit.models.exponential import Exponential
from censkit.models.exponentiated import ExponentiatedPareto, GeneralizedExponential
from censkit.models.gompertz import Gompertz
from censkit.models.lognormal import Lognormal
from censkit.models.lomax import Lomax
from censkit.models.model import Model
from censkit.models.outliers import ParetoOutliers
from censkit.models.pareto import Pareto
from censkit.models.power_function import PowerFunction
from censkit.models.rayleigh import Rayleigh
from censkit.models.weibull import Weibull

MODELS: Mapping[str, type[Model]] = Named(
    {
        "lomax": Lomax,
        "exponential": Exponential,
        "weibull": Weibull,
        "rayleigh": Rayleigh,
        "lognormal": Lognormal,
        "burr-xii": BurrXII,
        "gompertz": Gompertz,
        "generalized-exponential": GeneralizedExponential,
        "exponentiated-pareto": ExponentiatedPareto,
        "power-function": PowerFunction,
        "pareto": Pareto,
        "pareto-outliers": ParetoOutliers,
    },
    what="model",
)
