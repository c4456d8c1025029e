"""The models written out again, apart from censkit, for tests to compare it with."""

import numpy as np
from scipy import optimize, special, stats

import censkit as ck


class LogLogistic(ck.Model):
    """A user's model: only its cumulative hazard is given."""

    shape = ck.Parameter()
    scale = ck.Parameter("scale")

    def cumulative_hazard(self, x):
        return np.log1p((x / self.scale) ** self.shape)


class GammaLife(ck.Model):
    """A user's model with a special function, which takes the numerical derivatives."""

    shape = ck.Parameter()
    rate = ck.Parameter("rate")

    def cumulative_hazard(self, x):
        return -np.log(special.gammaincc(self.shape, self.rate * x))


SCIPY = {
    ck.Exponential: lambda rate: stats.expon(scale=1 / rate),
    ck.Lomax: lambda shape, rate: stats.lomax(shape, scale=1 / rate),
    ck.Weibull: lambda shape, scale: stats.weibull_min(shape, scale=scale),
    ck.Rayleigh: lambda scale: stats.rayleigh(scale=scale),
    ck.Lognormal: lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    ck.BurrXII: lambda power, shape, scale: stats.burr12(power, shape, scale=scale),
    ck.Gompertz: lambda shape, rate: stats.gompertz(shape, scale=1 / rate),
    ck.GeneralizedExponential: lambda shape, rate: stats.exponweib(shape, 1, scale=1 / rate),
    ck.PowerFunction: lambda shape, endpoint: stats.beta(1, shape, scale=endpoint),
    ck.Pareto: lambda shape, scale: stats.pareto(shape, scale=scale),
    LogLogistic: lambda shape, scale: stats.fisk(shape, scale=scale),
    GammaLife: lambda shape, rate: stats.gamma(shape, scale=1 / rate),
}


def _powered(power, t, log_g):
    log_cdf = np.where(t < 0.7, np.log(-np.expm1(-t)), np.log1p(-np.exp(-t)))
    return np.log(power) + log_g + (power - 1) * log_cdf, np.log(-np.expm1(power * log_cdf))


def _burr(x, power, shape, scale):
    z = power * np.log(x / scale)
    log_sf = -shape * np.logaddexp(0, z)
    return np.log(power * shape / x) - np.logaddexp(0, -z) + log_sf, log_sf


def _from_hazards(log_h, cumulative):
    return log_h - cumulative, -cumulative


# (log f, log S), in plain NumPy: SciPy's objects are too slow to optimise thousands of times.
LOGS = {
    ck.Exponential: lambda x, rate: _from_hazards(np.log(rate), rate * x),
    ck.Lomax: lambda x, shape, rate: _from_hazards(
        np.log(shape * rate) - np.log1p(rate * x), shape * np.log1p(rate * x)
    ),
    ck.Weibull: lambda x, shape, scale: _from_hazards(
        np.log(shape / x) + shape * np.log(x / scale), (x / scale) ** shape
    ),
    ck.Rayleigh: lambda x, scale: _from_hazards(np.log(x / scale**2), x**2 / (2 * scale**2)),
    ck.Lognormal: lambda x, mu, sigma: (
        -(((np.log(x) - mu) / sigma) ** 2) / 2 - np.log(x * sigma * np.sqrt(2 * np.pi)),
        special.log_ndtr((mu - np.log(x)) / sigma),
    ),
    ck.BurrXII: _burr,
    ck.Gompertz: lambda x, shape, rate: _from_hazards(
        np.log(shape * rate) + rate * x, shape * np.expm1(rate * x)
    ),
    ck.GeneralizedExponential: lambda x, shape, rate: _powered(
        shape, rate * x, np.log(rate) - rate * x
    ),
    ck.ExponentiatedPareto: lambda x, power, shape: _powered(
        power, shape * np.log1p(x), np.log(shape) - (shape + 1) * np.log1p(x)
    ),
    ck.PowerFunction: lambda x, shape, endpoint: _from_hazards(
        np.log(shape / (endpoint - x)), -shape * np.log1p(-x / endpoint)
    ),
    ck.Pareto: lambda x, shape, scale: _from_hazards(
        np.where(x >= scale * (1 - 1e-12), np.log(shape / x), -np.inf),
        shape * np.log(np.maximum(x / scale, 1)),
    ),
    LogLogistic: lambda x, shape, scale: _burr(x, shape, 1, scale),
    GammaLife: lambda x, shape, rate: (
        shape * np.log(rate * x) - rate * x - np.log(x) - special.gammaln(shape),
        np.log(special.gammaincc(shape, rate * x)),
    ),
}


def logs(model, x, values):
    """(log f, log S) at x, for `model` with its free parameters set to `values`."""
    values = {**model.known, **values}
    if not isinstance(model, ck.StepStress):
        return LOGS[type(model)](x, **values)
    acceleration, tau = values.pop("acceleration"), model.change_time
    age = np.where(x > tau, tau + acceleration * (x - tau), x)
    log_f, log_sf = LOGS[type(model.base)](age, **values)
    return log_f + (x > tau) * np.log(acceleration), log_sf


def loglik_of(sample, model):
    """values ↦ the log-likelihood, from a row per distinct exit. Values may be (..., 1) arrays."""
    events = sample.to_frame()
    x, failed, withdrawn = (events[name].to_numpy(float) for name in events)

    def loglik(values):
        with np.errstate(all="ignore"):
            log_f, log_sf = logs(model, x, values)
            terms = np.where(failed, log_f, 0) + np.where(withdrawn, withdrawn * log_sf, 0)
            result = terms.sum(axis=-1)
        return np.where(np.isfinite(result), result, -np.inf)

    return loglik


def best_by_search(sample, model, rng, near=None, polish=2):
    """(log-likelihood, values) by random search and Nelder-Mead; only around `near` if given."""
    loglik, names = loglik_of(sample, model), model.free
    positive = [model.parameters[name].positive for name in names]

    def values(u):
        with np.errstate(all="ignore"):
            return {n: np.exp(v) if p else v for n, p, v in zip(names, positive, u, strict=True)}

    if near is None:
        times = np.log(rng.choice(sample.times[sample.times > 0], 3000))
        power = np.array([[model.parameters[name].time_power] for name in names])
        starts = power * times + rng.normal(size=(len(names), 3000)) * rng.uniform(0, 5, 3000)
    else:
        centre = [np.log(near[n]) if p else near[n] for n, p in zip(names, positive, strict=True)]
        starts = np.c_[centre] + 1e-6 * rng.normal(size=(len(names), 200))
    heights = loglik(values(starts[..., None]))
    found = [(heights.max(), starts[:, heights.argmax()])]
    for start in starts[:, np.argsort(-heights)[: polish * 8 : 8]].T if near is None else []:
        with np.errstate(all="ignore"):
            result = optimize.minimize(
                lambda u: -loglik(values(u)),
                start,
                method="Nelder-Mead",
                options={"xatol": 1e-6, "fatol": 1e-9, "maxfev": 250 * len(names)},
            )
        found.append((-result.fun, result.x))
    height, u = max(found, key=lambda pair: pair[0])
    return float(height), values(u)


def hard_sample(rng):
    """Small, and by turns tied, heavily censored, tightly clustered or extremely scaled."""
    m = int(rng.choice([1, 2, 3, 4, 6, 10, 20]))
    times = np.exp(rng.normal(size=m) * rng.choice([0.05, 0.4, 1, 3])) * 5
    if rng.random() < 0.3:
        times = np.ceil(times / 2)
    removals = rng.poisson(rng.choice([0, 0.5, 3]), m)
    censored = rng.choice(times, rng.integers(3)) * rng.choice([0.5, 1.1, 4])
    counts = rng.choice([1, 5, 1500], len(censored))
    sample = ck.Sample(times, removals, censored_times=censored, censored_counts=counts)
    return sample.rescale(10.0 ** rng.choice([-9, 0, 0, 3, 9]))
