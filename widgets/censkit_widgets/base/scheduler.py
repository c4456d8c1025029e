"""When work runs: once after a burst of events, and heavy work off the kernel's own thread."""

from __future__ import annotations

import asyncio
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from types import FrameType
from typing import Any, TypeVar

from censkit_widgets.base.hooks import Progress

T = TypeVar("T")

_QUIET = 0.002  # seconds without an event, after which a burst is taken to be over
_PATIENCE = 0.1  # the longest that a stream of events may put off a redraw
_TURN = 0.2  # how long heavy work keeps a kernel that has no threads


class Superseded(BaseException):
    """Ends heavy work whose settings have changed. Not an Exception, so nothing catches it."""


def running_loop() -> asyncio.AbstractEventLoop | None:
    try:
        return asyncio.get_running_loop()
    except RuntimeError:
        return None


class Job:
    """Heavy work's line back to the kernel's thread."""

    def __init__(self, loop: asyncio.AbstractEventLoop) -> None:
        self._loop = loop
        self.cancelled = False
        self.threaded = True

    def report(self, callback: Callable[..., None], *values: Any) -> None:
        """Run `callback` on the kernel's thread, or end this job if it is no longer wanted."""
        if self.cancelled or self._loop.is_closed():
            raise Superseded
        if self.threaded:
            self._loop.call_soon_threadsafe(lambda: None if self.cancelled else callback(*values))
        else:
            callback(*values)

    def in_turns(
        self, work: Callable[[Progress], Iterator[T]], show: Progress
    ) -> Iterator[T | None]:
        """What `work` yields, and a None wherever it has been put down to let events through."""
        furthest, until, paused = 0.0, 0.0, False

        def progress(done: float, total: float) -> None:
            nonlocal furthest, paused
            self.report(show, done, total)
            if not self.threaded and furthest < done < total and time.monotonic() > until:
                furthest, paused = done, True
                raise KeyboardInterrupt

        while True:
            until, paused = time.monotonic() + _TURN, False
            try:
                yield from work(progress)
                return
            except KeyboardInterrupt:
                if not paused:
                    raise
            yield None

    def watch(self, frame: FrameType, *_: Any) -> None:
        """A trace function that ends the job as it next enters the library.

        A posterior reports no progress, so nothing else could stop one that is under way.
        """
        if self.cancelled and frame.f_globals.get("__name__", "").startswith("censkit."):
            raise Superseded


Work = Callable[[Job], Iterator[None]]  # it yields wherever it can wait


class Scheduler:
    """Holds at most one piece of waiting work: newer work replaces it."""

    def __init__(self) -> None:
        self._timer: asyncio.TimerHandle | None = None
        self._job: Job | None = None
        self._waiting_since: float | None = None
        self._worker = threading.Lock()

    def soon(self, callback: Callable[[], None]) -> None:
        """Run once the events queued behind this one have been read."""
        since = self._waiting_since or time.monotonic()
        self.later(_QUIET if time.monotonic() - since < _PATIENCE else 0, callback)
        self._waiting_since = since

    def later(self, delay: float, callback: Callable[[], None]) -> None:
        self.cancel()
        self._timer = asyncio.get_running_loop().call_later(delay, self._fire, callback)

    def in_background(self, delay: float, work: Work) -> None:
        job = Job(asyncio.get_running_loop())
        self.later(delay, lambda: self._start(work(job), job))
        self._job = job

    def cancel(self) -> None:
        if self._timer:
            self._timer.cancel()
        if self._job:
            self._job.cancelled = True
        self._timer = self._job = self._waiting_since = None

    def _fire(self, callback: Callable[[], None]) -> None:
        self._timer = self._waiting_since = None
        callback()

    def _start(self, steps: Iterator[None], job: Job) -> None:
        try:
            threading.Thread(target=self._run, args=(steps, job), daemon=True).start()
        except RuntimeError:  # Python in a browser has no threads
            job.threaded = False
            self._take_turn(steps, job)

    def _run(self, steps: Iterator[None], job: Job) -> None:
        with self._worker, suppress(Superseded):
            sys.settrace(job.watch)
            for _ in steps:
                pass

    def _take_turn(self, steps: Iterator[None], job: Job) -> None:
        """One step, and then the events that have come meanwhile."""
        with suppress(Superseded, StopIteration):
            if not job.cancelled:
                next(steps)
                asyncio.get_running_loop().call_later(_QUIET, self._take_turn, steps, job)
