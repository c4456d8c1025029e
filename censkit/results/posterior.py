"""The posterior distribution for one sample."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from censkit import arguments
from censkit.bayes import methods
from censkit.bayes.decisions import bayes_estimate, posterior_risk
from censkit.bayes.draws import Draws, posterior_draws, thinned_draws
from censkit.bayes.joint_prior import JointPrior
from censkit.bayes.lindley import Expansions, needs_more_than_moments
from censkit.bayes.marginal import Marginal
from censkit.bayes.mcmc import Chains, Sampling
from censkit.bayes.removal_probability import prior_for_p
from censkit.bayes.sampled import Sampled
from censkit.bayes.sensitivity import prior_notes
from censkit.display import Card, DataFrame, Displayed, Named, read_only
from censkit.errors import CenskitError
from censkit.estimators.methods import Estimation
from censkit.estimators.removal_probability import RemovalEstimation
from censkit.intervals.choice import Interval
from censkit.losses import AbsoluteError, Entropy, Loss, SquaredError, require_loss
from censkit.models.model import Model
from censkit.models.outliers import ParetoOutliers
from censkit.numerics.functions import equal_tails, quietly
from censkit.outliers.posterior import threshold_points
from censkit.priors import Prior, PriorChoice
from censkit.results import diagnostics, prediction, quantities
from censkit.results.diagnostics import Diagnostics, NoDrawsError
from censkit.results.fit import intervals_of
from censkit.results.quantities import Estimate, Quantity
from censkit.samples.batch import Batch
from censkit.samples.removals import BinomialRemovals
from censkit.samples.sample import Sample, require_sample


@quietly
def posterior(
    sample: Sample,
    model: Model | BinomialRemovals,
    prior: PriorChoice = None,
    method: str = "exact",
    *,
    rng: arguments.Seed = None,
    chains: int | None = None,
    draws: int | None = None,
    warmup: int | None = None,
    step: float | None = None,
) -> Posterior:
    """The posterior of the parameters that `model` leaves out.

    `prior` maps names to priors, as in {"rate": priors.Gamma(shape=1, rate=2)}. A parameter
    without one gets a wide default, which the result shows. `method` is "exact" (for up to three
    parameters), "mcmc", or an approximation to the means: "lindley" or "tierney-kadane".

    The rest is for "mcmc". Each of 8 `chains` keeps 2,000 `draws` for each parameter, after a
    `warmup` of 500 for each; if they have not converged, they run again five times as long. A
    `step` turns adaptation off: it is the proposal's standard deviation in each parameter's log.
    """
    method = arguments.one_of("method", method, ("exact", *methods.NAMES[1:]))
    given = {"chains": chains, "draws": draws, "warmup": warmup, "step": step}
    if method != "mcmc" and (extra := [name for name, v in given.items() if v is not None]):
        raise CenskitError(f'{extra[0]} is a setting of method="mcmc". Add that, or leave it out.')
    sampling = Sampling.of(rng, **given)
    estimation = intervals_of(require_sample(sample), model).estimation
    result = posterior_of(sample, estimation, prior, method, sampling)
    diagnostics.warn([note for note in result.notes if note.startswith(diagnostics.UNCONVERGED)])
    return result


@quietly
def posterior_of(
    sample: Sample,
    estimation: Estimation | RemovalEstimation,
    chosen: PriorChoice,
    method: str,
    sampling: Sampling,
) -> Posterior:
    if isinstance(estimation, Estimation):
        prior = JointPrior.of(estimation, chosen)
        found = methods.beliefs(estimation, prior, method, methods.FINE, sampling)
    else:
        prior = prior_for_p(chosen, conjugate=method != "mcmc")
        found = methods.beliefs_for_p(estimation.batch, prior, method, methods.FINE, sampling)
    found.refusals.raise_first()
    doubts = diagnostics.unconverged(found)  # such chains would blame the prior for their faults
    notes = [] if doubts or isinstance(found, Expansions) else prior_notes(estimation, prior, found)
    notes = [*doubts, prior.describe(), *notes, *(text for rows, text in found.notes if rows[0])]
    notes += diagnostics.remarks(found) if isinstance(found, Chains) else []
    return Posterior(
        sample,
        method,
        MappingProxyType(prior.of_first_sample()),
        (*notes, *sample.warnings),
        _joint=prior,
        _found=found,
        _estimation=estimation,
        _sampling=sampling,
    )


@dataclass(frozen=True, repr=False, eq=False)
class Posterior(Displayed):
    """What is believed about the parameters after the data. `prior` includes any defaults."""

    sample: Sample
    method: str
    prior: Mapping[Any, Prior]
    notes: tuple[str, ...]
    _joint: JointPrior = field(kw_only=True)
    _found: methods.Beliefs = field(kw_only=True)
    _estimation: Estimation | RemovalEstimation = field(kw_only=True)
    _sampling: Sampling = field(kw_only=True)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self._found.by_name)

    @property
    def model(self) -> Any:
        """The model with each parameter at its posterior mean."""
        return self._model_at({name: self.estimate(name) for name in self.names})

    @property
    def median_model(self) -> Any:
        """The model with each parameter at its posterior median. That exists even with no mean."""
        return self._model_at({name: self.ppf(name, 0.5) for name in self.names})

    @property
    def draws(self) -> Mapping[str, np.ndarray]:
        """Each parameter's MCMC draws after the warm-up, a chain to a row."""
        return Named({name: read_only(one.draws[0]) for name, one in self._chains.by_name.items()})

    @property
    @quietly
    def diagnostics(self) -> Diagnostics:
        """Whether the MCMC chains converged, with the evidence and the warm-up."""
        return Diagnostics.of(self._chains)

    def to_arviz(self) -> Any:
        """The MCMC draws in the form that ArviZ's functions take."""
        self._warn()
        return diagnostics.to_arviz(self.draws)

    @quietly
    def estimate(self, name: str, loss: Loss | None = None) -> float:
        """The estimate with the least posterior risk under `loss`; by default, the mean."""
        loss = require_loss(loss)
        best = bayes_estimate(loss, name, self._moments(name))
        self._finite(best, what := f"the {loss!r} estimate of {name}")
        self._warn(name, loss, what)
        return float(best[0])

    @quietly
    def risk(self, name: str, estimate: ArrayLike, loss: Loss | None = None) -> Any:
        """The posterior mean of the loss of any estimate, or of an array of them."""
        loss, moments = require_loss(loss), self._moments(name)
        best, what = bayes_estimate(loss, name, moments), f"the {loss!r} risk for {name}"
        d, ratio = arguments.numeric_array("estimate", estimate), isinstance(loss, Entropy)
        if not np.isfinite(d).all() or (ratio and (d <= 0).any()):
            raise CenskitError(
                f"Under {loss!r} an estimate must be a finite{' positive' * ratio} number."
            )
        self._finite(posterior_risk(loss, moments, self._finite(best, what)[:, None]), what)
        risk = posterior_risk(loss, moments, d.reshape(1, -1))
        if isinstance(self._found, Expansions) and (risk < 0).any():
            raise methods.missing_number(self._found, what, infinite=False)
        behind = {SquaredError(): None, AbsoluteError(): SquaredError()}  # the sd, and the mean
        self._warn(name, behind.get(loss, loss), what)
        return np.maximum(risk, 0).reshape(d.shape)[()]

    @quietly
    def sd(self, name: str) -> float:
        """The posterior standard deviation."""
        sd, what = self._moments(name).sd(), f"the standard deviation of {name}"
        self._finite(sd, what)
        self._warn(name, None, what)
        return float(sd[0])

    @quietly
    def interval(
        self, name: str, level: float = 0.95, method: str = "equal-tailed"
    ) -> tuple[float, float]:
        """A credible interval: "equal-tailed", or "hpd", the shortest that holds this much."""
        marginal, level = self._marginal(name, "an interval"), arguments.level(level)
        below = equal_tails(level)[0]
        if arguments.one_of("interval method", method, ("equal-tailed", "hpd")) == "hpd":
            below = _share_below_shortest(marginal, level)
        low, high = marginal.ppf(below + np.array([0, level]))[0].tolist()
        return low, high

    def pdf(self, name: str, x: ArrayLike) -> Any:
        """One parameter's marginal posterior density."""
        return _elementwise(self._marginal(name, "a density").pdf, arguments.numeric_array("x", x))

    def cdf(self, name: str, x: ArrayLike) -> Any:
        """The posterior probability that the parameter is at most x."""
        marginal = self._marginal(name, "a probability")
        return _elementwise(marginal.cdf, arguments.numeric_array("x", x))

    def ppf(self, name: str, q: ArrayLike) -> Any:
        """One parameter's posterior quantiles."""
        marginal, q = self._marginal(name, "a quantile"), arguments.probabilities("q", q)
        return _elementwise(lambda row: marginal.ppf(row[0]), q)

    def survival(self, t: ArrayLike, level: float = 0.95) -> Estimate:
        """The predictive chance that a new unit survives past t, with a credible interval."""
        return self._derived(quantities.survival(t), level)

    def hazard(self, t: ArrayLike, level: float = 0.95) -> Estimate:
        """The posterior median of the hazard at t."""
        return self._derived(quantities.hazard(t), level)

    def quantile(self, q: ArrayLike, level: float = 0.95) -> Estimate:
        """The posterior median of the time by which a fraction q has failed."""
        return self._derived(quantities.quantile(q), level)

    def mean_life(self, level: float = 0.95) -> Estimate:
        """The posterior median of the mean lifetime, which may be infinite."""
        return self._derived(quantities.mean_life(), level)

    @quietly
    def predictive(self) -> Model:
        """A new unit's lifetime: the model's survival curve, averaged over the posterior."""
        self._warn()
        return prediction.Predictive(self._few_draws, self.sample.n, not self._doubts)

    @quietly
    def predict_withdrawn(self, level: float = 0.95) -> DataFrame:
        """When the withdrawn units would have failed: a median and interval per withdrawal."""
        draws, batch = self._few_draws, Batch.of(self.sample, None)
        return self._noted(prediction.withdrawn_lifetimes(draws, batch, arguments.level(level)))

    @quietly
    def outlier_probabilities(self) -> DataFrame:
        """For each failure and each withdrawal, the chance that such a unit is an outlier."""
        model, batch = self._estimation.model, self._estimation.batch
        if not isinstance(model, ParetoOutliers):
            raise CenskitError("Only a ParetoOutliers posterior has outlier probabilities.")
        if isinstance(self._found, Chains):
            draws = self._many_draws
        else:
            shape: Any = self._marginal("shape", "predictions") if "shape" in self.names else None
            draws = threshold_points(model, batch, self._joint, shape)
        return self._noted(prediction.outlier_probabilities(draws, Batch.of(self.sample)))

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the question and not the answer, which holds functions."""
        chosen = {key: p for key, p in self.prior.items() if key not in self._joint.defaults}
        return posterior_of, (self.sample, self._estimation, chosen, self.method, self._sampling)

    def _model_at(self, values: dict[str, float]) -> Any:
        asked = self._estimation.model
        return asked.replace(**values) if isinstance(asked, Model) else BinomialRemovals(**values)

    @property
    def _chains(self) -> Chains:
        if not isinstance(self._found, Chains):
            raise NoDrawsError(f'A posterior by "{self.method}" has no chains. Use method="mcmc".')
        return self._found

    @property
    def _doubts(self) -> list[str]:
        return diagnostics.unconverged(self._found)

    def _warn(self, name: str = "", loss: Loss | None = None, what: str = "") -> None:
        """A bare number has no room for a note. `loss` is as in `Sampled.is_rough`."""
        rough = name and self.method == "mcmc" and self._chains.by_name[name].is_rough(loss)[0]
        diagnostics.warn(self._doubts or [diagnostics.rough(what)] * bool(rough))

    def _noted(self, table: DataFrame) -> DataFrame:
        self._warn()
        return table.assign(note=self._doubts[0]) if self._doubts else table

    @cached_property
    def _many_draws(self) -> Draws:
        return self._draws(2**14)

    @cached_property
    def _few_draws(self) -> Draws:
        return self._draws(2**11)

    def _draws(self, count: int) -> Draws:
        model, batch = self._estimation.model, self._estimation.batch
        if not isinstance(model, Model):
            raise CenskitError(
                "This posterior is of the removal probability. Use a lifetime model for that."
            )
        if isinstance(self._found, Expansions):
            raise needs_more_than_moments("intervals or predictions", self._found.title)
        if isinstance(self._found, Chains):
            return thinned_draws(model, self._found, 4 * count)
        return posterior_draws(model, batch, self._joint, self._found, count)

    @quietly
    def _derived(self, quantity: Quantity, level: float) -> Estimate:
        draws, (below, above) = self._many_draws, equal_tails(arguments.level(level))
        values = quantity.of(draws.model, self.sample.n)[:, 0]
        low, value, high = draws.quantiles(values, [below, 0.5, above])
        if quantity.is_survival:
            value = -np.log(np.minimum(draws.weights @ np.exp(-values), 1))
        centre = "mean" if quantity.is_survival else "median"
        how = f"equal-tailed, around the posterior {centre}"
        self._warn()
        notes = *self._doubts, *self.sample.warnings
        return quantity.estimate(value, Interval(low, high, how, notes), level)

    def _moments(self, name: str) -> Any:
        return self._found.by_name[arguments.one_of("parameter", name, self.names)]

    def _marginal(self, name: str, what: str) -> Marginal | Sampled:
        if isinstance(self._found, Expansions):
            raise needs_more_than_moments(what, self._found.title)
        self._warn()
        return self._moments(name)

    def _finite(self, values: np.ndarray, what: str) -> np.ndarray:
        if not np.isfinite(values).all():
            raise methods.missing_number(self._found, what, bool(np.isinf(values).any()))
        return values

    @quietly
    def _card(self) -> Card:
        found, notes = self._found, list(self.notes)
        header, title = ["parameter", "mean", "sd"], "Posterior"
        rows = [[name, one.mean()[0], one.sd()[0]] for name, one in found.by_name.items()]
        if isinstance(found, Expansions):
            title = f"{found.title} approximate posterior"
            if np.isnan([row[1:] for row in rows]).any():
                notes.append("A dash marks where the approximation breaks down on this sample.")
        else:
            header += ["95% low", "95% high"]
            for row in rows:
                row += list(found.by_name[row[0]].ppf(np.array([0.025, 0.975]))[0])
        if isinstance(found, Chains):
            checks, header = self.diagnostics, [*header, "MC error", "R-hat"]
            rows = [[*row, checks.mcse[row[0]], checks.r_hat[row[0]]] for row in rows]
            title = "MCMC posterior" if checks.converged else "UNCONVERGED MCMC posterior"
        title += f" for {self._estimation.model!r}: n = {self.sample.n}, m = {self.sample.m}"
        return Card(title, header, rows, notes)


def _share_below_shortest(marginal: Marginal | Sampled, level: float) -> float:
    """Zoom in on the share to leave below an interval that makes it shortest."""
    least, most = 0.0, 1 - level
    for _ in range(6):
        shares = np.linspace(least, most, 41)
        best = np.argmin(marginal.ppf(shares + level) - marginal.ppf(shares))
        least, most = shares[np.clip([best - 1, best + 1], 0, 40)]
    return float(shares[best])


@quietly
def _elementwise(function: Any, x: np.ndarray) -> Any:
    return function(x.reshape(1, -1)).reshape(x.shape)[()]
