"""Choose a model, set its parameters, and say which of them are estimated."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import Any

import censkit as ck
from censkit import Model, arguments
from censkit_widgets.base.controls import Choice, Control, Part, Toggle
from censkit_widgets.base.sliders import Count, Slider

# A parameter with one of these names is set as model_<name>, so that it cannot hide a control.
_TAKEN = {"n", "m", "p", "seed", "step", "level", "rule", "data", "family", "stress", "model"}
_STRESSED_DATA = dict.fromkeys(["devices", "devices_p02", "devices_p05"], 911.0)
_TITLES = {"BurrXII": "Burr XII", "ParetoOutliers": "Pareto with outliers"}


class ModelPicker(Part):
    """Gives the state `truth` (every parameter set) and `model` (those to estimate left out).

    Keywords: `truth` and `model` (a model, its class or its name), `estimate` (parameter names),
    `stress`, and each parameter by name. `families` limits the menu; with one, there is no menu.
    `stress` is None for a tick box, or True or False for always or never. `estimate=False`
    leaves out the menu of parameters to estimate.
    """

    def __init__(
        self,
        truth: Model | None = None,
        free: Sequence[str] | None = None,
        *,
        families: Iterable[str] | None = None,
        stress: bool | None = None,
        estimate: bool = True,
    ) -> None:
        self.sample: ck.Sample | None = None  # real data: no truth, and known values are assumed
        self._classes = {name: ck.MODELS[name] for name in families or ck.MODELS}
        self._open = families is None or len(self._classes) > 1
        self._stress_rule, self._choose_free = stress, estimate
        self._made: dict[tuple[Any, ...], Any] = {}
        if stress:
            self._classes = {k: c for k, c in self._classes.items() if not c.has_outliers}
        self.family = Choice("family", "Model", next(iter(self._classes)), self._titles())
        self.stress = Toggle("stress", "Raise the stress partway", bool(stress), main=False)
        self._load(truth or self._classes[self.family.value].example())
        self._set_free(free or self._usual_free())
        self.adjust()

    def controls(self) -> list[Control]:
        return [self.family, *self._sliders().values(), *self._extras(), self._free(), self.stress]

    def owned(self) -> list[Control]:
        self.controls()  # makes any that are missing
        return [self.family, self.stress, *self._made.values()]

    def keywords(self) -> list[str]:
        return ["truth", "model", *super().keywords()]

    def values(self) -> dict[str, Any]:
        given = {name: slider.value for name, slider in self._sliders().items()}
        extras = {control.name: control.value for control in self._extras()}
        if self._stressed:
            acceleration = given.pop("acceleration")
            truth = ck.StepStress(self._class(**given), extras["change_time"], acceleration)
        else:
            truth = self._class(**given, **extras)
        return {"truth": truth, "model": truth.replace(**dict.fromkeys(self._free().value))}

    def take(self, given: dict[str, Any]) -> None:
        truth, model = (self._as_model(given.pop(key, None)) for key in ("truth", "model"))
        if truth and model:
            _check_match(truth, model)
        for control in (self.family, self.stress):
            control.take(given)
        for each in filter(None, (model, truth)):
            self._load(each)
        if self._stress_rule not in (None, self.stress.value):
            need = "needs a" if self._stress_rule else "takes no"
            raise ck.CenskitError(f"This widget {need} change of stress.")
        if model and model.free:
            self._set_free(model.free)
        if "estimate" in given:
            self._set_free(given.pop("estimate"))
        super().take(given)

    def adjust(self) -> None:
        free = self._free()
        self.family.visible = len(self._classes) > 1
        self.stress.visible = self._stress_rule is None and not self._class.has_outliers
        free.visible = self._choose_free and len(free.options) > 1
        for name, slider in self._sliders().items():
            slider.visible = not (self.real and name in free.value)
            role = "Assumed" if self.real else "True"
            known = self._choose_free and not self.real and name not in free.value
            slider.widget.description = f"{role} {name.replace('_', ' ')}{' (known)' * known}"

    @property
    def real(self) -> bool:
        return self.sample is not None

    @property
    def _class(self) -> Any:
        return self._classes[self.family.value]

    @property
    def _stressed(self) -> bool:
        return self.stress.value and not self._class.has_outliers

    def _parameters(self) -> dict[str, Any]:
        return {**self._class.parameters, **(ck.StepStress.parameters if self._stressed else {})}

    def _once(self, key: tuple[Any, ...], make: Any) -> Any:
        """Each family keeps its own controls, and so its values, while another is chosen."""
        key = (self.family.value, *key)
        if key not in self._made:
            self._made[key] = make()
        return self._made[key]

    def _sliders(self) -> dict[str, Slider]:
        return {
            name: self._once(
                ("parameter", name, self.sample if parameter.time_power else None),
                lambda p=parameter: _slider(p, self.sample),
            )
            for name, parameter in self._parameters().items()
        }

    def _extras(self) -> list[Control]:
        if self._class.has_outliers:
            return [
                self._once(("k",), lambda: Count("outliers", "Outliers k", 2, 0, 10, limit=200)),
                self._once(
                    ("labelled",),
                    lambda: Toggle("labelled", "Withdrawn outliers are known", main=False),
                ),
            ]
        return [self._once(("change", self.sample), self._change_time)] if self._stressed else []

    def _change_time(self) -> Slider:
        base = self._class(**{name: self._sliders()[name].value for name in self._class.parameters})
        usual = float(f"{base.ppf(0.3) if self.sample is None else _typical(self.sample):.2g}")
        if self.sample is not None and self.sample.name in _STRESSED_DATA:
            usual = _STRESSED_DATA[self.sample.name]
        return Slider(
            "change_time",
            "Stress change time",
            usual,
            usual / 10,
            usual * 10,
            log=True,
            check=lambda value: arguments.positive("change_time", value),
        )

    def _free(self) -> Choice:
        def make() -> Choice:
            names = tuple(self._parameters())
            subsets = (s for k in range(len(names)) for s in combinations(names, k + 1))
            options = {subset: ", ".join(subset) for subset in subsets}
            return Choice(
                "estimate", "Parameters to estimate", self._usual_free(), options, main=False
            )

        return self._once(("free", self._stressed), make)  # type: ignore[no-any-return]

    def _usual_free(self) -> tuple[str, ...]:
        """One parameter is the easiest case to see, but real data give no values to assume."""
        own = self._class.parameters
        scales = [name for name, p in own.items() if p.time_power and not p.is_endpoint]
        chosen = list(own) if self.real else (scales or list(own))[:1]
        return (*chosen, *["acceleration"] * self._stressed)

    def _set_free(self, names: Any) -> None:
        listed = [names] if isinstance(names, str) or not isinstance(names, Iterable) else names
        chosen = {arguments.one_of("parameter", name, self._parameters()) for name in listed}
        if not chosen:
            raise ck.CenskitError("estimate needs the name of at least one parameter.")
        self._free().value = tuple(name for name in self._parameters() if name in chosen)

    def _as_model(self, given: Any) -> Model | None:
        if isinstance(given, str):
            given = self._classes[arguments.one_of("model", given, self._classes)]
        if isinstance(given, type) and issubclass(given, Model):
            return given.example()
        return None if given is None else as_model(given)

    def _load(self, model: Model) -> None:
        stressed = isinstance(model, ck.StepStress)
        self.family.value = self._register(type(model.base if stressed else model))  # type: ignore[attr-defined]
        self.stress.value = stressed or bool(self._stress_rule)
        for name, value in model.known.items():
            _centre(self._sliders()[name], value, self._parameters()[name].positive)
        for control in self._extras():
            if control.name == "change_time" and stressed:
                _centre(control, model.change_time, True)  # type: ignore[arg-type, attr-defined]
            elif control.name != "change_time":
                control.value = getattr(model, control.name)

    def _register(self, kind: type[Model]) -> str:
        for name, known in self._classes.items():
            if known is kind:
                return name
        if not self._open or kind in ck.MODELS.values():
            listed = ", ".join(self._titles().values())
            raise ck.CenskitError(f"This widget cannot show {kind.__name__}. It takes: {listed}.")
        if not kind.parameters:
            raise ck.CenskitError(f"{kind.__name__} declares no parameter, so none can be fitted.")
        name = kind.__name__
        while name in self._classes:  # a class that was defined again in the notebook
            name += "'"
        self._classes[name] = kind
        self.family.offer(self._titles())
        return name

    def _titles(self) -> dict[str, str]:
        return {
            name: model_title(kind) if name in list(ck.MODELS) else name
            for name, kind in self._classes.items()
        }


def model_title(kind: type) -> str:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", kind.__name__).capitalize()
    return _TITLES.get(kind.__name__, words.replace("pareto", "Pareto"))


def _typical(sample: ck.Sample) -> float:
    return float(sample.times[sample.m // 2]) or 1.0


def _on_scale_of(sample: ck.Sample, parameter: Any) -> float:
    """A value for a parameter that carries the time unit, of the size that these data suggest."""
    by_kind = {
        "log-scale": math.log(_typical(sample)),
        "lower endpoint": 0.9 * sample.times[0] or 1.0,
        "upper endpoint": 1.5 * sample.to_units()[0][-1] or 1.0,
    }
    return float(f"{by_kind.get(parameter.kind, _typical(sample) ** parameter.time_power):.2g}")


def _slider(parameter: Any, sample: ck.Sample | None) -> Slider:
    name, (low, high) = parameter.name, parameter.span
    slider = Slider(
        f"model_{name}" if name in _TAKEN else name,
        name,
        parameter.example,
        low,
        high,
        log=parameter.positive and low > 0,
        check=parameter.check,
        hint=f"{name}: {parameter.description}" if parameter.description else "",
    )
    if sample is not None and parameter.time_power:
        slider.start = _on_scale_of(sample, parameter)
        _centre(slider, slider.start, parameter.positive)
    return slider


def _centre(slider: Slider, value: float, positive: bool) -> None:
    """A value beyond the slider's ends moves the whole slider there."""
    low, high = slider.extremes()
    if not low <= value <= high:
        low, high = (value / 5, value * 5) if positive else (value - 3, value + 3)
        slider.span(float(f"{low:.3g}"), float(f"{high:.3g}"), log=positive)
    slider.value = value


def _check_match(truth: Model, model: Model) -> None:
    kinds = [(type(each), type(getattr(each, "base", None))) for each in (truth, model)]
    clash = model.free and any(truth.known.get(k, v) != v for k, v in model.known.items())
    if kinds[0] != kinds[1] or clash:
        raise ck.CenskitError(
            f"A widget fits the model that it simulates, and {model!r} is not {truth!r} with some "
            "parameters left out. To fit another model, pass sample=ck.simulate(...) with it."
        )


def as_model(given: Any) -> Model:
    if not isinstance(given, Model):
        raise ck.CenskitError(
            f"{given!r:.60} is not a model. Write one with its brackets, "
            "as in censkit.Lomax(shape=2)."
        )
    return given
