"""A small lesson, with its checks inside it, for testing the classroom tools."""

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from support.lessons import METADATA

CHECKS = """\
from types import SimpleNamespace
from censkit.classroom import Choice, Function, Value, exercise

@exercise
def doubled(x):
    return Value(2 * x, {"You halved it.": x / 2})

@exercise
def square():
    return Function(lambda x: x**2, {"You doubled it.": lambda x: 2 * x}, at=[(3,)])

@exercise
def letter():
    return Choice("b", {"Not the first.": "a"})

check = SimpleNamespace(doubled=doubled, square=square, letter=letter)
assert seed >= 0"""

EXERCISES = {
    "doubled": ("twice = ...", "twice, seed", "twice = 2 * seed"),
    "square": ("def f(x):\n    return ...", "f", "def f(x):\n    return x * x"),
    "letter": ("choice = ...", "choice", 'choice = "b"'),
}


def tagged(make, source, tag):
    return make(source, metadata={"tags": [tag]})


def small_lesson(*last_cells):
    cells = [
        new_markdown_cell("# 1. A small lesson"),
        tagged(new_code_cell, "seed = 1", "parameters"),
        new_code_cell(CHECKS),
    ]
    hidden = "<details>\n<summary>{}</summary>\n\n{}\n\n</details>".format
    for name, (stub, arguments, solution) in EXERCISES.items():
        worked = hidden("Worked solution", f"```python\n{solution}\n```")
        cells += [
            tagged(new_code_cell, stub, f"answer:{name}"),
            tagged(new_code_cell, f"check.{name}({arguments})", f"check:{name}"),
            tagged(new_markdown_cell, hidden("Hint", "Think of $x^2$."), f"hint:{name}"),
            tagged(new_markdown_cell, worked, f"solution:{name}"),
        ]
    cells += [new_code_cell(cell) if isinstance(cell, str) else cell for cell in last_cells]
    return new_notebook(cells=cells, metadata=METADATA)


def saved(notebook, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, path)
    return path
