"""How often the default 95% interval covers under time limits, inspections and late entry.

    python benchmarks/rules.py [--samples 1000] [--workers 2] [model ...]

The models are named as in intervals.py, and each takes its first truth from there. A cell simulates
tests until `samples` of them have an estimate. An interval that is refused counts as a miss.
"""

from __future__ import annotations

import argparse
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from itertools import count, product

import numpy as np
from intervals import TRUTHS

import censkit as ck
from censkit.stopping import Adaptive, Hybrid

RULES = "hybrid", "at least", "adaptive", "first failure", "inspections", "intervals", "late entry"


def one_test(truth: ck.Model, rule: str, rng: np.random.Generator) -> ck.Sample:
    """Each design sees about eight failures among 20 units, or 20 groups."""
    if rule == "inspections":
        times = truth.ppf([0.1, 0.2, 0.35, 0.5])
        return ck.simulate_inspections(truth, 20, times, ck.BinomialRemovals(0.1), rng)
    if rule == "intervals":  # each unit has four visits of its own
        lives, visits = truth.ppf(rng.random(20)), truth.ppf(np.sort(rng.random((20, 4))) / 2)
        visits = np.pad(visits, ((0, 0), (1, 1)), constant_values=(0, np.inf))
        found = (visits < lives[:, None]).sum(axis=1)
        return ck.Sample.from_intervals(visits[range(20), found - 1], visits[range(20), found])
    if rule == "late entry":
        entered = 0.3 * rng.random(20)
        lives, end = truth.ppf(entered + (1 - entered) * rng.random(20)), truth.ppf(0.5)
        return ck.Sample.from_units(np.minimum(lives, end), lives < end, entry=truth.ppf(entered))
    m, options = {
        "hybrid": (12, {"stopping": Hybrid(truth.ppf(0.5))}),
        "at least": (12, {"stopping": Hybrid(truth.ppf(0.4), at_least=6)}),
        "adaptive": (8, {"stopping": Adaptive(truth.ppf(0.15))}),
        "first failure": (8, {"group_size": 3}),
    }[rule]
    return ck.simulate(truth, 20, m, ck.BinomialRemovals(0.3), rng, **options)


def coverage(truth: ck.Model, rule: str, samples: int, seed: int) -> str:
    rng, hits, fits = np.random.default_rng(seed), dict.fromkeys(truth.parameters, 0), 0
    for tried in count(1):
        try:
            fit = ck.fit(one_test(truth, rule, rng), truth.replace(**dict.fromkeys(hits)))
        except ck.CenskitError:
            continue
        for name in hits:
            with suppress(ck.CenskitError):
                low, high = fit.interval(name)
                hits[name] += low <= truth.known[name] <= high
        if (fits := fits + 1) == samples:
            listed = ", ".join(f"{name} {100 * hit / samples:.1f}" for name, hit in hits.items())
            return f"{truth!r} | {rule} | estimate in {samples / tried:.0%} | {listed}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", default=["exponential", "weibull"])
    parser.add_argument("--samples", type=int, default=1000)
    parser.add_argument("--workers", type=int)
    args = parser.parse_args()
    if unknown := set(args.models) - set(TRUTHS):
        parser.error(f"no model is called {', '.join(unknown)}; choose from {', '.join(TRUTHS)}")
    with ProcessPoolExecutor(args.workers) as pool:
        cells = [
            pool.submit(coverage, TRUTHS[name][0], rule, args.samples, seed)
            for name, (seed, rule) in product(args.models, enumerate(RULES))
        ]
        for cell in cells:
            print(cell.result(), flush=True)


if __name__ == "__main__":
    main()
