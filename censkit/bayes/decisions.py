"""From one parameter's posterior to the best single number under a loss (lesson 6)."""

from __future__ import annotations

import numpy as np

from censkit.bayes.lindley import Expansion
from censkit.bayes.marginal import Marginal
from censkit.bayes.sampled import Sampled
from censkit.bayes.tierney_kadane import Ratio
from censkit.errors import NoEstimateError
from censkit.losses import AbsoluteError, Entropy, Linex, Loss

Moments = Marginal | Sampled | Expansion | Ratio


def bayes_estimate(loss: Loss, name: str, posterior: Moments) -> np.ndarray:
    if isinstance(loss, Entropy):
        if np.any(posterior.low < 0):
            raise NoEstimateError(
                f"{loss!r} judges a ratio, and {name} can be negative. Use another loss."
            )
        return posterior.power_mean(-loss.nu)  # E[θ^-ν]^(-1/ν)
    if isinstance(loss, Linex):
        return posterior.exponential_mean(loss.c)  # -log E[exp(-c θ)] / c
    return posterior.median() if isinstance(loss, AbsoluteError) else posterior.mean()


def posterior_risk(loss: Loss, posterior: Moments, d: np.ndarray) -> np.ndarray:
    """The posterior mean of the loss, for estimates d of shape (samples, N)."""
    if isinstance(loss, Entropy):
        best, mean_log = posterior.power_mean(-loss.nu)[:, None], posterior.mean_log()[:, None]
        risk = np.expm1(loss.nu * np.log(d / best)) - loss.nu * (np.log(d) - mean_log)
    elif isinstance(loss, Linex):
        best, mean = posterior.exponential_mean(loss.c)[:, None], posterior.mean()[:, None]
        risk = np.expm1(loss.c * (d - best)) - loss.c * (d - mean)
    elif isinstance(loss, AbsoluteError):
        assert isinstance(posterior, Marginal | Sampled)  # the others have refused a median
        return posterior.mean_distance(d)
    else:
        return posterior.sd()[:, None] ** 2 + (d - posterior.mean()[:, None]) ** 2
    return np.where(np.isinf(best), np.inf, risk)
