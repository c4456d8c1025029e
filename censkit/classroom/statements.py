"""Reading a notebook's code without running it: which statements a result depends on."""

from __future__ import annotations

import ast
import dis
from collections.abc import Collection, Iterator, Sequence
from types import CodeType


def parsed(source: str) -> list[ast.stmt]:
    """A cell's statements, or none if it is half written. IPython's own syntax is allowed."""
    from IPython.core.inputtransformer2 import TransformerManager

    try:
        statements = ast.parse(TransformerManager().transform_cell(source)).body
        _compiled(statements)
    except (SyntaxError, ValueError, RecursionError):
        return []
    return statements


def _compiled(statements: Sequence[ast.stmt]) -> CodeType:
    flags = ast.PyCF_ALLOW_TOP_LEVEL_AWAIT
    return compile(ast.Module(list(statements), []), "cell", "exec", flags, dont_inherit=True)


def _operands(code: CodeType, *operations: str) -> Iterator[str]:
    # Compiled code has already told a function's own variables from the notebook's.
    yield from (step.argval for step in dis.get_instructions(code) if step.opname in operations)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _operands(inner, *operations)


def reads(*statements: ast.stmt) -> set[str]:
    return set(_operands(_compiled(statements), "LOAD_NAME", "LOAD_GLOBAL"))


def sets(*statements: ast.stmt) -> set[str]:
    code = _compiled(statements)
    here = {step.argval for step in dis.get_instructions(code) if step.opname == "STORE_NAME"}
    return here | set(_operands(code, "STORE_GLOBAL"))


def looks_up(*statements: ast.stmt) -> set[str]:
    """The names that follow a dot, or `from … import`."""
    return set(_operands(_compiled(statements), "LOAD_ATTR", "LOAD_METHOD", "IMPORT_FROM"))


def _fills(statement: ast.stmt) -> Iterator[str]:
    if not isinstance(statement, ast.FunctionDef | ast.ClassDef):
        for node in ast.walk(statement):
            match node:
                case ast.Subscript(ast.Name(name), ctx=ast.Store()):
                    yield name
                case ast.Attribute(ast.Name(name), "append" | "extend" | "update"):
                    yield name


def needed_for(
    last: ast.stmt,
    earlier: Sequence[ast.stmt],
    given: Collection[str] = (),
    always: Collection[ast.stmt] = (),
) -> list[ast.stmt]:
    """Those of the `earlier` statements that `last` depends on, other than for `given` names."""
    kept: list[ast.stmt] = []
    wanted = reads(last)
    late: set[str] = set()
    for statement in reversed(earlier):
        changed = sets(statement).union(_fills(statement))
        if statement in always or changed & wanted.difference(given):
            kept.append(statement)
            if not isinstance(statement, ast.For | ast.While | ast.If | ast.Try):
                wanted -= sets(statement)
            wanted |= reads(statement)
            if isinstance(statement, ast.FunctionDef | ast.ClassDef):
                late |= reads(statement)
    # A function may use a helper that is only defined after it.
    defined = (s for s in earlier if isinstance(s, ast.FunctionDef) and s not in kept)
    kept += [s for s in defined if s.name in (late & wanted).difference(given)]
    return [statement for statement in earlier if statement in kept]


def check_calls(statements: Sequence[ast.stmt], name: str) -> list[ast.Call]:
    """The calls such as `check.NAME(answer, …)`."""
    return [
        node
        for statement in statements
        for node in ast.walk(statement)
        if isinstance(node, ast.Call)
        and isinstance(node.func, ast.Attribute)
        and node.func.attr == name
        and ast.unparse(node.func.value) == "check"
        and node.args
    ]


def as_statement(expression: ast.expr) -> ast.stmt:
    return ast.copy_location(ast.Expr(expression), expression)
