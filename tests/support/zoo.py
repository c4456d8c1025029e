"""Every model, for the properties that all of them must have."""

from support.oracles import GammaLife, LogLogistic

import censkit as ck

BUILT_IN = [model.example() for model in ck.MODELS.values()]
PLAIN = [m for m in BUILT_IN if not m.has_outliers] + [LogLogistic.example(), GammaLife.example()]
STRESSED = [ck.StepStress(m, round(float(m.ppf(0.45)), 2), 2.5) for m in PLAIN]
INDEPENDENT = PLAIN + STRESSED
OUTLIERS = ck.ParetoOutliers(shape=2, scale=5, shift=2, outliers=3)
EVERY = [*INDEPENDENT, OUTLIERS]


def label(model):
    stressed = isinstance(model, ck.StepStress)
    return f"stressed-{type(model.base).__name__}" if stressed else type(model).__name__


def unknown(truth, *names):
    """The model with these parameters, or all of them, left to be estimated."""
    return truth.replace(**dict.fromkeys(names or truth.parameters))


def base_of(model):
    return model.base if isinstance(model, ck.StepStress) else model


def samples_with_a_maximum(truth, model, count, n=80, m=55):
    """The first few simulated samples on which the MLE exists."""
    found = []
    for seed in range(20 * count):
        sample = ck.simulate(truth, n, m, ck.BinomialRemovals(0.15), rng=seed)
        try:
            found.append((sample, ck.fit(sample, model)))
        except ck.NoEstimateError:
            continue
        if len(found) == count:
            return found
    raise AssertionError(f"{model!r} rarely has a maximum on its own data")
