"""The papers' own formulas, against plain transcriptions and SciPy."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import censkit as ck
from censkit.replication import as_printed

FLUID = ck.datasets.load("fluid_progressive")


def test_the_aml_as_printed_solves_equation_28():
    alpha, r, x, m = 0.5, FLUID.removals, FLUID.times, FLUID.m
    ratios = [(j + r[m - j :].sum()) / (j + 1 + r[m - j :].sum()) for j in range(m, 0, -1)]
    nu = np.cumprod(ratios) ** (-1 / alpha) - 1
    gamma, delta, c = (1 + 2 * nu) / (1 + nu) ** 2, -1 / (1 + nu) ** 2, (r + 1) * alpha + 1

    def root(sign):
        return optimize.brentq(
            lambda b: sign * FLUID.n * alpha + c @ (gamma + b * x * delta), 0, 99
        )

    assert as_printed.LomaxAML(alpha)(FLUID)["rate"] == pytest.approx(root(+1))
    assert ck.fit(FLUID, ck.Lomax(alpha), method="aml").estimates["rate"] == pytest.approx(root(-1))


def test_the_e_step_as_printed_is_not_the_expectation():
    life = stats.lomax(0.5, scale=10)
    right = integrate.quad(lambda z: z / (1 + 0.1 * z) * life.pdf(z), 3, np.inf)[0] / life.sf(3)
    assert right == pytest.approx(7.436, abs=1e-3)
    assert as_printed.LomaxEM(0.5).e_step(0.1, 3) == pytest.approx(10.77, abs=1e-2)


@pytest.mark.parametrize("alpha", [0.5, 2])
def test_the_em_as_printed_ends_at_the_root_of_equation_19(alpha):
    x, r = FLUID.times, FLUID.removals

    def score(b):
        a = (alpha * b * x + (1 + b * x) * (1 + alpha)) / (b * (1 + alpha) * (1 + b * x))
        return FLUID.n / b - np.sum((alpha + 1) * x / (1 + b * x)) - r @ a

    assert as_printed.LomaxEM(alpha)(FLUID)["rate"] == pytest.approx(
        optimize.brentq(score, 1e-3, 10), rel=1e-6
    )


def test_the_em_as_printed_is_the_mle_when_nothing_is_missing():
    complete = ck.datasets.load("fluid_complete")
    shape, _, scale = stats.lomax.fit(complete.times, fc=2, floc=0)
    assert as_printed.LomaxEM(shape)(complete)["rate"] == pytest.approx(1 / scale, rel=1e-4)


def test_the_posterior_mean_of_p_as_printed_has_one_stay_too_many():
    sample = ck.Sample(range(1, 51), [2, 5, 2, 0, 1] + [0] * 45)  # 10 left and 13 stayed
    assert as_printed.RemovalPosteriorMean(2, 3)(sample)["p"] == pytest.approx(
        stats.beta(2 + 10, 3 + 13 + 1).mean()
    )


def test_the_endpoint_formula_gives_the_example_and_depends_on_the_unit():
    minutes, formula = ck.datasets.load("components"), as_printed.PowerFunctionEndpoint()
    assert formula(minutes) == pytest.approx({"shape": 1.1573, "endpoint": 66.2}, abs=1e-4)
    assert formula(ck.Sample(minutes.times * 60))["shape"] < 0.9


def test_the_endpoint_formula_weighs_the_withdrawals():
    found = as_printed.PowerFunctionEndpoint()(ck.Sample([1, 2, 5], [2, 0, 1]))
    assert found["shape"] == pytest.approx(3 / (6 * np.log(5) - 3 * np.log(4) - np.log(3)))


def determinant_3_1(sample, k, beta, alpha, tau):
    late = sample.times > tau
    y, r, yu, ru = (v[side] for side in (late, ~late) for v in (sample.times, sample.removals))
    age = tau + alpha * (y - tau)
    a = 1 + beta * age
    early_terms, late_terms = (yu / (1 + beta * yu)) ** 2, (age / a) ** 2
    stressed, mixed = (beta * (y - tau) / a) ** 2, (y - tau) * (a - beta * age) / a**2
    aa = -len(y) / alpha**2 + (k + 1) * stressed.sum() + k * r @ stressed
    bb = -sample.m / beta**2 + (k + 1) * (1 + ru) @ early_terms + early_terms.sum()
    bb += (k + 1) * (1 + r) @ late_terms + late_terms.sum()
    return (aa * bb - (k * (1 - r) @ mixed + mixed.sum()) ** 2) * (aa < 0)


@pytest.mark.parametrize("seed", range(4))
def test_the_observed_information_plan(seed):
    truth = ck.StepStress(ck.Lomax(2.1, 0.1), 4.5, 2.5)
    model = truth if seed % 2 else ck.StepStress(ck.Lomax(2.1), 4.5)
    sample = ck.simulate(truth, 50, 30, ck.BinomialRemovals(0.3), rng=seed)
    at = ck.fit(sample, model).estimates if model.free else truth.known
    taus = (sample.times[1:] + sample.times[:-1]) / 2
    sizes = [determinant_3_1(sample, 2.1, at["rate"], at["acceleration"], tau) for tau in taus]
    assert as_printed.ObservedInformationPlan(model)(sample) == pytest.approx(
        {"change_time": taus[np.argmax(sizes)], "gav": 1 / max(sizes)}
    )


def test_a_formula_is_a_method_of_a_study_and_of_nothing_else():
    design = {"n": 10, "m": 5, "replications": 30, "rng": 0}
    study = ck.study(ck.Lomax(2, 1), ck.Lomax(2), methods=[as_printed.LomaxEM(2)], **design)
    assert np.isfinite(study.estimates["em as printed"]["rate"]).all()
    with pytest.raises(ck.CenskitError, match="Unknown method"):
        ck.fit(FLUID, ck.Lomax(2), method="em as printed")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: as_printed.LomaxAML(0), "greater than 0"),
        (lambda: as_printed.LomaxEM(1)([1, 2]), "Sample"),
        (
            lambda: as_printed.LomaxEM(1)(ck.Sample([1, 2], censored_times=[1.5])),
            "only at failures",
        ),
        (lambda: as_printed.ObservedInformationPlan(ck.Lomax()), "step stress"),
        (lambda: as_printed.PowerFunctionEndpoint()(ck.Sample([1.0])), "no value"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ck.CenskitError, match=words):
        call()
