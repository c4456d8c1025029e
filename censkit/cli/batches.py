"""What the commands that run many notebooks share."""

from __future__ import annotations

import argparse
import math
import os
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def add_running_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--timeout",
        type=_seconds,
        default=120.0,
        metavar="SECONDS",
        help="time limit for each notebook (120)",
    )
    parser.add_argument(
        "--jobs",
        type=count,
        default=min(4, os.cpu_count() or 1),
        metavar="N",
        help="notebooks to run at once (%(default)s)",
    )


def _seconds(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"give a positive number of seconds, not {text!r}")


def count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"give a whole number from 1 up, not {text!r}")
    return int(text)


def run_each(work: Callable[[Item], Result], items: Sequence[Item], jobs: int) -> list[Result]:
    """Threads suffice, because each only waits for its own kernel."""
    results: list[Result] = []
    with ThreadPoolExecutor(jobs) as pool:
        try:
            for result in pool.map(work, items):
                results.append(result)
                print(f"Ran {len(results)} of {len(items)}", file=sys.stderr, flush=True)
        except KeyboardInterrupt:
            print("Stopping once the running notebooks end.", file=sys.stderr, flush=True)
            raise
        finally:
            pool.shutdown(cancel_futures=True)
    return results
