"""The lesson harness: what every lesson must look like, and how it is run."""

import json
import re
import sys

import nbformat
import papermill

from censkit.classroom import notebook as parts
from censkit.classroom.course import START_PAGE
from censkit.classroom.running import OwnKernel, errors, outputs, verdicts

KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}
METADATA = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
WIDGET = "application/vnd.jupyter.widget-view+json"
PARTS = ("answer", "check", "hint", "solution")
MACHINE_PATH = re.compile(r"(?<![\w.])/(?:home|Users|work|tmp|root|opt|usr)/|\b[A-Z]:\\\\Users")
LOCAL_LINK = re.compile(r"\]\((?!\w+:)([^)#\s]+\.\w+)(?:#[^)]*)?\)")

# IPython sets sys.last_value whenever it shows a traceback, even one that is cleared at once.
LAST_CELL = f"""\
import sys as _sys
assert _sys.prefix == {sys.prefix!r}, "the kernel is another Python"
assert not hasattr(_sys, "last_value"), f"a hidden error: {{_sys.last_value!r}}"
"""


def form_faults(path):
    """Everything that is wrong with a lesson's file, without running it."""
    text = path.read_text(encoding="utf-8")
    faults = [f"invalid: {e.message}" for e in nbformat.validator.iter_validate(json.loads(text))]
    if faults:
        return faults
    notebook = parts.read_notebook(path)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    if any(cell.outputs or cell.execution_count for cell in code) or "widgets" in notebook.metadata:
        faults.append("has outputs: clear them before committing")
    if found := MACHINE_PATH.search(text):
        faults.append(f"holds a machine's path: {found[0]}")
    if notebook.metadata.get("kernelspec", {}).get("name") != "python3":
        faults.append("its kernel is not python3")
    if sum("parameters" in parts.tags(cell) for cell in code) != 1:
        faults.append("needs exactly one code cell tagged parameters")
    elif parts.seed_of(notebook) is None:
        faults.append("its parameters cell sets no seed")
    for cell in code:
        if "test" in parts.tags(cell) and not cell.metadata.get("jupyter", {}).get("source_hidden"):
            faults.append(f"the test cell {cell.id} is not folded")
    if path.name != START_PAGE:
        faults += _exercise_faults(notebook)
        if not any(re.search(r"^\s*(assert |np\.testing\.)", c.source, re.M) for c in code):
            faults.append("asserts none of its claims")
    return faults


def _exercise_faults(notebook):
    cells = {part: parts.exercise_cells(notebook, part) for part in PARTS}
    names = set().union(*cells.values())
    faults = ["has fewer than three exercises"] if len(names) < 3 else []
    for name in sorted(names):
        if missing := [part for part in PARTS if name not in cells[part]]:
            faults.append(f"exercise {name} has no {' or '.join(missing)}")
            continue
        if f".{name}(" not in cells["check"][name].source:
            faults.append(f"the check cell of {name} does not call that check")
        for part in ("hint", "solution"):
            if not cells[part][name].source.startswith("<details>"):
                faults.append(f"the {part} of {name} is not hidden in <details>")
    return faults


def broken_links(path):
    prose = (c.source for c in parts.read_notebook(path).cells if c.cell_type == "markdown")
    targets = LOCAL_LINK.findall("\n".join(prose))
    # Only the notebooks' own folder is shipped, so a link out of it breaks once installed.
    return [t for t in targets if t.startswith("..") or not (path.parent / t).is_file()]


def run_faults(path, folder, *, solved, seed=None, timeout=300):
    """Run a lesson through papermill in `folder`, and list what went wrong."""
    notebook = parts.read_notebook(path)
    if solved:
        notebook = parts.with_solutions(notebook)
    notebook.cells.append(nbformat.v4.new_code_cell(LAST_CELL))
    nbformat.write(notebook, folder / path.name)
    try:
        papermill.execute_notebook(
            folder / path.name,
            folder / "executed.ipynb",
            parameters={} if seed is None else {"seed": seed},
            cwd=folder,
            kernel_manager_class=OwnKernel,
            execution_timeout=timeout,
            progress_bar=False,
            request_save_on_cell_execute=False,
        )
    except papermill.PapermillExecutionError as error:
        return [f"{error.ename}: {error.evalue}\nin the cell:\n{error.source}"]
    executed = parts.read_notebook(folder / "executed.ipynb")
    faults = errors(executed)
    for place, output in outputs(executed):
        if output.get("name") == "stderr" and "Warning" in "".join(output["text"]):
            faults.append(f"{place} shows a warning: {output['text']}")
    for cell in executed.cells:
        shown = [output.get("data", {}) for output in cell.get("outputs", ())]
        plots = [data for data in shown if "image/png" in data and WIDGET not in data]
        if plots and len(cell.metadata.get("alt", "")) < 40 and "released" not in path.parts:
            faults.append(f"the plot of cell {cell.id} needs a sentence as its metadata's alt")
    found, wanted = verdicts(executed), "correct" if solved else "unanswered"
    for name in parts.exercise_cells(notebook, "answer"):
        if name not in found:
            faults.append(f"the check of {name} did not run")
        elif found[name].status != wanted:
            faults.append(f"{name} should be {wanted}, but: {found[name].text()}")
    return faults
