import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from support.widgets import check_code, check_screen, move, screen_text

import censkit as ck
from censkit.drawing import number
from censkit.explain import endpoint_profile
from censkit_widgets import EndpointExplorer

MODEL = ck.PowerFunction()
SAMPLES = [
    ck.datasets.load("components_m12"),
    ck.Sample([0, 2, 2, 5, 7, 7], [0, 1, 0, 2, 0, 3]),
    ck.Sample.from_units([1, 2, 3, 4, 6, 9], [1, 0, 1, 1, 1, 0]),
]


@pytest.mark.parametrize("sample", SAMPLES)
def test_profile_agrees_with_a_search_over_the_shape(sample):
    profile = endpoint_profile(sample, [-6, -2, 0, 1])
    for criterion, heights in (
        (ck.loglik, profile.loglik),
        (ck.log_spacings, profile.log_spacings),
    ):
        for endpoint, height in zip(profile.endpoint, heights, strict=True):

            def depth(u, endpoint=endpoint, criterion=criterion):
                return -criterion(sample, ck.PowerFunction(np.exp(u), endpoint))

            assert height == pytest.approx(-minimize_scalar(depth, (-1, 1)).fun, abs=1e-7)


def test_profile_goes_on_past_floating_point():
    """For times 1 and 2, with D = -log(gap): shape = 2 / (log 2 + D), and the rest follows."""
    depth = 5000 * np.log(10)
    total = np.log(2) + depth
    expected = 2 * np.log(2 / total) - 2 * np.log(2) - 2 + total
    assert endpoint_profile(ck.Sample([1, 2]), -5000).loglik[0] == pytest.approx(expected)


def test_published_samples_have_and_lack_a_local_maximum(make):
    widget = make(EndpointExplorer, sample="components")
    assert widget.has_local_maximum
    assert "67.47" in screen_text(widget)
    assert "1.2125" in screen_text(widget)
    move(widget, "data", "components_m12")
    assert not widget.has_local_maximum
    assert "no local maximum" in widget.caption
    assert widget.fits["mle"].estimates["endpoint"] == 66.2


def test_the_local_maximum_comes_and_goes_as_the_drawn_curve_says(make):
    widget, seen = make(EndpointExplorer), set()
    for seed in range(1, 13):
        widget.set(seed=seed, shape=1 + seed % 3 / 2)
        curve = endpoint_profile(widget.sample, np.linspace(-8, 3, 1500)).loglik
        has_peak = ((curve[1:-1] > curve[:-2]) & (curve[1:-1] > curve[2:])).any()
        assert widget.has_local_maximum == has_peak
        assert "to +∞" in screen_text(widget)
        seen.add(widget.has_local_maximum)
    assert seen == {True, False}


def test_every_control_reaches_the_numbers_on_screen(make):
    widget = make(EndpointExplorer)
    moves = {"shape": 1.5, "endpoint": 20, "n": 25, "m": 18, "p": 0.5, "seed": 2, "gap": 0.1}
    for name, value in moves.items():
        move(widget, name, value)
    sample = ck.simulate(ck.PowerFunction(1.5, 20), 25, 18, ck.BinomialRemovals(0.5), rng=2)
    trial = ck.fit(sample, ck.PowerFunction(endpoint=1.1 * sample.times[-1]))
    spacings = number(ck.fit(sample, MODEL, method="mps").estimates["endpoint"])
    assert widget.sample == sample
    assert f"the spacings peak at {spacings}" in widget.caption
    assert number(trial.loglik, 5) in screen_text(widget)
    assert f"last failure: {number(trial.model.pdf(sample.times[-1]))}" in screen_text(widget)
    move(widget, "spacings", False)
    assert "product of spacings: the cure" not in screen_text(widget)
    move(widget, "rule", "last")
    assert widget.sample.removals[-1] == 7


def test_a_large_sample_is_followed_until_it_turns(make):
    widget = make(EndpointExplorer, n=1000, m=500, p=0)
    land = widget.view.landscape
    assert land.profile.loglik[0] > land.plateau > endpoint_profile(widget.sample, -100).loglik[0]
    assert "to +∞" in screen_text(widget)


@pytest.mark.parametrize(
    ("sample", "words"), [(SAMPLES[1], "run to infinity too"), (SAMPLES[2], "is bounded")]
)
def test_ties_and_late_survivors_are_explained(make, sample, words):
    widget = make(EndpointExplorer, sample=sample)
    assert words in screen_text(widget)
    check_screen(widget)
    check_code(widget)


def test_a_known_parameter_is_refused_in_place(make):
    assert "together" in make(EndpointExplorer, model=ck.PowerFunction(shape=2)).problem
