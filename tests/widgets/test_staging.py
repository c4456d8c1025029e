"""Panels, controls, tasks and guesses: the mechanisms, and each lesson's use of them."""

import re
from pathlib import Path

import pytest
from support.oracles import LogLogistic
from support.widgets import (
    check_code,
    check_screen,
    film,
    move,
    panels_of,
    scene,
    screen,
    screen_text,
    text_of,
    touch,
)

import censkit as ck
import censkit_widgets
from censkit.classroom.course import course_folder
from censkit.classroom.scenes import lesson_scenes
from censkit.drawing import number
from censkit_widgets import (
    BayesExplorer,
    EMStepper,
    EndpointExplorer,
    LifeTest,
    LikelihoodExplorer,
    OutlierExplorer,
    RemovalExplorer,
    StepStressPlanner,
)

FLUID = {"sample": "fluid_progressive", "model": ck.Lomax(shape=2)}
SCENES = {
    (int(title.split(".")[0]), place): each
    for title, scenes in lesson_scenes(course_folder()).items()
    for place, each in enumerate(scenes)
}
# Each word, and the first scene that may show it, as (lesson, place).
INTRODUCED = {
    "MLE|AML|EM|Bayes|Kaplan|rate": (1, 1),
    "interval": (1, 3),
    "Binomial": (2, 0),
    "[Ll]ikelihood": (2, 1),
    "[Pp]rior|[Pp]osterior": (2, 2),
    "Type-II|[Ss]tandard error": (2, 3),
    "[Ll]og-likelihood": (3, 0),
    "[Pp]rofile": (3, 1),
    "Wald": (3, 2),
    "score": (4, 0),
    "[Ss]urrogate": (5, 1),
    "risk": (6, 1),
    "Lindley": (6, 2),
    "RMSE|bias": (7, 1),
    "GAV": (9, 1),
    "spacings|MPS": (10, 2),
    r"default\)": (99, 0),
}


def mle(sample, model):
    return ck.fit(sample, model).estimates


def on_show(widget):
    """The labels of the controls that need no press of More settings."""
    page = widget._page
    boxes = page._toolbar, page._main, page._footer
    labels = [c.description for box in boxes for c in box.children if c is not page.stop]
    return [label for label in labels if label]


def test_a_lesson_chooses_panels_and_controls_and_the_rest_wait_behind_one_button(make):
    widget = make(LifeTest, panels=["lifelines"], controls=["play", "p"], tasks=["Look."])
    assert [panel["name"] for panel in panels_of(screen(widget))] == ["lifelines"]
    assert on_show(widget) == ["Removal chance p", "More settings"]
    assert scene(widget)["timeline"]["folded"] == ["back", "forward", "step", "speed"]
    assert scene(widget)["tasks"] == ["Look."]
    folded = [*widget._page._more.children, *widget._page._rest.children]
    rest = set(widget.controls) - {"play", "back", "forward", "step", "p"}
    assert all(
        widget.controls[name].widget in folded for name in rest if widget.controls[name].visible
    )
    move(widget, "panel_survival", True)
    assert "MLE" in screen_text(widget)
    widget.reset()
    assert "MLE" not in screen_text(widget)
    assert len(widget.figure().axes) == 2  # the panel, and the legend with the caption


@pytest.mark.parametrize("name", censkit_widgets.__all__)
def test_any_one_panel_stands_alone(make, name):
    widget = make(getattr(censkit_widgets, name), controls=[], tasks="Look.")
    for panel in widget.outline.panels:
        widget.set(panels=[panel])
        check_screen(widget)
        if widget.controls[f"panel_{panel}"].visible:
            assert {each["name"] for each in panels_of(screen(widget))} - {"spacings"} == {panel}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"panels": ["lifeline"]}, "Did you mean 'lifelines'"),
        ({"controls": ["plya"]}, "Did you mean 'play'"),
        ({"controls": [3]}, "control"),
        ({"tasks": [1]}, "tasks must be a list of sentences"),
        ({"predict": "yes"}, "True or False"),
        ({"predict": True}, "nothing to predict"),
        ({"prediction": "high"}, "prediction"),
    ],
)
def test_bad_staging_is_refused_and_changes_nothing(make, settings, message):
    widget = make(LifeTest, methods=[])
    before = on_show(widget), screen(widget)
    with pytest.raises(ck.CenskitError, match=message):
        widget.set(**settings)
    widget.set()
    assert (on_show(widget), screen(widget)) == before


def test_hiding_the_notes_keeps_reasons_and_warnings(make):
    sample = ck.Sample([1, 2, 3], [0, 0, 4], warnings=["The column lot was not used."])
    widget = make(LifeTest, sample=sample, model=ck.Lomax(), step="end", panels=["survival"])
    assert "exponential" in screen_text(widget)
    assert "The column lot was not used." in screen_text(widget)
    assert "(default)" not in screen_text(widget)
    move(widget, "panel_notes", True)
    assert "(default)" in screen_text(widget)


@pytest.mark.parametrize(
    ("kind", "start", "answer"),
    [
        (LikelihoodExplorer, FLUID, lambda w: mle(w.sample, w.model)["rate"]),
        (
            LikelihoodExplorer,
            {"sample": "fluid_complete", "model": ck.Lomax()},
            lambda w: mle(w.sample, ck.Lomax(shape=2 * mle(w.sample, w.model)["shape"]))["rate"],
        ),
        (
            LikelihoodExplorer,
            {**FLUID, "show": "score"},
            lambda w: ck.fit(w.sample, w.model, "aml").estimates["rate"],
        ),
        (
            EMStepper,
            {**FLUID, "start": 0.3, "step": 4},
            lambda w: ck.em_steps(w.sample, w.model, {"rate": 0.3}, 1)[1].estimates["rate"],
        ),
        (BayesExplorer, FLUID, lambda w: ck.posterior(w.sample, w.model, w.prior).estimate("rate")),
        (
            BayesExplorer,
            {**FLUID, "show": "lindley"},
            lambda w: ck.posterior(w.sample, w.model, w.prior, "lindley").estimate("rate"),
        ),
        (
            RemovalExplorer,
            {"sample": "devices_p02", "panels": ["pool", "belief"]},
            lambda w: 50 / 216,
        ),
        (RemovalExplorer, {"sample": "devices_p02", "a": 5, "b": 45}, lambda w: 55 / 266),
        (
            StepStressPlanner,
            {},
            lambda w: (
                ck.optimal_change_time(
                    w.truth, 50, 30, ck.BinomialRemovals(0.5), w.model.free
                ).change_time
            ),
        ),
        (
            EndpointExplorer,
            {"sample": "components_m12"},
            lambda w: ck.fit(w.sample, w.model, "mps").estimates["endpoint"] / 66.2 - 1,
        ),
        (OutlierExplorer, {}, lambda w: ck.posterior(w.sample, ck.Pareto()).estimate("shape")),
    ],
)
def test_the_result_is_hidden_until_a_guess_is_placed(make, kind, start, answer):
    widget = make(kind, **start, predict=True)
    value = number(answer(widget))
    assert value not in screen_text(widget) + widget.caption + repr(widget)
    assert sum(len(panel["handles"]) for panel in panels_of(screen(widget))) == 1
    check_screen(widget)
    touch(widget, "prediction", 0.5)
    assert value in scene(widget)["question"]["answer"]
    assert scene(widget)["guess"]["value"] == 0.5
    assert screen(widget) == screen(make(kind, **start))
    widget.reset()
    assert value not in screen_text(widget)


def test_a_still_shows_what_a_guess_or_a_press_of_play_would(make):
    def still(kind, **start):
        return make(kind, **start)._repr_mimebundle_()["image/png"]

    assert still(BayesExplorer, predict=True) == still(BayesExplorer)
    ended = still(LifeTest, m=3, step="end")
    assert still(LifeTest, m=3, step=0) == ended != still(LifeTest, m=3, step=1)


@pytest.mark.parametrize("place", SCENES, ids=str)
def test_a_lessons_scene_shows_only_what_has_been_introduced(make, place):
    widget = make(SCENES[place].build)
    sent = scene(widget)
    assert sent["tasks"] and SCENES[place].question and SCENES[place].answer
    frames = film(widget).values() if sent["timeline"] else [sent["frame"]]
    words = " ".join([*map(text_of, frames), screen_text(widget), *on_show(widget)])
    early = [
        w for w, first in INTRODUCED.items() if place < first and re.search(rf"\b({w})", words)
    ]
    assert early == []
    check_code(widget, LogLogistic=LogLogistic)
    # A task names only controls that the lesson has put on show.
    front = widget._staging.front.value
    hidden = {c.label for c in widget._parts.owned() if c.name not in front} - set(on_show(widget))
    hidden -= {c.label for c in widget._parts.owned() if c.name in front}
    assert hidden.isdisjoint(re.findall(r"\*\*(.+?)\*\*", " ".join(sent["tasks"])))


@pytest.mark.parametrize("place", [(3, 0), (3, 3), (5, 0), (6, 0), (6, 2)], ids=str)
def test_lessons_3_5_and_6_take_a_guess_first(make, place):
    assert scene(make(SCENES[place].build))["question"]["veiled"]


def test_the_best_scheme_waits_until_it_is_asked_for(make):
    widget = make(SCENES[9, 1].build)
    assert widget.best.removals == [0, 14, 0, 0, 0, 0] != widget.mine.removals
    assert "0, 14, 0" not in screen_text(widget) and not widget.state.reveal


def test_lesson_10_opens_before_the_spike_and_before_the_hill_is_lost(make):
    first, second = (make(SCENES[10, place].build) for place in (0, 1))
    assert first.state.gap == 1 and "Shape" not in screen_text(first)
    assert second.has_local_maximum and "no local maximum" not in screen_text(second)
    move(second, "data", "components_m12")
    assert "no local maximum" in screen_text(second)


def test_lesson_11_suspects_no_unit_until_an_outlier_is_assumed(make):
    widget = make(SCENES[11, 1].build)
    assert widget.probabilities is None
    widget.set(outliers=1)
    assert widget.probabilities["probability"].idxmin() == 0


def test_no_lesson_asks_its_reader_to_ignore_part_of_a_picture():
    asks = re.compile(r"look only|ignore (that|it) for now|comes? later|you can skip the", re.I)
    for path in Path(course_folder()).glob("*.ipynb"):
        assert not asks.search(path.read_text(encoding="utf-8")), path.name
