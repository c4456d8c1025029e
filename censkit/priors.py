"""Prior distributions. Pass them by parameter name: prior={"rate": Gamma(shape=1, rate=2)}."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaln, gammaln

from censkit import arguments
from censkit.errors import CenskitError
from censkit.models.model import Model
from censkit.numerics.functions import quietly, times_log
from censkit.numerics.jet import Array

__all__ = [
    "Beta",
    "Gamma",
    "LogNormal",
    "LogUniform",
    "Normal",
    "PowerGamma",
    "Prior",
    "Reciprocal",
    "SplitLogNormal",
    "Uniform",
    "check_prior",
]


@dataclass(frozen=True, repr=False)
class Prior:
    """A density for one parameter, or for a pair."""

    @property
    def proper(self) -> bool:
        """Whether the density has a finite integral."""
        return True

    @quietly
    def pdf(self, *x: ArrayLike) -> Any:
        """The density; for an improper prior, up to a constant."""
        if len(x) != len(self.support()):
            raise CenskitError(f"The density of {self!r} takes {len(self.support())} argument(s).")
        values = [arguments.numeric_array("x", value) for value in x]
        density = np.exp(self.log_density(*values))
        for value, (low, high) in zip(values, self.support(), strict=True):
            outside = (value < low) | (value > high) | (np.isnan(density) & ~np.isnan(value))
            density = np.where(outside, 0, density)
        return density[()]

    def log_density(self, *x: Array) -> Array:
        """The log of `pdf`, inside the support."""
        raise NotImplementedError

    def support(self) -> list[tuple[Array, Array]]:
        """(low, high) for each parameter that it covers."""
        return [(0.0, math.inf)]

    def _check(self, check: Any, *names: str) -> None:
        for name in names:
            label = f"{type(self).__name__}'s {name}"
            object.__setattr__(self, name, check(label, getattr(self, name)))

    def __repr__(self) -> str:
        settings = ", ".join(f"{f.name}={getattr(self, f.name):.6g}" for f in fields(self))
        return f"{type(self).__name__}({settings})"


@dataclass(frozen=True, repr=False)
class Gamma(Prior):
    """Density ∝ x^(shape - 1) exp(-rate x), with mean shape / rate."""

    shape: float
    rate: float

    def __post_init__(self) -> None:
        self._check(arguments.positive, "shape", "rate")

    def log_density(self, *x: Array) -> Array:
        constant = self.shape * np.log(self.rate) - gammaln(self.shape)
        return constant + times_log(self.shape - 1, x[0]) - self.rate * x[0]


@dataclass(frozen=True, repr=False)
class Beta(Prior):
    """Density ∝ p^(a - 1) (1 - p)^(b - 1): the conjugate prior for the removal probability."""

    a: float
    b: float

    def __post_init__(self) -> None:
        self._check(arguments.positive, "a", "b")

    def log_density(self, *x: Array) -> Array:
        kernel = times_log(self.a - 1, x[0]) + times_log(self.b - 1, 1 - x[0])
        return kernel - betaln(self.a, self.b)

    def support(self) -> list[tuple[Array, Array]]:
        return [(0.0, 1.0)]


@dataclass(frozen=True, repr=False)
class Normal(Prior):
    """For a parameter that can take either sign, such as the lognormal's mu."""

    mean: float
    sd: float

    def __post_init__(self) -> None:
        self._check(arguments.number, "mean")
        self._check(arguments.positive, "sd")

    def log_density(self, *x: Array) -> Array:
        return _log_normal_density(x[0], self.mean, self.sd)

    def support(self) -> list[tuple[Array, Array]]:
        return [(-math.inf, math.inf)]


@dataclass(frozen=True, repr=False)
class LogNormal(Prior):
    """log x is normal with mean mu and standard deviation sigma, so the median is exp(mu)."""

    mu: float
    sigma: float

    def __post_init__(self) -> None:
        self._check(arguments.number, "mu")
        self._check(arguments.positive, "sigma")

    def log_density(self, *x: Array) -> Array:
        return _log_normal_density(np.log(x[0]), self.mu, self.sigma) - np.log(x[0])


@dataclass(frozen=True, repr=False)
class SplitLogNormal(Prior):
    """Log-normal with spread `below` under exp(mu), and `above` over it. A default may be one."""

    mu: float
    below: float
    above: float

    def __post_init__(self) -> None:
        self._check(arguments.number, "mu")
        self._check(arguments.positive, "below", "above")

    def log_density(self, *x: Array) -> Array:
        log_x = np.log(x[0])
        sigma = np.where(log_x < self.mu, self.below, self.above)
        share = 2 * sigma / (self.below + self.above)
        return _log_normal_density(log_x, self.mu, sigma) + np.log(share) - log_x


@dataclass(frozen=True, repr=False)
class _Bounded(Prior):
    low: float
    high: float

    def __post_init__(self) -> None:
        self._check(arguments.number, "low", "high")
        if self.low >= self.high:
            raise CenskitError(f"{self!r} is empty. Make low smaller than high.")

    def support(self) -> list[tuple[Array, Array]]:
        return [(self.low, self.high)]


@dataclass(frozen=True, repr=False)
class Uniform(_Bounded):
    """Flat between low and high."""

    def log_density(self, *x: Array) -> Array:
        return 0 * x[0] - np.log(self.high - self.low)


@dataclass(frozen=True, repr=False)
class LogUniform(_Bounded):
    """Density ∝ 1 / x between low and high: flat in log x."""

    def __post_init__(self) -> None:
        self._check(arguments.positive, "low")
        super().__post_init__()

    def log_density(self, *x: Array) -> Array:
        return -np.log(x[0]) - np.log(np.log(self.high / self.low))


@dataclass(frozen=True, repr=False)
class Reciprocal(Prior):
    """The improper density 1 / x on all positive numbers."""

    @property
    def proper(self) -> bool:
        return False

    def log_density(self, *x: Array) -> Array:
        return -np.log(x[0])


@dataclass(frozen=True, repr=False)
class PowerGamma(Prior):
    """The conjugate prior for a Pareto ("shape", "scale"), written α and θ.

    Its density is ∝ α^nu mu^-α θ^(lam α - 1) for 0 < θ < epsilon, where epsilon^lam < mu.
    """

    nu: float
    lam: float
    mu: float
    epsilon: float

    def __post_init__(self) -> None:
        if (self.nu, self.lam, self.mu, self.epsilon) == (-1, 0, 1, math.inf):
            return
        self._check(arguments.positive, "nu", "lam", "mu", "epsilon")
        if self._shape_rate <= 0:
            raise CenskitError(f"{self!r} needs epsilon^lam < mu. Raise mu, or lower the others.")

    @classmethod
    def noninformative(cls) -> PowerGamma:
        """The improper density 1 / (α θ)."""
        return cls(nu=-1, lam=0, mu=1, epsilon=math.inf)

    @property
    def proper(self) -> bool:
        return self.lam > 0

    @property
    def _shape_rate(self) -> float:
        return math.log(self.mu) - self.lam * math.log(self.epsilon)

    def log_density(self, *x: Array) -> Array:
        shape, scale = x
        kernel = self.nu * np.log(shape) - shape * np.log(self.mu)
        kernel = kernel + (self.lam * shape - 1) * np.log(scale)
        if not self.proper:
            return kernel
        return kernel + np.log(self.lam) + self.nu * np.log(self._shape_rate) - gammaln(self.nu)

    def support(self) -> list[tuple[Array, Array]]:
        return [(0.0, math.inf), (0.0, self.epsilon)]


PriorChoice = Mapping[Any, Prior] | None


def require_mapping(chosen: Any) -> Mapping[Any, Prior]:
    if chosen is not None and not isinstance(chosen, Mapping):
        raise CenskitError(
            'prior must be a dict by parameter name, as in {"rate": priors.Gamma(shape=1, rate=2)}.'
        )
    for key, prior in (chosen or {}).items():
        if not isinstance(prior, Prior):
            raise CenskitError(
                f"The prior for {key!r} must come from censkit.priors, not be {prior!r}."
            )
    return chosen or {}


def check_prior(chosen: PriorChoice, model: Model) -> dict[tuple[str, ...], Prior]:
    """The priors by tuples of names, or an error if they do not suit the model."""
    parts: dict[tuple[str, ...], Prior] = {}
    for key, prior in require_mapping(chosen).items():
        names = key if isinstance(key, tuple) else (key,)
        for name in names:
            arguments.one_of("parameter in the prior", name, model.parameters)
        if len(names) != len(prior.support()) or (len(names) == 2 and names != ("shape", "scale")):
            example = '("shape", "scale")' if len(prior.support()) == 2 else "one parameter's name"
            raise CenskitError(f"{prior!r} goes under {example}, not under {key!r}.")
        if not set(names) & set(model.free):
            raise CenskitError(
                f"{key!r} is given in {model!r}, so it cannot also have a prior. "
                "Leave out one of the two."
            )
        if any(name in others for others in parts for name in names):
            raise CenskitError(f"{key!r} has two priors. Give it one.")
        parts[names] = prior
    return parts


def _log_normal_density(x: Array, mean: Array, sd: Array) -> Array:
    return -np.square((x - mean) / sd) / 2 - np.log(sd * math.sqrt(2 * math.pi))
