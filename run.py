#!/usr/bin/env python3
"""Install censkit into .venv beside this file, then open the lessons or run the tests.

    python3 run.py lab  [JupyterLab options, such as --no-browser --port 8890]
    python3 run.py test [pytest options, such as -k lomax, or -n 0 for one core]

It installs only the first time and when the dependencies change, so later runs work offline.
"""

from __future__ import annotations

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
_ALL_CORES = ["--numprocesses", "auto", "--dist", "worksteal"]
COMMANDS = {"lab": ["-m", "censkit", "lab"], "test": ["-m", "pytest", *_ALL_CORES]}


def succeeds(*command: str | Path) -> bool:
    try:
        return subprocess.call(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) == 0
    except OSError:
        return False


def make_environment() -> None:
    if VENV.is_dir() and any(VENV.iterdir()) and not (VENV / "pyvenv.cfg").exists():
        sys.exit(f"{VENV} is not a Python environment. Move it away, then try again.")
    print(f"Creating {VENV}", flush=True)
    # One that only lacks pip keeps its packages. One whose Python is gone or old starts afresh.
    clear = [] if succeeds(PYTHON, "-c", "import tomllib") else ["--clear"]
    if subprocess.call([sys.executable, "-m", "venv", *clear, VENV]):
        sys.exit(
            "Python could not create an environment. On Debian or Ubuntu, "
            "run `sudo apt install python3-venv` and try again."
        )


def requirements() -> str:
    """Everything that an installation depends on, the checkout's place included."""
    import tomllib

    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    return json.dumps([str(ROOT), settings["project"], settings["tool"]["hatch"]])


def install(command: str) -> None:
    stamps = {name: VENV / f"censkit-{name}.json" for name in COMMANDS}
    wanted = requirements()
    installed = stamps[command].exists() and stamps[command].read_text() == wanted
    if installed and succeeds(PYTHON, "-c", ""):
        return
    if not succeeds(PYTHON, "-c", "import pip, tomllib"):
        make_environment()
    print("Installing censkit and what it needs. This takes a few minutes, once.", flush=True)
    target = ".[test]" if command == "test" else "."
    pip = ["-m", "pip", "install", "--disable-pip-version-check", "--editable", target]
    if subprocess.call([PYTHON, *pip], cwd=ROOT):
        sys.exit("The installation failed, as pip says above. Check the network and try again.")
    for name in {command, "lab"}:  # the tests' installation includes the lessons'
        stamps[name].write_text(wanted)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):
        sys.exit(f"censkit needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    if not arguments or arguments[0] not in COMMANDS:
        print(__doc__)
        return 0 if arguments[:1] in (["-h"], ["--help"]) else 2
    name, *extra = arguments
    install(name)
    os.chdir(ROOT)
    os.environ["PATH"] = os.pathsep.join([str(PYTHON.parent), os.environ.get("PATH", os.defpath)])
    if name == "test":  # a worker for each core, so threads within one would only compete
        for library in ("OMP", "OPENBLAS", "MKL"):
            os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    command = [str(PYTHON), *COMMANDS[name], *extra]
    if os.name != "nt":
        os.execv(PYTHON, command)
    # Windows has no true exec. Ctrl+C reaches the child as well, so leave it to the child.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
