"""Failures within intervals, and units that enter late."""

import inspect
from contextlib import suppress

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import optimize, stats
from support.zoo import INDEPENDENT, OUTLIERS, label, unknown

import censkit as ck

INF, TRUTH, RULE = np.inf, ck.Weibull(1.5, 10), ck.BinomialRemovals(0.1)
KINDS = ["inspections", "intervals", "entries"]


def records(truth, kind, seed, n=150):
    """(low, high, entry) for each unit, from its own lifetime."""
    rng = np.random.default_rng(seed)
    lives, entry = truth.ppf(rng.random(n)), np.zeros(n)
    if kind == "entries":
        entry = truth.ppf(0.5 * rng.random(n)) * (rng.random(n) < 0.7)
        lives, entry = lives[lives > entry], entry[lives > entry]
        end = truth.ppf(0.9)
        return np.minimum(lives, end), np.where(lives < end, lives, INF), entry
    shares = np.linspace(0.1, 0.9, 7) + 0.1 * (kind == "intervals") * (rng.random((n, 1)) - 0.5)
    looks = np.pad(truth.ppf(shares + np.zeros((n, 1))), ((0, 0), (1, 1)), constant_values=(0, INF))
    found, units = (looks < lives[:, None]).sum(axis=1), np.arange(n)
    exact = (kind == "intervals") & (units % 3 == 0)
    low, high = (np.where(exact, lives, looks[units, found - i]) for i in (1, 0))
    return low, high, entry


def as_sample(kind, low, high, entry):
    looks = np.unique(high[high < INF]) if kind == "inspections" else ()
    return ck.Sample.from_intervals(low, high, entry=entry, inspections=looks)


def by_definition(model, low, high, entry):
    with np.errstate(all="ignore"):
        chances = np.where(low == high, model.pdf(low), model.sf(low) - model.sf(high))
        return np.log(chances / model.sf(entry)).sum()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("truth", INDEPENDENT, ids=label)
def test_every_model_has_its_mle_and_em_reaches_it(truth, kind):
    model, fits = unknown(truth), 0
    for seed in range(12):
        data = records(truth, kind, seed)
        sample = as_sample(kind, *data)
        assert ck.loglik(sample, truth) == pytest.approx(by_definition(truth, *data), rel=1e-9)
        try:
            fit = ck.fit(sample, model)
        except ck.NoEstimateError:
            continue
        if np.isnan(fit.loglik):
            continue

        def depth(logs, fit=fit, data=data):
            values = np.array(list(fit.estimates.values())) * np.exp(logs)
            moved = fit.model.replace(**dict(zip(fit.estimates, values, strict=True)))
            return -np.nan_to_num(by_definition(moved, *data), nan=-1e9, neginf=-1e9)

        start = np.zeros(len(model.free))
        simplex = np.vstack([start, 0.01 * np.eye(len(start))])
        best = optimize.minimize(
            depth, start, method="Nelder-Mead", options={"initial_simplex": simplex, "maxfev": 60}
        )
        assert fit.loglik == pytest.approx(-depth(start)) and fit.loglik > -best.fun - 1e-5
        assert fit.loglik >= ck.loglik(sample, truth)
        em = ck.fit(sample, model, "em")
        assert em.loglik == pytest.approx(fit.loglik, abs=1e-6)
        errors = [list(one.standard_errors.values()) for one in (em, fit)]
        assert errors[0] == pytest.approx(errors[1], rel=5e-3, nan_ok=True)
        fits += 1
        break
    assert fits


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("truth", [m for m in INDEPENDENT if len(m.parameters) < 3], ids=label)
def test_every_posterior_matches_a_grid(truth, kind):
    data, name = records(truth, kind, 0, n=40), list(truth.parameters)[-1]
    value, sample = truth.known[name], as_sample(kind, *data)
    prior = {name: ck.priors.Uniform(value / 3, value * 3)}
    grid = np.linspace(value / 3, value * 3, 40_001)
    weights = np.exp((logs := ck.loglik(sample, unknown(truth, name), **{name: grid})) - logs.max())
    belief = ck.posterior(sample, unknown(truth, name), prior)
    assert belief.estimate(name) == pytest.approx(np.average(grid, weights=weights), rel=5e-4)


@pytest.mark.parametrize(
    ("name", "shape", "scale", "height"),
    [
        ("myeloma", 1.229692, 23.0829, -230.34008),
        ("microprocessors", 0.298881, 7.38122e8, -103.91861),
    ],
)
def test_published_inspections(name, shape, scale, height):
    """The figures are SciPy's fits of the same counts."""
    for method in ("mle", "em"):
        fit = ck.fit(ck.datasets.load(name), ck.Weibull(), method)
        assert [*fit.estimates.values(), fit.loglik] == pytest.approx(
            [shape, scale, height], rel=1e-5
        )


def test_mcmc_and_tierney_kadane_take_inspections():
    sample = ck.datasets.load("myeloma")
    table = ck.compare(sample, ck.Weibull(), ["bayes", "mcmc", "tierney-kadane"])
    for _, rows in table.groupby("parameter"):
        assert np.ptp(rows.estimate) < 0.1 * rows.standard_error.min()


@pytest.mark.parametrize("method", ["exact", "mcmc"])
@pytest.mark.parametrize("kind", KINDS)
def test_a_posterior_predicts_from_such_data(kind, method):
    sample = as_sample(kind, *records(TRUTH, kind, 0, n=400))
    belief, fit = (
        ck.posterior(sample, ck.Weibull(), method=method, rng=0),
        ck.fit(sample, ck.Weibull()),
    )
    assert belief.survival(8).value == pytest.approx(fit.survival(8).value, abs=0.005)
    assert belief.predictive().ppf(0.5) == pytest.approx(fit.model.ppf(0.5), rel=0.01)
    row = belief.predict_withdrawn().iloc[0]
    assert fit.model.sf(row["median"]) / fit.model.sf(row.withdrawn_at) == pytest.approx(
        0.5, abs=0.01
    )


def test_a_mean_that_the_far_tail_decides_says_so():
    belief = ck.posterior(ck.datasets.load("microprocessors"), ck.Weibull())
    assert belief.estimate("scale") > belief.interval("scale")[1]
    assert [note[:17] for note in belief.notes if "far tail" in note] == ["The mean of scale"]


@pytest.mark.parametrize("kind", KINDS)
def test_plots_follow_the_curve_with_no_model(kind):
    sample = as_sample(kind, *records(TRUTH, kind, 0, n=3000))
    fit = ck.fit(sample, ck.Weibull())
    assert ck.plots.kaplan_meier(sample, fit, ax=Figure().subplots()).lines
    lines = ck.plots.probability(fit, ax=Figure().subplots()).lines
    line, points = sorted((one.get_xydata() for one in lines), key=len)[-2:]
    slope = np.polyfit(np.log(points[:, 0]), points[:, 1], 1)[0]
    assert slope == pytest.approx(np.diff(line[:, 1])[0] / np.diff(np.log(line[:, 0]))[0], rel=0.1)


def test_plain_em_steps_climb_on_inspections():
    sample = ck.datasets.load("myeloma")
    path = [step.loglik for step in ck.em_steps(sample, ck.Weibull(), {"shape": 4, "scale": 3}, 30)]
    assert (np.diff(path) > -1e-9).all() and path[-1] == pytest.approx(-230.34008)


def test_simulated_inspections_agree_with_units_that_are_followed():
    looks, rng, count = [3, 6, 12], np.random.default_rng(0), 1500
    ours = [ck.simulate_inspections(TRUTH, 30, looks, RULE, rng).to_frame() for _ in range(count)]
    lives, on_test = 10 * rng.weibull(1.5, (count, 30)), np.ones((count, 30), bool)
    for j, time in enumerate(looks):
        failed = on_test & (lives <= time)
        withdrawn = on_test & ~failed & ((rng.random(lives.shape) < 0.1) | (time == 12))
        on_test &= ~failed & ~withdrawn
        for name, units in (("failed", failed), ("withdrawn", withdrawn)):
            found = [frame[name].values[j] for frame in ours]
            assert stats.ks_2samp(found, units.sum(axis=1), method="asymp").pvalue > 1e-3


def test_p_at_inspections_is_the_share_of_survivors_withdrawn():
    sample = ck.Sample.from_inspections([1, 2, 3], [2, 0, 1], [3, 1, 13])
    assert ck.fit(sample, ck.BinomialRemovals()).estimates["p"] == pytest.approx(4 / (18 + 15))
    study = ck.study(TRUTH, n=60, inspections=[3, 6, 12], removals=RULE, rng=0)
    rows = study.table.set_index("parameter")
    assert abs(rows.bias.p) < 3 * rows.bias_se.p and (abs(rows.coverage - 0.95) < 0.03).all()


def test_the_ks_test_of_inspections_has_uniform_p_values():
    samples = [ck.simulate_inspections(TRUTH, 80, [2, 5, 9, 14], RULE, i) for i in range(200)]
    values = [ck.ks_test(s, TRUTH, replications=99, rng=i).p_value for i, s in enumerate(samples)]
    assert stats.kstest(values, "uniform").pvalue > 1e-3
    assert ck.ks_test(ck.datasets.load("myeloma"), ck.Rayleigh()).p_value < 0.01


def test_kaplan_meier_with_late_entry_counts_who_is_there():
    low, high, entry = records(TRUTH, "entries", 0)
    curve = ck.kaplan_meier(as_sample("entries", low, high, entry))
    at_risk = ((entry[:, None] < curve.times) & (curve.times <= low[:, None])).sum(axis=0)
    assert curve.survival == pytest.approx(np.cumprod(1 - 1 / at_risk))


def test_turnbull_is_isotonic_regression_for_current_status():
    rng = np.random.default_rng(0)
    looks = np.sort(20 * rng.random(60))
    failed = 10 * rng.weibull(1.5, 60) < looks
    sample = ck.Sample.from_intervals(np.where(failed, 0, looks), np.where(failed, looks, INF))
    curve = ck.kaplan_meier(sample)
    assert 1 - curve.sf(looks) == pytest.approx(optimize.isotonic_regression(failed).x, abs=2e-3)
    assert np.isnan(curve.low).all() and "no band" in repr(curve)


def test_turnbull_maximises_the_likelihood_with_late_entry():
    low, high = np.array([[1, 0, 2, 3, 2.5, 4, 1.5, 5], [3, 2, 4, INF, 6, 4.5, 3.5, INF]])
    entry = np.array([0, 0, 1.2, 2.2, 0, 3.2, 1, 3.2])
    curve, points = (
        ck.kaplan_meier(ck.Sample.from_intervals(low, high, entry=entry)),
        np.arange(0.05, 6, 0.1),
    )

    def height(sf):
        return np.log((sf(low) - np.where(high < INF, sf(high), 0)) / sf(entry)).sum()

    def depth(jumps):
        return -height(lambda t: np.exp(-((points <= t[:, None]) @ jumps)))

    best = optimize.minimize(depth, np.full(60, 0.05), bounds=[(1e-9, 20)] * 60)
    assert height(curve.sf) == pytest.approx(-best.fun, abs=1e-4)


def test_inspections_have_greenwoods_band():
    sample = ck.datasets.load("myeloma")
    frame = sample.to_frame()
    tied = ck.Sample.from_units(
        [*frame.time] * 2, [1] * 9 + [0] * 9, [*frame.failed, *frame.withdrawn]
    )
    for part in ("times", "survival", "low", "high"):
        ours, theirs = (getattr(ck.kaplan_meier(one), part) for one in (sample, tied))
        assert ours == pytest.approx(theirs)


@pytest.mark.parametrize(
    "sample",
    [
        ck.Sample.from_inspections([5], [3], [7]),
        ck.Sample.from_inspections([5, 10], [9, 0], [0, 0]),
        ck.Sample.from_inspections([5, 10, 15], [0, 9, 0], [0, 0, 0]),
        ck.Sample.from_inspections([5, 10, 15], [0, 4, 5], [0, 0, 0]),
        ck.Sample.from_inspections([5, 10], [0, 4], [0, 5]),
        ck.Sample.from_inspections([5, 10], [4, 0], [0, 5]),
        ck.Sample.from_intervals([0, 0], [3, 4]),
    ],
)
@pytest.mark.parametrize(
    "model", [ck.Weibull(), ck.Lognormal(), ck.GeneralizedExponential()], ids=str
)
def test_counts_that_cannot_fix_two_parameters_give_no_estimate(sample, model):
    with pytest.raises(ck.NoEstimateError):
        ck.fit(sample, model)


@pytest.mark.parametrize("kind", KINDS)
def test_results_do_not_depend_on_the_unit_of_time(kind):
    sample = as_sample(kind, *records(TRUTH, kind, 0, n=30))
    tables = [
        ck.compare(one, ck.Weibull()).query("parameter == 'shape'")
        for one in (sample, sample.rescale(3600))
    ]
    for column in ("estimate", "low", "high"):
        assert list(tables[0][column]) == pytest.approx(
            list(tables[1][column]), rel=2e-3, nan_ok=True
        )
    notes = tables[0].set_index("method").note
    assert "exact failure times" in notes.aml and "exact failure times" in notes.mps
    assert ("does not say how" in notes.mle) == (kind != "inspections")


@pytest.mark.parametrize("kind", KINDS)
def test_whatever_takes_a_sample_answers_or_gives_its_reason(kind):
    sample, answered = as_sample(kind, *records(TRUTH, kind, 0, n=30)), set()
    for module in (ck, ck.explain):
        for name in module.__all__:
            item = getattr(module, name)
            needs = inspect.isfunction(item) and [
                p.name
                for p in inspect.signature(item).parameters.values()
                if p.default is p.empty and p.kind != p.VAR_KEYWORD
            ]
            for model in (TRUTH, ck.Weibull(1.5), unknown(OUTLIERS)) if needs else ():
                if needs[0] in ("sample", "complete") and needs[1:] in ([], ["model"]):
                    with suppress(ck.CenskitError):
                        repr(item(*(sample, model)[: len(needs)]))
                        answered.add(name)
    always = {"compare", "em_steps", "fit", "kaplan_meier", "loglik", "posterior", "rank"}
    always |= {"to_csv", "imputed_lifetimes"}
    more = {"inspections": {"removal_counts"}, "entries": {"plotting_positions"}}
    assert answered == always | more.get(kind, set())
    with pytest.raises(ck.NoEstimateError, match="outlier likelihood"):
        ck.fit(sample, unknown(OUTLIERS))


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: ck.Sample.from_intervals([2], [1]), "below low"),
        (lambda: ck.Sample.from_intervals([2], [np.nan]), "or inf"),
        (lambda: ck.Sample.from_intervals([2], [INF]), "no failure"),
        (lambda: ck.Sample.from_units([2], [1], entry=[2]), "enter before"),
        (lambda: ck.Sample([1, 2], entries=[(1.5, 2)]), "More units enter"),
        (lambda: ck.Sample.from_inspections([2, 1], [1, 1], [0, 0]), "later than"),
        (lambda: ck.Sample([1], inspections=[1]), "from_inspections"),
        (lambda: ck.simulate_inspections(TRUTH, 5, [1e-9]), "No unit failed"),
        (lambda: ck.simulate_inspections(TRUTH, 5, [1, 2, 3], [1]), "one count"),
        (
            lambda: ck.fit(ck.Sample([1, 2], entries=[(0.5, 1)]), ck.Exponential()).bootstrap(),
            "cannot be repeated",
        ),
    ],
)
def test_bad_records_are_refused(make, words):
    with pytest.raises(ck.CenskitError, match=words):
        make()
