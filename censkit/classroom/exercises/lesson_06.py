"""Checks for the lesson on Bayes estimates and Lindley's approximation."""

import numpy as np

import censkit as ck
from censkit.classroom import Function, Value, exercise

_A, _B = 3, 15
_PRIOR = ck.priors.Gamma(_A, _B)


def _posterior_mean(sample: ck.Sample, method: str = "exact") -> float:
    belief = ck.posterior(sample, ck.Lomax(shape=2), {"rate": _PRIOR}, method=method)
    return float(belief.estimate("rate"))


def _grid(sample: ck.Sample) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The lesson's rates, with the log-likelihood and the posterior weight at each."""
    rates = np.linspace(0.0005, 1.5, 3000)
    loglik = ck.loglik(sample, ck.Lomax(shape=2), rate=rates)
    product = _PRIOR.pdf(rates) * np.exp(loglik - loglik.max())
    return rates, loglik, product / product.sum()


@exercise
def grid_mean(sample: ck.Sample) -> Value:
    rates, loglik, weights = _grid(sample)
    prior = _PRIOR.pdf(rates)
    return Value(
        _posterior_mean(sample),
        {
            "You left out the prior. Multiply the likelihood by it.": np.average(
                rates, weights=np.exp(loglik - loglik.max())
            ),
            "That is the prior's mean. Multiply the prior by the likelihood.": np.average(
                rates, weights=prior
            ),
            "You multiplied by the log-likelihood. Undo the log with `np.exp` first.": np.average(
                rates, weights=prior * loglik
            ),
            "Scale the weights so that they add up to 1.": rates @ (prior * np.exp(loglik)),
            "The weights already add up to 1, so use `np.sum`, not `np.mean`.": np.mean(
                weights * rates
            ),
            "That is the posterior's peak. Its mean is a weighted sum.": rates[weights.argmax()],
        },
        praise="That matches `ck.posterior`.",
    )


def _on_the_fluid(*settings: float) -> list[tuple[np.ndarray, np.ndarray, float]]:
    rates, _, weights = _grid(ck.datasets.load("fluid_progressive"))
    return [(rates, weights, setting) for setting in settings]


@exercise
def linex() -> Function:
    return Function(
        lambda rates, w, c: -np.log(w @ np.exp(-c * rates)) / c,
        {
            "That is the posterior mean. Average the exponentials, and take the log last.": (
                lambda rates, w, c: w @ rates
            ),
            "That is the estimate for −c, so it leans toward the costly side.": (
                lambda rates, w, c: np.log(w @ np.exp(c * rates)) / c
            ),
            "Divide the log by c.": lambda rates, w, c: -np.log(w @ np.exp(-c * rates)),
            "You left out the weights, so every rate on the grid counts the same.": (
                lambda rates, w, c: -np.log(np.mean(np.exp(-c * rates))) / c
            ),
            "The weights already add up to 1, so use `np.sum`, not `np.mean`.": (
                lambda rates, w, c: -np.log(np.mean(w * np.exp(-c * rates))) / c
            ),
        },
        at=_on_the_fluid(10.0, -5.0),
        praise="A positive c lowers the estimate, and a negative c raises it.",
    )


@exercise
def entropy() -> Function:
    return Function(
        lambda rates, w, nu: (w @ rates**-nu) ** (-1 / nu),
        {
            "That is the posterior mean. Average the powers first, and undo the power last.": (
                lambda rates, w, nu: w @ rates
            ),
            "The truth is in the denominator of d / β, so average β to the power −ν.": (
                lambda rates, w, nu: (w @ rates**nu) ** (1 / nu)
            ),
            "That is the average that you need. Now solve for d.": (
                lambda rates, w, nu: w @ rates**-nu
            ),
            "That is d to the power ν. Take the ν-th root.": (
                lambda rates, w, nu: 1 / (w @ rates**-nu)
            ),
        },
        at=_on_the_fluid(2.0, -0.5),
        praise="That is the Bayes estimate under `ck.losses.Entropy(nu)`.",
    )


@exercise
def lindley(sample: ck.Sample) -> Value:
    fit = ck.fit(sample, ck.Lomax(shape=2))
    mle, sigma = fit.estimates["rate"], fit.standard_errors["rate"]
    right = _posterior_mean(sample, "lindley")
    pull = ((_A - 1) / mle - _B) * sigma**2
    lopsidedness = right - mle - pull
    return Value(
        right,
        {
            "You left out the prior's pull.": mle + lopsidedness,
            "You left out the term with the third derivative.": mle + pull,
            "The term with the third derivative has a factor 1/2.": right + lopsidedness,
            "The prior's power of β is a − 1, not a.": right + sigma**2 / mle,
            "You used b as a scale. In this prior it multiplies β, so the slope has −b.": (
                right + (_B - 1 / _B) * sigma**2
            ),
            "`sigma` is the standard error. The formula needs its square and its fourth power.": (
                mle + pull / sigma + lopsidedness / sigma**2
            ),
            "That is the correction alone. Add it to the MLE.": right - mle,
        },
        praise='That matches `ck.posterior` with `method="lindley"`.',
    )
