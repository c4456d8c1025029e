"""Checks for the lesson on Bayes estimates and Lindley's approximation."""

import numpy as np

import censkit as ck
from censkit.classroom import Function, Value, exercise
from censkit.classroom.estimators import READY_MADE, Estimate, Estimator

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


@exercise(rebuilds=["posterior", "estimate", "compare"])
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


@exercise(rebuilds=["posterior", "estimate", "compare"])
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


@exercise(rebuilds=["posterior", "estimate", "compare"])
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
            "That is 1 / d. The slope is zero where d to the power ν, times your average, is 1.": (
                lambda rates, w, nu: (w @ rates**-nu) ** (1 / nu)
            ),
            "That is d to the power ν. Take the ν-th root.": (
                lambda rates, w, nu: 1 / (w @ rates**-nu)
            ),
        },
        at=_on_the_fluid(2.0, -0.5),
        praise="That is the Bayes estimate under `ck.losses.Entropy(nu)`.",
    )


@exercise(rebuilds=["posterior", "estimate", "compare"])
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


@exercise(rebuilds=["posterior", "estimate", "compare"])
def conjugate_shape(sample: ck.Sample) -> Value:
    x, r, m = sample.times, sample.removals, sample.m
    a, b, logs = 4, 2, np.log1p(0.05 * x)
    total = (r + 1) @ logs
    return Value(
        (a + m, b + total),
        {
            "The power of α is the first number minus 1, in the posterior as in the prior.": (
                a + m - 1,
                b + total,
            ),
            "Only a failure brings a factor α, and m units failed.": (a + sample.n, b + total),
            "That is the exponential model's update. What multiplies α in the Lomax H?": (
                a + m,
                b + (r + 1) @ x,
            ),
            "You left out the withdrawn units. Every unit pays its H.": (a + m, b + logs.sum()),
            "The units that failed pay their H too: use `r + 1`.": (a + m, b + r @ logs),
            "Those come from the likelihood alone. Multiply by the prior.": (m, total),
            "The known rate, 0.05, belongs inside the log.": (a + m, b + (r + 1) @ np.log1p(x)),
        },
        praise="The posterior mean is the first number divided by the second, with no integral.",
    )


def _on_a_wide_grid(power: float = _A, b: float = _B, withdrawn: int = 1) -> Estimate:
    """The grid's mean, when the prior and a strip's width come to rate^power exp(-b rate)."""

    def estimate(x: np.ndarray, r: np.ndarray, shape: float) -> float:
        rates, c = np.geomspace(1e-7, 100, 600), (withdrawn * r + 1) * shape + 1
        logs = (len(x) + power) * np.log(rates) - b * rates - np.log1p(np.outer(rates, x)) @ c
        return float(np.average(rates, weights=np.exp(logs - logs.max())))

    return estimate


@exercise(rebuilds=READY_MADE)
def posterior_mean(sample: ck.Sample) -> Estimator:
    return Estimator(
        "bayes",
        sample,
        {
            "The strips of this grid are not equally wide. Multiply each height by its strip's "
            "width, which is in proportion to its rate.": _on_a_wide_grid(_A - 1),
            "You have one factor β too many. The prior's power is a − 1, and a strip's width "
            "brings one more.": _on_a_wide_grid(_A + 1),
            "You left out the prior.": _on_a_wide_grid(1, 0),
            "You used b as a scale. In this prior it multiplies β.": _on_a_wide_grid(b=1 / _B),
            "You left out the withdrawn units. They belong in the weights `c`.": _on_a_wide_grid(
                withdrawn=0
            ),
            "Use the argument `shape`. It is not always 2.": (
                lambda x, r, shape: _on_a_wide_grid()(x, r, 2)
            ),
        },
        advice={
            "own": "Add the logs of the prior and the likelihood, undo the log, and scale the "
            "weights to add up to 1.",
            "negative": "Has `np.exp` overflowed, or have all the weights been rounded to 0? "
            "Subtract the largest log first, so that the tallest strip has height 1.",
            "slow": "This rate is tiny. Does your grid have points around it?",
            "fast": "This rate is large. Does your grid reach well beyond it?",
            "large": "This posterior is narrow. Is your grid fine enough?",
        },
        rtol=1e-3,
        praise="Your posterior mean agrees with censkit's on every sample. Keep it for lesson 7.",
    )
