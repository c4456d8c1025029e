"""A model is its hazard. Everything else in censkit is derived from the three formulas here."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from censkit import arguments
from censkit.errors import CenskitError
from censkit.models.family import Family
from censkit.models.vetting import vet_formula
from censkit.numerics.derivatives import Derivatives, slope
from censkit.numerics.functions import quietly, solve_increasing, total
from censkit.numerics.jet import Array, level_of
from censkit.numerics.rules import NODES, WEIGHTS, exponential_rule
from censkit.samples.batch import Batch

Explanations = list[tuple[np.ndarray, str]]  # (to which samples of a batch it applies, the text)

# A fitted endpoint may miss the time it was set to by a rounding error.
_ROUNDING = 1e-13


class Edge(NamedTuple):
    """The free parameter that moves an end of the support, which the data therefore bound."""

    name: str
    side: str  # "lower" or "upper": which end of the support
    bound: int  # 0 if the data bound the parameter from below, 1 from above


class Model(Family):
    """A lifetime distribution. To make your own, declare its parameters and write H:

        class LogLogistic(Model):
            shape = Parameter()
            scale = Parameter("scale")

            def cumulative_hazard(self, x):
                return np.log1p((x / self.scale) ** self.shape)

    Use NumPy functions, because x and the parameters arrive as arrays.
    """

    has_outliers = False

    # The formulas. Only the first is required. They need hold only inside the support.

    def cumulative_hazard(self, x: Array) -> Array:
        """H(x) = -log S(x)."""
        raise CenskitError(f"{type(self).__name__} must define cumulative_hazard(self, x).")

    def log_hazard(self, x: Array) -> Array:
        """log h(x), where h = dH/dx."""
        level = 1 + max(0, level_of(x), *map(level_of, self.known.values()))
        return np.log(slope(self.cumulative_hazard, x, level))

    def inverse_cumulative_hazard(self, z: Array) -> Array:
        """The time at which H reaches z."""
        low, high = self.support()
        x = solve_increasing(lambda x: self.cumulative_hazard(np.clip(x, low, high)), z)
        return np.clip(x, low, high)

    # What follows from them, named as in scipy.stats.

    def support(self) -> tuple[Any, Any]:
        """The shortest and the longest possible lifetime."""
        ends = {self.parameters[name].kind: value for name, value in self.known.items()}
        return ends.get("lower endpoint", 0.0), ends.get("upper endpoint", np.inf)

    @quietly
    def sf(self, x: ArrayLike) -> Any:
        """The chance of surviving past x."""
        return np.exp(-self._cumulative(self._times(x)))[()]

    @quietly
    def cdf(self, x: ArrayLike) -> Any:
        """The chance of failing by x."""
        return -np.expm1(-self._cumulative(self._times(x)))[()]

    @quietly
    def pdf(self, x: ArrayLike) -> Any:
        """The density at x."""
        times = self._times(x)
        cumulative = self._cumulative(times)
        return np.where(np.isinf(cumulative), 0, np.exp(self._log_hazard(times) - cumulative))[()]

    @quietly
    def hazard(self, x: ArrayLike) -> Any:
        """The failure rate at x among units that have survived to x."""
        return np.exp(self._log_hazard(self._times(x)))[()]

    @quietly
    def ppf(self, q: ArrayLike) -> Any:
        """The time by which a fraction q has failed."""
        self._require_complete()
        q = arguments.probabilities("q", q)
        low, high = self.support()
        inside = self.inverse_cumulative_hazard(-np.log1p(-q))
        return np.where(q == 0, low, np.where(q == 1, high, inside))[()]

    @quietly
    def mean(self) -> Any:
        """The mean life, which is infinite under a heavy enough tail."""
        self._require_complete()
        return np.asarray(self._mean())[()]

    def marginal(self, n: int) -> Model:
        """The distribution of one unit chosen at random among n on test."""
        return self

    def _times(self, x: ArrayLike) -> np.ndarray:
        self._require_complete()
        return arguments.numeric_array("x", x)

    def _cumulative(self, x: np.ndarray) -> np.ndarray:
        """H anywhere, outside the support too."""
        low, high = self.support()
        return np.where(x <= low, 0, np.where(x >= high, np.inf, self.cumulative_hazard(x)))

    def _log_hazard(self, x: np.ndarray) -> np.ndarray:
        low, high = self.support()
        outside = (x < low * (1 - _ROUNDING)) | (x > high)
        return np.where(outside, -np.inf, self.log_hazard(x))

    def _tail_index(self) -> Array:
        """The a in S(x) ~ x^-a far out: moments of order a and above are infinite."""
        near, far = (self._cumulative(np.array(x)) for x in (1e100, 1e150))
        return np.where(np.isfinite(far), (far - near) / np.log(1e50), np.inf)

    def _mean(self) -> Array:
        # The mean is ∫ S(x) dx, taken in log x. Past H = 30 the tail counts as a power law.
        hazards = (1e-9, 1e-6, 1e-4, 1e-3, 0.01, 0.05, 0.2, 0.5, 1, 2, 4, 7, 11, 16, 22, 30)
        shape = np.broadcast_shapes(*map(np.shape, self.known.values()))
        edges = [self.inverse_cumulative_hazard(np.full(shape, z)) for z in hazards]
        mean, index = edges[0], self._tail_index()
        for low, high in pairwise(np.log(np.maximum(edges, 1e-300))):
            for node, weight in zip((1 + NODES) / 2, WEIGHTS / 2, strict=True):
                x = np.exp(low + (high - low) * node)
                mean = mean + weight * (high - low) * x * np.exp(-self._cumulative(x))
        return np.where(index > 1 + 1e-9, mean + edges[-1] * np.exp(-30.0) / (index - 1), np.inf)

    # What estimators ask of a model. The built-in ones override these where they know better.

    _single_peak = False  # True where the likelihood is known to have at most one maximum
    _peaks_at_edge = False  # True where it always rises toward its lower endpoint's bound

    _ceilings: Mapping[str, float] = {}  # values past which rounding error swamps the formulas

    def _loglik(self, batch: Batch) -> Array:
        """Σ log h(x_i) - Σ (r_i + 1) H(x_i), for data that lie inside the support."""
        failures = total(self.log_hazard(batch.times), batch.failure_counts)
        return failures - self._exposure(batch)

    def _exposure(self, batch: Batch) -> Array:
        """The cumulative hazard that all the units went through, added up."""
        return total(self.cumulative_hazard(batch.exit_times), batch.exit_counts)

    def _loglik_derivatives(self, batch: Batch, names: Sequence[str]) -> Derivatives | None:
        """A shortcut, if there is one: hand-derived derivatives in the logs of `names`."""
        return self._stressed_derivatives(batch, names, batch.exit_times, None)

    def _stressed_derivatives(
        self, batch: Batch, names: Sequence[str], ages: np.ndarray, stressed: np.ndarray | None
    ) -> Derivatives | None:
        """The same for exits at `ages`, of which `stressed`, if given, came after a change."""
        return None

    def _guesses(self, batch: Batch) -> dict[str, Array]:
        """Starting values for shapes that 1 would suit badly."""
        return {}

    def _closed_form_aml(self, batch: Batch) -> np.ndarray | None:
        """The approximate MLE of the one free parameter, where the model has its own formula."""
        return None

    def _closed_form_e_step(self, batch: Batch) -> tuple[np.ndarray, np.ndarray] | None:
        """With only "rate" to fit: EM's expected score and Hessian in its log, at this value."""
        return None

    def _from_log_location_scale(self, mu: Array, sigma: Array) -> dict[str, Array] | None:
        """For a family in which (log X - mu) / sigma has one fixed law: the parameters."""
        return None

    def _residual_rule(self, spent: np.ndarray, free: Sequence[str]) -> tuple[Array, Array]:
        """Nodes and weights, on a new first axis, for E = H(Z) - H(x) given Z > x.

        E is standard exponential whatever the model. `spent` is H(x).
        """
        return tuple(column[:, None, None] for column in exponential_rule())  # type: ignore[return-value]

    def _hazard_breaks(self) -> list[Array]:
        """Values of H at which the hazard jumps."""
        return []

    def _edge(self) -> Edge | None:
        for name in self.free:
            if self.parameters[name].is_endpoint:
                side = self.parameters[name].kind.split()[0]
                return Edge(name, side, bound=int(side == "lower"))
        return None

    def _support_parameters(self) -> set[str]:
        """The parameters on which the support depends."""
        return {name for name, parameter in self.parameters.items() if parameter.is_endpoint}

    def _bounds(self, name: str, first: Array, last: Array) -> tuple[Array, Array]:
        """The values of `name` that keep the first failure and the last time in the support."""
        parameter = self.parameters[name]
        ends = {"lower endpoint": (0.0, first), "upper endpoint": (last, np.inf)}
        return ends.get(parameter.kind, parameter.domain)

    def _limits(self) -> list[tuple[Model, str]]:
        """Other models that this one approaches as its free parameters run off, and how."""
        return []

    def _unbounded(self, batch: Batch) -> np.ndarray:
        """Samples whose likelihood is infinite somewhere, so that a local maximum must serve."""
        return np.zeros(len(batch), dtype=bool)

    def _order_at_end(self, batch: Batch) -> np.ndarray:
        """The sign of a in likelihood ~ gap^a, as an upper endpoint falls to the last time.

        It is negative if the likelihood runs to infinity there for some values of the rest.
        """
        return np.where(batch.times[:, -1] == batch.last_time, -1, 1)

    def _obstacles(self, batch: Batch) -> Explanations:
        """Samples for which it is plain without a search that no estimate exists."""
        return []

    def _diagnoses(self, batch: Batch) -> Explanations:
        """Causes to name when a search finds no maximum."""
        return []

    def _cautions(self, batch: Batch) -> Explanations:
        """Remarks to attach to an estimate."""
        return []

    def _regular(self) -> Array:
        """Whether the usual normal theory holds for the edge parameter at these values."""
        return False

    def _standard_member(self, name: str) -> Model:
        """The same model with the time-scale parameter `name` set so that it does nothing."""
        return self._with({name: 1.0 if self.parameters[name].positive else 0.0})

    def _scale_family(self, name: str) -> bool:
        """Whether changing `name` alone just stretches time."""
        timed = [other for other, parameter in self.parameters.items() if parameter.time_power]
        return timed == [name]

    def _unstressed(self) -> Model:
        return self

    def _family(self) -> type:
        """Models of one family mean the same thing by the same parameter name."""
        return type(self)

    def _withdrawn_survival(self, batch: Batch) -> Callable[[np.ndarray], np.ndarray]:
        """z ↦ the chance that a unit of each of `batch.withdrawals` lives past its z."""
        spent = self._cumulative(batch.withdrawals[0])
        return lambda z: np.exp(np.minimum(spent - self._cumulative(z), 0))


def require_model(model: Any) -> Model:
    if isinstance(model, Model):
        if not type(model).cumulative_hazard.__module__.startswith("censkit."):
            vet_formula(model)
        return model
    hint = f"{model.__name__}()" if isinstance(model, type) else "censkit.Lomax(shape=2)"
    raise CenskitError(f"{model!r:.60} is not a model. Write one with its brackets, as in {hint}.")
