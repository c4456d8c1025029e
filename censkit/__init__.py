"""Progressive Type-II censoring with random removals: simulate, fit, compare and plan.

The names listed in `__all__` are the public interface. Submodules that it does not list
are internal, except `classroom` and `replication.as_printed`.
"""

import importlib
import sys as _sys
from typing import TYPE_CHECKING, Any

from censkit import datasets, explain, losses, priors, stopping
from censkit import outliers as _outliers  # noqa: F401 (it registers itself)
from censkit.checking.contract import check_model
from censkit.checking.empirical import kaplan_meier, plotting_positions
from censkit.checking.ks import ks_test
from censkit.errors import CenskitError, ConvergenceError, NoEstimateError
from censkit.files.problems import AmbiguousError, ReadError, ReadWarning
from censkit.files.reading import read
from censkit.files.saved import save, to_csv
from censkit.files.schemes import parse_scheme
from censkit.models import MODELS
from censkit.models.burr import BurrXII
from censkit.models.exponential import Exponential
from censkit.models.exponentiated import ExponentiatedPareto, GeneralizedExponential
from censkit.models.gompertz import Gompertz
from censkit.models.lognormal import Lognormal
from censkit.models.lomax import Lomax
from censkit.models.model import Model
from censkit.models.outliers import ParetoOutliers
from censkit.models.parameter import Parameter
from censkit.models.pareto import Pareto
from censkit.models.power_function import PowerFunction
from censkit.models.rayleigh import Rayleigh
from censkit.models.scipy_family import from_scipy
from censkit.models.step_stress import StepStress
from censkit.models.weibull import Weibull
from censkit.planning.best_removals import optimal_removals
from censkit.planning.change_time import optimal_change_time
from censkit.planning.duration import compare_schemes, duration
from censkit.planning.information import expected_failures, expected_information
from censkit.replication.run import replicate
from censkit.results.comparison import compare, rank
from censkit.results.diagnostics import ConvergenceWarning
from censkit.results.fit import Fit, fit
from censkit.results.history import em_steps
from censkit.results.likelihood import log_spacings, loglik, profile_loglik
from censkit.results.posterior import Posterior, posterior
from censkit.samples.removals import BinomialRemovals, FixedRemovals, UniformRemovals
from censkit.samples.sample import Sample
from censkit.simulation.direct import simulate, simulate_inspections
from censkit.simulation.unit_by_unit import TestRun, censor, replay, run_test
from censkit.streams import tolerate_legacy_code_pages as _tolerate_legacy_code_pages
from censkit.studies.result import Study
from censkit.studies.run import study

if TYPE_CHECKING:
    from censkit import plots

__all__ = [
    "AmbiguousError",
    "BinomialRemovals",
    "BurrXII",
    "CenskitError",
    "ConvergenceError",
    "ConvergenceWarning",
    "Exponential",
    "ExponentiatedPareto",
    "Fit",
    "FixedRemovals",
    "GeneralizedExponential",
    "Gompertz",
    "Lognormal",
    "Lomax",
    "MODELS",
    "Model",
    "NoEstimateError",
    "Parameter",
    "Pareto",
    "ParetoOutliers",
    "Posterior",
    "PowerFunction",
    "Rayleigh",
    "ReadError",
    "ReadWarning",
    "Sample",
    "StepStress",
    "Study",
    "TestRun",
    "UniformRemovals",
    "Weibull",
    "censor",
    "check_model",
    "compare",
    "compare_schemes",
    "datasets",
    "duration",
    "em_steps",
    "expected_failures",
    "expected_information",
    "explain",
    "fit",
    "from_scipy",
    "kaplan_meier",
    "ks_test",
    "log_spacings",
    "loglik",
    "losses",
    "optimal_change_time",
    "optimal_removals",
    "parse_scheme",
    "plots",
    "plotting_positions",
    "posterior",
    "priors",
    "profile_loglik",
    "rank",
    "read",
    "replay",
    "replicate",
    "run_test",
    "save",
    "simulate",
    "simulate_inspections",
    "stopping",
    "study",
    "to_csv",
]

if _sys.platform == "emscripten":
    from censkit.in_browser import prepare as _prepare

    _prepare()
_tolerate_legacy_code_pages()


def __getattr__(name: str) -> Any:
    if name == "plots":  # matplotlib is slow to import, so it waits until it is wanted
        return importlib.import_module("censkit.plots")
    raise AttributeError(f"module 'censkit' has no attribute {name!r}")
