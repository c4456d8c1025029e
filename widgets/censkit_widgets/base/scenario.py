"""Controls for where the data come from: a simulated test and its design, or a real sample."""

from __future__ import annotations

from typing import Any

import censkit as ck
from censkit import arguments
from censkit_widgets.base.controls import Choice, Group, Part
from censkit_widgets.base.model_picker import ModelPicker
from censkit_widgets.base.script import design_code, model_code, sample_code
from censkit_widgets.base.sliders import Count, Slider

_RULES = {
    "binomial": "Binomial",
    "uniform": "Uniform",
    "last": "All at the end (Type-II)",
    "first": "All at the first failure",
}


class DesignControls(Group):
    """Gives the state `n`, `m` and `removals` (None for Type-II), and `rule` and `p`.

    The keyword `removals` takes a rule or a list. The slider for n ends at `most`, and code may
    go on to `limit`. `rules=False` leaves out the menu, and removals are then binomial.
    """

    def __init__(
        self,
        n: int = 30,
        m: int = 15,
        p: float = 0.3,
        *,
        most: int = 100,
        limit: int = 1000,
        rules: bool = True,
    ) -> None:
        self.n = Count("n", "Units on test n", n, 1, most, limit=limit)
        self.m = Count("m", "Failures to wait for m", m, 1, max(n, 2))
        self.rule = Choice("rule", "Removal rule", "binomial", _RULES)
        self.p = Slider("p", "Removal chance p", p, 0, 1, step=0.01)
        self.in_use = True
        self._menu = rules
        self._schemes: dict[str, ck.FixedRemovals] = {}
        super().__init__([self.n, self.m, self.rule, self.p])

    def keywords(self) -> list[str]:
        return [*super().keywords(), "removals"]

    def take(self, given: dict[str, Any]) -> None:
        if "removals" in given:
            self._take_removals(given.pop("removals"), given)
        elif self.rule.value in self._schemes and given.keys() & {"n", "m"}:
            self.rule.value = "binomial"  # a fixed scheme fits one n and m only
        self.n.take(given)
        self.m.end_at(self.n.value)
        super().take(given)
        if not self._menu and self.rule.value != "binomial":
            raise ck.CenskitError("This widget is about binomial removals. Give p instead.")

    def adjust(self) -> None:
        scheme = self._schemes.get(self.rule.value)
        if scheme:
            self.n.restore(len(scheme.scheme) + sum(scheme.scheme))
            self.m.restore(len(scheme.scheme))
        self.m.end_at(self.n.value)
        self.n.widget.disabled = self.m.widget.disabled = scheme is not None
        self.n.visible = self.m.visible = self.in_use
        self.rule.visible = self.in_use and self._menu
        self.p.visible = self.in_use and self.rule.value == "binomial"

    def values(self) -> dict[str, Any]:
        n, m = self.n.value, self.m.value
        rules = {
            "binomial": ck.BinomialRemovals(self.p.value),
            "uniform": ck.UniformRemovals(),
            "last": None,
            **self._schemes,
        }
        if self.rule.value == "first":
            rules["first"] = ck.FixedRemovals([n - m] + [0] * (m - 1))
        return {**super().values(), "removals": rules[self.rule.value]}

    def _take_removals(self, removals: Any, given: dict[str, Any]) -> None:
        if removals is None:
            self.rule.value = "last"
        elif isinstance(removals, ck.BinomialRemovals):
            self.rule.value = "binomial"
            self.p.value = self.p.value if removals.p is None else removals.p
        elif isinstance(removals, ck.UniformRemovals):
            self.rule.value = "uniform"
        else:
            # One run of the test checks the scheme against n and m, and fills them in.
            test = ck.simulate(
                ck.Exponential(1), given.pop("n", None), given.pop("m", None), removals
            )
            self.n.value, label = test.n, ", ".join(map(str, test.removals))
            self._schemes[label] = ck.FixedRemovals(test.removals.tolist())
            self.rule.offer({**self.rule.options, label: f"Fixed: {label}"})
            self.rule.value = label


class DataSource(Choice):
    """A menu of simulated data, the published samples and the user's own.

    Gives the state `sample`, which is None for simulated data. The keyword `sample` takes a
    Sample or the name of a data set.
    """

    def __init__(self, names: list[str] | None = None, limit: int = 5000) -> None:
        listed = names or [n for n in ck.datasets.names() if len(ck.datasets.load(n).times)]
        self._samples = {name: ck.datasets.load(name) for name in listed}
        self._limit = limit
        options = {"simulated": "Simulated", **{name: f"Real: {name}" for name in listed}}
        super().__init__("data", "Data", "simulated", options)

    def keywords(self) -> list[str]:
        return ["data", "sample"]

    def values(self) -> dict[str, Any]:
        return {"data": self.value, "sample": self._samples.get(self.value)}

    def take(self, given: dict[str, Any]) -> None:
        if "sample" in given:
            sample = given.pop("sample")
            self.value = "simulated" if sample is None else self._add(sample)
        super().take(given)

    def _add(self, sample: Any) -> str:
        if isinstance(sample, str):
            sample = ck.datasets.load(sample)
        if not isinstance(sample, ck.Sample):
            raise ck.CenskitError(
                f"sample must be a Sample or the name of a data set, not {type(sample).__name__}. "
                "Make one with censkit.Sample(times, removals) or censkit.read(file)."
            )
        if len(sample.intervals) + len(sample.entries):
            raise ck.CenskitError(
                "This widget draws exact failure times of units that all start at time 0. "
                "Use DataLab for intervals and late entries."
            )
        arguments.whole("The number of units in a widget's sample", sample.n, 1, self._limit)
        name = sample.name or "your sample"
        while name == "simulated" or self._samples.get(name, sample) != sample:
            name += "'"
        self._samples[name] = sample
        self.offer({name: name, **self.options} if name not in self.options else self.options)
        return name


class Scenario(Group):
    """Model, design and source together. With real data the state's `truth` is None."""

    def __init__(
        self,
        picker: ModelPicker | None = None,
        design: DesignControls | None = None,
        source: DataSource | None = None,
    ) -> None:
        self.picker = picker or ModelPicker()
        self.design = design or DesignControls()
        self.source = source or DataSource()
        parts: list[Part] = [self.source, self.picker, self.design]
        super().__init__(parts)

    @property
    def is_real(self) -> bool:
        return bool(self.source.value != "simulated")

    def take(self, given: dict[str, Any]) -> None:
        self.source.take(given)
        self.picker.sample = self.source.values()["sample"]
        super().take(given)

    def adjust(self) -> None:
        self.picker.sample = self.source.values()["sample"]
        self.design.in_use = not self.is_real
        super().adjust()

    def values(self) -> dict[str, Any]:
        values = super().values()
        sample = values["sample"]
        if sample is not None:
            values.update(truth=None, n=sample.n, m=sample.m, removals=sample.rule)
        return values


def sample_of(state: Any) -> ck.Sample:
    """The real sample of a state, or else the one that its seed simulates."""
    real = getattr(state, "sample", None)
    return real or ck.simulate(state.truth, state.n, state.m, state.removals, rng=state.seed)


def setup_code(state: Any) -> list[str]:
    """Lines that define `sample` as `sample_of` does, `model`, and `truth` if there is one."""
    model = f"model = {model_code(state.model)}"
    if getattr(state, "sample", None) is not None:
        return [f"sample = {sample_code(state.sample)}", model]
    simulate = f"sample = ck.simulate(truth, {design_code(state)}, rng={state.seed})"
    return [f"truth = {model_code(state.truth)}", simulate, model]
