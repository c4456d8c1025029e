"""How often the default 95% interval covers the truth, for every built-in model.

    python benchmarks/intervals.py [--samples 1000] [--workers 2] [--quantities] [model ...]

A cell simulates tests until `samples` of them have an estimate, since only those get an interval.
With --quantities it checks the median, the 0.9 quantile, survival at the median and the mean life.
"""

from __future__ import annotations

import argparse
from concurrent.futures import ProcessPoolExecutor
from itertools import count, product

import numpy as np

import censkit as ck


def stressed(base: ck.Model, acceleration: float) -> ck.Model:
    """The stress rises when a fifth of the units would have failed, so Type-II tests see it too."""
    return ck.StepStress(base, round(float(base.ppf(0.2)), 2), acceleration)


TRUTHS = {
    "exponential": [ck.Exponential(0.1), ck.Exponential(300)],
    "rayleigh": [ck.Rayleigh(10), ck.Rayleigh(0.02)],
    "weibull": [ck.Weibull(2, 10), ck.Weibull(0.6, 500)],
    "lognormal": [ck.Lognormal(2, 0.8), ck.Lognormal(-1, 2)],
    "lomax": [ck.Lomax(2, 0.1), ck.Lomax(0.5, 3)],
    "gompertz": [ck.Gompertz(0.5, 0.2), ck.Gompertz(5e-4, 0.09)],
    "power-function": [ck.PowerFunction(2, 10), ck.PowerFunction(0.7, 50)],
    "pareto": [ck.Pareto(2, 5), ck.Pareto(0.5, 1)],
    "generalized-exponential": [
        ck.GeneralizedExponential(2, 0.1),
        ck.GeneralizedExponential(0.6, 1),
    ],
    "exponentiated-pareto": [ck.ExponentiatedPareto(1.5, 0.8), ck.ExponentiatedPareto(4, 3)],
    "burr-xii": [ck.BurrXII(2, 1.5, 10), ck.BurrXII(4, 0.5, 1)],
    "pareto-outliers": [
        ck.ParetoOutliers(2, 5, 2, outliers=2),
        ck.ParetoOutliers(1, 1, 1.3, outliers=3),
    ],
    "step-stress": [stressed(ck.Weibull(1.5, 10), 2.5), stressed(ck.Exponential(0.1), 5)],
}
DESIGNS = {
    "20, 8, binomial": {"n": 20, "m": 8, "removals": ck.BinomialRemovals(0.3)},
    "20, 8, Type-II": {"n": 20, "m": 8},
    "30, 15, binomial": {"n": 30, "m": 15, "removals": ck.BinomialRemovals(0.3)},
}


def of_parameters(truth: ck.Model, design: dict, samples: int, seed: int) -> tuple[float, dict]:
    """`study` gives the intervals that a fit displays, many at a time. A missing one is a miss."""
    options = {**design, "rng": seed, "progress": False}
    first = ck.study(truth, **options, replications=8 * samples).estimates["mle"]
    exists = ~np.isnan(first[next(iter(truth.parameters))])
    needed = min(int(np.searchsorted(np.cumsum(exists), samples)) + 1, len(exists))
    study = ck.study(truth, **options, replications=needed, interval=None)
    lows, highs, fitted = study.lows["mle"], study.highs["mle"], exists[:needed]
    hits = {name: (lows[name] <= v) & (v <= highs[name]) for name, v in truth.known.items()}
    return fitted.mean(), {name: hit[fitted].mean() for name, hit in hits.items()}


def of_quantities(truth: ck.Model, design: dict, samples: int, seed: int) -> tuple[float, dict]:
    unit, rng = truth.marginal(design["n"]), np.random.default_rng(seed)
    wanted, hits = np.array([*unit.ppf([0.5, 0.9]), 0.5, unit.mean()]), []
    for tried in count(1):
        try:
            sample = ck.simulate(truth, **design, rng=rng)
            fit = ck.fit(sample, truth.replace(**dict.fromkeys(truth.parameters)))
        except ck.CenskitError:
            continue
        found = fit.quantile([0.5, 0.9]), fit.survival(wanted[0]), fit.mean_life()
        low, high = (np.hstack([getattr(one, end) for one in found]) for end in ("low", "high"))
        hits.append((low <= wanted) & (wanted <= high))
        if len(hits) == samples:
            names = "median", "0.9 quantile", "survival", "mean"
            return samples / tried, dict(zip(names, np.mean(hits, axis=0), strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", default=list(TRUTHS))
    parser.add_argument("--samples", type=int, default=1000)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--quantities", action="store_true")
    args = parser.parse_args()
    if unknown := set(args.models) - set(TRUTHS):
        parser.error(f"no model is called {', '.join(unknown)}; choose from {', '.join(TRUTHS)}")
    measure = of_quantities if args.quantities else of_parameters
    designs = list(DESIGNS)[: 1 if args.quantities else None]
    with ProcessPoolExecutor(args.workers) as pool:
        cells = {
            (truth, label): pool.submit(measure, truth, DESIGNS[label], args.samples, seed)
            for seed, (name, which, label) in enumerate(product(TRUTHS, (0, 1), DESIGNS))
            if name in args.models and label in designs
            for truth in [TRUTHS[name][which]]
        }
        for (truth, label), cell in cells.items():
            share, coverage = cell.result()
            listed = ", ".join(f"{name} {100 * value:.1f}" for name, value in coverage.items())
            print(f"{truth!r} | {label} | estimate in {share:.0%} | {listed}", flush=True)


if __name__ == "__main__":
    main()
