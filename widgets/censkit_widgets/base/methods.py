"""Tick boxes for the estimators, and their answers on one sample."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import censkit as ck
from censkit import Model, arguments
from censkit.drawing import ESTIMATORS
from censkit_widgets.base.controls import Group, Toggle

_POSTERIORS = {"bayes": "exact", "lindley": "lindley"}


class MethodPicker(Group):
    """Gives the state `methods`, a tuple of names. The keyword `methods` takes the same."""

    def __init__(self, chosen: Sequence[str]) -> None:
        self._boxes = {
            method: Toggle(f"show_{method}", f"Show {style.label}", method in chosen, main=False)
            for method, style in ESTIMATORS.items()
        }
        super().__init__(self._boxes.values())

    def keywords(self) -> list[str]:
        return ["methods", *super().keywords()]

    def values(self) -> dict[str, Any]:
        return {"methods": tuple(method for method, box in self._boxes.items() if box.value)}

    def take(self, given: dict[str, Any]) -> None:
        if "methods" in given:
            names = given.pop("methods")
            listed = (
                names if isinstance(names, Iterable) and not isinstance(names, str) else [names]
            )
            chosen = {arguments.one_of("method", name, ESTIMATORS) for name in listed}
            for method, box in self._boxes.items():
                box.value = method in chosen
        super().take(given)


def fit_each(
    sample: ck.Sample, model: Model, methods: Iterable[str], **options: int
) -> tuple[dict[str, Any], dict[str, str]]:
    """Each method's fit or posterior, and for those that have none, the reason."""
    fits, reasons = {}, {}
    for method in methods:
        try:
            if method in _POSTERIORS:
                result: Any = ck.posterior(sample, model, method=_POSTERIORS[method])
                result.model  # noqa: B018 (raises if the posterior has no mean)
            else:
                result = ck.fit(sample, model, method, **options)
            fits[method] = result
        except ck.CenskitError as error:
            reasons[method] = str(error)
    return fits, reasons


def estimate_code(method: str, name: str, em_budget: int | None = None) -> str:
    """An expression for one estimate, given `sample` and `model`."""
    if method in _POSTERIORS:
        return f'ck.posterior(sample, model, method="{_POSTERIORS[method]}").estimate("{name}")'
    budget = f", em_budget={em_budget}" if method == "em" and em_budget else ""
    return f'ck.fit(sample, model, method="{method}"{budget}).estimates["{name}"]'


def grouped(remarks: Iterable[tuple[str, str]]) -> list[str]:
    """(method, remark) pairs as lines. Methods that say the same thing share one."""
    speakers: dict[str, dict[str, None]] = {}
    for method, remark in remarks:
        if remark:
            speakers.setdefault(remark, {})[ESTIMATORS[method].label] = None
    lines: dict[str, list[str]] = {}
    for remark, labels in speakers.items():
        lines.setdefault(", ".join(labels), []).append(remark)
    return [f"{labels} – {' '.join(said)}" for labels, said in lines.items()]
