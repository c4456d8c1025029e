"""Shortcuts, and the merging of ties, change speed and never an answer."""

import numpy as np
import pytest
from pytest import approx
from support.oracles import hard_sample
from support.zoo import BUILT_IN, EVERY, base_of, label, unknown

import censkit as ck
from censkit import shortcuts
from censkit.estimators.mle import LIKELIHOOD
from censkit.numerics.rules import sum_rule
from censkit.samples.batch import Batch
from censkit.search.objective import Objective

WITH_SHORTCUTS = [truth for truth in EVERY if type(base_of(truth)) in shortcuts.KNOWN]


def tables(samples, truth):
    names = list(truth.parameters)
    found = []
    for model in (unknown(truth), unknown(truth, names[-1])):
        methods = ["mle", "aml", "em", "mps", "lindley", *["bayes"] * (len(model.free) < 3)]
        found += [ck.compare(sample, model, methods, interval="log") for sample in samples]
    return found


def assert_same(ours, theirs):
    for one, other in zip(ours, theirs, strict=True):
        assert one["note"].tolist() == other["note"].tolist()
        for column in ("estimate", "standard_error", "low", "high"):
            assert one[column].tolist() == approx(other[column].tolist(), rel=1e-5, nan_ok=True)


def test_every_shortcut_is_tried():
    assert {type(base_of(truth)) for truth in WITH_SHORTCUTS} == set(shortcuts.KNOWN)


@pytest.mark.parametrize("truth", WITH_SHORTCUTS, ids=label)
def test_the_answers_are_the_same_with_every_shortcut_off(truth, monkeypatch):
    samples = [ck.simulate(truth, n, 2 * n // 3, ck.BinomialRemovals(0.2), rng=n) for n in (24, 90)]
    samples[1] = samples[1].replace(censored_times=truth.ppf([0.3, 0.6]), censored_counts=[2, 1])
    quick = tables(samples, truth)
    monkeypatch.setattr(shortcuts, "KNOWN", {})
    assert_same(quick, tables(samples, truth))


@pytest.mark.parametrize("truth", WITH_SHORTCUTS, ids=label)
def test_a_study_is_the_same_with_every_shortcut_off(truth, monkeypatch):
    def estimates():
        design = {"n": 120, "m": 90, "removals": ck.BinomialRemovals(0.1), "replications": 60}
        return ck.study(truth, **design, rng=0).estimates["mle"]

    quick = estimates()
    monkeypatch.setattr(shortcuts, "KNOWN", {})
    for name, values in estimates().items():
        assert values == approx(quick[name], rel=1e-5, nan_ok=True)


@pytest.mark.parametrize("truth", WITH_SHORTCUTS, ids=label)
def test_a_shortcuts_own_sum_is_the_log_likelihood(truth):
    sample = ck.simulate(truth, 30, 20, ck.BinomialRemovals(0.2), rng=0)
    sample = sample.replace(censored_times=truth.ppf([0.3, 0.6]), censored_counts=[2, 1])
    objective = Objective.over(LIKELIHOOD, unknown(truth), Batch.of(sample))
    many = objective.take(np.zeros(200, dtype=int))
    u = np.random.default_rng(0).normal(
        objective.coordinates(truth.known), 1, (200, len(many.names))
    )
    assert many.derivatives(u).value == approx(many.values(u[None])[0], rel=1e-9)


@pytest.mark.parametrize("model", [ck.Lomax(), ck.Weibull(), ck.Exponential()], ids=label)
@pytest.mark.parametrize("stressed", [False, True])
def test_a_start_near_the_maximum_finds_what_the_wide_search_finds(model, stressed, monkeypatch):
    def outcomes():
        rng, found = np.random.default_rng(0), []
        for sample in (hard_sample(rng) for _ in range(25)):
            tau = 1.01 * np.quantile(sample.times, 0.4)
            fitted = ck.StepStress(model, tau) if stressed else model
            found.append(ck.compare(sample, fitted, ["mle"], interval="log"))
        fitted = ck.StepStress(model, 2) if stressed else model
        design = {"n": 20, "m": 10, "removals": ck.BinomialRemovals(0.3), "rng": 0}
        return found, ck.study(ck.Lomax(1, 0.2), fitted, **design, replications=600)

    quick, study = outcomes()
    monkeypatch.setattr(shortcuts, "KNOWN", {})
    slow, other = outcomes()
    assert_same(quick, slow)
    assert study.reasons == other.reasons
    for name, values in study.estimates["mle"].items():
        assert values == approx(other.estimates["mle"][name], rel=1e-5, nan_ok=True)


def test_a_study_by_em_is_the_same_with_every_shortcut_off(monkeypatch):
    def rates():
        design = {"n": 30, "m": 15, "removals": ck.BinomialRemovals(0.3), "replications": 40}
        study = ck.study(ck.Lomax(2, 0.1), ck.Lomax(shape=2), methods=["em"], **design, rng=0)
        return study.estimates["em"]["rate"], study.highs["em"]["rate"]

    quick = rates()
    monkeypatch.setattr(shortcuts, "KNOWN", {})
    np.testing.assert_allclose(quick, rates(), rtol=1e-6)


def test_a_subclass_with_its_own_formula_inherits_no_shortcut():
    class Doubled(ck.Weibull):
        def cumulative_hazard(self, x):
            return 2 * super().cumulative_hazard(x)

        log_hazard = ck.Model.log_hazard
        inverse_cumulative_hazard = ck.Model.inverse_cumulative_hazard

    sample = ck.datasets.load("fluid_progressive")
    shape, scale = ck.fit(sample, ck.Weibull()).estimates.values()
    assert ck.fit(sample, Doubled()).estimates["scale"] == approx(scale * 2 ** (1 / shape))


@pytest.mark.parametrize("truth", [*BUILT_IN, ck.StepStress.example()], ids=label)
def test_merged_ties_give_the_answers_of_a_column_for_each_failure(truth, monkeypatch):
    sample = ck.simulate(truth, 700, 500, ck.BinomialRemovals(0.01), rng=0)
    times = np.repeat(sample.times[60::100], 100)
    samples = [
        ck.Sample(times, sample.removals),
        ck.Sample(times, np.repeat([0, 2, 0, 1, 3], 100), censored_times=[times[100:300].mean()]),
    ]
    assert [Batch.grouped(one).m for one in samples] == [5, 5]
    merged = tables(samples, truth)
    monkeypatch.setattr(Batch, "grouped", Batch.of)
    assert_same(merged, tables(samples, truth))


@pytest.mark.parametrize("count", [1, 24, 25, 73, 1000, 400_000])
def test_a_short_rule_stands_for_a_long_sum(count):
    nodes, weights = sum_rule(count)
    assert len(nodes) <= min(count, 200)
    for term in (lambda j: np.log(j + 1), lambda j: 1 / (count - j)):
        assert weights @ term(nodes) == approx(term(np.arange(count)).sum(), rel=1e-8)
