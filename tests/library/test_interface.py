"""The public interface only grows, and imports point one way."""

import ast
import inspect
import re
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import censkit as ck
import censkit_widgets
from censkit.replication import as_printed

ROOT = Path(__file__).parents[2]
RELEASED = Path(__file__).with_name("public_interface.txt")
MODULES = [ck, ck.datasets, ck.priors, ck.losses, ck.plots, ck.explain, as_printed, censkit_widgets]
MODULES.append(ck.stopping)


def interface(inherited_too=False):
    """A line for each public name, and for each argument with its place and default."""
    for module in MODULES:
        for name in module.__all__:
            item, path = getattr(module, name), f"{module.__name__}.{name}"
            yield from described(path, item)
            if inspect.isclass(item):
                inherited = issubclass(item, ck.Model) and item is not ck.Model
                for member in members(item, own_only=inherited and not inherited_too):
                    yield from described(f"{path}.{member}", getattr(item, member, None))


def members(cls, own_only):
    ours = [c for c in ([cls] if own_only else cls.__mro__) if c.__module__.startswith("censkit")]
    if cls.__module__.startswith("censkit_widgets"):  # its methods are the base's own business
        return sorted(
            {n for c in ours for n, v in vars(c).items() if isinstance(v, property) and n[0] != "_"}
        )
    names = {name for c in ours for name in (*vars(c), *vars(c).get("__annotations__", ()))}
    names -= set(dir(ck.Model)) if own_only else set()  # an override adds no name
    return sorted(name for name in names if not name.startswith("_"))


def described(path, item):
    yield path
    results = (ck.Fit, ck.Posterior, ck.Study, ck.TestRun)  # users get these, and never make them
    if inspect.isclass(item) and (issubclass(item, Exception) or item in results):
        return
    if callable(item):
        given = [p for p in inspect.signature(item).parameters.values() if p.name != "self"]
        for place, p in enumerate(given):
            where = "*" if p.kind in (p.KEYWORD_ONLY, p.VAR_KEYWORD) else place
            default = getattr(p.default, "__name__", None) or repr(p.default)
            yield f"{path} {where} {p.name}" + ("" if p.default is p.empty else f"={default}")


def test_the_interface_is_the_released_one():
    released, now = set(RELEASED.read_text(encoding="utf-8").splitlines()), set(interface())
    gone = released - set(interface(inherited_too=True))
    assert not gone, "A released name or argument is gone or has changed."
    assert not now - released, f"Add these to {RELEASED.name} if they are meant to be public."


def test_the_reference_names_everything_public():
    words = set(re.findall(r"\w+", (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")))
    assert {*ck.__all__, *ck.priors.__all__, *ck.losses.__all__} - words == set()


def test_imports_point_one_way():
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    rows = page[page.index("| Folder in") :].split("\n\n")[0].splitlines()[2:]
    layer = {
        name: i for i, row in enumerate(rows) for name in re.findall(r"`(\w+)`", row.split("|")[1])
    }
    assert set(layer) == {p.parent.name for p in (ROOT / "censkit").glob("*/__init__.py")}
    for path in (ROOT / "censkit").glob("*/**/*.py"):
        own = layer[path.relative_to(ROOT).parts[1]]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                package, folder, *_ = [*node.module.split("."), ""]
                assert package not in ("censkit_widgets", "ipywidgets"), path
                assert package != "censkit" or layer.get(folder, 0) <= own, (path, node.module)


def test_no_modules_import_each_other_in_a_circle():
    graph = {}
    for path in (ROOT / "censkit").rglob("*.py"):
        if path.stem != "__init__":
            nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
            graph[".".join(path.relative_to(ROOT).with_suffix("").parts)] = {
                name
                for node in nodes
                if isinstance(node, ast.ImportFrom)
                for name in (node.module, *(f"{node.module}.{item.name}" for item in node.names))
            }
    assert "censkit.models.model" in graph["censkit.models.vetting"]
    TopologicalSorter(graph).prepare()


def test_widgets_use_the_public_interface_and_the_drawing_layer():
    public = {module.__name__: set(module.__all__) for module in MODULES}
    public["censkit"].add("arguments")  # so that a bad setting is worded as a bad argument is
    layers = "censkit.drawing", "censkit.files.sources", "censkit.classroom.tables"
    for path in (ROOT / "widgets").rglob("*.py"):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        tree.body = [n for n in tree.body if "TYPE_CHECKING:" not in ast.unparse(n)[:20]]
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "censkit":
                names = {item.name for item in node.names}
                assert node.module in layers or names <= public.get(node.module, set()), (
                    path,
                    node.module,
                )


def test_importing_censkit_leaves_the_heavy_libraries_alone():
    code = "import sys, censkit; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert not {"pandas", "matplotlib", "scipy.stats", "ipywidgets", "openpyxl"} & set(loaded)
    assert "censkit.drawing" not in loaded
