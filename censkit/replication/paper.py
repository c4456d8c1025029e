"""What a paper consists of, and the bench on which its rows are recomputed."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from censkit.display import DataFrame
from censkit.replication.comparison import Comparison
from censkit.replication.impossible import rmse_below_bias
from censkit.replication.printed import Printed, Row
from censkit.replication.ranges import Averages
from censkit.samples.sample import Sample
from censkit.studies.result import Study
from censkit.studies.run import study

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Bench:
    """The caller's choices, with the studies that the rows in hand have in common."""

    replications: int
    averages: Averages
    seed: int
    sample: Sample | None
    _studies: dict[str, Study] = field(default_factory=dict, init=False)

    def generator(self, *setting: Any) -> np.random.Generator:
        """It depends on the seed and the setting alone, so a row is the same in any selection."""
        return np.random.default_rng([self.seed, zlib.crc32(repr(setting).encode())])

    def study(self, truth: Any, model: Any, n: int, m: int, removals: Any, **options: Any) -> Study:
        key = repr((truth, model, n, m, removals, options))
        if key not in self._studies:
            self._studies[key] = study(
                truth,
                model,
                n=n,
                m=m,
                removals=removals,
                replications=self.replications,
                rng=self.generator(truth, n, m, removals),
                interval="wald",
                progress=False,
                **options,
            )
        if not self._studies[key].complete:  # half a study must not be judged as a whole one
            raise KeyboardInterrupt
        return self._studies[key]

    def mean_and_rmse(
        self, name: str, mean: Printed, rmse: Printed, truth: float, ours: Any, theirs: Any = ()
    ) -> Iterator[Comparison]:
        """`ours` holds censkit's estimates, and `theirs` any by the paper's own formula."""
        over, theirs = self.averages, np.asarray(theirs)
        yield Comparison(f"mean of {name}", mean, over.mean(ours), over.mean(theirs))
        yield Comparison(
            f"RMSE of {name}",
            rmse,
            over.rmse(ours, truth),
            over.rmse(theirs, truth),
            rmse_below_bias(rmse, mean, truth),
            asides={"as a standard deviation": over.sd(theirs if theirs.size else ours)},
        )


@dataclass(frozen=True)
class Part:
    """A table, figure or example. `readings` say what we took where the paper leaves a choice.

    `compare` recomputes one printed row. Rows with the same `shares` run together, on one bench.
    `draw` gets the comparisons of the part that it `needs`, and gives None if it lacks data.
    """

    title: str
    compare: Callable[[Row, Bench], Iterable[Comparison]] | None = None
    readings: tuple[str, ...] = ()
    shares: Callable[[Row], Hashable] | None = None
    draw: Callable[[DataFrame, Bench], Figure | None] | None = None
    needs: str | None = None
    takes_sample: bool = False


@dataclass(frozen=True)
class Paper:
    replications: int
    parts: Mapping[str, Part]
