"""Where an axis starts and ends, and where its ticks go."""

from __future__ import annotations

import math

from censkit.drawing.style import number

Limits = tuple[float, float]

_LADDER = (1, 1.5, 2, 3, 4, 5, 6, 8, 10)


def round_up(value: float) -> float:
    """The next round number. An axis that ends there holds still while a slider moves a little."""
    if not 1e-300 < value < 1e300:
        return 1.0
    decade = 10.0 ** math.floor(math.log10(value))
    return next(step * decade for step in _LADDER if step * decade >= value * (1 - 1e-12))


def widened(limits: Limits, log: bool = False, margin: float = 0.0) -> Limits:
    """Limits that can be drawn: finite, apart, and positive on a log axis."""
    low, high = map(float, limits)
    if log:
        if not 0 < low <= high < math.inf:
            return 0.1, 10.0
        low, high = widened((math.log10(low), math.log10(high)), margin=margin)
        return 10.0 ** max(low, -300), 10.0 ** min(high, 300)
    if not math.isfinite(high - low):
        return 0.0, 1.0
    if abs(high - low) <= max(1e-9 * abs(high), 1e-300):
        half = abs(high) / 10 if abs(high) > 1e-290 else 0.5
        return low - half, high + half
    return low - margin * (high - low), high + margin * (high - low)


def ticks(limits: Limits, count: float, log: bool = False) -> dict[float, str]:
    """At most about `count` round values inside the limits, with their labels."""
    low, high = sorted(limits)
    count = max(count, 2)
    if log and high / low > 8:
        first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
        decades = math.log10(high) - math.log10(low)
        steps = (
            (1, 2, 5) if 3 * decades <= count + 1 else (1, 3) if 2 * decades <= count + 2 else (1,)
        )
        powers = range(first, last + 1, math.ceil(decades / count))
        values = [step * 10.0**power for power in powers for step in steps]
        return {value: number(value) for value in values if low <= value <= high}
    rough = (high - low) / count
    decade = 10.0 ** math.floor(math.log10(rough))
    step = next(k * decade for k in (1, 2, 5, 10) if k * decade >= rough * 0.85)
    digits = max(3, 1 + math.ceil(math.log10(max(abs(low), abs(high)) / step)))
    multiples = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return {k * step: number(k * step, digits) for k in multiples}
