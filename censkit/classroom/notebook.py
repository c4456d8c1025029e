"""The parts of a lesson notebook: its seed, its exercises and their solutions.

An exercise is four cells, tagged answer:NAME, check:NAME, hint:NAME and solution:NAME. The
solution cell's Python block is the only copy of the solution.
"""

from __future__ import annotations

import copy
import json
import re
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from censkit.errors import CenskitError

LARGEST_NOTEBOOK = 50_000_000
LABEL = "censkit_assignment"
_SEED = re.compile(r"^(seed\s*=\s*)(\d+)\b", re.MULTILINE)
_PYTHON_BLOCK = re.compile(r"^```python\n(.*?)\n```$", re.MULTILINE | re.DOTALL)


def read_notebook(path: Path) -> NotebookNode:
    try:
        if path.stat().st_size > LARGEST_NOTEBOOK:
            raise CenskitError(f"{path.name} is over 50 MB. Clear its outputs and save it again.")
        # Given bytes, json detects UTF-16 and byte-order marks.
        content = json.loads(path.read_bytes())
        for cell in content.get("cells", ()):
            cell.setdefault("metadata", {})
            cell["source"] = "".join(cell["source"]).replace("\r\n", "\n")
        notebook = nbformat.reader.reads(json.dumps(content))
        return nbformat.convert(notebook, 4)
    except CenskitError:
        raise
    except OSError as error:
        raise CenskitError(f"Cannot read {path}: {error.strerror}.") from None
    except Exception as error:  # nbformat fails in many ways on JSON of another shape
        raise CenskitError(
            f"{path.name} is not a readable notebook ({str(error)[:100]}). "
            "Save it again from JupyterLab as an .ipynb file."
        ) from None


def tags(cell: NotebookNode) -> list[str]:
    return list(cell.metadata.get("tags", ()))


def label(notebook: NotebookNode) -> dict[str, Any]:
    """Whom it was assigned to, with the seed and the exercises. A student can edit this."""
    found = notebook.metadata.get(LABEL)
    return found if isinstance(found, dict) else {}


def exercise_cells(notebook: NotebookNode, part: str) -> dict[str, NotebookNode]:
    """The answer, check, hint or solution cells, by exercise name and in the lesson's order."""
    return {
        tag.removeprefix(f"{part}:"): cell
        for cell in notebook.cells
        for tag in tags(cell)
        if tag.startswith(f"{part}:")
    }


def title(notebook: NotebookNode) -> str:
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and (found := re.search(r"^# (.+)", cell.source, re.M)):
            return found[1].strip()
    return "Untitled"


def seed_of(notebook: NotebookNode) -> int | None:
    cell = _seed_cell(notebook)
    return None if cell is None else int(_SEED.findall(cell.source)[-1][1])


def _seed_cell(notebook: NotebookNode) -> NotebookNode | None:
    tagged = (cell for cell in notebook.cells if "parameters" in tags(cell))
    return next((cell for cell in tagged if _SEED.search(cell.source)), None)


def with_seed(notebook: NotebookNode, seed: int) -> NotebookNode:
    notebook = copy.deepcopy(notebook)
    cell = _seed_cell(notebook)
    if cell is None:
        raise CenskitError(
            'This notebook has no seed to set. It needs a cell tagged "parameters" '
            "with a line such as seed = 1."
        )
    cell.source = _SEED.sub(rf"\g<1>{seed}", cell.source)
    return notebook


def with_solutions(notebook: NotebookNode) -> NotebookNode:
    """A copy in which each answer cell holds its worked solution's code."""
    notebook = copy.deepcopy(notebook)
    solutions = exercise_cells(notebook, "solution")
    for name, cell in exercise_cells(notebook, "answer").items():
        blocks = _PYTHON_BLOCK.findall(solutions[name].source) if name in solutions else []
        if len(blocks) != 1:
            raise CenskitError(
                f'The exercise "{name}" needs a cell tagged solution:{name} '
                "with exactly one ```python block."
            )
        cell.source = blocks[0]
    return notebook


def without_solutions(notebook: NotebookNode) -> NotebookNode:
    notebook = without_outputs(notebook)
    notebook.cells = [
        cell for cell in notebook.cells if not any(t.startswith("solution:") for t in tags(cell))
    ]
    return notebook


def without_outputs(notebook: NotebookNode) -> NotebookNode:
    notebook = copy.deepcopy(notebook)
    notebook.metadata.pop("widgets", None)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    return notebook
