"""Answers kept between redraws, so that a slider recomputes only what depends on it."""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable
from typing import Any, Generic, TypeVar

Answer = TypeVar("Answer")


class Memo(Generic[Answer]):
    """A pure function with its last few answers. Unlike `lru_cache`, it says what it holds."""

    def __init__(self, function: Callable[..., Answer], size: int = 4) -> None:
        self._function, self._size = function, size
        self._answers: dict[tuple[Any, ...], Answer] = {}
        self._lock = threading.Lock()  # `refine` calls from another thread

    def __call__(self, *arguments: Hashable) -> Answer:
        answer = self.held(*arguments)
        if answer is None:
            answer = self._function(*arguments)
        with self._lock:
            self._answers.pop(arguments, None)
            self._answers[arguments] = answer
            if len(self._answers) > self._size:
                del self._answers[next(iter(self._answers))]
        return answer

    def held(self, *arguments: Hashable) -> Answer | None:
        """The answer if it costs nothing, and otherwise None."""
        return self._answers.get(arguments)
