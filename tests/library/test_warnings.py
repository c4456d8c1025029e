"""A doubt about the data stays under every result that is made from them."""

import pytest

import censkit as ck

DOUBT = "Column 'n' may count units."
SAMPLE = ck.datasets.load("fluid_complete").replace(warnings=[DOUBT])
RESULTS = {
    "sample": lambda: SAMPLE.rescale(2).until(9),
    "censored": lambda: ck.censor(SAMPLE, 9, rng=0),
    "fit": lambda: ck.fit(SAMPLE, ck.Weibull(), "em"),
    "p": lambda: ck.fit(SAMPLE.until(9), ck.BinomialRemovals()),
    "survival": lambda: ck.fit(SAMPLE, ck.Weibull()).survival(3),
    "bootstrap": lambda: ck.fit(SAMPLE, ck.Weibull()).bootstrap(50),
    "posterior": lambda: ck.posterior(SAMPLE, ck.Exponential()),
    "quantile": lambda: ck.posterior(SAMPLE, ck.Exponential()).quantile(0.5),
    "compare": lambda: ck.compare(SAMPLE, ck.Pareto(), ["aml"]),
    "rank": lambda: ck.rank(SAMPLE),
    "ks": lambda: ck.ks_test(SAMPLE, ck.Exponential(), replications=20),
    "curve": lambda: ck.kaplan_meier(SAMPLE),
}


@pytest.mark.parametrize("name", RESULTS)
def test_it_is_printed(name):
    assert DOUBT in repr(RESULTS[name]())
