"""The likelihood and the spacings along the gap between the endpoint and the last time."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

import censkit as ck
from censkit.drawing import panels
from censkit.explain import endpoint_profile
from censkit_widgets.base import fit_each

if TYPE_CHECKING:
    from censkit.explain.endpoint import EndpointProfile

WIDEST = 1.5  # log10 of the largest gap drawn
RISE = 3.0  # the least climb above the peak that shows the likelihood running away
_DEPTHS = (30, 100, 300, 1000, 10_000, 100_000, 1_000_000)


def place(log10_gap: ArrayLike) -> Any:
    """Where a gap lies on the axis: evenly in its logarithm near 1, and ever closer below."""
    return np.arcsinh(np.asarray(log10_gap) / 1.5)


@dataclass(frozen=True)
class Landscape:
    """`gaps` are logarithms to base 10. `peaks` holds each estimator's (gap, height), if inside."""

    last: float
    is_unbounded: bool
    gaps: np.ndarray
    profile: EndpointProfile
    fits: dict[str, Any]
    reasons: dict[str, str]
    peaks: dict[str, tuple[float, float]]

    @property
    def plateau(self) -> float:
        """The height that the eye should measure the likelihood from."""
        if "mle" in self.peaks:
            return self.peaks["mle"][1]
        return float(self.profile.loglik[self.gaps > -2].max())


@dataclass(frozen=True)
class Trial:
    """The landscape, and the student's own endpoint in it."""

    sample: ck.Sample
    landscape: Landscape
    gap: float
    at: EndpointProfile


def landscape(sample: ck.Sample) -> Landscape:
    last = panels.last_time(sample)
    fits, reasons = fit_each(sample, ck.PowerFunction(), ["mle", "mps"])
    peaks = {}
    for method, fit in fits.items():
        if fit.estimates["endpoint"] > last:
            gap = math.log10((fit.estimates["endpoint"] - last) / last)
            at = endpoint_profile(sample, gap)
            peaks[method] = gap, float((at.loglik if method == "mle" else at.log_spacings)[0])

    # A large sample's likelihood falls a long way before it turns, so look as deep as it takes.
    is_unbounded = bool(sample.times[-1] == last)
    far = endpoint_profile(sample, [-depth for depth in _DEPTHS]).loglik
    near = endpoint_profile(sample, np.linspace(-2, WIDEST, 15)).loglik.max()
    depth = _DEPTHS[int(np.argmax(far > near + 2 * RISE))]
    widest = max([WIDEST, *(gap + 0.3 for gap, _ in peaks.values())])
    gaps = 1.5 * np.sinh(np.linspace(place(-depth), place(widest), 160))
    gaps = np.unique(np.r_[gaps, [gap for gap, _ in peaks.values()]])
    return Landscape(last, is_unbounded, gaps, endpoint_profile(sample, gaps), fits, reasons, peaks)
