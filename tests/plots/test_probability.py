"""Probability paper, read back from the axes."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import censkit as ck

SAMPLE = ck.datasets.load("components_m12")
PAPERS = [
    (ck.Weibull(1.3, 30), stats.weibull_min(1.3, scale=30), stats.gumbel_l.ppf),
    (ck.Lognormal(3, 0.9), stats.lognorm(0.9, scale=np.exp(3)), stats.norm.ppf),
    (ck.Lomax(3, 0.02), stats.lomax(3, scale=50), lambda q: np.log(stats.lomax.ppf(q, 3, 0, 50))),
]


@pytest.mark.parametrize(("model", "law", "paper"), PAPERS)
def test_points_line_and_percentages_share_one_ruling(model, law, paper):
    sample = ck.datasets.load("fluid_progressive")
    ax = ck.plots.probability(sample, model, ax=Figure().subplots())
    line, points = (one.get_xydata().T for one in ax.lines)
    np.testing.assert_allclose(points, [sample.times, paper(ck.plotting_positions(sample))])
    x = np.geomspace(*line[0], 9)
    assert ax.get_xscale() == "log"
    np.testing.assert_allclose(np.linspace(*line[1], 9), paper(law.cdf(x)), atol=1e-9)
    percents = np.array([float(text.get_text().rstrip("%")) for text in ax.get_yticklabels()])
    assert len(percents) >= 4
    np.testing.assert_allclose(ax.get_yticks(), paper(percents / 100), atol=1e-12)


def test_a_posterior_is_drawn_at_its_medians():
    post = ck.posterior(SAMPLE, ck.Weibull())
    x, y = ck.plots.probability(post, ax=Figure().subplots()).lines[0].get_xydata().T
    np.testing.assert_allclose(y, post.ppf("shape", 0.5) * np.log(x / post.ppf("scale", 0.5)))


def test_a_short_range_keeps_a_plain_time_axis():
    sample = ck.Sample([3, 4, 6, 9], [1, 0, 0, 2])
    ax = ck.plots.probability(sample, ck.Exponential(0.1), ax=Figure().subplots())
    assert ax.get_xscale() == "linear"
    expected = stats.expon.ppf(ck.plotting_positions(sample), scale=10)
    np.testing.assert_allclose(ax.lines[1].get_ydata(), expected)
