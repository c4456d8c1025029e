"""The bookkeeping behind every model: which parameters it has, and which of them are known."""

from __future__ import annotations

import inspect
from collections.abc import Iterable, Mapping
from typing import Any, Self, TypeVar

import numpy as np

from censkit import arguments
from censkit.errors import CenskitError
from censkit.models.parameter import Parameter
from censkit.numerics.jet import Array


class Family:
    """An immutable value. A parameter that is given is known; one left out is to be estimated."""

    parameters: Mapping[str, Parameter] = {}

    def __init_subclass__(cls) -> None:
        declared = {name: item for name, item in vars(cls).items() if isinstance(item, Parameter)}
        bases = [base for base in cls.__mro__[1:] if issubclass(base, Family)]
        for name in declared:
            if any(hasattr(base, name) and name not in base.parameters for base in bases):
                raise CenskitError(f"Every model uses the name {name!r}. Rename that parameter.")
        cls.parameters = {**cls.parameters, **declared}
        if cls.__init__ is Family.__init__:  # so that help() and Shift-Tab list the parameters
            either = inspect.Parameter.POSITIONAL_OR_KEYWORD
            cls.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
                [inspect.Parameter(name, either, default=None) for name in cls.parameters]
            )

    def __init__(self, *in_order: float | None, **by_name: float | None) -> None:
        values = dict(zip(self.parameters, in_order, strict=False))
        if len(in_order) > len(self.parameters) or values.keys() & by_name.keys():
            raise CenskitError(
                f"{type(self).__name__} takes {', '.join(self.parameters)}, each at most once."
            )
        self.__dict__.update(checked_values(self, {**values, **by_name}))

    @classmethod
    def example(cls) -> Self:
        """The model with every parameter at a typical value."""
        return cls(**{name: parameter.example for name, parameter in cls.parameters.items()})

    @property
    def known(self) -> dict[str, Any]:
        """The parameters that were given, with their values."""
        return {name: self.__dict__[name] for name in self.parameters if name in self.__dict__}

    @property
    def free(self) -> tuple[str, ...]:
        """The names of the parameters left to be estimated."""
        return tuple([name for name in self.parameters if name not in self.__dict__])

    def replace(self, **values: float | None) -> Self:
        """A copy with these parameters changed. None leaves one to be estimated."""
        return with_values(self, {**dict.fromkeys(values), **checked_values(self, values)})

    def _settings(self) -> dict[str, Any]:
        """What defines the model besides its parameters."""
        return {}

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"A model cannot be changed. Make a copy: model.replace({name}=...).")

    def __eq__(self, other: Any) -> bool:
        same_kind = type(other) is type(self)
        return same_kind and (self.known, self._settings()) == (other.known, other._settings())

    def __hash__(self) -> int:
        return hash((type(self), *self.known.items(), *self._settings().items()))

    def __repr__(self) -> str:
        given = {**self.known, **self._settings()}
        listed = ", ".join(f"{name}={short(value)}" for name, value in given.items())
        return f"{type(self).__name__}({listed})"


AnyModel = TypeVar("AnyModel", bound=Family)


def with_values(model: AnyModel, values: Mapping[str, Array]) -> AnyModel:
    """`replace` without checks, so that values can be arrays of shape (samples, 1), or jets."""
    copy = object.__new__(type(model))
    merged = {**model.__dict__, **values}
    copy.__dict__.update({name: value for name, value in merged.items() if value is not None})
    return copy


def with_each(model: AnyModel, names: Iterable[str], values: Iterable[Array]) -> AnyModel:
    return with_values(model, dict(zip(names, values, strict=True)))


def moved(model: AnyModel, names: Iterable[str], steps: Iterable[Array]) -> AnyModel:
    """With each parameter moved a step in its log, or in itself if it can be negative."""
    values = {}
    for name, step in zip(names, steps, strict=True):
        value, in_logs = model.known[name], model.parameters[name].positive
        values[name] = np.exp(np.log(value) + step) if in_logs else value + step
    return with_values(model, values)


def take_rows(model: AnyModel, rows: np.ndarray) -> AnyModel:
    arrays = {name: v[rows] for name, v in model.known.items() if isinstance(v, np.ndarray)}
    return with_values(model, arrays) if arrays else model


def checked_values(model: Family, values: Mapping[str, Any]) -> dict[str, float]:
    for name in values:
        arguments.one_of(f"{type(model).__name__} parameter", name, model.parameters)
    return {name: model.parameters[name].check(v) for name, v in values.items() if v is not None}


def require_complete(model: AnyModel) -> AnyModel:
    for name in model.free:
        getattr(model, name)  # raises, naming the parameter
    return model


def short(value: Any) -> str:
    """A value as one would type it, with every digit kept."""
    return repr(value).removesuffix(".0")
