import numpy as np
import pytest
from PIL import Image
from support.widgets import check_code, check_screen, move, screen_text

import censkit as ck
from censkit.drawing import number
from censkit_widgets import LifeTest

TRUTH, MODEL, RULE = ck.Lomax(2, 0.1), ck.Lomax(shape=2), ck.BinomialRemovals(0.2)


def drawn(widget, panel, label):
    return [mark for mark in widget._picture.panels[panel].marks if mark.style.label == label]


def marker_times(widget, label):
    """The times of a kind of marker on the lifelines, less the glow around the newest."""
    marks = [m for m in drawn(widget, 0, label) if m.kind == "points" and m.style.marker in "xO"]
    return np.sort(np.concatenate([[], *(mark.x for mark in marks)]))


def test_every_frame_shows_the_test_so_far(make):
    widget = make(LifeTest, seed=5, step=0)
    whole = ck.run_test(TRUTH, 20, 10, RULE, rng=5).sample
    assert (widget.sample, widget.fits) == (None, {})
    pool = 10
    for step in range(1, 11):
        widget.press("forward")
        times, removals = whole.times[:step], whole.removals[:step]
        assert marker_times(widget, "Failed").tolist() == times.tolist()
        assert marker_times(widget, "Withdrawn").tolist() == np.repeat(times, removals).tolist()
        assert widget.sample == whole.until(step)
        if pool and step < 10:
            assert f"Binomial({pool}, 0.2) draws {removals[-1]}" in screen_text(widget)
        pool -= removals[-1]
        assert f"{pool} left in the pool" in screen_text(widget)
        rate = ck.fit(widget.sample, MODEL).estimates["rate"]
        assert number(rate) in widget.caption
        curve = next(mark for mark in drawn(widget, 2, "MLE") if len(mark.x) > 2)
        np.testing.assert_allclose(curve.y, (1 + rate * curve.x) ** -2.0)
    assert list(widget.fits) == ["mle", "aml", "em", "bayes"]


def test_the_end_stays_the_end_but_reset_goes_back(make):
    widget = make(LifeTest, methods=["mle"])
    first = widget.state.step
    move(widget, "m", first)
    move(widget, "m", 15)
    assert widget.state.step == 15
    move(widget, "m", first)
    widget.reset()
    assert (widget.state.step, widget.state.m) == (first, 10)
    assert make(LifeTest, n=40, m=25, step="end", methods=[]).state.step == 25


def test_a_slider_deforms_the_same_sample(make):
    widget = make(LifeTest, step="end", methods=[])
    before = widget.sample
    move(widget, "rate", 0.2)
    np.testing.assert_allclose(widget.sample.times, before.times / 2)
    widget.press("new_sample")
    assert not np.allclose(widget.sample.times, before.times / 2)


def test_hidden_lifetimes_and_outliers_show_only_when_revealed(make):
    widget = make(LifeTest, truth=ck.ParetoOutliers(2, 5, 3, outliers=3), methods=[], step="end")
    assert not drawn(widget, 0, "Would have failed") + drawn(widget, 0, "Outlier")
    widget.set(reveal=True, reveal_outliers=True)
    run = widget.run
    hidden = np.sort(run.lifetimes[~run.failed])
    assert marker_times(widget, "Would have failed").tolist() == hidden.tolist()
    rows = drawn(widget, 0, "Outlier")[0].y[::5] + 0.5
    assert rows.tolist() == (20 - np.flatnonzero(run.is_outlier)).tolist()


def test_no_failure_after_the_stress_change_is_explained(make):
    truth = ck.StepStress(TRUTH, change_time=1e6, acceleration=2)
    widget = make(LifeTest, truth=truth, methods=["mle"])
    assert drawn(widget, 0, "Higher stress")[0].x[0] == 1e6
    with pytest.raises(ck.NoEstimateError) as refusal:
        ck.fit(widget.sample, widget.model)
    assert widget.fits == {}
    assert str(refusal.value) in screen_text(widget)
    check_screen(widget)


def test_replays_a_real_sample(make):
    widget = make(LifeTest, sample="fluid_progressive", model=MODEL, step="end")
    assert widget.sample == ck.datasets.load("fluid_progressive")
    assert widget.truth is None
    assert "7.35 minutes" in widget.caption
    check_code(widget)
    widget.set(model=ck.Lomax(), methods=["mle"])
    assert "exponential" in screen_text(widget)


def test_a_users_sample_and_its_text(make):
    text = "<img src=x> $a_$ \\oops"
    times, failed = [0, 1, 2, 2, 3, 5, 9], [1, 0, 1, 1, 0, 1, 0]
    sample = ck.Sample.from_units(times, failed, unit=text, name=text, description=text)
    widget = make(LifeTest, sample=sample, model=ck.Exponential(), methods=["mle"])
    for step in range(5):
        widget.set(step=step)
        check_screen(widget)
        check_code(widget)
    assert widget.fits["mle"].estimates["rate"] == pytest.approx(4 / 22)
    assert marker_times(widget, "Withdrawn").tolist() == [1, 3, 9]
    assert text in screen_text(widget)
    widget.figure().canvas.draw()


@pytest.mark.parametrize("shape", [0.1, 0.4, 2])
def test_a_heavy_tail_does_not_squash_the_lifelines(make, shape):
    widget = make(LifeTest, shape=shape, n=20, m=20, step="end", methods=[])
    for _ in range(10):
        widget.press("new_sample")
        panel = widget._picture.panels[0]
        scale = np.log if panel.xlog else np.asarray
        low, high, median = scale([*panel.limits("x"), widget.sample.times[10]])
        assert (median - low) / (high - low) > 0.04


def test_gif_has_a_frame_for_each_failure_and_the_button_overwrites_nothing(make, tmp_path):
    widget = make(LifeTest, m=2, methods=["mle"])
    (tmp_path / "life_test.gif").write_text("mine")
    widget.press("save_gif")
    assert (tmp_path / "life_test.gif").read_text() == "mine"
    assert "life_test_2.gif" in screen_text(widget)
    with Image.open(tmp_path / "life_test_2.gif") as film:
        assert (film.n_frames, film.width) == (3, 1260)
    for path in ("film.png", "missing/film.gif", 3):
        with pytest.raises(ck.CenskitError):
            widget.save_gif(path)


def test_with_several_unknowns_bayes_draws_the_predictive_curve(make):
    widget = make(LifeTest, model=ck.Weibull(), methods=["bayes"], step="end")
    curve = next(mark for mark in drawn(widget, 2, "Bayes") if len(mark.x) > 2)
    expected = ck.posterior(widget.sample, ck.Weibull()).survival(curve.x).value
    np.testing.assert_allclose(curve.y, expected)


def test_the_first_failure_comes_without_notes_on_ems_route(make):
    widget = make(LifeTest, step=1)
    assert "em" in widget.fits
    assert "EM –" not in screen_text(widget)


def test_a_large_sample_has_fewer_lines_but_is_fitted_whole(make):
    sample = ck.simulate(ck.Exponential(1), 3000, 1500, rng=1)
    widget = make(LifeTest, sample=sample, model=ck.Exponential(), methods=["mle"], step="end")
    assert "1 in 3 of the 3,000 units" in screen_text(widget)
    assert marker_times(widget, "Failed").tolist() == sample.times[::3].tolist()
    assert widget.fits["mle"].estimates == ck.fit(sample, ck.Exponential()).estimates


def test_a_failed_group_loses_its_members_even_when_no_other_group_is_withdrawn():
    widget = LifeTest(truth=ck.Exponential(0.1), n=3, m=3, removals=[0, 0, 0], group_size=3, step=3)
    assert "with no other group withdrawn there" in widget.caption
