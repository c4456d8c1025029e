"""One look for each estimator and each kind of event, in every plot and widget.

The hues follow Okabe and Ito's colour-blind-safe set. No estimator relies on hue alone: each has
its own dashes and marker too.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

# name: (on a light page, on a dark page)
COLOURS: dict[str, tuple[str, str]] = {
    "ink": ("#1f2430", "#e8eaed"),
    "muted": ("#646c7a", "#a3abb8"),
    "grid": ("#e6e9ee", "#30343b"),
    "paper": ("#ffffff", "#111111"),
    "blue": ("#0072b2", "#3d9be0"),
    "green": ("#00875f", "#2fc79a"),
    "amber": ("#e09600", "#ffd24d"),
    "sky": ("#45a5dc", "#a8dcf7"),
    "pink": ("#b8508c", "#eb9bc8"),
    "red": ("#cc4c00", "#ff8547"),
    "violet": ("#5f4bb6", "#ab9df5"),
}


@dataclass(frozen=True)
class Style:
    """`dashes` and `width` are in pixels. `marker` is one of o O x s D ^ v < > | (O is hollow)."""

    colour: str
    label: str = ""
    dashes: tuple[float, ...] = ()
    width: float = 2.0
    marker: str = "o"


# EM ends at the MLE, so the MLE is a broad line and EM a row of beads that shows on top of it.
ESTIMATORS: dict[str, Style] = {
    "mle": Style("blue", "MLE", width=3.6),
    "aml": Style("green", "AML", (7, 5), marker="s"),
    "em": Style("amber", "EM", (0.1, 7), width=3.6, marker="D"),
    "mps": Style("sky", "MPS", (3, 4), marker="<"),
    "bayes": Style("pink", "Bayes", (10, 5, 1, 5), marker="^"),
    "lindley": Style("red", "Lindley", (13, 6), marker="v"),
}

# These are in no widget's menu.
_FURTHER = {
    "mcmc": Style("violet", "MCMC", (2, 3, 8, 3), marker=">"),
    "tierney-kadane": Style("muted", "Tierney–Kadane", (9, 3, 3, 3), marker="O"),
}

_ROLES: dict[str, Style] = {
    "truth": Style("ink", "Truth", (4, 4), width=1.5),
    "data": Style("muted", "Kaplan–Meier"),
    "failure": Style("red", "Failed", marker="x"),
    "withdrawn": Style("violet", "Withdrawn", marker="O"),
    "running": Style("muted", "Still running", marker=">"),
    "unseen": Style("violet", "Would have failed", (1, 4), width=1.3, marker="x"),
    "outlier": Style("amber", "Outlier", marker="D"),
    "stress": Style("amber", "Higher stress", width=1.5),
    "prior": Style("muted", "Prior", (2, 4)),
    "likelihood": Style("blue", "Likelihood"),
    "posterior": Style("pink", "Posterior", width=2.5),
    "guide": Style("muted", dashes=(3, 4), width=1.0),
}


def style_of(name: str | Style) -> Style:
    """The style of an estimator, a role or a plain colour. "bayes:Linex(1)" looks like "bayes"."""
    if isinstance(name, Style):
        return name
    if name in COLOURS:
        return Style(name)
    return _ROLES.get(name) or estimator_style(name)


def estimator_style(method: str) -> Style:
    """A method that censkit does not know, such as a user's own, is violet."""
    family, _, variant = method.partition(":")
    known = ESTIMATORS.get(family) or _FURTHER.get(family)
    if known is None:
        return Style("violet", method)
    return replace(known, label=f"{known.label}, {variant}") if variant else known


def number(value: float, digits: int = 3) -> str:
    """A number to be read at a glance: 0.0123, 12.3, 12,345, 1.23e-07, or a dash for none."""
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    rounded = float(f"{value:.{digits}g}") + 0.0
    text = f"{value:,.0f}" if 10**digits <= abs(rounded) < 1e7 else f"{rounded:.{digits}g}"
    return "−" + text[1:] if text.startswith("-") else text
