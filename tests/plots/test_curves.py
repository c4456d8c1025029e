import numpy as np
from matplotlib.figure import Figure
from pytest import approx

import censkit as ck

SAMPLE = ck.datasets.load("fluid_progressive")


def test_a_posterior_of_two_parameters_is_drawn_as_its_predictive_curve():
    post = ck.posterior(SAMPLE, ck.Lomax())
    drawn = ck.plots.kaplan_meier(SAMPLE, post, ax=Figure().subplots()).get_lines()
    x, y = max(drawn, key=lambda line: len(line.get_xdata())).get_data()
    assert y == approx(post.survival(x).value, abs=0.005)
    assert np.abs(y - post.model.sf(x)).max() > 0.1
    ck.plots.qq(post, ax=Figure().subplots())


def test_no_two_curves_look_alike():
    fits = [
        ck.fit(SAMPLE, ck.Weibull(), "mps"),
        *(ck.fit(SAMPLE, m) for m in (ck.Rayleigh(), ck.Lognormal())),
    ]
    drawn = ck.plots.kaplan_meier(SAMPLE, fits, ax=Figure().subplots()).get_lines()
    colours = [line.get_color() for line in drawn if len(line.get_xdata()) >= 300]
    assert len(colours) == len(set(colours)) == 3
