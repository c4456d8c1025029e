"""What a user sees of an MCMC run: how well the chains mixed, and a warning if they did not."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from censkit.bayes.convergence import LEAST_ESS, MOST_R_HAT, monte_carlo_error
from censkit.bayes.mcmc import Chains
from censkit.display import Card, Displayed, Named, read_only
from censkit.errors import CenskitError
from censkit.losses import SquaredError

UNCONVERGED = "The chains have not converged, so do not trust these numbers"


class NoDrawsError(CenskitError, AttributeError):
    """An AttributeError too, so that `hasattr` and tab completion get along with it."""


class ConvergenceWarning(UserWarning):
    """A number comes from MCMC draws that are too few, or too poorly mixed, to support it."""


@dataclass(frozen=True, repr=False, eq=False)
class Diagnostics(Displayed):
    """By parameter: `r_hat`, effective sample sizes, and `mcse`, the Monte Carlo error of its mean.

    `acceptance` is each chain's share of accepted proposals after the warm-up. `warmup` has each
    parameter's path before the draws, a chain to a row, with the start in the first column.
    """

    converged: bool
    r_hat: Mapping[str, float]
    ess_bulk: Mapping[str, float]
    ess_tail: Mapping[str, float]
    mcse: Mapping[str, float]
    acceptance: np.ndarray
    warmup: Mapping[str, np.ndarray]
    notes: tuple[str, ...]

    @classmethod
    def of(cls, chains: Chains) -> Diagnostics:
        def each(figure: Any) -> Named[float]:
            return Named({name: float(figure(one)[0]) for name, one in chains.by_name.items()})

        return cls(
            bool(chains.converged[0]),
            each(lambda one: one.r_hat),
            each(lambda one: one.ess_bulk),
            each(lambda one: one.ess_tail),
            each(lambda one: np.where(np.isinf(one.sd()), np.inf, monte_carlo_error(one.draws))),
            read_only(chains.acceptance[0]),
            Named({name: read_only(path[0]) for name, path in chains.warmup.items()}),
            (*unconverged(chains), *remarks(chains)),
        )

    def _card(self) -> Card:
        columns = self.r_hat, self.ess_bulk, self.ess_tail, self.mcse
        rows = [[name, *(column[name] for column in columns)] for name in self.r_hat]
        header = ["parameter", "R-hat", "bulk ESS", "tail ESS", "MC error"]
        return Card("MCMC diagnostics", header, rows, self.notes)


def remarks(chains: Chains) -> list[str]:
    """How the chains were run, and which figures of the summary they cannot support."""
    name, first = next(iter(chains.by_name.items()))
    count, draws = first.draws.shape[1:]
    passed = f" Every R-hat is below {MOST_R_HAT}, and every ESS at least {LEAST_ESS}."
    run = (
        f"MCMC: {count} chain{'s' * (count > 1)} of {draws:,} draws, after a warm-up of "
        f"{chains.warmup[name].shape[2] - 1:,}; {chains.acceptance[0].mean():.0%} of the proposals "
        f"were accepted.{passed * bool(chains.converged[0])}"
    )
    doubtful = [
        f"the {word} of {name}"
        for name, one in chains.by_name.items()
        for word, value, loss in (("mean", one.mean(), SquaredError()), ("sd", one.sd(), None))
        if chains.converged[0] and np.isfinite(value[0]) and one.is_rough(loss)[0]
    ]
    return [run, *[rough(" and ".join(doubtful))] * bool(doubtful)]


def unconverged(found: object) -> list[str]:
    """The warning for the first sample's chains, if they have earned one."""
    if not isinstance(found, Chains) or found.converged[0]:
        return []
    faults = "; ".join(text for rows, text in found.faults if rows[0])
    rate = found.acceptance.mean()
    remedy = "Ask for more draws. If that fails, look in .draws for a ridge or for several modes"
    if not 0.1 < rate < 0.7:
        size = "long" if rate <= 0.1 else "short"
        remedy = f"The steps are too {size}: let a longer warm-up tune them, with no step given"
    return [f"{UNCONVERGED}: {faults}. {remedy}."]


def rough(what: str) -> str:
    return (
        f"A few extreme draws decide {what}, which may be far off. Use the median and an interval, "
        "or a prior with a lighter tail."
    )


def warn(texts: list[str]) -> None:
    """Point at the user's line, every time: Python would show a repeated warning only once."""
    frame = inspect.currentframe()
    while texts and frame and frame.f_back:
        if frame.f_globals.get("__name__", "").split(".")[0] not in ("censkit", "numpy"):
            break
        frame = frame.f_back
    place = (frame.f_code.co_filename, frame.f_lineno) if frame else ("censkit", 0)
    for text in texts:
        warnings.warn_explicit(text, ConvergenceWarning, *place)


def unwarned() -> warnings.catch_warnings:
    """For a table or a picture that carries the warning itself."""
    return warnings.catch_warnings(action="ignore", category=ConvergenceWarning)


def to_arviz(draws: Mapping[str, np.ndarray]) -> Any:
    try:
        import arviz
    except ImportError:
        raise CenskitError("This needs ArviZ. Install it with: pip install arviz") from None
    copies = {name: np.array(values) for name, values in draws.items()}
    if arviz.__version__.startswith("0."):
        return arviz.from_dict(posterior=copies)
    return arviz.from_dict({"posterior": copies})
