"""Hand work to an executor, with whatever the user has defined in a notebook.

A worker that is not forked, as on Windows and macOS, cannot import a notebook. The standard
pickle sends a class or a function by name, and cloudpickle sends its code.
"""

from __future__ import annotations

import pickle
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any

from censkit.errors import CenskitError


def submitter(executor: Any) -> Callable[..., Future]:
    """The `submit` of an executor or of a Dask client."""
    if hasattr(executor, "get_executor"):  # a Dask client
        executor = executor.get_executor()
    if not hasattr(executor, "submit"):
        raise CenskitError(
            "executor must be a concurrent.futures executor, such as ProcessPoolExecutor()."
        )
    return lambda function, *given: executor.submit(_Call(function, *given))


class _Call(partial):
    """Packed only if the executor pickles it, so threads share the user's own objects."""

    def __reduce__(self) -> tuple[Any, ...]:
        return partial, (_run, *_packed(partial(self.func, *self.args)))


class _Raised(Exception):
    """Arrives as the exception that it holds, whose class may be a notebook's too."""

    def __reduce__(self) -> tuple[Any, ...]:
        return pickle.loads, _packed(self.args[0])[:1]


def _packed(item: Any) -> tuple[bytes, str]:
    """The item, and what kept its code from being sent, if anything did."""
    import cloudpickle

    try:
        return cloudpickle.dumps(item), ""
    except (pickle.PicklingError, TypeError, RuntimeError) as error:  # a lock, or an open file
        return pickle.dumps(item), str(error)  # a forked worker can still find it by name


def _run(packed: bytes, obstacle: str) -> Any:
    """Unpacked here, because a failure while the pool itself unpacks would break the pool."""
    try:
        call = pickle.loads(packed)
    except (AttributeError, ImportError) as error:
        raise CenskitError(
            f"A worker could not load your code ({obstacle or error}). Move it to a .py file "
            "that the workers can import, or leave out executor."
        ) from error
    try:
        return call()
    except Exception as error:
        raise _Raised(error) from error
