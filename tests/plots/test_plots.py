import subprocess
import sys

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from scipy import integrate, stats

import censkit as ck

SAMPLE, MODEL = ck.datasets.load("fluid_progressive"), ck.Lomax(shape=2)
TRUTH, RULE = ck.Lomax(2, 0.1), ck.BinomialRemovals(0.3)


def new_axes():
    return FigureCanvasAgg(Figure(layout="constrained")).figure.add_subplot()


@pytest.fixture
def ax():
    axes = new_axes()
    yield axes
    axes.figure.canvas.draw()


def curve(ax, label):
    return next(line for line in ax.lines if line.get_label() == label).get_data()


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_kaplan_meier_matches_scipy_and_draws_each_fit(ax):
    fit = ck.fit(SAMPLE, MODEL)
    assert ck.plots.kaplan_meier(SAMPLE, [fit, ck.posterior(SAMPLE, MODEL)], ax=ax) is ax
    times, failed = SAMPLE.to_units()
    reference = stats.ecdf(stats.CensoredData.right_censored(times, ~failed)).sf
    x, y = curve(ax, "Kaplan–Meier")
    np.testing.assert_allclose(y[::2], reference.evaluate(x[::2]))
    x, y = curve(ax, "MLE")
    np.testing.assert_allclose(y, stats.lomax(2, scale=1 / fit.estimates["rate"]).sf(x))
    assert {"MLE", "Bayes"} < set(legend(ax))
    assert (len(ax.collections), ax.get_xlabel()) == (1, "Time (minutes)")


def test_fits_by_one_method_are_named_by_their_models(ax):
    fits = [ck.fit(SAMPLE, model) for model in (ck.Weibull(), ck.Lognormal(), MODEL, ck.Lomax(3))]
    ck.plots.kaplan_meier(SAMPLE, fits, truth=stats.expon(scale=9), level=None, ax=ax)
    assert {"Weibull", "Lognormal", "Lomax", "Lomax′", "Truth"} < set(legend(ax))
    assert not ax.collections


def test_pp_and_qq_positions_are_those_of_the_scheme(ax):
    # Under the true model, F(X_i) averages to its position over repeats of the same scheme.
    samples = [ck.run_test(TRUTH, removals=SAMPLE.removals, rng=i).sample for i in range(1500)]
    average = np.mean([TRUTH.cdf(sample.times) for sample in samples], axis=0)
    positions, fitted = curve(ck.plots.pp(SAMPLE, TRUTH, ax=ax), "Lomax")
    np.testing.assert_allclose(positions, average, atol=4 * 0.15 / np.sqrt(1500))
    reference = stats.lomax(2, scale=10)
    np.testing.assert_allclose(fitted, reference.cdf(SAMPLE.times))
    expected, observed = curve(ck.plots.qq(SAMPLE, TRUTH, ax=new_axes()), "Lomax")
    np.testing.assert_allclose(expected, reference.ppf(positions))
    np.testing.assert_array_equal(observed, SAMPLE.times)


@pytest.mark.parametrize("name", ck.MODELS)
def test_every_model_can_be_checked(name):
    truth = ck.MODELS[name].example()
    sample = ck.simulate(truth, 25, 15, RULE, rng=1)
    fit = ck.fit(sample, truth.replace(**{next(iter(truth.parameters)): None}))
    for plot in (ck.plots.qq, ck.plots.pp):
        assert len(plot(fit, ax=new_axes()).lines[-1].get_xdata()) == 15
    survival = curve(ck.plots.kaplan_meier(sample, fit, ax=new_axes()), "MLE")[1]
    assert (np.diff(survival) <= 0).all()


def test_lifelines_mark_each_unit_once(ax):
    ck.plots.lifelines(SAMPLE, change_time=2, ax=ax)
    exits = {
        marker: sorted(
            x for line in ax.lines if line.get_marker() == marker for x in line.get_xdata()
        )
        for marker in "xo"
    }
    assert exits["x"] == SAMPLE.times.tolist()
    assert exits["o"] == np.repeat(SAMPLE.times, SAMPLE.removals).tolist()
    assert "Higher stress" in legend(ax)


def test_comparison_draws_the_table(ax):
    table = ck.compare(SAMPLE, MODEL, ["mle", "bayes"])
    ck.plots.comparison(table, truth=0.1, ax=ax)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["MLE", "Bayes"]
    lines = [list(line.get_xdata()) for line in ax.lines]
    for row in table.itertuples():
        assert [row.low, row.high] in lines
        assert [row.estimate] in lines


def test_comparison_says_where_there_is_no_estimate(ax):
    ck.plots.comparison(ck.compare(SAMPLE, ck.Lomax(), ["mle"]), "rate", ax=ax)
    assert [text.get_text() for text in ax.texts] == ["no estimate"]


def test_posterior_is_the_conjugate_gamma_with_its_interval_shaded(ax):
    post = ck.posterior(SAMPLE, ck.Exponential(), {"rate": ck.priors.Gamma(2, 3)})
    ck.plots.posterior(post, level=0.9, ax=ax)
    exact = stats.gamma(2 + 8, scale=1 / (3 + SAMPLE.times @ (SAMPLE.removals + 1)))
    x, y = curve(ax, "Posterior")
    np.testing.assert_allclose(y, exact.pdf(x), rtol=1e-5, atol=1e-9)
    np.testing.assert_allclose(curve(ax, "Prior")[1], stats.gamma(2, scale=1 / 3).pdf(x))
    x, y = ax.collections[0].get_paths()[0].vertices.T
    assert abs(integrate.trapezoid(y, x)) == pytest.approx(0.9, abs=1e-3)


def test_sampling_distributions_mark_each_mean_and_count_what_is_missing(ax):
    study = ck.study(TRUTH, ck.Lomax(), n=30, m=15, removals=RULE, replications=200, rng=1)
    ck.plots.sampling_distributions(study, "rate", ax=ax)
    rates = study.estimates["mle"]["rate"]
    assert ax.lines[0].get_xdata()[0] == pytest.approx(np.nanmean(rates))
    assert f"{np.isnan(rates).sum()} with no estimate" in ax.texts[0].get_text()
    assert curve(ax, "Truth")[0][0] == 0.1


def test_a_study_of_another_family_has_no_truth_to_draw(ax):
    study = ck.study(TRUTH, ck.Weibull(), n=30, m=15, replications=50, rng=1)
    assert "Truth" not in legend(ck.plots.sampling_distributions(study, ax=ax))


def test_gav_marks_the_bottom_of_its_curve(ax):
    plan = ck.optimal_change_time(
        ck.StepStress(TRUTH, 4, 2.5), 30, 15, RULE, ["rate", "acceleration"]
    )
    ck.plots.gav(plan, ax=ax)
    (best,), (least,) = ax.lines[-1].get_data()
    assert best == plan.change_time
    assert least <= np.nanmin(ax.lines[0].get_ydata())


def test_users_text_stays_text(ax):
    text = "_cost in $\\oops$ {x}"
    sample = SAMPLE.replace(unit=text, name=text)
    ck.plots.kaplan_meier(sample, {text: TRUTH}, ax=ax)
    assert text in [label.replace("\\$", "$") for label in legend(ax)]
    ck.plots.qq(sample, TRUTH, ax=new_axes()).figure.canvas.draw()


@pytest.mark.parametrize("factor", [1e-9, 1e9])
def test_any_time_unit_fills_the_axes(ax, factor):
    ck.plots.kaplan_meier(SAMPLE.rescale(factor), ax=ax)
    assert 1 < ax.get_xlim()[1] / (7.35 * factor) < 1.6


@pytest.mark.parametrize(
    "call",
    [
        lambda ax: ck.plots.kaplan_meier([1, 2], ax=ax),
        lambda ax: ck.plots.kaplan_meier(SAMPLE, MODEL, ax=ax),
        lambda ax: ck.plots.kaplan_meier(SAMPLE, ax=[ax]),
        lambda ax: ck.plots.qq(SAMPLE, ax=ax),
        lambda ax: ck.plots.pp(ck.fit(SAMPLE, ck.BinomialRemovals()), ax=ax),
        lambda ax: ck.plots.lifelines(SAMPLE, step=9, ax=ax),
        lambda ax: ck.plots.lifelines(ck.Sample([1], [9999]), ax=ax),
        lambda ax: ck.plots.comparison(SAMPLE, ax=ax),
        lambda ax: ck.plots.comparison(ck.compare(SAMPLE, MODEL, ["mle"]), "shape", ax=ax),
        lambda ax: ck.plots.posterior(ck.posterior(SAMPLE, MODEL, method="lindley"), ax=ax),
        lambda ax: ck.plots.sampling_distributions(SAMPLE, ax=ax),
        lambda ax: ck.plots.gav(SAMPLE, ax=ax),
    ],
)
def test_bad_input_is_refused_before_anything_is_drawn(call):
    ax = new_axes()
    with pytest.raises(ck.CenskitError):
        call(ax)
    assert not ax.lines


def test_matplotlib_waits_until_a_plot_is_drawn_and_new_axes_come_from_pyplot():
    code = """
import sys, censkit as ck
ck.plots.qq
assert "matplotlib" not in sys.modules
import matplotlib; matplotlib.use("Agg")
import matplotlib.pyplot as plt
assert ck.plots.lifelines(ck.Sample([1, 2])) is plt.gca()
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_estimates_off_the_scale_are_counted_on_the_side_where_they_fell():
    truth, model = ck.PowerFunction(shape=1, endpoint=10), ck.PowerFunction(shape=1)
    study = ck.study(truth, model, n=15, m=15, methods=["mle", "mps"], replications=1000, rng=4242)
    ax = ck.plots.sampling_distributions(study)
    places = [text.get_position()[0] for text in ax.texts if "off the scale" in text.get_text()]
    assert places and max(places) < 8
