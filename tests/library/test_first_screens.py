"""The formula that opens each estimator's file is the code that a student's fit runs."""

import sys
from collections import Counter

import pytest
from pytest import approx
from support.zoo import INDEPENDENT, base_of, label, samples_with_a_maximum, unknown

import censkit as ck
from censkit.bayes import lindley
from censkit.estimators import aml, em, mle, mps

every_model = pytest.mark.parametrize("truth", INDEPENDENT, ids=label)


def watched(work):
    """The result of `work`, and how often each function's code ran."""
    calls = Counter()
    sys.setprofile(lambda frame, event, _: calls.update([frame.f_code] * (event == "call")))
    try:
        return work(), calls
    finally:
        sys.setprofile(None)


def sample_from(truth, model):
    return samples_with_a_maximum(truth, model, 1)[0][0]


@every_model
def test_a_change_to_the_sum_in_mle_py_shows_in_every_fit(truth, monkeypatch):
    model = unknown(truth)
    sample = sample_from(truth, model)
    before = ck.fit(sample, model).loglik, ck.loglik(sample, truth)
    monkeypatch.setattr(mle, "unwatched", lambda model, batch: 7.0)
    after = ck.fit(sample, model).loglik, ck.loglik(sample, truth)
    assert after == approx([value + 7 for value in before])


@every_model
def test_every_round_of_em_is_one_that_students_read(truth):
    model = unknown(truth)
    sample = sample_from(truth, model)
    steps, calls = watched(lambda: ck.em_steps(sample, model, steps=3))
    rounds = calls[em.em_step.__code__] + calls[em.exponential_step.__code__]
    assert rounds >= len(steps) - 1 == 3


def test_em_on_the_lessons_models_takes_the_lessons_rounds():
    fluid = ck.datasets.load("fluid_progressive")
    for model, step in (ck.Exponential(), em.exponential_step), (ck.Lomax(shape=2), em.em_step):
        fit, calls = watched(lambda model=model: ck.fit(fluid, model, "em"))
        assert calls[step.__code__] == len(fit.history) - 1


@every_model
def test_aml_runs_its_formula_or_says_that_it_took_a_newton_step(truth):
    model = unknown(truth, "shape") if isinstance(base_of(truth), ck.Pareto) else unknown(truth)
    sample = sample_from(truth, model)
    fit, calls = watched(lambda: ck.fit(sample, model, "aml"))
    by_formula = calls[aml.score_line.__code__] + calls[aml.approximate_location_and_scale.__code__]
    assert bool(by_formula) != any("one Newton step" in note for note in fit.notes)


def test_aml_on_the_lessons_model_solves_the_lessons_line():
    fluid = ck.datasets.load("fluid_progressive")
    assert watched(lambda: ck.fit(fluid, ck.Lomax(shape=2), "aml"))[1][aml.score_line.__code__]


@every_model
def test_spacings_and_lindley_run_their_formulas(truth):
    model = unknown(truth, next(iter(truth.parameters)))
    sample = sample_from(truth, model)
    calls = watched(lambda: ck.compare(sample, model, ["mps", "lindley"], interval="log"))[1]
    assert calls[mps.log_spacings.__code__] and calls[lindley.correction.__code__]
