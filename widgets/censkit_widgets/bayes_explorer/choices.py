"""Controls for the prior and the loss."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import fields
from functools import partial
from typing import Any

import censkit as ck
from censkit import arguments
from censkit.losses import Loss
from censkit.priors import Prior, check_prior
from censkit_widgets.base import Choice, Control, Slider, State
from censkit_widgets.base.controls import Part
from censkit_widgets.single_fit.explorer import slider_key, true_value
from censkit_widgets.single_fit.landscape import landscape_of

_FAMILIES = {"sliders": "Set by the sliders", "default": "The wide default"}
_LOSSES = {
    "squared": "Squared error",
    "absolute": "Absolute error",
    "linex": "LINEX",
    "entropy": "Entropy",
}
_KINDS = {
    ck.losses.SquaredError: "squared",
    ck.losses.AbsoluteError: "absolute",
    ck.losses.Linex: "linex",
    ck.losses.Entropy: "entropy",
}


class _InParameterUnits(Part):
    """Controls among which one slider is in the units of the parameter in view."""

    def __init__(self, state: Callable[[], State]) -> None:
        self._state = state
        self._made: dict[Hashable, Slider] = {}
        self._given: dict[Hashable, float] = {}  # by keyword, and so kept for other data
        self._scaled: list[Slider] = []  # the one that applies now, once there is a state

    def owned(self) -> list[Control]:
        return list(dict.fromkeys([*self.controls(), *self._made.values()]))

    def adjust(self) -> None:
        state = self._state()
        name, key = state.parameter, slider_key(state, state.parameter)
        if key not in self._made:
            size = (
                true_value(state, name) if state.truth else landscape_of(state).centre.known[name]
            )
            self._made[key] = self._slider(_round(size), state.model.parameters[name])
            if key[1:] in self._given:
                self._made[key].start = self._made[key].value = self._given[key[1:]]
        self._scaled = [self._made[key]]

    def _slider(self, size: float, parameter: ck.Parameter) -> Slider:
        raise NotImplementedError


class PriorControls(_InParameterUnits):
    """The sliders set a gamma prior, or a normal one for a parameter that can be negative.

    The menu `family` is placed apart from them.
    """

    def __init__(self, state: Callable[[], State]) -> None:
        super().__init__(state)
        self.family = Choice("prior_family", "Prior", "sliders", _FAMILIES, main=False)
        self._strength = Slider(
            "prior_strength",
            "Prior strength",
            3,
            0.5,
            100,
            log=True,
            check=partial(arguments.positive, "prior_strength"),
            hint="The gamma prior's shape: worth about this many failures",
        )
        self._own: dict[str, Mapping[Any, Prior]] = {}

    def controls(self) -> list[Control]:
        return [*self._scaled, self._strength]

    def keywords(self) -> list[str]:
        return ["prior", *super().keywords()]

    def take(self, given: dict[str, Any]) -> None:
        self.adjust()
        if given.keys() & {"prior_mean", "prior_strength"}:
            self.family.value = "sliders"
        state, stated = self._state(), given.keys() & {"prior", "prior_mean"}
        if "prior" in given:
            self._take_prior(given.pop("prior"), state)
        super().take(given)
        if stated and self.family.value == "sliders":
            self._given[slider_key(state, state.parameter)[1:]] = self._scaled[0].value

    def adjust(self) -> None:
        super().adjust()
        by_sliders = self.family.value == "sliders"
        self._scaled[0].visible = self._strength.visible = by_sliders
        self.family.main = not by_sliders

    def prior(self, state: State) -> dict[Any, Prior]:
        """As `ck.posterior` takes it. Parameters left out get the default."""
        name, mean, strength = state.parameter, state.prior_mean, state.prior_strength
        if state.prior_family != "sliders":
            own = self._own.get(state.prior_family, {}).items()
            return {k: p for k, p in own if set(arguments.listed(k)) <= set(state.model.free)}
        if state.model.parameters[name].positive:
            return {name: ck.priors.Gamma(strength, strength / mean)}
        return {name: ck.priors.Normal(mean, 1 / math.sqrt(strength))}

    def _take_prior(self, prior: Any, state: State) -> None:
        if prior is None or (isinstance(prior, str) and prior == "default"):
            self.family.value = "default"
            return
        parts = {state.parameter: prior} if isinstance(prior, Prior) else prior
        check_prior(parts, state.model)
        only = parts.get(state.parameter) if len(parts) == 1 else None
        if isinstance(only, ck.priors.Gamma) and state.model.parameters[state.parameter].positive:
            self.family.value, self._strength.value = "sliders", only.shape
            self._scaled[0].value = only.shape / only.rate
        else:
            key = prior_code(parts)
            self._own[key] = dict(parts)
            label = f"Yours: {', '.join(map(repr, parts.values()))}"
            self.family.offer({**self.family.options, key: label})
            self.family.value = key

    def _slider(self, size: float, parameter: ck.Parameter) -> Slider:
        """It starts off to one side, so that prior and likelihood are seen to pull apart."""
        if not parameter.positive:
            check = partial(arguments.number, "prior_mean")
            return Slider("prior_mean", "Prior mean", size + 1, size - 3, size + 3, check=check)
        check = partial(arguments.positive, "prior_mean")
        return Slider(
            "prior_mean", "Prior mean", 2 * size, size / 5, size * 5, log=True, check=check
        )


class LossControls(_InParameterUnits):
    """The keyword `loss` takes a name or one of `ck.losses`."""

    def __init__(self, state: Callable[[], State]) -> None:
        super().__init__(state)
        self._kind = Choice("loss", "Loss", "squared", _LOSSES)
        self._nu = Slider(
            "nu", "Entropy ν", 1, -3, 3, step=0.1, check=partial(arguments.number, "nu")
        )

    def controls(self) -> list[Control]:
        return [self._kind, *self._scaled, self._nu]

    def take(self, given: dict[str, Any]) -> None:
        self.adjust()
        if isinstance(loss := given.get("loss"), Loss):
            given.update({**vars(loss), **given, "loss": _KINDS.get(type(loss), loss)})
        super().take(given)

    def adjust(self) -> None:
        super().adjust()
        self._scaled[0].visible = self._kind.value == "linex"
        self._nu.visible = self._kind.value == "entropy"

    def _slider(self, size: float, parameter: ck.Parameter) -> Slider:
        """c is in units of 1 / parameter: c = 1 barely tilts the loss of a rate near 0.1."""
        usual = float(f"{2 / size:.1g}") if parameter.positive else 2
        hint = "Above 0, too high costs more than too low"
        check = partial(arguments.number, "c")
        return Slider("c", "LINEX c", usual, -2.5 * usual, 2.5 * usual, check=check, hint=hint)


def loss_of(state: State) -> Loss:
    if state.loss == "linex":
        return ck.losses.Linex(state.c)
    if state.loss == "entropy":
        return ck.losses.Entropy(state.nu)
    return ck.losses.SquaredError() if state.loss == "squared" else ck.losses.AbsoluteError()


def loss_name(state: State) -> str:
    setting = {
        "linex": f"LINEX loss with c = {state.c:g}",
        "entropy": f"entropy loss with ν = {state.nu:g}",
    }
    return setting.get(state.loss, f"{state.loss} error")


def prior_code(prior: Mapping[Any, Prior]) -> str:
    """With every digit, which a prior's own repr does not keep."""

    def one(part: Prior) -> str:
        if not part.proper and isinstance(part, ck.priors.PowerGamma):
            return "ck.priors.PowerGamma.noninformative()"
        settings = ", ".join(f"{f.name}={getattr(part, f.name):.15g}" for f in fields(part))
        return f"ck.priors.{type(part).__name__}({settings})"

    return f"{{{', '.join(f'{key!r}: {one(part)}' for key, part in prior.items())}}}"


def _round(value: Any) -> float:
    return float(f"{value:.2g}")
