"""Exercises, their checks, and the lecturer's tools.

A lesson gets its checks with `from censkit.classroom import lesson_03 as check`.
"""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

from censkit.classroom import errata
from censkit.classroom.checks import exercise
from censkit.classroom.expectations import Choice, Function, Rule, Value

__all__ = ["Choice", "Function", "Rule", "Value", "exercise"]


def __getattr__(name: str) -> ModuleType:
    module = f"{__name__}.exercises.{name}"
    if name.startswith("lesson_") and find_spec(module):
        errata.apply_in_notebook()
        return import_module(module)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
