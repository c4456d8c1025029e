"""A user's model gets the maximum that exists, and no reason that has not been established."""

import numpy as np
import pytest
from pytest import approx

import censkit as ck

# Simulated. SciPy finds an interior maximum at the values below.
THRESHOLD = ck.Sample(
    [
        6.22,
        7.3,
        8.19,
        9.08,
        9.78,
        9.92,
        12.11,
        12.31,
        13.06,
        13.49,
        14.26,
        16.32,
        17.84,
        19.6,
        35.05,
    ],
    [5, 2, 3, 3, 0, 0, 0, 1, 0, 1, 0, 0, 0, 0, 0],
)
# Lieblein and Zelen's (1956) bearings, as first failures in groups of two.
BEARINGS = ck.Sample(
    [17.88, 28.92, 42.12, 45.6, 48.4, 51.96, 67.8, 68.64, 68.88], [5, 1, 1, 1, 1, 1, 1, 1, 1]
)


@pytest.mark.parametrize("kind", ["lower endpoint", "scale", "real"])
def test_a_three_parameter_weibull(kind):
    class Shifted(ck.Model):
        shape = ck.Parameter()
        scale = ck.Parameter("scale")
        threshold = ck.Parameter(kind)

        def cumulative_hazard(self, x):
            return (np.maximum(x - self.threshold, 0) / self.scale) ** self.shape

    fit = ck.fit(THRESHOLD, Shifted())
    assert list(fit.estimates.values()) == approx([1.287, 9.6049, 6.0733], rel=1e-4)
    assert kind == "scale" or "local maximum" in fit.notes[0]
    if kind == "lower endpoint":
        with pytest.raises(ck.NoEstimateError, match="search found no maximum.*threshold grows"):
            ck.fit(ck.Sample(5 + np.geomspace(0.001, 100, 12)), Shifted())


@pytest.mark.parametrize("multiplier", [True, False])
@pytest.mark.parametrize("kind", ["scale", "shape"])
def test_rounding_far_from_the_peak_does_not_fool_the_search(multiplier, kind):
    class Inverted(ck.Model):
        alpha = ck.Parameter(multiplier=multiplier)
        lam = ck.Parameter(kind)

        def cumulative_hazard(self, x):
            return -self.alpha * np.log(-np.expm1(-self.lam / x))

        def log_hazard(self, x):
            y = self.lam / x
            return np.log(self.alpha * y / x) - y - np.log(-np.expm1(-y))

    fit = ck.fit(BEARINGS, Inverted())
    assert list(fit.estimates.values()) == approx([5.905724824, 129.999921027])
    assert list(fit.standard_errors.values()) == approx([4.912747733, 41.687668954], rel=1e-4)
    assert not fit.notes


def test_a_log_hazard_that_is_not_the_models_is_refused():
    class Slip(ck.Model):
        rate = ck.Parameter("rate")

        def cumulative_hazard(self, x):
            return (self.rate * x) ** 2

        def log_hazard(self, x):
            return np.log(self.rate**2 * x)

    with pytest.raises(ck.CenskitError, match="not the log of H's slope"):
        ck.fit(BEARINGS, Slip())


@pytest.mark.parametrize("truth", [ck.Gompertz(0.5, 0.2), ck.Gompertz(5e-4, 0.09)], ids=repr)
def test_the_gompertz_aml_stays_near_the_mle(truth):
    design = {"n": 20, "m": 8, "removals": ck.BinomialRemovals(0.3), "replications": 400, "rng": 0}
    found = ck.study(truth, **design, methods=["mle", "aml"]).estimates
    for name in truth.parameters:
        assert np.nanmax(abs(np.log(found["aml"][name] / found["mle"][name]))) < np.log(1.15)


def test_a_closed_form_aml_says_when_it_is_far_from_the_mle():
    model, noted = ck.Lomax(shape=0.5), []
    for seed in range(150):
        sample = ck.simulate(ck.Lomax(0.5, 0.1), 30, 15, ck.BinomialRemovals(0.4), rng=seed)
        mle, aml = (ck.fit(sample, model, method) for method in ("mle", "aml"))
        rate, error = mle.estimates["rate"], mle.standard_errors["rate"]
        noted.append(any("standard error from the MLE" in note for note in aml.notes))
        assert noted[-1] == (abs(np.log(aml.estimates["rate"] / rate)) > error / rate)
    assert 0 < sum(noted) < 30
