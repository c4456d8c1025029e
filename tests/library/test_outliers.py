"""The outlier model against a sum over every way of choosing the outliers."""

from itertools import combinations, product
from math import comb

import numpy as np
import pytest
from pytest import approx
from scipy import special
from support.zoo import unknown

import censkit as ck
from censkit import losses, priors

SAMPLE = ck.Sample([1.1, 1.3, 1.9, 2.6, 3.0], [1, 0, 2, 0, 1])
LABELLED = SAMPLE.replace(removed_outliers=[1, 0, 0, 0, 0])
TRUTH = ck.ParetoOutliers(shape=2.5, scale=1.0, shift=1.7, outliers=2)
PRIOR = {
    "shape": priors.Gamma(4, 2),
    "scale": priors.LogUniform(0.5, 2),
    "shift": priors.LogUniform(1.2, 3),
}


def subsets(sample, k, shape, scale, shift):
    """Each choice of outliers that fits the labels, with its share of the likelihood."""
    times, failed = sample.to_units()
    steps = np.maximum(ck.replay(sample).exit_step, 0)

    def factor(x, has_failed, start):
        survival = np.minimum(start / x, 1) ** shape
        return survival * (shape / x * (x >= start * (1 - 1e-12)) if has_failed else 1)

    both = [
        [factor(x, f, start) for start in (scale, scale * shift)]
        for x, f in zip(times, failed, strict=True)
    ]
    for chosen in combinations(range(sample.n), k):
        labels = np.bincount([steps[i] for i in chosen if not failed[i]], minlength=sample.m)
        if sample.removed_outliers is None or (labels == sample.removed_outliers).all():
            share = 1 / comb(sample.n, k)
            for i, pair in enumerate(both):
                share = share * pair[i in chosen]
            yield chosen, share


def likelihood(sample, k, **values):
    return sum(share for _, share in subsets(sample, k, **values))


@pytest.mark.parametrize(
    "sample", [SAMPLE, LABELLED, SAMPLE.replace(censored_times=[1.5, 4], censored_counts=[1, 1])]
)
@pytest.mark.parametrize("k", [1, 2, 3])
def test_likelihood(sample, k):
    for scale, shift in product([0.6, 1.1, 1.2], [1, 1.5, 2.6, 9]):
        values = {"shape": 1.7, "scale": scale, "shift": shift}
        found = np.exp(ck.loglik(sample, ck.ParetoOutliers(**values, outliers=k)))
        assert found == approx(likelihood(sample, k, **values), rel=1e-10, abs=0)


FREE = [free for size in (1, 2, 3) for free in combinations(TRUTH.parameters, size)]


@pytest.mark.parametrize("sample", [SAMPLE, LABELLED], ids=["hidden", "labelled"])
@pytest.mark.parametrize("free", FREE, ids="-".join)
def test_no_point_of_a_fine_grid_beats_the_mle(sample, free):
    fit = ck.fit(sample, unknown(TRUTH, *free))
    axes = {
        "shape": np.geomspace(0.3, 12, 60),
        "scale": np.linspace(0.3, 1.1, 41),
        "shift": np.linspace(1, 5, 200),
    }
    grid = dict(zip(free, np.meshgrid(*(axes[name] for name in free), sparse=True), strict=True))
    assert np.exp(fit.loglik) == approx(likelihood(sample, 2, **fit.model.known))
    assert likelihood(sample, 2, **{**TRUTH.known, **grid}).max() <= np.exp(fit.loglik + 1e-9)
    assert dict(ck.fit(sample, unknown(TRUTH, *free), "em").estimates) == approx(
        dict(fit.estimates), rel=1e-6
    )


def grid_posterior(sample, free):
    """Midpoints in the logs of scale and shift, which converge despite the jumps."""
    count = 300 if {"scale", "shift"} <= set(free) else 20_000
    nodes, weights = special.roots_genlaguerre(16, 3)
    steps = (np.arange(count) + 0.5) / count
    axes = {"shape": nodes / 5, "scale": 0.5 * 2.2**steps, "shift": 1.2 * 2.5**steps}
    grid = {
        **TRUTH.known,
        **dict(
            zip(free, np.meshgrid(*map(axes.get, free), indexing="ij", sparse=True), strict=True)
        ),
    }
    prior = (weights * np.exp(0.6 * nodes)).reshape(grid["shape"].shape) if "shape" in free else 1
    return grid, [(chosen, share * prior) for chosen, share in subsets(sample, 2, **grid)]


@pytest.mark.parametrize("sample", [SAMPLE, LABELLED], ids=["hidden", "labelled"])
@pytest.mark.parametrize("free", FREE, ids="-".join)
def test_posterior(sample, free):
    post = ck.posterior(sample, unknown(TRUTH, *free), {name: PRIOR[name] for name in free})
    grid, shares = grid_posterior(sample, free)
    mass = sum(share for _, share in shares)
    for name in free:
        values = grid[name]
        assert post.estimate(name) == approx((mass * values).sum() / mass.sum(), rel=1e-3)
        linex = -np.log((mass * np.exp(-2 * values)).sum() / mass.sum()) / 2
        assert post.estimate(name, losses.Linex(2)) == approx(linex, rel=1e-3)
        if name != "shape":
            cell = np.searchsorted(values.ravel(), post.interval(name, 0.5)[0])
            edge = np.sqrt(values.ravel()[cell - 1 : cell + 1].prod())
            assert post.cdf(name, edge) == approx(
                (mass * (values < edge)).sum() / mass.sum(), abs=0.005
            )

    chances = [
        sum(s.sum() for chosen, s in shares if i in chosen) / mass.sum() for i in range(sample.n)
    ]
    table = post.outlier_probabilities()
    assert np.repeat(table["probability"], table["units"]).tolist() == approx(chances, abs=0.002)
    assert table["probability"] @ table["units"] == approx(2)

    first = post.predict_withdrawn().iloc[0]  # unit 1, withdrawn at the first failure
    starts = np.maximum(1.1, grid["scale"] * grid["shift"])
    lives = sum(
        (
            share
            * np.minimum((starts if 1 in chosen else 1.1) / first["median"], 1) ** grid["shape"]
        ).sum()
        for chosen, share in shares
    )
    assert lives / mass.sum() == approx(0.5, abs=0.01)


@pytest.mark.parametrize(
    "prior", [priors.PowerGamma(7, 1, 8, 5), priors.PowerGamma.noninformative()], ids=repr
)
def test_with_no_outliers_it_is_the_plain_pareto(prior):
    sample, pair = ck.datasets.load("insulation"), {("shape", "scale"): prior}
    plain = ck.posterior(sample, ck.Pareto(), pair)
    none = ck.posterior(
        sample, ck.ParetoOutliers(outliers=0), {**pair, "shift": priors.LogUniform(1, 3)}
    )
    for name in ("shape", "scale"):
        assert none.interval(name) == approx(plain.interval(name), rel=1e-4)
    assert none.estimate("shift") == approx(2 / np.log(3), rel=1e-4)
    for post in (plain, none):
        with pytest.raises(ck.NoEstimateError, match="infinite"):
            post.estimate("scale", losses.Entropy(1))


def test_ten_outliers_among_a_hundred():
    """There are 1.7e13 subsets, so this finishes only because nothing sums over them."""
    truth = ck.ParetoOutliers(shape=4, scale=10, shift=3, outliers=10)
    sample = ck.simulate(truth, 100, 80, ck.BinomialRemovals(0.3), rng=0)
    post = ck.posterior(sample, unknown(truth))
    for name, value in truth.known.items():
        low, high = post.interval(name, 0.9999)
        assert low < value < high


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda: ck.fit(SAMPLE, ck.ParetoOutliers(outliers=9)), "no ordinary unit"),
        (lambda: ck.fit(LABELLED, ck.ParetoOutliers(outliers=0)), "cannot make"),
        (lambda: ck.fit(LABELLED, ck.ParetoOutliers(outliers=1)), "no single estimate"),
        (lambda: ck.fit(ck.Sample([1, 2]), ck.ParetoOutliers(outliers=1)), "no finite maximum"),
        (lambda: ck.fit(ck.Sample([1, 2, 3]), ck.ParetoOutliers(scale=1, shift=9)), "Too few"),
        (
            lambda: ck.posterior(SAMPLE, ck.ParetoOutliers(), {"shift": priors.Gamma(2, 1)}),
            "LogUniform",
        ),
    ],
)
def test_what_has_no_answer_is_an_error(mistake, words):
    with pytest.raises(ck.CenskitError, match=words):
        mistake()
