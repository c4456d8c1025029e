import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from support.zoo import BUILT_IN, label, unknown

import censkit as ck
from censkit import losses, priors

RULE = ck.BinomialRemovals(0.4)
LOMAX = {
    "truth": ck.Lomax(0.5, 0.1),
    "model": ck.Lomax(shape=0.5),
    "n": 30,
    "m": 15,
    "removals": RULE,
}
METHODS = ["mle", "aml", "em", "mps", "bayes", "lindley"]


def row(study, method, parameter):
    return study.table.set_index(["method", "parameter"]).loc[method, parameter]


def test_figures_match_the_exact_law_of_the_exponential_estimate():
    study = ck.study(ck.Exponential(2), n=30, m=15, removals=RULE, replications=40_000, rng=0)
    found, law, reach = (
        row(study, "mle", "rate"),
        stats.invgamma(15, scale=30),
        stats.norm.ppf(0.975) / 15**0.5,
    )
    mse = law.var() + (law.mean() - 2) ** 2
    expected = {
        "mean": law.mean(),
        "bias": 2 / 14,
        "relative_bias": 1 / 14,
        "sd": law.std(),
        "mse": mse,
        "rmse": mse**0.5,
        "coverage": law.cdf(2 * np.exp(reach)) - law.cdf(2 * np.exp(-reach)),
        "interval_length": 2 * np.sinh(reach) * law.mean(),
        "generalized_variance": law.var(),
    }
    for name, value in expected.items():
        assert abs(found[name] - value) < 4.5 * found[f"{name}_se"] < 0.06 * value * 3, name


def test_monte_carlo_errors_are_the_spread_between_studies():
    design = {"n": 40, "m": 30, "removals": RULE, "replications": 400}
    rows = pd.DataFrame(
        [row(ck.study(ck.Weibull(2, 1), **design, rng=s), "mle", "shape") for s in range(150)]
    )
    for name in (
        "mean",
        "relative_bias",
        "sd",
        "rmse",
        "mse",
        "coverage",
        "interval_length",
        "generalized_variance",
    ):
        assert rows[f"{name}_se"].mean() == approx(rows[name].std(), rel=0.25), name


@pytest.mark.parametrize("truth", [*BUILT_IN, ck.StepStress(ck.Weibull(2, 5), 3, 2)], ids=label)
@pytest.mark.parametrize("interval", ["log", None])
def test_a_study_gives_what_single_fits_give(truth, interval):
    model, samples = unknown(truth, *list(truth.parameters)[-2:]), []

    def keep(batch):
        samples.extend(map(ck.Sample, batch.times, batch.removals))
        return {}

    design = {"n": 20, "m": 14, "removals": RULE, "replications": 3, "rng": 0}
    study = ck.study(truth, model, **design, methods=[*METHODS, keep], interval=interval)
    for i, sample in enumerate(samples):
        for one in ck.compare(sample, model, interval=interval).itertuples():
            found = study.estimates[one.method][one.parameter][i]
            assert found == approx(one.estimate, rel=1e-4, nan_ok=True), one.method
            if not np.isnan(one.low):
                limits = [side[one.method][one.parameter][i] for side in (study.lows, study.highs)]
                assert limits == approx([one.low, one.high], rel=1e-3)
        assert (
            study.estimates["mle"]["p"][i] == ck.fit(sample, ck.BinomialRemovals()).estimates["p"]
        )
        assert study.estimates["bayes"]["p"][i] == approx(
            ck.posterior(sample, ck.BinomialRemovals()).estimate("p")
        )


def test_the_known_lomax_figures():
    study = ck.study(**LOMAX, methods=METHODS[:3], replications=10_000, rng=0)
    assert study.estimates["em"]["rate"] == approx(study.estimates["mle"]["rate"], rel=1e-5)
    for method, name, figure, value in [
        ("mle", "rate", "mean", 0.1165),
        ("aml", "rate", "mean", 0.096),
        ("aml", "rate", "rmse", 0.059),
        ("mle", "p", "mean", 0.4156),
    ]:  # from a separate simulation of the same size, so both have that error
        found = row(study, method, name)
        assert abs(found[figure] - value) < 4 * 2**0.5 * found[f"{figure}_se"]


def test_the_bayes_estimate_has_the_least_posterior_risk():
    prior = {"rate": priors.Gamma(1, 2), "p": priors.Beta(2, 2)}
    both = [losses.SquaredError(), losses.Linex(1)]
    study = ck.study(**LOMAX, methods=METHODS, prior=prior, losses=both, replications=200, rng=0)
    for name in ("rate", "p"):
        for method in ("mle", "lindley"):
            assert np.all(study.risks[method][name] >= study.risks["bayes"][name])
        assert np.all(study.estimates["bayes:Linex(1)"][name] < study.estimates["bayes"][name])
    assert "rate ~ Gamma(shape=1, rate=2); p ~ Beta(a=2, b=2)" in repr(study)


def test_profile_intervals_cover_better_than_wald():
    wald, profile = (
        row(ck.study(**LOMAX, interval=way, replications=4000, rng=0), "mle", "rate")["coverage"]
        for way in ("wald", "profile")
    )
    assert wald < 0.93 and profile == approx(0.95, abs=0.016)


def test_replications_with_no_estimate_are_counted_and_shown():
    study = ck.study(ck.Lomax(4, 1), n=15, m=10, methods=["mle"], replications=300, rng=0)
    missing = int(np.isnan(study.estimates["mle"]["rate"]).sum())
    assert (
        50
        < missing
        == row(study, "mle", "rate")["no_estimate"]
        == sum(study.reasons["mle"].values())
    )
    assert f"no estimate in {missing}" in repr(study) and "exponential limit" in repr(study)


def test_a_study_says_when_a_few_samples_decide_an_rmse():
    def unruly(batch):
        rates = 1 / batch.times.mean(axis=1)
        return {"rate": np.where(np.arange(len(rates)) == 0, 1e3, rates)}

    found = ck.study(ck.Exponential(1), n=20, methods=["mle", unruly], replications=400, rng=0)
    assert "decide the RMSE of rate (unruly). " in " ".join(str(found).split())
    assert "extreme" not in str(ck.study(ck.Exponential(1), n=20, replications=400, rng=0))


def test_a_remark_on_a_grid_counts_its_designs_and_needs_enough_estimates():
    def unruly(batch):
        first = np.arange(len(batch)) == 0
        return {"rate": np.where(first & (batch.m == 5), 1e3, 1.1)}

    def scarce(batch):
        return {"rate": np.where(np.arange(len(batch)) < 10, unruly(batch)["rate"], np.nan)}

    design = {"n": 20, "m": [5, 15], "replications": 100, "rng": 0}
    said = " ".join(str(ck.study(ck.Exponential(1), methods=[unruly, scarce], **design)).split())
    assert "RMSE of rate (unruly) in 1 of 2 designs. " in said
    assert ".cells[i].estimates" in said


def test_a_huge_estimate_has_a_finite_monte_carlo_error():
    def huge(batch):
        return {"rate": np.where(np.arange(len(batch)) == 0, 1e200, 0.0)}

    found = row(ck.study(ck.Exponential(1), n=5, methods=[huge], replications=100), "huge", "rate")
    assert [found["mean"], found["mean_se"]] == approx([1e198, 1e198])


def test_a_model_of_another_family_has_no_true_parameters():
    study = ck.study(stats.gamma(2), ck.Weibull(), n=20, replications=50, rng=0)
    assert study.table["mean"].notna().all() and study.table[["bias", "coverage"]].isna().all(
        axis=None
    )


def test_a_grid_gives_each_design_as_if_it_were_alone():
    rules, common = (
        [RULE, ck.UniformRemovals()],
        {"truth": ck.Weibull(2, 1), "replications": 50, "rng": 3},
    )
    grid = ck.study(n=[10, 20], m=[5, 15], removals=rules, **common)
    assert len(grid.cells) == 6
    alone = ck.study(designs=[{"n": 20, "m": 15}], removals=rules[1], **common)
    pd.testing.assert_frame_equal(grid.cells[-1].table, alone.table)
    with pytest.raises(ck.CenskitError, match="cells"):
        grid.estimates  # noqa: B018


def spread_out(executor=None):
    options = {**LOMAX, "m": [10, 15], "methods": ["mle", "bayes"]}
    return ck.study(**options, replications=6000, rng=7, executor=executor, progress=False).table


def test_any_executor_gives_the_same_numbers():
    here = spread_out()
    for executor in (ThreadPoolExecutor(3), ProcessPoolExecutor(2, get_context("spawn"))):
        with executor:
            pd.testing.assert_frame_equal(spread_out(executor), here, check_exact=True)


def test_a_dask_cluster_gives_the_same_numbers():
    distributed = pytest.importorskip("distributed", reason='needs pip install ".[dask]"')
    settings = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with distributed.LocalCluster(**settings) as cluster, distributed.Client(cluster) as client:
        pd.testing.assert_frame_equal(
            spread_out(client.get_executor()), spread_out(), check_exact=True
        )


@pytest.mark.parametrize("threads", [0, 2])
def test_an_interrupt_returns_what_is_finished(threads):
    def interrupt(done, total):
        if done >= 5000:
            raise KeyboardInterrupt

    with ThreadPoolExecutor(2) as pool:
        options = {"replications": 50_000, "rng": 0, "executor": pool if threads else None}
        part, whole = ck.study(**LOMAX, **options, progress=interrupt), ck.study(**LOMAX, **options)
    found = part.estimates["mle"]["rate"]
    assert whole.complete and not part.complete and "Interrupted" in repr(part)
    assert len(found) == 5000 == row(part, "mle", "rate")["replications"]
    assert np.isin(found, whole.estimates["mle"]["rate"]).all()


def test_progress_is_shown_when_asked(capsys):
    ck.study(**LOMAX, replications=5000, progress=True)
    assert "5,000 of 5,000" in "".join(capsys.readouterr())


def test_working_memory_is_bounded():
    tracemalloc.start()
    ck.study(ck.Weibull(2, 1), n=500, m=400, replications=10_000, rng=0, progress=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10_000 * 400 * 8 / 2  # half of what the failure times alone would take


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"methods": ["mel"]}, "Did you mean 'mle'"),
        ({"methods": ["mle", "mle"]}, "name of its own"),
        ({"methods": [lambda batch: 3]}, "must return a dict"),
        ({"replications": 10**12}, "from 1 to"),
        ({"m": 40}, "from 1 to 30"),
        ({"truth": ck.Lomax(shape=2)}, "leaves rate"),
        ({"prior": {"p": priors.Gamma(1, 1)}}, "Beta"),
        ({"executor": 4}, "concurrent.futures"),
    ],
)
def test_mistakes_are_explained(change, words):
    with pytest.raises(ck.CenskitError, match=words):
        ck.study(**{**LOMAX, **change})


@pytest.mark.parametrize("rng", [3, None])
def test_an_interrupted_study_resumes_to_the_same_numbers(rng):
    def interrupt(done, total):
        raise KeyboardInterrupt

    given = dict(n=[200, 300], m=5, removals=ck.BinomialRemovals(0.2), replications=800)
    given.update(truth=ck.Lomax(2, 0.1), prior={"rate": ck.priors.Gamma(1, 1)})
    whole, study = ck.study(**given, rng=3), ck.study(**given, rng=3, progress=interrupt)
    assert not study.complete
    with pytest.raises(ck.CenskitError, match="another study"):
        ck.study(**given, rng=4, resume=study)
    with pytest.raises(ck.CenskitError, match="another study"):
        ck.study(**{**given, "m": 6}, rng=rng, resume=study)
    while not study.complete:
        study = ck.study(**given, rng=rng, progress=interrupt, resume=study)
    assert study.table.equals(whole.table)
    assert study.reasons == whole.reasons
