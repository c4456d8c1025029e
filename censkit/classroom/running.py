"""Running a notebook under a time limit, and reading what happened."""

from __future__ import annotations

import logging
import math
import os
import subprocess
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from shutil import copy
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from censkit.classroom import confining
from censkit.classroom.checks import RECORD_KEY
from censkit.classroom.notebook import without_outputs
from censkit.classroom.verdict import Verdict

PLACE = "censkit_place"
"""In a cell's metadata: what to call it in a message, if not by its number."""
_SILENT = logging.Logger(__name__, logging.CRITICAL)  # a Run reports what went wrong


class OwnKernel(AsyncKernelManager):
    """Starts this very Python, whatever other kernels called python3 the user has installed."""

    def __init__(self, **options: Any) -> None:
        options.update(kernel_name="python3", kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        super().__init__(**options)


@dataclass(frozen=True)
class Run:
    notebook: NotebookNode
    stopped: str = ""
    """Why the run ended early, if it did."""

    @property
    def problems(self) -> list[str]:
        return [*([self.stopped] if self.stopped else []), *errors(self.notebook)]


def run_notebook(
    notebook: NotebookNode,
    seconds: float,
    files: Iterable[Path] = (),
    environment: Mapping[str, str] | None = None,
    extensions: Iterable[str] = (),
) -> Run:
    """Run every cell, past any errors, in a temporary folder that holds copies of `files`."""
    notebook = without_outputs(notebook)
    deadline = math.inf

    def time_left(cell: NotebookNode) -> int:
        nonlocal deadline
        deadline = min(deadline, time.monotonic() + seconds)  # the clock starts at the first cell
        left = deadline - time.monotonic()
        if left <= 0:
            raise CellTimeoutError
        return math.ceil(left)

    with tempfile.TemporaryDirectory(prefix="censkit-", ignore_cleanup_errors=True) as folder:
        for file in files:
            copy(file, folder)
        client = NotebookClient(
            notebook,
            kernel_manager_class=OwnKernel,
            kernel_name="python3",
            allow_errors=True,
            record_timing=False,
            shutdown_kernel="immediate",
            timeout_func=time_left,
            log=_SILENT,
            extra_arguments=[f"--ext={name}" for name in (confining.__name__, *extensions)],
            resources={"metadata": {"path": folder}},
        )
        # Notebooks run side by side, and each thread of BLAS would reserve memory of its own.
        threads = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}
        variables = {**os.environ, **threads, **(environment or {})}
        try:
            client.execute(stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=variables)
        except CellTimeoutError:
            return Run(notebook, f"stopped at the time limit of {seconds:g} s")
        except DeadKernelError:
            return Run(notebook, "the kernel died")
    return Run(notebook)


def outputs(notebook: NotebookNode) -> Iterator[tuple[str, Any]]:
    """Every output with its place, including those that Output widgets keep in their state."""
    for number, cell in enumerate(notebook.cells, 1):
        for output in cell.get("outputs", ()):
            yield cell.metadata.get(PLACE, f"cell {number}"), output
    for saved in notebook.metadata.get("widgets", {}).values():
        for widget in saved["state"].values():
            for output in widget["state"].get("outputs", ()):
                yield "inside a widget", output


def errors(notebook: NotebookNode) -> list[str]:
    return [
        f"{place}: {output['ename']}: {output['evalue'][:200]}".removesuffix(": ")
        for place, output in outputs(notebook)
        if output["output_type"] == "error"
    ]


def verdicts(notebook: NotebookNode) -> dict[str, Verdict]:
    """The last verdict of each check that ran."""
    records = (output.get("metadata", {}).get(RECORD_KEY) for _, output in outputs(notebook))
    return {r["exercise"]: Verdict(r["status"], r["message"], r["answer"]) for r in records if r}


def data_files(path: Path, notebook: NotebookNode) -> list[Path]:
    """The files beside a notebook that its code names, such as a student's own data."""
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    named = (f for f in path.parent.iterdir() if f"{f.name}'" in code or f'{f.name}"' in code)
    return [file for file in named if file.is_file()]
