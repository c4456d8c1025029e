"""An IPython extension that caps a notebook's output and memory, from inside its kernel.

Output is dropped at its source, since a loop can send it faster than anything can discard it.
"""

from __future__ import annotations

import os
import sys
from typing import Any

MEMORY = "CENSKIT_MEGABYTES"
MOST_OUTPUT = 50_000_000
_LEAST_COST = 2_000  # even an empty message takes room once it is kept
_LONGEST_ERROR = 5_000
_ALWAYS_SENT = ("status", "execute_input", "_reply")


def load_ipython_extension(shell: Any) -> None:
    _cap_output(shell.kernel.session)
    if MEMORY in os.environ and sys.platform == "linux":  # other systems ignore this limit
        import resource

        ceiling = resource.getrlimit(resource.RLIMIT_DATA)[1]
        most = int(os.environ[MEMORY]) * 2**20
        most = most if ceiling == resource.RLIM_INFINITY else min(most, ceiling)
        resource.setrlimit(resource.RLIMIT_DATA, (most, most))


def _cap_output(session: Any) -> None:
    send, spent, errors = session.send, 0, 0

    def capped(stream: Any, message: Any, content: Any = None, *more: Any, **named: Any) -> Any:
        nonlocal spent, errors
        kind = message if isinstance(message, str) else message["header"]["msg_type"]
        body = (content if isinstance(message, str) else message["content"]) or {}
        if "evalue" in body:
            body["evalue"] = body["evalue"][:_LONGEST_ERROR]
            body["traceback"] = [line[:_LONGEST_ERROR] for line in body["traceback"][-20:]]
            errors += 1
        if kind.endswith(_ALWAYS_SENT) or (kind == "error" and errors < 500):
            return send(stream, message, content, *more, **named)
        if spent > MOST_OUTPUT:
            return None
        attached = sum(memoryview(part).nbytes for part in named.get("buffers") or ())
        spent += _LEAST_COST + len(session.pack(body)) + attached
        if spent <= MOST_OUTPUT:
            return send(stream, message, content, *more, **named)
        parent = named.get("parent") or next(iter(more), None)
        parent = parent if isinstance(message, str) else message["parent_header"]
        told = {
            "ename": "Too much output",
            "evalue": "what came after 50 MB was dropped",
            "traceback": [],
        }
        return send(stream, "error", told, parent)

    session.send = capped
