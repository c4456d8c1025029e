"""Run long work here or on an executor, with whatever the user has defined in a notebook.

A worker that is not forked, as on Windows and macOS, cannot import a notebook. The standard
pickle sends a class or a function by name, and cloudpickle sends its code.
"""

from __future__ import annotations

import pickle
import sys
import time
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from censkit.errors import CenskitError

Job = TypeVar("Job")
Result = TypeVar("Result")

_IN_FLIGHT = 256  # jobs handed to an executor at a time
_QUIET_SECONDS = 2.0


def as_finished(
    run: Callable[[Job], Result], jobs: Iterable[Job], executor: Any
) -> Generator[tuple[Job, Result], None, None]:
    """Each job with its result. Closing the generator cancels the jobs that have not begun."""
    if executor is None:
        yield from ((job, run(job)) for job in jobs)
        return
    if hasattr(executor, "get_executor"):  # a Dask client
        executor = executor.get_executor()
    if not hasattr(executor, "submit"):
        raise CenskitError(
            "executor must be a concurrent.futures executor, such as ProcessPoolExecutor()."
        )
    waiting = iter(jobs)
    pending: dict[Future, Job] = {}
    try:
        while True:
            for job in islice(waiting, _IN_FLIGHT - len(pending)):
                pending[executor.submit(_Call(run, job))] = job
            if not pending:
                return
            for future in wait(pending, return_when=FIRST_COMPLETED).done:
                yield pending.pop(future), future.result()
    finally:
        for future in pending:
            future.cancel()


class ProgressLine:
    """A line that counts `what` is done. Unless asked for, it appears only on long work."""

    def __init__(self, what: str, wanted: bool | None) -> None:
        delay = _QUIET_SECONDS if wanted is None else 0.0 if wanted else float("inf")
        self._what, self._next, self._shown = what, time.monotonic() + delay, False

    def __call__(self, done: int, total: int) -> None:
        if time.monotonic() >= self._next or (self._shown and done == total):
            in_notebook = "ipykernel" in sys.modules or "pyodide_kernel" in sys.modules
            stream = sys.stdout if in_notebook else sys.stderr  # stderr is red there
            end = "\n" * (done == total)
            print(f"\r{done:,} of {total:,} {self._what}", end=end, file=stream, flush=True)
            self._next, self._shown = time.monotonic() + 0.25, True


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
