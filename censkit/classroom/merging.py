"""The notebook that is marked: the lecturer's cells, with a student's answers between them."""

from __future__ import annotations

import ast

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from censkit.classroom import notebook as parts
from censkit.classroom import statements as code
from censkit.classroom.running import PLACE
from censkit.errors import CenskitError

EXAMINER = "_examiner"


def code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    """Copies, each with its number as a student would count it."""
    return [
        new_code_cell(cell.source, metadata={"tags": parts.tags(cell), PLACE: f"cell {number}"})
        for number, cell in enumerate(notebook.cells, 1)
        if cell.cell_type == "code"
    ]


def merged_cells(lesson: NotebookNode, returned: NotebookNode) -> list[NotebookNode]:
    work, cells = _Work(lesson, returned), []
    renewed: set[str] = set()
    for cell in code_cells(lesson):
        cell.metadata[PLACE] = f"the lecturer's {cell.metadata[PLACE]}"
        statements = code.parsed(cell.source)
        for name in (tag[6:] for tag in parts.tags(cell) if tag.startswith("check:")):
            call = _the_check(statements, name)
            own = work.behind(name, call.args[0])
            for source, place in own or [("", "")]:
                run = f"{EXAMINER}.run({source!r}, {sorted(renewed)})"
                cells.append(
                    new_code_cell(run, metadata={PLACE: place, "tags": [f"answer:{name}"]})
                )
                renewed = set()
            whole = "\n".join(ast.unparse(s) for source, _ in own for s in code.parsed(source))
            call.args[:1] = call.func, ast.Constant(ast.unparse(call.args[0])), ast.Constant(whole)
            call.func = ast.Attribute(ast.Name(EXAMINER), "judge")
            cell.source = "\n".join(map(ast.unparse, statements))
        renewed |= code.sets(*code.parsed(cell.source))
        cells.append(cell)
    return cells


def _the_check(statements: list[ast.stmt], name: str) -> ast.Call:
    for statement in statements:
        match statement:
            case ast.Expr(ast.Call(ast.Attribute(attr=called) | ast.Name(called), [_, *_]) as call):
                if called == name:
                    return call
    raise CenskitError(f"In the lecturer's copy, the cell tagged check:{name} does not call it.")


class _Work:
    """What a student wrote: their answer cells, and whatever they added that those rely on."""

    def __init__(self, lesson: NotebookNode, returned: NotebookNode) -> None:
        self._cells = code_cells(returned)
        self._stubs = parts.exercise_cells(lesson, "answer")
        theirs = [
            statement
            for cell in lesson.cells
            if cell.cell_type == "code" and cell not in self._stubs.values()
            for statement in code.parsed(cell.source)
        ]
        self._lessons_names = code.sets(*theirs)
        self._known = set(map(ast.dump, theirs))
        self._statements = [code.parsed(cell.source) for cell in self._cells]
        self._taken: list[ast.stmt] = []

    def behind(self, name: str, answer: ast.expr) -> list[tuple[str, str]]:
        """The code to run for one exercise, with each piece's place in the student's notebook."""
        answers, checks = self._tagged(f"answer:{name}"), self._tagged(f"check:{name}")
        # A second try below the check is not the answer.
        ends = [i for i in checks if i > min(answers, default=-1)] or [i + 1 for i in answers]
        end = ends[0] if ends else len(self._cells)
        answers = [i for i in answers if i < end]
        earlier = [s for cell in self._statements[:end] for s in cell]
        added = [s for s in earlier if ast.dump(s) not in self._known]
        stub = code.parsed(self._stubs[name].source) if name in self._stubs else []
        given = self._lessons_names - code.sets(*stub)
        whole = [s for i in answers for s in self._statements[i]]
        needed = code.needed_for(code.as_statement(answer), added, given, always=whole)
        pieces = []
        for i, cell in enumerate(self._cells[:end]):
            fresh = [s for s in self._statements[i] if s in needed and s not in self._taken]
            self._taken += fresh
            if i in answers or fresh:
                source = cell.source if i in answers else "\n".join(map(ast.unparse, fresh))
                pieces.append((source, cell.metadata[PLACE]))
        return pieces

    def _tagged(self, tag: str) -> list[int]:
        return [i for i, cell in enumerate(self._cells) if tag in parts.tags(cell)]
