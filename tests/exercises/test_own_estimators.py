"""The four estimators that lessons 3 to 6 build, and their race in lesson 7."""

import ast
from importlib import import_module

import numpy as np
import pytest

import censkit as ck
from censkit.classroom import lesson_07 as check
from censkit.classroom import notebook as parts
from censkit.classroom.course import course_folder
from censkit.classroom.race import Entrant, line_up

FLUID = ck.datasets.load("fluid_progressive")
NAMES = {3: "newton", 4: "aml", 5: "em", 6: "posterior_mean"}
METHODS = ["mle", "aml", "em", "bayes"]


def solution(lesson, exercise):
    (path,) = course_folder().glob(f"0{lesson}_*.ipynb")
    solved = parts.with_solutions(parts.read_notebook(path))
    return parts.exercise_cells(solved, "answer")[exercise].source


@pytest.fixture(scope="module")
def four():
    names = {"np": np}
    exec(solution(7, "four_estimators"), names)
    return tuple(names[name] for name in NAMES.values())


def test_lesson_7_races_the_worked_solutions_of_lessons_3_to_6():
    for lesson, name in NAMES.items():
        assert solution(lesson, name.replace("aml", "whole_aml")) in solution(7, "four_estimators")


@pytest.mark.parametrize(("rate", "n", "m"), [(0.2, 19, 8), (1e-4, 40, 2), (5, 60, 50)])
def test_they_and_their_stand_ins_match_the_library_test_by_test(four, rate, n, m):
    methods = [*METHODS, *map(Entrant, METHODS), *map(Entrant, METHODS, four)]
    design = {"n": n, "m": m, "removals": ck.BinomialRemovals(0.3), "replications": 200, "rng": 1}
    prior = {"rate": ck.priors.Gamma(3, 15)}
    study = ck.study(ck.Lomax(2, rate), ck.Lomax(shape=2), methods=methods, prior=prior, **design)
    found = np.array([columns["rate"] for columns in study.estimates.values()]).reshape(3, 4, -1)
    assert np.isfinite(found).all()
    np.testing.assert_allclose(found[1:], [found[0], found[0]], rtol=1e-4)


def test_the_check_says_which_are_missing_or_wrong(four):
    assert check.four_estimators.judge(four, FLUID).status == "correct"
    assert check.four_estimators.judge((..., None, ..., ...), FLUID).status == "unanswered"
    unpasted = eval("lambda x, r, shape: newton_step(0, x, r, shape)", {})
    verdict = check.four_estimators.judge((unpasted, four[1], four[0], ...), FLUID)
    assert verdict.status == "wrong"
    for words in ["`newton` is wrong", "Paste", "`aml` is right", "`em` is wrong", "lesson 6"]:
        assert words in verdict.message


def test_the_line_up_says_whose_estimators_race(four, capsys):
    def fetched(x, r, shape):
        return ck.fit(ck.Sample(x, r), ck.Lomax(shape=shape)).estimates["rate"]

    runners = line_up((fetched, four[1], four[1], ...), FLUID)
    names = ["censkit's MLE", "your AML", "censkit's EM", "censkit's Bayes"]
    assert [runner.__name__ for runner in runners] == names
    said = ["only calls a library", "your own aml", "fails its check", "is missing"]
    lines = capsys.readouterr().out.splitlines()
    assert all(words in line for words, line in zip(said, lines, strict=True))


def test_a_function_that_breaks_in_the_race_has_no_estimate():
    def fragile(x, r, shape):
        return 1 / int(x[0] > 0.5)

    study = ck.study(ck.Lomax(2, 0.1), n=10, m=5, methods=[Entrant("mle", fragile)], rng=1)
    assert 0 < study.table["no_estimate"][0] < 1000


FIT = "ck.fit(ck.Sample(x, r), ck.Lomax(shape=a)"
OTHER = ck.Sample([0.5, 1, 3], removals=[2, 0, 1])
RATIO = (
    "2 * (sum(ck.fit(s, ck.Exponential()).loglik for s in (mine, other)) - sum(ck.loglik(s, "
    "ck.Exponential(), rate=np.linspace(0.01, 1, 9901)) for s in (mine, other)).max()), False"
)


@pytest.mark.parametrize(
    ("lesson", "name", "code", "inputs"),
    [
        (3, "loglik", "lambda x, r, a, b: ck.loglik(ck.Sample(x, r), ck.Lomax(a, b))", 0),
        (3, "exponential_mle", "ck.fit(mine, ck.Exponential()).estimates['rate']", 1),
        (3, "standard_error", "fit.standard_errors['rate']", 0),
        (3, "profile_interval", "fit.interval('rate', method='profile')", 0),
        (3, "newton", f"lambda x, r, a: {FIT}).estimates['rate']", 1),
        (3, "same_rate", RATIO, 2),
        (4, "whole_aml", f"lambda x, r, a: {FIT}, 'aml').estimates['rate']", 1),
        (
            6,
            "posterior_mean",
            "lambda x, r, a: ck.posterior(ck.Sample(x, r), ck.Lomax(shape=a), "
            "{'rate': ck.priors.Gamma(3, 15)}).estimate('rate')",
            1,
        ),
    ],
)
def test_an_answer_from_the_library_is_borrowed(lesson, name, code, inputs):
    exercise = getattr(import_module(f"censkit.classroom.exercises.lesson_0{lesson}"), name)
    notebook = {"ck": ck, "np": np, "mine": FLUID, "other": OTHER}
    notebook["fit"] = ck.fit(FLUID, ck.Lomax(shape=2))
    verdict = exercise.judge(eval(code, notebook), *[FLUID, OTHER][:inputs])
    work = ast.parse(f"answer = {code}").body
    answer = ast.parse("answer", mode="eval").body
    assert exercise.unless_borrowed(verdict, answer, work).status == "borrowed", verdict
