"""A widget about one sample, one model, and one of its parameters at a time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import censkit as ck
from censkit.drawing import Limits, ticks
from censkit_widgets.base import (
    Choice,
    DesignControls,
    ModelExplorer,
    ModelPicker,
    Player,
    Scenario,
    State,
    sample_of,
)
from censkit_widgets.base.controls import Part

View = TypeVar("View")
Result = TypeVar("Result")

_INDEPENDENT = [name for name, kind in ck.MODELS.items() if not kind.has_outliers]


class Subject(Scenario):
    """A scenario and the `parameter` in view. Controls not named in `main` are folded away."""

    def __init__(
        self,
        design: DesignControls,
        main: Sequence[str],
        truth: ck.Model | None = None,
        free: Sequence[str] | None = None,
    ) -> None:
        picker = ModelPicker(truth or ck.Lomax.example(), free, families=_INDEPENDENT)
        super().__init__(picker, design)
        self.parameter = Choice("parameter", "Parameter in view", "", {"": ""})
        self.parts = [*self.parts, self.parameter]
        self._main = {"data", "family", "parameter", *main}

    def take(self, given: dict[str, Any]) -> None:
        wanted = {"parameter": given.pop("parameter")} if "parameter" in given else {}
        super().take(given)
        self.adjust()
        self.parameter.take(wanted)

    def adjust(self) -> None:
        super().adjust()
        model = self.picker.values()["model"]
        self.parameter.offer({name: name for name in model.free})
        self.parameter.visible = len(model.free) > 1
        assumed = {*model.known, "change_time"} if self.is_real else ()
        for control in self.controls():
            control.main = control.name in self._main or control.name in assumed


class SingleFit(ModelExplorer[View]):
    def __init__(
        self,
        subject: Subject,
        parts: Sequence[Part],
        start: dict[str, Any],
        toolbar: Sequence[Part],
        player: Player | None = None,
    ) -> None:
        self._subject = subject
        super().__init__([subject, *parts], start, toolbar=toolbar, player=player)

    @property
    def sample(self) -> ck.Sample:
        return sample_of(self.state)

    def adjust(self) -> None:
        self.uses_seed(not self._subject.is_real)


def attempt(work: Callable[[], Result], reasons: list[str]) -> Result | None:
    """The result, or None with the library's reason added to `reasons`."""
    try:
        return work()
    except ck.CenskitError as error:
        reasons.append(str(error))
        return None


def true_value(state: State, name: str) -> float | None:
    return None if state.truth is None else float(state.truth.known[name])


def slider_key(state: State, name: str) -> tuple[Any, ...]:
    """A slider in a parameter's own units means nothing for another model or data set."""
    model = state.model
    return state.data, type(model), type(getattr(model, "base", None)), name


def percent(share: float) -> str:
    return f"{100 * share:.3g}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def whole_ticks(limits: Limits) -> dict[float, str]:
    return {at: text for at, text in ticks(limits, 5).items() if at % 1 == 0}
