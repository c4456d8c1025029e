"""How fast fits and studies are, as ratios to other code timed in the same run.

    pip install ".[benchmark]"
    python benchmarks/fitting.py

Each time is the least CPU time of several repeats. Answers are checked to agree first.
"""

from __future__ import annotations

import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import optimize, stats

import censkit as ck

REPLICATIONS = 10_000
WEIBULL = ck.Weibull(shape=1.5, scale=10)
WEIBULL_DESIGN = {"n": 50, "m": 30, "removals": ck.BinomialRemovals(0.3)}
LOMAX_DESIGN = {"n": 30, "m": 15, "removals": ck.BinomialRemovals(0.4)}
STRESSED = ck.StepStress(ck.ExponentiatedPareto(1.5, 0.5), change_time=7, acceleration=3)


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def report(work: str, detail: str, figure: float, target: float, at_least: bool) -> None:
    verdict = "met" if (figure >= target if at_least else figure <= target) else "MISSED"
    bound = "at least" if at_least else "at most"
    print(f"{work}\n    {detail}\n    {figure:,.4g} (target: {bound} {target:,g}): {verdict}")


def study(truth, model=None, replications=REPLICATIONS, **options):
    found = ck.study(truth, model, replications=replications, rng=1, progress=False, **options)
    return found, found.table


def peers(sample: ck.Sample) -> dict[str, Callable[[], tuple[float, float]]]:
    import lifelines
    import surpyval
    from reliability.Fitters import Fit_Weibull_2P

    times, failed = sample.to_units()

    def with_surpyval():
        scale, shape = surpyval.Weibull.fit(x=times, c=(~failed).astype(int)).params
        return shape, scale

    def with_reliability():
        quiet = {"show_probability_plot": False, "print_results": False}
        fit = Fit_Weibull_2P(times[failed], times[~failed], **quiet)
        return fit.beta, fit.alpha

    def with_lifelines():
        fit = lifelines.WeibullFitter().fit(times, failed)
        return fit.rho_, fit.lambda_

    def with_scipy():
        data = stats.CensoredData.right_censored(times, ~failed)
        return stats.weibull_min.fit(data, floc=0)[::2]

    return {
        "SurPyval": with_surpyval,
        "reliability": with_reliability,
        "lifelines": with_lifelines,
        "SciPy": with_scipy,
    }


def weibull() -> None:
    sample = ck.simulate(WEIBULL, **WEIBULL_DESIGN, rng=1)
    ours, times = list(ck.fit(sample, ck.Weibull()).estimates.values()), {}
    for name, peer in peers(sample).items():
        np.testing.assert_allclose(peer(), ours, rtol=1e-3, err_msg=name)
        times[name] = seconds(peer, 15)
    print("Peers:", ", ".join(f"{name} {1e3 * t:.1f} ms" for name, t in times.items()))
    fastest = min(times.values())
    one = seconds(lambda: ck.fit(sample, ck.Weibull()).standard_errors, 200)
    report("One fit, times the fastest peer", f"{1e3 * one:.2f} ms", fastest / one, 20, True)
    each = seconds(lambda: study(WEIBULL, **WEIBULL_DESIGN)) / REPLICATIONS
    report(
        "A study's replication, times that peer", f"{1e6 * each:.1f} µs", fastest / each, 3500, True
    )


def hybrid() -> None:
    """The deadline is the test's median duration, so half of the tests are cut short."""
    rule = ck.stopping.Hybrid(ck.duration(WEIBULL, **WEIBULL_DESIGN).median())
    plain = seconds(lambda: study(WEIBULL, **WEIBULL_DESIGN))
    for label, limit in ("half", rule), ("all", ck.stopping.Hybrid(rule.time / 2)):
        timed = seconds(lambda limit=limit: study(WEIBULL, **WEIBULL_DESIGN, stopping=limit))
        work = f"A hybrid study, {label} cut short, times the plain one"
        report(work, f"{timed:.3f} s", timed / plain, 3, False)


def lomax_by_hand(x: np.ndarray, r: np.ndarray, shape: float = 0.5) -> np.ndarray:
    c, rate = (r + 1) * shape + 1, 1 / np.median(x, axis=1)
    for _ in range(50):
        share = rate[:, None] * x / (1 + rate[:, None] * x)
        step = (x.shape[1] - (c * share).sum(axis=1)) / (c * share * (1 - share)).sum(axis=1)
        rate = rate * np.exp(np.clip(step, -1, 1))
        if abs(step).max() < 1e-8:
            break
    return rate


def lomax_study_by_hand(n: int = 30, m: int = 15, p: float = 0.4) -> np.ndarray:
    rng = np.random.default_rng(1)
    r, pool = np.zeros((REPLICATIONS, m)), np.full(REPLICATIONS, n - m)
    for i in range(m - 1):
        r[:, i] = drawn = rng.binomial(pool, p)
        pool -= drawn
    r[:, -1] = pool
    at_risk = np.cumsum(r[:, ::-1] + 1, axis=1)[:, ::-1]
    hazards = np.cumsum(rng.standard_exponential(r.shape) / at_risk, axis=1)
    return lomax_by_hand(np.expm1(hazards / 0.5) / 0.1, r)


def lomax() -> None:
    def run(*methods):
        return study(ck.Lomax(0.5, 0.1), ck.Lomax(shape=0.5), methods=methods, **LOMAX_DESIGN)

    def by_hand(batch):
        return {"rate": lomax_by_hand(batch.times, batch.removals)}

    both = run("mle", by_hand)[0].estimates
    np.testing.assert_allclose(both["mle"]["rate"], both["by_hand"]["rate"], rtol=1e-7)
    hand, mle = seconds(lomax_study_by_hand, 9), seconds(lambda: run("mle"), 9)
    detail = f"{mle:.3f} s, by hand {hand:.3f} s"
    report("Lomax study, over a hand-vectorised loop", detail, mle / hand, 3, False)
    every = seconds(lambda: run("mle", "aml", "em", "lindley", "bayes"))
    report(
        "With AML, EM, Lindley and Bayes, over MLE alone", f"{every:.2f} s", every / mle, 25, False
    )


def stressed_pareto() -> None:
    def minus_loglik(u, x, r):
        (power, shape, acceleration), late = np.exp(u), x > 7
        log_age = np.log1p(np.where(late, 7 + acceleration * (x - 7), x))
        base_cdf = -np.expm1(-shape * log_age)
        log_f = u[0] + u[1] + late * u[2] - (shape + 1) * log_age + (power - 1) * np.log(base_cdf)
        return -(log_f.sum() + r[r > 0] @ np.log1p(-(base_cdf[r > 0] ** power)))

    against_a_loop(STRESSED, minus_loglik)


def stressed_lomax() -> None:
    def minus_loglik(u, x, r):
        (shape, rate, acceleration), late = np.exp(u), x > 4.5
        logs = np.log1p(rate * np.where(late, 4.5 + acceleration * (x - 4.5), x))
        return (shape * (r + 1) + 1) @ logs - len(x) * (u[0] + u[1]) - late.sum() * u[2]

    against_a_loop(ck.StepStress(ck.Lomax(2, 0.1), change_time=4.5, acceleration=2.5), minus_loglik)


def against_a_loop(truth, minus_loglik, count: int = 200) -> None:
    clock, gaps = [], []

    def looped(batch):
        rows, start = list(zip(batch.times, batch.removals, strict=True)), time.process_time()
        found = [optimize.minimize(minus_loglik, np.zeros(3), row) for row in rows]
        clock.append(time.process_time() - start)
        for row, theirs, values in zip(rows, found, np.transpose(ours), strict=True):
            gaps.append(minus_loglik(np.log(values), *row) - theirs.fun)
        return dict(zip(truth.parameters, np.exp([one.x for one in found]).T, strict=True))

    estimates = study(truth, replications=count, **WEIBULL_DESIGN)[0].estimates["mle"]
    ours = [estimates[name] for name in truth.parameters]
    for _ in range(3):
        study(truth, replications=count, methods=[looped], **WEIBULL_DESIGN)
    # Where there is an MLE, the loop never gets higher, and as a rule it finds the same point.
    assert np.nanmax(gaps) < 1e-8 and np.nanmedian(gaps) > -1e-6
    loop = min(clock) / count
    each = seconds(lambda: study(truth, **WEIBULL_DESIGN), 3) / REPLICATIONS
    detail = f"{1e6 * each:.0f} µs, the loop {1e3 * loop:.1f} ms"
    report(f"{truth!r}, times scipy.optimize.minimize", detail, loop / each, 100, True)


def ties() -> None:
    """Failures counted in 24 classes, with 1,200 of them and then 100 times as many."""
    times = np.arange(24) / 2 + 0.25
    counts = np.ceil(1200 * np.diff(ck.Weibull(1.2, 1.7).cdf(np.arange(25) / 2)))
    few, many = (
        ck.Sample.from_units([*times, 12], [1] * 24 + [0], [*(k * counts), 5 * k]) for k in (1, 100)
    )
    for model in (ck.Weibull(), ck.GeneralizedExponential(), ck.Lomax(shape=2)):
        ratios = {}
        for method in ("mle", "aml", "em", "mps", "bayes", "lindley"):
            small, large = (
                seconds(partial(ck.compare, sample, model, [method])) for sample in (few, many)
            )
            ratios[method] = large / small
        detail = ", ".join(f"{method} {ratio:.2f}" for method, ratio in ratios.items())
        report(f"100 times the ties, {model!r}", detail, max(ratios.values()), 3, False)


def in_fresh_process(code: str) -> float:
    return float(
        subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    )


def growth() -> None:
    base = seconds(lambda: study(WEIBULL, **WEIBULL_DESIGN))
    more = seconds(lambda: study(WEIBULL, replications=10 * REPLICATIONS, **WEIBULL_DESIGN), 3)
    report("Ten times the replications", f"{more:.2f} s from {base:.3f} s", more / base, 12, False)
    larger = seconds(lambda: study(WEIBULL, **{**WEIBULL_DESIGN, "n": 500, "m": 300}), 3)
    report("Ten times n and m", f"{larger:.2f} s", larger / base, 12, False)
    if sys.platform == "linux":
        peak = in_fresh_process(
            "import re, censkit as ck\n"
            "ck.study(ck.Weibull(1.5, 10), n=50, m=30, removals=ck.BinomialRemovals(0.3),\n"
            "         replications=1_000_000, rng=1, progress=False).table\n"
            r"print(re.search(r'VmHWM:\s+(\d+)', open('/proc/self/status').read())[1])"
        )
        report("A million replications, peak MB", "the whole process", peak / 1000, 500, False)


def importing() -> None:
    code = "import time; t = time.process_time(); import {}; print(time.process_time() - t)"
    ours, theirs = (
        min(in_fresh_process(code.format(name)) for _ in range(5))
        for name in ("censkit", "scipy.stats")
    )
    report(
        "import censkit, over scipy.stats",
        f"{ours:.2f} s and {theirs:.2f} s",
        ours / theirs,
        1,
        False,
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")  # the peers and the plain loop warn as they search
    every = weibull, hybrid, lomax, stressed_pareto, stressed_lomax, ties, growth, importing
    parts = {part.__name__: part for part in every}
    for name in sys.argv[1:] or parts:
        parts[name]()
