"""Wheels for the browser, made from the packages installed here, so that no network is needed."""

from __future__ import annotations

import zipfile
from importlib import metadata, util
from pathlib import Path

# distribution: its modules
AT_START = {
    "censkit": ("censkit", "censkit_widgets"),
    "anywidget": ("anywidget",),
    "comm": ("comm",),
    "ipywidgets": ("ipywidgets",),
    "psygnal": ("psygnal",),
    "typing_extensions": ("typing_extensions",),
}
ON_DEMAND = {"openpyxl": ("openpyxl",), "et_xmlfile": ("et_xmlfile",)}
# The lessons hold the solutions, and psygnal's compiled files have their source beside them.
_LEFT_OUT = {"notebooks", "tests", "__pycache__", "labextension", "nbextension"}
_COMPILED = {".so", ".pyd", ".pyc", ".pyi"}


def write_wheel(name: str, modules: tuple[str, ...], folder: Path) -> Path:
    """It declares no requirements: the site lists all that it needs, which is far less."""
    installed = metadata.distribution(name)
    stem = f"{name}-{installed.version}"
    files = {place: file for module in modules for place, file in _files(module).items()}
    for file in installed.files or ():
        if file.parts[0].endswith(".dist-info") and file.name.upper().startswith("LICEN"):
            files[f"{stem}.dist-info/{file.name}"] = Path(str(file.locate()))
    texts = {
        "METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: {installed.version}\n",
        "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        "RECORD": "".join(f"{place},,\n" for place in files),
    }
    path = folder / f"{stem}-py3-none-any.whl"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as wheel:
        for place, source in files.items():
            wheel.write(source, place)
        for title, text in texts.items():
            wheel.writestr(f"{stem}.dist-info/{title}", text)
    return path


def _files(module: str) -> dict[str, Path]:
    spec = util.find_spec(module)
    assert spec and spec.origin
    origin = Path(spec.origin)
    if not spec.submodule_search_locations:
        return {origin.name: origin}
    found = {f.relative_to(origin.parents[1]): f for f in sorted(origin.parent.rglob("*"))}
    return {
        place.as_posix(): file
        for place, file in found.items()
        if file.is_file() and _LEFT_OUT.isdisjoint(place.parts) and file.suffix not in _COMPILED
    }
