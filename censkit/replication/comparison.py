"""One printed number beside its recomputations, and the verdict that follows."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from censkit.replication.printed import Printed
from censkit.replication.ranges import Figure

AGREES = "agrees within Monte Carlo error"
DIFFERS = "differs"
IMPOSSIBLE = "impossible as printed"
NO_DATA = "data not available"
VERDICTS = (AGREES, DIFFERS, IMPOSSIBLE, NO_DATA)


@dataclass(frozen=True)
class Comparison:
    """`recomputed` is by censkit's estimator, and `formula` by the paper's where that is another.

    `asides` are other readings of the number. The first that agrees is noted, and no more.
    `lacking` says why the paper's own data were not to be had. `unless` is a plausible reading
    under which an `impossible` number can be true, and then the verdict is not "impossible".
    """

    quantity: str
    printed: Printed
    recomputed: Figure = Figure()
    formula: Figure = Figure()
    impossible: str = ""
    lacking: str = ""
    asides: Mapping[str, Figure] = field(default_factory=dict)
    unless: str = ""
    remark: str = ""

    @property
    def agrees_with(self) -> str:
        found = [self._within(self.recomputed), self._within(self.formula)]
        if self.lacking or not any(found):
            return ""
        return "both" if all(found) else "recomputed" if found[0] else "formula as printed"

    @property
    def verdict(self) -> str:
        if self.impossible and not self.unless:
            return IMPOSSIBLE
        return NO_DATA if self.lacking else AGREES if self.agrees_with else DIFFERS

    @property
    def note(self) -> str:
        excuse = f"It can be true if {self.unless}." if self.impossible and self.unless else ""
        lines = [self.impossible, excuse, self.lacking, self.remark]
        if self.verdict != AGREES:
            ways = [how for how, figure in self.asides.items() if self._within(figure)]
            lines += [f"It would agree {how}." for how in ways[:1]]
        for name, figure in (("Recomputed", self.recomputed), ("Formula", self.formula)):
            if figure.erratic:
                lines.append(f"{name}: one extreme replication dominates, so this is unsteady.")
            if figure.missing:
                left = "too few are left" if math.isnan(figure.value) else "the rest are used"
                lines.append(f"{name}: no value in {figure.missing:,} of the replications; {left}.")
        return " ".join(filter(None, lines))

    def _within(self, figure: Figure) -> bool:
        return bool(figure.low <= self.printed.high and self.printed.low <= figure.high)
