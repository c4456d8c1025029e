"""A user's own estimators beside censkit's: functions of a batch, as `ck.study` takes them."""

from __future__ import annotations

import inspect
from collections.abc import Iterable, Sequence
from typing import Any

import censkit as ck
from censkit import arguments
from censkit.drawing import ESTIMATORS
from censkit_widgets.base import MethodPicker
from censkit_widgets.base.controls import Control, Held


class OwnMethodPicker(MethodPicker):
    """The state's `methods` end with the functions' names, and `own_methods` has the functions."""

    def __init__(self, chosen: Sequence[str]) -> None:
        super().__init__(chosen)
        # The functions by name, and the model that was on show when they were given.
        self._own = Held("own_methods", "Your own methods", ({}, None), lambda value: value)

    def owned(self) -> list[Control]:
        return [*super().owned(), self._own]

    def values(self) -> dict[str, Any]:
        own = self._own.value[0]
        return {"methods": (*super().values()["methods"], *own), "own_methods": own}

    def take(self, given: dict[str, Any]) -> None:
        if "methods" in given:
            listed = arguments.listed(given["methods"])
            functions = [method for method in listed if callable(method)]
            own = {name_of(function): function for function in functions}
            if len(own) < len(functions) or own.keys() & ESTIMATORS.keys():
                raise ck.CenskitError(
                    "Each of your functions needs a name of its own, which is none of "
                    f"{', '.join(ESTIMATORS)}."
                )
            self._own.value = own, None
            given["methods"] = [method for method in listed if not callable(method)]
        super().take(given)

    def require_usable(self, model: ck.Model, replications: int) -> None:
        """A function is told nothing of the model, so it is tied to the first that it meets."""
        own, first = self._own.value
        if own and first is None:
            self._own.value = own, (first := model)
        if own and model != first:
            raise ck.CenskitError(
                f"The functions in methods were given for {first!r}. Go back to that model, or "
                "give the methods again."
            )
        if own and replications == 1:
            raise ck.CenskitError(
                "The functions in methods are compared on many simulated samples. Choose 100 "
                "samples or more."
            )


def name_of(method: Any) -> str:
    """What a study calls it."""
    return method if isinstance(method, str) else getattr(method, "__name__", repr(method))


def method_code(method: Any) -> str:
    """A function goes by its bare name, as in the notebook that defines it."""
    return method.__name__ if inspect.isfunction(method) else repr(method)


def imports(methods: Iterable[Any]) -> list[str]:
    """The lines that `method_code` needs, for callable objects of censkit's own."""
    kinds = dict.fromkeys(type(method) for method in methods)
    ours = (kind for kind in kinds if kind.__module__.startswith("censkit."))
    return [f"from {kind.__module__} import {kind.__name__}" for kind in ours]
