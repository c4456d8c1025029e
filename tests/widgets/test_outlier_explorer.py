import numpy as np
import pytest
from support.widgets import check_code, check_screen, move, screen_text

import censkit as ck
from censkit.drawing import number
from censkit_widgets import OutlierExplorer


def test_every_control_reaches_the_numbers_on_screen(make):
    widget = make(OutlierExplorer, outliers=0)  # so that the moves before the last are quick
    moves = {"shape": 3, "scale": 2, "shift": 5, "n": 20, "m": 15, "p": 0.2, "seed": 3}
    for name, value in {**moves, "prior": "noninformative", "outliers": 3}.items():
        move(widget, name, value)
    run = ck.run_test(ck.ParetoOutliers(3, 2, 5, outliers=3), 20, 15, ck.BinomialRemovals(0.2), 3)
    prior = {("shape", "scale"): ck.priors.PowerGamma.noninformative()}
    aware = ck.posterior(run.sample, ck.ParetoOutliers(outliers=3), prior)
    plain = ck.posterior(run.sample, ck.Pareto(), prior)
    assert widget.sample == run.sample
    assert f"shape at {number(plain.estimate('shape'))} (" in widget.caption
    assert f"puts it at {number(aware.estimate('shape'))} (" in widget.caption
    assert number(ck.fit(run.sample, ck.Pareto()).estimates["shape"]) in screen_text(widget)
    chances = widget.probabilities
    np.testing.assert_allclose(chances.probability, aware.outlier_probabilities().probability)
    assert chances.probability @ chances.units == pytest.approx(3)

    diamonds = [mark for mark in widget._picture.panels[1].marks if mark.style.marker == "D"]
    assert set(diamonds[-1].x) == set(run.exit_times[run.is_outlier])
    move(widget, "reveal", False)
    assert "True outlier" not in screen_text(widget)
    move(widget, "parameter", "shift")
    assert number(aware.estimate("shift")) in widget.caption
    move(widget, "assumed", 1)
    assert (widget.model.outliers, widget.truth.outliers) == (1, 3)
    assert "llowing for 1 outlier " in widget.caption


def test_the_first_frame_shows_the_plain_fit_going_wrong(make):
    fits = make(OutlierExplorer).fits
    assert fits["plain"].interval("shape")[1] < 4
    low, high = fits["bayes"].interval("shape")
    assert low < 4 < high


def test_a_drag_draws_the_plain_fit_and_leaves_the_posterior_for_later(make):
    widget = make(OutlierExplorer, outliers=0)
    widget.controls["outliers"].value = 4
    state = widget.state
    rough = widget.compute(state)
    assert widget.is_rough(state, rough)
    assert rough.plain.posterior is not None
    assert widget.draw(state, rough).panels[1].explanation == "Working…"


def test_real_data_under_a_prior_of_ones_own(make):
    prior = {
        ("shape", "scale"): ck.priors.PowerGamma(nu=7, lam=1, mu=8, epsilon=5),
        "shift": ck.priors.LogUniform(1, 3),
    }
    widget = make(OutlierExplorer, sample="insulation", outliers=2, prior=prior)
    assert widget.fits["bayes"].estimate("shape") == pytest.approx(0.2720314, rel=1e-3)
    assert "puts it at 0.272 (" in widget.caption
    assert "PowerGamma(nu=7" in screen_text(widget)
    assert (widget.run, widget.truth) == (None, None)
    check_code(widget)
    with pytest.raises(ck.CenskitError, match="rate"):
        widget.set(prior={"rate": ck.priors.Gamma(1, 1)})


@pytest.mark.parametrize(
    ("start", "words"),
    [
        ({"outliers": 0}, "no unit is an outlier"),
        ({"n": 4, "m": 3, "outliers": 6}, "outliers"),
        ({"sample": ck.Sample([0, 1, 2]), "outliers": 1}, "Plain Pareto MLE:"),
    ],
)
def test_awkward_settings_are_explained(make, start, words):
    widget = make(OutlierExplorer, **start)
    check_screen(widget)
    assert words in screen_text(widget)
