"""The lessons in JupyterLite, where Python runs in the browser."""

from __future__ import annotations

import hashlib
import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import nbformat
from jupyter_core.paths import jupyter_path

from censkit import in_browser
from censkit.classroom import wheels
from censkit.classroom.running import data_files
from censkit.errors import CenskitError

FOLDER = "live"
ADDRESS = f"{FOLDER}/lab/index.html"
PYODIDE_VERSION = "0.27.7"
_OFFICIAL = f"https://cdn.jsdelivr.net/pyodide/v{PYODIDE_VERSION}/full/"
_CORE = ("pyodide.js", "pyodide.asm.js", "pyodide.asm.wasm", "python_stdlib.zip")
_LOCK = "pyodide-lock.json"
_AT_START = ("micropip", "ssl", "sqlite3", "jedi", "ipython", "numpy", "scipy")
_KERNEL = "@jupyterlite/pyodide-kernel-extension"
_EXTENSIONS = (_KERNEL, "@jupyter-widgets/jupyterlab-manager", "anywidget")
_ROOT = "../../../../"  # from the kernel's worker, which is in its extension's static folder
_MARK = "written-by-censkit.txt"
_SETTINGS = {
    "@jupyterlab/docmanager-extension:plugin": {"autosaveInterval": 2},  # a reload loses nothing
    "@jupyterlab/notebook-extension:tracker": {"windowingMode": "none"},
}


class LiveLessons:
    """Checks all that it can at once, before the lessons take a minute to run."""

    def __init__(self, site: Path, pyodide: Path | None) -> None:
        if not (find_spec("jupyterlite_core") and find_spec("jupyterlite_pyodide_kernel")):
            raise CenskitError(
                'The site needs JupyterLite. In censkit\'s folder, run: pip install ".[site]"'
            )
        self._folder, self._pyodide = site / FOLDER, pyodide
        if self._folder.exists() and not (self._folder / _MARK).is_file():
            raise CenskitError(f"{self._folder} was not written by censkit. Choose another folder.")
        self._lock = pyodide and _needed_of(pyodide)
        self._extensions = list(map(_extension, _EXTENSIONS))

    def write(self, notebooks: Mapping[Path, nbformat.NotebookNode]) -> None:
        with tempfile.TemporaryDirectory(prefix="censkit-") as name:
            source, built = Path(name, "source"), Path(name, "built")
            (source / "files").mkdir(parents=True)
            for path, notebook in notebooks.items():
                nbformat.write(notebook, source / "files" / path.name)
                for file in data_files(path, notebook):
                    shutil.copy(file, source / "files")
            (source / "overrides.json").write_text(json.dumps(_SETTINGS))
            self._build(source, built)
            self._configure(built)
            script = Path(__file__).with_name("live.js").read_text(encoding="utf-8")
            page = built / "lab" / "index.html"
            text = page.read_text(encoding="utf-8")
            text = text.replace("</head>", f'<script type="module">{script}</script></head>')
            page.write_text(text, encoding="utf-8")
            (built / _MARK).write_text("`censkit site` replaces this folder whole.\n")
            if self._folder.exists():
                shutil.rmtree(self._folder)
            shutil.move(built, self._folder)

    def _build(self, source: Path, built: Path) -> None:
        options = {
            "apps": ["lab"],
            "output_dir": str(built),
            "ignore_sys_prefix": ["federated_extensions"],
            "federated_extensions": list(map(str, self._extensions)),
            "no_sourcemaps": True,
            "no_unused_shared_packages": True,
        }
        (source / "jupyter_lite_config.json").write_text(json.dumps({"LiteBuildConfig": options}))
        command = [sys.executable, "-m", "jupyterlite_core", "build"]
        done = subprocess.run(command, cwd=source, capture_output=True, errors="replace")
        if done.returncode:
            raise CenskitError(f"JupyterLite could not be built:\n{done.stderr[-2000:]}")

    def _configure(self, built: Path) -> None:
        """Every address is relative, so that the site works under any path."""
        at_start, on_demand = (_wheels(each, built) for each in (wheels.AT_START, wheels.ON_DEMAND))
        if self._pyodide and self._lock:
            (built / "pyodide").mkdir()
            (built / "pyodide" / _LOCK).write_text(json.dumps(self._lock))
            for name in _files(self._lock):
                shutil.copyfile(self._pyodide / name, built / "pyodide" / name)
        later = {"pyodide": f"{_ROOT}pyodide/" if self._pyodide else _OFFICIAL, "wheels": on_demand}
        file = built / "jupyter-lite.json"
        whole = json.loads(file.read_text(encoding="utf-8"))
        settings = whole["jupyter-config-data"]
        settings.update(appName="censkit", exposeAppInBrowser=True)
        settings.setdefault("litePluginSettings", {}).setdefault(f"{_KERNEL}:kernel", {}).update(
            pyodideUrl=("./pyodide/" if self._pyodide else _OFFICIAL) + "pyodide.js",
            loadPyodideOptions={
                "packages": [*_AT_START, *at_start.values()],
                "env": {in_browser.SETTINGS: json.dumps(later)},
            },
        )
        file.write_text(json.dumps(whole, indent=1), encoding="utf-8")


def _wheels(wanted: Mapping[str, tuple[str, ...]], built: Path) -> dict[str, str]:
    """Each lies under its digest, so that no browser keeps an old censkit for a new site."""
    addresses = {}
    for name, modules in wanted.items():
        path = wheels.write_wheel(name, modules, built)
        place = f"wheels/{hashlib.sha256(path.read_bytes()).hexdigest()[:10]}/{path.name}"
        (built / place).parent.mkdir(parents=True)
        path.rename(built / place)
        addresses[name] = _ROOT + place
    return addresses


def _extension(name: str) -> Path:
    for folder in [f"{sys.prefix}/share/jupyter/labextensions", *jupyter_path("labextensions")]:
        if Path(folder, name, "package.json").is_file():
            return Path(folder, name)
    raise CenskitError(f'The JupyterLab extension {name} is missing. Run: pip install ".[site]"')


def _needed_of(folder: Path) -> dict[str, Any]:
    """Pyodide's lock file, cut down to the packages that the course uses."""
    remedy = (
        f"Give --pyodide the unpacked pyodide-{PYODIDE_VERSION}.tar.bz2 from Pyodide's releases."
    )
    try:
        lock = json.loads((folder / _LOCK).read_bytes())
        version, packages = lock["info"]["version"], lock["packages"]
        if version != PYODIDE_VERSION:
            raise CenskitError(f"{folder} holds Pyodide {version}, which is untested. {remedy}")
        names = _with_dependencies([*_AT_START, *in_browser.ON_DEMAND], packages)
    except CenskitError:  # a ValueError too, and already worded
        raise
    except (OSError, ValueError, TypeError):
        raise CenskitError(f"{folder} has no readable {_LOCK}. {remedy}") from None
    except KeyError as error:
        raise CenskitError(f"{folder / _LOCK} does not list {error}. {remedy}") from None
    lock["packages"] = {name: packages[name] for name in sorted(names)}
    if missing := [name for name in _files(lock) if not (folder / name).is_file()]:
        raise CenskitError(f"{folder} lacks {', '.join(missing[:5])}. {remedy}")
    return lock


def _with_dependencies(names: Iterable[str], packages: Mapping[str, Any]) -> set[str]:
    found = {name.lower().replace("_", "-") for name in names}
    return found.union(*(_with_dependencies(packages[name]["depends"], packages) for name in found))


def _files(lock: Mapping[str, Any]) -> list[str]:
    return [*_CORE, *(Path(package["file_name"]).name for package in lock["packages"].values())]
