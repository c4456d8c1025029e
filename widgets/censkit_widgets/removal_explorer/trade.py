"""How long the test lasts against how precise it is, as p goes from 0 to 1."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

import censkit as ck
from censkit.drawing import Panel, round_up

Spot = tuple[float, float]  # median duration, standard error

# In units of 1 / m: what matters is how much of the pool is left at the last failure.
_PACES = (0.7, 1.5, 2.6, 4.2, 7, 14)


@dataclass(frozen=True)
class Plan:
    truth: ck.Model
    free: tuple[str, ...]
    n: int
    m: int

    def table(self, schemes: Mapping[str, Any]) -> Any:
        return ck.compare_schemes(self.truth, schemes, n=self.n, m=self.m, free=self.free)

    def rows(self, schemes: Mapping[str, Any]) -> list[dict[str, Any]]:
        return self.table(schemes).to_dict("records")  # type: ignore[no-any-return]

    def schemes(self, p: float) -> dict[str, Any]:
        return {"Your p": ck.BinomialRemovals(p), "Type-II": None, "Complete": {"m": self.n}}

    def yardsticks(self) -> list[dict[str, Any]]:
        return self.rows(dict(list(self.schemes(0).items())[1:]))

    def sweep(self) -> list[dict[str, Any]]:
        chances = [*(-math.expm1(-pace / self.m) for pace in _PACES), 1]
        return self.rows({str(p): ck.BinomialRemovals(p) for p in chances})


def spot(row: Mapping[str, Any], name: str) -> Spot:
    return row["median_duration"], row[f"se_{name}"]


def draw(
    panel: Panel, name: str, yours: Spot, type_ii: Spot, complete: Spot, sweep: list[Spot]
) -> None:
    durations, errors = np.transpose([yours, type_ii, complete, *sweep])
    if not np.isfinite(errors).any():
        panel.explanation = f"No such test can tell {name} from the other parameters."
        return
    panel.xlog = bool(complete[0] > 12 * type_ii[0] > 0)
    panel.xlabel = "Median duration" + " (log scale)" * panel.xlog
    panel.ylabel = f"Standard error of {name}"
    longest = durations.max()
    panel.xlim = (type_ii[0] / 2, 2 * longest) if panel.xlog else (0, round_up(1.02 * longest))
    panel.ylim = (0, round_up(1.2 * errors[np.isfinite(errors)].max()))
    if sweep:
        x, y = np.transpose([type_ii, *sweep])
        panel.line(x, y, "violet", opacity=0.5)
        covered = np.allclose(sweep[-1], yours, rtol=0.12, atol=0)
        if sweep[-1][1] > 1.15 * complete[1] and not covered:  # room for its name
            panel.points(*sweep[-1], "violet", size=2.5)
            panel.text(*sweep[-1], "p = 1", "violet", anchor="middle", offset=(8, -15))
    panel.points(*complete, "ink", marker="s")
    panel.text(*complete, "All n fail", anchor="end", offset=(6, -15))
    if type_ii != complete:
        panel.points(*type_ii, "ink", marker="D")
        panel.text(*type_ii, "Type-II (p = 0)", offset=(-12, 15))
    panel.points(*yours, "violet", size=11, opacity=0.2)
    panel.points(*yours, "violet", size=5.5, label="Your p")
    panel.corner("↙ quicker, more precise", where="bottom left")
