"""What every model must satisfy."""

import math
import pickle

import mpmath
import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats
from support.oracles import SCIPY, GammaLife, LogLogistic, logs
from support.zoo import EVERY, INDEPENDENT, OUTLIERS, PLAIN, base_of, label, unknown

import censkit as ck
from censkit.estimators.mle import LIKELIHOOD
from censkit.samples.batch import Batch
from censkit.search.objective import Objective

LEVELS = np.array([1e-6, 0.01, 0.3, 0.5, 0.9, 0.999])
CURVES = [*INDEPENDENT, OUTLIERS.marginal(20)]


@pytest.mark.parametrize("model", CURVES, ids=label)
def test_cumulative_hazard_and_its_inverse_agree(model):
    z = np.geomspace(1e-5, 15, 40)
    assert model.cumulative_hazard(model.inverse_cumulative_hazard(z)) == approx(z, rel=1e-8)


@pytest.mark.parametrize("model", [m for m in PLAIN if type(m) in SCIPY], ids=label)
def test_distribution_matches_scipy(model):
    theirs = SCIPY[type(model)](**model.known)
    x = np.concatenate([[-1, np.inf], theirs.ppf(LEVELS), [theirs.support()[1] * 2]])
    assert model.ppf([0, *LEVELS, 1]) == approx(theirs.ppf([0, *LEVELS, 1]), rel=1e-8)
    assert model.cdf(x) == approx(theirs.cdf(x), rel=1e-8)
    assert model.sf(x) == approx(theirs.sf(x), rel=1e-8)
    x = x[np.isfinite(x)]
    assert model.pdf(x) == approx(theirs.pdf(x), rel=1e-6)
    assert model.hazard(x[1:7]) == approx(theirs.pdf(x[1:7]) / theirs.sf(x[1:7]), rel=1e-6)
    assert model.mean() == approx(theirs.mean(), rel=1e-6)


@pytest.mark.parametrize("model", INDEPENDENT, ids=label)
def test_density_and_survival_match_the_formulas_written_out(model):
    x = model.ppf(LEVELS[1:])
    log_f, log_sf = logs(model, x, {})
    assert model.pdf(x) == approx(np.exp(log_f), rel=1e-7)
    assert model.sf(x) == approx(np.exp(log_sf), rel=1e-9)


@pytest.mark.parametrize("model", CURVES, ids=label)
def test_mean_is_the_area_under_the_survival_curve(model):
    if isinstance(base_of(model), ck.ExponentiatedPareto):
        assert model.mean() == np.inf
        model = model.replace(shape=2.5)
    kinks = [getattr(model, "change_time", 10), *model.ppf([0, 0.5, 1])]
    edges = np.unique([0, *kinks])
    area = sum(integrate.quad(model.sf, a, b)[0] for a, b in zip(edges, edges[1:], strict=False))
    assert model.mean() == approx(area, rel=1e-6)


@pytest.mark.parametrize(
    "model",
    [ck.Lomax(1, 2), ck.Pareto(0.9, 1), ck.BurrXII(2, 0.5, 1), LogLogistic(1, 3)],
    ids=label,
)
def test_a_heavy_tail_has_an_infinite_mean(model):
    assert model.mean() == np.inf


mp = mpmath.mp.clone()
mp.dps = 30
PRECISE_SURVIVAL = {
    ck.Exponential: lambda x, rate: mp.exp(-rate * x),
    ck.Lomax: lambda x, shape, rate: (1 + rate * x) ** -shape,
    ck.Weibull: lambda x, shape, scale: mp.exp(-((x / scale) ** shape)),
    ck.Rayleigh: lambda x, scale: mp.exp(-(x**2) / (2 * scale**2)),
    ck.Lognormal: lambda x, mu, sigma: mp.ncdf((mu - mp.log(x)) / sigma),
    ck.BurrXII: lambda x, power, shape, scale: (1 + (x / scale) ** power) ** -shape,
    ck.Gompertz: lambda x, shape, rate: mp.exp(-shape * mp.expm1(rate * x)),
    ck.GeneralizedExponential: lambda x, shape, rate: 1 - (1 - mp.exp(-rate * x)) ** shape,
    ck.ExponentiatedPareto: lambda x, power, shape: 1 - (1 - (1 + x) ** -shape) ** power,
    ck.PowerFunction: lambda x, shape, endpoint: (1 - x / endpoint) ** shape,
    ck.Pareto: lambda x, shape, scale: min(scale / x, 1) ** shape,
    LogLogistic: lambda x, shape, scale: 1 / (1 + (x / scale) ** shape),
    GammaLife: lambda x, shape, rate: 1 - mp.gammainc(shape, 0, rate * x, regularized=True),
}


@pytest.mark.parametrize("truth", INDEPENDENT, ids=label)
def test_derivatives_match_high_precision_ones(truth):
    times = truth.ppf([0.1, 0.6, 0.9])
    sample = ck.Sample(times, [2, 0, 1], censored_times=[truth.ppf(0.7)], censored_counts=[3])
    objective = Objective.over(LIKELIHOOD, unknown(truth), Batch.of(sample))
    u = objective.coordinates(truth.known)
    found = objective.derivatives(u)

    def loglik(*coordinates):
        values = dict(zip(objective.names, coordinates, strict=True))
        values = {n: v if n == "mu" else mp.exp(v) for n, v in values.items()}
        acceleration, tau = values.pop("acceleration", 1), getattr(truth, "change_time", mp.inf)

        def age(x):
            return x if x <= tau else tau + acceleration * (x - tau)

        if "endpoint" in values:  # its coordinate is the log of the gap above the last time
            values["endpoint"] += age(mp.mpf(times[-1]))
        if isinstance(base_of(truth), ck.Pareto):  # and this one's is squeezed below the first
            values["scale"] = 1 / (1 / values["scale"] + 1 / mp.mpf(times[0]))

        def sf(x):
            return PRECISE_SURVIVAL[type(base_of(truth))](age(mp.mpf(x)), **values)

        total = 3 * mp.log(sf(sample.censored_times[0]))
        for x, r in zip(times, sample.removals, strict=True):
            total += mp.log(-mp.diff(sf, mp.mpf(x))) + int(r) * mp.log(sf(x))
        return total

    orders, point = np.eye(len(objective.names), dtype=int), u[0].tolist()
    tolerance = 1e-5 if isinstance(base_of(truth), GammaLife) else 1e-10  # differences, or exact
    assert found.value[0] == approx(float(loglik(*point)), rel=tolerance)
    for i, first in enumerate(orders):
        precise = float(mp.diff(loglik, point, first.tolist()))
        assert found.gradient[0, i] == approx(precise, rel=tolerance, abs=tolerance)
        for j, second in enumerate(orders[: i + 1]):
            precise = float(mp.diff(loglik, point, (first + second).tolist()))
            assert found.hessian[0, i, j] == approx(precise, rel=tolerance, abs=tolerance)


@pytest.mark.parametrize("model", EVERY, ids=label)
def test_a_model_is_an_immutable_value(model):
    names = {**vars(ck), "LogLogistic": LogLogistic, "GammaLife": GammaLife}
    for version in (model, unknown(model)):
        assert eval(repr(version), names) == version == pickle.loads(pickle.dumps(version))
    assert len({model, unknown(model), model.replace()}) == 2
    with pytest.raises(AttributeError, match="replace"):
        model.shape = 3


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda: ck.Lomax(shape=-1), "greater than 0"),
        (lambda: ck.Lomax(shape=np.nan), "finite"),
        (lambda: ck.Lomax(shape="2"), "must be a number"),
        (lambda: ck.Lomax(scale=2), "Choose from: 'shape', 'rate'"),
        (lambda: ck.Lomax(1, 2, 3), "at most once"),
        (lambda: ck.Lomax(shape=2).sf(1), "leaves rate to be estimated"),
        (lambda: ck.Lomax(shape=2).cumulative_hazard(1), "leaves rate to be estimated"),
        (lambda: ck.Lomax(2, 1).ppf(10), "For 10%"),
        (lambda: ck.ParetoOutliers(shift=0.5), "1 or more"),
        (lambda: OUTLIERS.sf(7), r"marginal\(n\)"),
        (lambda: ck.StepStress(OUTLIERS, 3), "independent"),
        (lambda: ck.StepStress(ck.Lomax, 3), r"Lomax\(\)"),
        (lambda: ck.StepStress(ck.Lomax(), 0), "greater than 0"),
        (lambda: ck.StepStress(ck.StepStress.example(), 9), "one change of stress"),
        (lambda: ck.Parameter("location"), "Choose from"),
        (lambda: type("Mine", (ck.Model,), {"mean": ck.Parameter()}), "Rename"),
        (lambda: ck.simulate(stats.norm(), 5), "start at 0"),
    ],
)
def test_mistakes_are_explained(mistake, words):
    with pytest.raises(ck.CenskitError, match=words):
        mistake()


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        (lambda self, x: np.exp(self.rate * x), "must start at 0"),
        (lambda self, x: -self.rate * x, "must rise"),
        (lambda self, x: np.exp(-self.rate * x), "must rise"),
        (lambda self, x: math.log1p(self.rate * x), "not math.log"),
        (lambda self, x: self.rate * x if x < 1 else x, "np.where"),
        (lambda self, x: None, "return"),
    ],
)
def test_slips_in_a_users_formula_are_named(formula, words):
    model = type("Mine", (ck.Model,), {"rate": ck.Parameter("rate"), "cumulative_hazard": formula})
    for use in (lambda: ck.fit(ck.Sample([1, 2]), model()), lambda: ck.simulate(model(1), 5)):
        with pytest.raises(ck.CenskitError, match=words):
            use()


@pytest.mark.parametrize("power", [1e-6, 0.3, 2.5, 1e30])
def test_far_out_an_exponentiated_hazard_is_that_of_its_base(power):
    x = np.array([1e3, 1e8, 1e15, 1e100])
    assert ck.GeneralizedExponential(power, 0.4).hazard(x) == approx(0.4, rel=1e-11)
    assert ck.ExponentiatedPareto(power, 1e7).hazard(x) * (1 + x) == approx(1e7, rel=1e-11)
